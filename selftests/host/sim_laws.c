// SPDX-License-Identifier: GPL-2.0
/* What must hold for every policy in the table, and the textbook's laws for some. */
#include "kselftest_harness.h"
#include "sim/future.h"
#include "sim/mix.h"
#include "sim_cases.h"

#define SEEDS 60

#define for_each_policy(p) \
	for (const struct policy *const *(p) = policies; *(p); (p)++)

static struct sim_case c;

TEST(none_beats_opt_and_counts_add_up)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		u64 best;

		sim_case_make(&c, seed);
		best = sim_case_run(&c, "opt").faults;
		for_each_policy(p) {
			struct sim_counts counts = sim_case_run(&c, (*p)->name);

			ASSERT_GE(counts.faults, best)
				TH_LOG("%s, seed %llu", (*p)->name, seed);
			ASSERT_EQ(c.length, counts.references);
			ASSERT_EQ(c.distinct, counts.first_touches);
			ASSERT_LE(counts.writebacks, c.writes);
		}
	}
}

TEST(one_frame_and_enough_frames_leave_no_choice)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		u64 changes = 1;

		sim_case_make(&c, seed);
		for (size_t i = 1; i < c.length; i++)
			changes += c.pages[i] != c.pages[i - 1];
		for_each_policy(p) {
			c.config.frames = 1;
			ASSERT_EQ(changes, sim_case_run(&c, (*p)->name).faults)
				TH_LOG("%s", (*p)->name);
			c.config.frames = c.distinct;
			ASSERT_EQ(c.distinct, sim_case_run(&c, (*p)->name).faults)
				TH_LOG("%s", (*p)->name);
		}
	}
}

TEST(lru_and_opt_never_get_worse_with_more_frames)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		u64 lru = ~0ULL, opt = ~0ULL;

		sim_case_make(&c, seed);
		for (c.config.frames = 1; c.config.frames <= 20; c.config.frames++) {
			u64 new_lru = sim_case_run(&c, "lru").faults;
			u64 new_opt = sim_case_run(&c, "opt").faults;

			ASSERT_LE(new_lru, lru);
			ASSERT_LE(new_opt, opt);
			lru = new_lru;
			opt = new_opt;
		}
	}
}

/* Only new pages come here, so at each fault every R is set or none is. */
TEST(on_a_cycle_lru_always_faults_and_second_chance_is_fifo)
{
	for (u64 frames = 1; frames < 40; frames++) {
		c = (struct sim_case){ .config.frames = frames, .length = 400 };
		for (size_t i = 0; i < c.length; i++)
			c.pages[i] = i % (frames + 1);
		EXPECT_EQ(c.length, sim_case_run(&c, "lru").faults);
		EXPECT_EQ(c.length, sim_case_run(&c, "fifo").faults);
		EXPECT_EQ(c.length, sim_case_run(&c, "second-chance").faults);
	}
}

TEST(second_chance_is_fifo_when_every_bit_is_set)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		struct sim *sim;
		struct trace *trace;
		u32 ref;

		sim_case_make(&c, seed);
		trace = sim_case_trace(&c);
		sim = sim_new(policy_find("second-chance"), &c.config);
		sim_start(sim, &trace->pages, false, NULL);
		while (trace_read(trace, &ref, 1) == 1) {
			for (u32 frame = 0; frame < sim->used; frame++)
				sim->bits[frame] |= FRAME_R;
			sim_run(sim, &ref, 1);
		}
		EXPECT_EQ(sim_case_run(&c, "fifo").faults, sim->counts.faults);
		sim_free(sim);
		trace_close(trace);
	}
}

TEST(clock_is_second_chance_and_first_chance)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		u64 faults;

		sim_case_make(&c, seed);
		c.config.chances = 1;
		faults = sim_case_run(&c, "clock").faults;
		EXPECT_EQ(faults, sim_case_run(&c, "second-chance").faults);
		EXPECT_EQ(faults, sim_case_run(&c, "nth-chance").faults);
	}
}

static bool tables_agree(const struct sim *sim)
{
	u32 full = 0, mapped = 0;

	for (u32 frame = 0; frame < sim->used; frame++) {
		if (sim->page_in[frame] == NO_PAGE)
			continue;
		if (sim_frame_of(sim, sim->page_in[frame]) != frame)
			return false;
		full++;
	}
	for (u32 page = 0; page < sim->pages->count; page++)
		mapped += sim_frame_of(sim, page) != NO_FRAME;
	return full == mapped && full == sim->resident && full <= sim->frames;
}

