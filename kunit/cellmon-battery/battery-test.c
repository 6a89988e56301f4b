// SPDX-License-Identifier: GPL-2.0-only
/* cellmon-battery on a simulated stack: what users read, and what the switches do. */
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pm.h>

#include "battery-stack.h"
#include "iio/cellmon/cellmon.h"

#define BARE_STACK SHORT_STACK " current-sensor=0 pack-switches=0 thermistors=none"

static void reports_a_discharge_and_a_charge(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);
	s64 before;

	rig_sim_set(rig, 700000, "soc");
	plug(rig);
	EXPECT_TEXT(rig, "status", "Not charging");
	EXPECT_TEXT(rig, "health", "Good");
	EXPECT_TEXT(rig, "capacity", "70");
	EXPECT_TEXT(rig, "capacity_level", "Normal");
	EXPECT_TEXT(rig, "cycle_count", "0");
	EXPECT_NEAR(test, rig_read_int(rig, "voltage_now"), 4 * 3880000, 4 * 1500);
	EXPECT_NEAR(test, rig_read_int(rig, "temp"), 250, 2);
	EXPECT_TEXT(rig, "temp_min", "-200");
	EXPECT_TEXT(rig, "temp_max", "600");
	/* The area under the simulator's curve: 3.744 V on average, 3.613 V below 70 percent. */
	EXPECT_NEAR(test, rig_read_int(rig, "energy_full_design"), 37440000, 200000);
	EXPECT_NEAR(test, rig_read_int(rig, "energy_now"), 25290000, 250000);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "time_to_empty_now"), -ENODATA);

	set(rig, "load_ua", -1800000);
	before = rig_read_int(rig, "charge_now");
	sleep_s(10);
	EXPECT_TEXT(rig, "status", "Discharging");
	EXPECT_TEXT(rig, "current_now", "-1800000");
	/* So soon after the start, the voltage may still move it by a tenth of a point. */
	EXPECT_NEAR(test, before - rig_read_int(rig, "charge_now"), 5000, 2500);
	EXPECT_NEAR(test, rig_read_int(rig, "current_avg"), -530000, 40000);
	/* 1.745 Ah at 1.8 A, less up to 4 points that the load strands. */
	EXPECT_NEAR(test, rig_read_int(rig, "time_to_empty_now"), 3390, 100);
	KUNIT_EXPECT_GT(test, rig_read_int(rig, "time_to_empty_avg"), 10000);

	set(rig, "load_ua", 125000);
	EXPECT_TEXT(rig, "status", "Charging");
	EXPECT_NEAR(test, rig_read_int(rig, "time_to_full_now"), 21760, 300);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "time_to_full_avg"), -ENODATA);
}

static const struct fault {
	const char *name, *control;
	s64 bad, good;
	const char *protection, *health;
	enum switches left;
	/* The current that releases it, if the cause going away does not. */
	int release_ua;
} faults[] = {
	{ "overvoltage", "cell2_uv", 4260000, 4200000, "overvoltage", "Over voltage",
	  DISCHARGE, -100000 },
	{ "below the converter", "cell2_uv", -1000000, 3700000, "undervoltage deep-discharge",
	  "Dead", NEITHER },
	{ "undervoltage", "cell4_uv", 2990000, 3100000, "undervoltage", "Dead", CHARGE, 100000 },
	{ "hot", "chip1_ntc1_mc", 61000, 25000, "overtemperature charge-overtemperature",
	  "Overheat", NEITHER },
	{ "cold", "chip1_ntc1_mc", -21000, 25000, "undertemperature charge-undertemperature",
	  "Cold", NEITHER },
	{ "cut chain", "reachable_chips", 0, 1, "no-readings", "Unspecified failure", NEITHER },
	{ "open thermistor", "chip1_ntc1_fault", 1, 0, "no-readings", "Unspecified failure",
	  NEITHER },
	{ "failed sensor", "sensor_fails", 1, 0, "no-readings", "Unspecified failure", NEITHER },
};

