// SPDX-License-Identifier: GPL-2.0-only
/* What must hold of the gauge whatever happens, on seeded random input. */
#include <linux/module.h>
#include <linux/prandom.h>

#include "battery-bench.h"

#define CELLS		4
#define STEP_S		120
#define DAYS		2
#define SEEDS		4
#define NONSENSE_RUNS	20

/* Unlike the gauge's: unequal, aged, more resistive than described, and slow to relax. */
struct model {
	struct bench bench;
	struct rnd_state random;
	s64 capacity_uas[CELLS];
	s64 charge_uas[CELLS];
	int relaxing_uv;
	int gain_permille;
	int offset_ua;
};

static int between(struct rnd_state *random, int low, int high)
{
	return low + prandom_u32_state(random) % (high - low + 1U);
}

static int model_ocv_uv(const struct model *m, int cell)
{
	const struct pack_point *p = m->bench.pack.ocv->curve.points;
	s64 soc = div64_s64(m->charge_uas[cell] * 10000, m->capacity_uas[cell]) * 100000;

	while (p[1].y < soc && p[1].y < SOC_FULL)
		p++;
	return p[0].x + div_s64((soc - p[0].y) * (p[1].x - p[0].x), p[1].y - p[0].y);
}

static int model_permille(const struct model *m)
{
	s64 left = S64_MAX, room = S64_MAX;

	for (int i = 0; i < CELLS; i++) {
		left = min(left, m->charge_uas[i]);
		room = min(room, m->capacity_uas[i] - m->charge_uas[i]);
	}
	return div64_s64(left * 1000, left + room);
}

static void model_sample(struct model *m, int ma, int seconds)
{
	struct pack_sample *s = &m->bench.sample;

	/* 6 milliohms, with a time constant of 5 minutes */
	m->relaxing_uv += (ma * 6 - m->relaxing_uv) * seconds / (300 + seconds);
	s->lowest_uv = S32_MAX;
	s->highest_uv = 0;
	s->total_uv = 0;
	for (int i = 0; i < CELLS; i++) {
		int uv;

		m->charge_uas[i] += (s64)ma * 1000 * seconds;
		uv = model_ocv_uv(m, i) + ma * 12 + m->relaxing_uv +
		     between(&m->random, -1500, 1500);
		s->lowest_uv = min(s->lowest_uv, uv);
		s->highest_uv = max(s->highest_uv, uv);
		s->total_uv += uv;
	}
	s->current_ua = m->bench.pack.has_current ? ma * m->gain_permille + m->offset_ua : 0;
	bench_step(&m->bench, seconds * 1000);
}

static void model_init(struct model *m, const struct pack_ocv_table *table, int seed)
{
	int health, percent;

	prandom_seed_state(&m->random, seed);
	bench_init(&m->bench, table);
	health = between(&m->random, 88, 102);
	percent = between(&m->random, 30, 70);
	for (int i = 0; i < CELLS; i++) {
		m->capacity_uas[i] = 360000000LL * (health + between(&m->random, -3, 3));
		m->charge_uas[i] = div_s64(m->capacity_uas[i], 100) *
				   (percent + between(&m->random, -2, 2));
	}
	m->relaxing_uv = 0;
	m->gain_permille = seed & 1 ? 1010 : 990;
	m->offset_ua = seed & 2 ? 10000 : -10000;
}

static const struct use_case {
	const char *name;
	const struct pack_ocv_table *table;
	bool has_current;
	int rested_permille;
} use_cases[] = {
	{ "sloped", &sloped_table, true, 30 },
	{ "sloped, no sensor", &sloped_table, false, 30 },
	/* On the plateau only the margin is promised. */
	{ "flat", &flat_table, true },
	{ "flat, no sensor", &flat_table, false },
};

KUNIT_ARRAY_PARAM_DESC(use, use_cases, name);

