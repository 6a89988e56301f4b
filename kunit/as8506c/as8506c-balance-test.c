// SPDX-License-Identifier: GPL-2.0-only
/* The AS8506C driver against its model: rounds of balancing, and what ends them. */
#include <linux/module.h>

#include "as8506c-rig.h"

#define TARGET		"balance_target_voltage"
#define TARGET_UV	3700000

/* Six cells above the target, so that a passive chain has a switch closed for 3 s. */
static struct rig *start_round(struct kunit *test, const char *options)
{
	struct rig *rig = rig_create(test, "as8506c", options);

	set_cells(rig, 6, 3750000, 0);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	rig_write_int(rig, TARGET_UV, TARGET);
	sleep_ms(100);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "closed_switches"), 2);
	return rig;
}

static void expect_stopped(struct rig *rig)
{
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "trig"), 0);
	KUNIT_EXPECT_EQ(rig->test, rig_sim_get(rig, "closed_switches"), 0);
}

static const struct variant {
	const char *options;
	int clock_percent;
	int side;
} variants[] = {
	{ "chips=2 cells=7,7", 85, 1 },
	{ "chips=2 cells=7,7 active=1", 115, -1 },
	{ "chips=2 cells=7,7 round-resumes=1 reference-latches=0 irq=0 balance-done=0", 100, 1 },
};

KUNIT_ARRAY_PARAM_DESC(variant, variants, options);

static void gives_every_slot_while_being_read(struct kunit *test)
{
	const struct variant *variant = test->param_value;
	struct rig *rig = rig_create(test, "as8506c", variant->options);

	rig_sim_set(rig, variant->clock_percent, "clock_percent");
	set_cells(rig, 14, TARGET_UV + variant->side * 40000, 0);
	rig_sim_set(rig, TARGET_UV - variant->side * 5000, "cell10_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));

	rig_write_int(rig, TARGET_UV, TARGET);
	for (int ms = 0; ms < 2 * ROUND_MS; ms += 400) {
		expect_cells(rig, 14, 14);
		KUNIT_EXPECT_LT(test, rig_read_int(rig, "scan_age_ms"), ROUND_MS);
		sleep_ms(400);
	}
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");

	rig_write(rig, "0", TARGET);
	expect_stopped(rig);
	for (int n = 1; n <= 14; n++) {
		s64 ms = rig_sim_get(rig, "cell%d_bled_ms", n);

		if (n == 10)
			KUNIT_EXPECT_EQ(test, ms, 0);
		else
			KUNIT_EXPECT_GE(test, ms, 2 * 99000 / variant->clock_percent);
	}
}

static void refuses_switches_and_low_targets(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=1 cells=4");

	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "1", CELL(1, "balance_switch_en")), -EOPNOTSUPP);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "2999999", TARGET), -EINVAL);
	expect_stopped(rig);
}

static void reports_done_and_takes_the_target_away(struct kunit *test)
{
	struct rig *rig = start_round(test, "chips=2 cells=3,3");

	/* 3.7 V is 3367.8 steps. */
	KUNIT_EXPECT_EQ(test, peek_code(rig, 2, REG_REFERENCE), 3368);
	set_cells(rig, 6, TARGET_UV - 1000, 0);

	/* BD rises with the chips' second comparison, before the driver would look. */
	sleep_ms(7000 + PERIOD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "done");
	expect_stopped(rig);

	sleep_ms(3500);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "awake_chips"), 0);
	KUNIT_EXPECT_EQ(test, peek_code(rig, 2, REG_REFERENCE), 0xfff);
}

/* The chips would leave a cell alone for good once they had seen it below the target. */
static void is_not_done_because_of_a_sag(struct kunit *test)
{
	struct rig *rig = start_round(test, "chips=2 cells=3,3 balance-done=0");

	set_cells(rig, 6, TARGET_UV - 100000, 0);
	sleep_ms(7500);
	set_cells(rig, 6, TARGET_UV + 200000, 0);
	sleep_ms(2000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 2);
}

