// SPDX-License-Identifier: GPL-2.0-only
/*
 * The gauge on cells with hysteresis, two time constants and resistance that rises
 * in the cold. At every sample, world_check() holds the truth to the margin.
 */
#include <linux/module.h>

#include "battery-cells.h"

#define EXPECT_ERROR_WITHIN(w, points)	KUNIT_EXPECT_LE(test, world_error(w), (points) * 10)
#define EXPECT_WORST_WITHIN(w, points)	KUNIT_EXPECT_LE(test, (w)->worst, (points) * 10)
#define EXPECT_FULL_WITHIN(w, percent) \
	KUNIT_EXPECT_LE(test, full_error_permille(w), (percent) * 10)

static int full_error_permille(const struct world *w)
{
	s32 error_uah = abs(bench_level(&w->bench).full_uah - world_full_uah(w));

	return error_uah / (world_full_uah(w) / 1000);
}

static const struct kind {
	const char *name;
	const struct sim_chemistry *chemistry;
} kinds[] = {
	{ "NMC", &sim_nmc },
	{ "LiFePO4", &sim_lfp },
};

KUNIT_ARRAY_PARAM_DESC(kind, kinds, name);

static const struct sim_chemistry *chemistry_of(struct kunit *test)
{
	return ((const struct kind *)test->param_value)->chemistry;
}

/* From full and at rest, so that the gauge knows where it is. */
static struct world *discharged_to(struct kunit *test, const struct sim_chemistry *chemistry,
				   int percent, int celsius)
{
	struct world *w = world_create(test, chemistry, 100, celsius);

	w->period_ms = 30000;
	world_hold(w, 0, 600);
	world_hold_to(w, -50, percent);
	w->period_ms = 2000;
	return w;
}

static void a_pulse_in_the_cold_is_not_empty(struct kunit *test)
{
	struct world *w = discharged_to(test, &sim_nmc, 48, -10);

	world_hold(w, -10, 120);
	w->period_ms = 500;
	world_hold(w, -300, 2);
	KUNIT_EXPECT_LT(test, w->bench.sample.lowest_uv, w->bench.pack.empty_uv);
	world_hold(w, -10, 60);
	EXPECT_WORST_WITHIN(w, 3);
	EXPECT_FULL_WITHIN(w, 5);
}

/* One cell reads @mv, whatever it is at. Returns how far the capacity has then moved. */
static int misread(struct world *w, int mv, int ms)
{
	int before = bench_level(&w->bench).percent;

	for (; ms > 0; ms -= w->period_ms) {
		struct pack_sample *s;

		world_flow(w, 0, w->period_ms);
		s = world_measure(w);
		s->lowest_uv = min(s->lowest_uv, mv * 1000);
		s->highest_uv = max(s->highest_uv, mv * 1000);
		bench_step(&w->bench, 0);
	}
	return abs(bench_level(&w->bench).percent - before);
}

static void a_blip_is_neither_empty_nor_full(struct kunit *test)
{
	static const int periods_ms[] = { 200, 10000, 100000 };
	struct world *w = discharged_to(test, chemistry_of(test), 48, 25);

	world_hold(w, 0, 300);
	for (int i = 0; i < 2 * ARRAY_SIZE(periods_ms); i++) {
		int mv = i & 1 ? 4300 : w->bench.pack.empty_uv / 1000 - 100;

		w->period_ms = periods_ms[i / 2];
		KUNIT_EXPECT_LE(test, misread(w, mv, 600), 1);
		EXPECT_LEVEL(test, &w->bench, NORMAL);
		EXPECT_STATUS(test, &w->bench, NOT_CHARGING);
		world_hold(w, 0, 30);
		world_hold(w, 0, 30);
	}
	EXPECT_WORST_WITHIN(w, 2);
	EXPECT_FULL_WITHIN(w, 3);
}

static void a_wrong_voltage_that_lasted_is_undone(struct kunit *test)
{
	struct world *w = discharged_to(test, chemistry_of(test), 48, 25);

	w->period_ms = 10000;
	world_hold(w, 0, 300);
	for (int mv = 2400; mv <= 4300; mv += 1900) {
		KUNIT_EXPECT_GE(test, misread(w, mv, 600000), 45);
		/* The way back has to last too. */
		for (int i = 0; i < 9; i++) {
			world_flow(w, 0, w->period_ms);
			world_measure(w);
			bench_step(&w->bench, 0);
		}
		world_hold(w, 0, 600);
		EXPECT_ERROR_WITHIN(w, 2);
		EXPECT_FULL_WITHIN(w, 3);
		EXPECT_LEVEL(test, &w->bench, NORMAL);
		EXPECT_STATUS(test, &w->bench, NOT_CHARGING);
	}
}

