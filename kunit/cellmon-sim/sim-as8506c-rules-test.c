// SPDX-License-Identifier: GPL-2.0-only
/* Each rule of the AS8506C model is broken once, and must be counted once under its name. */

#include <linux/module.h>

#include "sim-as8506c-host.h"

static void expect_broken(struct host *host, const char *rule)
{
	KUNIT_EXPECT_EQ_MSG(host->test, rig_sim_get(host->rig, "violations"),
			    ++host->rig->expected_violations, "%s", rule);
	KUNIT_EXPECT_TRUE_MSG(host->test, rig_logged(host->rig, rule), "%s", rule);
}

static void set_up_spi(struct host *host, u32 mode, u32 hz)
{
	host->spi->mode = mode;
	host->spi->max_speed_hz = hz;
	KUNIT_ASSERT_EQ(host->test, spi_setup(host->spi), 0);
}

static void spi_rules(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1");

	set_up_spi(host, SPI_MODE_0, 1000000);
	EXPECT_REG(host, 0x2b, 0xff);
	expect_broken(host, "not mode 1 or 3");
	set_up_spi(host, SPI_MODE_1, 1100000);
	get(host, 0x2b);
	expect_broken(host, "above 1 MHz");
	set_up_spi(host, SPI_MODE_3, 1000000);
	EXPECT_REG(host, 0x2b, 0x02);
	get(host, 0x40);
	expect_broken(host, "reserved bit set in the header");
}

static void frames_need_a_gap(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1 spi-host=ideal");
	u8 *bytes = kunit_kzalloc(test, 2, GFP_KERNEL);
	struct spi_transfer frames[] = {
		{ .tx_buf = bytes, .len = 2, .cs_change = 1,
		  .cs_change_delay = { 80, SPI_DELAY_UNIT_NSECS } },
		{ .tx_buf = bytes, .len = 2 },
	};

	KUNIT_ASSERT_NOT_NULL(test, bytes);
	bytes[0] = 0x80;
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(host->spi, frames, 2), 0);
	frames[0].cs_change_delay.value = 0;
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(host->spi, frames, 2), 0);
	expect_broken(host, "chip select high for 0 ns");
}

static void register_rules(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1");

	get_word(host, 0x2c);
	expect_broken(host, "reserved or factory register (register 0x2c)");
	put(host, 0x3a, 0);
	expect_broken(host, "reserved or factory register (register 0x3a)");
	put(host, 0x1b, 1);
	expect_broken(host, "read-only register");
	EXPECT_REG(host, 0x1b, 0);
	put(host, 0x20, 0x1f);
	expect_broken(host, "reserved bits");
	EXPECT_REG(host, 0x20, 0x0f);
	put(host, 0x1c, 3);
	expect_broken(host, "reserved code (register 0x1c)");
	put(host, 0x2b, 1);
	expect_broken(host, "reserved code (register 0x2b)");
}

static void wake_rules(struct kunit *test)
{
	struct host *host = host_asleep(test, "chips=2");

	gpiod_set_value_cansleep(host->wake, 1);
	gpiod_set_value_cansleep(host->wake, 0);
	expect_broken(host, "shorter than 100 us");
	get(host, 0x00);
	expect_broken(host, "SPI access within the wake-up time");
	pulse(host->trig, 600);
	expect_broken(host, "TRIG within the wake-up time");
	wait_ms(75);
	EXPECT_CONTROL(host, WAIT, "chip1_state");
	EXPECT_CONTROL(host, SLEEP, "chip2_state");
	pulse(host->wake, 2100 * USEC_PER_MSEC);
	expect_broken(host, "WAKE still low");
}

static void trigger_rules(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=1");

	pulse(host->trig, 200);
	expect_broken(host, "neither short nor long");
	pulse(host->trig, 1001);
	expect_broken(host, "neither short nor long");
	pulse(host->trig, 6500);
	expect_broken(host, "neither short nor long");
	pulse(host->trig, 7000);
	EXPECT_CONTROL(host, 0, "conversions");

	pulse(host->trig, 500);
	get(host, 0x07);
	expect_broken(host, "result read during a conversion");
	measure(host);
	expect_broken(host, "TRIG during a conversion");
	EXPECT_CONTROL(host, 1, "conversions");

	put(host, 0x1e, 0x80);
	measure(host);
	get(host, 0x18);
	expect_broken(host, "conversion (register 0x18)");
}

static void link_timing_rules(struct kunit *test)
{
	struct host *host = host_awake(test, "chips=2 link=20000");

	put(host, 0x28, 0x09);
	put(host, 0x26, 0x01);
	expect_broken(host, "written during a link operation");
	measure(host);
	expect_broken(host, "TRIG during a link operation");
	EXPECT_REG(host, 0x19, 0x01);

	set_trig(host, 1);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x09), 0x01);
	expect_broken(host, "while TRIG is high");
	set_trig(host, 0);

	put(host, 0x1c, 1);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x09), 0);
	put(host, 0x1c, 2);
	KUNIT_EXPECT_EQ(test, run_link(host, 0x09), 0x01);
	expect_broken(host, "faster than the board allows");
}

static void link_operand_rules(struct kunit *test)
{
	static const struct {
		u8 target, address, command;
		const char *rule;
	} cases[] = {
		{ 0, 0x00, 0x07, "allocation of the broadcast address" },
		{ 0, 0x00, 0x03, "read from the broadcast address" },
		{ 2, 0x1c, 0x03, "only the host can reach" },
		{ 2, 0x07, 0x05, "read-only register" },
		{ 5, 0x00, 0x09, "reserved broadcast code" },
		{ 0, 0x2c, 0x0b, "reserved or factory register" },
		{ 0, 0x00, 0x0d, "reserved link command" },
	};
	struct host *host = host_awake(test, "chips=2");
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		put_word(host, 0x25, cases[i].address << 8 | cases[i].target);
		run_link(host, cases[i].command);
		expect_broken(host, cases[i].rule);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(spi_rules),
	KUNIT_CASE(frames_need_a_gap),
	KUNIT_CASE(register_rules),
	KUNIT_CASE(wake_rules),
	KUNIT_CASE(trigger_rules),
	KUNIT_CASE(link_timing_rules),
	KUNIT_CASE(link_operand_rules),
	{ }
};

static struct kunit_suite suite = { .name = "sim-as8506c-rules", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the rules that the simulator's AS8506C counts");
MODULE_LICENSE("GPL");
