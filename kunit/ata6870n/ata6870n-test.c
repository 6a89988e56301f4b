// SPDX-License-Identifier: GPL-2.0-only
/* The ATA6870N driver against its model: what is particular to this chip. */
#include <linux/device.h>
#include <linux/module.h>

#include "iio/cellmon/cellmon.h"
#include "lib/harness.h"

#define BOARD		"ata6870n"
#define LSB_UV		1527
#define STANDBY_MS	1000

/* One scan serves every read until the test asks for the next, or a thermistor has settled. */
static struct rig *start(struct kunit *test, const char *options)
{
	struct rig *rig = rig_start(test, BOARD, options);

	rig_write(rig, "0.1", "sampling_frequency");
	return rig;
}

static void scan(struct rig *rig)
{
	sleep_ms(205);
	rig_write(rig, "5", "sampling_frequency");
	rig_read(rig, "status");
	rig_write(rig, "0.1", "sampling_frequency");
}

/* A moved cell tells a fresh result from a left-over one. */
static void expect_fresh(struct rig *rig, int cell)
{
	s64 uv = rig_sim_get(rig, "cell%d_uv", cell) + 10000;

	rig_sim_set(rig, uv, "cell%d_uv", cell);
	scan(rig);
	EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(cell, "raw")), uv, LSB_UV);
}

static void expect_cells_true(struct rig *rig, int cells)
{
	for (int cell = 1; cell <= cells; cell++)
		EXPECT_NEAR(rig->test, rig_read_int(rig, CELL(cell, "raw")),
			    rig_sim_get(rig, "cell%d_uv", cell), LSB_UV);
}

static void describe_options(const char * const *options, char *description)
{
	strscpy(description, *options, KUNIT_PARAM_DESC_SIZE);
}

static const char * const boards[] = {
	"inputs=0x23,0x33",
	"inputs=0x23,0x33 irq=0 powerdown=0",
	"inputs=0x23,0x33 irq=edge gpio-sleeps=1",
	"inputs=0x23,0x33 pull-ups=0 power-down-ripples=1",
	"inputs=0x23,0x33 clock-hz=450000 offset=385",
	"inputs=0x23,0x33 clock-hz=550000 offset=435",
	"inputs=0x23,0x33 enable-has-checksum=1",
	"inputs=0x23,0x33 read-checksum=host",
	"inputs=0x23,0x33 read-checksum=host enable-has-checksum=1",
};

KUNIT_ARRAY_PARAM(boards, boards, describe_options);

static void works_on_every_board(struct kunit *test)
{
	static const s32 volts[] = { 100000, 1500000, 2200000, 3300000, 4000000, 4500000, 5000000 };
	const char *options = *(const char * const *)test->param_value;
	bool fallback = strstr(options, "read-checksum=host");
	struct rig *rig = start(test, options);

	KUNIT_EXPECT_EQ(test, rig_logged(rig, "the checksum does not work"), fallback);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_checksum"), !fallback);

	rig_sim_set(rig, 1, "undefined_bits");
	for (int i = 0; i < ARRAY_SIZE(volts); i++)
		rig_sim_set(rig, volts[i], "cell%d_uv", i + 1);
	sleep_ms(STANDBY_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "clock_enabled"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"),
			strstr(options, "powerdown=0") ? 2 : 0);

	scan(rig);
	expect_cells_true(rig, ARRAY_SIZE(volts));
	KUNIT_EXPECT_FALSE(test, strstr(rig_read(rig, "status"), "chip-reset"));
	KUNIT_EXPECT_FALSE(test, rig_logged(rig, "no interrupt"));

	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
}

/* The model counts an SCK above table 7-8. These are the shortest chains of each step. */
static void long_chains_slow_the_bus(struct kunit *test)
{
	expect_fresh(start(test, "chips=6 cells=3 clock-hz=550000"), 18);
	expect_fresh(start(test, "chips=10 cells=3"), 30);
}

static void unused_inputs_are_in_the_middle(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3,5");

	rig_write(rig, "1", CELL(2, "balance_switch_en"));
	rig_write(rig, "1", CELL(3, "balance_switch_en"));
	rig_write(rig, "1", CELL(7, "balance_switch_en"));
	rig_write(rig, "1", CELL(8, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_discharge"), 0x22);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_discharge"), 0x28);

	scan(rig);
	expect_cells_true(rig, 8);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(8, "balance_switch_en")), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 4);
}

