// SPDX-License-Identifier: GPL-2.0-only
/* The simulated I2C adapter and the plain smart battery, with no driver. */
#include <linux/completion.h>
#include <linux/module.h>

#include "sim-sbs-bus.h"

/* Both frames were captured on a real bus. */
static void pec_matches_capture(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");
	u8 reply[4];

	KUNIT_EXPECT_EQ(test, write_word(bus, 0x01, 0x01db), 0);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x01 }, 1, reply, 4), 0);
	KUNIT_EXPECT_MEMEQ(test, &reply[0], "\xdb\x01\xf1\xff", 4);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x02 }, 1, reply, 3), 0);
	KUNIT_EXPECT_MEMEQ(test, &reply[0], "\x0a\x00\x63", 3);
}

static void default_pack(struct kunit *test)
{
	static const u16 words[] = {
		0, 440, 10, 0x6000, 0, 0xffff, 0xffff, 1,
		2982, 11430, 0xfb50, 0xfb50, 2, 75, 68, 3000,
		4000, 150, 150, 0xffff, 2000, 12600, 0x00c0, 42,
		4400, 10800, 0x0031, 0x586f, 0x1234,
	};
	struct bus *bus = bus_open(test, "sbs", "");

	bus->flags = I2C_CLIENT_PEC;
	for (int command = 0; command < ARRAY_SIZE(words); command++)
		expect_word(bus, command, words[command]);
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x20), "cellmon");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "SBS-SIM");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x22), "LION");
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x23), 4);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "bus_transfers"), ARRAY_SIZE(words) + 4);

	expect_word(bus, 0x3f, -EIO);
	expect_word(bus, 0x16, 0x00c3);
	expect_word(bus, 0x16, 0x00c0);
}

/* Five bytes of nine bits, two starts and a stop, at 10 us a bit. */
static void word_takes_480_us(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");
	s64 fastest = S64_MAX;

	for (int i = 0; i < 10; i++) {
		ktime_t start = ktime_get();

		read_word(bus, 0x09);
		fastest = min(fastest, ktime_us_delta(ktime_get(), start));
	}
	KUNIT_EXPECT_GE(test, fastest, 480);
	KUNIT_EXPECT_LT(test, fastest, 2 * 480);
}

static const struct adapter_case {
	const char *options;
	bool plain, block, i2c_block;
	int good_pec, bad_pec;
} adapter_cases[] = {
	{ "adapter=i2c", true, true, true, 42, -EBADMSG },
	{ "adapter=i2c-no-block", true, false, true, 42, -EBADMSG },
	{ "adapter=smbus", false, true, true, 42, -EBADMSG },
	{ "adapter=smbus-no-block", false, false, true, 42, -EBADMSG },
	{ "adapter=smbus-no-i2c-block", false, true, false, 42, -EBADMSG },
	{ "adapter=smbus-words", false, false, false, 42, -EBADMSG },
	{ "adapter=smbus-no-pec", false, true, true, 42, 42 },
	{ "adapter=broken-pec", false, true, true, -EBADMSG, -EBADMSG },
};

KUNIT_ARRAY_PARAM_DESC(adapter, adapter_cases, options);

