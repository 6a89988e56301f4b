// SPDX-License-Identifier: GPL-2.0-only
/* What sbs-target answers. The expected words are worked out from the specification. */
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include "sbs-target-rig.h"

static void put_word(struct bus *bus, u8 command, int word)
{
	KUNIT_EXPECT_EQ_MSG(bus->test, write_word(bus, command, word), 0, "%#x", command);
}

static void every_command(struct kunit *test)
{
	static const u16 words[] = {
		[0x00] = 0, [0x01] = 1000, [0x02] = 10, [0x03] = 0x6000, [0x04] = 0,
		[0x05] = 0xffff, [0x06] = 0xffff, [0x07] = 1, [0x08] = 2982, [0x09] = 16000,
		[0x0a] = (u16)-2000, [0x0b] = (u16)-1000, [0x0c] = 3, [0x0d] = 75, [0x0e] = 60,
		[0x0f] = 6000, [0x10] = 8000, [0x11] = 170, [0x12] = 360, [0x13] = 0xffff,
		[0x14] = 4000, [0x15] = 16800, [0x16] = 0x00c0, [0x17] = 17, [0x18] = 10000,
		[0x19] = 14800, [0x1a] = 0x0031, [0x1b] = 44 * 512 + 3 * 32 + 15, [0x1c] = 0,
	};
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);

	for (int pec = 0; pec <= 1; pec++) {
		bus->flags = pec ? I2C_CLIENT_PEC : 0;
		for (u8 command = 0; command < ARRAY_SIZE(words); command++)
			expect_word(bus, command, words[command]);
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x20), "cellmon");
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "Fake");
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x22), "LiP");
		KUNIT_EXPECT_STREQ(test, read_text(bus, 0x23), "fake");
	}

	fake->model = "0123456789abcdef0123456789ABCDEF and more";
	sleep_ms(REFRESH_MS);
	KUNIT_EXPECT_STREQ(test, read_text(bus, 0x21), "0123456789abcdef0123456789ABCDEF");
}

/* 6 Ah at 14.8 V are 88.8 Wh. */
static void capacity_mode_and_at_rate(struct kunit *test)
{
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);

	put_word(bus, 0x04, 500);
	expect_word(bus, 0x05, 240);
	expect_word(bus, 0x06, 0xffff);
	put_word(bus, 0x04, -8000);
	expect_word(bus, 0x05, 0xffff);
	expect_word(bus, 0x06, 45);
	expect_word(bus, 0x07, 1);
	put_word(bus, 0x04, -8001);
	expect_word(bus, 0x07, 0);

	/* What was written in mA stays that current. */
	put_word(bus, 0x04, -3000);
	put_word(bus, 0x03, 0xffff);
	expect_word(bus, 0x03, 0xe000);
	expect_word(bus, 0x04, (u16)-4440);
	expect_word(bus, 0x06, 120);
	expect_word(bus, 0x01, 1480);
	expect_word(bus, 0x0f, 8880);
	expect_word(bus, 0x10, 11840);
	expect_word(bus, 0x18, 14800);
	expect_word(bus, 0x0a, (u16)-2000);

	/* At 16 V, the 8 A that it can spare are 128 W. */
	put_word(bus, 0x04, -12700);
	expect_word(bus, 0x06, 41);
	expect_word(bus, 0x07, 1);
	put_word(bus, 0x04, -12900);
	expect_word(bus, 0x07, 0);

	/* 3 A for ten seconds take 8.3 mAh. */
	put_word(bus, 0x03, 0);
	put_word(bus, 0x04, -1000);
	fake_set(fake, P(CHARGE_NOW), 9000);
	expect_word(bus, 0x07, 1);
	fake_set(fake, P(CHARGE_NOW), 8000);
	expect_word(bus, 0x07, 0);
	fake_set(fake, P(CURRENT_NOW), 1000000);
	expect_word(bus, 0x07, 1);
}

