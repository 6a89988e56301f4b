// SPDX-License-Identifier: GPL-2.0-only
/* The AS8506C driver against its model: probing and measuring. */
#include <linux/device.h>
#include <linux/module.h>

#include "iio/cellmon/cellmon.h"
#include "as8506c-rig.h"

static void expect_fresh_cells(struct rig *rig, int cells, int first_uv)
{
	set_cells(rig, cells, first_uv, 1500);
	sleep_ms(PERIOD_MS);
	expect_cells(rig, 1, cells);
}

static const struct chain {
	const char *options;
	int chips, cells, clock_percent;
} chains[] = {
	{ "chips=1 cells=7", 1, 7, 100 },
	{ "chips=3 cells=2,7,4 link=20000 irq=0 balance-done=0 wake-inverter=0", 3, 13, 100 },
	{ "inputs=0x63,0x56", 2, 8, 100 },
	{ "chips=2 cells=7,7 broadcast-wrop=1", 2, 14, 85 },
	{ "chips=2 cells=7,7 link=5000 active=1", 2, 14, 115 },
	/* As on a host that is held up: each link operation ends before its read-back. */
	{ "chips=3 cells=7 spi-hz=20000", 3, 21, 100 },
	/* Reading this one takes longer than the chips stay awake. */
	{ "chips=14 cells=7 link=5000", 14, 98, 115 },
};

KUNIT_ARRAY_PARAM_DESC(chain, chains, options);

static void reads_every_cell(struct kunit *test)
{
	const struct chain *chain = test->param_value;
	struct rig *rig = rig_create(test, "as8506c", chain->options);

	rig_sim_set(rig, chain->clock_percent, "clock_percent");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	for (int chip = 1; chip <= chain->chips; chip++)
		KUNIT_EXPECT_EQ(test, peek(rig, chip, REG_ADDRESS), chip);

	expect_fresh_cells(rig, chain->cells, 3650000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

/* Each pass over this chain takes a new trigger, so with noise no two would be alike. */
static void confirms_a_chain_that_outlasts_its_results(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c",
				    "chips=13 cells=7 link=5000 thermistors=none");

	rig_write(rig, "0.1", "sampling_frequency");
	rig_sim_set(rig, 5000, "noise_uv");
	set_cells(rig, 91, 3300000, 0);
	sleep_ms(10500);
	for (int n = 1; n <= 91; n += 6)
		EXPECT_NEAR(test, rig_read_int(rig, CELL(n, "raw")), 3300000, 5000 + STEP_UV);
}

/* From SLEEP, with new limits and a jump on every chip, on slow oscillators. */
static void scan_time_covers_the_slowest_scan(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=4 cells=7 link=20000 thermistors=none");
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));
	ktime_t took;

	rig_sim_set(rig, 85, "clock_percent");
	for (int chip = 1; chip <= 4; chip++) {
		rig_write_int(rig, 2600000 + chip * 10000,
			      "events/" CELL(7 * chip, "thresh_falling_value"));
		rig_write_int(rig, 4100000 + chip * 10000,
			      "events/" CELL(7 * chip, "thresh_rising_value"));
	}
	set_cells(rig, 28, 3300000, 0);
	sleep_ms(4000);

	took = ktime_get();
	rig_read(rig, "status");
	took = ktime_get() - took;
	kunit_info(test, "%lld us of %lld\n", ktime_to_us(took), ktime_to_us(cm->scan_time));
	KUNIT_EXPECT_LE(test, took, cm->scan_time);
	KUNIT_EXPECT_GE(test, 2 * took, cm->scan_time);
}

/* Around 2 s the driver cannot know whether the chips sleep. */
static void reads_after_any_pause(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=2,2");

	for (int ms = 1400; ms < 2200; ms += 40) {
		set_cells(rig, 4, 3600000 + ms * 50, 1500);
		sleep_ms(ms);
		expect_cells(rig, 1, 4);
	}

	sleep_ms(3000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void repeats_a_stretched_pulse(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=3,3");

	/* Long enough for the chips to start balancing. */
	rig_sim_set(rig, 15000, "stretch_us");
	rig_sim_set(rig, 2, "stretch_pulses");
	expect_fresh_cells(rig, 6, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "stretch_pulses"), 0);

	rig_sim_set(rig, 1000, "stretch_pulses");
	sleep_ms(PERIOD_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), -EIO);
	for (int n = 1; n <= 6; n++)
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell%d_closures", n), 0);

	rig_sim_set(rig, 0, "stretch_pulses");
	expect_fresh_cells(rig, 6, 3740000);
}

