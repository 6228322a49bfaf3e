// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "sim/future.h"
#include "sim/steps.h"

/* Copies @log with a mark wherever @sim ticks, and nowhere else, so that a tick is a step. */
static void mark_ticks(struct sim *sim, const struct trace *trace, const struct ref_log *log,
		       struct ref_log *marked)
{
	u64 tick = sim->config.tick ?: trace->source->marks_ticks ? 0 : sim->config.frames;
	bool ticks = sim->policy->tick || sim->config.clean_pages;
	u32 *out = ref_log_room(marked, 2 * log->count);
	u64 references = 0;

	for (size_t i = 0; i < log->count; i++) {
		bool mark = log->refs[i] == REF_TICK;

		if (!mark)
			out[marked->count++] = log->refs[i];
		references += !mark;
		if (ticks && (tick ? !mark && references % tick == 0 : mark))
			out[marked->count++] = REF_TICK;
	}
	sim->config.tick = 0;
}

/* @pages has room for a page from each frame. */
static struct step take_step(struct sim *sim, u32 ref, u32 *pages)
{
	struct step step = {
		.kind = ref == REF_TICK ? STEP_TICK : STEP_REFERENCE, .ref = ref, .victims = pages,
	};
	struct sim_counts before = sim->counts;
	u32 used = sim->used;

	memcpy(pages, sim->page_in, used * sizeof(*pages));
	sim_run(sim, &ref, 1);
	step.fault = sim->counts.faults > before.faults;
	step.writebacks = sim->counts.writebacks - before.writebacks;
	for (u32 frame = 0; frame < used; frame++)
		if (pages[frame] != NO_PAGE && sim_frame_of(sim, pages[frame]) == NO_FRAME)
			pages[step.victim_count++] = pages[frame];
	return step;
}

static void show_all(struct sim *sim, const struct ref_log *marked, step_fn show, void *context)
{
	u32 *pages = xcalloc(sim->pages->count, sizeof(*pages));

	if (sim->config.prepage)
		show(context, sim, &(struct step){ .kind = STEP_PREPAGE });
	for (size_t i = 0; i < marked->count; i++) {
		struct step step = take_step(sim, marked->refs[i], pages);

		show(context, sim, &step);
	}
	free(pages);
}

int steps_run(struct sim *sim, const struct trace *trace, const struct ref_log *log, step_fn show,
	      void *context)
{
	struct ref_log marked = { 0 };
	struct future future = { 0 };
	int err;

	mark_ticks(sim, trace, log, &marked);
	err = future_init(&future, &marked, trace->pages.count);
	if (!err) {
		sim_start(sim, &trace->pages, true, &future);
		if (sim->config.prepage)
			sim_prepage(sim, log->refs, min_u64(log->count, sim->config.tau));
		if (show)
			show_all(sim, &marked, show, context);
		else
			sim_run(sim, marked.refs, marked.count);
	}
	future_free(&future);
	ref_log_free(&marked);
	return err;
}