static void alarms(struct kunit *test)
{
	static const struct {
		struct setting setting;
		u16 status, charging_ma;
	} steps[] = {
		{ { P(STATUS), POWER_SUPPLY_STATUS_CHARGING }, 0x0080, 4000 },
		{ { P(STATUS), POWER_SUPPLY_STATUS_FULL }, 0x00e0, 4000 },
		{ { P(STATUS), POWER_SUPPLY_STATUS_NOT_CHARGING }, 0x00c0, 4000 },
		{ { P(CHARGE_BEHAVIOUR), POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE },
		  0x40c0, 0 },
		{ { P(CHARGE_BEHAVIOUR), POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO }, 0x00c0, 4000 },
		{ { P(CONSTANT_CHARGE_CURRENT), 0 }, 0x40c0, 0 },
		{ { P(HEALTH), POWER_SUPPLY_HEALTH_OVERVOLTAGE }, 0xc0c0, 0 },
		/* Too cold to charge, but it can still give. */
		{ { P(HEALTH), POWER_SUPPLY_HEALTH_COLD }, 0x40c0, 0 },
		{ { P(HEALTH), POWER_SUPPLY_HEALTH_OVERHEAT }, 0x50c0, 0 },
		{ { P(CURRENT_MAX), 0 }, 0x58c0, 0 },
		{ { P(HEALTH), POWER_SUPPLY_HEALTH_GOOD }, 0x48c0, 0 },
		{ { P(CURRENT_MAX), -1000000 }, 0x40c0, 0 },
		{ { P(CONSTANT_CHARGE_CURRENT), 1000000 }, 0x00c0, 1000 },
		{ { P(CAPACITY), 0 }, 0x08d0, 1000 },
		{ { P(CAPACITY), 19 }, 0x00d0, 1000 },
		{ { P(CAPACITY), 20 }, 0x00c0, 1000 },
		{ { P(CHARGE_NOW), 999000 }, 0x02c0, 1000 },
		{ { P(CURRENT_AVG), -6000000 }, 0x03c0, 1000 },
	};
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		fake_set(fake, steps[i].setting.property, steps[i].setting.value);
		KUNIT_EXPECT_EQ_MSG(test, read_word(bus, 0x16), steps[i].status, "step %zu", i);
		KUNIT_EXPECT_EQ_MSG(test, read_word(bus, 0x14), steps[i].charging_ma,
				    "step %zu", i);
	}

	put_word(bus, 0x01, 999);
	expect_word(bus, 0x16, 0x01c0);
	put_word(bus, 0x02, 0);
	expect_word(bus, 0x16, 0x00c0);
	/* The kernel's sbs-battery switches the unit for each read of a capacity. */
	put_word(bus, 0x03, 0x8000);
	expect_word(bus, 0x16, 0x00c0);
	put_word(bus, 0x03, 0);
	expect_word(bus, 0x01, 999);

	/* A supply that announces a change is read at once. */
	fake->values[P(CONSTANT_CHARGE_CURRENT)] = 0;
	power_supply_changed(fake->supply);
	sleep_ms(20);
	expect_word(bus, 0x16, 0x40c0);
}

static const struct size {
	const char *name;
	int cells, mah, largest_ma;
	u16 specification, voltage, capacity, energy, charging_mv;
} sizes[] = {
	{ "15 cells, 12 Ah", 15, 12000, 32767, 0x0031, 60000, 12000, 64800, 63000 },
	{ "16 cells", 16, 10000, 1000, 0x0131, 6400, 10000, 57600, 65534 },
	{ "33 A", 4, 10000, 33000, 0x1031, 16000, 1000, 1440, 16800 },
	{ "66 Ah", 1, 66000, 1000, 0x1031, 4000, 6600, 2376, 4200 },
	{ "over 655 Wh", 12, 20000, 1000, 0x1031, 48000, 2000, 8640, 50400 },
	{ "96 cells, 1000 Ah", 96, 1000000, 500000, 0x3131, 38400, 1000, 34560, 65534 },
};

KUNIT_ARRAY_PARAM_DESC(size, sizes, name);