static void four_cells_follow_figure_7_4(struct kunit *test)
{
	struct rig *rig = start(test, "inputs=0x3f,0x33");

	KUNIT_EXPECT_STREQ(test, rig_read(rig, "cell_input_masks"), "0x3f 0x33");
	rig_write(rig, "1", CELL(9, "balance_switch_en"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_discharge"), 0x10);
	expect_fresh(rig, 9);
	expect_cells_true(rig, 10);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void four_cells_without_a_mask(struct kunit *test)
{
	struct rig *rig = start(test, "cells=6,4");

	expect_cells_true(rig, 10);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	rig = start(test, "inputs=0x3f,0x33 describe-inputs=0");
	KUNIT_EXPECT_TRUE(test, strstr(rig_read(rig, "status"), "unwatched-cell"));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "0x33 in cell-input-masks"));
}

static void pwm_drives_clk(struct kunit *test)
{
	struct rig *rig;

	rig_apply_overlay(test);
	rig = start(test, "chips=1 irq=0 powerdown=0 of-node=/cellmon-test-pwm-good");
	expect_fresh(rig, 6);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "clock_enabled"), 1);

	/* Half of 1 / 2200 ns, less what the controller rounds off. */
	EXPECT_NEAR(test, rig_sim_get(rig, "spi_sck_hz"), 227272, 15000);
	sleep_ms(STANDBY_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "clock_enabled"), 0);
	expect_fresh(rig, 1);
	rig_unplug(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "clock_enabled"), 0);
}

static void probe_names_a_bad_pwm(struct kunit *test)
{
	static const u32 any[] = { 1 };
	static const struct property_entry both[] = {
		PROPERTY_ENTRY_U32_ARRAY("clocks", any), PROPERTY_ENTRY_U32_ARRAY("pwms", any), { }
	};
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_create(test, BOARD, "chips=1 of-node=/cellmon-test-pwm-slow");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "pwms: CLK is 446428 Hz"));

	rig = rig_create(test, BOARD, "chips=1 of-node=/cellmon-test-pwm-none");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "CLK needs either pwms or clocks"));

	rig = rig_create(test, BOARD, "chips=1");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, both));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "pwms and clocks both"));
}

struct refusal {
	const char *options, *control;
	int value;
	const char *message;
};

static const struct refusal refusals[] = {
	{ "chips=3", "reachable_chips", 2, "chip3 does not answer" },
	{ "chips=3 pull-ups=0", "reachable_chips", 0, "all zeros" },
	{ "chips=3", "reachable_chips", 0, "all ones" },
	{ "chips=3", "chip2_revision", 1, "chip2: unknown revision 1" },
	{ "chips=3", "chip1_mfirst", 0, "chip1: MFIRST must be tied high" },
	{ "chips=3", "chip3_mfirst", 1, "chip3: MFIRST must be tied low" },
	{ "chips=1 clock-hz=449999", .message = "CLK is 449999 Hz" },
	{ "chips=1 clock-hz=550001", .message = "CLK is 550001 Hz" },
	{ "chips=1 max-transfer=17", .message = "a frame of 18 bytes" },
	{ "inputs=0x3f,0x1f", .message = "cell-input-masks: chip2 has 0x1f" },
	{ "inputs=0x3e", .message = "cell-input-masks: chip1 has 0x3e" },
	{ "chips=17 cells=3", .message = "cells-per-chip" },
};

static void describe_refusal(const struct refusal *refusal, char *description)
{
	describe_options(&refusal->message, description);
}

KUNIT_ARRAY_PARAM(refusals, refusals, describe_refusal);

static void probe_names_the_cause(struct kunit *test)
{
	const struct refusal *refusal = test->param_value;
	struct rig *rig = rig_create(test, BOARD, refusal->options);

	if (refusal->control)
		rig_sim_set(rig, refusal->value, "%s", refusal->control);
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, refusal->message));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "clock_enabled"), 0);
}

/* Power comes on from the top down, so the model counts a host that allows for too few chips. */
static void longer_chain_is_named(struct kunit *test)
{
	static const u32 two_chips[] = { 6, 6 };
	static const struct property_entry too_short[] = {
		PROPERTY_ENTRY_U32_ARRAY("cells-per-chip", two_chips), { }
	};
	struct rig *rig = rig_start(test, BOARD, "chips=4 thermistors=none");

	KUNIT_EXPECT_FALSE(test, rig_logged(rig, "longer than cells-per-chip"));
	rig_unplug(rig);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, too_short));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "longer than cells-per-chip"));
	sleep_ms(STANDBY_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	expect_cells_true(rig, 12);
}

