/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The estimators for one page. Ageing is lazy: a counter is stored as it stood at the page's
 * last use and shifted when it is read, so a page that is not used costs a tick nothing.
 *
 * This is arithmetic alone, and the host's tests compile it too.
 */
#ifndef VMLAB_HISTORY_H
#define VMLAB_HISTORY_H

#include "../uapi/vmlab.h"

#define VMLAB_AGING_BITS 8

/**
 * struct vmlab_history - a page's past, in one word; all zero if it was never used
 * @aging: the Aging counter as of tick @last
 * @nfu: the ticks in which the page was used, up to VMLAB_MAX_NFU
 * @last: the latest of them; this lasts eight years at the shortest interval
 */
struct vmlab_history {
	u64 aging : VMLAB_AGING_BITS;
	u64 nfu : 18;
	u64 last : 38;
};

/* The Aging counter at @tick, which is not before the last use. */
static inline u8 vmlab_history_aging(struct vmlab_history history, u64 tick)
{
	u64 idle_ticks = tick - history.last;

	return idle_ticks < VMLAB_AGING_BITS ? (u8)history.aging >> idle_ticks : 0;
}

/* The history after a use in @tick, which is later than the last. */
static inline struct vmlab_history vmlab_history_use(struct vmlab_history history, u64 tick)
{
	return (struct vmlab_history) {
		.aging = vmlab_history_aging(history, tick) | 1 << (VMLAB_AGING_BITS - 1),
		.nfu = history.nfu + (history.nfu < VMLAB_MAX_NFU),
		.last = tick,
	};
}

/* The first point of a working-set curve that holds a page last used @idle_ns ago. */
static inline unsigned int vmlab_curve_point(u64 idle_ns)
{
	static const u32 windows_ms[VMLAB_CURVE_POINTS - 1] = { VMLAB_CURVE_WINDOWS_MS };
	unsigned int point = 0;

	while (point < VMLAB_CURVE_POINTS - 1 && idle_ns >= windows_ms[point] * 1000000ULL)
		point++;
	return point;
}

#endif
