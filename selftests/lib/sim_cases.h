/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded traces and settings for the simulator's property tests. */
#ifndef SELFTESTS_SIM_CASES_H
#define SELFTESTS_SIM_CASES_H

#include "sim/replay.h"

#define CASE_LENGTH 3000

struct sim_case {
	struct sim_config config;	/* plain demand paging, with no defaults left */
	u64 pages[CASE_LENGTH];		/* all below 1000 */
	u8 flags[CASE_LENGTH];
	size_t length;
	u64 distinct;
	u64 writes;
	struct rng rng;			/* for the test's own choices */
};

/* Mostly a few frames, at times up to 256; phases of loops, hot sets, repeats and noise. */
void sim_case_make(struct sim_case *c, u64 seed);

static inline struct trace *sim_case_trace(const struct sim_case *c)
{
	return trace_from_array(c->pages, c->flags, c->length);
}

/* Ends the test program if the replay fails. */
struct sim_counts sim_case_run(const struct sim_case *c, const char *policy);

#endif