static void adapter_kinds(struct kunit *test)
{
	const struct adapter_case *kind = test->param_value;
	struct bus *bus = bus_open(test, "sbs", kind->options);
	u32 functions = i2c_get_functionality(bus->adapter);

	KUNIT_EXPECT_EQ(test, !!(functions & I2C_FUNC_I2C), kind->plain);
	KUNIT_EXPECT_EQ(test, !!(functions & I2C_FUNC_SMBUS_READ_BLOCK_DATA), kind->block);
	KUNIT_EXPECT_EQ(test, !!(functions & I2C_FUNC_SMBUS_READ_I2C_BLOCK), kind->i2c_block);
	KUNIT_EXPECT_EQ(test, bus_xfer(bus, I2C_SMBUS_WRITE, 0, I2C_SMBUS_QUICK), 0);

	bus->flags = kind->good_pec > 0 ? I2C_CLIENT_PEC : 0;
	KUNIT_EXPECT_EQ(test, write_word(bus, 0x00, 0xbeef), 0);
	expect_word(bus, 0x00, 0xbeef);
	if (kind->block) {
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x22), "LION");
	} else {
		KUNIT_EXPECT_EQ(test, read_block(bus, 0x22), -EOPNOTSUPP);
		expect_violation(bus, "does not offer SMBus block reads");
	}

	bus->data.block[0] = 5;
	KUNIT_EXPECT_EQ(test, bus_xfer(bus, I2C_SMBUS_READ, 0x22, I2C_SMBUS_I2C_BLOCK_DATA),
			kind->i2c_block ? 0 : -EOPNOTSUPP);
	if (kind->i2c_block)
		KUNIT_EXPECT_MEMEQ(test, bus->data.block + 1, "\4LION", 5);
	else
		expect_violation(bus, "does not offer I2C block transfers");

	bus->flags = I2C_CLIENT_PEC;
	expect_word(bus, 0x17, kind->good_pec);
	tell(bus, "registers", "0x17 bad-pec");
	expect_word(bus, 0x17, kind->bad_pec);
}

static void bad_writes_count_and_store_nothing(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");

	KUNIT_EXPECT_EQ(test, write_word(bus, 0x09, 1), -EIO);
	expect_violation(bus, "read-only");
	expect_word(bus, 0x16, 0x00c4);
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x20), 0);
	expect_violation(bus, "less than a word");
	expect_word(bus, 0x16, 0x00c6);

	/* 16 02 20 00 has the PEC 6b. */
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x20, 0x00, 0x6b ^ 1), -EIO);
	expect_violation(bus, "wrong PEC");
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x20, 0x00, 0x6b, 0x00), -EIO);
	expect_violation(bus, "more than a word");
	KUNIT_EXPECT_EQ(test, peek(bus, 0x02), 10);
	KUNIT_EXPECT_EQ(test, RAW_WRITE(bus, 0x02, 0x20, 0x00, 0x6b), 0);
	KUNIT_EXPECT_EQ(test, peek(bus, 0x02), 0x20);
}

static void pack_without_pec(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "pec=0");

	expect_word(bus, 0x1a, 0x0021);
	bus->flags = I2C_CLIENT_PEC;
	expect_word(bus, 0x1a, -EBADMSG);
	KUNIT_EXPECT_EQ(test, write_word(bus, 0x02, 5), -EIO);
	expect_violation(bus, "takes no PEC");
}

static void at_rate(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");

	write_word(bus, 0x04, 500);
	expect_word(bus, 0x05, 120);
	expect_word(bus, 0x06, 0xffff);
	write_word(bus, 0x04, -2000);
	expect_word(bus, 0x05, 0xffff);
	expect_word(bus, 0x06, 90);

	/* 3.2 A in all for ten seconds is 8.9 mAh. */
	rig_sim_set(bus->rig, 9, "remaining_mah");
	expect_word(bus, 0x07, 1);
	rig_sim_set(bus->rig, 8, "remaining_mah");
	expect_word(bus, 0x07, 0);
}

static void status_follows_the_words(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");

	rig_sim_set(bus->rig, 0, "remaining_mah");
	expect_word(bus, 0x16, 0x0bd0);
	rig_sim_set(bus->rig, 4000, "remaining_mah");
	rig_sim_set(bus->rig, 0, "current_ma");
	expect_word(bus, 0x16, 0x00e0);
	expect_word(bus, 0x11, 0xffff);
	tell(bus, "registers", "0x0a 100");
	rig_sim_set(bus->rig, 4260000, "cell2_uv");
	rig_sim_set(bus->rig, 3400, "temperature_dk");
	expect_word(bus, 0x16, 0xd0a0);
}

static void capacity_modes(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "capacity_mode=1");

	/* 3 Ah at 10.8 V, drawn at 1.2 A x 11.43 V. */
	expect_word(bus, 0x03, 0xe000);
	expect_word(bus, 0x0f, 3240);
	expect_word(bus, 0x11, 141);
	write_word(bus, 0x03, 0x6000);
	expect_word(bus, 0x0f, 3000);

	rig_sim_set(bus->rig, 500, "mode_lag_ms");
	write_word(bus, 0x03, 0xe000);
	expect_word(bus, 0x03, 0xe000);
	expect_word(bus, 0x0f, 3000);
	sleep_ms(500);
	expect_word(bus, 0x0f, 3240);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "mode_switches"), 2);
}