static void a_bad_first_sample_is_forgotten(struct kunit *test)
{
	struct world *w = world_create(test, &sim_nmc, 48, 25);

	misread(w, 2900, 1);
	misread(w, 3700, 12000);
	world_hold(w, 0, 10);
	EXPECT_ERROR_WITHIN(w, 2);
}

static void a_start_under_load_is_corrected(struct kunit *test)
{
	struct world *w = world_create(test, chemistry_of(test), 100, 15);

	/* The first sample falls in a pause, and looks like rest. */
	world_flow(w, -ONE_C_UA / 4 * 3, 1920000);
	world_step(w, 0);
	KUNIT_EXPECT_GE(test, world_error(w), 120);
	world_drive_to(w, 15);
	EXPECT_ERROR_WITHIN(w, 5);
}

static void reboot_with(struct world *w, const char *state, bool has_clock)
{
	world_boot(w);
	world_measure(w);
	bench_step(&w->bench, 0);
	if (!has_clock)
		KUNIT_EXPECT_NULL(w->test, cellmon_gauge_restore(&w->bench.gauge, &w->bench.pack, 9,
								 state));
	else
		KUNIT_EXPECT_NULL(w->test, bench_restore(&w->bench, state));
	w->worst = 0;
}

static void a_fresh_state_is_kept_under_load(struct kunit *test)
{
	struct world *w = discharged_to(test, chemistry_of(test), 61, 0);
	char state[GAUGE_STATE_SIZE];

	bench_save(&w->bench, state);
	world_flow(w, -ONE_C_UA / 2, 60000);
	world_flow(w, -2 * ONE_C_UA, 5000);
	reboot_with(w, state, true);
	world_drive_to(w, 50);
	EXPECT_WORST_WITHIN(w, 3);
}

static void a_state_from_rest_is_kept_without_a_clock(struct kunit *test)
{
	struct world *w = discharged_to(test, &sim_lfp, 60, 25);
	char state[GAUGE_STATE_SIZE];

	w->period_ms = 30000;
	world_hold(w, 0, 1800);
	bench_save(&w->bench, state);
	world_flow(w, 0, 86400000);
	reboot_with(w, state, false);
	world_hold(w, 0, 3600);
	EXPECT_WORST_WITHIN(w, 2);
}

/* Under load in the cold, the voltage alone cannot rule it out. */
static void a_stale_state_is_not_believed(struct kunit *test)
{
	for (int has_clock = 0; has_clock < 2; has_clock++) {
		struct world *w = discharged_to(test, chemistry_of(test), 70, 0);
		char state[GAUGE_STATE_SIZE];
		int without;

		bench_save(&w->bench, state);
		world_flow(w, -ONE_C_UA / 2, 2664000);
		world_boot(w);
		world_step(w, -ONE_C_UA / 2);
		without = world_error(w);
		reboot_with(w, state, has_clock);
		KUNIT_EXPECT_LE(test, world_error(w), without + 10);
		world_hold(w, -50, 60);
	}
}

/* Some hosts set their clock to the time at which they last saved a file. */
static void a_clock_that_lies_loses_to_the_voltage(struct kunit *test)
{
	struct world *w = discharged_to(test, chemistry_of(test), 70, 25);
	char state[GAUGE_STATE_SIZE];

	bench_save(&w->bench, state);
	for (int i = 0; i < CELLS; i++)
		sim_cell_set_soc(&w->cells[i], 330000);
	world_flow(w, 0, 20000);
	reboot_with(w, state, true);
	world_hold(w, 0, 60);
	EXPECT_WORST_WITHIN(w, 12);
}

static void without_a_sensor_it_follows_the_charge(struct kunit *test)
{
	struct world *w = world_create(test, &sim_nmc, 95, 25);
	int before = 95;

	w->bench.pack.has_current = false;
	world_hold(w, 0, 60);
	while (world_permille(w) > 100) {
		world_step(w, world_drive_ua(w));
		KUNIT_ASSERT_LE(test, abs(bench_level(&w->bench).percent - before), 1);
		before = bench_level(&w->bench).percent;
	}
	EXPECT_WORST_WITHIN(w, 4);
}

static const struct wear {
	const char *name;
	const struct sim_chemistry *chemistry;
	int capacity_percent[CELLS];
	int soc_percent[CELLS];
} wears[] = {
	{ "aged", &sim_nmc, { 88, 88, 88 }, { 100, 100, 100 } },
	{ "aged LiFePO4", &sim_lfp, { 88, 88, 88 }, { 100, 100, 100 } },
	{ "better than new", &sim_nmc, { 110, 110, 110 }, { 100, 100, 100 } },
	{ "one weak cell", &sim_nmc, { 100, 82, 97 }, { 100, 100, 100 } },
	{ "level in the middle", &sim_nmc, { 85, 100, 94 }, { 50, 50, 50 } },
	{ "unbalanced", &sim_nmc, { 95, 95, 95 }, { 100, 80, 90 } },
	{ "unbalanced LiFePO4", &sim_lfp, { 95, 95, 95 }, { 100, 85, 90 } },
};