/* Low, the chip falls asleep after 2 s. High, it never does. */
static void notices_a_stuck_trigger(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=1 cells=3");

	/* Cells that merely stand still are no fault. */
	sleep_ms(5500);
	expect_cells(rig, 1, 3);

	for (int level = 0; level <= 1; level++) {
		sleep_ms(100);
		rig_sim_set(rig, level, "stuck_trig");
		set_cells(rig, 3, 3600000, 0);
		for (int ms = 0; ms < (level ? 5000 : 2000); ms += 500) {
			sleep_ms(500);
			rig_try_read(rig, CELL(1, "raw"));
		}
		for (int scan = 0; scan < 4; scan++) {
			sleep_ms(PERIOD_MS);
			KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(1, "raw")), -EIO);
		}

		rig_sim_set(rig, -1, "stuck_trig");
		expect_fresh_cells(rig, 3, 3720000 + level * 10000);
	}
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_closures"), 0);
}

static void retries_link_errors(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "chips=3 cells=3,3,3");

	/* The first operation of all is the address allocation. */
	rig_sim_set(rig, 2, "link_errors");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));

	rig_sim_set(rig, 1, "link_errors");
	rig_sim_set(rig, 2, "link_reply_errors");
	expect_fresh_cells(rig, 9, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "link_reply_errors"), 0);

	rig_sim_set(rig, 1, "link_error_one_in");
	sleep_ms(PERIOD_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(4, "raw")), -EIO);

	rig_sim_set(rig, 0, "link_error_one_in");
	expect_fresh_cells(rig, 9, 3740000);
}

/* SPI has no checksum, and four steps are too few for the core to look twice. */
static void a_flipped_low_bit_of_the_master_is_caught(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=1 cells=4");
	unsigned int frame = 0;

	expect_fresh_cells(rig, 4, 3720000);
	rig_sim_set(rig, 0, "frames");
	expect_fresh_cells(rig, 4, 3720000);
	/* A header and four codes, low byte first. */
	do {
		KUNIT_ASSERT_LT(test, frame, rig_sim_get(rig, "frames"));
		rig_sim_set(rig, ++frame, "frame_select");
	} while (rig_sim_get(rig, "frame_length") != 9);

	rig_sim_set(rig, 1, "flip_to_host");
	rig_sim_set(rig, 8 + 5, "flip_bit");
	rig_sim_set(rig, frame, "flip_frame");
	expect_fresh_cells(rig, 4, 3720000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 1);
}

/* The header's sixth bit moves the write of a new limit from 0x1c to 0x18, and so over 0x1a. */
static void restores_the_top_address_after_a_stray_write(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=3,3");

	rig_write(rig, "4200000", "events/" CELL(1, "thresh_rising_value"));
	rig_sim_set(rig, 0, "flip_to_host");
	rig_sim_set(rig, 5, "flip_bit");
	/* The first frame of the scan only reads the settings. */
	rig_sim_set(rig, 2, "flip_frame");
	expect_cells(rig, 1, 6);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 1);
	KUNIT_EXPECT_EQ(test, peek(rig, 1, REG_TOP_ADDRESS), 2);
}

static void keeps_the_chips_below_a_cut(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=4 cells=2,2,2,2");

	for (int chips = 3; chips >= 0; chips--) {
		rig_sim_set(rig, chips, "reachable_chips");
		set_cells(rig, 8, 3600000 + 9000 * chips, 20000);

		/* The second scan is of a chain that has been numbered afresh. */
		for (int scan = 0; scan < 2; scan++) {
			sleep_ms(PERIOD_MS);
			expect_cells(rig, 1, 2 * chips);
			KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(2 * chips + 1, "raw")), -EIO);
		}
	}

	rig_sim_set(rig, 4, "reachable_chips");
	expect_fresh_cells(rig, 8, 3700000);
	KUNIT_EXPECT_FALSE(test, has_status(rig, "chip-reset"));
}

static void restores_a_chip_that_lost_power(struct kunit *test)
{
	for (int chip = 1; chip <= 3; chip++) {
		struct rig *rig = start_with(test, "chips=3 cells=2,2,2",
			PROPERTIES(PROPERTY_ENTRY_U32("ams,balance-slot-ms", 16000)));

		rig_sim_set(rig, 1, "chip%d_reset", chip);
		expect_fresh_cells(rig, 6, 3720000);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
		KUNIT_EXPECT_EQ(test, peek(rig, chip, REG_TIMER), 0x10);
		rig_finish(rig);
	}
}

