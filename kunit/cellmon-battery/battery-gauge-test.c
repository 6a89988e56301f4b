// SPDX-License-Identifier: GPL-2.0-only
/* The gauge's rules, one by one, against figures worked out by hand. */
#include <linux/module.h>

#include "battery-bench.h"

#define EXPECT_PERCENT(test, b, expected) KUNIT_EXPECT_EQ(test, bench_level(b).percent, expected)
#define EXPECT_STATUS(test, b, status) \
	KUNIT_EXPECT_EQ(test, bench_status(b), POWER_SUPPLY_STATUS_##status)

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
	{ "discharging", 3600, 3600, -10000, 50, 5000, 10000 },
	{ "charging", 3750, 3750, 5000, 50, 5000, 10000 },
	{ "below the knee", 3050, 3050, 0, 5, 500, 10000 },
	{ "unbalanced", 3500, 3700, 0, 38, 3000, 8000 },
	{ "the lowest decides empty", 2800, 3500, 0, 0, 0, 7000 },
	{ "the highest decides full", 3900, 4200, 0, 100, 7000, 7000 },
	{ "both at once", 2800, 4200, 0, 0, 0, 0 },
	{ "a reversed cell", -300, 3700, 0, 0, 0, 5000 },
};

KUNIT_ARRAY_PARAM_DESC(start, start_cases, name);

static void starts_from_the_voltage(struct kunit *test)
{
	const struct start_case *c = test->param_value;
	struct bench *b = test->priv;

	bench_hold(b, c->lowest_mv, c->highest_mv, c->ma, 0);
	EXPECT_PERCENT(test, b, c->percent);
	KUNIT_EXPECT_EQ(test, bench_level(b).now_uah, c->now_mah * 1000);
	KUNIT_EXPECT_EQ(test, bench_level(b).full_uah, c->full_mah * 1000);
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
	static const int steps_ms[] = { 1, 499, 14, 9486, 100000, 250000 };
	struct bench *b = test->priv;

	bench_hold(b, 3650, 3650, -5000, 0);
	for (int i = 0; i < ARRAY_SIZE(steps_ms); i++)
		bench_step(b, steps_ms[i]);
	EXPECT_NEAR(test, bench_level(b).now_uah, 4500000, 1);
}

static void counts_a_trickle_at_a_high_rate(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 0);
	bench_hold(b, 3700, 3700, 36, 0);
	for (int i = 0; i < 500; i++)
		bench_step(b, 20);
	EXPECT_NEAR(test, bench_level(b).now_uah, 5000100, 1);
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

static void corrects_after_thirty_minutes_of_rest(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 0);
	KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 5);
	bench_hold(b, 3740, 3740, 0, 20);
	bench_hold(b, 3740, 3740, -101, 0);
	bench_hold(b, 3740, 3740, 0, 29);
	EXPECT_PERCENT(test, b, 50);
	bench_step(b, 60000);
	EXPECT_PERCENT(test, b, 54);
	KUNIT_EXPECT_EQ(test, bench_level(b).margin_percent, 2);
}

static void a_flat_stretch_corrects_nothing(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_init(b, &flat_table);
	bench_hold(b, 3460, 3460, 0, 30);
	bench_hold(b, 3290, 3290, -5000, 60);
	/* The count says 45 percent and the table 56. */
	bench_hold(b, 3303, 3303, 0, 60);
	EXPECT_PERCENT(test, b, 45);

	/* Yet no count can stay on the plateau once the voltage has left it. */
	bench_hold(b, 2890, 2890, 0, 1);
	EXPECT_PERCENT(test, b, 5);
}

static void a_flat_start_is_unsure_until_full(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_init(b, &flat_table);
	bench_hold(b, 3300, 3300, 0, 60);
	KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 20);
	bench_hold(b, 3350, 3350, 5000, 40);
	bench_hold(b, 3590, 3600, 400, 2);
	EXPECT_PERCENT(test, b, 100);
	KUNIT_EXPECT_LE(test, bench_level(b).margin_percent, 4);
	EXPECT_NEAR(test, bench_level(b).full_uah, 10000000, 300000);
}