KUNIT_ARRAY_PARAM_DESC(fault, faults, name);

static void protects_within_two_periods(struct kunit *test)
{
	const struct fault *fault = test->param_value;
	struct rig *rig = start(test, SHORT_STACK)->rig;

	EXPECT_SWITCHES(test, BOTH);
	set(rig, fault->control, fault->bad);
	EXPECT_SWITCHES(test, fault->left);
	EXPECT_TEXT(rig, "protection", fault->protection);
	EXPECT_TEXT(rig, "health", fault->health);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "charge_enabled"), !!(fault->left & CHARGE));
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "discharge_enabled"), !!(fault->left & DISCHARGE));
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "uevent"), 0);
	if (fault->bad == -1000000 || !strcmp(fault->protection, "no-readings"))
		KUNIT_EXPECT_EQ(test, rig_try_read(rig, "voltage_now"), -ENODATA);

	set(rig, fault->control, fault->good);
	if (fault->release_ua) {
		EXPECT_SWITCHES(test, fault->left);
		set(rig, "load_ua", fault->release_ua);
	}
	EXPECT_SWITCHES(test, BOTH);
	EXPECT_TEXT(rig, "health", "Good");
}

static const struct chain {
	const char *board, *options;
} chains[] = {
	{ "ltc6803", "battery=1 chips=8" },
	{ "ata6870n", "battery=1 chips=16" },
	{ "as8506c", "battery=1 chips=16 cells=6" },
};

KUNIT_ARRAY_PARAM_DESC(chain, chains, board);

/* Return just after the monitor's next scan. */
static void await_scan(struct fixture *f)
{
	s64 age = 0, before;

	do {
		before = age;
		sleep_ms(20);
		age = rig_read_int(f->rig, "%s/scan_age_ms", f->monitor);
	} while (age >= before && age >= 20);
}

/* A self test must not cut the power. Each fault is a jump, which the monitor confirms first. */
static void protects_96_cells_within_two_periods(struct kunit *test)
{
	const struct chain *chain = test->param_value;
	struct fixture *f = plug(rig_create(test, chain->board, chain->options));

	await_scan(f);
	sleep_ms(PERIOD_MS / 2);
	rig_write(f->rig, "1", "%s/self_test", f->monitor);
	await_scan(f);
	KUNIT_EXPECT_FALSE(test, rig_logged(f->rig, "no-readings"));
	EXPECT_SWITCHES(test, BOTH);

	set(f->rig, "load_ua", -10100000);
	EXPECT_SWITCHES(test, CHARGE);
	await_scan(f);
	set(f->rig, "cell96_uv", 4300000);
	EXPECT_SWITCHES(test, NEITHER);
	await_scan(f);
	set(f->rig, "chip1_ntc1_mc", 61000);
	EXPECT_TEXT(f->rig, "health", "Overheat");
	await_scan(f);
	set(f->rig, "reachable_chips", 1);
	EXPECT_TEXT(f->rig, "health", "Unspecified failure");
}

static void a_faulty_charger_is_locked_out(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	set(rig, "load_ua", 3100000);
	EXPECT_SWITCHES(test, BOTH);
	set(rig, "load_ua", 3200000);
	EXPECT_SWITCHES(test, DISCHARGE);
	EXPECT_TEXT(rig, "protection", "charge-overcurrent");
	EXPECT_TEXT(rig, "health", "Over current");

	/* It is tried again after 10 s, and after 60 s more. */
	sleep_s(73);
	set(rig, "load_ua", 1000000);
	EXPECT_SWITCHES(test, DISCHARGE);
	EXPECT_TEXT(rig, "protection", "charge-overcurrent-latched");

	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "0", "protection_reset"), -EINVAL);
	rig_write(rig, "1\n", "protection_reset");
	two_periods();
	EXPECT_SWITCHES(test, BOTH);
}

