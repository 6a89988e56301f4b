// SPDX-License-Identifier: GPL-2.0-only
/* cellmon-battery in use: what must trip, what must not, and what the owner is told. */
#include <linux/module.h>
#include <linux/timekeeping.h>

#include "battery-stack.h"

#define DELAYED_STACK SHORT_STACK " delays=1"

static void expect_trip(struct rig *rig, const char *text)
{
	const char *trips = rig_read(rig, "protection_trips");

	KUNIT_EXPECT_NOT_NULL_MSG(rig->test, strstr(trips, text), "no '%s' in: %s", text, trips);
}

static void reset(struct rig *rig)
{
	rig_write(rig, "1", "protection_reset");
	two_periods();
}

static void a_flapping_sensor_is_latched_out(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	rig_sim_set(rig, -5000000, "load_ua");
	rig_sim_set(rig, 500, "sensor_flaps_ms");
	sleep_s(20);
	/* Closed, broken, remade and broken again. */
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "discharge_moves"), 4);
	EXPECT_TEXT(rig, "protection", "no-readings");
	expect_trip(rig, " no-readings current-sensor - ");

	sleep_s(45);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "discharge_moves"), 6);
	set(rig, "sensor_flaps_ms", 0);
	EXPECT_TEXT(rig, "protection", "no-readings-latched");
	reset(rig);
	EXPECT_SWITCHES(test, BOTH);
}

static void a_delay_lets_a_motor_start(struct kunit *test)
{
	struct rig *rig = start(test, DELAYED_STACK)->rig;

	/* The starts drift through the period, so that some are seen. */
	rig_sim_set(rig, -12000000, "inrush_ua");
	for (int i = 0; i < 4; i++) {
		set(rig, "load_ua", -2000000);
		rig_sim_set(rig, 0, "load_ua");
		sleep_ms(125);
	}
	rig_sim_set(rig, 500, "sensor_flaps_ms");
	sleep_s(3);
	set(rig, "sensor_flaps_ms", 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "discharge_moves"), 1);

	set(rig, "load_ua", -12000000);
	EXPECT_SWITCHES(test, BOTH);
	sleep_ms(2000);
	EXPECT_SWITCHES(test, CHARGE);
	expect_trip(rig, " -12000000 ");
}

static void lithium_is_not_charged_cold_or_flat(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	rig_sim_set(rig, 2500000, "charger_ua");
	set(rig, "chip1_ntc1_mc", -19000);
	EXPECT_SWITCHES(test, DISCHARGE);
	EXPECT_TEXT(rig, "health", "Cold");
	set(rig, "chip1_ntc1_mc", 46000);
	EXPECT_TEXT(rig, "protection", "charge-overtemperature");
	set(rig, "chip1_ntc1_mc", 25000);
	EXPECT_SWITCHES(test, BOTH);

	set(rig, "cell3_uv", 200000);
	EXPECT_SWITCHES(test, NEITHER);
	expect_trip(rig, " deep-discharge - 3 ");
}

static void a_description_may_allow_a_flat_cell(struct kunit *test)
{
	struct rig *rig =
		start(test, SHORT_STACK " battery-properties=cell-deep-discharge-microvolt=0")->rig;

	set(rig, "cell3_uv", 200000);
	EXPECT_SWITCHES(test, CHARGE);
}

static void a_failed_self_test_opens_both(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);

	rig_sim_set(f->rig, 1, "chip1_temp_test_fault");
	rig_write(f->rig, "1", "%s/self_test", f->monitor);
	two_periods();
	EXPECT_SWITCHES(test, NEITHER);
	EXPECT_TEXT(f->rig, "health", "Unspecified failure");
	EXPECT_TEXT(f->rig, "monitor_status", "self-test-failed");
	expect_trip(f->rig, " self-test-failed ");

	rig_sim_set(f->rig, 0, "chip1_temp_test_fault");
	rig_write(f->rig, "1", "%s/self_test", f->monitor);
	two_periods();
	EXPECT_SWITCHES(test, BOTH);
}