static void full_needs_the_current_to_taper(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 4000, 4000, 2000, 0);
	bench_hold(b, 4150, 4200, 2000, 5);
	EXPECT_STATUS(test, b, CHARGING);
	bench_hold(b, 4100, 4150, 400, 5);
	EXPECT_STATUS(test, b, CHARGING);
	bench_hold(b, 4150, 4200, 500, 1);
	EXPECT_STATUS(test, b, FULL);
	EXPECT_PERCENT(test, b, 100);
	bench_hold(b, 4120, 4170, 0, 60);
	EXPECT_STATUS(test, b, FULL);
	bench_hold(b, 4120, 4170, -200, 0);
	EXPECT_STATUS(test, b, DISCHARGING);
	bench_hold(b, 4120, 4170, 0, 0);
	EXPECT_STATUS(test, b, NOT_CHARGING);
}

static void full_ends_with_self_discharge(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 4200, 4200, 0, 30);
	EXPECT_STATUS(test, b, FULL);
	bench_hold(b, 4140, 4140, 0, 1);
	EXPECT_STATUS(test, b, NOT_CHARGING);
}

static void empty_needs_a_light_load(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3400, 3400, 0, 0);
	bench_hold(b, 2790, 2900, -30000, 0);
	EXPECT_PERCENT(test, b, 20);
	bench_hold(b, 2790, 2900, -1000, 1);
	EXPECT_PERCENT(test, b, 0);
}

static const struct learn_case {
	const char *name;
	int end_mv, ma, minutes;
	bool gap, balancing;
	int full_mah;
} learn_cases[] = {
	{ "60 points from 4.8 Ah", 3500, -4800, 60, .full_mah = 8000 },
	{ "too short a span", 3800, -2400, 60, .full_mah = 10000 },
	{ "implausible", 3500, -1000, 60, .full_mah = 10000 },
	{ "slow enough for the offset to matter", 3500, -200, 1440, .full_mah = 10000 },
	{ "across lost readings", 3500, -4800, 60, .gap = true, .full_mah = 10000 },
	{ "hours of balancing", 3500, -1200, 240, .balancing = true, .full_mah = 10000 },
};

KUNIT_ARRAY_PARAM_DESC(learn, learn_cases, name);

static void learns_between_rests(struct kunit *test)
{
	const struct learn_case *c = test->param_value;
	struct bench *b = test->priv;

	bench_hold(b, 4100, 4100, 0, 30);
	b->sample.balancing = c->balancing;
	bench_hold(b, 3600, 3600, c->ma, c->minutes);
	b->sample.balancing = false;
	b->sample.after_gap = c->gap;
	bench_step(b, c->gap ? 11000 : 0);
	bench_hold(b, c->end_mv, c->end_mv, 0, 30);
	EXPECT_NEAR(test, bench_level(b).full_uah, c->full_mah * 1000, 100);
}

static void learns_from_full_to_empty_and_back(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_init(b, &flat_table);
	bench_hold(b, 3600, 3600, 400, 1);
	bench_hold(b, 3290, 3290, -2000, 270);
	bench_hold(b, 2480, 2480, -2000, 0);
	EXPECT_NEAR(test, bench_level(b).full_uah, 9000000, 100);

	bench_hold(b, 3320, 3320, 2000, 234);
	bench_hold(b, 3600, 3600, 400, 30);
	bench_hold(b, 3550, 3550, 0, 0);
	/* 9 Ah, then 8 Ah: later measurements are averaged in. */
	EXPECT_NEAR(test, bench_level(b).full_uah, 8500000, 100);
}

/* The other cell is on the plateau at both ends, so its voltage says nothing. */
static void learns_an_unbalanced_flat_battery(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_init(b, &flat_table);
	bench_hold(b, 3310, 3600, 400, 1);
	bench_hold(b, 3280, 3290, -2000, 210);
	bench_hold(b, 2480, 3270, -2000, 0);
	EXPECT_PERCENT(test, b, 0);
	EXPECT_NEAR(test, bench_level(b).full_uah, 7000000, 100);
	bench_hold(b, 3320, 3330, 2000, 105);
	EXPECT_PERCENT(test, b, 50);
}

