/* SPDX-License-Identifier: GPL-2.0 */
/* A simulation one reference at a time, for the table that students draw by hand. */
#ifndef VMLAB_SIM_STEPS_H
#define VMLAB_SIM_STEPS_H

#include "sim/policy.h"

enum step_kind {
	STEP_REFERENCE,
	STEP_TICK,	/* only if it can change something */
	STEP_PREPAGE,
};

struct step {
	enum step_kind kind;
	u32 ref;
	bool fault;
	u64 writebacks;
	const u32 *victims;	/* pages */
	size_t victim_count;
};

/* Sees @sim as it is after @step. */
typedef void (*step_fn)(void *context, const struct sim *sim, const struct step *step);

/*
 * Runs a new @sim, with no warm-up, over @log, which is all of @trace. @show may be NULL.
 * Each step costs a pass over the frames.
 */
int steps_run(struct sim *sim, const struct trace *trace, const struct ref_log *log, step_fn show,
	      void *context);

#endif
