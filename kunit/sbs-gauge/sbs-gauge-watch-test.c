// SPDX-License-Identifier: GPL-2.0-only
/* When the smart battery driver uses the bus, and when it sends a uevent. */
#include <linux/file.h>
#include <linux/fs.h>
#include <linux/module.h>

#include "sbs-gauge-rig.h"

static s64 transfers(struct rig *rig)
{
	return rig_sim_get(rig, "bus_transfers");
}

static void readings_are_cached_for_a_second(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");
	s64 names = pack_peek(rig, "peek_reads", 0x21);
	s64 before;

	outlast_cache();
	EXPECT_INT(rig, "current_now", -1200000);
	before = transfers(rig);
	rig_sim_set(rig, 500, "current_ma");
	sleep_ms(CACHE_MS - 100);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "uevent"), "CURRENT_NOW=-1200000"));
	KUNIT_EXPECT_EQ(test, transfers(rig), before);

	sleep_ms(110);
	EXPECT_INT(rig, "current_now", 500000);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_reads", 0x21), names);
}

static void with_no_polling_the_bus_is_idle(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sb202", "detect=1 alert=1");
	s64 before = transfers(rig);

	sleep_s(60);
	KUNIT_EXPECT_EQ(test, transfers(rig), before);

	EXPECT_REFUSED(rig, "999", "poll_interval_ms", -ERANGE);
	EXPECT_REFUSED(rig, "3600001", "poll_interval_ms", -ERANGE);
	EXPECT_INT(rig, "poll_interval_ms", 0);
	rig_write(rig, "1000", "poll_interval_ms");
	before = pack_peek(rig, "peek_reads", 0x16);
	sleep_ms(10500);
	EXPECT_NEAR(test, pack_peek(rig, "peek_reads", 0x16) - before, 10, 1);
}

static void only_a_real_change_makes_a_uevent(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sbs", "");
	struct uevent_counter *counter = count_uevents(test);

	rig_sim_set(rig, 3700000, "cell1_uv");
	rig_sim_set(rig, -1100, "current_ma");
	rig_sim_set(rig, 3000, "temperature_dk");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 3 * POLL_MS), 0);

	rig_sim_set(rig, 2900, "remaining_mah");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	rig_sim_set(rig, 800, "current_ma");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	pack_fix(rig, "0x16 0x4080");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	pack_fix(rig, "0x0d nak");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 0);
}

static void polling_finds_insertion_and_removal(struct kunit *test)
{
	struct rig *rig = rig_create(test, "sbs", "");
	struct uevent_counter *counter;

	rig_sim_set(rig, 0, "reachable_chips");
	pack_plug(rig);
	counter = count_uevents(test);
	EXPECT_INT(rig, "present", 0);

	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	EXPECT_TEXT(rig, "model_name", "SBS-SIM");

	rig_sim_set(rig, 0, "reachable_chips");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 2 * POLL_MS), 1);
	KUNIT_EXPECT_NOT_NULL(test, strstr(rig_read(rig, "uevent"), "PRESENT=0"));
	KUNIT_EXPECT_NULL(test, strstr(rig->text, "SBS-SIM"));
	EXPECT_UNREADABLE(rig, "voltage_now", -ENODATA);
	EXPECT_UNREADABLE(rig, "manufacturer_data", -ENODATA);
	EXPECT_REFUSED(rig, "60", "remaining_time_alarm", -ENODEV);
	EXPECT_REFUSED(rig, "0", "at_rate", -ENODEV);
}

static void the_detect_line_needs_no_polling(struct kunit *test)
{
	struct rig *rig = pack_start(test, "sbs", "detect=1");
	struct uevent_counter *counter = count_uevents(test);
	s64 before = transfers(rig);

	rig_sim_set(rig, 0, "reachable_chips");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 100), 1);
	EXPECT_INT(rig, "present", 0);
	sleep_s(20);
	KUNIT_EXPECT_EQ(test, transfers(rig), before);

	/* A pack that takes a while to start. */
	rig_write(rig, "0", "poll_interval_ms");
	rig_sim_set(rig, 1, "drop_one_in");
	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 10000), 0);
	rig_sim_set(rig, 0, "drop_one_in");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 1500), 1);
	EXPECT_INT(rig, "present", 1);
}

static void an_alert_bypasses_the_cache(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "alert=1");
	struct uevent_counter *counter = count_uevents(test);

	pack_fix(rig, "0x16 0x10c0");
	rig_sim_set(rig, 1, "alert");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 100), 1);
	EXPECT_TEXT(rig, "health", "Overheat");
}

