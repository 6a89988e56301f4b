// SPDX-License-Identifier: GPL-2.0-only
/* The AS8506C model against its datasheet: states, registers, measurement and the link. */

#include <linux/interrupt.h>
#include <linux/module.h>

#include "sim-as8506c-host.h"

static void default_board_is_200_cells_on_29_chips(struct kunit *test)
{
	struct host *host = host_awake(test, "");
	u32 hz = 0;

	KUNIT_EXPECT_STREQ(test, host->spi->modalias, "as8506c");
	device_property_read_u32(&host->spi->dev, "ams,link-frequency-hz", &hz);
	KUNIT_EXPECT_EQ(test, hz, 40000);
	KUNIT_EXPECT_EQ(test, allocate(host, 29), 0);
	rig_sim_set(host->rig, 3375000, "cell200_uv");
	measure(host);
	KUNIT_EXPECT_EQ(test, get_slave(host, 29, 0x1b), 29);
	KUNIT_EXPECT_EQ(test, get_slave(host, 29, 0x00), 0x3f);
	KUNIT_EXPECT_EQ(test, get_slave(host, 29, 0x12), 0x0c);
}

static void optional_lines_can_be_left_out(struct kunit *test)
{
	struct host *host = host_asleep(test, "chips=1 irq=0 balance-done=0 active=1");

	KUNIT_EXPECT_STREQ(test, host->spi->modalias, "as8506c-active");
	KUNIT_EXPECT_LE(test, host->spi->irq, 0);
	KUNIT_EXPECT_FALSE(test, device_property_present(&host->spi->dev, "balance-done-gpios"));
}

static void only_a_trigger_puts_off_sleep(struct kunit *test)
{
	struct host *host = host_asleep(test, "chips=2");

	EXPECT_CONTROL(host, SLEEP, "state");
	pulse(host->wake, 150);
	wait_ms(73);
	EXPECT_CONTROL(host, WAKE, "chip2_state");
	wait_ms(1900);
	measure(host);
	wait_ms(1900);
	pulse(host->wake, 150);
	EXPECT_REG(host, 0x00, 0x7f);
	wait_ms(90);
	EXPECT_CONTROL(host, WAIT, "chip2_state");
	wait_ms(15);
	EXPECT_CONTROL(host, SLEEP, "chip2_state");
}

