// SPDX-License-Identifier: GPL-2.0-only
/* Descriptions and current sensors other than the simulator's own, on its stack. */
#include <linux/iio/iio.h>
#include <linux/module.h>

#include "battery-rig.h"

#define MAX_PROPERTIES	12
#define NO_SOC		"lowest_ppm=-1 highest_ppm=-1 "
#define U32		PROPERTY_ENTRY_U32
#define WORDS(name, ...) \
	PROPERTY_ENTRY_U32_ARRAY_LEN(name, ((const u32 []){ __VA_ARGS__ }), COUNT_ARGS(__VA_ARGS__))
/* The property of this name is left out. */
#define WITHOUT(property) { .name = property }

enum { RAW_CURRENT, PROCESSED_CURRENT, UNSCALED_CURRENT, VOLTAGE, OFFSET_CURRENT };

static const struct iio_chan_spec sensor_channels[] = {
	[RAW_CURRENT] = { .type = IIO_CURRENT, .indexed = 1, .channel = 0,
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE) },
	[PROCESSED_CURRENT] = { .type = IIO_CURRENT, .indexed = 1, .channel = 1,
		.info_mask_separate = BIT(IIO_CHAN_INFO_PROCESSED) },
	[UNSCALED_CURRENT] = { .type = IIO_CURRENT, .indexed = 1, .channel = 2,
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) },
	[OFFSET_CURRENT] = { .type = IIO_CURRENT, .indexed = 1, .channel = 3,
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE) |
				      BIT(IIO_CHAN_INFO_OFFSET) },
	[VOLTAGE] = { .type = IIO_VOLTAGE, .info_mask_separate = BIT(IIO_CHAN_INFO_PROCESSED) },
};

static const struct property_entry sensor_properties[] = { U32("#io-channel-cells", 1), { } };
static const struct software_node sensor_node = { "test-sensor", .properties = sensor_properties };

/* Four cells. */
static const struct property_entry good_cells[] = {
	PROPERTY_ENTRY_STRING("compatible", "simple-battery"),
	U32("charge-full-design-microamp-hours", 10000000),
	U32("ocv-capacity-celsius", 25),
	WORDS("ocv-capacity-table-0", 16800000, 100, 14800000, 50, 12000000, 0),
	{ }
};

/* What the sensor says of one attribute, in place of its usual answer. */
struct answer {
	u64 channel;
	long attribute;
	int type, val, val2;
	/* With a raw value of 1000; NULL if the current is not known. */
	const char *current_now;
};

struct fixture {
	struct rig *rig;
	struct platform_device *battery;
	struct fwnode_handle *nodes[2];
	int reading;
	unsigned int stall_ms;
	const struct answer *answer;
};

static int sensor_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			   int *val, int *val2, long mask)
{
	struct fixture *f = iio_device_get_drvdata(indio_dev);

	if (f->answer && f->answer->attribute == mask) {
		*val = f->answer->val;
		*val2 = f->answer->val2;
		return f->answer->type;
	}
	/* 2.5 mA a step */
	if (mask == IIO_CHAN_INFO_SCALE) {
		*val = 2;
		*val2 = 500000;
		return IIO_VAL_INT_PLUS_MICRO;
	}
	sleep_ms(xchg(&f->stall_ms, 0));
	*val = READ_ONCE(f->reading);
	return IIO_VAL_INT;
}

static const struct iio_info sensor_info = { .read_raw = sensor_read_raw };

static void remove_battery(void *data)
{
	struct fixture *f = data;

	platform_device_unregister(f->battery);
	fwnode_remove_software_node(f->nodes[1]);
	fwnode_remove_software_node(f->nodes[0]);
	f->battery = NULL;
	f->nodes[0] = NULL;
	f->nodes[1] = NULL;
}