/* One spell of rest, charge or discharge; returns its minutes. */
static int run_spell(struct kunit *test, struct model *m, int seed)
{
	const struct use_case *c = test->param_value;
	int ma = between(&m->random, 0, 2) ? between(&m->random, 500, 8000) : 0;
	int minutes = between(&m->random, 5, 120), minute;

	if (between(&m->random, 0, 1))
		ma = -ma;

	model_sample(m, ma, 0);
	for (minute = 0; minute < minutes; minute += STEP_S / 60) {
		struct gauge_level level = bench_level(&m->bench);
		int truth = model_permille(m), error = abs(level.percent * 10 - truth);

		KUNIT_ASSERT_LE_MSG(test, error, level.margin_percent * 10,
				    "seed %d at %lld ms: %d%% for %d permille", seed,
				    m->bench.sample.ms, level.percent, truth);
		if (!ma && minute > 30 && c->rested_permille)
			KUNIT_ASSERT_LE_MSG(test, error, c->rested_permille, "seed %d", seed);
		if ((ma < 0 && truth < 30) || (ma > 0 && truth > 970))
			break;
		model_sample(m, ma, STEP_S);
	}
	return minute;
}

static void the_truth_is_within_the_margin(struct kunit *test)
{
	const struct use_case *c = test->param_value;
	struct model *m = kunit_kzalloc(test, sizeof(*m), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, m);
	for (int seed = 1; seed <= SEEDS; seed++) {
		model_init(m, c->table, seed);
		m->bench.pack.has_current = c->has_current;
		for (int minutes = 0; minutes < DAYS * 24 * 60;)
			minutes += run_spell(test, m, seed);
	}
}

/* Of any size from 0 to @max, so that both small and huge values turn up. */
static s32 any_size(struct rnd_state *random, s32 max)
{
	return between(random, 0, max) >> between(random, 0, fls(max));
}

static void expect_sane(struct kunit *test, struct bench *b)
{
	struct gauge_level level = bench_level(b);
	s32 ua = b->sample.current_ua;
	int seconds = ua < 0 ? cellmon_gauge_seconds_to_empty(&b->gauge, &b->pack, ua) :
			       cellmon_gauge_seconds_to_full(&b->gauge, &b->pack, ua);

	KUNIT_ASSERT_TRUE(test, level.percent >= 0 && level.percent <= 100);
	KUNIT_ASSERT_TRUE(test, level.margin_percent >= 1 && level.margin_percent <= 100);
	KUNIT_ASSERT_TRUE(test, level.now_uah >= 0 && level.now_uah <= level.full_uah);
	KUNIT_ASSERT_LE(test, level.full_uah, b->pack.design_uah / 2 * 3);
	KUNIT_ASSERT_TRUE(test, seconds >= 0 || seconds == -ENODATA);
}

static void nonsense_stays_in_range(struct kunit *test)
{
	struct bench *b = kunit_kzalloc(test, sizeof(*b), GFP_KERNEL);
	char text[GAUGE_STATE_SIZE];
	struct rnd_state random;

	KUNIT_ASSERT_NOT_NULL(test, b);
	prandom_seed_state(&random, 474);
	for (int run = 0; run < NONSENSE_RUNS; run++) {
		bench_init(b, run & 1 ? &flat_table : &sloped_table);
		b->pack.design_uah = run < 2 ? GAUGE_MAX_DESIGN_UAH :
				     1000 + any_size(&random, GAUGE_MAX_DESIGN_UAH / 1000) * 998;
		b->pack.resistance_uohm = any_size(&random, S32_MAX);
		b->pack.has_current = run % 5 != 4;
		b->pack.cells = run % 3 ? 4 : 1;
		cellmon_gauge_init(&b->gauge, &b->pack);

		for (int i = 0; i < 200; i++) {
			int lowest_mv = between(&random, -300, 5000);

			bench_set(b, lowest_mv, between(&random, lowest_mv, 5000),
				  any_size(&random, 2147000) * between(&random, -1, 1));
			b->sample.current_ua *= b->pack.has_current;
			b->sample.coldest_mc = between(&random, -60000, 120000);
			b->sample.hottest_mc = b->sample.coldest_mc;
			b->sample.after_gap = !between(&random, 0, 20);
			b->sample.balancing = !between(&random, 0, 5);
			bench_step(b, any_size(&random, 1000000));
			expect_sane(test, b);
		}
		bench_save(b, text);
		KUNIT_EXPECT_NULL_MSG(test, bench_restore(b, text), "%s", text);
	}
}

static struct kunit_case random_cases[] = {
	KUNIT_CASE_PARAM(the_truth_is_within_the_margin, use_gen_params),
	KUNIT_CASE(nonsense_stays_in_range),
	{ }
};

static struct kunit_suite random_suite = {
	.name = "battery-gauge-random",
	.test_cases = random_cases,
};

kunit_test_suite(random_suite);

MODULE_DESCRIPTION("Property tests of the gauge");
MODULE_LICENSE("GPL");
