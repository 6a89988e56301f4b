// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803's open-wire check, at rest and under loads that move every cell. */
#include <linux/module.h>

#include "ltc6803-rig.h"

#ifndef CHECKS_PER_LOAD
#define CHECKS_PER_LOAD	8
#define SUITE_NAME	"ltc6803-wires"
#endif

static void expect_open_wire(struct rig *rig, int wire, int cells)
{
	for (int n = 1; n <= cells; n++)
		KUNIT_EXPECT_EQ_MSG(rig->test, rig_try_read(rig, CELL(n, "raw")),
				    n == wire || n == wire + 1 ? -EIO : 0,
				    "cell %d with wire %d open", n, wire);
}

static void open_wires_are_errors_not_voltages(struct kunit *test)
{
	/* Both ends, the first inner wire, and the one between the chips. */
	static const int wires[] = { 0, 1, 6, 11, 12, 19 };
	struct rig *rig = start(test, "chips=2 cells=12,7");

	for (unsigned int i = 0; i < 2 * ARRAY_SIZE(wires); i++) {
		int wire = wires[i / 2];

		/* Without a filter it shows at once; with one, at the periodic check. */
		rig_sim_set(rig, i % 2 ? 1000 : 0, "filter_nf");
		rig_sim_set(rig, 1, "cell%d_open_wire", wire);
		sleep_ms(i % 2 ? 30000 : 550);
		expect_open_wire(rig, wire, 19);
		KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(wire ?: 1, "status")), "open-wire");
		KUNIT_EXPECT_EQ(test, rig_try_write(rig, "1", CELL(4, "balance_switch_en")), -EIO);

		rig_sim_set(rig, 0, "cell%d_open_wire", wire);
		sleep_ms(2100);
		expect_cell(rig, wire ?: 1, rig_sim_get(rig, "cell%d_uv", wire ?: 1));
	}
}

/* Two such cells together stay short of full scale, which the datasheet's method counts on. */
static void open_wire_between_low_cells(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 cells=6");

	for (int n = 1; n <= 6; n++)
		rig_sim_set(rig, 2200000, "cell%d_uv", n);
	rig_sim_set(rig, 1, "cell3_open_wire");
	for (int nf = 0; nf <= 100; nf += 50) {
		rig_sim_set(rig, nf, "filter_nf");
		sleep_ms(2100);
		expect_open_wire(rig, 3, 6);
	}
}

static void two_open_wires_fail_three_cells(struct kunit *test)
{
	for (int nf = 0; nf <= 1000; nf += 1000) {
		struct rig *rig = start(test, "chips=1 cells=6");

		rig_sim_set(rig, nf, "filter_nf");
		rig_sim_set(rig, 1, "cell3_open_wire");
		rig_sim_set(rig, 1, "cell4_open_wire");
		sleep_ms(30100);
		for (int n = 1; n <= 6; n++)
			KUNIT_EXPECT_EQ_MSG(test, rig_try_read(rig, CELL(n, "raw")),
					    n >= 3 && n <= 5 ? -EIO : 0, "cell %d, %d nF", n, nf);
		rig_finish(rig);
	}
}

static void open_wire_beside_unused_inputs(struct kunit *test)
{
	struct rig *rig = start(test, "inputs=0x333 thermistors=none");

	rig_sim_set(rig, 1, "cell2_open_wire");
	rig_write(rig, "1", "self_test");
	expect_open_wire(rig, 2, 6);
}

/* Each check drains the capacitor further, until the pin stays at its clamp diode. */
static void drained_wire_stays_open(struct kunit *test)
{
	struct rig *rig = start(test, "cells=4 thermistors=none");

	for (int n = 1; n <= 4; n++)
		rig_sim_set(rig, 2000000, "cell%d_uv", n);
	rig_sim_set(rig, 1000, "filter_nf");
	rig_sim_set(rig, 1, "cell2_open_wire");
	for (int check = 0; check < 6; check++) {
		sleep_ms(2100);
		expect_open_wire(rig, 2, 4);
	}
}

