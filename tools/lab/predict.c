// SPDX-License-Identifier: GPL-2.0
#include "lab/predict.h"
#include "sim/replay.h"

void string_add(struct string *string, u64 first, u64 count)
{
	for (u64 page = first; page < first + count; page++) {
		string->pages = xgrow(string->pages, &string->capacity, string->count, sizeof(u64));
		string->pages[string->count++] = page;
	}
}

struct runner_progress string_run(struct string *string, struct load *load, u64 refs)
{
	struct workload_ref ref;

	for (u64 i = 0; i < refs; i++)
		if (workload_generate(load->workload, load->child.progress.refs + i, &ref, 1))
			string_add(string, load->child.pid * WORKLOAD_MAX_PAGES + ref.page, 1);
	return load_run(load, refs);
}

struct prediction prediction_start(const struct string *string, const char *policy,
				   struct sim_config config)
{
	struct prediction prediction = {
		.trace = trace_from_array(string->pages, NULL, string->count),
		.sim = must_have(sim_new(policy_find(policy), &config)),
	};

	sim_start(prediction.sim, &prediction.trace->pages, false, NULL);
	return prediction;
}

u64 prediction_run(struct prediction *prediction, u64 refs)
{
	u64 before = prediction->sim->counts.faults;
	u32 ref;

	while (refs-- && must((int)trace_read(prediction->trace, &ref, 1)))
		sim_run(prediction->sim, &ref, 1);
	return prediction->sim->counts.faults - before;
}

void prediction_end(struct prediction *prediction)
{
	sim_free(prediction->sim);
	trace_close(prediction->trace);
}

u64 predict_faults(const struct string *string, const char *policy, struct sim_config config)
{
	struct trace *trace = trace_from_array(string->pages, NULL, string->count);
	struct sim_counts counts;

	must(replay_counts(trace, policy, &config, &counts));
	trace_close(trace);
	return counts.faults;
}

struct outcome take_turns(struct string *string, struct load *loads, int count, int turns, u64 refs)
{
	struct sim_config config = { .warmup = string->count };
	struct outcome outcome = {};

	for (int turn = 0; turn < turns; turn++) {
		for (int i = 0; i < count; i++) {
			struct runner_progress step = string_run(string, &loads[i], refs);

			outcome.refs += step.refs;
			outcome.elapsed_ns += step.elapsed_ns;
			outcome.kernel_faults += step.major_faults;
		}
		for (int i = 0; i < count; i++)
			config.frames += load_resident_pages(&loads[i]);
	}
	config.frames /= max_u64(turns, 1);
	outcome.model_faults = predict_faults(string, "lru", config);
	return outcome;
}