static void an_overload_is_cut_and_retried(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	set(rig, "load_ua", -10100000);
	EXPECT_SWITCHES(test, CHARGE);
	EXPECT_TEXT(rig, "protection", "discharge-overcurrent");
	rig_sim_set(rig, -1000000, "load_ua");
	sleep_s(11);
	EXPECT_SWITCHES(test, BOTH);
}

static void off_until_the_first_good_scan(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);

	rig_sim_set(rig, 1, "chip1_ntc1_fault");
	plug(rig);
	EXPECT_SWITCHES(test, NEITHER);
	EXPECT_TEXT(rig, "status", "Unknown");
	EXPECT_TEXT(rig, "capacity_level", "Unknown");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "capacity"), -ENODATA);
	set(rig, "chip1_ntc1_fault", 0);
	EXPECT_SWITCHES(test, BOTH);
}

/* Returns whether the discharge switch is still closed. */
static int stall_scanner(struct cellmon *cm, void *rig)
{
	two_periods();
	return rig_sim_get(rig, "pin_discharge_enable");
}

static void a_stalled_monitor_counts_as_lost(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));

	EXPECT_SWITCHES(test, BOTH);
	KUNIT_EXPECT_EQ(test, cellmon_call(cm, stall_scanner, rig), 0);
	two_periods();
	EXPECT_SWITCHES(test, BOTH);
}

/* Still far less than a round. */
static int stall_scanner_twice(struct cellmon *cm, void *rig)
{
	two_periods();
	return stall_scanner(cm, rig);
}

static void a_round_that_may_not_start_excuses_no_stall(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c",
				     SHORT_STACK " battery-properties=max-blind-time-ms=1000");
	struct fixture *f = plug(rig);
	struct cellmon *cm = dev_get_drvdata(cellmon_sim_device(rig->sim));

	rig_write(rig, "auto", "%s/balance_mode", f->monitor);
	two_periods();
	EXPECT_SWITCHES(test, BOTH);
	KUNIT_EXPECT_EQ(test, cellmon_call(cm, stall_scanner_twice, rig), 0);
}

static void a_chip_that_measures_wrong_counts_as_lost(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);

	rig_sim_set(f->rig, 1, "chip1_mux_fault");
	rig_write(f->rig, "1", "%s/self_test", f->monitor);
	two_periods();
	EXPECT_SWITCHES(test, NEITHER);
	EXPECT_TEXT(f->rig, "protection", "no-readings");
}

static void charge_behaviour_inhibits_charging(struct kunit *test)
{
	struct rig *rig = start(test, SHORT_STACK)->rig;

	rig_sim_set(rig, 1000000, "load_ua");
	rig_write(rig, "inhibit-charge\n", "charge_behaviour");
	EXPECT_SWITCHES(test, DISCHARGE);
	two_periods();
	EXPECT_TEXT(rig, "status", "Not charging");
	EXPECT_TEXT(rig, "health", "Good");

	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "force-discharge", "charge_behaviour"), -EINVAL);
	EXPECT_TEXT(rig, "charge_behaviour", "auto [inhibit-charge]");
	rig_write(rig, "auto", "charge_behaviour");
	EXPECT_SWITCHES(test, BOTH);
}

static void expect_bleeding(struct rig *rig, s64 load_ua, bool bleeding)
{
	s64 before;

	set(rig, "load_ua", load_ua);
	sleep_ms(PERIOD_MS);
	before = rig_sim_get(rig, "cell3_bled_ms");
	two_periods();
	KUNIT_EXPECT_EQ_MSG(rig->test, rig_sim_get(rig, "cell3_bled_ms") > before, bleeding,
			    "at %lld uA", load_ua);
}

