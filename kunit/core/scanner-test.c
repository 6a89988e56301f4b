// SPDX-License-Identifier: GPL-2.0-only
/* What the scanner promises whatever users do, and whatever the bus does. */
#include <linux/device.h>
#include <linux/module.h>
#include <linux/pm.h>

#include "iio/cellmon/core/core.h"
#include "lib/boards.h"

#define PERIOD_MS	500

static s64 counter(struct rig *rig, unsigned int which)
{
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));

	return atomic_read(&to_cellmon_core(cm)->counters[which]);
}

static void slow_sampling_does_not_slow_events(struct kunit *test)
{
	struct rig *rig = board_start(test);

	rig_write(rig, "0.01", "sampling_frequency");
	rig_write(rig, "1", "events/in_voltage0-voltage1_thresh_rising_en");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");

	rig_sim_set(rig, 4300000, "cell1_uv");
	rig_sim_set(rig, 70000, "chip2_ntc1_mc");
	wait_for_scan();
	KUNIT_EXPECT_TRUE(test, strstarts(rig_read(rig, "status"), "overvoltage overtemperature"));
}

static void stream_of_cells_does_not_hide_heat(struct kunit *test)
{
	struct rig *rig = board_start(test);

	rig_write(rig, "1", "events/%s_thresh_rising_en", rig_channel(rig, "chip2-ntc1"));
	rig_write(rig, "1000", "sampling_frequency");
	rig_write(rig, "1", "scan_elements/" CELL(1, "en"));
	rig_write(rig, "1", "buffer/enable");
	wait_for_scan();

	rig_sim_set(rig, 70000, "chip2_ntc1_mc");
	wait_for_scan();
	rig_sim_set(rig, 25000, "chip2_ntc1_mc");
	rig_write(rig, "0", "buffer/enable");
	rig_write(rig, "2", "sampling_frequency");
	wait_for_scan();
	KUNIT_EXPECT_TRUE(test, strstarts(rig_read(rig, "status"), "overtemperature"));
}

/* What reading cell 1 costs, once the last scan is too old. */
static void read_costs(struct rig *rig, s64 *converted, s64 *confirmed)
{
	sleep_ms(PERIOD_MS + 50);
	*converted = -conversions(rig);
	*confirmed = -counter(rig, CELLMON_COUNT_CONFIRMATIONS);
	rig_read(rig, CELL(1, "raw"));
	*converted += conversions(rig);
	*confirmed += counter(rig, CELLMON_COUNT_CONFIRMATIONS);
}

/* A chip's own checks add a conversion now and then, so the least of three counts. */
static void jump_is_read_twice_and_converted_once(struct kunit *test)
{
	s64 steady = S64_MAX, jumping = S64_MAX, converted, confirmed;
	struct rig *rig = board_start(test);

	/* The thermistors' dividers come to rest meanwhile. */
	for (int i = 0; i < 3; i++) {
		read_costs(rig, &converted, &confirmed);
		steady = min(steady, converted);
	}
	KUNIT_EXPECT_EQ(test, confirmed, 0);

	for (int i = 0; i < 3; i++) {
		rig_sim_set(rig, 3900000 + i % 2 * 100000, "cell1_uv");
		read_costs(rig, &converted, &confirmed);
		KUNIT_EXPECT_EQ(test, confirmed, 1);
		jumping = min(jumping, converted);
	}
	KUNIT_EXPECT_EQ(test, jumping, steady);
}

static void noisy_bus_is_read_twice_for_a_minute(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6803", "chips=2");
	s64 converted, confirmed;

	rig_sim_set(rig, 3, "garble_one_in");
	for (int i = 0; i < 20 && !counter(rig, CELLMON_COUNT_CHECKSUM_ERRORS); i++) {
		sleep_ms(PERIOD_MS + 50);
		rig_try_read(rig, CELL(1, "raw"));
	}
	rig_sim_set(rig, 0, "garble_one_in");

	for (int i = 0; i < 4; i++)
		read_costs(rig, &converted, &confirmed);
	KUNIT_EXPECT_EQ(test, confirmed, 1);

	sleep_ms(60000);
	for (int i = 0; i < 4; i++)
		read_costs(rig, &converted, &confirmed);
	KUNIT_EXPECT_EQ(test, confirmed, 0);
}

