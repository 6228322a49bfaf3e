/* SPDX-License-Identifier: GPL-2.0 */
/* One sampler on one workload, for some ticks. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "sampler.h"

#define TICKS 7

enum metric {
	METRIC_ERROR,		/* of the count, as a share of the truth */
	METRIC_PRECISION,
	METRIC_RECALL,
	METRIC_CPU_NS,
	METRIC_PASS_NS,		/* the workload's CPU time for a pass over its hot pages */
	METRIC_MMAP_NS,		/* its longest mmap() with munmap() in a tick */
	METRIC_MEMORY_BYTES,
	METRICS,
};

/* Each metric's values, sorted. */
struct result {
	double values[METRICS][TICKS];
};

/* With no @sampler, only the workload's own times are set. */
int measure(const struct sampler *sampler, const struct targets *targets, const struct heat *heat,
	    struct result *result);

static inline double median(const struct result *result, enum metric metric)
{
	return result->values[metric][TICKS / 2];
}

#endif
