// SPDX-License-Identifier: GPL-2.0-only
/* The simulated SB202, with no driver. */
#include <linux/module.h>

#include "sim-sbs-bus.h"

static void outlast_stall(void)
{
	sleep_ms(26);
}

static void write_and_wait(struct bus *bus, u8 command, u16 word)
{
	KUNIT_EXPECT_EQ(bus->test, write_word(bus, command, word), 0);
	outlast_stall();
}

static void identity_and_cells(struct kunit *test)
{
	static const char padded[32] = "SB202-3 - three cells";
	struct bus *bus = bus_open(test, "sb202", "thermistors=1");

	bus->flags = I2C_CLIENT_PEC;
	expect_word(bus, 0x1a, 0x0021);
	expect_word(bus, 0x19, 3600);
	expect_word(bus, 0x15, 4200);
	expect_word(bus, 0x2e, 2992);
	expect_word(bus, 0x2d, 0);
	rig_sim_set(bus->rig, 3456000, "cell1_uv");
	expect_word(bus, 0x3f, 3456);
	expect_word(bus, 0x3e, 3810);
	expect_word(bus, 0x3d, 3820);
	expect_word(bus, 0x3c, 0);
	expect_word(bus, 0x09, 11086);

	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x20), "Atmel");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x22), "Lithium-Ion");
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x21), 32);
	KUNIT_EXPECT_MEMEQ(test, bus->data.block + 1, &padded[0], 32);
	rig_sim_set(bus->rig, 2, "cells");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "SB202-2 - dual cells");
	expect_word(bus, 0x3d, 0);
}

static void forbidden_reads(struct kunit *test)
{
	static const u8 commands[] = { 0x2b, 0x2c, 0x2f };
	struct bus *bus = bus_open(test, "sb202", "");

	for (int i = 0; i < ARRAY_SIZE(commands); i++) {
		expect_word(bus, commands[i], -ETIMEDOUT);
		expect_violation(bus, "hangs the bus");
		outlast_stall();
	}
}

static void stalls(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	expect_word(bus, 0x30, -EIO);
	sleep_ms(22);
	expect_word(bus, 0x17, -ENXIO);
	expect_violation(bus, "stall that follows an error");
	sleep_ms(4);
	expect_word(bus, 0x17, 42);

	write_word(bus, 0x02, 5);
	expect_word(bus, 0x02, -ENXIO);
	expect_violation(bus, "stall that follows a write");
	outlast_stall();
	expect_word(bus, 0x02, 5);
}

static void bad_writes(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");
	u8 flood[80] = { 0x24 };

	/* 2c 2a 88 13 has the PEC 85. */
	bus->flags = I2C_CLIENT_PEC;
	write_and_wait(bus, 0x2a, 0x1388);
	expect_violation(bus, "with PEC stores a wrong word");
	expect_word(bus, 0x2a, 0x8513);

	bus->flags = 0;
	write_and_wait(bus, 0x09, 1);
	expect_violation(bus, "read-only");
	RAW_WRITE(bus, 0x02, 0x01);
	expect_violation(bus, "is not a word");
	outlast_stall();
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, flood, sizeof(flood), NULL, 0), -EIO);
	expect_violation(bus, "longer than any block");
}

static void capacity_mode_is_stored_but_ignored(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	write_and_wait(bus, 0x03, 0x602c);
	write_and_wait(bus, 0x03, 0x8000);
	expect_violation(bus, "CAPACITY_MODE switched");
	expect_word(bus, 0x03, 0xe02c);
	expect_word(bus, 0x0f, 3000);
}

static void shunt_scales_the_current(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	write_and_wait(bus, 0x2a, 4000);
	expect_word(bus, 0x0a, (u16)-1500);
	write_and_wait(bus, 0x2a, 16000);
	expect_word(bus, 0x0a, (u16)-375);
	write_and_wait(bus, 0x2a, 16001);
	expect_violation(bus, "out of range");
	write_and_wait(bus, 0x2a, 0);
	expect_violation(bus, "out of range");
	expect_word(bus, 0x2a, 0);
	expect_word(bus, 0x0a, 0x8000);
}

static void bits_clear_when_read(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	rig_sim_set(bus->rig, 1, "regulator_triggered");
	KUNIT_EXPECT_EQ(test, peek(bus, 0x16), 0x20c0);
	expect_word(bus, 0x16, 0x20c0);
	expect_word(bus, 0x16, 0x00c0);

	/* With both FETs off no current flows, and DISCHARGING clears. */
	rig_sim_set(bus->rig, 1, "protection_triggered");
	expect_word(bus, 0x03, 0x6030);
	expect_word(bus, 0x16, 0x0480);
	expect_word(bus, 0x16, 0x0080);
	sleep_ms(1000);
	expect_word(bus, 0x03, 0x602c);
}

static void the_firmware_forgets_a_trip(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	/* The main loop turns at whole seconds from the start. */
	sleep_ms(500);
	rig_sim_set(bus->rig, 1, "protection_triggered");
	KUNIT_EXPECT_EQ(test, peek(bus, 0x16), 0x0480);
	sleep_ms(600);
	expect_word(bus, 0x16, 0x0080);
	expect_word(bus, 0x03, 0x6030);
}

