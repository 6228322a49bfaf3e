/* SPDX-License-Identifier: GPL-2.0 */
/* Writes a recording. Each tick is flushed as it comes, so a crash loses at most that one. */
#ifndef VMLAB_RECORDING_WRITER_H
#define VMLAB_RECORDING_WRITER_H

#include <stdio.h>

#include "recording/recording.h"

struct writer;

/* @stream stays the caller's, and @name is for messages. Returns NULL after fail(). */
struct writer *writer_open(FILE *stream, const char *name, const struct recording_info *info);
int writer_add(struct writer *writer, const struct recording_tick *tick);
u64 writer_bytes(const struct writer *writer);
/* Marks the end, unless @end is RECORDING_CUT_SHORT, and frees @writer. */
int writer_close(struct writer *writer, enum recording_end end);

#endif