static void refused_chain_is_left_open(struct kunit *test)
{
	struct rig *rig = rig_create(test, BOARD, "chips=3 powerdown=0");

	rig_sim_set(rig, 0x3f, "chip2_discharge");
	rig_sim_set(rig, 2, "reachable_chips");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void unheard_chain_is_left_open(struct kunit *test)
{
	struct rig *rig = rig_create(test, BOARD, "chips=2 powerdown=0");

	rig_sim_set(rig, 0x3f, "chip1_discharge");
	rig_sim_set(rig, 0x3f, "chip2_discharge");
	rig_sim_set(rig, 1, "chip2_checksum");
	rig_sim_set(rig, 0, "stuck_miso");
	KUNIT_EXPECT_FALSE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static const char * const readings[] = {
	"chips=2 cells=3 powerdown=0",
	"chips=2 cells=3 powerdown=0 enable-has-checksum=1",
	"chips=2 cells=3 powerdown=0 read-checksum=host",
};

KUNIT_ARRAY_PARAM(readings, readings, describe_options);

static void takes_over_from_a_dead_host(struct kunit *test)
{
	struct rig *rig = rig_create(test, BOARD, *(const char * const *)test->param_value);

	rig_sim_set(rig, 1, "abandon");
	rig_sim_set(rig, 0, "chip2_checksum");
	rig_sim_set(rig, 0x21, "chip1_discharge");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	expect_cells_true(rig, 6);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void reset_chip_is_restored(struct kunit *test)
{
	struct rig *rig = start(test, *(const char * const *)test->param_value);
	s64 checksum = rig_sim_get(rig, "chip2_checksum");
	s64 threshold = rig_sim_get(rig, "chip2_udv_threshold");

	rig_sim_set(rig, 1, "chip2_reset");
	expect_fresh(rig, 6);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "chip-reset");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_checksum"), checksum);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip2_udv_threshold"), threshold);
}

static void offsets_follow_drift(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 cells=3");

	/* An offset shows most near 0 V. */
	rig_sim_set(rig, 500000, "cell1_uv");
	rig_sim_set(rig, 20, "offset_drift");
	sleep_s(61);
	expect_fresh(rig, 1);

	rig_sim_set(rig, 200, "offset_drift");
	sleep_s(61);
	KUNIT_EXPECT_LT(test, rig_try_read(rig, CELL(1, "raw")), 0);

	rig_sim_set(rig, 0, "offset_drift");
	expect_fresh(rig, 1);
}

static void both_temperature_inputs(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3 thermistors=none");
	const char *aux1 = rig_channel(rig, "chip2-aux1"), *aux2 = rig_channel(rig, "chip2-aux2");

	/* One code is 1.2 V * 15 / (2048 * 8). */
	for (int uv = 0; uv <= 1200000; uv += 600000) {
		rig_sim_set(rig, uv, "chip2_aux1_uv");
		rig_sim_set(rig, 1200000 - uv, "chip2_aux2_uv");
		scan(rig);
		EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", aux1), uv, 1099);
		EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", aux2), 1200000 - uv, 1099);
	}
}

/* Table 7-10: 435 for a short and 1477 for an open input, which the formula takes for -35 C. */
static void open_thermistor_is_not_a_cold_one(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, "chips=1 cells=3 thermistors=both offset=435");

	for (int i = 0; i < 2; i++) {
		const char *ntc = rig_channel(rig, i ? "chip1-ntc2" : "chip1-ntc1");

		rig_sim_set(rig, 0, "temp_gain_error");
		rig_sim_set(rig, -34000, "chip1_ntc%d_mc", i + 1);
		sleep_ms(STANDBY_MS);
		EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), -34000, 300);

		rig_sim_set(rig, -50, "temp_gain_error");
		rig_sim_set(rig, 1, "chip1_ntc%d_fault", i + 1);
		sleep_ms(STANDBY_MS);
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "%s_raw", ntc), -ERANGE);
	}
	KUNIT_EXPECT_TRUE(test, strstr(rig_read(rig, "status"), "sensor-fault"));
}