static void flags_what_it_cannot_measure(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=4,4");

	for (int first = 1; first <= 5; first += 4) {
		rig_sim_set(rig, 1700000, "cell%d_uv", first);
		rig_sim_set(rig, 4600000, "cell%d_uv", first + 1);
		rig_sim_set(rig, 1, "cell%d_missing", first + 2);
		rig_sim_set(rig, 1805000, "cell%d_uv", first + 3);
		sleep_ms(PERIOD_MS);

		KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(first, "raw")), -ERANGE);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(first, "status")),
				   "undervoltage out-of-range");
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(first + 1, "raw")), -ERANGE);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(first + 1, "status")),
				   "overvoltage out-of-range");
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(first + 2, "raw")), -EIO);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(first + 2, "status")), "open-wire");
		expect_cells(rig, first + 3, first + 3);
	}
}

static void reads_both_temperature_inputs(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=2,2");
	const char *ntc = rig_channel(rig, "chip2-ntc1"), *aux = rig_channel(rig, "chip1-aux2");

	rig_sim_set(rig, 41000, "chip2_ntc1_mc");
	rig_sim_set(rig, 1234000, "chip1_aux2_uv");
	sleep_ms(PERIOD_MS);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 41000, 100);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", aux), 1234000, STEP_UV);

	/* The converter stops at 0.2 V, which would pass for a cold thermistor. */
	rig_sim_set(rig, 1, "chip2_ntc1_fault");
	rig_sim_set(rig, 100000, "chip1_aux2_uv");
	sleep_ms(PERIOD_MS);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", ntc), -ERANGE);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", aux), -ERANGE);
}

/* 10 uF make a time constant of 30 ms at 50 C. Read early, the thermistor would seem cold. */
static void waits_for_thermistors_after_sleep(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=2 cells=2,2 thermistor-nf=10000");
	const char *ntc = rig_channel(rig, "chip2-ntc1");

	rig_sim_set(rig, 50000, "chip2_ntc1_mc");
	sleep_ms(4000);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 50000, 100);

	rig_sim_set(rig, 1, "chip2_reset");
	sleep_ms(PERIOD_MS);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 50000, 100);
}

/* Figure 76. At 60 C, 2.98 kOhm give 3.47 V above 10 kOhm and 3.96 V above 22 kOhm. */
static void gives_each_input_its_own_threshold(struct kunit *test)
{
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_start(test, "as8506c", "chips=1 of-node=/cellmon-test-wake-high");
	rig_read(rig, "status");
	KUNIT_EXPECT_EQ(test, peek(rig, 1, REG_HOT), 0xc4);
}

static void reports_the_temperature_comparators(struct kunit *test)
{
	static const struct {
		const char *control;
		int value;
		const char *status;
	} steps[] = {
		{ "chip1_aux1_uv", 3550000, "ok" },
		{ "chip1_aux1_uv", 3570000, "input-warning" },
		{ "chip2_aux2_uv", 3570000, "input-warning input-shutdown" },
		{ "chip2_die_mc", 128000, "die-warning input-warning input-shutdown" },
		{ "chip1_die_mc", 140000, "die-warning die-shutdown input-warning input-shutdown" },
	};
	/* Figure 16: the step below this is 3.561 V. */
	struct rig *rig = start_with(test, "chips=2 cells=2,2 thermistors=none",
		PROPERTIES(PROPERTY_ENTRY_U32("ams,temperature-threshold-microvolt", 3600000)));

	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		rig_sim_set(rig, steps[i].value, "%s", steps[i].control);
		sleep_ms(PERIOD_MS);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), steps[i].status);
	}
}

static void sets_each_chips_limits_on_the_safe_side(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=3 cells=2,2,2",
		PROPERTIES(PROPERTY_ENTRY_U32("cell-undervoltage-microvolt", 3000000),
			   PROPERTY_ENTRY_U32("cell-overvoltage-microvolt", 4200000)));

	rig_write_int(rig, 4100000, "events/" CELL(3, "thresh_rising_value"));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	/* 3.0 V is 2730.7 steps, 4.2 V is 3822.9 and 4.1 V is 3731.9. */
	for (int chip = 1; chip <= 3; chip++) {
		KUNIT_EXPECT_EQ(test, peek_code(rig, chip, REG_LOWER), 2731);
		KUNIT_EXPECT_EQ(test, peek_code(rig, chip, REG_UPPER), chip == 2 ? 3731 : 3822);
	}
}