static void a_weak_cell_is_the_batterys_capacity(struct kunit *test)
{
	struct bench *b = test->priv;

	/* 4.8 Ah takes 60 points from a cell of 8 Ah and 48 from one of 10 Ah. */
	bench_hold(b, 4200, 4200, 0, 30);
	bench_hold(b, 3600, 3700, -4800, 60);
	bench_hold(b, 3600, 3720, 0, 30);
	EXPECT_PERCENT(test, b, 40);
	EXPECT_NEAR(test, bench_level(b).full_uah, 8000000, 100);
}

/* Cells of 8 and 10 Ah that are level at 50 percent, and so trade places there. */
static void a_small_cell_decides_both_ends(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 30);
	bench_hold(b, 3900, 3900, 4000, 60);
	bench_hold(b, 4100, 4200, 0, 30);
	EXPECT_NEAR(test, bench_level(b).now_uah, 8000000, 100);

	bench_hold(b, 3900, 3900, -4000, 36);
	bench_hold(b, 3860, 3900, 0, 30);
	EXPECT_PERCENT(test, b, 70);
	EXPECT_NEAR(test, bench_level(b).full_uah, 8000000, 100);
}

/* These may be cells of 9.5 and 10.5 Ah, which would leave 2.85 Ah of 8.1, or 35 percent. */
static void the_margin_allows_for_unequal_cells(struct kunit *test)
{
	struct bench *b = test->priv;

	b->pack.ocv_tolerance_uv = 0;
	bench_hold(b, 3500, 3700, 0, 30);
	EXPECT_PERCENT(test, b, 38);
	KUNIT_EXPECT_EQ(test, bench_level(b).margin_percent, 3);
}

/* Neither 30 nor 75 percent is far enough from the 50 at which it started. */
static void learns_after_a_start_in_the_middle(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3700, 3700, 0, 30);
	bench_hold(b, 3600, 3600, -1600, 60);
	bench_hold(b, 3500, 3500, 0, 30);
	bench_hold(b, 3800, 3800, 3600, 60);
	bench_hold(b, 3950, 3950, 0, 30);
	EXPECT_NEAR(test, bench_level(b).full_uah, 8000000, 100);
}

static void bridges_only_a_short_gap(struct kunit *test)
{
	struct bench *b = test->priv;

	bench_hold(b, 3664, 3664, -3600, 0);
	b->sample.after_gap = true;
	bench_step(b, 10000);
	EXPECT_NEAR(test, bench_level(b).now_uah, 4990000, 1);
	b->sample.after_gap = true;
	bench_step(b, 60000);
	EXPECT_NEAR(test, bench_level(b).now_uah, 4990000, 1);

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
	/* 10 mV strands 0.2 points at the bottom, and 250 mV strands 5. */
	KUNIT_EXPECT_EQ(test, cellmon_gauge_seconds_to_empty(g, &b->pack, -1000000), 17928);
	KUNIT_EXPECT_EQ(test, cellmon_gauge_seconds_to_empty(g, &b->pack, -25000000), 648);
	/* 4.5 Ah at 5 A, then 0.5 Ah x ln(10) / 4.5 A */
	EXPECT_NEAR(test, cellmon_gauge_seconds_to_full(g, &b->pack, 5000000), 3240 + 921, 10);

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
	/* A cell at 60 percent, under 1 C. */
	bench_hold(b, 3700, 3700, 0, 29);
	EXPECT_PERCENT(test, b, 50);
	EXPECT_STATUS(test, b, UNKNOWN);
	KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 10);

	bench_hold(b, 3800, 3800, 0, 30);
	EXPECT_PERCENT(test, b, 60);
	KUNIT_EXPECT_EQ(test, bench_level(b).margin_percent, 2);

	bench_hold(b, 4190, 4190, 0, 29);
	EXPECT_STATUS(test, b, UNKNOWN);
	bench_step(b, 60000);
	EXPECT_STATUS(test, b, FULL);
}

/* As version 1 wrote it. Users have such lines on disk: never change this one. */
#define V1_CELLS "lowest_uah=8000000 highest_uah=9000000 lowest_ppm=400000 highest_ppm=450000"
static const char state_v1[] =
	"version=1 " V1_CELLS " measured=3 discharged_uah=1234567890 cells=4 design_uah=10000000";