/* 10 uF make a time constant of 74 ms at 0 C. Read early, the thermistor would seem hot. */
static void thermistors_settle_after_power_returns(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, "chips=2 cells=3 thermistor-nf=10000");
	const char *ntc = rig_channel(rig, "chip2-ntc1");

	rig_sim_set(rig, 0, "chip2_ntc1_mc");
	sleep_ms(2 * STANDBY_MS);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 0, 300);

	rig_write(rig, "20", "sampling_frequency");
	rig_sim_set(rig, 1, "chip2_reset");
	for (int i = 0; i < 4; i++) {
		sleep_ms(55);
		EXPECT_NEAR(test, rig_read_int(rig, "%s_raw", ntc), 0, 300);
	}
}

static void jump_is_confirmed_without_converting(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3");
	s64 conversions;

	scan(rig);
	conversions = rig_sim_get(rig, "conversions");
	rig_sim_set(rig, 3300000, "cell5_uv");
	expect_fresh(rig, 5);

	/* TEMP2, and the cells. */
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "conversions") - conversions, 2);
}

static struct cellmon *chain_of(struct rig *rig)
{
	return dev_get_drvdata(cellmon_sim_device(rig->sim));
}

struct second_look {
	struct cellmon_sim *sim;
	struct cellmon_result results[2];
};

static int reset_before_the_reread(struct cellmon *cm, void *arg)
{
	static const struct cellmon_scan_request request;
	struct second_look *look = arg;
	int ret;

	cm->info->chip_ops->scan(cm, &request, look->results);
	ret = look->results[1].err ?: cellmon_sim_set(look->sim, "chip2_reset", 1);
	cm->info->chip_ops->reread(cm, &request, 0x3, look->results);
	return ret;
}

/* With no checksum, the zeros of a chip that was reset read as well as any result. */
static void reread_refuses_a_lost_result(struct kunit *test)
{
	struct rig *rig = start(test, *(const char * const *)test->param_value);
	struct second_look *look = kunit_kzalloc(test, sizeof(*look), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, look);
	look->sim = rig->sim;
	KUNIT_ASSERT_EQ(test, cellmon_call(chain_of(rig), reset_before_the_reread, look), 0);
	KUNIT_EXPECT_EQ(test, look->results[0].err, 0);
	EXPECT_NEAR(test, look->results[0].cell_uv[5], rig_sim_get(rig, "cell3_uv"), LSB_UV);
	KUNIT_EXPECT_LT(test, look->results[1].err, 0);
}

static const char * const chains[] = {
	"chips=1 thermistors=none",
	"chips=10 thermistors=none clock-hz=450000 spi-host=imx",
	"chips=5 thermistors=none read-checksum=host",
};

KUNIT_ARRAY_PARAM(chains, chains, describe_options);

/* From standby, with offsets due, a new threshold, and a jump on every chip. */
static void scan_time_covers_the_slowest_scan(struct kunit *test)
{
	struct rig *rig = start(test, *(const char * const *)test->param_value);
	struct cellmon *cm = chain_of(rig);
	ktime_t took;

	for (int chip = 1; chip <= cm->num_chips; chip++) {
		rig_write_int(rig, 2000000 + chip * 10000,
			      "events/" CELL(6 * chip, "thresh_falling_value"));
		rig_sim_set(rig, 3300000, "cell%d_uv", 6 * chip);
		rig_sim_set(rig, 500000, "chip%d_aux2_uv", chip);
	}
	sleep_s(61);

	took = ktime_get();
	rig_read(rig, "status");
	took = ktime_get() - took;
	kunit_info(test, "%lld us of %lld\n", ktime_to_us(took), ktime_to_us(cm->scan_time));
	KUNIT_EXPECT_LE(test, took, cm->scan_time);
	KUNIT_EXPECT_GE(test, 3 * took, cm->scan_time);
}

static void comparator_is_on_the_safe_side(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 offset=410");

	/* The datasheet's own pair is 1.5 V and 1392, to the nearest code; 1392.9 is exact. */
	for (int cell = 1; cell <= 6; cell++)
		rig_write(rig, "1500000", "events/" CELL(cell, "thresh_falling_value"));
	scan(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_udv_threshold"), 1393);

	rig_sim_set(rig, 1400000, "cell2_uv");
	expect_fresh(rig, 2);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(2, "status")), "undervoltage");
}