static int config_test_init(struct kunit *test)
{
	struct fixture *f = kunit_kzalloc(test, sizeof(*f), GFP_KERNEL);
	struct iio_dev *indio_dev;
	struct device *dev;

	KUNIT_ASSERT_NOT_NULL(test, f);
	test->priv = f;
	f->rig = rig_start(test, "ltc6803", "chips=1 cells=4");

	dev = rig_add_device(test, &sensor_node);
	indio_dev = devm_iio_device_alloc(dev, 0);
	KUNIT_ASSERT_NOT_NULL(test, indio_dev);
	iio_device_set_drvdata(indio_dev, f);
	indio_dev->info = &sensor_info;
	indio_dev->channels = sensor_channels;
	indio_dev->num_channels = ARRAY_SIZE(sensor_channels);
	KUNIT_ASSERT_EQ(test, devm_iio_device_register(dev, indio_dev), 0);

	return kunit_add_action_or_reset(test, remove_battery, f);
}

static struct fwnode_handle *create_node(struct kunit *test, const struct property_entry *base,
					 const struct property_entry *changes)
{
	struct property_entry all[MAX_PROPERTIES] = { }, *next = all;
	const struct property_entry *change;
	struct fwnode_handle *node;

	for (; base->name; base++) {
		for (change = changes; change->name && strcmp(change->name, base->name); change++)
			;
		if (!change->name)
			*next++ = *base;
	}
	for (change = changes; change->name; change++)
		if (change->length || change->is_inline)
			*next++ = *change;

	node = fwnode_create_software_node(all, NULL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, node);
	return node;
}

/* A change of the battery's node and of the driver's own. */
struct description {
	const char *message;
	struct property_entry cells[6];
	struct property_entry own[4];
	u64 channel;
};

static struct fwnode_handle *create_own_node(struct kunit *test, const struct description *d)
{
	struct fixture *f = test->priv;
	struct fwnode_handle *monitor = dev_fwnode(cellmon_sim_device(f->rig->sim));
	const struct property_entry own[] = {
		PROPERTY_ENTRY_REF("monitor", to_software_node(monitor)),
		PROPERTY_ENTRY_REF("monitored-battery", to_software_node(f->nodes[0])),
		PROPERTY_ENTRY_REF("io-channels", &sensor_node, d->channel),
		PROPERTY_ENTRY_STRING("io-channel-names", "current"),
		{ }
	};

	return create_node(test, own, d->own);
}

/* Returns whether the driver bound. */
static bool add_battery(struct kunit *test, const struct description *d)
{
	struct platform_device_info info = { .name = "cellmon-battery", .id = PLATFORM_DEVID_AUTO };
	struct fixture *f = test->priv;
	struct platform_device *battery;

	f->nodes[0] = create_node(test, good_cells, d->cells);
	f->nodes[1] = create_own_node(test, d);
	info.fwnode = f->nodes[1];
	battery = platform_device_register_full(&info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, battery);
	f->battery = battery;
	rig_point_at_supply(f->rig, &battery->dev);
	return battery->dev.driver;
}

static struct rig *start(struct kunit *test, const struct description *d)
{
	struct rig *rig = ((struct fixture *)test->priv)->rig;

	KUNIT_ASSERT_TRUE(test, add_battery(test, d));
	await_readings(rig);
	return rig;
}

static void set_reading(struct kunit *test, int reading)
{
	WRITE_ONCE(((struct fixture *)test->priv)->reading, reading);
	two_periods();
}

