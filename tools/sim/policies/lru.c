// SPDX-License-Identifier: GPL-2.0
/* Least and most recently used: the two ends of one list of the frames, by last use. */
#include <stdio.h>

#include "sim/policy.h"

struct recency {
	struct list order;
	struct link *links;
};

static void recency_init(struct sim *sim)
{
	struct recency *recency = sim->state;

	PER_FRAME(sim, recency->links);
}

static void recency_hit(struct sim *sim, u32 frame, u8 old_bits __maybe_unused)
{
	struct recency *recency = sim->state;

	list_renew(&recency->order, recency->links, frame);
}

static void recency_prefetch(const struct sim *sim, u32 frame)
{
	const struct recency *recency = sim->state;

	__builtin_prefetch(&recency->links[frame]);
}

static void recency_load(struct sim *sim, u32 frame, u32 page __maybe_unused)
{
	struct recency *recency = sim->state;

	list_push(&recency->order, recency->links, frame);
}

/* The page's depth in the stack: 1 for the one used last. */
static void recency_describe(const struct sim *sim, u32 frame, struct label *label)
{
	const struct recency *recency = sim->state;
	u32 depth = 0;

	for (; frame != LIST_END; frame = recency->links[frame].newer)
		depth++;
	snprintf(label->text, sizeof(label->text), "%u", depth);
}

static u32 lru_victim(struct sim *sim)
{
	struct recency *recency = sim->state;

	sim_prefetch_victim(sim, recency->links[recency->order.oldest].newer);
	return list_pop(&recency->order, recency->links);
}

static u32 mru_victim(struct sim *sim)
{
	struct recency *recency = sim->state;
	u32 frame = recency->order.newest;

	list_remove(&recency->order, recency->links, frame);
	return frame;
}

DEFINE_POLICY(lru,
	      .name = "lru",
	      .summary = "the page used longest ago",
	      .legend = "depth in the stack, 1 for the page used last",
	      .state_bytes = sizeof(struct recency),
	      .init = recency_init,
	      .hit = recency_hit,
	      .victim = lru_victim,
	      .load = recency_load,
	      .prefetch = recency_prefetch,
	      .describe = recency_describe);

DEFINE_POLICY(mru,
	      .name = "mru",
	      .summary = "the page used last",
	      .legend = "depth in the stack, 1 for the page used last",
	      .state_bytes = sizeof(struct recency),
	      .init = recency_init,
	      .hit = recency_hit,
	      .victim = mru_victim,
	      .load = recency_load,
	      .prefetch = recency_prefetch,
	      .describe = recency_describe);