static void the_monitors_comparators_reach_the_battery(struct kunit *test)
{
	static const struct property_entry pins[] = {
		PROPERTY_ENTRY_BOOL("ams,external-limits"),
		{ }
	};
	struct rig *rig = rig_create(test, "as8506c", SHORT_STACK);

	rig_sim_set(rig, 4000000, "cell_thu_uv");
	rig_sim_set(rig, 3400000, "cell_thl_uv");
	plug_with(rig, pins);
	EXPECT_SWITCHES(test, BOTH);

	set(rig, "cell2_uv", 4100000);
	EXPECT_SWITCHES(test, DISCHARGE);
	expect_trip(rig, " overvoltage 2 ");
	set(rig, "cell4_uv", 3300000);
	EXPECT_TEXT(rig, "protection", "overvoltage undervoltage");
	expect_trip(rig, " undervoltage 4 ");
	set(rig, "chip1_die_mc", 140000);
	expect_trip(rig, " monitor-fault die-shutdown - ");
}

static void no_setting_bleeds_a_cell_past_its_limit(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);
	struct rig *rig = f->rig;
	const char *cell = "in_voltage0-voltage1_balance_switch";

	rig_write(rig, "0", "%s/balance_min_voltage", f->monitor);
	rig_write(rig, "0", "%s/%s_timer", f->monitor, cell);
	rig_write(rig, "1", "%s/%s_en", f->monitor, cell);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_bleeding"), 1);

	set(rig, "cell1_uv", 2990000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_bleeding"), 0);
	set(rig, "cell1_uv", 1500000);
	KUNIT_EXPECT_LT(test, rig_try_write(rig, "1", "%s/%s_en", f->monitor, cell), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_bleeding"), 0);
}

static void a_round_may_not_outlast_the_delay(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", DELAYED_STACK);
	struct fixture *f;

	rig_sim_set(rig, 3800000, "cell1_uv");
	f = plug(rig);
	rig_write(rig, "auto", "%s/balance_mode", f->monitor);
	sleep_s(2);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "%s/balance_status", f->monitor), "blocked:battery");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_bled_ms"), 0);
}

static void the_current_is_watched_during_a_round(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c",
				     DELAYED_STACK " battery-properties=max-blind-time-ms=20000");

	rig_sim_set(rig, 3800000, "cell1_uv");
	rig_write(rig, "auto", "%s/balance_mode", plug(rig)->monitor);
	sleep_s(2);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "trig"), 1);
	set(rig, "load_ua", -20000000);
	EXPECT_SWITCHES(test, CHARGE);

	set(rig, "sensor_stall_ms", 4000);
	sleep_s(2);
	EXPECT_SWITCHES(test, NEITHER);
	rig_sim_set(rig, 0, "sensor_stall_ms");
}

static void a_hung_sensor_hides_no_cell(struct kunit *test)
{
	struct rig *rig =
		start(test, SHORT_STACK " battery-properties=no-readings-delay-ms=10000")->rig;

	set(rig, "sensor_stall_ms", 3000);
	set(rig, "cell1_uv", 4260000);
	EXPECT_SWITCHES(test, DISCHARGE);
	rig_sim_set(rig, 0, "sensor_stall_ms");
}

static void waiting_for_a_thermistor_is_no_trip(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK " settling-time-us=1500000")->rig;

	two_periods();
	EXPECT_SWITCHES(test, BOTH);
	EXPECT_TEXT(rig, "protection_trips", "");
}

static void a_welded_switch_latches(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	rig_sim_set(rig, 1, "charge_welded");
	rig_sim_set(rig, 1000000, "charger_ua");
	rig_write(rig, "inhibit-charge", "charge_behaviour");
	sleep_s(4);
	EXPECT_TEXT(rig, "protection", "charge-switch-welded");
	EXPECT_SWITCHES(test, NEITHER);
	reset(rig);
	set(rig, "charger_ua", 0);
	EXPECT_TEXT(rig, "protection", "charge-switch-welded");
	reset(rig);
	EXPECT_SWITCHES(test, DISCHARGE);

	rig_sim_set(rig, 1, "discharge_welded");
	rig_sim_set(rig, -200000, "load_ua");
	rig_sim_set(rig, 2900000, "cell1_uv");
	sleep_ms(4500);
	EXPECT_TEXT(rig, "protection", "discharge-switch-welded undervoltage");
}