static void registers_reset_with_their_supply(struct kunit *test)
{
	static const struct {
		u8 address, written, after_sleep, after_reset;
	} cases[] = {
		{ 0x1a, 0x3f, 0x3f }, { 0x1c, 0x02, 0x02 }, { 0x1d, 0xff, 0xff, 0x5a },
		{ 0x1e, 0x7f, 0x7f }, { 0x1f, 0xff, 0xff }, { 0x20, 0x0f, 0x0f },
		{ 0x21, 0xff, 0xff }, { 0x22, 0x0f, 0x0f }, { 0x23, 0xff, 0xff },
		{ 0x24, 0x0f, 0x0f }, { 0x25, 0x3f, 0x00 }, { 0x26, 0x3f, 0x00 },
		{ 0x27, 0xff, 0x00 }, { 0x28, 0x02, 0x00 }, { 0x29, 0xff, 0xff },
		{ 0x2a, 0x77, 0x77 }, { 0x2b, 0x03, 0x02, 0x02 },
	};
	struct host *host = host_awake(test, "chips=1");
	unsigned int i;

	allocate(host, 1);
	measure(host);
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		put(host, cases[i].address, cases[i].written);
		EXPECT_REG(host, cases[i].address, cases[i].written);
	}

	wait_ms(2010);
	EXPECT_REG(host, 0x1a, 0);
	put(host, 0x1a, 1);
	wake_up_chain(host);
	EXPECT_REG(host, 0x1b, 1);
	for (i = 0x00; i <= 0x19; i++)
		EXPECT_REG(host, i, 0);
	for (i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_REG(host, cases[i].address, cases[i].after_sleep);

	rig_sim_set(host->rig, 1, "chip1_reset");
	wake_up_chain(host);
	EXPECT_CONTROL(host, SLEEP, "state");
	wake_up_chain(host);
	EXPECT_REG(host, 0x1b, 0);
	for (i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_REG(host, cases[i].address, cases[i].after_reset);
}

static void short_pulse_converts_within_range(struct kunit *test)
{
	static const int uv[] = { 1800000, 2250000, 3375000, 4600000, 1200000 };
	static const int codes[] = { 0x666, 0x800, 0xc00, 0xfff, 0x666, 0, 0, 0x400, 0x0b6 };
	struct host *host = host_awake(test, "chips=1 cells=6 thermistors=none");
	int i;

	for (i = 0; i < ARRAY_SIZE(uv); i++)
		set_cells(host, i + 1, i + 1, uv[i]);
	rig_sim_set(host->rig, 1, "cell6_missing");
	rig_sim_set(host->rig, 1125000, "chip1_aux1_uv");
	rig_sim_set(host->rig, 0, "chip1_aux2_uv");

	pulse(host->trig, 600);
	wait_ms(14);
	EXPECT_CONTROL(host, DIAGNOSIS, "state");
	KUNIT_EXPECT_EQ(test, peek(host, 1, 0x17), 0);
	sleep_us(1400);
	EXPECT_REG(host, 0x00, 0x1f);
	for (i = 0; i < ARRAY_SIZE(codes); i++)
		KUNIT_EXPECT_EQ(test, get_word(host, 0x07 + 2 * i), codes[i]);
}

static void stretched_pulse_converts_nothing(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1");
	ktime_t start = ktime_get();

	rig_sim_set(host->rig, 1, "stretch_pulses");
	pulse(host->trig, 600);
	KUNIT_EXPECT_GE(test, ktime_us_delta(ktime_get(), start), 2000);
	wait_ms(16);
	KUNIT_EXPECT_EQ(test, get_word(host, 0x07), 0);
	measure(host);
	KUNIT_EXPECT_GT(test, get_word(host, 0x07), 0x666);
}

static void limits_come_from_dacs_or_pins(struct kunit *test)
{
	struct host *host = host_with_limits(test, "cells=7,4");

	set_cells(host, 1, 11, 3700000);
	measure(host);
	EXPECT_REG(host, 0x01, 0x00);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x01), 0x01);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x02), 0x00);
	EXPECT_CONTROL(host, 0, "alerts");

	set_cells(host, 2, 2, 1790000);
	set_cells(host, 7, 8, 4230000);
	measure(host);
	EXPECT_REG(host, 0x01, 0x03);
	KUNIT_EXPECT_EQ(test, get_word(host, 0x02), 0x4002);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x03), 0x01);
	EXPECT_CONTROL(host, 1, "alerts");

	put(host, 0x2a, 0x40);
	rig_sim_set(host->rig, 3710000, "cell_thl_uv");
	rig_sim_set(host->rig, 4300000, "cell_thu_uv");
	measure(host);
	KUNIT_EXPECT_EQ(test, get_word(host, 0x02), 0x003f);
}

static void thermistors_rise_with_heat(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1 thermistors=both");

	rig_sim_set(host->rig, 60000, "chip1_ntc1_mc");
	rig_sim_set(host->rig, 0, "chip1_ntc2_mc");
	measure(host);
	KUNIT_EXPECT_GT(test, get_word(host, 0x15), get_word(host, 0x17) + 0x400);
}

static void weak_cell_passes_the_filter_and_clears_on_read(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1");
	int code;

	rig_sim_set(host->rig, 100, "cell3_dip_us");
	EXPECT_REG(host, 0x06, 0);
	for (code = 0; code < 4; code++) {
		put(host, 0x2a, code << 1 | 1);
		rig_sim_set(host->rig, 7 - 2 * code, "cell2_dip_us");
		rig_sim_set(host->rig, 8 - 2 * code, "cell3_dip_us");
		EXPECT_REG(host, 0x06, 0x04);
		EXPECT_REG(host, 0x06, 0);
	}
	set_cells(host, 7, 7, 50000);
	EXPECT_REG(host, 0x06, 0x40);
	EXPECT_CONTROL(host, 0, "alerts");
}

