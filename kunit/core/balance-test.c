// SPDX-License-Identifier: GPL-2.0-only
/* Balancing against the cell model. The AS8506C's rounds are tested with its driver. */
#include <linux/device.h>
#include <linux/module.h>
#include <linux/pm.h>

#include "lib/boards.h"

#define PERIOD_MS	500
/* The scan that sees the cause, with its confirmation. */
#define REACTION_MS	150

static void close_switch(struct rig *rig, int n)
{
	rig_write(rig, "1", CELL(n, "balance_switch_en"));
	KUNIT_ASSERT_TRUE(rig->test, bleeds(rig, n));
}

static int try_close(struct rig *rig, int n)
{
	return rig_try_write(rig, "1", CELL(n, "balance_switch_en"));
}

static void each_switch_is_its_own_cells(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);

	for (int n = 1; n <= board->cells; n++) {
		rig_write(rig, "1", CELL(n, "balance_switch_en"));
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell%d_bleeding", n), 1);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 1);
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(n, "balance_switch_en")), 1);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");
		rig_write(rig, "0", CELL(n, "balance_switch_en"));
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	}
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "idle");
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "2", CELL(1, "balance_switch_en")), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "-1", CELL(1, "balance_switch_timer")), -EINVAL);
}

static void bleeding_cell_reads_true(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);

	close_switch(rig, 2);
	wait_for_scan();
	for (int n = 1; n <= 3; n++)
		EXPECT_NEAR(test, rig_read_int(rig, CELL(n, "raw")),
			    rig_sim_get(rig, "cell%d_uv", n), board->lsb_uv + 500);
}

static void timer_opens_and_slow_sampling_does_not(struct kunit *test)
{
	struct rig *rig = board_start(test);

	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(1, "balance_switch_timer")), 600);
	rig_write(rig, "0.01", "sampling_frequency");
	rig_write(rig, "7", CELL(1, "balance_switch_timer"));
	rig_write(rig, "0", CELL(3, "balance_switch_timer"));
	close_switch(rig, 3);
	close_switch(rig, 1);
	sleep_ms(12000);

	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_bled_ms"), 6800, 220);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(1, "balance_switch_en")), 0);
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "cell3_bled_ms"), 11500);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
}

static const struct guard_case {
	const char *control;
	s64 bad;
	s64 in_hysteresis;
	s64 good;
	const char *status;
	int err;
} guard_cases[] = {
	{ "cell2_uv", 2990000, 3030000, 3800000, "blocked:min-voltage", -ERANGE },
	{ "chip3_ntc1_mc", 61000, 57000, 54000, "blocked:temperature", -ERANGE },
	{ "chip2_ntc1_fault", 1, 2, 0, "blocked:sensor-fault", -EIO },
	{ "reachable_chips", 2, 1, 3, "blocked:unreachable", -EIO },
};

static void trip_guard(struct rig *rig, const struct guard_case *guard)
{
	rig_sim_set(rig, guard->bad, "%s", guard->control);
	sleep_ms(PERIOD_MS + REACTION_MS);
	KUNIT_EXPECT_FALSE_MSG(rig->test, bleeds(rig, 2), "%s", guard->control);

	rig_sim_set(rig, guard->in_hysteresis, "%s", guard->control);
	wait_for_scan();
	KUNIT_EXPECT_STREQ(rig->test, rig_read(rig, "balance_status"), guard->status);
	KUNIT_EXPECT_FALSE(rig->test, bleeds(rig, 2));
}

static void guards_open_a_manual_switch_for_good(struct kunit *test)
{
	struct rig *rig = board_start(test);

	for (unsigned int i = 0; i < ARRAY_SIZE(guard_cases); i++) {
		close_switch(rig, 2);
		trip_guard(rig, &guard_cases[i]);
		KUNIT_EXPECT_EQ(test, try_close(rig, 2), guard_cases[i].err);

		rig_sim_set(rig, guard_cases[i].good, "%s", guard_cases[i].control);
		wait_for_scan();
		KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "idle");
		KUNIT_EXPECT_FALSE(test, bleeds(rig, 2));
	}
}