static void flagged_errors_cost_a_retry(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3 thermistors=none");
	s64 conversions = rig_sim_get(rig, "conversions");

	rig_sim_set(rig, 1, "chip1_comm_error");
	rig_sim_set(rig, 1, "chip2_chk_error");
	expect_fresh(rig, 4);

	/* TEMP2 twice, and the cells. */
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "conversions") - conversions, 3);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static void lost_interrupt_is_survived(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 cells=3");

	rig_sim_set(rig, 1, "irq_lost");
	expect_fresh(rig, 1);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "no interrupt"));

	rig_try_write(rig, "1", "self_test");
	KUNIT_EXPECT_TRUE(test, strstr(rig_read(rig, "self_test_result"), "chip1: interrupt line"));
	expect_fresh(rig, 2);
}

static void wrong_readout_fails_the_chip(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3");

	rig_sim_set(rig, 0x004, "chip2_burst_flips");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "chip2: readout");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(4, "raw")), -EIO);
	expect_fresh(rig, 3);

	rig_sim_set(rig, 0, "chip2_burst_flips");
	rig_write(rig, "1", "self_test");
	expect_fresh(rig, 4);
}

static void one_failure_hides_no_other(struct kunit *test)
{
	struct rig *rig = start(test, "chips=3 cells=3 powerdown=0");

	rig_sim_set(rig, 1, "irq_lost");
	rig_sim_set(rig, 0x004, "chip2_burst_flips");
	rig_sim_set(rig, 2, "reachable_chips");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "chip1: interrupt line");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(4, "raw")), -EIO);

	/* A test that does not reach chip 2 cannot clear it. */
	rig_sim_set(rig, 0, "irq_lost");
	rig_sim_set(rig, 1, "reachable_chips");
	rig_write(rig, "1", "self_test");
	rig_sim_set(rig, 3, "reachable_chips");
	expect_fresh(rig, 7);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(4, "raw")), -EIO);
	KUNIT_EXPECT_TRUE(test, strstr(rig_read(rig, "status"), "self-test-failed"));
}

static const char * const hangs[] = { "chip2_stuck_ready", "chip2_never_ready" };

KUNIT_ARRAY_PARAM(hangs, hangs, describe_options);

static void hung_chip_fails_alone(struct kunit *test)
{
	const char *hang = *(const char * const *)test->param_value;
	struct rig *rig = start(test, "chips=2 cells=3 powerdown=0");

	rig_sim_set(rig, 1, "%s", hang);
	expect_fresh(rig, 1);
	KUNIT_EXPECT_LT(test, rig_try_read(rig, CELL(4, "raw")), 0);

	rig_try_write(rig, "1", "self_test");
	KUNIT_EXPECT_TRUE(test, strstr(rig_read(rig, "self_test_result"), "chip2: "));

	rig_sim_set(rig, 0, "%s", hang);
	expect_fresh(rig, 4);
}

static void power_cycle_frees_a_hung_chip(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3 thermistors=none");

	rig_sim_set(rig, 2, "%s", *(const char * const *)test->param_value);
	for (int i = 0; i < 3; i++) {
		scan(rig);
		KUNIT_EXPECT_LT(test, rig_try_read(rig, CELL(4, "raw")), 0);
	}
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "cycling the chain's power"));
	expect_fresh(rig, 4);
}

static void stray_switch_is_found(struct kunit *test)
{
	struct rig *rig = start(test, "chips=2 cells=3");

	rig_sim_set(rig, 0x01, "chip2_discharge");
	scan(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	expect_fresh(rig, 4);
}

static void deaf_host_still_opens_switches(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, *(const char * const *)test->param_value);

	rig_write(rig, "1", CELL(4, "balance_switch_en"));
	rig_sim_set(rig, 0, "stuck_miso");
	sleep_ms(600);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	KUNIT_EXPECT_LT(test, rig_try_read(rig, CELL(4, "raw")), 0);
}

static void unconfirmed_opening_fails_and_is_retried(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, *(const char * const *)test->param_value);

	rig_write(rig, "1", CELL(4, "balance_switch_en"));
	rig_sim_set(rig, 1, "stuck_mosi");
	for (int i = 0; i < 2; i++) {
		KUNIT_EXPECT_LT(test, rig_try_write(rig, "manual", "balance_mode"), 0);
		sleep_ms(1100);
	}
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);

	rig_sim_set(rig, -1, "stuck_mosi");
	sleep_ms(1100);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	rig_write(rig, "manual", "balance_mode");
}

/* The bottom chip is the last to lose power. */
static void power_down_opens_a_switch_out_of_reach(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, "chips=4 cells=3 power-down-ripples=1");

	rig_write(rig, "1", CELL(1, "balance_switch_en"));
	rig_sim_set(rig, 1, "stuck_mosi");
	KUNIT_EXPECT_LT(test, rig_try_write(rig, "0", CELL(1, "balance_switch_en")), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	rig_sim_set(rig, -1, "stuck_mosi");
}