static void bleeds_a_cell_that_is_over_its_limit(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=2 cells=3,3",
		PROPERTIES(PROPERTY_ENTRY_U32("cell-overvoltage-microvolt", 4200000)));

	set_cells(rig, 6, 4100000, 0);
	rig_sim_set(rig, 4230000, "cell6_uv");
	rig_write_int(rig, 4150000, TARGET);
	sleep_ms(2 * ROUND_MS);
	KUNIT_EXPECT_GE(test, rig_sim_get(rig, "cell6_bled_ms"), 2000);
	KUNIT_EXPECT_EQ(test, peek_code(rig, 1, REG_UPPER), 3822);

	rig_write(rig, "0", TARGET);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(6, "status")), "overvoltage");
	KUNIT_EXPECT_EQ(test, peek_code(rig, 2, REG_UPPER), 3822);
}

static const struct fault {
	const char *name;
	const char *options;
	const char *control;
	int value;
	int within_ms;
	const char *status;
} faults[] = {
	{ "slave's thermistor 1", "", "chip2_ntc1_mc", 61000, 10, "blocked:temperature" },
	/* The chip's threshold is a step short of 60 C, and it warns only once. */
	{ "slave's thermistor 1, nearly", "", "chip2_ntc1_mc", 59500, 10, "blocked:temperature" },
	{ "slave's thermistor 2", "thermistors=both thresholds-swapped=1", "chip2_ntc2_mc", 61000,
	  10, "blocked:temperature" },
	{ "slave's die", "", "chip2_die_mc", 140000, 10, "blocked:temperature" },
	{ "master's thermistor, no interrupt", "irq=0", "chip1_ntc1_mc", 61000, 500,
	  "blocked:temperature" },
	{ "slave's thermistor, no interrupt", "irq=0", "chip2_ntc1_mc", 61000, ROUND_MS,
	  "blocked:temperature" },
	{ "master unplugged", "", "reachable_chips", 0, 500, "blocked:unreachable" },
	{ "chain cut", "", "reachable_chips", 1, ROUND_MS, "blocked:unreachable" },
};

KUNIT_ARRAY_PARAM_DESC(fault, faults, name);

static void stops_at_a_fault(struct kunit *test)
{
	const struct fault *fault = test->param_value;
	char options[80];
	struct rig *rig;

	snprintf(options, sizeof(options), "chips=2 cells=3,3 %s", fault->options);
	rig = start_round(test, options);

	rig_sim_set(rig, fault->value, "%s", fault->control);
	sleep_ms(fault->within_ms);
	expect_stopped(rig);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), fault->status);

	sleep_ms(PERIOD_MS);
	expect_stopped(rig);
}

/* A warning raises CVT_NOK at every comparison. */
static void balances_through_a_warning(struct kunit *test)
{
	struct rig *rig = start_round(test, "chips=2 cells=3,3");
	s64 conversions = rig_sim_get(rig, "conversions");

	rig_sim_set(rig, 128000, "chip2_die_mc");
	sleep_ms(PERIOD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "die-warning");

	sleep_ms(3000);
	/* One scan, which may have to repeat its pulse. Restarts would give dozens. */
	KUNIT_EXPECT_GE(test, rig_sim_get(rig, "conversions"), conversions + 1);
	KUNIT_EXPECT_LE(test, rig_sim_get(rig, "conversions"), conversions + 2);
	KUNIT_EXPECT_GE(test, rig_sim_get(rig, "cell6_bled_ms"), 990);

	/* And it hides no later alarm. */
	rig_sim_set(rig, 5000, "cell5_dip_us");
	sleep_ms(100);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, CELL(5, "status")), "weak");
}

static void stops_charging_when_a_threshold_moves(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "chips=1 cells=4 active=1");

	set_cells(rig, 4, 3650000, 0);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	rig_write_int(rig, TARGET_UV, TARGET);
	sleep_ms(100);
	KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "trig"), 1);

	rig_write(rig, "3600000", "events/in_voltage2-voltage3_thresh_rising_value");
	expect_stopped(rig);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "blocked:overvoltage");
}