static void guards_pause_automatic_balancing(struct kunit *test)
{
	struct rig *rig = board_start(test);

	rig_sim_set(rig, 3800000, "cell2_uv");
	rig_write(rig, "auto", "balance_mode");
	KUNIT_EXPECT_EQ(test, try_close(rig, 5), -EBUSY);

	for (unsigned int i = 0; i < ARRAY_SIZE(guard_cases); i++) {
		KUNIT_EXPECT_TRUE(test, bleeds(rig, 2));
		trip_guard(rig, &guard_cases[i]);
		rig_sim_set(rig, guard_cases[i].good, "%s", guard_cases[i].control);
		wait_for_scan();
	}
	KUNIT_EXPECT_TRUE(test, bleeds(rig, 2));

	rig_write(rig, "manual", "balance_mode");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static void moving_a_guard_acts_at_once(struct kunit *test)
{
	struct rig *rig = board_start(test);

	close_switch(rig, 1);
	rig_write(rig, "20000", "balance_max_temp");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	rig_write(rig, "31000", "balance_max_temp");
	close_switch(rig, 1);
	rig_write(rig, "3750000", "balance_min_voltage");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	rig_write(rig, "3680000", "balance_min_voltage");
	close_switch(rig, 1);
}

static void switch_count_and_neighbours(struct kunit *test)
{
	const struct property_entry apart[] = { PROPERTY_ENTRY_BOOL("balance-no-neighbours"), { } };
	const struct board *board = test->param_value;
	struct rig *rig = rig_create(test, board->name, board->options);
	int last = board->bottom_cells;

	KUNIT_ASSERT_TRUE(test, rig_plug(rig, apart));
	rig_write(rig, "2", "balance_max_switches");
	close_switch(rig, last);
	KUNIT_EXPECT_EQ(test, try_close(rig, last - 1), -EBUSY);
	KUNIT_EXPECT_EQ(test, try_close(rig, last + 1), -EBUSY);
	close_switch(rig, 1);
	KUNIT_EXPECT_EQ(test, try_close(rig, 3), -EBUSY);
	close_switch(rig, last + 2);

	rig_write(rig, "1", "balance_max_switches");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 2);
}

static void switch_that_will_not_open_is_not_idle(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);

	rig_write(rig, "1", CELL(board->cells, "balance_switch_en"));
	rig_sim_set(rig, 1, "reachable_chips");
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "0", CELL(board->cells, "balance_switch_en")),
			-EIO);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "blocked:unreachable");
}

static void switch_beyond_a_cut_opens_when_it_heals(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);

	close_switch(rig, board->cells);
	rig_sim_set(rig, 1, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, CELL(board->cells, "balance_switch_en")), -EIO);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(1, "balance_switch_en")), 0);

	rig_sim_set(rig, 3, "reachable_chips");
	wait_for_scan();
	KUNIT_EXPECT_FALSE(test, bleeds(rig, board->cells));
	sleep_ms(3000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
}

static void expect_bleeding(struct rig *rig, bool expected)
{
	s64 before = rig_sim_get(rig, "cell1_bled_ms");

	/* A whole round, for the chip that has them. */
	sleep_ms(9000);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "cell1_bled_ms") > before, expected);
}

static void suspend_self_test_and_unbind_open_all(struct kunit *test)
{
	struct rig *rig = board_start(test);
	struct device *dev = cellmon_sim_device(rig->sim);

	rig_sim_set(rig, 3900000, "cell1_uv");
	rig_write(rig, "auto", "balance_mode");
	expect_bleeding(rig, true);

	KUNIT_ASSERT_EQ(test, dev->driver->pm->suspend(dev), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	expect_bleeding(rig, false);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	KUNIT_ASSERT_EQ(test, dev->driver->pm->resume(dev), 0);
	expect_bleeding(rig, true);

	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
	expect_bleeding(rig, true);

	rig_unplug(rig);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	expect_bleeding(rig, false);
}

static void suspend_ends_a_manual_switch_and_the_cache(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = board_start(test);
	struct device *dev = cellmon_sim_device(rig->sim);

	rig_write(rig, "0.1", "sampling_frequency");
	rig_write(rig, "1", CELL(1, "balance_switch_en"));
	KUNIT_ASSERT_EQ(test, dev->driver->pm->suspend(dev), 0);
	rig_sim_set(rig, 3456000, "cell3_uv");
	KUNIT_ASSERT_EQ(test, dev->driver->pm->resume(dev), 0);

	EXPECT_NEAR(test, rig_read_int(rig, CELL(3, "raw")), 3456000, board->lsb_uv);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(1, "balance_switch_en")), 0);
	expect_bleeding(rig, false);
}

