/* SPDX-License-Identifier: GPL-2.0 */
/* Reference strings that a lab builds, and what the simulator makes of them. */
#ifndef VMLAB_LAB_PREDICT_H
#define VMLAB_LAB_PREDICT_H

#include "lab/process.h"
#include "sim/sim.h"

/* All zeros is an empty string. The caller frees @pages. */
struct string {
	u64 *pages;
	size_t count;
	size_t capacity;
};

/* Appends @count pages from @first on. */
void string_add(struct string *string, u64 first, u64 count);
/* Runs the next @refs references of @load and appends them, apart from other processes' pages. */
struct runner_progress string_run(struct string *string, struct load *load, u64 refs);

struct prediction {
	struct trace *trace;
	struct sim *sim;
};

/* A simulation of @string that moves only when it is told to. It must not need to foresee. */
struct prediction prediction_start(const struct string *string, const char *policy,
				   struct sim_config config);
/* Returns the faults of the next @refs references. */
u64 prediction_run(struct prediction *prediction, u64 refs);
void prediction_end(struct prediction *prediction);

/* The faults of all of @string after config.warmup references, under any policy. */
u64 predict_faults(const struct string *string, const char *policy, struct sim_config config);

#endif
