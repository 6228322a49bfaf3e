// SPDX-License-Identifier: GPL-2.0
/*
 * Belady's optimum: the victim is the page whose next use is furthest away.
 *
 * No two pages are next used at the same time, so a bitmap over time orders them, and the trace
 * itself says which page a time belongs to. A bit whose time has passed can stay: it is never
 * the last one while a page is still awaited.
 */
#include <stdio.h>

#include "sim/bitmap.h"
#include "sim/future.h"
#include "sim/heap.h"
#include "sim/policy.h"

struct opt {
	struct bitmap awaited;	/* the next uses of resident pages */
	struct heap finished;	/* frames whose pages have none */
	u64 *loaded;		/* by frame: the order of loading */
	u64 loads;
	u32 *next_use;		/* by frame */
	u32 *due;		/* by page: its next use when it was last evicted */
};

static void opt_init(struct sim *sim)
{
	struct opt *opt = sim->state;

	bitmap_init(sim, &opt->awaited, sim->future->count);
	heap_init(sim, &opt->finished);
	PER_FRAME(sim, opt->loaded);
	PER_FRAME(sim, opt->next_use);
	PER_PAGE(sim, opt->due);
}

/* Where the next entry is in the log. */
static u32 position(const struct sim *sim)
{
	return sim->now + sim->marks;
}

static void await(struct opt *opt, u32 frame, u32 time, bool never)
{
	opt->next_use[frame] = time;
	if (unlikely(never))
		heap_push(&opt->finished, (struct heap_item){ 0, opt->loaded[frame], frame });
	else
		bitmap_set(&opt->awaited, time);
}

static void opt_hit(struct sim *sim, u32 frame, u8 old_bits __maybe_unused)
{
	u32 time = sim->future->next[position(sim) - 1];

	await(sim->state, frame, time, time == NEVER_AGAIN);
}

static u32 opt_victim(struct sim *sim)
{
	struct opt *opt = sim->state;
	u32 time, page;

	if (opt->finished.count)
		return heap_pop(&opt->finished);
	time = bitmap_last(&opt->awaited);
	bitmap_clear(&opt->awaited, time);
	page = ref_page(sim->future->refs[time]);
	opt->due[page] = time;
	return sim->table[page] - ENTRY_FRAME;
}

/* A page that comes without a reference: it is due when it was at its eviction, or at first. */
static void await_fetched(struct sim *sim, u32 frame, u32 page)
{
	struct opt *opt = sim->state;
	u32 time = opt->due[page] ?: sim->future->first[page];
	bool never = time < position(sim) || ref_page(sim->future->refs[time]) != page;

	await(opt, frame, time, never);
}

static void opt_load(struct sim *sim, u32 frame, u32 page)
{
	struct opt *opt = sim->state;

	opt->loaded[frame] = opt->loads++;
	if (unlikely(sim->bits[frame] & FRAME_FETCHED))
		await_fetched(sim, frame, page);
	else
		opt_hit(sim, frame, 0);
}

static void opt_describe(const struct sim *sim, u32 frame, struct label *label)
{
	const struct opt *opt = sim->state;
	u32 step = 1;

	for (u32 time = 0; time < opt->next_use[frame]; time++)
		step += sim->future->refs[time] != REF_TICK;
	if (heap_has(&opt->finished, frame))
		*label = (struct label){ "-" };
	else
		snprintf(label->text, sizeof(label->text), "%u", step);
}

DEFINE_POLICY(opt,
	      .name = "opt",
	      .summary = "the page whose next use is furthest away",
	      .legend = "the step of its next use",
	      .flags = POLICY_FORESEES,
	      .state_bytes = sizeof(struct opt),
	      .init = opt_init,
	      .hit = opt_hit,
	      .victim = opt_victim,
	      .load = opt_load,
	      .describe = opt_describe);