static s64 true_spread(struct rig *rig, int cells)
{
	s64 lowest = S64_MAX, highest = 0;

	for (int n = 1; n <= cells; n++) {
		s64 uv = rig_sim_get(rig, "cell%d_uv", n);

		lowest = min(lowest, uv);
		highest = max(highest, uv);
	}
	return highest - lowest;
}

/*
 * The resistors alone would need as long as the highest cell's switch has been
 * closed when that cell comes within the stop delta.
 */
static void full_stack_converges_in_time(struct kunit *test)
{
	const struct board *board = test->param_value;
	s64 needed_ms = 0, taken_ms;
	struct rig *rig;
	ktime_t start;

	/* From its usual clock, an STM32 cannot go as slowly as 16 ATA6870N need. */
	rig = rig_start(test, board->name, board->bottom_cells < 12 ?
			"chips=16 cells=6 spi-clock-hz=16000000" : "chips=8 cells=12");
	rig_sim_set(rig, 30000, "capacity_uah");
	rig_sim_set(rig, 0, "relaxation_uohm");
	for (int n = 1; n <= 96; n++)
		rig_sim_set(rig, 3700000 + (n - 1) * 37 % 96 * 100000 / 95, "cell%d_uv", n);
	KUNIT_ASSERT_GE(test, rig_sim_get(rig, "cell84_uv"), 3799000);

	start = ktime_get();
	rig_write(rig, "auto", "balance_mode");
	while (!needed_ms || strcmp(rig_read(rig, "balance_status"), "done")) {
		sleep_ms(needed_ms ? 500 : 250);
		if (!needed_ms && rig_sim_get(rig, "cell84_uv") <= 3710000)
			needed_ms = rig_sim_get(rig, "cell84_bled_ms");
		KUNIT_ASSERT_LT(test, ktime_ms_delta(ktime_get(), start), 250000);
	}
	taken_ms = ktime_ms_delta(ktime_get(), start);

	kunit_info(test, "%lld ms against %lld ms", taken_ms, needed_ms);
	KUNIT_EXPECT_LE(test, taken_ms * 100, needed_ms * 110);
	KUNIT_EXPECT_LE(test, true_spread(rig, 96), 10000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell1_closures"), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static struct kunit_case balance_cases[] = {
	KUNIT_CASE_PARAM(each_switch_is_its_own_cells, switch_boards),
	KUNIT_CASE_PARAM(bleeding_cell_reads_true, switch_boards),
	KUNIT_CASE_PARAM(timer_opens_and_slow_sampling_does_not, switch_boards),
	KUNIT_CASE_PARAM(guards_open_a_manual_switch_for_good, switch_boards),
	KUNIT_CASE_PARAM(guards_pause_automatic_balancing, switch_boards),
	KUNIT_CASE_PARAM(moving_a_guard_acts_at_once, switch_boards),
	KUNIT_CASE_PARAM(switch_count_and_neighbours, switch_boards),
	KUNIT_CASE_PARAM(switch_that_will_not_open_is_not_idle, switch_boards),
	KUNIT_CASE_PARAM(switch_beyond_a_cut_opens_when_it_heals, switch_boards),
	KUNIT_CASE_PARAM(full_stack_converges_in_time, switch_boards),
	KUNIT_CASE_PARAM(suspend_self_test_and_unbind_open_all, every_board),
	KUNIT_CASE_PARAM(suspend_ends_a_manual_switch_and_the_cache, switch_boards),
	{ }
};

static struct kunit_suite balance_suite = {
	.name = "balance",
	.test_cases = balance_cases,
};

kunit_test_suite(balance_suite);

MODULE_DESCRIPTION("Tests of the cell monitors' balancing");
MODULE_LICENSE("GPL");
