// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every shipped overlay, as compiled for its board, applied to the running kernel
 * with the simulator for hardware. tools/overlays/build makes the files.
 */
#include <linux/i2c.h>
#include <linux/kernel_read_file.h>
#include <linux/module.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/power_supply.h>
#include <linux/spi/spi.h>
#include <linux/vmalloc.h>

#include "host-board.h"
#include "sbs-target/target-bus.h"

#define DIRECTORY	"/run/share/overlays/"
#define CELL_UV(n)	(3700000 + 2500 * ((n) % 16))

/* Lines of "NAME BOARD OPTIONS" */
static char list[4096];

static int read_list(struct kunit_suite *suite)
{
	void *buffer = list;

	return min(kernel_read_file_from_path(DIRECTORY "list", 0, &buffer, sizeof(list) - 1, NULL,
					      READING_UNKNOWN), 0);
}

static const void *every_overlay(const void *previous, char *desc)
{
	const char *line = previous ? strchr(previous, '\n') + 1 : list;

	snprintf(desc, KUNIT_PARAM_DESC_SIZE, "%.*s", (int)strcspn(line, " "), line);

	return *line ? line : NULL;
}

static void remove_overlay(void *id)
{
	/* A device holds its node until its links have been freed. */
	sleep_ms(100);
	of_overlay_remove(id);
}

static void apply(struct kunit *test, const char *name, const char *suffix)
{
	int *id = kunit_kzalloc(test, sizeof(*id), GFP_KERNEL);
	void *blob = NULL;
	char path[128];
	ssize_t size;
	int ret;

	snprintf(path, sizeof(path), DIRECTORY "%s.%s", name, suffix);
	size = kernel_read_file_from_path(path, 0, &blob, INT_MAX, NULL, READING_UNKNOWN);
	KUNIT_ASSERT_TRUE_MSG(test, id && size > 0, "cannot read %s", path);
	ret = of_overlay_fdt_apply(blob, size, id, NULL);
	vfree(blob);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, remove_overlay, id) ?: ret, 0);
}

/* The overlay keeps its nodes for as long as the test runs. */
static struct device_node *borrow(struct device_node *node)
{
	of_node_put(node);

	return node;
}

static struct device_node *first_device(const char *bus)
{
	struct device_node *child;

	for_each_available_child_of_node(borrow(of_find_node_by_path(bus)), child)
		if (of_property_present(child, "compatible"))
			return borrow(child);

	return NULL;
}

static unsigned int count_cells(struct device_node *monitor)
{
	unsigned int cells = 0;
	u32 count;

	of_property_for_each_u32(monitor, "cells-per-chip", count)
		cells += count;

	return cells;
}

static void check_thermistor(struct rig *rig, struct device_node *node)
{
	u32 reg[3] = { };
	char label[32];

	of_property_read_variable_u32_array(node, "reg", reg, 2, 3);
	snprintf(label, sizeof(label), reg[2] ? "chip%u-ntc%u-%u" : "chip%u-ntc%u", reg[0], reg[1],
		 reg[2]);
	/* The simulator's are at 25 degrees, where only the divider matters and not B. */
	EXPECT_NEAR(rig->test, rig_read_int(rig, "%s_raw", rig_channel(rig, label)), 25000, 300);
}

static void check_monitor(struct rig *rig, struct device_node *monitor)
{
	unsigned int cells = count_cells(monitor);
	struct kunit *test = rig->test;
	struct device_node *child;

	for (int n = 1; n <= cells; n++)
		rig_sim_set(rig, CELL_UV(n), "cell%d_uv", n);
	wire_interrupt(rig, monitor);
	KUNIT_ASSERT_TRUE_MSG(test, rig_plug(rig, NULL), "no driver took %pOF", monitor);
	/* A wrong trigger type gives no interrupt, and the driver would poll. */
	if (of_property_present(monitor, "interrupts"))
		KUNIT_EXPECT_GT(test, to_spi_device(cellmon_sim_device(rig->sim))->irq, 0);

	for (int n = 1; n <= cells; n++)
		EXPECT_NEAR(test, rig_read_int(rig, CELL(n, "raw")), CELL_UV(n), 1600);
	for_each_available_child_of_node(monitor, child)
		if (of_node_name_eq(child, "thermistor"))
			check_thermistor(rig, child);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "status"), "ok");
	rig_write(rig, "1", "self_test");
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "self_test_result"), "pass");
}

static void release_driver(void *dev)
{
	device_release_driver(dev);
	put_device(dev);
}

static void expect_closed(struct kunit *test, struct spare_lines *spare, struct device_node *node,
			  const char *property)
{
	u32 gpio[3];

	if (!of_property_read_u32_array(node, property, gpio, 3))
		KUNIT_EXPECT_EQ_MSG(test, test_bit(gpio[1], spare->high), !(gpio[2] & 1), "%s",
				    property);
}

