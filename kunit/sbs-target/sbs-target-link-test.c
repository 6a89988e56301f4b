// SPDX-License-Identifier: GPL-2.0-only
/* sbs-target on the wire: its errors, its controllers, and a host that talks nonsense. */
#include <linux/module.h>
#include <linux/prandom.h>

#include "sbs-target-rig.h"

#define FUZZ_ROUNDS	40
#define FUZZ_EVENTS	1000

static const struct controller {
	const char *option;
	bool refuses;
} controllers[] = {
	{ "target-controller=stm32f7", true },
	{ "target-controller=designware" },
	{ "target-controller=imx" },
};

KUNIT_ARRAY_PARAM_DESC(controller, controllers, option);

/* Replies of a real pack, from a bus capture. */
static void the_pec_is_that_of_a_real_pack(struct kunit *test)
{
	const struct controller *controller = test->param_value;
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, controller->option, &fake);
	u8 in[4];

	KUNIT_EXPECT_EQ(test, write_word(bus, 0x01, 0x01db), 0);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x01 }, 1, in, 4), 0);
	KUNIT_EXPECT_MEMEQ(test, &in[0], (u8 *)"\xdb\x01\xf1\xff", 4);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x02 }, 1, in, 3), 0);
	KUNIT_EXPECT_MEMEQ(test, &in[0], (u8 *)"\x0a\x00\x63", 3);
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "Fake");
}

static void error_codes(struct kunit *test)
{
	static const u8 reserved[] = { 0x1d, 0x24, 0x2f, 0x3b, 0x3f, 0x49, 0xff };
	const struct controller *controller = test->param_value;
	int refusal = controller->refuses ? -EIO : 0;
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, controller->option, &fake);
	u8 in[2];

	for (size_t i = 0; i < ARRAY_SIZE(reserved); i++) {
		expect_word(bus, reserved[i], refusal ?: -EBADMSG);
		expect_error(bus, 2);
	}
	expect_error(bus, 0);

	KUNIT_EXPECT_EQ(test, write_word(bus, 0x14, 9000), refusal);
	expect_error(bus, 4);
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x05), 0);
	expect_error(bus, 6);
	/* 16 02 05 00 has the PEC 0x84. */
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x05, 0x00, 0x84, 0x00), refusal);
	expect_error(bus, 6);
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x05, 0x00, 0x85), refusal);
	expect_error(bus, 7);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x02, 0x05 }, 2, in, 2), 0);
	expect_error(bus, 6);
	expect_word(bus, 0x02, 10);
	expect_word(bus, 0x14, 4000);

	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x06, 0x00), 0);
	expect_word(bus, 0x02, 6);

	fake_set(fake, P(CURRENT_NOW), -40000000);
	expect_word(bus, 0x0a, 0x8000);
	expect_error(bus, 5);

	/* With neither a refusal nor a PEC, a lost reading must still not look good. */
	fake_set(fake, P(PRESENT), 0);
	expect_lost(bus);
	bus->flags = 0;
	expect_word(bus, 0x0d, refusal);
}

static int is_client(struct device *dev, void *unused)
{
	return !!i2c_verify_client(dev);
}

static struct i2c_client *target_of(struct bus *bus)
{
	struct device *dev = device_find_child(&target_side(bus->test)->dev, NULL, is_client);

	KUNIT_ASSERT_NOT_NULL(bus->test, dev);
	put_device(dev);

	return to_i2c_client(dev);
}

static u8 event(struct i2c_client *target, enum i2c_slave_event event, u8 byte)
{
	i2c_slave_event(target, event, &byte);

	return byte;
}

static void a_slow_read_is_not_torn(struct kunit *test)
{
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);
	struct i2c_client *target = target_of(bus);
	u8 wire[6] = { 0x16, 0x09, 0x17 };

	fake_set(fake, P(VOLTAGE_NOW), 0x3eff * 1000);
	event(target, I2C_SLAVE_WRITE_REQUESTED, 0);
	event(target, I2C_SLAVE_WRITE_RECEIVED, 0x09);
	wire[3] = event(target, I2C_SLAVE_READ_REQUESTED, 0);
	fake_set(fake, P(VOLTAGE_NOW), 0x3f00 * 1000);
	wire[4] = event(target, I2C_SLAVE_READ_PROCESSED, 0);
	wire[5] = event(target, I2C_SLAVE_READ_PROCESSED, 0);
	KUNIT_EXPECT_EQ(test, wire[4] << 8 | wire[3], 0x3eff);
	KUNIT_EXPECT_EQ(test, i2c_smbus_pec(0, wire, sizeof(wire)), 0);

	/* Nor is a value kept from when the command came. */
	event(target, I2C_SLAVE_WRITE_REQUESTED, 0);
	event(target, I2C_SLAVE_WRITE_RECEIVED, 0x0d);
	fake_set(fake, P(PRESENT), 0);
	KUNIT_EXPECT_EQ(test, event(target, I2C_SLAVE_READ_REQUESTED, 0), 0);
}

/* Events in any order, with enough writable commands among the bytes to reach the settings. */
static void babble(struct i2c_client *target, struct rnd_state *random)
{
	static const enum i2c_slave_event events[] = {
		I2C_SLAVE_WRITE_REQUESTED, I2C_SLAVE_WRITE_RECEIVED, I2C_SLAVE_WRITE_RECEIVED,
		I2C_SLAVE_WRITE_RECEIVED, I2C_SLAVE_WRITE_RECEIVED, I2C_SLAVE_READ_REQUESTED,
		I2C_SLAVE_READ_PROCESSED, I2C_SLAVE_STOP,
	};
	static const u8 masks[] = { 0x03, 0x07, 0x3f, 0xff };

	for (int i = 0; i < FUZZ_EVENTS; i++) {
		u32 bits = prandom_u32_state(random);
		int repeats = bits >> 23 ? 1 : 300;

		while (repeats--)
			event(target, events[bits & 7], bits >> 8 & masks[bits >> 3 & 3]);
	}
}

static void nonsense_does_no_harm(struct kunit *test)
{
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);
	struct i2c_client *target = target_of(bus);
	int last_rate = 0, rates = 0;
	struct rnd_state random;

	fake->values[P(HEALTH)] = POWER_SUPPLY_HEALTH_OVERHEAT;
	fake->values[P(CURRENT_MAX)] = 0;
	fake_set(fake, P(CONSTANT_CHARGE_CURRENT), 0);
	prandom_seed_state(&random, 1);

	/* The first command after it, with no stop between, must be answered rightly. */
	for (int round = 0; round < FUZZ_ROUNDS; round++) {
		int rate;

		babble(target, &random);
		expect_word(bus, 0x09, 16000);
		expect_word(bus, 0x14, 0);
		expect_word(bus, 0x15, 0);
		expect_word(bus, 0x1a, 0x0031);
		KUNIT_EXPECT_EQ(test, read_word(bus, 0x16) & ~0x0300, 0x58c0);
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "Fake");

		rate = read_word(bus, 0x04);
		rates += rate != last_rate;
		last_rate = rate;
	}
	KUNIT_EXPECT_GT_MSG(test, rates, 3, "the nonsense hardly reached the settings");
	KUNIT_EXPECT_EQ(test, atomic_read(&fake->writes), 0);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(the_pec_is_that_of_a_real_pack, controller_gen_params),
	KUNIT_CASE_PARAM(error_codes, controller_gen_params),
	KUNIT_CASE(a_slow_read_is_not_torn),
	KUNIT_CASE(nonsense_does_no_harm),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-target-link", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of sbs-target's side of the SMBus");
MODULE_LICENSE("GPL");