static void scales_are_the_least_that_fit(struct kunit *test)
{
	const struct size *size = test->param_value;
	const struct setting pack[] = {
		{ P(VOLTAGE_NOW), size->cells * 4000000 },
		{ P(VOLTAGE_MIN_DESIGN), size->cells * 3000000 },
		{ P(VOLTAGE_MAX_DESIGN), size->cells * 4200000 },
		{ P(CHARGE_NOW), size->mah * 1000 },
		{ P(CHARGE_FULL), size->mah * 1000 },
		{ P(CHARGE_FULL_DESIGN), size->mah * 1000 },
		{ P(CONSTANT_CHARGE_CURRENT_MAX), size->largest_ma * 1000 },
		{ P(CONSTANT_CHARGE_VOLTAGE_MAX), size->cells * 4200000 },
	};
	int volts_per_count = size->specification & 0x0100 ? 10 : 1;
	struct bus *bus;

	fake_create(test, pack, ARRAY_SIZE(pack));
	bus = host_open(test, "");
	rig_write(bus->rig, "fake", "supply");

	expect_word(bus, 0x1a, size->specification);
	expect_word(bus, 0x09, size->voltage);
	expect_word(bus, 0x0f, size->capacity);
	expect_word(bus, 0x14, min(size->largest_ma, 65534));
	expect_word(bus, 0x15, size->charging_mv);
	expect_error(bus, size->charging_mv == 65534 ? 5 : 0);
	put_word(bus, 0x03, 0x8000);
	expect_word(bus, 0x0f, size->energy);
	put_word(bus, 0x04, -100);
	expect_word(bus, 0x06, size->energy * 60 / (100 * volts_per_count));
}

static void a_bare_supply_goes_by_its_health(struct kunit *test)
{
	static const struct setting pack[] = {
		{ P(VOLTAGE_NOW), 3800000 },
		{ P(VOLTAGE_MIN_DESIGN), 3600000 },
		{ P(ENERGY_NOW), 7200000 },
		{ P(HEALTH), POWER_SUPPLY_HEALTH_GOOD },
	};
	struct fake *fake = fake_create(test, pack, ARRAY_SIZE(pack));
	struct bus *bus = host_open(test, "");

	rig_write(bus->rig, "fake", "supply");
	expect_word(bus, 0x0f, 2000);
	expect_word(bus, 0x08, 0);
	expect_word(bus, 0x14, 0);
	expect_word(bus, 0x0a, -EIO);
	expect_word(bus, 0x16, 0x00c3);
	fake_set(fake, P(HEALTH), POWER_SUPPLY_HEALTH_OVERVOLTAGE);
	expect_word(bus, 0x16, 0xc0c0);
	fake_set(fake, P(HEALTH), POWER_SUPPLY_HEALTH_UNSPEC_FAILURE);
	expect_word(bus, 0x16, 0x48c0);
}

static void lost_and_stale_readings(struct kunit *test)
{
	static const enum power_supply_property vital[] = {
		P(VOLTAGE_NOW), P(CURRENT_NOW), P(TEMP), P(CAPACITY), P(HEALTH), P(PRESENT),
	};
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);

	put_word(bus, 0x04, -1);
	for (size_t i = 0; i < ARRAY_SIZE(vital); i++) {
		int value = fake->values[vital[i]];

		fake_set(fake, vital[i], NO_DATA);
		expect_lost(bus);
		expect_word(bus, 0x07, 0);
		expect_word(bus, 0x18, 10000);
		fake_set(fake, vital[i], value);
		expect_word(bus, 0x09, 16000);
	}

	/* The supply's driver hangs, and so does the work that reads it. */
	WRITE_ONCE(fake->hang_ms, 5000);
	sleep_ms(1500);
	expect_word(bus, 0x09, 16000);
	sleep_ms(520);
	expect_lost(bus);
	sleep_ms(4000);
	expect_word(bus, 0x09, 16000);
}

static void only_a_battery_can_be_chosen(struct kunit *test)
{
	struct fake *fake;
	struct bus *bus = host_open_small_pack(test, "", &fake);

	KUNIT_EXPECT_EQ(test, rig_try_write(bus->rig, "none", "supply"), -ENODEV);
	KUNIT_EXPECT_EQ(test, rig_try_write(bus->rig, "\n", "supply"), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_try_write(bus->rig, "fake\nfake", "supply"), -EINVAL);
	KUNIT_EXPECT_STREQ(test, rig_read(bus->rig, "supply"), "fake");
	expect_word(bus, 0x09, 16000);
}

