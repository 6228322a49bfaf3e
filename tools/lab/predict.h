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

struct outcome {
	u64 refs;
	u64 elapsed_ns;
	u64 kernel_faults;	/* major */
	u64 model_faults;	/* under LRU */
};

/*
 * Gives each of @count loads @turns turns of @refs references, as a scheduler would. The model
 * starts from what @string left in memory, and has as many frames as the loads held on average:
 * a limit also pays for page tables and stacks, and reclaim frees a batch at a time.
 */
struct outcome take_turns(struct string *string, struct load *loads, int count, int turns,
			  u64 refs);

/* The most faults to allow where a model has @faults: a process's own pages are evicted too. */
static inline u64 with_own_pages(u64 faults)
{
	return faults + faults / 8 + LAB_STRAY_FAULTS;
}

#endif
