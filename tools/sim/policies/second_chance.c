// SPDX-License-Identifier: GPL-2.0
/* Second chance: FIFO, but a page with R set loses the bit and goes to the back of the queue. */
#include "sim/policy.h"

struct second_chance {
	struct list queue;
	struct link *links;
};

static void second_chance_init(struct sim *sim)
{
	struct second_chance *chance = sim->state;

	PER_FRAME(sim, chance->links);
}

static u32 second_chance_victim(struct sim *sim)
{
	struct second_chance *chance = sim->state;

	while (sim_take_r(sim, chance->queue.oldest))
		list_renew(&chance->queue, chance->links, chance->queue.oldest);
	return list_pop(&chance->queue, chance->links);
}

static void second_chance_load(struct sim *sim, u32 frame, u32 page __maybe_unused)
{
	struct second_chance *chance = sim->state;

	list_push(&chance->queue, chance->links, frame);
}

static u32 second_chance_hand(const struct sim *sim)
{
	const struct second_chance *chance = sim->state;

	return chance->queue.oldest;
}

DEFINE_POLICY(second_chance,
	      .name = "second-chance",
	      .summary = "the first with R=0 in a queue, clearing R on the way",
	      .flags = POLICY_READS_R,
	      .state_bytes = sizeof(struct second_chance),
	      .init = second_chance_init,
	      .victim = second_chance_victim,
	      .load = second_chance_load,
	      .hand = second_chance_hand);