static void cutoffs_can_only_be_stricter(struct kunit *test)
{
	static const struct {
		const char *name;
		int described, stricter, looser, crossed;
	} cutoffs[] = {
		{ "overvoltage", 4250000, 4100000, 4250001, 3000000 },
		{ "undervoltage", 3000000, 3200000, 2999999, 4100000 },
		{ "deep_discharge", 1500000, 2000000, 0, 3000001 },
		{ "charge_overcurrent", 3125000, 1000000, 3125001, 0 },
		{ "discharge_overcurrent", 10000000, 5000000, 10000001, 0 },
		{ "overtemperature", 60000, 50000, 60001, -20000 },
		{ "undertemperature", -20000, -10000, -20001, 50000 },
		{ "charge_overtemperature", 45000, 40000, 45001, 0 },
		{ "charge_undertemperature", 0, 10000, -1, 40000 },
	};
	struct rig *rig = start(test, SHORT_STACK)->rig;
	char text[16];

	for (int i = 0; i < ARRAY_SIZE(cutoffs); i++) {
		const char *name = cutoffs[i].name;

		KUNIT_EXPECT_EQ(test, rig_read_int(rig, "cutoff_%s", name), cutoffs[i].described);
		rig_write_int(rig, cutoffs[i].stricter, "cutoff_%s", name);
		sprintf(text, "%d", cutoffs[i].looser);
		KUNIT_EXPECT_EQ_MSG(test, rig_try_write(rig, text, "cutoff_%s", name), -EINVAL,
				    "%s", name);
		sprintf(text, "%d", cutoffs[i].crossed);
		KUNIT_EXPECT_EQ_MSG(test, rig_try_write(rig, text, "cutoff_%s", name), -EINVAL,
				    "%s", name);
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, "cutoff_%s", name), cutoffs[i].stricter);
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, "cutoff_%s_described", name),
				cutoffs[i].described);
	}
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "4.1", "cutoff_overvoltage"), -EINVAL);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "cutoff_overvoltage takes 3000001 to 4250000"));

	set(rig, "cell1_uv", 4150000);
	EXPECT_SWITCHES(test, DISCHARGE);
	rig_write(rig, "4250000", "cutoff_overvoltage");
	reset(rig);
	EXPECT_SWITCHES(test, BOTH);
}

static void the_limits_taper_before_a_cutoff(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);

	rig_sim_set(rig, 500000, "soc");
	plug(rig);
	EXPECT_TEXT(rig, "constant_charge_current", "2500000");
	EXPECT_TEXT(rig, "constant_charge_voltage", "16800000");
	EXPECT_TEXT(rig, "current_max", "-8000000");

	set(rig, "chip1_ntc1_mc", 5000);
	EXPECT_NEAR(test, rig_read_int(rig, "constant_charge_current"), 1250000, 75000);
	set(rig, "chip1_ntc1_mc", 58000);
	EXPECT_TEXT(rig, "constant_charge_current", "0");
	EXPECT_NEAR(test, rig_read_int(rig, "current_max"), -3200000, 500000);

	/* 50 mV are left of 250, at either end. The middle cells are at 3.705 V. */
	rig_sim_set(rig, 25000, "chip1_ntc1_mc");
	rig_sim_set(rig, 3150000, "cell1_uv");
	set(rig, "cell4_uv", 4150000);
	sleep_s(2);
	EXPECT_NEAR(test, rig_read_int(rig, "constant_charge_current"), 500000, 20000);
	EXPECT_NEAR(test, rig_read_int(rig, "constant_charge_voltage"), 14710000 + 4 * 50000, 6000);
	/* Twice the drop of 8 A in 20 milliohms is more, at 320 mV. */
	EXPECT_NEAR(test, rig_read_int(rig, "current_max"), -1250000, 50000);
}

