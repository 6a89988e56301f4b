// SPDX-License-Identifier: GPL-2.0-only
/* The gauge's rules, one by one, against figures worked out by hand. */
#include <linux/module.h>

#include "battery-bench.h"

#define EXPECT_PERCENT(test, b, expected) KUNIT_EXPECT_EQ(test, bench_level(b).percent, expected)

static int gauge_test_init(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct bench), GFP_KERNEL);
	if (!test->priv)
		return -ENOMEM;
	bench_init(test->priv, &sloped_table);
	return 0;
}

static const struct start_case {
	const char *name;
	int lowest_mv, highest_mv, ma;
	int percent, now_mah, full_mah;
} start_cases[] = {
	{ "no load", 3700, 3700, 0, 50, 5000, 10000 },
	{ "discharging", 3505, 3505, -10000, 50, 5000, 10000 },
	{ "charging", 3797, 3797, 5000, 50, 5000, 10000 },
	{ "below the knee", 3050, 3050, 0, 5, 500, 10000 },
	{ "unbalanced", 3500, 3700, 0, 38, 3000, 8000 },
	{ "the lowest decides empty", 2800, 3500, 0, 0, 0, 7000 },
	{ "the highest decides full", 3900, 4220, 0, 100, 7000, 7000 },
	{ "both at once", 2700, 4220, 0, 0, 0, 0 },
	{ "a reversed cell", -300, 3700, 0, 0, 0, 5000 },
};

KUNIT_ARRAY_PARAM_DESC(start, start_cases, name);

static void starts_from_the_voltage(struct kunit *test)
{
	const struct start_case *c = test->param_value;
	struct bench *b = test->priv;

	bench_hold(b, c->lowest_mv, c->highest_mv, c->ma, 0);
	/* A load that has been on for long takes 195 mV at 1 C, but this one may be new. */
	EXPECT_NEAR(test, bench_level(b).percent, c->percent, c->ma ? 5 : 0);
	EXPECT_NEAR(test, bench_level(b).now_uah, c->now_mah * 1000, c->ma ? 500000 : 10000);
	EXPECT_NEAR(test, bench_level(b).full_uah, c->full_mah * 1000, 10000);
}

static void tables_follow_the_temperature(struct kunit *test)
{
	static const struct pack_point cold[] = { POINT(3000, 0), POINT(4000, 100) };
	static const struct pack_point percent[] = { { 5000, 300 }, { 25000, 100 } };
	const struct pack_ocv_table tables[] = {
		{ 5000, { cold, ARRAY_SIZE(cold) } }, sloped_table
	};
	struct pack *pack = &((struct bench *)test->priv)->pack;

	pack->ocv = tables;
	pack->ocv_count = ARRAY_SIZE(tables);
	pack->resistance_percent = (struct pack_curve) { percent, ARRAY_SIZE(percent) };

	KUNIT_EXPECT_EQ(test, cellmon_pack_soc_at(pack, 3700000, -20000), 70 * SOC_PERCENT);
	KUNIT_EXPECT_EQ(test, cellmon_pack_soc_at(pack, 3700000, 10000), 65 * SOC_PERCENT);
	KUNIT_EXPECT_EQ(test, cellmon_pack_soc_at(pack, 3700000, 40000), 50 * SOC_PERCENT);
	KUNIT_EXPECT_EQ(test, cellmon_pack_ocv_at(pack, 50 * SOC_PERCENT), 3700000);
	KUNIT_EXPECT_EQ(test, cellmon_pack_drop_uv(pack, -1000000, 15000), -20000);
	KUNIT_EXPECT_EQ(test, cellmon_pack_voltage_at(pack, 50 * SOC_PERCENT, 15000), 3600000);

	/* The geometric mean of 1 and 3; then 3 x exp(3000 K x (1/253 K - 1/278 K)). */
	EXPECT_NEAR(test, cellmon_pack_resistance_ppm(pack, 15000), 1732000, 30000);
	EXPECT_NEAR(test, cellmon_pack_resistance_ppm(pack, -20000), 8710000, 300000);
	pack->resistance_percent.count = 0;
	KUNIT_EXPECT_EQ(test, cellmon_pack_resistance_ppm(pack, 25000), 1000000);
	EXPECT_NEAR(test, cellmon_pack_resistance_ppm(pack, -10000), 3820000, 100000);
}

static void energy_is_the_area_under_the_curve(struct kunit *test)
{
	struct bench *b = test->priv;

	/* 4 x (1 Ah x 3.05 V + 9 Ah x 3.75 V), and 4 x (1 Ah x 3.05 V + 4 Ah x 3.5 V) */
	EXPECT_NEAR(test, cellmon_pack_energy_uwh(&b->pack, 10000000, SOC_FULL), 147200000, 1000);
	EXPECT_NEAR(test, cellmon_pack_energy_uwh(&b->pack, 5000000, SOC_FULL / 2), 68200000, 1000);
}

