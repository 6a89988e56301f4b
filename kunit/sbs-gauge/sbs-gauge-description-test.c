// SPDX-License-Identifier: GPL-2.0-only
/* What a description tells the smart battery driver, and which devices it takes. */
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of.h>

#include "sbs-gauge-rig.h"

#define CLAIM	"/sys/module/sbs_gauge/parameters/claim_sbs_battery"

/* A device for this node of overlay.dtso, as the I2C core makes one. Returns if it is ours. */
static bool binds_to_node(struct rig *rig, const char *name)
{
	struct i2c_adapter *adapter = i2c_verify_adapter(cellmon_sim_device(rig->sim));
	struct device_node *node = of_find_node_by_name(NULL, name);
	struct i2c_board_info info;
	struct i2c_client *client;
	bool ours;

	KUNIT_ASSERT_NOT_NULL(rig->test, node);
	KUNIT_ASSERT_EQ(rig->test, of_i2c_get_board_info(&adapter->dev, node, &info), 0);
	client = i2c_new_client_device(adapter, &info);
	of_node_put(node);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, client);

	ours = !strcmp(dev_driver_string(&client->dev), "sbs-gauge");
	snprintf(rig->dir, sizeof(rig->dir), "/sys/class/power_supply/sbs-gauge-%s",
		 dev_name(&client->dev));
	if (ours)
		EXPECT_INT(rig, "voltage_now", 11430000);
	i2c_unregister_device(client);

	return ours;
}

static void a_node_of_mainline_is_taken_only_on_request(struct kunit *test)
{
	struct rig *rig;

	rig_apply_overlay(test);
	rig = rig_create(test, "sbs", "bind=none");
	rig_plug(rig, NULL);

	KUNIT_EXPECT_TRUE(test, binds_to_node(rig, "cellmon-test-gauge"));
	KUNIT_EXPECT_FALSE(test, binds_to_node(rig, "cellmon-test-mainline"));
	rig_write(rig, "1", CLAIM);
	KUNIT_EXPECT_TRUE(test, binds_to_node(rig, "cellmon-test-mainline"));
	rig_write(rig, "0", CLAIM);
}

static void a_multiplier_stands_in_for_ipscale(struct kunit *test)
{
	const struct property_entry doubled[] = {
		PROPERTY_ENTRY_U32("current-multiplier", 2), { }
	};
	struct rig *rig = rig_create(test, "sbs", "hidden-scale=2");

	rig_sim_set(rig, -60000, "current_ma");
	pack_plug_with(rig, doubled);
	EXPECT_INT(rig, "current_now", -60000000);
	EXPECT_INT(rig, "charge_now", 3000000);
	EXPECT_INT(rig, "constant_charge_current_max", 2000000);
	rig_write(rig, "-60000000", "at_rate");
	EXPECT_TEXT(rig, "at_rate", "-60000000 - 180 1");
	rig_finish(rig);

	rig = rig_create(test, "sbs", "ipscale=1");
	pack_plug_with(rig, doubled);
	EXPECT_INT(rig, "current_now", -1200000);
}

static void bad_numbers_are_refused_by_name(struct kunit *test)
{
	const struct property_entry bad[][2] = {
		{ PROPERTY_ENTRY_U32("current-multiplier", 0) },
		{ PROPERTY_ENTRY_U32("current-multiplier", 1001) },
		{ PROPERTY_ENTRY_BOOL("sbs,i2c-retry-count") },
	};
	struct rig *rig = rig_create(test, "sbs", "");

	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++) {
		KUNIT_EXPECT_FALSE(test, rig_plug(rig, bad[i]));
		KUNIT_EXPECT_TRUE(test, rig_logged(rig, bad[i][0].name));
		rig_unplug(rig);
	}
}

static void the_properties_of_mainline(struct kunit *test)
{
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32("sbs,i2c-retry-count", 5),
		PROPERTY_ENTRY_U32("sbs,poll-retry-count", 10),
		PROPERTY_ENTRY_BOOL("sbs,disable-charger-broadcasts"),
		{ }
	};
	struct rig *rig = rig_create(test, "sbs", "detect=1 mainline-names=1 broadcasts=1");
	struct uevent_counter *counter = count_uevents(test);
	struct power_supply *supply;
	s64 before;

	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x03), 0);
	pack_plug_with(rig, properties);
	rig_write(rig, "0", "poll_interval_ms");
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x03), 0x4000);

	/* With no polling, only the detect line can have told of the new pack. */
	rig_sim_set(rig, 0, "reachable_chips");
	rig_sim_set(rig, 1, "swap");
	rig_sim_set(rig, 1, "reachable_chips");
	sleep_ms(CACHE_MS);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek", 0x03), 0x4000);

	pack_fix(rig, "0x0e bad-pec");
	EXPECT_UNREADABLE(rig, "capacity_absolute", -ENODATA);
	KUNIT_EXPECT_EQ(test, pack_peek(rig, "peek_reads", 0x0e), 6);

	/* The charger is plugged in, and the pack notices 8 s later. */
	supply = power_supply_get_by_name(kbasename(rig->dir));
	KUNIT_ASSERT_NOT_NULL(test, supply);
	power_supply_external_power_changed(supply);
	power_supply_put(supply);
	uevents_within(counter, 8000);
	rig_sim_set(rig, 800, "current_ma");
	KUNIT_EXPECT_EQ(test, uevents_within(counter, 5000), 1);
	before = rig_sim_get(rig, "bus_transfers");
	sleep_ms(POLL_MS);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "bus_transfers"), before);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_node_of_mainline_is_taken_only_on_request),
	KUNIT_CASE(a_multiplier_stands_in_for_ipscale),
	KUNIT_CASE(bad_numbers_are_refused_by_name),
	KUNIT_CASE(the_properties_of_mainline),
	{ }
};

static struct kunit_suite suite = { .name = "sbs-gauge-description", .test_cases = cases };
kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the smart battery's description");
MODULE_LICENSE("GPL");