static void a_depleted_cell_is_charged_gently(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	set(rig, "cell2_uv", 2000000);
	EXPECT_TEXT(rig, "constant_charge_current", "250000");
	set(rig, "cell2_uv", 3100000);
	KUNIT_EXPECT_GT(test, rig_read_int(rig, "constant_charge_current"), 250000);
}

static void a_stricter_cutoff_is_announced(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);

	/* The cells rest at 3.555 V, and show 25 mV less. */
	rig_sim_set(rig, 200000, "soc");
	plug(rig);
	set(rig, "load_ua", -1250000);
	sleep_s(3);
	EXPECT_TEXT(rig, "capacity_level", "Normal");
	KUNIT_EXPECT_GT(test, rig_read_int(rig, "time_to_empty_now"), 1200);

	rig_write(rig, "3480000", "cutoff_undervoltage");
	two_periods();
	KUNIT_EXPECT_STRNEQ(test, rig_read(rig, "capacity_level"), "Normal");
	KUNIT_EXPECT_LT(test, rig_read_int(rig, "time_to_empty_now"), 600);
	EXPECT_SWITCHES(test, BOTH);
}

static void a_blip_trips_but_moves_no_charge(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);

	rig_sim_set(rig, 480000, "soc");
	plug(rig);
	sleep_s(10);
	for (int uv = 2900000; uv <= 4300000; uv += 1400000) {
		rig_sim_set(rig, uv, "cell2_uv");
		sleep_ms(600);
		rig_sim_set(rig, 480000, "cell2_soc");
		sleep_s(11);
		EXPECT_NEAR(test, rig_read_int(rig, "capacity"), 48, 1);
		EXPECT_TEXT(rig, "capacity_level", "Normal");
		EXPECT_TEXT(rig, "status", "Not charging");
	}
	expect_trip(rig, " undervoltage - 2 ");
	expect_trip(rig, " overvoltage - 2 ");
}

static void a_state_is_as_old_as_its_readings(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;
	s64 lost_at = ktime_get_real_seconds(), saved_at;
	const char *field;

	rig_sim_set(rig, 1, "sensor_fails");
	sleep_s(8);
	field = strstr(rig_read(rig, "learned_state"), "saved_at=");
	KUNIT_ASSERT_TRUE(test, field && sscanf(field, "saved_at=%lld", &saved_at) == 1);
	EXPECT_NEAR(test, saved_at, lost_at, 2);
}

static void charging_stops_and_starts_at_its_thresholds(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803",
				     SHORT_STACK " battery-properties=protection-period-ms=5000");

	rig_sim_set(rig, 700000, "soc");
	plug(rig);
	rig_write(rig, "80", "charge_control_end_threshold");
	rig_write(rig, "60", "charge_control_start_threshold");
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "59", "charge_control_end_threshold"), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "101", "charge_control_end_threshold"), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "-1", "charge_control_start_threshold"), -EINVAL);
	EXPECT_TEXT(rig, "charge_control_end_threshold", "80");
	EXPECT_SWITCHES(test, BOTH);

	rig_write(rig, "65", "charge_control_end_threshold");
	EXPECT_SWITCHES(test, DISCHARGE);
	EXPECT_TEXT(rig, "constant_charge_current", "0");
	EXPECT_TEXT(rig, "health", "Good");

	/* Five points a minute. */
	rig_sim_set(rig, -7500000, "load_ua");
	sleep_s(95);
	EXPECT_SWITCHES(test, DISCHARGE);
	sleep_s(70);
	EXPECT_SWITCHES(test, BOTH);
}

static void precharge_comes_first(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK " precharge=1");

	/* 14.8 V through 20 ohms fall to 30 mA in 3.2 time constants, or 1.3 s. */
	rig_sim_set(rig, 20000, "load_uf");
	plug(rig);
	EXPECT_SWITCHES(test, CHARGE);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_precharge"), 1);
	EXPECT_TEXT(rig, "current_max", "0");
	sleep_s(2);
	EXPECT_SWITCHES(test, BOTH);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_precharge"), 0);
	KUNIT_EXPECT_LE(test, rig_sim_get(rig, "closing_uv"), 600000);
}