static void a_narrower_window_is_the_whole_battery(struct kunit *test)
{
	struct bench *b = test->priv;

	b->pack.empty_uv = 3400000;
	b->pack.full_uv = 4000000;
	bench_hold(b, 3550, 3550, 0, 0);
	EXPECT_PERCENT(test, b, 25);
	KUNIT_EXPECT_EQ(test, bench_level(b).full_uah, 6000000);
}

static void counts_on_real_timestamps(struct kunit *test)
{
	static const int steps_ms[] = { 1, 499, 14, 6686 };
	struct bench *b = test->priv;
	s32 before;

	bench_hold(b, 3650, 3650, -5000, 0);
	before = bench_level(b).now_uah;
	for (int i = 0; i < ARRAY_SIZE(steps_ms); i++)
		bench_step(b, steps_ms[i]);
	EXPECT_NEAR(test, before - bench_level(b).now_uah, 10000, 1);
}

static void counts_a_trickle_at_a_high_rate(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 0);
	bench_hold(b, 3700, 3700, 36, 0);
	for (int i = 0; i < 9000; i++)
		bench_step(b, 1);
	EXPECT_NEAR(test, bench_level(b).now_uah, 5000090, 1);
}

/* 1 - (124/128)^n of a step, after n seconds. */
static void averages_as_equation_10_1(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 0);
	bench_set(b, 3700, 3700, -1000);
	bench_step(b, 1000);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_average_ua(&b->gauge), -31250);
	for (int i = 1; i < 60; i++)
		bench_step(b, 1000);
	EXPECT_NEAR(test, cellmon_gauge_average_ua(&b->gauge), -851166, 2);
}

static void full_needs_the_current_to_taper(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 4160, 4200, 2000, 3);
	EXPECT_STATUS(test, b, CHARGING);
	bench_hold(b, 4135, 4175, 400, 1);
	EXPECT_STATUS(test, b, CHARGING);
	bench_hold(b, 4160, 4200, 500, 0);
	EXPECT_STATUS(test, b, CHARGING);
	bench_step(b, 20000);
	EXPECT_STATUS(test, b, FULL);
	EXPECT_PERCENT(test, b, 100);
	bench_hold(b, 4139, 4179, 0, 60);
	EXPECT_STATUS(test, b, FULL);
	EXPECT_LEVEL(test, b, FULL);
	EXPECT_PERCENT(test, b, 100);
	bench_hold(b, 4139, 4179, -200, 0);
	EXPECT_STATUS(test, b, DISCHARGING);
	bench_hold(b, 4139, 4179, 0, 0);
	EXPECT_STATUS(test, b, NOT_CHARGING);
}

static void full_ends_with_self_discharge(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 4200, 4200, 0, 30);
	EXPECT_STATUS(test, b, FULL);
	for (int mv = 4195; mv >= 4140; mv -= 5)
		bench_hold(b, mv, mv, 0, 60);
	EXPECT_STATUS(test, b, NOT_CHARGING);
	EXPECT_NEAR(test, bench_level(b).percent, 94, 1);
}

/* These may be cells of 9.5 and 10.5 Ah, which would leave 2.85 Ah of 8.1, or 35 percent. */
static void the_margin_allows_for_unequal_cells(struct kunit *test)
{
	struct bench *b = test->priv;
	int margin_when_level;

	bench_hold(b, 3600, 3600, 0, 120);
	margin_when_level = bench_level(b).margin_percent;
	bench_init(b, &sloped_table);
	bench_hold(b, 3500, 3700, 0, 120);
	EXPECT_NEAR(test, bench_level(b).soc, 375 * (SOC_PERCENT / 10), SOC_PERCENT / 10);
	KUNIT_EXPECT_GT(test, bench_level(b).margin_percent, margin_when_level);
}

static void bridges_only_a_short_gap(struct kunit *test)
{
	struct bench *b = test->priv;
	s32 before;

	bench_hold(b, 3650, 3650, -3600, 0);
	before = bench_level(b).now_uah;
	b->sample.after_gap = true;
	bench_step(b, 9000);
	EXPECT_NEAR(test, before - bench_level(b).now_uah, 9000, 1);

	bench_set(b, 4000, 4000, 0);
	b->sample.after_gap = true;
	bench_step(b, 7 * 86400000LL);
	EXPECT_PERCENT(test, b, 80);
	KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 5);
}

