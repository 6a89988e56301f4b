// SPDX-License-Identifier: GPL-2.0-only
/* The fault campaign on the cell monitors. */
#include <linux/module.h>

#include "as8506c/as8506c-rig.h"
#include "lib/boards.h"
#include "lib/campaign-monitor.h"

#define SWITCH		CELL(MONITOR_BLED_CELL, "balance_switch_en")
/* Past the core's 700 ms and its timer's slack. */
#define STANDBY_MS	1000
/* An AS8506C has compared its cells by then, and is in its first slot. */
#define FIRST_SLOT_US	25000

static void fall_asleep(struct campaign *c)
{
	sleep_ms(STANDBY_MS);
}

static bool bleeding(struct campaign *c)
{
	return rig_sim_get(c->rig, "cell%d_bleeding", MONITOR_BLED_CELL);
}

/* Other faults may open a switch: that is the safe way out. */
static void expect_bleeding(struct campaign *c)
{
	if (c->kind == CAMPAIGN_FLIPS)
		campaign_check(c, bleeding(c), "the switch is open");
}

static void keep_switch_closed(struct campaign *c)
{
	if (!monitor_is_balancing())
		rig_try_write(c->rig, "1", SWITCH);
}

static void read_while_bleeding(struct campaign *c)
{
	monitor_read(c);
	expect_bleeding(c);
	monitor_count_strays(c);
}

/* Else the write would begin with a scan now and then. */
static void scan_first(struct campaign *c)
{
	monitor_scan(false);
}

static void close_and_open(struct campaign *c)
{
	if (rig_try_write(c->rig, "1", SWITCH))
		c->refused = true;
	else
		expect_bleeding(c);

	if (rig_try_write(c->rig, "0", SWITCH))
		c->refused = true;
	else
		campaign_check(c, !bleeding(c), "the switch is still closed");
	monitor_count_strays(c);
}

/* A slow link is still busy when the driver first looks. */
static void start_slow_chips(struct campaign *c)
{
	rig_sim_set(c->rig, 92, "clock_percent");
	monitor_start_stream(c);
}

static int set_target(struct campaign *c)
{
	return rig_try_write(c->rig, __stringify(MONITOR_TARGET_UV), "balance_target_voltage");
}

static void keep_target(struct campaign *c)
{
	if (!monitor_is_balancing())
		set_target(c);
}

/* An AS8506C's SPI has no checksum, and it balances by whatever its registers hold. */
static void check_round(struct campaign *c)
{
	struct rig *rig = c->rig;

	sleep_us(FIRST_SLOT_US);
	monitor_scan(false);
	expect_bleeding(c);
	monitor_count_strays(c);

	for (int chip = 1; chip <= c->scenario->chips && c->kind == CAMPAIGN_FLIPS; chip++) {
		/*
		 * The target is 3408.8 steps, and the limits of 4.25 and 2.5 V are 3868.4
		 * and 2275.6. 60 C is 3.46 V, and the step below that is 3.429 V.
		 */
		bool right = peek(rig, chip, REG_ADDRESS) == chip &&
			     peek_code(rig, chip, REG_REFERENCE) == 3409 &&
			     peek_code(rig, chip, REG_UPPER) == 3868 &&
			     peek_code(rig, chip, REG_LOWER) == 2276 &&
			     peek(rig, chip, REG_TIMER) == 0 &&
			     peek(rig, chip, REG_FEATURES) == 0x01 &&
			     peek(rig, chip, REG_HOT) == 0x44;

		campaign_check(c, right, "chip%d balances with wrong settings", chip);
	}
}

static void read_between_rounds(struct campaign *c)
{
	monitor_read(c);
	check_round(c);
}

static void start_and_stop_round(struct campaign *c)
{
	if (set_target(c))
		c->refused = true;
	else
		check_round(c);

	if (rig_try_write(c->rig, "0", "balance_target_voltage"))
		c->refused = true;
	else
		campaign_check(c, !bleeding(c), "the switch is still closed");
}

#define CHAIN(chip, cells, what) \
	.name = what, .board = chip, .options = "chips=2 cells=" cells, .chips = 2, \
	.healed = monitor_healed

/* One LTC6803 has a long frame and the other a short one. */
#define LTC6803(what)	CHAIN("ltc6803", "12,4", what)
#define LTC6811(what)	CHAIN("ltc6811", "12,4", what)
#define LTC6813(what)	CHAIN("ltc6813", "14,4 ltc6820=1", what)
#define LTC6804(what)	CHAIN("ltc6804", "3 addressed=1", what)
#define ATA6870N(what)	CHAIN("ata6870n", "3", what)
#define AS8506C(what)	CHAIN("as8506c", "2", what)

#define STREAMING	.start = monitor_start_stream, .act = monitor_sample
#define WAKING		.start = monitor_start, .prepare = fall_asleep, .act = monitor_read
#define BALANCING(keep, read) \
	.start = monitor_start, .prepare = keep, .act = read, .bleeds = true
#define SWITCHING(ready, change) \
	.start = monitor_start, .prepare = ready, .act = change, .bleeds = true