static void state_version_1_loads(struct kunit *test)
{
	struct bench *b = test->priv;
	char text[GAUGE_STATE_SIZE];

	/* Before the first sample, and after it. */
	for (int started = 0; started < 2; started++) {
		bench_init(b, &flat_table);
		if (started)
			bench_hold(b, 3310, 3310, 0, 0);
		KUNIT_ASSERT_NULL(test, cellmon_gauge_restore(&b->gauge, &b->pack, state_v1));
		bench_hold(b, 3310, 3310, 0, 0);

		KUNIT_EXPECT_EQ(test, bench_level(b).now_uah, 3200000);
		KUNIT_EXPECT_EQ(test, bench_level(b).full_uah, 8000000);
		KUNIT_EXPECT_GE(test, bench_level(b).margin_percent, 40);
		KUNIT_EXPECT_EQ(test, cellmon_gauge_cycles(&b->gauge, &b->pack), 123);
		cellmon_gauge_save(&b->gauge, &b->pack, text);
		KUNIT_EXPECT_STREQ(test, text, state_v1);
	}
}

static void state_yields_to_the_voltage(struct kunit *test)
{
	struct bench *b = test->priv;
	char text[GAUGE_STATE_SIZE];

	cellmon_gauge_save(&b->gauge, &b->pack, text);
	KUNIT_EXPECT_NOT_NULL(test, strstr(text, " lowest_ppm=-1 highest_ppm=-1 measured=0 "));
	KUNIT_EXPECT_NULL(test, cellmon_gauge_restore(&b->gauge, &b->pack, text));

	for (int i = 0; i < 2; i++) {
		KUNIT_EXPECT_NULL(test, cellmon_gauge_restore(&b->gauge, &b->pack, state_v1));
		bench_hold(b, 4100, 4100, 0, 0);
		KUNIT_EXPECT_EQ(test, bench_level(b).now_uah, 7200000);
	}
}

static void expect_refused(struct kunit *test, const char *text, const char *reason)
{
	struct bench *b = test->priv;
	struct gauge before;
	const char *problem;

	memcpy(&before, &b->gauge, sizeof(before));
	problem = cellmon_gauge_restore(&b->gauge, &b->pack, text);
	KUNIT_EXPECT_TRUE_MSG(test, problem && strstr(problem, reason), "%s: %s", text, problem);
	KUNIT_EXPECT_MEMEQ(test, &before, &b->gauge, sizeof(before));
}

static void bad_state_is_refused_whole(struct kunit *test)
{
	static const struct { const char *from, *to, *reason; } edits[] = {
		{ "version=1", "version=2", "version" },
		{ "version=1", "hello", "malformed" },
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
	char text[2 * GAUGE_STATE_SIZE];

	bench_hold(test->priv, 3600, 3650, 0, 0);
	for (int i = 0; i < ARRAY_SIZE(edits); i++) {
		const char *at = strstr(state_v1, edits[i].from);

		snprintf(text, sizeof(text), "%.*s%s%s", (int)(at - state_v1), state_v1,
			 edits[i].to, at + strlen(edits[i].from));
		expect_refused(test, text, edits[i].reason);
	}
	for (size_t size = 1; size < sizeof(state_v1); size++) {
		strscpy(text, state_v1, size);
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
	KUNIT_CASE(corrects_after_thirty_minutes_of_rest),
	KUNIT_CASE(a_flat_stretch_corrects_nothing),
	KUNIT_CASE(a_flat_start_is_unsure_until_full),
	KUNIT_CASE(full_needs_the_current_to_taper),
	KUNIT_CASE(full_ends_with_self_discharge),
	KUNIT_CASE(empty_needs_a_light_load),
	KUNIT_CASE_PARAM(learns_between_rests, learn_gen_params),
	KUNIT_CASE(learns_from_full_to_empty_and_back),
	KUNIT_CASE(learns_an_unbalanced_flat_battery),
	KUNIT_CASE(a_weak_cell_is_the_batterys_capacity),
	KUNIT_CASE(a_small_cell_decides_both_ends),
	KUNIT_CASE(the_margin_allows_for_unequal_cells),
	KUNIT_CASE(learns_after_a_start_in_the_middle),
	KUNIT_CASE(bridges_only_a_short_gap),
	KUNIT_CASE(times_allow_for_the_load),
	KUNIT_CASE(a_cycle_is_the_design_capacity_drawn),
	KUNIT_CASE(without_a_sensor_the_margin_covers_a_load),
	KUNIT_CASE(state_version_1_loads),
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