static void scales(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "vscale=1 ipscale=2 cells=4");

	rig_sim_set(bus->rig, -60000, "current_ma");
	expect_word(bus, 0x1a, 0x2131);
	expect_word(bus, 0x09, 1526);
	expect_word(bus, 0x19, 1440);
	expect_word(bus, 0x0a, (u16)-600);
	expect_word(bus, 0x0f, 30);
	expect_word(bus, 0x11, 3);
	expect_word(bus, 0x14, 2000);
	expect_word(bus, 0x15, 16800);
}

static void registers_override_words(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");

	tell(bus, "registers", "0x0f 0xff38");
	expect_word(bus, 0x0f, 0xff38);
	tell(bus, "registers", "0x11 nak");
	expect_word(bus, 0x11, -EIO);
	tell(bus, "registers", "0x11 timeout");
	expect_word(bus, 0x11, -ETIMEDOUT);
	tell(bus, "registers", "0x11 live");
	tell(bus, "registers", "0x0f live");
	expect_word(bus, 0x11, 150);
	KUNIT_EXPECT_EQ(test, peek(bus, 0x11), 150);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "peek_reads"), 2);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "peek_writes"), 0);
}

static void registers_override_blocks(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");
	u8 count;

	bus->flags = I2C_CLIENT_PEC;
	tell(bus, "registers", "0x20 text Two words");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x20), "Two words");
	tell(bus, "registers", "0x20 hex 41000aff");
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x20), 4);
	KUNIT_EXPECT_MEMEQ(test, bus->data.block + 1, "A\0\n\xff", 4);
	tell(bus, "registers", "0x21 length 3");
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "SBS");
	tell(bus, "registers", "0x21 length 0");
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x21), -EPROTO);
	tell(bus, "registers", "0x21 length 255");
	KUNIT_EXPECT_EQ(test, read_block(bus, 0x21), -EPROTO);
	KUNIT_EXPECT_EQ(test, raw_xfer(bus, (u8[]) { 0x21 }, 1, &count, 1), 0);
	KUNIT_EXPECT_EQ(test, count, 255);
}

static void bad_input_changes_nothing(struct kunit *test)
{
	static const char * const lines[] = {
		"", "0x17", "0x117 1", "0x17 0x10000", "0x17 -1", "0x17 1 2", "0x17 nack",
		"0x17 hex 4", "0x17 hex 41zz", "0x17 length 256", "0x17 nak now",
		"0x17 text 12345678901234567890123456789012345678901234567890123456789012345",
	};
	static const char * const options[] = {
		"cells=5", "vscale=4", "adapter=spi", "address=12", "address=128", "auth=aes-128",
	};
	struct bus *bus = bus_open(test, "sbs", "");

	for (int i = 0; i < ARRAY_SIZE(lines); i++) {
		KUNIT_EXPECT_LT_MSG(test, cellmon_sim_write(bus->rig->sim, "registers", lines[i]),
				    0, "%s", lines[i]);
		expect_word(bus, 0x17, 42);
	}
	for (int i = 0; i < ARRAY_SIZE(options); i++)
		KUNIT_EXPECT_TRUE_MSG(test, IS_ERR(cellmon_sim_create("sbs", options[i])),
				      "%s", options[i]);
}

static void unplug_and_swap(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "detect=1 address=32");

	expect_word(bus, 0x1c, -ENXIO);
	bus->address = 32;
	write_word(bus, 0x02, 77);
	tell(bus, "registers", "0x17 7");
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "pin_detect"), 1);

	rig_sim_set(bus->rig, 0, "reachable_chips");
	expect_word(bus, 0x02, -ENXIO);
	KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "pin_detect"), 0);
	rig_sim_set(bus->rig, 1, "reachable_chips");
	expect_word(bus, 0x02, 77);

	rig_sim_set(bus->rig, 99, "swap");
	expect_word(bus, 0x1c, 99);
	expect_word(bus, 0x02, 10);
	expect_word(bus, 0x17, 42);
}

