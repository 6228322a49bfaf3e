// SPDX-License-Identifier: GPL-2.0
/* Clock: a hand goes round the frames, clearing R, and stops after the first page without it. */
#include "sim/policy.h"

struct clock {
	u32 hand;
};

static u32 clock_victim(struct sim *sim)
{
	struct clock *clock = sim->state;
	u32 frame;

	do {
		frame = sim_advance(sim, &clock->hand);
	} while (sim_take_r(sim, frame));
	return frame;
}

static u32 clock_hand(const struct sim *sim)
{
	const struct clock *clock = sim->state;

	return clock->hand;
}

DEFINE_POLICY(clock,
	      .name = "clock",
	      .summary = "the first with R=0 on a ring, clearing R on the way",
	      .flags = POLICY_READS_R,
	      .state_bytes = sizeof(struct clock),
	      .victim = clock_victim,
	      .hand = clock_hand);
