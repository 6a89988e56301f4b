/* SPDX-License-Identifier: GPL-2.0-only */
/* A host on the bus of sbs-target, and a supply whose properties a test sets. */
#ifndef SBS_TARGET_RIG_H
#define SBS_TARGET_RIG_H

#include <kunit/device.h>
#include <linux/power_supply.h>

#include "cellmon-sim/sim-sbs-bus.h"
#include "target-bus.h"

#define REFRESH_MS	300
#define NO_DATA		INT_MIN

/* The stack is not plugged yet. Attribute names start at the target's device. */
static inline struct bus *host_open(struct kunit *test, const char *options)
{
	struct bus *bus = kunit_kzalloc(test, sizeof(*bus), GFP_KERNEL);
	char all_options[128];

	KUNIT_ASSERT_NOT_NULL(test, bus);
	snprintf(all_options, sizeof(all_options), "chips=1 cells=3 battery=1 sbs-target=1 %s",
		 options);
	bus->test = test;
	bus->rig = rig_create(test, "ltc6803", all_options);
	bus->adapter = host_side(test);
	bus->address = 0x0b;
	bus->flags = I2C_CLIENT_PEC;
	snprintf(bus->rig->dir, sizeof(bus->rig->dir), "/sys/bus/i2c/devices/%d-100b",
		 target_side(test)->nr);

	return bus;
}

/* The error code that the last command left. */
static inline void expect_error(struct bus *bus, int code)
{
	KUNIT_EXPECT_EQ(bus->test, read_word(bus, 0x16) % 16, code);
}

#define P(name)	POWER_SUPPLY_PROP_##name

struct setting {
	enum power_supply_property property;
	int value;
};

struct fake {
	struct power_supply_desc desc;
	struct power_supply *supply;
	enum power_supply_property properties[32];
	int values[P(MODEL_NAME) + 1];
	const char *model;
	unsigned int hang_ms;
	atomic_t writes;
};

static inline int fake_get(struct power_supply *supply, enum power_supply_property property,
			   union power_supply_propval *value)
{
	struct fake *fake = power_supply_get_drvdata(supply);

	if (property == P(MODEL_NAME)) {
		value->strval = fake->model;
		return 0;
	}

	value->intval = fake->values[property];
	if (property == P(VOLTAGE_NOW) && READ_ONCE(fake->hang_ms))
		sleep_ms(xchg(&fake->hang_ms, 0));

	return value->intval == NO_DATA ? -ENODATA : 0;
}

static inline int fake_count_write(struct power_supply *supply, enum power_supply_property property,
				   const union power_supply_propval *value)
{
	struct fake *fake = power_supply_get_drvdata(supply);

	atomic_inc(&fake->writes);

	return 0;
}

static inline struct fake *fake_create(struct kunit *test, const struct setting *settings,
				       size_t count)
{
	struct fake *fake = kunit_kzalloc(test, sizeof(*fake), GFP_KERNEL);
	struct device *dev = kunit_device_register(test, "fake-battery");
	struct power_supply_config config = { .drv_data = fake };

	KUNIT_ASSERT_NOT_NULL(test, fake);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);
	for (size_t i = 0; i < count; i++) {
		fake->properties[i] = settings[i].property;
		fake->values[settings[i].property] = settings[i].value;
	}
	fake->model = "Fake";
	fake->desc = (struct power_supply_desc) {
		.name = "fake",
		.type = POWER_SUPPLY_TYPE_BATTERY,
		.properties = fake->properties,
		.num_properties = count,
		.get_property = fake_get,
		.set_property = fake_count_write,
		.charge_behaviours = U8_MAX,
		.no_thermal = true,
	};
	fake->supply = devm_power_supply_register(dev, &fake->desc, &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, fake->supply);
	/* The class takes the parent's lock for its first uevent. */
	sleep_ms(50);

	return fake;
}

static inline void fake_set(struct fake *fake, enum power_supply_property property, int value)
{
	fake->values[property] = value;
	sleep_ms(REFRESH_MS);
}

/* Four cells of 3.7 V, with 6 of 8 Ah left, giving 2 A. */
static const struct setting small_pack[] = {
	{ P(STATUS), POWER_SUPPLY_STATUS_DISCHARGING },
	{ P(HEALTH), POWER_SUPPLY_HEALTH_GOOD },
	{ P(PRESENT), 1 },
	{ P(TECHNOLOGY), POWER_SUPPLY_TECHNOLOGY_LIPO },
	{ P(MODEL_NAME) },
	{ P(VOLTAGE_NOW), 15999600 },
	{ P(VOLTAGE_MIN_DESIGN), 12800000 },
	{ P(VOLTAGE_MAX_DESIGN), 16800000 },
	{ P(CURRENT_NOW), -2000000 },
	{ P(CURRENT_AVG), -1000000 },
	{ P(CURRENT_MAX), -10000000 },
	{ P(TEMP), 251 },
	{ P(CAPACITY), 75 },
	{ P(CAPACITY_ERROR_MARGIN), 3 },
	{ P(CAPACITY_LEVEL), POWER_SUPPLY_CAPACITY_LEVEL_NORMAL },
	{ P(CHARGE_NOW), 6000000 },
	{ P(CHARGE_FULL), 8000000 },
	{ P(CHARGE_FULL_DESIGN), 10000000 },
	{ P(TIME_TO_EMPTY_NOW), 10259 },
	{ P(CONSTANT_CHARGE_CURRENT), 4000999 },
	{ P(CONSTANT_CHARGE_VOLTAGE), 16800000 },
	{ P(CHARGE_BEHAVIOUR), POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO },
	{ P(CYCLE_COUNT), 17 },
	{ P(MANUFACTURE_YEAR), 2024 },
	{ P(MANUFACTURE_MONTH), 3 },
	{ P(MANUFACTURE_DAY), 15 },
};

static inline struct bus *host_open_small_pack(struct kunit *test, const char *options,
					       struct fake **fake)
{
	struct bus *bus;

	*fake = fake_create(test, small_pack, ARRAY_SIZE(small_pack));
	bus = host_open(test, options);
	rig_write(bus->rig, "fake\n", "supply");

	return bus;
}

/* Both terminate alarms, no request, and no old value. */
static inline void expect_lost(struct bus *bus)
{
	static const u8 readings[] = {
		0x05, 0x06, 0x08, 0x09, 0x0a, 0x0b, 0x0d, 0x0e, 0x0f, 0x10, 0x11, 0x12, 0x13,
	};

	expect_word(bus, 0x14, 0);
	expect_word(bus, 0x15, 0);
	expect_word(bus, 0x16, 0x4840);
	for (size_t i = 0; i < ARRAY_SIZE(readings); i++) {
		KUNIT_EXPECT_LT_MSG(bus->test, read_word(bus, readings[i]), 0, "%#x", readings[i]);
		expect_error(bus, 1);
	}
}

#endif