static void unconfirmed_opening_fails_and_is_retried(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ata6870n", "chips=2 powerdown=0");
	struct device *dev = cellmon_sim_device(rig->sim);

	rig_write(rig, "1", CELL(2, "balance_switch_en"));
	rig_sim_set(rig, 1, "stuck_mosi");
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "manual", "balance_mode"), -EIO);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "1", "self_test"), -EIO);
	KUNIT_EXPECT_EQ(test, dev->driver->pm->suspend(dev), -EBUSY);
	KUNIT_EXPECT_TRUE(test, bleeds(rig, 2));

	rig_sim_set(rig, -1, "stuck_mosi");
	sleep_ms(2 * PERIOD_MS);
	KUNIT_EXPECT_FALSE(test, bleeds(rig, 2));
	KUNIT_ASSERT_EQ(test, dev->driver->pm->suspend(dev), 0);
	KUNIT_ASSERT_EQ(test, dev->driver->pm->resume(dev), 0);
}

static void watchdog_lets_a_suspend_go_ahead(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6803", "chips=2");
	struct device *dev = cellmon_sim_device(rig->sim);

	rig_write(rig, "1", CELL(24, "balance_switch_en"));
	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_ASSERT_EQ(test, dev->driver->pm->suspend(dev), 0);
	sleep_ms(2600);
	KUNIT_EXPECT_FALSE(test, bleeds(rig, 24));
	KUNIT_ASSERT_EQ(test, dev->driver->pm->resume(dev), 0);
}

static const char *status_after_self_test(struct rig *rig, int reachable_meanwhile)
{
	rig_sim_set(rig, reachable_meanwhile, "reachable_chips");
	rig_write(rig, "1", "self_test");
	rig_sim_set(rig, 3, "reachable_chips");
	for (int i = 0; i < 3; i++) {
		sleep_ms(5500);
		rig_read(rig, "status");
	}
	return rig->text;
}

static void self_test_results_are_kept_per_chip(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ltc6803", "chips=3");

	rig_sim_set(rig, 1, "chip2_mux_fault");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 2), "self-test-failed");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "chip2: multiplexer");

	/* A test that does not reach the chip cannot clear it. */
	rig_sim_set(rig, 0, "chip2_mux_fault");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 1), "self-test-failed");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 2), "ok");
}

/* This chip still measures rightly, so only the core remembers. */
static void a_lesser_failure_outlasts_an_incomplete_test(struct kunit *test)
{
	struct rig *rig = rig_start(test, "ata6870n", "chips=3");

	rig_sim_set(rig, 1, "irq_lost");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 3), "self-test-failed");
	rig_sim_set(rig, 0, "irq_lost");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 0), "self-test-failed");
	KUNIT_EXPECT_STREQ(test, status_after_self_test(rig, 3), "ok");
}

static void no_setting_bleeds_past_the_described_limit(struct kunit *test)
{
	const struct property_entry limit[] = {
		PROPERTY_ENTRY_U32("cell-undervoltage-microvolt", 2800000), { }
	};
	const struct board *board = test->param_value;
	struct rig *rig = rig_create(test, board->name, board->options);

	rig_sim_set(rig, 2900000, "cell2_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, limit));
	rig_write(rig, "0", "balance_min_voltage");
	rig_write(rig, "0", CELL(2, "balance_switch_timer"));
	rig_write(rig, "1", CELL(2, "balance_switch_en"));
	KUNIT_EXPECT_TRUE(test, bleeds(rig, 2));

	rig_sim_set(rig, 2790000, "cell2_uv");
	wait_for_scan();
	KUNIT_EXPECT_FALSE(test, bleeds(rig, 2));
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "1", CELL(2, "balance_switch_en")), -ERANGE);
}

static struct kunit_case scanner_cases[] = {
	KUNIT_CASE_PARAM(slow_sampling_does_not_slow_events, every_board),
	KUNIT_CASE_PARAM(stream_of_cells_does_not_hide_heat, every_board),
	KUNIT_CASE_PARAM(jump_is_read_twice_and_converted_once, every_board),
	KUNIT_CASE(noisy_bus_is_read_twice_for_a_minute),
	KUNIT_CASE(unconfirmed_opening_fails_and_is_retried),
	KUNIT_CASE(watchdog_lets_a_suspend_go_ahead),
	KUNIT_CASE(self_test_results_are_kept_per_chip),
	KUNIT_CASE(a_lesser_failure_outlasts_an_incomplete_test),
	KUNIT_CASE_PARAM(no_setting_bleeds_past_the_described_limit, switch_boards),
	{ }
};

static struct kunit_suite scanner_suite = {
	.name = "scanner",
	.test_cases = scanner_cases,
};

kunit_test_suite(scanner_suite);

MODULE_DESCRIPTION("Tests of the cell monitors' scanner");
MODULE_LICENSE("GPL");