static void a_swap_with_no_gap_is_noticed(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");
	struct uevent_counter *counter = count_uevents(test);

	rig_sim_set(rig, 0xbeef, "swap");
	pack_set(rig, "ipscale", 1);
	EXPECT_INT(rig, "current_now", -1200000);
	EXPECT_TEXT(rig, "serial_number", "beef");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 100), 1);

	/* The same serial number on another day, from a pack with no PEC. */
	rig_sim_set(rig, 0xbeef, "swap");
	pack_fix(rig, "0x1b 0x5821");
	pack_set(rig, "pec", 0);
	EXPECT_INT(rig, "manufacture_month", 1);
	EXPECT_INT(rig, "packet_error_checking", 0);

	pack_fix(rig, "0x1b 0x5841");
	outlast_cache();
	EXPECT_INT(rig, "manufacture_month", 2);

	/* The same in both, but of another size, scale or age. */
	pack_set(rig, "cells", 4);
	EXPECT_INT(rig, "voltage_min_design", 14400000);
	pack_set(rig, "ipscale", 0);
	EXPECT_INT(rig, "current_now", -1200000);
	pack_fix(rig, "0x17 43;0x21 text Other");
	outlast_cache();
	EXPECT_TEXT(rig, "model_name", "SBS-SIM");
	pack_fix(rig, "0x17 7");
	outlast_cache();
	EXPECT_TEXT(rig, "model_name", "Other");
}

static void the_bus_rests_from_suspend_to_resume(struct kunit *test)
{
	struct rig *rig = pack_start_quiet(test, "sbs", "");
	struct uevent_counter *counter = count_uevents(test);
	struct device *dev = cellmon_sim_device(rig->sim);
	s64 before = transfers(rig);

	KUNIT_ASSERT_EQ(test, dev->driver->pm->suspend(dev), 0);
	pack_set(rig, "remaining_mah", 2000);
	EXPECT_INT(rig, "present", 1);
	EXPECT_UNREADABLE(rig, "capacity_absolute", -ENODATA);
	EXPECT_UNREADABLE(rig, "manufacturer_data", -ENODATA);
	EXPECT_UNREADABLE(rig, "manufacturer_access", -ENODATA);
	EXPECT_REFUSED(rig, "60", "remaining_time_alarm", -EBUSY);
	EXPECT_REFUSED(rig, "0x6000", "battery_mode", -EBUSY);
	KUNIT_EXPECT_EQ(test, transfers(rig), before);

	KUNIT_ASSERT_EQ(test, dev->driver->pm->resume(dev), 0);
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 200), 1);
	EXPECT_INT(rig, "capacity", 50);
}

static void close_file(void *file)
{
	__fput_sync(file);
}

static void nothing_outlives_unbind(struct kunit *test)
{
	struct rig *rig = rig_create(test, "sb202", "detect=1");
	char path[sizeof(rig->dir) + 16];
	struct file *file;
	loff_t position = 0;
	s64 before;

	/* Before, during and after the look that an insertion starts. */
	for (unsigned int ms = 40; ms <= 100; ms += 20) {
		pack_plug(rig);
		snprintf(path, sizeof(path), "%s/cell1_voltage", rig->dir);
		file = filp_open(path, O_RDONLY, 0);
		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, file);
		KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, close_file, file), 0);

		rig_sim_set(rig, 0, "reachable_chips");
		rig_sim_set(rig, 1, "reachable_chips");
		sleep_ms(ms);
		rig_unplug(rig);

		before = transfers(rig);
		KUNIT_EXPECT_EQ(test, kernel_read(file, rig->text, 16, &position), -ENODEV);
		sleep_ms(2 * POLL_MS);
		KUNIT_EXPECT_EQ(test, transfers(rig), before);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(readings_are_cached_for_a_second),
	KUNIT_CASE(with_no_polling_the_bus_is_idle),
	KUNIT_CASE(only_a_real_change_makes_a_uevent),
	KUNIT_CASE(polling_finds_insertion_and_removal),
	KUNIT_CASE(the_detect_line_needs_no_polling),
	KUNIT_CASE(an_alert_bypasses_the_cache),
	KUNIT_CASE(a_swap_with_no_gap_is_noticed),
	KUNIT_CASE(the_bus_rests_from_suspend_to_resume),
	KUNIT_CASE(nothing_outlives_unbind),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-gauge-watch", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the smart battery's cache, polling and hot plug");
MODULE_LICENSE("GPL");