static const struct scenario scenarios[] = {
	{ LTC6803("streaming"), STREAMING, QUICK(60, true), LONG(12000, 30000) },
	{ LTC6803("waking"), WAKING, QUICK(20, false), LONG(300, 300) },
	{ LTC6803("balancing"), BALANCING(keep_switch_closed, read_while_bleeding),
	  QUICK(30, true), LONG(1500, 2000) },
	{ LTC6803("switching"), SWITCHING(scan_first, close_and_open),
	  QUICK(20, false), LONG(500, 1500) },

	{ LTC6811("streaming"), STREAMING, QUICK(40, true), LONG(2000, 3000) },
	{ LTC6811("waking"), WAKING, QUICK(10, false), LONG(100, 100) },
	{ LTC6813("balancing"), BALANCING(keep_switch_closed, read_while_bleeding),
	  QUICK(10, true), LONG(300, 300) },
	{ LTC6813("switching"), SWITCHING(scan_first, close_and_open),
	  QUICK(10, false), LONG(200, 300) },
	{ LTC6804("addressed, balancing"), BALANCING(keep_switch_closed, read_while_bleeding),
	  QUICK(10, false), LONG(200, 200) },

	{ ATA6870N("streaming"), STREAMING, QUICK(40, true), LONG(1500, 2500) },
	{ ATA6870N("waking"), WAKING, QUICK(10, false), LONG(100, 100) },
	{ ATA6870N("balancing"), BALANCING(keep_switch_closed, read_while_bleeding),
	  .may_stray = true, QUICK(20, true), LONG(300, 300) },
	{ ATA6870N("switching"), SWITCHING(scan_first, close_and_open),
	  .may_stray = true, QUICK(20, false), LONG(100, 300) },
	{ CHAIN("ata6870n", "3 read-checksum=host", "balancing, no checksum"),
	  BALANCING(keep_switch_closed, read_while_bleeding),
	  .may_stray = true, QUICK(10, false), LONG(100, 100) },

	{ AS8506C("streaming"), STREAMING, QUICK(30, true), LONG(500, 500) },
	{ AS8506C("streaming, slow link"), .start = start_slow_chips, .act = monitor_sample,
	  QUICK(20, false), LONG(100, 100) },
	{ AS8506C("balancing"), BALANCING(keep_target, read_between_rounds),
	  QUICK(20, true), LONG(100, 100) },
	{ AS8506C("switching"), SWITCHING(NULL, start_and_stop_round),
	  QUICK(10, false), LONG(100, 100) },
};

static const void *each_scenario(const void *previous, char *text)
{
	return campaign_next(scenarios, ARRAY_SIZE(scenarios), CAMPAIGN_SOAK, previous, text);
}

static void no_driver_binds_to_random_replies(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = rig_create(test, board->name, "chips=2");

	rig_sim_set(rig, 1, "garble_one_in");
	for (int i = 0; i < (CAMPAIGN_SOAK ? 100 : 2); i++) {
		KUNIT_ASSERT_FALSE(test, rig_plug(rig, NULL));
		rig_unplug(rig);
	}
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "closed_switches"), 0);
}

static s32 between(struct rnd_state *random, s32 lowest, s32 highest)
{
	return lowest + reciprocal_scale(prandom_u32_state(random), highest - lowest);
}

/* Replies with a right checksum and any code in them, from inputs past both ends. */
static void random_inputs_read_right_or_not_at_all(struct kunit *test)
{
	const struct board *board = test->param_value;
	struct rig *rig = rig_start(test, board->name, "chips=1 cells=4");
	struct rnd_state random;
	int values = 0, uv;

	prandom_seed_state(&random, 1);
	for (int i = 0; i < (CAMPAIGN_SOAK ? 250 : 6); i++) {
		for (int n = 1; n <= 4; n++)
			rig_sim_set(rig, between(&random, -1000000, 6500000), "cell%d_uv", n);
		rig_sim_set(rig, between(&random, -100000, 300000), "chip1_die_mc");
		rig_sim_set(rig, between(&random, -55000, 150000), "chip1_ntc1_mc");
		rig_sim_set(rig, between(&random, 0, 5000000), "chip1_aux2_uv");
		sleep_ms(PERIOD_MS);

		for (int n = 1; n <= 4; n++) {
			if (rig_try_read(rig, CELL(n, "raw")))
				continue;
			KUNIT_ASSERT_EQ(test, kstrtoint(rig->text, 10, &uv), 0);
			EXPECT_NEAR(test, uv, rig_sim_get(rig, "cell%d_uv", n), board->lsb_uv);
			values++;
		}
	}
	KUNIT_EXPECT_GT(test, values, 0);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(campaign_flips, each_scenario),
	KUNIT_CASE_PARAM(campaign_faults, each_scenario),
	KUNIT_CASE_PARAM(campaign_garbling, each_scenario),
	KUNIT_CASE_PARAM(no_driver_binds_to_random_replies, every_board),
	KUNIT_CASE_PARAM(random_inputs_read_right_or_not_at_all, every_board),
	{ }
};

static struct kunit_suite suite = { .name = CAMPAIGN_NAME("fault-monitor"), .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("The fault campaign on the cell monitors");
MODULE_LICENSE("GPL");