static const struct description impossible[] = {
	{ "monitor must refer", .own = { WITHOUT("monitor") } },
	{ "micro-ohms cannot be 0", .own = { U32("shunt-resistor-micro-ohms", 0) } },
	{ "micro-ohms a voltage", .own = { U32("shunt-resistor-micro-ohms", 1000) } },
	{ "monitored-battery must refer", .own = { WITHOUT("monitored-battery") } },
	{ "must be a simple-battery", { WITHOUT("compatible") } },
	{ "needs charge-full-design", { WITHOUT("charge-full-design-microamp-hours") } },
	{ "hours must be from", { U32("charge-full-design-microamp-hours", 1000000001) } },
	{ "ocv-capacity-celsius must hold", { WITHOUT("ocv-capacity-celsius") } },
	{ "ocv-capacity-celsius must be", { U32("ocv-capacity-celsius", 25000) } },
	{ "table-1 must hold", { WORDS("ocv-capacity-celsius", 25, 0) } },
	{ "table-0 must hold", { WORDS("ocv-capacity-table-0", 16800000, 100, 12000000, 0, 0) } },
	{ "must run from 100", { WORDS("ocv-capacity-table-0", 16800000, 100, 12000000, 5) } },
	{ "does not at pair 2",
	  { WORDS("ocv-capacity-table-0", 16800000, 100, 16900000, 50, 12000000, 0) } },
	{ "the whole stack", { WORDS("ocv-capacity-table-0", 4200000, 100, 3000000, 0) } },
	{ "resistance-temp-table must pair", { WORDS("resistance-temp-table", 25, 0) } },
	{ "voltage-max-design-microvolt must", { U32("voltage-max-design-microvolt", 4200000) } },
	{ "voltage-min-design-microvolt must", { U32("voltage-min-design-microvolt", 16800000) } },
	{ "threshold-microvolt must", { U32("over-voltage-threshold-microvolt", 16000000) } },
	{ "re-charge-voltage-microvolt must", { U32("re-charge-voltage-microvolt", 250000) } },
	{ "operating-range-celsius must", { WORDS("operating-range-celsius", 60, -20) } },
	{ "charge-range-celsius must", .own = { U32("charge-range-celsius", 45) } },
	{ "cell-undervoltage-microvolt must", .own = { U32("cell-undervoltage-microvolt", 2800) } },
	{ "release-microvolt must",
	  .own = { U32("cell-undervoltage-release-microvolt", 3000000) } },
	{ "rest-current-microamp must", .own = { U32("rest-current-microamp", 0) } },
	{ "overcurrent-microamp must", .own = { U32("charge-overcurrent-microamp", 30) } },
	{ "needs a current channel",
	  .own = { WITHOUT("io-channels"), WITHOUT("io-channel-names"),
		   U32("discharge-overcurrent-microamp", 30000000) } },
	{ "protection-period-ms must", .own = { U32("protection-period-ms", 0) } },
	{ "overvoltage-delay-ms must", .own = { U32("overvoltage-delay-ms", 2000000) } },
	{ "max-blind-time-ms must", .own = { U32("max-blind-time-ms", 0) } },
	{ "deep-discharge-microvolt must",
	  .own = { U32("cell-deep-discharge-microvolt", 3000001) } },
	{ "switch-leakage-microamp must", .own = { U32("switch-leakage-microamp", 1) } },
	{ "named \"current\"", .own = { WITHOUT("io-channel-names") } },
	{ "must measure a current", .channel = VOLTAGE },
	{ "has no scale", .channel = UNSCALED_CURRENT },
};

static void an_impossible_description_is_named(struct kunit *test)
{
	struct fixture *f = test->priv;

	for (const struct description *d = impossible; d < impossible + ARRAY_SIZE(impossible);
	     d++) {
		KUNIT_EXPECT_FALSE_MSG(test, add_battery(test, d), "%s", d->message);
		KUNIT_EXPECT_TRUE_MSG(test, rig_logged(f->rig, d->message), "%s", d->message);
		remove_battery(f);
	}
}

static const struct description by_temperature = {
	.cells = {
		WORDS("ocv-capacity-celsius", 45, 5),
		WORDS("ocv-capacity-table-1", 16800000, 100, 14800000, 70, 12000000, 0),
		U32("factory-internal-resistance-micro-ohms", 40000),
		WORDS("resistance-temp-table", 45, 100, 5, 300),
	},
};