static void balancing_can_be_restricted(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", SHORT_STACK);
	struct fixture *f;

	rig_sim_set(rig, 700000, "soc");
	rig_sim_set(rig, 800000, "cell3_soc");
	f = plug(rig);
	rig_write(rig, "charging", "balance_when");
	rig_write(rig, "auto", "%s/balance_mode", f->monitor);
	expect_bleeding(rig, 0, false);
	expect_bleeding(rig, 500000, true);

	rig_write(rig, "rest\n", "balance_when");
	expect_bleeding(rig, 500000, false);
	expect_bleeding(rig, 0, true);

	rig_write(rig, "charging-or-rest", "balance_when");
	expect_bleeding(rig, -500000, false);
	expect_bleeding(rig, 500000, true);

	/* The capacity is 70 / (70 + 20). */
	rig_write(rig, "always", "balance_when");
	rig_write(rig, "80", "balance_min_capacity");
	expect_bleeding(rig, -500000, false);
	rig_write(rig, "75", "balance_min_capacity");
	expect_bleeding(rig, -500000, true);

	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "101", "balance_min_capacity"), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_try_write(rig, "never", "balance_when"), -EINVAL);
	EXPECT_TEXT(rig, "balance_min_capacity", "75");
	EXPECT_TEXT(rig, "balance_when", "always");
}

static void unbinding_opens_the_switches(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);
	struct device *devices[] = {
		f->battery,
		cellmon_sim_device(f->rig->sim),
		rig_platform_device(f->rig, "cellmon-sim-current."),
	};

	for (int i = 0; i < ARRAY_SIZE(devices); i++) {
		device_release_driver(devices[i]);
		EXPECT_SWITCHES(test, NEITHER);
		KUNIT_EXPECT_EQ(test, rig_try_read(f->rig, "status"), -ENOENT);

		KUNIT_EXPECT_EQ(test, device_attach(devices[i]), 1);
		wait_for_device_probe();
		two_periods();
		EXPECT_SWITCHES(test, BOTH);
	}
}

static void suspend_and_shutdown_open_the_switches(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);
	struct device *dev = f->battery;

	KUNIT_EXPECT_EQ(test, dev->driver->pm->suspend(dev), 0);
	EXPECT_SWITCHES(test, NEITHER);
	KUNIT_EXPECT_EQ(test, dev->driver->pm->resume(dev), 0);
	two_periods();
	EXPECT_SWITCHES(test, BOTH);

	dev->bus->shutdown(dev);
	EXPECT_SWITCHES(test, NEITHER);
	rig_write(f->rig, "auto", "charge_behaviour");
	two_periods();
	EXPECT_SWITCHES(test, NEITHER);
}

static void expect_undisturbed(struct fixture *f, const char *attribute, const char *text)
{
	rig_write(f->rig, text, "%s/%s", f->monitor, attribute);
	sleep_s(3);
	KUNIT_EXPECT_FALSE_MSG(f->rig->test, rig_logged(f->rig, "no-readings"), "%s", attribute);
}

static void using_the_monitor_does_not_cut_the_power(struct kunit *test)
{
	struct fixture *f = start(test, SHORT_STACK);

	expect_undisturbed(f, "sampling_frequency", "0.01");
	expect_undisturbed(f, "sampling_frequency", "10");
	expect_undisturbed(f, "self_test", "1");
	EXPECT_SWITCHES(test, BOTH);
}

/* This chip gives no scan during a round of balancing. */
static void balancing_in_rounds_does_not_cut_the_power(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", SHORT_STACK);

	rig_sim_set(rig, 3800000, "cell1_uv");
	expect_undisturbed(plug(rig), "balance_mode", "auto");
	KUNIT_EXPECT_GT(test, rig_sim_get(rig, "cell1_bled_ms"), 0);
	EXPECT_SWITCHES(test, BOTH);
}

static void a_manual_target_does_not_cut_the_power(struct kunit *test)
{
	struct rig *rig = rig_create(test, "as8506c", SHORT_STACK);

	expect_undisturbed(plug(rig), "balance_target_voltage", "3650000");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "trig"), 1);
	EXPECT_SWITCHES(test, BOTH);
}

KUNIT_DEFINE_ACTION_WRAPPER(remove_device, platform_device_unregister, struct platform_device *);