static bool survives_resizing(const struct policy *policy, struct trace *trace,
			      const struct ref_log *log, const struct future *future)
{
	struct sim *sim = sim_new(policy, &c.config);
	bool sound = true;

	sim_start(sim, &trace->pages, false, future);
	for (size_t i = 0; i < log->count && sound; i++) {
		if (!rng_below(&c.rng, 16))
			sim_resize(sim, 1 + rng_below(&c.rng, c.config.frames));
		if (!rng_below(&c.rng, 8))
			sim_fetch(sim, rng_below(&c.rng, trace->pages.count));
		sim_run(sim, &log->refs[i], 1);
		sound = sim_resident(sim, c.pages[i]) && (i % 8 || tables_agree(sim));
	}
	sim_free(sim);
	return sound;
}

TEST(memory_may_shrink_and_grow_and_be_fetched_into)
{
	for (u64 seed = 1; seed <= SEEDS; seed++) {
		struct ref_log log = { 0 };
		struct future future;
		struct trace *trace;

		sim_case_make(&c, seed);
		c.config.prepage = true;
		c.config.clean_pages = seed % 2;
		trace = sim_case_trace(&c);
		ref_log_read(&log, trace, c.length);
		ASSERT_EQ(0, future_init(&future, &log, trace->pages.count));
		for_each_policy(p) {
			ASSERT_TRUE(survives_resizing(*p, trace, &log, &future))
				TH_LOG("%s, seed %llu", (*p)->name, seed);
		}
		future_free(&future);
		ref_log_free(&log);
		trace_close(trace);
	}
}

TEST(a_warm_up_takes_off_the_start)
{
	for (u64 seed = 1; seed <= SEEDS / 4; seed++) {
		for_each_policy(p) {
			struct sim_counts all, start, rest;
			size_t length;

			if ((*p)->flags & POLICY_FORESEES)
				continue;
			sim_case_make(&c, seed);
			all = sim_case_run(&c, (*p)->name);
			length = 1 + rng_below(&c.rng, c.length - 1);
			c.config.warmup = length;
			rest = sim_case_run(&c, (*p)->name);
			c.config.warmup = 0;
			c.length = length;
			start = sim_case_run(&c, (*p)->name);
			ASSERT_EQ(all.references, start.references + rest.references);
			ASSERT_EQ(all.faults, start.faults + rest.faults);
			ASSERT_EQ(all.writebacks, start.writebacks + rest.writebacks);
		}
	}
}

TEST(marks_in_the_trace_are_ticks)
{
	static u64 pages[2 * CASE_LENGTH];
	static u8 flags[2 * CASE_LENGTH];

	for (u64 seed = 1; seed <= SEEDS / 4; seed++) {
		struct sim_config config;
		size_t length = 0;

		sim_case_make(&c, seed);
		for (size_t i = 0; i < c.length; i++) {
			pages[length] = c.pages[i];
			flags[length++] = c.flags[i];
			if ((i + 1) % c.config.tick == 0)
				flags[length++] = ACCESS_TICK;
		}
		config = c.config;
		config.tick = 0;
		for_each_policy(p) {
			struct trace *trace = trace_from_array(pages, flags, length);
			struct sim_counts marked, counted = sim_case_run(&c, (*p)->name);

			ASSERT_EQ(0, replay_counts(trace, (*p)->name, &config, &marked));
			trace_close(trace);
			ASSERT_EQ(0, memcmp(&marked, &counted, sizeof(marked)))
				TH_LOG("%s, seed %llu", (*p)->name, seed);
		}
	}
}

struct long_trace {
	struct rng rng;
	u64 left;
};

static bool next_page(void *context, u64 *page, u8 *flags)
{
	struct long_trace *trace = context;

	*page = mix64(rng_below(&trace->rng, 1 + rng_below(&trace->rng, 300000)));
	*flags = *page % 4 ? 0 : ACCESS_WRITE;
	return trace->left--;
}