static void precharge_gives_up_on_a_short(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK " precharge=1");

	rig_sim_set(rig, -500000000, "load_ua");
	plug(rig);
	sleep_s(4);
	EXPECT_TEXT(rig, "protection", "precharge-failed");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_precharge"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "discharge_moves"), 0);
}

static void await_switch(struct rig *rig, bool closed)
{
	for (int i = 0; rig_sim_get(rig, "pin_charge_enable") != closed; i++) {
		KUNIT_ASSERT_LT(rig->test, i, 20);
		rig_write(rig, "1", "protection_reset");
		sleep_ms(100);
	}
}

static void the_last_32_trips_are_kept(struct kunit *test)
{
	struct rig *rig =
		start(test, SHORT_STACK " battery-properties=protection-period-ms=100")->rig;
	const char *line;
	int fields, cell, uv;
	s64 time, before;

	EXPECT_TEXT(rig, "protection_trips", "");
	before = ktime_get_real_seconds();
	for (int i = 0; i < 34; i++) {
		rig_sim_set(rig, 4260000 + 3000 * i, "cell%d_uv", i % 4 + 1);
		await_switch(rig, false);
		rig_sim_set(rig, 4200000, "cell%d_uv", i % 4 + 1);
		await_switch(rig, true);
	}

	line = rig_read(rig, "protection_trips");
	for (int i = 2; i < 34; i++) {
		KUNIT_ASSERT_NOT_NULL(test, line);
		fields = sscanf(line, " %lld %*s - %d %*s %d", &time, &cell, &uv);
		KUNIT_ASSERT_EQ(test, fields, 3);
		KUNIT_EXPECT_EQ(test, cell, i % 4 + 1);
		EXPECT_NEAR(test, uv, 4260000 + 3000 * i, 1500);
		KUNIT_EXPECT_GE(test, time, before);
		before = time;
		line = strchr(line + 1, '\n');
	}
	KUNIT_EXPECT_NULL(test, line);
	EXPECT_NEAR(test, time, ktime_get_real_seconds(), 1);
}

static struct kunit_case trip_cases[] = {
	KUNIT_CASE(a_flapping_sensor_is_latched_out),
	KUNIT_CASE(a_delay_lets_a_motor_start),
	KUNIT_CASE(lithium_is_not_charged_cold_or_flat),
	KUNIT_CASE(a_description_may_allow_a_flat_cell),
	KUNIT_CASE(a_failed_self_test_opens_both),
	KUNIT_CASE(the_monitors_comparators_reach_the_battery),
	KUNIT_CASE(no_setting_bleeds_a_cell_past_its_limit),
	KUNIT_CASE(a_round_may_not_outlast_the_delay),
	KUNIT_CASE(the_current_is_watched_during_a_round),
	KUNIT_CASE(a_hung_sensor_hides_no_cell),
	KUNIT_CASE(waiting_for_a_thermistor_is_no_trip),
	KUNIT_CASE(a_welded_switch_latches),
	KUNIT_CASE(cutoffs_can_only_be_stricter),
	KUNIT_CASE(the_limits_taper_before_a_cutoff),
	KUNIT_CASE(a_depleted_cell_is_charged_gently),
	KUNIT_CASE(a_stricter_cutoff_is_announced),
	KUNIT_CASE(a_blip_trips_but_moves_no_charge),
	KUNIT_CASE(a_state_is_as_old_as_its_readings),
	KUNIT_CASE(charging_stops_and_starts_at_its_thresholds),
	KUNIT_CASE(precharge_comes_first),
	KUNIT_CASE(precharge_gives_up_on_a_short),
	KUNIT_CASE(the_last_32_trips_are_kept),
	{ }
};

static struct kunit_suite trip_suite = {
	.name = "battery-trip",
	.test_cases = trip_cases,
};

kunit_test_suite(trip_suite);

MODULE_DESCRIPTION("Tests of cellmon-battery's protection in use");
MODULE_LICENSE("GPL");