static void tables_come_in_any_order(struct kunit *test)
{
	struct fixture *f = test->priv;

	/*
	 * Half way between the tables, 5 A through 17.3 milliohms and half as much
	 * again leave 3.73 V, which is 62.5 percent. The surface leads by 4 more.
	 */
	for (int cell = 1; cell <= 4; cell++)
		rig_sim_set(f->rig, 3600000, "cell%d_uv", cell);
	f->reading = -2000;
	EXPECT_NEAR(test, rig_read_int(start(test, &by_temperature), "capacity"), 66, 1);
}

static const struct description own_limits = {
	.own = {
		U32("discharge-overcurrent-microamp", 30000000),
		WORDS("charge-range-celsius", 0, 45),
		PROPERTY_ENTRY_BOOL("current-sense-inverted"),
	},
};

static void the_nodes_own_limits_apply(struct kunit *test)
{
	struct rig *rig = start(test, &own_limits);

	rig_sim_set(rig, -2000, "chip1_ntc1_mc");
	set_reading(test, 12000);
	EXPECT_TEXT(rig, "protection", "charge-undertemperature");
	EXPECT_NEAR(test, rig_read_int(rig, "temp"), -20, 2);
	set_reading(test, 12001);
	EXPECT_TEXT(rig, "current_now", "-30002500");
	EXPECT_TEXT(rig, "protection", "discharge-overcurrent charge-undertemperature");
}

static const struct description heated = { .own = { WORDS("charge-range-celsius", -10, 50) } };

static void only_lithium_has_limits_of_its_own(struct kunit *test)
{
	static const struct description unnamed, nickel = {
		.cells = { PROPERTY_ENTRY_STRING("device-chemistry", "nickel-metal-hydride") },
	};
	struct rig *rig = start(test, &unnamed);

	EXPECT_TEXT(rig, "cutoff_charge_undertemperature", "0");
	EXPECT_TEXT(rig, "cutoff_deep_discharge", "1500000");
	remove_battery(test->priv);

	rig_sim_set(rig, -5000, "chip1_ntc1_mc");
	two_periods();
	EXPECT_TEXT(start(test, &heated), "protection", "ok");
	remove_battery(test->priv);
	EXPECT_TEXT(start(test, &nickel), "protection", "ok");
	EXPECT_TEXT(rig, "cutoff_deep_discharge", "0");
}

static void a_described_precharge_limits_the_charger(struct kunit *test)
{
	static const struct description gentle = { .cells = {
		U32("precharge-upper-limit-microvolt", 4 * 3800000),
		U32("precharge-current-microamp", 123000),
	} };

	EXPECT_TEXT(start(test, &gentle), "constant_charge_current", "123000");
}

static void a_current_never_wraps(struct kunit *test)
{
	static const struct description raw, processed = { .channel = PROCESSED_CURRENT };
	struct rig *rig = start(test, &raw);

	/* 2^32 microamperes and a little */
	set_reading(test, 1717990);
	EXPECT_TEXT(rig, "protection", "no-readings");
	KUNIT_EXPECT_TRUE(test, rig_logged(rig, "cannot read the current"));

	remove_battery(test->priv);
	EXPECT_TEXT(start(test, &processed), "current_now", "1717990000");
	set_reading(test, -4294968);
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "current_now"), -ENODATA);
}

