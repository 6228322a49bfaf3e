/* SPDX-License-Identifier: GPL-2.0 */
/* The records that wait for a reader of /dev/vmlab. No watch ever waits for that reader. */
#ifndef VMLAB_STREAM_H
#define VMLAB_STREAM_H

#include <linux/fs.h>
#include <linux/poll.h>

#include "common.h"

struct vmlab_message;
struct vmlab_watch;

/**
 * struct vmlab_stream - one open file's records
 * @lock: protects @queue
 * @queue: of struct vmlab_message, the oldest first
 * @bytes: the size of the ticks in @queue and on their way there
 * @ends: how many end records are in @queue or set aside
 * @wait: for @queue to have something
 * @read_lock: is held by a reader, and protects @offset
 * @offset: how much of the first message has been read
 */
struct vmlab_stream {
	spinlock_t lock; /* see above */
	struct list_head queue;
	atomic_long_t bytes;
	atomic_t ends;
	wait_queue_head_t wait;
	struct mutex read_lock; /* see above */
	size_t offset;
};

/**
 * struct vmlab_feed - a watch's side of its owner's stream; unused in a kept watch
 * @stream: the stream, until the end record has been queued
 * @next: the record of the tick under way, or NULL if that is being dropped
 * @end: the end record, set aside so that it cannot fail
 * @lost_ticks: dropped since the latest record
 * @needs_full: the reader cannot build on the earlier records
 */
struct vmlab_feed {
	struct vmlab_stream *stream;
	struct vmlab_message *next;
	struct vmlab_message *end;
	u32 lost_ticks;
	bool needs_full;
};

void vmlab_stream_init(struct vmlab_stream *stream);
void vmlab_stream_destroy(struct vmlab_stream *stream);
ssize_t vmlab_stream_read(struct vmlab_stream *stream, char __user *buffer, size_t size, bool wait);
__poll_t vmlab_stream_poll(struct vmlab_stream *stream, struct file *file, poll_table *table);

int vmlab_feed_init(struct vmlab_feed *feed, struct vmlab_stream *stream, const char **why);
void vmlab_feed_prepare(struct vmlab_watch *watch);
void vmlab_feed_send(struct vmlab_watch *watch);
void vmlab_feed_end(struct vmlab_watch *watch, enum vmlab_end_reason reason);
void vmlab_feed_cancel(struct vmlab_feed *feed);

#endif