/* Every chip has its own pattern, which takes the most frames. */
static void bleeding_is_hardly_interrupted(struct kunit *test)
{
	struct rig *rig = rig_start(test, BOARD, "chips=16");
	s64 before;

	for (int cell = 1; cell <= 96; cell++)
		if (((cell - 1) / 6 + 1) & BIT((cell - 1) % 6))
			rig_sim_set(rig, 3800000, "cell%d_uv", cell);
	sleep_ms(600);
	rig_write(rig, "auto", "balance_mode");
	sleep_ms(1000);

	/* The top chip is the last to be closed again. */
	before = rig_sim_get(rig, "cell95_bled_ms");
	sleep_ms(2000);
	before = rig_sim_get(rig, "cell95_bled_ms") - before;
	kunit_info(test, "bled for %lld of 2000 ms\n", before);
	KUNIT_EXPECT_GE(test, before * 110, 2000 * 100);
}

static void wakeup_source_needs_an_interrupt(struct kunit *test)
{
	static const struct property_entry wakeup[] = { PROPERTY_ENTRY_BOOL("wakeup-source"), { } };
	struct rig *rig = rig_create(test, BOARD, "chips=1 irq=0");

	KUNIT_EXPECT_FALSE(test, rig_plug(rig, wakeup));
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "wakeup-source needs an interrupt"));
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_pd_n"), 0);

	rig = rig_create(test, BOARD, "chips=1");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, wakeup));
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "../power/wakeup"), "enabled");
}

static struct kunit_case ata6870n_cases[] = {
	KUNIT_CASE_PARAM(works_on_every_board, boards_gen_params),
	KUNIT_CASE(long_chains_slow_the_bus),
	KUNIT_CASE(unused_inputs_are_in_the_middle),
	KUNIT_CASE(four_cells_follow_figure_7_4),
	KUNIT_CASE(four_cells_without_a_mask),
	KUNIT_CASE(pwm_drives_clk),
	KUNIT_CASE(probe_names_a_bad_pwm),
	KUNIT_CASE_PARAM(probe_names_the_cause, refusals_gen_params),
	KUNIT_CASE(longer_chain_is_named),
	KUNIT_CASE(refused_chain_is_left_open),
	KUNIT_CASE(unheard_chain_is_left_open),
	KUNIT_CASE_PARAM(takes_over_from_a_dead_host, readings_gen_params),
	KUNIT_CASE_PARAM(reset_chip_is_restored, readings_gen_params),
	KUNIT_CASE(offsets_follow_drift),
	KUNIT_CASE(both_temperature_inputs),
	KUNIT_CASE(open_thermistor_is_not_a_cold_one),
	KUNIT_CASE(thermistors_settle_after_power_returns),
	KUNIT_CASE(jump_is_confirmed_without_converting),
	KUNIT_CASE_PARAM(reread_refuses_a_lost_result, readings_gen_params),
	KUNIT_CASE_PARAM(scan_time_covers_the_slowest_scan, chains_gen_params),
	KUNIT_CASE(comparator_is_on_the_safe_side),
	KUNIT_CASE(flagged_errors_cost_a_retry),
	KUNIT_CASE(lost_interrupt_is_survived),
	KUNIT_CASE(wrong_readout_fails_the_chip),
	KUNIT_CASE(one_failure_hides_no_other),
	KUNIT_CASE_PARAM(hung_chip_fails_alone, hangs_gen_params),
	KUNIT_CASE_PARAM(power_cycle_frees_a_hung_chip, hangs_gen_params),
	KUNIT_CASE(stray_switch_is_found),
	KUNIT_CASE_PARAM(deaf_host_still_opens_switches, readings_gen_params),
	KUNIT_CASE_PARAM(unconfirmed_opening_fails_and_is_retried, readings_gen_params),
	KUNIT_CASE(power_down_opens_a_switch_out_of_reach),
	KUNIT_CASE(bleeding_is_hardly_interrupted),
	KUNIT_CASE(wakeup_source_needs_an_interrupt),
	{ }
};

static struct kunit_suite ata6870n_suite = {
	.name = "ata6870n",
	.test_cases = ata6870n_cases,
};

kunit_test_suite(ata6870n_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the ATA6870N driver");
MODULE_LICENSE("GPL");
