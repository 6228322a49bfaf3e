/* SPDX-License-Identifier: GPL-2.0 */
/* Reads a trace once, and runs any number of simulations on it, on all cores. */
#ifndef VMLAB_SIM_REPLAY_H
#define VMLAB_SIM_REPLAY_H

#include "sim/policy.h"

/* All zeros, or a NULL pointer, gives the defaults. */
struct replay_options {
	unsigned int threads;	/* default: one for each CPU */

	/*
	 * If not 0, policies that foresee are run only on a trace of at most so many references,
	 * and memory does not grow with a longer one. Those left out count no references.
	 */
	size_t foresight_limit;

	/* Is shown every entry, in order, beside the simulations and maybe on another thread. */
	void (*observe)(void *context, const struct pages *pages, const u32 *refs, size_t count);
	void *observer;

	/* Called now and then, on the caller's thread. @done is from 0 to 1, or -1 if not known. */
	void (*progress)(const char *stage, double done, u64 references);
};

/* Runs @count new simulations to the end of @trace. Returns 0, or fail(). */
int replay(struct trace *trace, struct sim *const *sims, size_t count,
	   const struct replay_options *options);

/* The same for one policy, by name, when only the counts are wanted. */
int replay_counts(struct trace *trace, const char *policy, const struct sim_config *config,
		  struct sim_counts *counts);

#endif
