// SPDX-License-Identifier: GPL-2.0-only
/* Thresholds and the status files, on every monitor. The event queue is tested end to end. */
#include <linux/module.h>

#include "lib/boards.h"

#define HOLD_MS		5000
#define CELL4_THRESHOLD	"events/in_voltage3-voltage4_thresh_"

static void set_cell(struct rig *rig, int n, s64 uv)
{
	rig_sim_set(rig, uv, "cell%d_uv", n);
	wait_for_scan();
}

static const char *settled_status(struct rig *rig, int n)
{
	rig_read(rig, CELL(n, "status"));
	sleep_ms(HOLD_MS + 600);
	return rig_read(rig, CELL(n, "status"));
}

static void threshold_is_exact_to_the_microvolt(struct kunit *test)
{
	struct rig *rig = board_start(test);
	s64 uv = rig_read_int(rig, CELL(2, "raw"));

	rig_write_int(rig, uv, "events/in_voltage1-voltage2_thresh_rising_value");
	rig_write_int(rig, uv, "events/in_voltage1-voltage2_thresh_falling_value");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	rig_write_int(rig, 0, "events/in_voltage1-voltage2_thresh_falling_value");
	rig_write_int(rig, uv - 1, "events/in_voltage1-voltage2_thresh_rising_value");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(2, "status")), "overvoltage");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(1, "status")), "ok");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overvoltage");
}

static void fault_ends_past_the_hysteresis(struct kunit *test)
{
	struct rig *rig = board_start(test);

	rig_write(rig, "3000000", "events/in_voltage2-voltage3_thresh_falling_value");
	rig_write(rig, "100000", "events/in_voltage2-voltage3_thresh_falling_hysteresis");
	set_cell(rig, 3, 2990000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(3, "status")), "undervoltage");
	set_cell(rig, 3, 3090000);
	KUNIT_EXPECT_STREQ(test, settled_status(rig, 3), "undervoltage");
	set_cell(rig, 3, 3110000);
	KUNIT_EXPECT_STREQ(test, settled_status(rig, 3), "ok");
}

static void transient_is_seen_with_no_reader(struct kunit *test)
{
	struct rig *rig = board_start(test);

	rig_write(rig, "1", "events/in_voltage0-voltage1_thresh_rising_en");
	set_cell(rig, 1, 4300000);
	set_cell(rig, 1, 3700000);
	sleep_ms(2000);

	/* Reading does not use it up. */
	for (int reader = 0; reader < 2; reader++) {
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(1, "status")), "overvoltage");
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overvoltage");
	}
	sleep_ms(HOLD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	rig_write(rig, "0", "events/in_voltage0-voltage1_thresh_rising_en");
	sleep_ms(4000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
}

static void firmware_limits_are_watched_from_probe(struct kunit *test)
{
	const struct property_entry limits[] = {
		PROPERTY_ENTRY_U32("cell-overvoltage-microvolt", 4100000),
		PROPERTY_ENTRY_U32("cell-hysteresis-microvolt", 70000),
		PROPERTY_ENTRY_U32("undertemperature-millicelsius", -3000),
		{ }
	};
	const struct board *board = test->param_value;
	struct rig *rig = rig_create(test, board->name, board->options);

	KUNIT_ASSERT_TRUE(test, rig_plug(rig, limits));
	rig_sim_set(rig, -4000, "chip2_ntc1_mc");
	set_cell(rig, 4, 4110000);
	rig_sim_set(rig, 20000, "chip2_ntc1_mc");
	set_cell(rig, 4, 3700000);

	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "overvoltage undertemperature");
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL4_THRESHOLD "rising_en"), 1);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL4_THRESHOLD "falling_en"), 0);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL4_THRESHOLD "rising_hysteresis"), 70000);
}

static void whole_stack_crosses_at_once(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6803", "chips=8");

	rig_write(rig, "1", "events/in_voltage0-voltage1_thresh_rising_en");
	for (int n = 1; n <= 96; n++)
		rig_sim_set(rig, n % 2 ? 4300000 : 2400000, "cell%d_uv", n);
	wait_for_scan();
	for (int n = 1; n <= 96; n++)
		rig_sim_set(rig, 3700000, "cell%d_uv", n);
	wait_for_scan();

	for (int n = 1; n <= 96; n++)
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(n, "status")),
				   n % 2 ? "overvoltage" : "undervoltage");
}

static struct kunit_case limits_cases[] = {
	KUNIT_CASE_PARAM(threshold_is_exact_to_the_microvolt, every_board),
	KUNIT_CASE_PARAM(fault_ends_past_the_hysteresis, every_board),
	KUNIT_CASE_PARAM(transient_is_seen_with_no_reader, every_board),
	KUNIT_CASE_PARAM(firmware_limits_are_watched_from_probe, every_board),
	KUNIT_CASE(whole_stack_crosses_at_once),
	{ }
};

static struct kunit_suite limits_suite = {
	.name = "limits",
	.test_cases = limits_cases,
};

kunit_test_suite(limits_suite);

MODULE_DESCRIPTION("Tests of the cell monitors' limits");
MODULE_LICENSE("GPL");