KUNIT_ARRAY_PARAM_DESC(wear, wears, name);

static void capacity_is_learned_without_a_long_rest(struct kunit *test)
{
	const struct wear *wear = test->param_value;
	struct world *w = world_create(test, wear->chemistry, 100, 25);

	for (int i = 0; i < CELLS; i++) {
		sim_cell_set_capacity(&w->cells[i], ONE_C_UA / 100 * wear->capacity_percent[i]);
		sim_cell_set_soc(&w->cells[i], wear->soc_percent[i] * 10000);
	}
	w->period_ms = 60000;
	world_hold(w, 0, 600);
	for (int cycle = 0; cycle < 3; cycle++) {
		w->worst = 0;
		world_hold_to(w, -50, 4);
		world_hold(w, 0, 600);
		world_charge(w);
		EXPECT_STATUS(test, &w->bench, FULL);
		world_hold(w, 0, 600);
	}
	/* The gauge expects LiFePO4's hysteresis to shift the knee, and these cells' does not. */
	EXPECT_FULL_WITHIN(w, wear->chemistry == &sim_lfp ? 6 : 2);
	EXPECT_WORST_WITHIN(w, wear->chemistry == &sim_lfp ? 5 : 3);
}

/* The first discharge may leave the margin: nothing has said that the pack is this bad. */
static void a_pack_of_half_its_rating_is_learned(struct kunit *test)
{
	struct world *w = world_create(test, chemistry_of(test), 100, 25);

	for (int i = 0; i < CELLS; i++)
		sim_cell_set_capacity(&w->cells[i], ONE_C_UA / 2);
	for (int half = 0; half < 6; half++) {
		int ua = half & 1 ? ONE_C_UA / 5 : -ONE_C_UA / 5;

		for (int rest = 0; rest < 20;) {
			rest += rest || world_room_uah(w, ua) < 10000;
			world_flow(w, rest ? 0 : ua, 60000);
			world_measure(w);
			bench_step(&w->bench, 0);
		}
	}
	EXPECT_FULL_WITHIN(w, 8);
}

static void a_cold_rest_is_not_trusted_early(struct kunit *test)
{
	struct world *w = discharged_to(test, &sim_nmc, 40, -10);
	int table_percent;

	w->period_ms = 30000;
	world_hold(w, 0, 1860);
	table_percent = cellmon_pack_soc_at(&w->bench.pack, w->bench.sample.lowest_uv, 0) /
			SOC_PERCENT;
	KUNIT_EXPECT_LE(test, table_percent, 40 - 7);
	world_hold(w, 0, 7200);
	EXPECT_WORST_WITHIN(w, 3);
	EXPECT_FULL_WITHIN(w, 5);
}

/* A start just after a load, on cells that sag more than most. Each step checks the margin. */
static void the_margin_stays_wide_while_a_cold_cell_creeps(struct kunit *test)
{
	struct world *w = world_create(test, &sim_nmc, 95, -10);

	w->stack.diffusion.uohm += w->stack.diffusion.uohm / 2;
	w->period_ms = 10000;
	world_flow(w, -ONE_C_UA / 4, 7920000);
	world_flow(w, 0, 10000);
	world_boot(w);
	world_hold(w, 0, 7200);
	KUNIT_EXPECT_LE(test, world_error(w), 30);
}

static void a_sensors_offset_does_not_add_up(struct kunit *test)
{
	struct world *w = discharged_to(test, &sim_nmc, 70, 25);

	w->offset_ua = ONE_C_UA / 200;
	w->period_ms = 300000;
	world_hold(w, 0, 3 * 86400);
	EXPECT_WORST_WITHIN(w, 2);
}

static void readings_that_keep_failing_still_count(struct kunit *test)
{
	struct world *w = discharged_to(test, &sim_nmc, 80, 25);

	while (world_permille(w) > 400) {
		world_flow(w, -ONE_C_UA / 2, 30000);
		world_measure(w)->after_gap = true;
		world_check(w);
	}
	EXPECT_WORST_WITHIN(w, 4);
}

