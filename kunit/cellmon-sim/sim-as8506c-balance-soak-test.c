// SPDX-License-Identifier: GPL-2.0-only
/* The AS8506C model against its datasheet: balancing, and what stops it. */

#include <linux/module.h>

#include "sim-as8506c-host.h"

/* Either side of the reference that host_with_limits() sets. */
#define LOW_UV	3700000
#define HIGH_UV	3900000

/* The closed switches among the seven from cell @first up. */
static int switches(struct host *host, int first)
{
	int i, closed = 0;

	for (i = 0; i < 7; i++)
		closed |= rig_sim_get(host->rig, "cell%d_bleeding", first + i) << i;
	return closed;
}

#define EXPECT_SWITCHES(host, first, closed) \
	KUNIT_EXPECT_EQ(test, switches(host, first), closed)

static void start_round(struct host *host)
{
	set_trig(host, 0);
	set_trig(host, 1);
	wait_ms(500);
}

/* Figure 25: comparators "010010X" on an active chip. */
static void round_has_seven_slots(struct kunit *test)
{
	static const bool charged[] = { 1, 0, 1, 1, 0, 1, 0, 1 };
	struct host *host = host_with_limits(test, "cells=6,7 active=1");
	int slot;

	set_cells(host, 1, 13, LOW_UV);
	set_cells(host, 2, 2, HIGH_UV);
	set_cells(host, 5, 5, HIGH_UV);
	start_round(host);
	EXPECT_REG(host, 0x04, 0x12);
	for (slot = 0; slot < ARRAY_SIZE(charged); slot++) {
		KUNIT_EXPECT_EQ(test, switches(host, 1) & 0x3f, charged[slot] << slot % 7);
		EXPECT_SWITCHES(host, 7, 1 << slot % 7);
		wait_ms(1000);
	}
	EXPECT_CONTROL(host, 1, "rounds");
	EXPECT_CONTROL(host, 1, "trig");
	EXPECT_CONTROL(host, BALANCE, "state");
	KUNIT_EXPECT_EQ(test, get_word(host, 0x07), 0);

	set_trig(host, 0);
	EXPECT_SWITCHES(host, 7, 0);
	EXPECT_CONTROL(host, WAIT, "state");
}

static void slot_length_is_selectable(struct kunit *test)
{
	static const int seconds[] = { 1, 8, 16, 32 };
	struct host *host = host_with_limits(test, "chips=1");
	int code;

	set_cells(host, 1, 7, HIGH_UV);
	for (code = 0; code < 4; code++) {
		put(host, 0x1e, code << 3);
		set_trig(host, 1);
		wait_ms(seconds[code] * 1000 - 10);
		EXPECT_SWITCHES(host, 1, 0x01);
		wait_ms(20);
		EXPECT_SWITCHES(host, 1, 0x02);
		set_trig(host, 0);
	}
}

static int switches_after_a_break(struct kunit *test, const char *options)
{
	struct host *host = host_with_limits(test, options);

	set_cells(host, 1, 7, HIGH_UV);
	start_round(host);
	wait_ms(2000);
	start_round(host);
	return switches(host, 1);
}

static void dropping_trig_restarts_the_round(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, switches_after_a_break(test, "chips=1"), 0x01);
}

static void dropping_trig_can_suspend_the_round(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, switches_after_a_break(test, "chips=1 round-resumes=1"), 0x04);
}

static struct host *rebound_cell_1(struct kunit *test, const char *options)
{
	struct host *host = host_with_limits(test, options);

	set_cells(host, 1, 7, LOW_UV);
	measure(host);
	set_cells(host, 1, 1, HIGH_UV);
	start_round(host);
	return host;
}

static void reaching_the_reference_lasts_until_it_is_loaded(struct kunit *test)
{
	struct host *host = rebound_cell_1(test, "chips=1");

	EXPECT_SWITCHES(host, 1, 0);
	put_word(host, 0x1f, 0xd80);
	start_round(host);
	EXPECT_SWITCHES(host, 1, 0x01);
}

static void reaching_the_reference_need_not_last(struct kunit *test)
{
	EXPECT_SWITCHES(rebound_cell_1(test, "chips=1 reference-latches=0"), 1, 0x01);
}

static void reference_can_come_from_the_pin(struct kunit *test)
{
	struct host *host = host_with_limits(test, "chips=1 reference-latches=0");

	set_cells(host, 1, 4, 3500000);
	set_cells(host, 5, 7, 3600000);
	put(host, 0x2a, 0x30);
	measure(host);
	EXPECT_REG(host, 0x04, 0x70);
	put(host, 0x2a, 0x20);
	measure(host);
	EXPECT_REG(host, 0x04, 0x7f);
	rig_sim_set(host->rig, 3650000, "vref_in_uv");
	measure(host);
	EXPECT_REG(host, 0x04, 0);
}