/* Long enough for several turns, and for the tables to move as they grow. */
TEST(threads_change_nothing)
{
	static const char *const names[] = { "opt", "fifo", "arc", "lirs" };
	struct sim_config config = { .frames = 5000 };
	struct long_trace source = { { 1 }, 1200000 };
	struct trace *trace = trace_from_callback(next_page, &source);
	struct sim *sims[ARRAY_SIZE(names)];

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		sims[i] = sim_new(policy_find(names[i]), &config);
	ASSERT_EQ(0, trace_keep(trace));
	ASSERT_EQ(0, replay(trace, sims, ARRAY_SIZE(names),
			    &(struct replay_options){ .threads = 3 }));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		struct sim_counts alone;

		ASSERT_EQ(0, trace_rewind(trace));
		ASSERT_EQ(0, replay_counts(trace, names[i], &config, &alone));
		EXPECT_EQ(1200000, alone.references);
		EXPECT_EQ(trace_pages(trace), alone.first_touches);
		EXPECT_EQ(0, memcmp(&alone, &sims[i]->counts, sizeof(alone)));
		sim_free(sims[i]);
	}
	trace_close(trace);
}

TEST(shares_add_up)
{
	u64 shares[3];

	apportion(62, (u64[]){ 10, 127 }, 1, shares, 2);
	EXPECT_EQ(5, shares[0]);
	EXPECT_EQ(57, shares[1]);
	apportion(10, (u64[]){ 1, 0, 1000 }, 2, shares, 3);
	EXPECT_EQ(2, shares[0]);
	EXPECT_EQ(0, shares[1]);
	EXPECT_EQ(8, shares[2]);
}

/* Two processes, by turns of @quantum, as one trace. */
static void interleave(const struct sim_case *parts, u64 quantum, struct sim_case *whole)
{
	whole->length = 0;
	for (size_t start = 0; start < CASE_LENGTH; start += quantum) {
		for (size_t p = 0; p < 2; p++) {
			for (size_t i = start; i < start + quantum && i < parts[p].length; i++) {
				whole->pages[whole->length] = parts[p].pages[i] + ((u64)p << 52);
				whole->flags[whole->length++] = parts[p].flags[i];
			}
		}
	}
}

static void check_mix(struct __test_metadata *_metadata, struct mix *mix, struct sim_case *parts,
		      const struct policy *policy)
{
	struct sim_counts total, expected = sim_case_run(&c, policy->name);

	mix->local = false;
	ASSERT_EQ(0, mix_run(mix, policy, &c.config, &total));
	EXPECT_EQ(0, memcmp(&total, &expected, sizeof(total)))
		TH_LOG("%s, global", policy->name);

	mix->local = true;
	mix->allocation = ALLOCATE_EQUAL;
	ASSERT_EQ(0, mix_run(mix, policy, &c.config, &total));
	for (size_t i = 0; i < 2; i++) {
		parts[i].config = c.config;
		parts[i].config.frames /= 2;
		expected = sim_case_run(&parts[i], policy->name);
		EXPECT_EQ(0, memcmp(&mix->processes[i].counts, &expected, sizeof(total)))
			TH_LOG("%s, local", policy->name);
	}

	mix->allocation = ALLOCATE_WORKING_SET;
	ASSERT_EQ(0, mix_run(mix, policy, &c.config, &total));
	EXPECT_EQ(c.length, total.references);
	EXPECT_EQ(parts[0].distinct + parts[1].distinct, total.first_touches);
}

TEST(global_is_one_trace_and_local_is_each_alone)
{
	static struct sim_case parts[2];

	for (u64 seed = 1; seed < 8; seed++) {
		struct mix_process processes[2] = { 0 };
		struct mix mix = { .processes = processes, .count = 2, .quantum = seed * seed };

		for (size_t i = 0; i < 2; i++) {
			sim_case_make(&parts[i], 2 * seed + i);
			processes[i].trace = sim_case_trace(&parts[i]);
			ASSERT_EQ(0, trace_keep(processes[i].trace));
			ASSERT_EQ(0, replay(processes[i].trace, NULL, 0, NULL));
		}
		interleave(parts, mix.quantum, &c);
		c.config = parts[0].config;
		c.config.frames *= 2;
		for_each_policy(p)
			check_mix(_metadata, &mix, parts, *p);
		trace_close(processes[0].trace);
		trace_close(processes[1].trace);
	}
}

TEST_HARNESS_MAIN