static void the_count_runs_past_both_ends(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	rig_sim_set(bus->rig, 4040, "remaining_mah");
	expect_word(bus, 0x0d, 101);
	rig_sim_set(bus->rig, -12, "remaining_mah");
	expect_word(bus, 0x0f, 0xfff4);
}

static void fets(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "thermistors=2");

	write_and_wait(bus, 0x2b, 1);
	expect_word(bus, 0x03, 0x6028);
	expect_word(bus, 0x0a, (u16)-1200);
	write_and_wait(bus, 0x2b, 2);
	expect_word(bus, 0x03, 0x6024);
	expect_word(bus, 0x0a, 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "charge_fet"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "discharge_fet"), 0);
	write_and_wait(bus, 0x2b, 0);

	/* Undervoltage holds until a charge, and overvoltage until a discharge. */
	rig_sim_set(bus->rig, 2600000, "cell2_uv");
	rig_sim_set(bus->rig, 3000000, "cell2_uv");
	expect_word(bus, 0x03, 0x6024);
	rig_sim_set(bus->rig, 500, "current_ma");
	rig_sim_set(bus->rig, 4300000, "cell2_uv");
	expect_word(bus, 0x16, 0xc080);
	rig_sim_set(bus->rig, 4100000, "cell2_uv");
	expect_word(bus, 0x16, 0x8080);
	expect_word(bus, 0x03, 0x6028);
	rig_sim_set(bus->rig, -500, "current_ma");
	expect_word(bus, 0x03, 0x602c);

	/* At 45 C it gives charge, and takes none. */
	rig_sim_set(bus->rig, 3182, "ntc2_dk");
	expect_word(bus, 0x03, 0x6028);
	rig_sim_set(bus->rig, 3400, "ntc2_dk");
	expect_word(bus, 0x16, 0x1080);
	expect_word(bus, 0x03, 0x6020);
	rig_sim_set(bus->rig, 1, "deep_undervoltage");
	expect_word(bus, 0x03, 0x6000);
}

static void balancing(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "cells=4");

	rig_sim_set(bus->rig, 4100000, "cell4_uv");
	rig_sim_set(bus->rig, 4000000, "cell2_uv");
	rig_sim_set(bus->rig, 500, "current_ma");
	expect_word(bus, 0x03, 0x602c);
	rig_sim_set(bus->rig, 3600, "remaining_mah");
	expect_word(bus, 0x03, 0x602c | BIT(6) | BIT(11));
	rig_sim_set(bus->rig, 4050000, "cell3_uv");
	expect_word(bus, 0x03, 0x602c | BIT(6));
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "cell4_bleeding"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "cell3_bleeding"), 0);
	rig_sim_set(bus->rig, 4150000, "cell3_uv");
	rig_sim_set(bus->rig, 4200000, "cell1_uv");
	expect_word(bus, 0x03, 0x602c | BIT(10) | BIT(12));
	rig_sim_set(bus->rig, -500, "current_ma");
	expect_word(bus, 0x03, 0x602c);
}

static void storage_mode_as_released(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	write_and_wait(bus, 0x2c, 0xfade);
	sleep_ms(5000);
	expect_word(bus, 0x03, 0x6020);
	write_and_wait(bus, 0x2b, 0);
	expect_word(bus, 0x03, 0x6020);
	expect_word(bus, 0x0c, 0);
	expect_word(bus, 0x03, 0x602c);
}

static void storage_mode(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "powers-off=1");

	write_and_wait(bus, 0x2c, 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "storage_mode"), 0);
	write_and_wait(bus, 0x2c, 0xfade);
	expect_word(bus, 0x0c, 0);
	expect_violation(bus, "cancels StorageMode");
	sleep_ms(1000);
	expect_word(bus, 0x17, 42);

	write_and_wait(bus, 0x2c, 0xfade);
	sleep_ms(1000);
	expect_word(bus, 0x17, -ENXIO);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "discharge_fet"), 0);
	rig_sim_set(bus->rig, 0, "storage_mode");
	expect_word(bus, 0x17, 42);
}

/* Sends @length bytes: 0x01, and then a count that starts at @first. */
static void challenge(struct bus *bus, u8 first, u8 length)
{
	bus->data.block[0] = length;
	bus->data.block[1] = 0x01;
	for (int i = 0; i < 31; i++)
		bus->data.block[2 + i] = first + i;
	KUNIT_EXPECT_EQ(bus->test, bus_xfer(bus, I2C_SMBUS_WRITE, 0x24, I2C_SMBUS_BLOCK_DATA), 0);
	outlast_stall();
}

static void expect_status(struct bus *bus, u8 status)
{
	KUNIT_EXPECT_EQ(bus->test, read_block(bus, 0x24), 32);
	KUNIT_EXPECT_EQ(bus->test, bus->data.block[1], status);
}

/*
 * For the challenge 01 02 ... 20: "openssl dgst -sha256 -mac HMAC" of all of
 * it, and "openssl enc -aes-128-ecb -nopad" of 02 to 11.
 */