static void reports_the_limit_pins(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=2 cells=3,3",
				     PROPERTIES(PROPERTY_ENTRY_BOOL("ams,external-limits")));

	/* With fewer than seven cells, the chip's own summary would say "too low". */
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	set_cells(rig, 6, 3600000, 20000);
	rig_sim_set(rig, 3610000, "cell_thl_uv");
	rig_sim_set(rig, 3690000, "cell_thu_uv");
	sleep_ms(PERIOD_MS);
	for (int n = 1; n <= 6; n++)
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(n, "status")),
				   n == 1 ? "undervoltage" : n == 6 ? "overvoltage" : "ok");
}

static void latches_weak_cells(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=2 cells=3,3",
				     PROPERTIES(PROPERTY_ENTRY_U32("ams,weak-cell-filter-us", 4)));

	rig_sim_set(rig, 3, "cell1_dip_us");
	rig_sim_set(rig, 5, "cell2_dip_us");
	rig_sim_set(rig, 5, "cell6_dip_us");

	/* The chip forgets when it is read, the status does not. */
	for (int scan = 0; scan < 2; scan++) {
		sleep_ms(PERIOD_MS);
		for (int n = 1; n <= 6; n++)
			KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(n, "status")),
					   n == 2 || n == 6 ? "weak" : "ok");
	}
}

static void sets_up_the_flyback_converter(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=2 cells=2,2 active=1",
		PROPERTIES(PROPERTY_ENTRY_U32("ams,pwm-frequency-hz", 50000),
			   PROPERTY_ENTRY_U32("ams,pwm-duty-cycle-percent", 40),
			   PROPERTY_ENTRY_U32("ams,balance-slot-ms", 8000),
			   PROPERTY_ENTRY_BOOL("ams,pwm-cmos-pad")));

	/* SLEEP clears the pad's setting. */
	sleep_ms(3000);
	KUNIT_EXPECT_EQ(test, peek(rig, 1, REG_PAD), 0x02);
	expect_cells(rig, 1, 4);
	KUNIT_EXPECT_EQ(test, peek(rig, 1, REG_PAD), 0x03);

	/* Figure 77: 10 01 101 */
	KUNIT_EXPECT_EQ(test, peek(rig, 1, REG_TIMER), 0x4d);
	KUNIT_EXPECT_EQ(test, peek(rig, 2, REG_TIMER), 0x4d);
}

static const char *self_test(struct rig *rig)
{
	rig_write(rig, "1", "self_test");
	return rig_read(rig, "self_test_result");
}

static void shows_ids_and_tests_itself(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "chips=2 cells=7,3");

	rig_sim_set(rig, 0x7abcd, "chip1_id");
	rig_sim_set(rig, 0x00123, "chip2_id");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "chip_ids"), "7abcd 00123");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "pass");

	rig_sim_set(rig, 0x00124, "chip2_id");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "chip2: chip ID");
	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "chip2: unreachable");
	rig_sim_set(rig, 1, "cell3_missing");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "chip1: cell detection");
}

static void tests_every_chip_whatever_the_others_do(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=3 cells=3");

	rig_sim_set(rig, 1, "cell2_missing");
	rig_sim_set(rig, 0x00124, "chip2_id");
	rig_sim_set(rig, 2, "reachable_chips");
	KUNIT_EXPECT_STREQ(test, self_test(rig), "chip1: cell detection");

	/* Chip 1 passes now, and chip 2 is out of reach: its failure stands. */
	rig_sim_set(rig, 0, "cell2_missing");
	rig_sim_set(rig, 1, "reachable_chips");
	self_test(rig);
	rig_sim_set(rig, 3, "reachable_chips");
	expect_fresh_cells(rig, 9, 3700000);
	KUNIT_EXPECT_TRUE(test, has_status(rig, "self-test-failed"));
}

static void finds_a_cell_on_an_unused_input(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c",
				     "cells=3,3 inputs=0x07,0x27 describe-inputs=0");

	rig_sim_set(rig, 1, "cell7_missing");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	rig_sim_set(rig, 0, "cell7_missing");
	sleep_ms(PERIOD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "unwatched-cell");
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "0x27 in cell-input-masks"));
}

static void refuses_the_wrong_wake_polarity(struct kunit *test)
{
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_create(test, "as8506c", "chips=1 of-node=/cellmon-test-wake-low");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "wrong polarity: make it active high"));

	/* The model counts it if WAKE_IN is left low. */
	sleep_ms(2500);

	rig = rig_create(test, "as8506c",
			 "chips=1 wake-inverter=0 of-node=/cellmon-test-wake-high");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "wrong polarity: make it active low"));
}

