/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A queue of pages that were evicted, which a policy remembers for a while.
 *
 * The queue is a ring of page ids, so that adding and dropping go through memory in order. A page
 * that leaves from the middle leaves a gap, and gaps are squeezed out when the ring is full.
 */
#ifndef VMLAB_SIM_GHOSTS_H
#define VMLAB_SIM_GHOSTS_H

#include "sim/policy.h"

struct ghosts {
	u32 *ring;
	u32 *places;	/* by page: its index in @ring, if it is a member */
	u64 *members;	/* a bit for each page: far smaller than @places, and so in the cache */
	u32 count;
	u32 head;	/* the oldest entry; this and @tail only rise, and are taken modulo */
	u32 tail;
	u32 mask;	/* the ring's present size, less 1 */
};

/* An empty queue, in the policy's state, that will never hold more than @limit pages. */
void ghosts_init(struct sim *sim, struct ghosts *ghosts, size_t limit);
void ghosts_make_room(struct ghosts *ghosts);

static inline bool ghosts_has(const struct ghosts *ghosts, u32 page)
{
	return ghosts->members[page / 64] >> page % 64 & 1;
}

static inline void ghosts_push(struct ghosts *ghosts, u32 page)
{
	if (unlikely(ghosts->tail - ghosts->head > ghosts->mask))
		ghosts_make_room(ghosts);
	ghosts->places[page] = ghosts->tail;
	ghosts->ring[ghosts->tail++ & ghosts->mask] = page;
	ghosts->members[page / 64] |= 1ULL << page % 64;
	ghosts->count++;
}

/* @page must be a member. */
static inline void ghosts_remove(struct ghosts *ghosts, u32 page)
{
	ghosts->ring[ghosts->places[page] & ghosts->mask] = NO_PAGE;
	ghosts->members[page / 64] &= ~(1ULL << page % 64);
	ghosts->count--;
}

/* Forgets the oldest pages, until at most @limit are left. */
static inline void ghosts_trim(struct ghosts *ghosts, size_t limit)
{
	while (ghosts->count > limit) {
		u32 page = ghosts->ring[ghosts->head++ & ghosts->mask];

		if (page == NO_PAGE)
			continue;
		ghosts->members[page / 64] &= ~(1ULL << page % 64);
		ghosts->count--;
	}
}

#endif
