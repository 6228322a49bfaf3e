/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How many pages were last used in each tick, and when those ticks were. A working set is a sum
 * over this, so it needs no look at any page, and a page needs to remember only a tick's number.
 *
 * This is arithmetic alone, and the host's tests compile it too. The owner provides the array.
 */
#ifndef VMLAB_TIMELINE_H
#define VMLAB_TIMELINE_H

#include "history.h"

enum vmlab_clock {
	VMLAB_CLOCK_WALL,
	VMLAB_CLOCK_CPU,
	VMLAB_CLOCKS,
};

/* The @pages last used after the epoch before this one, up to @tick. They date from @ns. */
struct vmlab_epoch {
	u64 tick;
	u64 ns[VMLAB_CLOCKS];
	u64 pages;
};

/* @epochs is sorted by tick. @hint is the latest search's result. */
struct vmlab_timeline {
	struct vmlab_epoch *epochs;
	unsigned int count;
	unsigned int capacity;
	unsigned int hint;
};

/* The epoch of a page that was last used in @tick. There must be such a page. */
static inline struct vmlab_epoch *vmlab_timeline_find(struct vmlab_timeline *line, u64 tick)
{
	unsigned int low = 0, high = line->count - 1;

	if (line->hint <= high && line->epochs[line->hint].tick == tick)
		return &line->epochs[line->hint];

	while (low < high) {
		unsigned int middle = (low + high) / 2;

		if (line->epochs[middle].tick < tick)
			low = middle + 1;
		else
			high = middle;
	}
	line->hint = low;
	return &line->epochs[low];
}

/* Takes out @pages that have @history. */
static inline void vmlab_timeline_remove(struct vmlab_timeline *line,
					 struct vmlab_history history, u64 pages)
{
	if (history.last)
		vmlab_timeline_find(line, history.last)->pages -= pages;
}

/*
 * Drops the empty epochs, and joins neighbours that together span at most 1 / 2^@shift of their
 * age in ticks. A joined page seems that much younger. With a @shift of 63 nothing is joined.
 */
static inline void vmlab_timeline_compact(struct vmlab_timeline *line, u64 tick, unsigned int shift)
{
	unsigned int kept = 0, i;

	for (i = 0; i < line->count; i++) {
		struct vmlab_epoch epoch = line->epochs[i];
		u64 since = kept > 1 ? line->epochs[kept - 2].tick : 0;

		if (!epoch.pages)
			continue;
		if (kept && epoch.tick - since <= (tick - epoch.tick) >> shift)
			epoch.pages += line->epochs[--kept].pages;
		line->epochs[kept++] = epoch;
	}
	line->count = kept;
}

/* Whether the next compaction would come too soon to be worth this one. */
static inline bool vmlab_timeline_crowded(const struct vmlab_timeline *line)
{
	return line->count > line->capacity / 4 * 3;
}

/* Makes room in a timeline that cannot grow, at the least cost in precision. */
static inline void vmlab_timeline_coarsen(struct vmlab_timeline *line, u64 tick)
{
	int shift;

	for (shift = 10; shift >= 0 && vmlab_timeline_crowded(line); shift--)
		vmlab_timeline_compact(line, tick, shift);

	if (line->count == line->capacity) {
		line->epochs[1].pages += line->epochs[0].pages;
		line->epochs[0].pages = 0;
		vmlab_timeline_compact(line, tick, 63);
	}
}

/* Adds the latest tick's pages. There must be room. */
static inline void vmlab_timeline_add(struct vmlab_timeline *line, const struct vmlab_epoch *epoch)
{
	while (line->count && !line->epochs[line->count - 1].pages)
		line->count--;
	line->hint = line->count;
	line->epochs[line->count++] = *epoch;
}

/* Fills @curve, and returns how many pages were used less than @window_ns before @now_ns. */
static inline u64 vmlab_timeline_sum(const struct vmlab_timeline *line, enum vmlab_clock clock,
				     u64 now_ns, u64 window_ns, u64 curve[VMLAB_CURVE_POINTS])
{
	u64 working_set = 0;
	unsigned int i;

	for (i = 0; i < VMLAB_CURVE_POINTS; i++)
		curve[i] = 0;
	for (i = 0; i < line->count; i++) {
		u64 idle_ns = now_ns - line->epochs[i].ns[clock];

		curve[vmlab_curve_point(idle_ns)] += line->epochs[i].pages;
		if (idle_ns < window_ns)
			working_set += line->epochs[i].pages;
	}
	for (i = 1; i < VMLAB_CURVE_POINTS; i++)
		curve[i] += curve[i - 1];
	return working_set;
}

#endif