static void binds_with_a_missing_cell(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "chips=2 cells=4,4");

	rig_sim_set(rig, 1, "cell7_missing");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "chip2 finds no cell on input 3"));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(7, "status")), "open-wire");
}

static const u32 one_chip[] = { 4 }, too_few_cells[] = { 4, 3 };

static const struct refusal {
	const char *message;
	struct property_entry properties[2];
	const char *control;
	int value;
} refusals[] = {
	{ "SDO stays high", .control = "stuck_miso", .value = 1 },
	{ "SDO stays low", .control = "stuck_miso", .value = 0 },
	{ "SPI transfers fail", .control = "error_one_in", .value = 1 },
	{ "only 1 of 2 chips answer", .control = "reachable_chips", .value = 1 },
	{ "address allocation fails", .control = "link_error_one_in", .value = 1 },
	{ "trigger-gpios is too slow", .control = "stretch_pulses", .value = 100 },
	{ "the chain has 2 chips", { PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", one_chip) } },
	{ "input 4, which is described as unused: give it 4 in cells-per-chip and 0xf in",
	  { PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", too_few_cells) } },
	{ "ams,link-frequency-hz: ", { PROPERTY_ENTRY_U32("ams,link-frequency-hz", 10000) } },
	{ "ams,balance-slot-ms: ", { PROPERTY_ENTRY_U32("ams,balance-slot-ms", 0) } },
	{ "ams,weak-cell-filter-us must be", { PROPERTY_ENTRY_BOOL("ams,weak-cell-filter-us") } },
	{ "ams,pwm-cmos-pad is for", { PROPERTY_ENTRY_BOOL("ams,pwm-cmos-pad") } },
	{ "ams,reference-divider needs", { PROPERTY_ENTRY_BOOL("ams,reference-divider") } },
	{ "ams,temperature-threshold-microvolt must",
	  { PROPERTY_ENTRY_U32("ams,temperature-threshold-microvolt", 3164999) } },
};

KUNIT_ARRAY_PARAM_DESC(refusal, refusals, message);

static void refuses_with_the_reason(struct kunit *test)
{
	const struct refusal *refusal = test->param_value;
	struct rig *rig = rig_create(test, "as8506c", "chips=2 cells=4,4 thermistors=none");

	if (refusal->control)
		rig_sim_set(rig, refusal->value, "%s", refusal->control);
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, refusal->properties));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, refusal->message));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "trig"), 0);
}

static struct kunit_case as8506c_cases[] = {
	KUNIT_CASE_PARAM(reads_every_cell, chain_gen_params),
	KUNIT_CASE(confirms_a_chain_that_outlasts_its_results),
	KUNIT_CASE(scan_time_covers_the_slowest_scan),
	KUNIT_CASE(reads_after_any_pause),
	KUNIT_CASE(repeats_a_stretched_pulse),
	KUNIT_CASE(notices_a_stuck_trigger),
	KUNIT_CASE(retries_link_errors),
	KUNIT_CASE(a_flipped_low_bit_of_the_master_is_caught),
	KUNIT_CASE(restores_the_top_address_after_a_stray_write),
	KUNIT_CASE(keeps_the_chips_below_a_cut),
	KUNIT_CASE(restores_a_chip_that_lost_power),
	KUNIT_CASE(flags_what_it_cannot_measure),
	KUNIT_CASE(reads_both_temperature_inputs),
	KUNIT_CASE(waits_for_thermistors_after_sleep),
	KUNIT_CASE(gives_each_input_its_own_threshold),
	KUNIT_CASE(reports_the_temperature_comparators),
	KUNIT_CASE(sets_each_chips_limits_on_the_safe_side),
	KUNIT_CASE(reports_the_limit_pins),
	KUNIT_CASE(latches_weak_cells),
	KUNIT_CASE(sets_up_the_flyback_converter),
	KUNIT_CASE(shows_ids_and_tests_itself),
	KUNIT_CASE(tests_every_chip_whatever_the_others_do),
	KUNIT_CASE(finds_a_cell_on_an_unused_input),
	KUNIT_CASE(refuses_the_wrong_wake_polarity),
	KUNIT_CASE(binds_with_a_missing_cell),
	KUNIT_CASE_PARAM(refuses_with_the_reason, refusal_gen_params),
	{ }
};

static struct kunit_suite as8506c_suite = {
	.name = "as8506c",
	.test_cases = as8506c_cases,
};

kunit_test_suite(as8506c_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the AS8506C driver's probing and measuring");
MODULE_LICENSE("GPL");