static void balances_cells_on_any_inputs(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "inputs=0x43,0x31");

	set_cells(rig, 6, TARGET_UV - 20000, 0);
	rig_sim_set(rig, TARGET_UV + 40000, "cell5_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	rig_write_int(rig, TARGET_UV, TARGET);
	sleep_ms(6000);
	for (int n = 1; n <= 6; n++) {
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(n, "balance_switch_en")), n == 5);
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell%d_closures", n), n == 5);
	}
}

static const struct outage {
	const char *control;
	int broken, mended;
} outages[] = {
	{ "stuck_trig", 1, -1 },
	{ "reachable_chips", 1, 2 },
	{ "stuck_mosi", 1, -1 },
};

KUNIT_ARRAY_PARAM_DESC(outage, outages, control);

static void reports_a_stop_that_it_cannot_confirm(struct kunit *test)
{
	const struct outage *outage = test->param_value;
	struct rig *rig = start_round(test, "chips=2 cells=3,3");

	rig_sim_set(rig, outage->broken, "%s", outage->control);
	KUNIT_EXPECT_LT(test, rig_try_write(rig, "0", TARGET), 0);
	KUNIT_EXPECT_LT(test, rig_try_write(rig, "manual", "balance_mode"), 0);

	rig_sim_set(rig, outage->mended, "%s", outage->control);
	sleep_ms(1500);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
	KUNIT_EXPECT_EQ(test, peek_code(rig, 2, REG_REFERENCE), 0xfff);
	rig_write(rig, "manual", "balance_mode");
}

static void stops_when_unbound(struct kunit *test)
{
	struct rig *rig = start_round(test, "chips=2 cells=3,3");

	rig_unplug(rig);
	expect_stopped(rig);
	KUNIT_EXPECT_EQ(test, peek_code(rig, 1, REG_REFERENCE), 0xfff);
	KUNIT_EXPECT_EQ(test, peek_code(rig, 2, REG_REFERENCE), 0xfff);
}

/* The model counts a TRIG pulse that is neither short nor long as a violation. */
static void stops_a_round_that_has_just_begun(struct kunit *test)
{
	struct rig *rig = rig_start(test, "as8506c", "chips=1 cells=3");

	for (int us = 0; us <= 6000; us += 3000) {
		rig_write_int(rig, 3600000, TARGET);
		KUNIT_ASSERT_EQ(test, rig_sim_get(rig, "trig"), 1);
		sleep_us(us);
		rig_write(rig, "0", TARGET);
		expect_stopped(rig);
	}
}

static void keeps_a_long_slot_whole(struct kunit *test)
{
	struct rig *rig = start_with(test, "chips=1 cells=7",
				     PROPERTIES(PROPERTY_ENTRY_U32("ams,balance-slot-ms", 8000)));

	set_cells(rig, 7, 3750000, 0);
	rig_write_int(rig, TARGET_UV, TARGET);
	sleep_ms(60000);
	EXPECT_NEAR(test, rig_sim_get(rig, "cell7_bled_ms"), 8000, 10);
}

static void balances_to_the_divider(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", "chips=2 cells=2,2");

	/* The divider gives each chip the mean of its own cells. */
	set_cells(rig, 4, 3600000, 50000);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig,
					 PROPERTIES(PROPERTY_ENTRY_BOOL("ams,external-reference"),
						    PROPERTY_ENTRY_BOOL("ams,reference-divider"))));
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "3700000", TARGET), -EOPNOTSUPP);

	rig_write(rig, "auto", "balance_mode");
	sleep_ms(3000);
	for (int n = 1; n <= 4; n++) {
		KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell%d_closures", n), !(n % 2));
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, CELL(n, "balance_switch_en")), !(n % 2));
	}

	/* The cells still differ, but the pin selects none of them. */
	rig_sim_set(rig, 3900000, "vref_in_uv");
	sleep_ms(ROUND_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "done");
	expect_stopped(rig);

	/* Figure 89: the divider and the pin are off when nobody needs them. */
	rig_write(rig, "manual", "balance_mode");
	sleep_ms(3500);
	KUNIT_EXPECT_EQ(test, peek(rig, 2, REG_FEATURES), 0x01);
}