static void chip_id_has_19_bits(struct kunit *test)
{
	struct host *host = host_asleep(test, "chips=1");

	rig_sim_set(host->rig, 0x51234, "chip1_id");
	wake_up_chain(host);
	KUNIT_EXPECT_EQ(test, get_word(host, 0x30), 0x1234);
	KUNIT_EXPECT_EQ(test, get(host, 0x32) & 0x07, 0x05);
	KUNIT_EXPECT_NE(test, get(host, 0x32) & 0xf8, 0);
}

/* Figures 38 to 42 */
static void datasheet_examples(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=6");
	int chip;

	KUNIT_EXPECT_EQ(test, allocate(host, 6), 0);
	broadcast_dac(host, 0x03, 0x23, 0x0666);

	put(host, 0x1d, 0xff);
	put(host, 0x26, 0x1d);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x0b), 0);
	for (chip = 1; chip <= 6; chip++) {
		KUNIT_EXPECT_EQ(test, peek(host, chip, 0x1b), chip);
		KUNIT_EXPECT_EQ(test, peek(host, chip, 0x23), 0x66);
		KUNIT_EXPECT_EQ(test, peek(host, chip, 0x24), 0x06);
		KUNIT_EXPECT_EQ(test, peek(host, chip, 0x1d), 0xff);
	}

	put_word(host, 0x25, 0x1d06);
	put(host, 0x27, 0xee);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x05), 0);
	KUNIT_EXPECT_EQ(test, get_slave(host, 6, 0x1d), 0xee);
	KUNIT_EXPECT_EQ(test, get_slave(host, 5, 0x1d), 0xff);

	rig_sim_set(host->rig, 130000, "chip6_die_mc");
	measure(host);
	KUNIT_EXPECT_EQ(test, get_slave(host, 6, 0x05), 0x02);
}

static void broadcast_can_send_the_write_data(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=2 broadcast-wrop=1");

	put(host, 0x1d, 0x11);
	put(host, 0x27, 0x22);
	put_word(host, 0x25, 0x1d03);
	run_link(host, 0x0b);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x1d), 0x5a);
	put(host, 0x25, 0);
	run_link(host, 0x0b);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x1d), 0x22);
	EXPECT_REG(host, 0x1d, 0x22);
}

static void expect_duration(struct host *host, u8 command, int us)
{
	put(host, 0x28, command);
	sleep_us(us - 250);
	KUNIT_EXPECT_EQ(host->test, peek(host, 1, 0x28), command);
	sleep_us(250);
	KUNIT_EXPECT_EQ(host->test, peek(host, 1, 0x28), 0);
}

/* Figure 7 gives the time for a channel, which is two bytes. */
static void link_takes_its_time(struct kunit *test)
{
	static const int channel_us[] = { 13600, 3400, 1700 };
	struct host *host = host_awake(test, "chips=2");
	int speed;

	allocate(host, 2);
	put(host, 0x25, 2);
	expect_duration(host, 0x09, 35 * 200);
	for (speed = 0; speed < 3; speed++) {
		put(host, 0x1c, speed);
		expect_duration(host, 0x03, channel_us[speed] / 2);
	}
	put(host, 0x1c, 0);
	rig_sim_set(host->rig, 85, "clock_percent");
	expect_duration(host, 0x03, 8000);
}

static irqreturn_t count_interrupt(int irq, void *count)
{
	atomic_inc(count);
	return IRQ_HANDLED;
}

static void interrupt_comes_unpolled(struct kunit *test)
{
	struct host *host = host_with_limits(test, "chips=2");
	int irq = host->spi->irq;
	static atomic_t count;

	atomic_set(&count, 0);
	KUNIT_ASSERT_EQ(test, request_threaded_irq(irq, NULL, count_interrupt, IRQF_ONESHOT,
						   "cvt_nok", &count), 0);
	rig_sim_set(host->rig, 1, "link_errors");
	put(host, 0x28, 0x09);
	wait_ms(10);
	KUNIT_EXPECT_EQ(test, atomic_read(&count), 1);

	set_cells(host, 14, 14, 4300000);
	measure(host);
	KUNIT_EXPECT_EQ(test, atomic_read(&count), 2);

	set_trig(host, 1);
	wait_ms(15000);
	KUNIT_EXPECT_EQ(test, atomic_read(&count), 5);
	set_trig(host, 0);
	free_irq(irq, &count);
}