static DECLARE_COMPLETION(alerted);

static void note_alert(struct i2c_client *client, enum i2c_alert_protocol type, unsigned int data)
{
	complete(&alerted);
}

static int accept_client(struct i2c_client *client)
{
	return 0;
}

static const struct i2c_device_id listener_ids[] = { { "alert-listener" }, { } };

static struct i2c_driver listener = {
	.driver.name = "alert-listener",
	.id_table = listener_ids,
	.probe = accept_client,
	.alert = note_alert,
};

static void alert_reaches_a_driver(struct kunit *test)
{
	struct i2c_board_info info = { I2C_BOARD_INFO("alert-listener", 0x0b) };
	struct bus *bus = bus_open(test, "sbs", "alert=1 adapter=smbus");

	KUNIT_ASSERT_FALSE(test, IS_ERR(i2c_new_client_device(bus->adapter, &info)));
	KUNIT_ASSERT_EQ(test, i2c_add_driver(&listener), 0);
	for (int i = 0; i < 2; i++) {
		rig_sim_set(bus->rig, 1, "alert");
		KUNIT_EXPECT_GT(test, wait_for_completion_timeout(&alerted, HZ), 0);
		KUNIT_EXPECT_EQ(test, rig_sim_get(bus->rig, "alert"), 0);
	}
	i2c_del_driver(&listener);
}

/* One flipped bit never gets past the PEC, but without it some do. */
static void corruption(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");
	int wrong = 0;

	rig_sim_set(bus->rig, 1, "corrupt_one_in");
	for (int i = 0; i < 40; i++) {
		int word;

		bus->flags = I2C_CLIENT_PEC;
		KUNIT_EXPECT_LT(test, read_word(bus, 0x17), 0);
		bus->flags = 0;
		word = read_word(bus, 0x17);
		wrong += word >= 0 && word != 42;
	}
	KUNIT_EXPECT_GT(test, wrong, 0);
}

static void other_bus_faults(struct kunit *test)
{
	struct bus *bus = bus_open(test, "sbs", "");

	rig_sim_set(bus->rig, 1, "stuck_miso");
	expect_word(bus, 0x17, 0xffff);
	rig_sim_set(bus->rig, 0, "stuck_miso");
	expect_word(bus, 0x17, 0);
	rig_sim_set(bus->rig, 0, "stuck_mosi");
	expect_word(bus, 0x17, -ENXIO);
	rig_sim_set(bus->rig, -1, "stuck_miso");
	rig_sim_set(bus->rig, -1, "stuck_mosi");
	rig_sim_set(bus->rig, 1, "drop_one_in");
	expect_word(bus, 0x17, -ENXIO);
	rig_sim_set(bus->rig, 1, "error_one_in");
	expect_word(bus, 0x17, -EIO);
}

static struct kunit_case sim_sbs_cases[] = {
	KUNIT_CASE(pec_matches_capture),
	KUNIT_CASE(default_pack),
	KUNIT_CASE(word_takes_480_us),
	KUNIT_CASE_PARAM(adapter_kinds, adapter_gen_params),
	KUNIT_CASE(bad_writes_count_and_store_nothing),
	KUNIT_CASE(pack_without_pec),
	KUNIT_CASE(at_rate),
	KUNIT_CASE(status_follows_the_words),
	KUNIT_CASE(capacity_modes),
	KUNIT_CASE(scales),
	KUNIT_CASE(registers_override_words),
	KUNIT_CASE(registers_override_blocks),
	KUNIT_CASE(bad_input_changes_nothing),
	KUNIT_CASE(unplug_and_swap),
	KUNIT_CASE(alert_reaches_a_driver),
	KUNIT_CASE(corruption),
	KUNIT_CASE(other_bus_faults),
	{ }
};

static struct kunit_suite sim_sbs_suite = { .name = "sim-sbs", .test_cases = sim_sbs_cases };
kunit_test_suite(sim_sbs_suite);

MODULE_DESCRIPTION("Tests of the simulated I2C adapter and smart battery");
MODULE_AUTHOR("The cellmon project");
MODULE_LICENSE("GPL");