/* On cells of 50 mOhm, 5 A is a step of 250 mV: past the datasheet's 200 mV. */
static const struct load {
	const char *name;
	int ua;
	int min_us, max_us;
	bool random;
} loads[] = {
	{ "5 A every 20 to 50 ms", -5000000, 20000, 50000 },
	{ "random up to 5 A", -5000000, 20000, 50000, true },
	{ "12 A every 1 to 3 ms", -12000000, 1000, 3000 },
	{ "random charge every 2 to 20 ms", 5000000, 2000, 20000, true },
	{ "16 A every 20 to 50 ms", -16000000, 20000, 50000 },
};

KUNIT_ARRAY_PARAM_DESC(load, loads, name);

static struct rig *start_loaded(struct kunit *test)
{
	struct rig *rig = start(test, "chips=1 thermistors=none");
	const struct load *load = test->param_value;

	rig_sim_set(rig, 100000000, "capacity_uah");
	rig_sim_set(rig, 50000, "resistance_uohm");
	rig_sim_set(rig, 2000, "noise_uv");
	rig_sim_set(rig, load->min_us, "pulse_min_us");
	rig_sim_set(rig, load->max_us, "pulse_max_us");
	rig_sim_set(rig, load->random, "pulse_random");
	rig_sim_set(rig, load->ua, "pulse_ua");
	return rig;
}

static const char *check_wires(struct rig *rig)
{
	rig_write(rig, "1", "self_test");
	return rig_read(rig, "self_test_result");
}

static bool shows_open_wire(struct rig *rig, int n)
{
	return strstr(rig_read(rig, CELL(n, "status")), "open-wire");
}

static void load_is_no_open_wire(struct kunit *test)
{
	struct rig *rig = start_loaded(test);

	for (int check = 0; check < CHECKS_PER_LOAD; check++)
		KUNIT_ASSERT_STREQ_MSG(test, check_wires(rig), "pass", "check %d", check);
}

static void open_wire_is_found_under_load(struct kunit *test)
{
	static const int filters_nf[] = { 100, 1000, 0 };
	struct rig *rig = start_loaded(test);

	for (int check = 0; check < CHECKS_PER_LOAD / 2; check++) {
		int wire = (1 + 5 * check) % 13, nf = filters_nf[check % ARRAY_SIZE(filters_nf)];

		rig_sim_set(rig, nf, "filter_nf");
		rig_sim_set(rig, 1, "cell%d_open_wire", wire);
		check_wires(rig);
		/* A large capacitor's slow drain can hide in the load's steps for one check. */
		if (nf > 100 && !shows_open_wire(rig, max(wire, 1)))
			check_wires(rig);
		for (int n = max(wire, 1); n <= min(wire + 1, 12); n++)
			KUNIT_ASSERT_TRUE_MSG(test, shows_open_wire(rig, n),
					      "cell %d with wire %d open, %d nF", n, wire, nf);

		/* The battery would have cut the load, and a mended wire must prove steady. */
		rig_sim_set(rig, 0, "cell%d_open_wire", wire);
		rig_sim_set(rig, 0, "pulse_ua");
		KUNIT_ASSERT_STREQ(test, check_wires(rig), "pass");
		rig_sim_set(rig, ((const struct load *)test->param_value)->ua, "pulse_ua");
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(open_wires_are_errors_not_voltages),
	KUNIT_CASE(open_wire_between_low_cells),
	KUNIT_CASE(two_open_wires_fail_three_cells),
	KUNIT_CASE(open_wire_beside_unused_inputs),
	KUNIT_CASE(drained_wire_stays_open),
	KUNIT_CASE_PARAM(load_is_no_open_wire, load_gen_params),
	KUNIT_CASE_PARAM(open_wire_is_found_under_load, load_gen_params),
	{ }
};

static struct kunit_suite suite = {
	.name = SUITE_NAME,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the LTC6803 driver's open-wire check");
MODULE_LICENSE("GPL");