static void crc_errors_are_flagged(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=4");

	rig_sim_set(host->rig, 1, "link_errors");
	KUNIT_EXPECT_EQ(test, allocate(host, 4), 0x05);
	EXPECT_REG(host, 0x01, 0x08);
	EXPECT_REG(host, 0x1b, 0);
	KUNIT_EXPECT_EQ(test, allocate(host, 4), 0);
	EXPECT_REG(host, 0x01, 0);

	rig_sim_set(host->rig, 1, "link_reply_errors");
	rig_sim_set(host->rig, 1, "link_errors_after");
	KUNIT_EXPECT_EQ(test, get_slave(host, 3, 0x1b), 3);
	KUNIT_EXPECT_EQ(test, get_slave(host, 3, 0x1b), -EIO);
	EXPECT_REG(host, 0x19, 0x02);
	EXPECT_REG(host, 0x01, 0x10);
	KUNIT_EXPECT_NE(test, get(host, 0x29), 3);

	rig_sim_set(host->rig, 1, "link_error_one_in");
	put_word(host, 0x26, 0x081e);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x05), 0x01);
	EXPECT_REG(host, 0x01, 0x20);
	KUNIT_EXPECT_EQ(test, peek(host, 3, 0x1e), 0);

	put(host, 0x1e, 0x10);
	put(host, 0x25, 1);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x09), 0x01);
	EXPECT_REG(host, 0x01, 0x40);
	KUNIT_EXPECT_EQ(test, peek(host, 2, 0x1e), 0x10);
	KUNIT_EXPECT_EQ(test, peek(host, 4, 0x1e), 0);
}

static void cut_or_reset_hides_the_chips_above(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=4");

	rig_sim_set(host->rig, 3, "reachable_chips");
	KUNIT_EXPECT_EQ(test, allocate(host, 4), 0);
	EXPECT_REG(host, 0x1b, 2);
	rig_sim_set(host->rig, 4, "reachable_chips");
	allocate(host, 4);

	rig_sim_set(host->rig, 1, "chip3_reset");
	KUNIT_EXPECT_EQ(test, get_slave(host, 2, 0x1b), 2);
	KUNIT_EXPECT_EQ(test, get_slave(host, 4, 0x1b), -EIO);
	wait_ms(50);
	wake_up_chain(host);
	KUNIT_EXPECT_EQ(test, get_slave(host, 4, 0x1b), 4);
	KUNIT_EXPECT_EQ(test, get_slave(host, 3, 0x1b), -EIO);

	rig_sim_set(host->rig, 0, "reachable_chips");
	EXPECT_REG(host, 0x1b, 0xff);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(default_board_is_200_cells_on_29_chips),
	KUNIT_CASE(optional_lines_can_be_left_out),
	KUNIT_CASE(only_a_trigger_puts_off_sleep),
	KUNIT_CASE(registers_reset_with_their_supply),
	KUNIT_CASE(short_pulse_converts_within_range),
	KUNIT_CASE(stretched_pulse_converts_nothing),
	KUNIT_CASE(limits_come_from_dacs_or_pins),
	KUNIT_CASE(thermistors_rise_with_heat),
	KUNIT_CASE(weak_cell_passes_the_filter_and_clears_on_read),
	KUNIT_CASE(chip_id_has_19_bits),
	KUNIT_CASE(datasheet_examples),
	KUNIT_CASE(broadcast_can_send_the_write_data),
	KUNIT_CASE(link_takes_its_time),
	KUNIT_CASE(interrupt_comes_unpolled),
	KUNIT_CASE(crc_errors_are_flagged),
	KUNIT_CASE(cut_or_reset_hides_the_chips_above),
	{ }
};

static struct kunit_suite suite = { .name = "sim-as8506c", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the simulator's AS8506C");
MODULE_LICENSE("GPL");