static void a_cut_off_is_announced(struct kunit *test)
{
	for (int celsius = -5; celsius <= 25; celsius += 30) {
		struct world *w = world_create(test, &sim_nmc, 100, celsius);
		int seconds = 0, forecast = 0, forecast_at = 0, low_at = 0, critical_at = 0;

		w->bench.pack.cutoff_uv = w->bench.pack.empty_uv;
		world_hold(w, 0, 60);
		while (w->bench.sample.lowest_uv > w->bench.pack.cutoff_uv) {
			int level = bench_level(&w->bench).capacity_level;
			s32 ua = cellmon_gauge_expected_ua(&w->bench.gauge, &w->bench.pack);

			if (seconds <= 1340) {
				forecast = cellmon_gauge_seconds_to_empty(&w->bench.gauge,
									  &w->bench.pack, ua);
				forecast_at = seconds;
			}
			if (level == POWER_SUPPLY_CAPACITY_LEVEL_NORMAL)
				low_at = seconds;
			if (level != POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL)
				critical_at = seconds;
			world_step(w, world_drive_ua(w));
			seconds += 2;
		}
		/* In the cold, the cut-off comes with much of the charge left. */
		KUNIT_EXPECT_EQ(test, world_permille(w) > 250, celsius < 0);
		EXPECT_NEAR(test, forecast, seconds - forecast_at, (seconds - forecast_at) / 3);
		KUNIT_EXPECT_GE(test, seconds - low_at, 300);
		KUNIT_EXPECT_GE(test, seconds - critical_at, 30);
		KUNIT_EXPECT_LE(test, seconds - critical_at, seconds / 3);
	}
}

static void resistance_is_identified(struct kunit *test)
{
	for (int percent = 50; percent <= 200; percent *= 4) {
		struct world *w = world_create(test, &sim_nmc, 90, 25);

		w->bench.pack.resistance_uohm = w->bench.pack.resistance_uohm * percent / 100;
		w->period_ms = 5000;
		world_hold(w, 0, 60);
		world_drive_to(w, 50);
		/* The first two resistors, and as much of the third as is not taken for lead. */
		EXPECT_NEAR(test, cellmon_circuit_steady_drop(&w->bench.gauge.circuit, ONE),
			    MILLIVOLTS(105), MILLIVOLTS(20));
		EXPECT_WORST_WITHIN(w, 2);
	}
}

/* The load is on or off for each 30 ms, and the current is read one such step late. */
static void a_late_current_does_not_hide_the_resistance(struct kunit *test)
{
	struct world *w = world_create(test, &sim_nmc, 80, 25);
	s64 described;

	world_hold(w, 0, 60);
	described = cellmon_circuit_steady_drop(&w->bench.gauge.circuit, ONE);
	while (world_permille(w) > 600) {
		world_flow(w, -ONE_C_UA, 470);
		world_flow(w, -2 * ONE_C_UA * world_between(w, 0, 1), 30);
		world_measure(w)->current_ua = -2 * ONE_C_UA * world_between(w, 0, 1);
		world_check(w);
	}
	KUNIT_EXPECT_GE(test, cellmon_circuit_steady_drop(&w->bench.gauge.circuit, ONE),
			described - (described >> 3));
	EXPECT_WORST_WITHIN(w, 2);
}

static struct kunit_case cells_cases[] = {
	KUNIT_CASE(a_pulse_in_the_cold_is_not_empty),
	KUNIT_CASE_PARAM(a_blip_is_neither_empty_nor_full, kind_gen_params),
	KUNIT_CASE_PARAM(a_wrong_voltage_that_lasted_is_undone, kind_gen_params),
	KUNIT_CASE(a_bad_first_sample_is_forgotten),
	KUNIT_CASE_PARAM(a_start_under_load_is_corrected, kind_gen_params),
	KUNIT_CASE_PARAM(a_fresh_state_is_kept_under_load, kind_gen_params),
	KUNIT_CASE(a_state_from_rest_is_kept_without_a_clock),
	KUNIT_CASE_PARAM(a_stale_state_is_not_believed, kind_gen_params),
	KUNIT_CASE_PARAM(a_clock_that_lies_loses_to_the_voltage, kind_gen_params),
	KUNIT_CASE(without_a_sensor_it_follows_the_charge),
	KUNIT_CASE_PARAM(capacity_is_learned_without_a_long_rest, wear_gen_params),
	KUNIT_CASE_PARAM(a_pack_of_half_its_rating_is_learned, kind_gen_params),
	KUNIT_CASE(a_cold_rest_is_not_trusted_early),
	KUNIT_CASE(the_margin_stays_wide_while_a_cold_cell_creeps),
	KUNIT_CASE(a_sensors_offset_does_not_add_up),
	KUNIT_CASE(readings_that_keep_failing_still_count),
	KUNIT_CASE(a_cut_off_is_announced),
	KUNIT_CASE(resistance_is_identified),
	KUNIT_CASE(a_late_current_does_not_hide_the_resistance),
	{ }
};

static struct kunit_suite cells_suite = {
	.name = "battery-gauge-cells",
	.test_cases = cells_cases,
};

kunit_test_suite(cells_suite);

MODULE_DESCRIPTION("Tests of the gauge on simulated cells");
MODULE_LICENSE("GPL");