static void shutdowns_stop_balancing_and_warnings_do_not(struct kunit *test)
{
	static const struct {
		const char *control;
		int value, flags, closed;
	} steps[] = {
		{ "chip1_aux1_uv", 3160000, 0x0, 1 }, { "chip1_aux1_uv", 3170000, 0x1, 1 },
		{ "chip1_aux2_uv", 4150000, 0x1, 1 }, { "chip1_aux2_uv", 4160000, 0x5, 0 },
		{ "chip1_aux1_uv", 0, 0x4, 0 }, { "chip1_aux2_uv", 0, 0x0, 1 },
		{ "chip1_die_mc", 126000, 0x2, 1 }, { "chip1_die_mc", 136000, 0xa, 0 },
		{ "chip1_die_mc", 116000, 0x8, 0 }, { "chip1_die_mc", 114000, 0x0, 1 },
	};
	struct host *host = host_with_limits(test, "chips=1 thermistors=none");
	unsigned int i;

	put(host, 0x1d, 0xf0);
	set_cells(host, 1, 7, HIGH_UV);
	start_round(host);
	for (i = 0; i < ARRAY_SIZE(steps); i++) {
		rig_sim_set(host->rig, steps[i].value, "%s", steps[i].control);
		EXPECT_REG(host, 0x05, steps[i].flags);
		EXPECT_REG(host, 0x01, steps[i].flags ? 0x04 : 0);
		EXPECT_SWITCHES(host, 1, steps[i].closed);
		wait_ms(1);
	}
	EXPECT_CONTROL(host, 4, "alerts");

	put(host, 0x2a, 0x01);
	rig_sim_set(host->rig, 8, "cell4_dip_us");
	EXPECT_CONTROL(host, 5, "alerts");
}

static void thresholds_can_be_swapped(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1 thermistors=none thresholds-swapped=1");

	put(host, 0x1d, 0xf0);
	rig_sim_set(host->rig, 3500000, "chip1_aux1_uv");
	rig_sim_set(host->rig, 3500000, "chip1_aux2_uv");
	measure(host);
	EXPECT_REG(host, 0x05, 0x04);
}

static void fault_or_cut_stops_a_chip(struct kunit *test)
{
	struct host *host = host_with_limits(test, "chips=3");

	set_cells(host, 1, 21, HIGH_UV);
	set_cells(host, 14, 14, 4300000);
	start_round(host);
	EXPECT_SWITCHES(host, 8, 0);
	EXPECT_SWITCHES(host, 15, 0x01);
	rig_sim_set(host->rig, 2, "reachable_chips");
	EXPECT_SWITCHES(host, 15, 0);
	EXPECT_SWITCHES(host, 1, 0x01);
	rig_sim_set(host->rig, 1, "chip1_reset");
	EXPECT_SWITCHES(host, 1, 0);
}

/* Only the top cell is away from the reference. Returns how far cell 1 has moved. */
static s64 converge(struct kunit *test, const char *options, int rest_uv, int top_uv)
{
	struct host *host = host_with_limits(test, options);
	struct gpio_desc *done = take_line(host, "balance-done", GPIOD_IN);
	int rounds;

	rig_sim_set(host->rig, 25000, "capacity_uah");
	set_cells(host, 1, 13, rest_uv);
	set_cells(host, 14, 14, top_uv);

	start_round(host);
	for (rounds = 0; rounds < 35 && !gpiod_get_value_cansleep(done); rounds++)
		wait_ms(7000);
	KUNIT_EXPECT_GT(test, rounds, 5);
	EXPECT_CONTROL(host, 1, "balance_done");
	set_trig(host, 0);
	KUNIT_EXPECT_FALSE(test, gpiod_get_value_cansleep(done));
	EXPECT_NEAR(test, rig_sim_get(host->rig, "cell14_uv"), 3796875, 3000);
	return rig_sim_get(host->rig, "cell1_uv") - rest_uv;
}

static void passive_chips_bleed_to_the_reference(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, converge(test, "chips=2", LOW_UV, 3807000), 0);
}

static void active_chips_charge_from_the_stack(struct kunit *test)
{
	KUNIT_EXPECT_LT(test, converge(test, "chips=2 active=1", HIGH_UV, 3787000), -300);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(round_has_seven_slots),
	KUNIT_CASE(slot_length_is_selectable),
	KUNIT_CASE(dropping_trig_restarts_the_round),
	KUNIT_CASE(dropping_trig_can_suspend_the_round),
	KUNIT_CASE(reaching_the_reference_lasts_until_it_is_loaded),
	KUNIT_CASE(reaching_the_reference_need_not_last),
	KUNIT_CASE(reference_can_come_from_the_pin),
	KUNIT_CASE(shutdowns_stop_balancing_and_warnings_do_not),
	KUNIT_CASE(thresholds_can_be_swapped),
	KUNIT_CASE(fault_or_cut_stops_a_chip),
	KUNIT_CASE(passive_chips_bleed_to_the_reference),
	KUNIT_CASE(active_chips_charge_from_the_stack),
	{ }
};

static struct kunit_suite suite = { .name = "sim-as8506c-balance", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of balancing in the simulator's AS8506C");
MODULE_LICENSE("GPL");