static const struct divided {
	const char *options;
	int uneven_chip;
	int side;
} divided[] = {
	{ "chips=2 cells=3,3", 2, 1 },
	{ "chips=2 cells=3,3 active=1", 1, -1 },
};

KUNIT_ARRAY_PARAM_DESC(divided, divided, options);

/* The chips stay 100 mV apart whatever they do, and each always has a cell past its mean. */
static void divider_leaves_a_level_chip_alone(struct kunit *test)
{
	const struct divided *board = test->param_value;
	struct rig *rig = rig_create(test, "as8506c", board->options);
	int odd = 3 * board->uneven_chip;
	s64 level_uv;

	for (int n = 0; n < 6; n++)
		rig_sim_set(rig, 3700000 + n / 3 * 100000 + n % 3 * 2000, "cell%d_uv", n + 1);
	level_uv = rig_sim_get(rig, "cell%d_uv", odd);
	rig_sim_set(rig, level_uv + board->side * 50000, "cell%d_uv", odd);
	KUNIT_ASSERT_TRUE(test, rig_plug(rig,
					 PROPERTIES(PROPERTY_ENTRY_BOOL("ams,external-reference"),
						    PROPERTY_ENTRY_BOOL("ams,reference-divider"))));
	rig_write(rig, "auto", "balance_mode");
	sleep_ms(ROUND_MS + 4000);
	for (int n = 1; n <= 6; n++)
		KUNIT_EXPECT_EQ_MSG(test, rig_sim_get(rig, "cell%d_closures", n) > 0, n == odd,
				    "cell %d", n);

	rig_sim_set(rig, level_uv, "cell%d_uv", odd);
	sleep_ms(ROUND_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "done");
	expect_stopped(rig);

	/* A divider that is off selects every cell, which evens out nothing. */
	rig_sim_set(rig, 3750000 - board->side * 500000, "vref_in_uv");
	rig_sim_set(rig, level_uv + board->side * 50000, "cell%d_uv", odd);
	sleep_ms(3 * PERIOD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "done");
	expect_stopped(rig);

	rig_sim_set(rig, 0, "vref_in_uv");
	sleep_ms(3 * PERIOD_MS);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "balance_status"), "balancing");
}

static struct kunit_case as8506c_balance_cases[] = {
	KUNIT_CASE_PARAM(gives_every_slot_while_being_read, variant_gen_params),
	KUNIT_CASE(refuses_switches_and_low_targets),
	KUNIT_CASE(reports_done_and_takes_the_target_away),
	KUNIT_CASE(is_not_done_because_of_a_sag),
	KUNIT_CASE(bleeds_a_cell_that_is_over_its_limit),
	KUNIT_CASE_PARAM(stops_at_a_fault, fault_gen_params),
	KUNIT_CASE(balances_through_a_warning),
	KUNIT_CASE(stops_charging_when_a_threshold_moves),
	KUNIT_CASE(balances_cells_on_any_inputs),
	KUNIT_CASE_PARAM(reports_a_stop_that_it_cannot_confirm, outage_gen_params),
	KUNIT_CASE(stops_when_unbound),
	KUNIT_CASE(stops_a_round_that_has_just_begun),
	KUNIT_CASE(keeps_a_long_slot_whole),
	KUNIT_CASE(balances_to_the_divider),
	KUNIT_CASE_PARAM(divider_leaves_a_level_chip_alone, divided_gen_params),
	{ }
};

static struct kunit_suite as8506c_balance_suite = {
	.name = "as8506c-balance",
	.test_cases = as8506c_balance_cases,
};

kunit_test_suite(as8506c_balance_suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the AS8506C driver's balancing");
MODULE_LICENSE("GPL");