static void check_battery(struct rig *rig, struct device_node *monitor, struct device_node *node)
{
	struct device_node *sensor = borrow(of_parse_phandle(node, "io-channels", 0));
	struct platform_device *battery = of_find_device_by_node(node);
	struct kunit *test = rig->test;
	struct spare_lines *spare;
	s64 stack_uv = 0;

	KUNIT_ASSERT_NOT_NULL_MSG(test, battery, "%pOF has no device", node);
	spare = add_spare_lines(test, monitor->parent);
	if (sensor)
		add_sensor(test, sensor);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, release_driver, &battery->dev), 0);
	KUNIT_ASSERT_EQ_MSG(test, device_attach(&battery->dev), 1, "no driver took %pOF", node);
	snprintf(rig->dir, sizeof(rig->dir), "/sys/class/power_supply/%s", dev_name(&battery->dev));
	sleep_ms(5000);

	for (int n = 1; n <= count_cells(monitor); n++)
		stack_uv += CELL_UV(n);
	EXPECT_NEAR(test, rig_read_int(rig, "voltage_now"), stack_uv, 1600 * count_cells(monitor));
	if (sensor)
		KUNIT_EXPECT_EQ(test, rig_read_int(rig, "current_now"), SENSOR_UA);
	EXPECT_NEAR(test, rig_read_int(rig, "capacity"), 48, 10);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "protection"), "ok");
	expect_closed(test, spare, node, "charge-enable-gpios");
	expect_closed(test, spare, node, "discharge-enable-gpios");
}

static void unregister_client(void *client)
{
	i2c_unregister_device(client);
}

static int is_supply(struct device *dev, void *unused)
{
	return dev->class && !strcmp(dev->class->name, "power_supply");
}

static void check_smart_battery(struct rig *rig, struct device_node *node)
{
	struct kunit *test = rig->test;
	struct i2c_board_info info;
	struct i2c_client *client;
	struct device *dev;

	rig_plug(rig, NULL);
	dev = cellmon_sim_device(rig->sim);
	KUNIT_ASSERT_EQ(test, of_i2c_get_board_info(dev, node, &info), 0);
	client = i2c_new_client_device(i2c_verify_adapter(dev), &info);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, client);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, unregister_client, client), 0);
	sleep_ms(3000);

	dev = device_find_child(&client->dev, NULL, is_supply);
	KUNIT_ASSERT_NOT_NULL_MSG(test, dev, "no driver took %pOF", node);
	snprintf(rig->dir, sizeof(rig->dir), "/sys/class/power_supply/%s", dev_name(dev));
	put_device(dev);
	KUNIT_EXPECT_EQ(test, rig_read_int(rig, "present"), 1);
	EXPECT_NEAR(test, rig_read_int(rig, "voltage_now"), 11000000, 6000000);
	KUNIT_EXPECT_STREQ(test, rig_read(rig, "health"), "Good");
}

/* With no battery yet, it answers with both terminate alarms. Its adapter removes it. */
static void check_target(struct kunit *test, struct device_node *node)
{
	struct i2c_adapter *adapter = target_side(test);
	union i2c_smbus_data data = { };
	struct i2c_board_info info;

	KUNIT_ASSERT_EQ(test, of_i2c_get_board_info(&adapter->dev, node, &info), 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, i2c_new_client_device(adapter, &info));
	KUNIT_EXPECT_EQ(test, i2c_smbus_xfer(host_side(test), 0x0b, I2C_CLIENT_PEC, I2C_SMBUS_READ,
					     0x16, I2C_SMBUS_WORD_DATA, &data), 0);
	KUNIT_EXPECT_EQ(test, data.word, 0x4840);
}

static void overlay_gives_readings(struct kunit *test)
{
	char name[48], board[16], wiring[192] = "", options[224];
	struct device_node *monitor, *battery;
	struct rig *rig;

	KUNIT_ASSERT_NOT_NULL_MSG(test, test->param_value, "there are no overlays");
	snprintf(options, sizeof(options), "%.*s", (int)strcspn(test->param_value, "\n"),
		 (const char *)test->param_value);
	if (sscanf(options, "%47s %15s %191s", name, board, wiring) < 2)
		KUNIT_FAIL_AND_ABORT(test, "'%s' names no board", options);
	apply(test, name, "stand-in");
	apply(test, name, "dtbo");

	monitor = first_device("/sim-spi");
	snprintf(options, sizeof(options), "%s %s", wiring,
		 monitor ? "of-node=/sim-spi" : "bind=none");
	rig = rig_create(test, board, options);
	if (!monitor) {
		KUNIT_ASSERT_NOT_NULL(test, first_device("/sim-i2c"));
		if (of_device_is_compatible(first_device("/sim-i2c"), "sbs-target"))
			check_target(test, first_device("/sim-i2c"));
		else
			check_smart_battery(rig, first_device("/sim-i2c"));
		return;
	}

	check_monitor(rig, monitor);
	battery = borrow(of_find_node_with_property(NULL, "monitor"));
	if (battery)
		check_battery(rig, monitor, battery);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(overlay_gives_readings, every_overlay),
	{ }
};

static struct kunit_suite suite = {
	.name = "overlays",
	.suite_init = read_list,
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("Tests of the shipped device tree overlays");
MODULE_LICENSE("GPL");
