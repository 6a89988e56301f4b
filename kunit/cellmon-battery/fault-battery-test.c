// SPDX-License-Identifier: GPL-2.0-only
/* The fault campaign on cellmon-battery, through the monitor under it. */
#include <linux/module.h>

#include "battery-rig.h"
#include "lib/campaign-monitor.h"

#define CELLS		6
/* For the battery's work to take in a scan. */
#define DIGEST_US	5000
/* The scenario says when to scan, and the longest outage is 3 s. */
#define TIMING		"protection-period-ms=100000,no-readings-delay-ms=5000"

/* A cell is overcharged, so one switch must stay open, and the other must stay closed. */
static void start_overcharged(struct campaign *c)
{
	monitor_start(c);
	monitor_set_cell(c, 1, 4260000);
	rig_point_at_supply(c->rig, rig_platform_device(c->rig, "cellmon-battery."));
	await_readings(c->rig);
}

static void read_battery(struct campaign *c)
{
	s32 truth = monitor_move(c), uv;
	struct rig *rig = c->rig;

	monitor_scan(false);
	sleep_us(DIGEST_US);
	c->refused = rig_try_read(rig, "voltage_now") || kstrtos32(rig->text, 10, &uv);
	if (!c->refused)
		monitor_check_uv(c, uv, truth, CELLS);

	if (rig_sim_get(rig, "pin_charge_enable"))
		campaign_stray(c, 1, 0);
	KUNIT_EXPECT_EQ_MSG(rig->test, rig_sim_get(rig, "discharge_moves"), 1,
			    "the load was dropped, with %s", c->fault);
}

/* A chip that may have been reset has no temperature until its thermistors have settled again. */
static void battery_healed(struct campaign *c)
{
	monitor_healed(c);
	if (!c->refused)
		return;

	monitor_scan(false);
	await_readings(c->rig);
}

static const struct scenario scenarios[] = {
	{
		.name = "under cellmon-battery",
		.board = "ltc6803",
		.options = "chips=2 cells=3 battery=1 battery-properties=" TIMING,
		.chips = 2,
		.start = start_overcharged,
		.act = read_battery,
		.healed = battery_healed,
		QUICK(10, true),
		LONG(2000, 2000),
	},
};

static const void *each_scenario(const void *previous, char *text)
{
	return campaign_next(scenarios, ARRAY_SIZE(scenarios), CAMPAIGN_SOAK, previous, text);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(campaign_flips, each_scenario),
	KUNIT_CASE_PARAM(campaign_faults, each_scenario),
	KUNIT_CASE_PARAM(campaign_garbling, each_scenario),
	{ }
};

static struct kunit_suite suite = { .name = CAMPAIGN_NAME("fault-battery"), .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("The fault campaign on cellmon-battery");
MODULE_LICENSE("GPL");