static const struct auth_case {
	const char *name, *options, *key, *response;
} auth_cases[] = {
	{ "HMAC, default key", "", NULL,
	  "1045e23b0683bfad38fe3d0d780f9464a2a758688cff06b62c5d6d0514a795" },
	{ "HMAC, own key", "adapter=smbus",
	  "a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5",
	  "55b3e5cb011b9b6bcf7ad4aa5c868590c5cf00680ced5421aa5cf0289f541c" },
	{ "AES, default key", "auth=aes-128", NULL, "1a69e028c3fbdf8835f283273d6a6c95" },
	{ "AES, own key", "auth=aes-128", "a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5",
	  "0b05799552f4932ba35c2ac76214dd1f" },
};

KUNIT_ARRAY_PARAM_DESC(auth, auth_cases, name);

static void expect_response(struct bus *bus, const u8 *response)
{
	sleep_ms(250);
	expect_status(bus, 0x04);
	KUNIT_EXPECT_MEMEQ(bus->test, bus->data.block + 2, response, 31);
}

static void authentication(struct kunit *test)
{
	const struct auth_case *vector = test->param_value;
	struct bus *bus = bus_open(test, "sb202", vector->options);
	size_t size = strlen(vector->response) / 2;
	u8 response[31] = { };

	KUNIT_ASSERT_EQ(test, hex2bin(response, vector->response, size), 0);
	if (vector->key)
		tell(bus, "auth_key", vector->key);
	KUNIT_EXPECT_EQ(test, cellmon_sim_write(bus->rig->sim, "auth_key", "a5"), -EINVAL);
	challenge(bus, 2, 32);
	expect_status(bus, 0x02);
	expect_response(bus, response);

	tell(bus, "auth_answer", "replay");
	challenge(bus, 100, 32);
	expect_response(bus, response);

	tell(bus, "auth_answer", "wrong");
	challenge(bus, 2, 32);
	response[size - 1] ^= 1;
	expect_response(bus, response);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "auth_challenges"), 3);
}

static void authentication_failures(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");

	rig_sim_set(bus->rig, 1, "auth_stalls");
	tell(bus, "auth_answer", "error");
	challenge(bus, 1, 32);
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x24), -ENXIO);
	sleep_ms(250);
	expect_status(bus, 0x08);

	rig_sim_set(bus->rig, 0, "auth_stalls");
	tell(bus, "auth_answer", "busy");
	challenge(bus, 2, 32);
	sleep_ms(2000);
	expect_status(bus, 0x02);
	tell(bus, "auth_answer", "good");
	expect_status(bus, 0x08);
	KUNIT_EXPECT_EQ(test, cellmon_sim_write(bus->rig->sim, "auth_answer", "bad"), -EINVAL);

	challenge(bus, 2, 32);
	expect_violation(bus, "the same challenge twice");
	challenge(bus, 3, 17);
	expect_violation(bus, "0x01 and 31 random bytes");
	RAW_WRITE(bus, 0x24, 32, 0x01);
	expect_violation(bus, "with a count of 32");
	outlast_stall();
	bus->flags = I2C_CLIENT_PEC;
	challenge(bus, 4, 32);
	expect_violation(bus, "a block with PEC");
	expect_status(bus, 0x08);
}

/* One flipped bit turns 0x2a into 0x2b, which is not the host's doing. */
static void damaged_frames_do_not_count(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sb202", "");
	int hangs = 0;

	rig_sim_set(bus->rig, 1, "corrupt_one_in");
	for (int i = 0; i < 1000 && !hangs; i++) {
		int ret = read_word(bus, 0x2a);

		hangs += ret == -ETIMEDOUT;
		if (ret < 0)
			outlast_stall();
	}
	KUNIT_EXPECT_EQ(test, hangs, 1);
}

static struct kunit_case sim_sb202_cases[] = {
	KUNIT_CASE(identity_and_cells),
	KUNIT_CASE(forbidden_reads),
	KUNIT_CASE(stalls),
	KUNIT_CASE(bad_writes),
	KUNIT_CASE(capacity_mode_is_stored_but_ignored),
	KUNIT_CASE(shunt_scales_the_current),
	KUNIT_CASE(bits_clear_when_read),
	KUNIT_CASE(the_firmware_forgets_a_trip),
	KUNIT_CASE(the_count_runs_past_both_ends),
	KUNIT_CASE(fets),
	KUNIT_CASE(balancing),
	KUNIT_CASE(storage_mode_as_released),
	KUNIT_CASE(storage_mode),
	KUNIT_CASE_PARAM(authentication, auth_gen_params),
	KUNIT_CASE(authentication_failures),
	KUNIT_CASE(damaged_frames_do_not_count),
	{ }
};

static struct kunit_suite sim_sb202_suite = { .name = "sim-sb202", .test_cases = sim_sb202_cases };
kunit_test_suite(sim_sb202_suite);

MODULE_DESCRIPTION("Tests of the simulated SB202");
MODULE_AUTHOR("The cellmon project");
MODULE_LICENSE("GPL");