static const struct answer answers[] = {
	/* As a MAX9611 answers: nanovolts over micro-ohms. */
	{ PROCESSED_CURRENT, IIO_CHAN_INFO_PROCESSED, IIO_VAL_FRACTIONAL, 1075000, 5000, "215000" },
	{ PROCESSED_CURRENT, IIO_CHAN_INFO_PROCESSED, IIO_VAL_INT_PLUS_MICRO, -7, 250000, "-7250" },
	{ PROCESSED_CURRENT, IIO_CHAN_INFO_PROCESSED, IIO_VAL_FRACTIONAL, 1, 0, NULL },
	{ RAW_CURRENT, IIO_CHAN_INFO_SCALE, IIO_VAL_INT_PLUS_NANO, 0, -1250000, "-1250" },
	{ RAW_CURRENT, IIO_CHAN_INFO_SCALE, IIO_VAL_FRACTIONAL_LOG2, 3000, 12, "732421" },
	{ RAW_CURRENT, IIO_CHAN_INFO_SCALE, -EIO, 0, 0, NULL },
	{ OFFSET_CURRENT, IIO_CHAN_INFO_OFFSET, IIO_VAL_FRACTIONAL, -4095, 2, "-2618750" },
	{ OFFSET_CURRENT, IIO_CHAN_INFO_OFFSET, -EIO, 0, 0, NULL },
};

static void a_current_is_right_or_unknown(struct kunit *test)
{
	struct description *d = kunit_kzalloc(test, sizeof(*d), GFP_KERNEL);
	struct fixture *f = test->priv;

	KUNIT_ASSERT_NOT_NULL(test, d);
	f->reading = 1000;
	for (int i = 0; i < ARRAY_SIZE(answers); i++) {
		f->answer = &answers[i];
		d->channel = answers[i].channel;
		start(test, d);
		if (answers[i].current_now)
			EXPECT_TEXT(f->rig, "current_now", answers[i].current_now);
		else
			EXPECT_TEXT(f->rig, "protection", "no-readings");
		remove_battery(f);
	}
}

static void a_hung_sensor_counts_as_lost(struct kunit *test)
{
	static const struct description plain;
	struct rig *rig = start(test, &plain);

	WRITE_ONCE(((struct fixture *)test->priv)->stall_ms, 2000);
	two_periods();
	EXPECT_TEXT(rig, "discharge_enabled", "0");
	sleep_s(2);
	EXPECT_TEXT(rig, "discharge_enabled", "1");
}

static void energy_never_wraps(struct kunit *test)
{
	/* At 14.6 V on average, 147 Ah are 2146.2 Wh. */
	static const struct description fits = {
		.cells = { U32("charge-full-design-microamp-hours", 147000000) },
	}, too_big = {
		.cells = { U32("charge-full-design-microamp-hours", 148000000) },
	};
	static const char larger[] =
		"version=1 lowest_uah=150000000 highest_uah=150000000 " NO_SOC
		"measured=3 discharged_uah=0 cells=4 design_uah=147000000";
	struct rig *rig = start(test, &fits);

	EXPECT_TEXT(rig, "energy_full_design", "2146200000");
	rig_write(rig, larger, "learned_state");
	KUNIT_EXPECT_EQ(test, rig_try_read(rig, "energy_full"), -ENODATA);

	remove_battery(test->priv);
	start(test, &too_big);
	KUNIT_EXPECT_NULL(test, strstr(rig_read(rig, "uevent"), "ENERGY"));
	EXPECT_TEXT(rig, "charge_full_design", "148000000");
}

static struct kunit_case config_cases[] = {
	KUNIT_CASE(an_impossible_description_is_named),
	KUNIT_CASE(tables_come_in_any_order),
	KUNIT_CASE(the_nodes_own_limits_apply),
	KUNIT_CASE(only_lithium_has_limits_of_its_own),
	KUNIT_CASE(a_described_precharge_limits_the_charger),
	KUNIT_CASE(a_current_never_wraps),
	KUNIT_CASE(a_current_is_right_or_unknown),
	KUNIT_CASE(a_hung_sensor_counts_as_lost),
	KUNIT_CASE(energy_never_wraps),
	{ }
};

static struct kunit_suite config_suite = {
	.name = "battery-config",
	.init = config_test_init,
	.test_cases = config_cases,
};

kunit_test_suite(config_suite);

MODULE_DESCRIPTION("Tests of cellmon-battery's description and current sensor");
MODULE_LICENSE("GPL");
