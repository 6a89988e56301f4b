// SPDX-License-Identifier: GPL-2.0-only
/* The simulator's loads, charger and switches, against sums done by hand. */
#include <linux/module.h>

#include "lib/harness.h"

/* Two cells of 100 mAh and 20 milliohms at 3.705 V, with no driver. 1 mAh is 10000 ppm. */
static struct rig *two_cells(struct kunit *test, const char *options)
{
	struct rig *rig = rig_create(test, "ltc6803", options);

	rig_sim_set(rig, 0, "capacity_spread_ppm");
	rig_sim_set(rig, 100000, "capacity_uah");
	rig_sim_set(rig, 0, "relaxation_uohm");
	rig_sim_set(rig, 500000, "soc");
	return rig;
}

static void pulses_draw_half_even_while_nobody_looks(struct kunit *test)
{
	struct rig *rig = two_cells(test, "cells=2");
	unsigned int edges = 0;
	s64 before = 0;

	rig_sim_set(rig, -3600000, "pulse_ua");
	sleep_s(20);
	EXPECT_NEAR(test, rig_sim_get(rig, "soc"), 400000, 4000);

	for (int ms = 0; ms < 3500; ms += 10) {
		s64 ua = rig_sim_get(rig, "current_ua");

		KUNIT_ASSERT_TRUE(test, ua == 0 || ua == -3600000);
		edges += ua != before;
		before = ua;
		sleep_ms(10);
	}
	EXPECT_NEAR(test, edges, 100, 10);

	rig_sim_set(rig, 500000, "soc");
	rig_sim_set(rig, 1, "pulse_random");
	sleep_s(20);
	EXPECT_NEAR(test, rig_sim_get(rig, "soc"), 400000, 8000);
	rig_sim_set(rig, 0, "pulse_ua");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 0);
}

static void a_motor_starts_with_an_inrush(struct kunit *test)
{
	struct rig *rig = two_cells(test, "cells=2");

	rig_sim_set(rig, -12000000, "inrush_ua");
	rig_sim_set(rig, -1000, "load_ua");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), -12000000);
	sleep_ms(1000);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), -1000);
	EXPECT_NEAR(test, rig_sim_get(rig, "soc"), 490000, 20);
}

static void the_charger_tapers_at_its_voltage(struct kunit *test)
{
	struct rig *rig = two_cells(test, "cells=2");

	rig_sim_set(rig, 1000000, "charger_ua");
	rig_sim_set(rig, 2 * 3740000, "charger_uv");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 1000000);
	sleep_s(15);
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_uv"), 3740000, 200);
	KUNIT_EXPECT_LT(test, rig_sim_get(rig, "current_ua"), 600000);
	sleep_s(100);
	EXPECT_NEAR(test, rig_sim_get(rig, "current_ua"), 0, 1000);
	EXPECT_NEAR(test, rig_sim_get(rig, "soc"), 550000, 1000);
}

static void only_a_welded_switch_conducts_while_open(struct kunit *test)
{
	struct rig *rig = two_cells(test, "cells=2 battery=1");

	rig_sim_set(rig, 2000000, "charger_ua");
	rig_sim_set(rig, -200000, "load_ua");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 0);
	rig_sim_set(rig, 1, "discharge_welded");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), -200000);
	rig_sim_set(rig, 1, "charge_welded");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 1800000);
}

static struct kunit_case world_cases[] = {
	KUNIT_CASE(pulses_draw_half_even_while_nobody_looks),
	KUNIT_CASE(a_motor_starts_with_an_inrush),
	KUNIT_CASE(the_charger_tapers_at_its_voltage),
	KUNIT_CASE(only_a_welded_switch_conducts_while_open),
	{ }
};

static struct kunit_suite world_suite = {
	.name = "sim-world",
	.test_cases = world_cases,
};

kunit_test_suite(world_suite);

MODULE_DESCRIPTION("Tests of the simulator's loads, charger and switches");
MODULE_LICENSE("GPL");
