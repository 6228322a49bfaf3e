/* SPDX-License-Identifier: GPL-2.0 */
/* A set of frames in no order, from which one can be drawn at random. */
#ifndef VMLAB_SIM_SET_H
#define VMLAB_SIM_SET_H

#include "sim/policy.h"

struct set {
	u32 *members;
	u32 *places;	/* by frame: 1 + its index in @members, or 0 */
	u32 count;
};

static inline void set_init(struct sim *sim, struct set *set)
{
	PER_FRAME(sim, set->members);
	PER_FRAME(sim, set->places);
}

static inline void set_add(struct set *set, u32 frame)
{
	set->members[set->count++] = frame;
	set->places[frame] = set->count;
}

/* Does nothing if @frame is no member. */
static inline void set_remove(struct set *set, u32 frame)
{
	u32 place = set->places[frame], last;

	if (!place)
		return;
	last = set->members[--set->count];
	set->members[place - 1] = last;
	set->places[last] = place;
	set->places[frame] = 0;
}

/* These remove and return a member: whichever is cheapest, or a random one. */
static inline u32 set_pop(struct set *set)
{
	u32 frame = set->members[--set->count];

	set->places[frame] = 0;
	return frame;
}

static inline u32 set_draw(struct set *set, struct rng *rng)
{
	u32 frame = set->members[rng_below(rng, set->count)];

	set_remove(set, frame);
	return frame;
}

#endif