/* The switch is active low on the monitor's own GPIO, which needs the monitor's lock. */
static void probes_from_a_device_tree(struct kunit *test)
{
	struct platform_device_info info = { .name = "stack", .id = PLATFORM_DEVID_NONE };
	struct platform_device *battery;
	struct device_node *node;
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_start(test, "ltc6803", "chips=2 cells=12,8 of-node=/cellmon-test-spi");
	rig_sim_set(rig, 1438776, "chip2_aux2_uv");
	node = of_find_node_by_path("/cellmon-test-battery");
	info.fwnode = of_fwnode_handle(node);
	battery = platform_device_register_full(&info);
	of_node_put(node);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, battery);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, remove_device, battery), 0);
	rig_point_at_supply(rig, &battery->dev);

	await_readings(rig);
	two_periods();
	EXPECT_TEXT(rig, "model_name", "20-cell stack");
	EXPECT_TEXT(rig, "technology", "Li-ion");
	EXPECT_NEAR(test, rig_read_int(rig, "capacity"), 50, 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_gpio1_driven"), 1);

	set(rig, "chip2_ntc1_mc", -11000);
	EXPECT_TEXT(rig, "health", "Cold");
	EXPECT_NEAR(test, rig_read_int(rig, "temp"), -110, 3);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "chip1_gpio1_driven"), 0);
}

static void a_bare_stack_has_only_what_it_can_know(struct kunit *test)
{
	static const char * const absent[] = {
		"current_now", "time_to_empty_avg", "cycle_count", "temp", "charge_behaviour",
		"balance_when",
	};
	struct rig *rig = start(test, BARE_STACK)->rig;

	for (int i = 0; i < ARRAY_SIZE(absent); i++)
		KUNIT_EXPECT_EQ_MSG(test, rig_try_read(rig, "%s", absent[i]), -ENOENT, "%s",
				    absent[i]);
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "operating-range-celsius is not enforced"));

	rig_sim_set(rig, 600000, "soc");
	set(rig, "load_ua", -2500000);
	EXPECT_TEXT(rig, "status", "Unknown");
	EXPECT_NEAR(test, rig_read_int(rig, "capacity"), 60,
		    rig_read_int(rig, "capacity_error_margin"));

	/* No discharge can be seen, so the voltage ends the fault. */
	set(rig, "cell1_uv", 4300000);
	EXPECT_TEXT(rig, "health", "Over voltage");
	set(rig, "cell1_uv", 4090000);
	EXPECT_TEXT(rig, "health", "Good");
}

static struct kunit_case battery_cases[] = {
	KUNIT_CASE(reports_a_discharge_and_a_charge),
	KUNIT_CASE_PARAM(protects_within_two_periods, fault_gen_params),
	KUNIT_CASE_PARAM(protects_96_cells_within_two_periods, chain_gen_params),
	KUNIT_CASE(a_faulty_charger_is_locked_out),
	KUNIT_CASE(an_overload_is_cut_and_retried),
	KUNIT_CASE(off_until_the_first_good_scan),
	KUNIT_CASE(a_stalled_monitor_counts_as_lost),
	KUNIT_CASE(a_round_that_may_not_start_excuses_no_stall),
	KUNIT_CASE(a_chip_that_measures_wrong_counts_as_lost),
	KUNIT_CASE(charge_behaviour_inhibits_charging),
	KUNIT_CASE(balancing_can_be_restricted),
	KUNIT_CASE(unbinding_opens_the_switches),
	KUNIT_CASE(suspend_and_shutdown_open_the_switches),
	KUNIT_CASE(using_the_monitor_does_not_cut_the_power),
	KUNIT_CASE(balancing_in_rounds_does_not_cut_the_power),
	KUNIT_CASE(a_manual_target_does_not_cut_the_power),
	KUNIT_CASE(probes_from_a_device_tree),
	KUNIT_CASE(a_bare_stack_has_only_what_it_can_know),
	{ }
};

static struct kunit_suite battery_suite = {
	.name = "battery",
	.test_cases = battery_cases,
};

kunit_test_suite(battery_suite);

MODULE_DESCRIPTION("Tests of cellmon-battery on a simulated stack");
MODULE_LICENSE("GPL");