static void times_allow_for_the_load(struct kunit *test)
{
	struct bench *b = test->priv;
	struct gauge *g = &b->gauge;

	bench_hold(b, 3700, 3700, 0, 0);
	/* At 1 C, the surface leads by 4.5 points, and a drop of 150 mV strands 3 more. */
	EXPECT_NEAR(test, cellmon_gauge_seconds_to_empty(g, &b->pack, -1000000), 17730, 1);
	EXPECT_NEAR(test, cellmon_gauge_seconds_to_empty(g, &b->pack, -10000000), 1530, 1);
	/* 4.025 Ah at 5 A, then 0.975 Ah x ln(10) / 4.5 A */
	EXPECT_NEAR(test, cellmon_gauge_seconds_to_full(g, &b->pack, 5000000), 2898 + 1796, 20);

	KUNIT_EXPECT_EQ(test, cellmon_gauge_seconds_to_empty(g, &b->pack, -100000), -ENODATA);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_seconds_to_empty(g, &b->pack, 1000000), -ENODATA);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_seconds_to_full(g, &b->pack, 100000), -ENODATA);
}

static void a_cycle_is_the_design_capacity_drawn(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, -10000, 30);
	bench_hold(b, 3700, 3700, 10000, 30);
	bench_hold(b, 3700, 3700, -10000, 29);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_cycles(&b->gauge, &b->pack), 0);
	bench_step(b, 60000);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_cycles(&b->gauge, &b->pack), 1);
}

static void without_a_sensor_the_margin_covers_a_load(struct kunit *test)
{
	struct bench *b = test->priv;

	b->pack.has_current = false;
	/* A cell at 65 percent, under 1 C. */
	bench_hold(b, 3700, 3700, 0, 0);
	EXPECT_PERCENT(test, b, 50);
	EXPECT_STATUS(test, b, UNKNOWN);
	KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 15);

	bench_hold(b, 3850, 3850, 0, 120);
	EXPECT_NEAR(test, bench_level(b).percent, 65, 1);
	KUNIT_EXPECT_LE(test, bench_level(b).margin_percent, 4);

	bench_hold(b, 4200, 4200, 0, 29);
	EXPECT_STATUS(test, b, UNKNOWN);
	bench_hold(b, 4200, 4200, 0, 60);
	EXPECT_STATUS(test, b, FULL);
}

/* As version 1 wrote it. Users have such lines on disk: never change this one. */
#define V1_CELLS "lowest_uah=8000000 highest_uah=9000000 lowest_ppm=400000 highest_ppm=450000"
static const char state_v1[] =
	"version=1 " V1_CELLS " measured=3 discharged_uah=1234567890 cells=4 design_uah=10000000";
#define V2_FIELDS "error_ppm=10000 current_ua=0 saved_at=1700000000 resistance_percent=130"
static const char state_v2[] =
	"version=2 " V1_CELLS " measured=3 discharged_uah=1234567890 " V2_FIELDS
	" cells=4 design_uah=10000000";

static void expect_state_loads(struct kunit *test, const char *state, const char *ending)
{
	struct bench *b = test->priv;
	char text[GAUGE_STATE_SIZE];

	/* Before the first sample, and after it. */
	for (int started = 0; started < 2; started++) {
		bench_init(b, &flat_table);
		b->sample.ms = 1700000060000LL;
		if (started)
			bench_hold(b, 3296, 3296, 0, 0);
		snprintf(text, sizeof(text), "%s%s", state, ending);
		KUNIT_ASSERT_NULL(test, bench_restore(b, text));
		bench_hold(b, 3296, 3296, 0, 0);

		EXPECT_NEAR(test, bench_level(b).now_uah, 3200000, 1000);
		KUNIT_EXPECT_EQ(test, bench_level(b).full_uah, 8000000);
		KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 40);
		KUNIT_EXPECT_EQ(test, cellmon_gauge_cycles(&b->gauge, &b->pack), 123);
		bench_save(b, text);
		KUNIT_EXPECT_NOT_NULL_MSG(test, strstr(text, "version=2 " V1_CELLS
					  " measured=3 discharged_uah=1234567890 "), "%s", text);
		KUNIT_EXPECT_NOT_NULL(test, strstr(text, state == state_v1 ? "_percent=100 " :
									     "_percent=130 "));
	}
}

static void every_version_of_the_state_loads(struct kunit *test)
{
	static const char * const endings[] = { "", "\n", "\r", "\r\n", "\n\n", "\r\n\r\n" };

	for (int i = 0; i < ARRAY_SIZE(endings); i++) {
		expect_state_loads(test, state_v1, endings[i]);
		expect_state_loads(test, state_v2, endings[i]);
	}
}