static void a_device_tree_names_the_battery(struct kunit *test)
{
	struct device_node *node, *battery;
	struct i2c_board_info info;
	struct i2c_client *client;
	struct fake *fake;
	struct bus *bus;

	rig_apply_overlay(test);
	fake = fake_create(test, small_pack, ARRAY_SIZE(small_pack));
	bus = host_open(test, "bind=none");
	node = of_find_node_by_name(NULL, "cellmon-test-target");
	battery = of_parse_phandle(node, "battery", 0);
	KUNIT_ASSERT_EQ(test, of_i2c_get_board_info(&bus->adapter->dev, node, &info), 0);
	client = i2c_new_client_device(target_side(test), &info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, client);

	/* A host must not learn scales that the battery may not have. */
	expect_lost(bus);
	expect_word(bus, 0x1a, -EIO);

	device_set_node(fake->supply->dev.parent, of_fwnode_handle(battery));
	sleep_ms(REFRESH_MS);
	expect_word(bus, 0x09, 16000);

	i2c_unregister_device(client);
	expect_word(bus, 0x16, -ENXIO);
	device_set_node(fake->supply->dev.parent, NULL);
	of_node_put(battery);
	of_node_put(node);
}

static void a_real_stack(struct kunit *test)
{
	struct bus *bus = host_open(test, "");
	struct rig *rig = bus->rig;
	char name[64];

	strscpy(name, rig_read(rig, "supply"));
	rig_sim_set(rig, 3600000, "cell1_uv");
	rig_sim_set(rig, 3750000, "cell3_uv");
	KUNIT_ASSERT_TRUE(test, rig_plug(rig, NULL));
	sleep_ms(2000);
	EXPECT_NEAR(test, read_word(bus, 0x3f), 3600, 2);
	EXPECT_NEAR(test, read_word(bus, 0x3d), 3750, 2);
	expect_word(bus, 0x3c, 0);
	expect_word(bus, 0x16, 0x00c0);
	KUNIT_EXPECT_GT(test, read_word(bus, 0x14), 0);

	rig_sim_set(rig, 0, "reachable_chips");
	sleep_ms(2000);
	expect_lost(bus);
	expect_word(bus, 0x3f, -EIO);
	rig_sim_set(rig, 1, "reachable_chips");
	sleep_ms(2000);
	EXPECT_NEAR(test, read_word(bus, 0x3f), 3600, 2);

	/* It stays on the bus without its battery. */
	rig_write(rig, name, "/sys/bus/platform/drivers/cellmon-battery/unbind");
	sleep_ms(REFRESH_MS);
	expect_lost(bus);
	rig_write(rig, name, "/sys/bus/platform/drivers/cellmon-battery/bind");
	sleep_ms(2000);
	expect_word(bus, 0x16, 0x00c0);

	rig_sim_set(rig, 4400000, "cell3_uv");
	sleep_ms(2000);
	KUNIT_EXPECT_EQ(test, read_word(bus, 0x16) & 0xd800, 0xc000);
	expect_word(bus, 0x14, 0);
}

#define LIMIT_40_A	"battery-properties=discharge-overcurrent-microamp=40000000"

static void a_tall_stack_for_a_heavy_load(struct kunit *test)
{
	struct bus *bus = host_open(test, "cells=5 " LIMIT_40_A);

	rig_sim_set(bus->rig, -35000000, "load_ua");
	rig_sim_set(bus->rig, 1000, "resistance_uohm");
	KUNIT_ASSERT_TRUE(test, rig_plug(bus->rig, NULL));
	sleep_ms(3000);
	expect_word(bus, 0x1a, 0x1031);
	expect_word(bus, 0x0a, (u16)-3500);
	expect_word(bus, 0x3f, -EIO);
	expect_error(bus, 2);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_command),
	KUNIT_CASE(capacity_mode_and_at_rate),
	KUNIT_CASE(alarms),
	KUNIT_CASE_PARAM(scales_are_the_least_that_fit, size_gen_params),
	KUNIT_CASE(a_bare_supply_goes_by_its_health),
	KUNIT_CASE(lost_and_stale_readings),
	KUNIT_CASE(only_a_battery_can_be_chosen),
	KUNIT_CASE(a_device_tree_names_the_battery),
	KUNIT_CASE(a_real_stack),
	KUNIT_CASE(a_tall_stack_for_a_heavy_load),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-target", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of a power supply as a smart battery");
MODULE_LICENSE("GPL");