static void state_yields_to_the_voltage(struct kunit *test)
{
	struct bench *b = test->priv;
	char text[GAUGE_STATE_SIZE];

	bench_save(b, text);
	KUNIT_EXPECT_NOT_NULL(test, strstr(text, " lowest_ppm=-1 highest_ppm=-1 measured=0 "));
	KUNIT_EXPECT_NULL(test, bench_restore(b, text));

	for (int i = 0; i < 2; i++) {
		KUNIT_EXPECT_NULL(test, bench_restore(b, state_v1));
		bench_hold(b, 4100, 4100, 0, 0);
		EXPECT_NEAR(test, bench_level(b).now_uah, 7200000, 1);
	}
}

static void expect_refused(struct kunit *test, const char *text, const char *reason)
{
	struct bench *b = test->priv;
	struct gauge *before = kunit_kmalloc(test, sizeof(*before), GFP_KERNEL);
	const char *problem;

	KUNIT_ASSERT_NOT_NULL(test, before);
	memcpy(before, &b->gauge, sizeof(*before));
	problem = bench_restore(b, text);
	KUNIT_EXPECT_TRUE_MSG(test, problem && strstr(problem, reason), "%s: %s", text, problem);
	KUNIT_EXPECT_MEMEQ(test, before, &b->gauge, sizeof(*before));
	kunit_kfree(test, before);
}

static void bad_state_is_refused_whole(struct kunit *test)
{
	static const struct { const char *from, *to, *reason; } edits[] = {
		{ "version=2", "version=3", "version" },
		{ "version=2", "version=1", "malformed" },
		{ "version=2", "hello", "malformed" },
		{ "error_ppm=10000", "error_ppm=-1", "error_ppm" },
		{ "=1700000000", "=-1", "saved_at" },
		{ "=130", "=9", "resistance" },
		{ "=130", "=801", "resistance" },
		{ "=8000000", "=1999999", "capacity" },
		{ "=9000000", "=15000001", "capacity" },
		{ "=9000000", "=-9000000", "capacity" },
		{ "=8000000", "=4302967296", "malformed" },
		{ "=400000", "=-2", "state of charge" },
		{ "=450000", "=1000001", "state of charge" },
		{ "measured=3", "measured=4", "measured" },
		{ "=1234567890", "=18446744073709551615", "discharged" },
		{ "=1234567890", "=-1", "malformed" },
		{ "cells=4", "cells=5", "this battery" },
		{ "=10000000", "=10000001", "this battery" },
		{ "=10000000", "=10000000 more=1", "malformed" },
	};
	char text[GAUGE_STATE_SIZE];

	bench_hold(test->priv, 3600, 3650, 0, 0);
	for (int i = 0; i < ARRAY_SIZE(edits); i++) {
		const char *at = strstr(state_v2, edits[i].from);

		snprintf(text, sizeof(text), "%.*s%s%s", (int)(at - state_v2), state_v2,
			 edits[i].to, at + strlen(edits[i].from));
		expect_refused(test, text, edits[i].reason);
	}
	for (size_t size = 1; size < sizeof(state_v2); size++) {
		strscpy(text, state_v2, size);
		expect_refused(test, text, "");
		strscpy(text, state_v1, min(size, sizeof(state_v1) - 1));
		expect_refused(test, text, "");
	}
}

static struct kunit_case gauge_cases[] = {
	KUNIT_CASE_PARAM(starts_from_the_voltage, start_gen_params),
	KUNIT_CASE(tables_follow_the_temperature),
	KUNIT_CASE(energy_is_the_area_under_the_curve),
	KUNIT_CASE(a_narrower_window_is_the_whole_battery),
	KUNIT_CASE(counts_on_real_timestamps),
	KUNIT_CASE(counts_a_trickle_at_a_high_rate),
	KUNIT_CASE(averages_as_equation_10_1),
	KUNIT_CASE(full_needs_the_current_to_taper),
	KUNIT_CASE(full_ends_with_self_discharge),
	KUNIT_CASE(the_margin_allows_for_unequal_cells),
	KUNIT_CASE(bridges_only_a_short_gap),
	KUNIT_CASE(times_allow_for_the_load),
	KUNIT_CASE(a_cycle_is_the_design_capacity_drawn),
	KUNIT_CASE(without_a_sensor_the_margin_covers_a_load),
	KUNIT_CASE(every_version_of_the_state_loads),
	KUNIT_CASE(state_yields_to_the_voltage),
	KUNIT_CASE(bad_state_is_refused_whole),
	{ }
};

static struct kunit_suite gauge_suite = {
	.name = "battery-gauge",
	.init = gauge_test_init,
	.test_cases = gauge_cases,
};

kunit_test_suite(gauge_suite);

MODULE_DESCRIPTION("Tests of the gauge's rules");
MODULE_LICENSE("GPL");
