// SPDX-License-Identifier: GPL-2.0-only
/* The simulator's framework: options, controls, providers, bus faults and the pack. */
#include <linux/gpio/consumer.h>
#include <linux/iio/consumer.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/regulator/consumer.h>

#include "sim-wire.h"

#define RDCFG		0x02ce
#define RDCFG_REPLY	"\xff\xff\xe0\0\0\0\0\0"

static void refuses_bad_options(struct kunit *test)
{
	static const struct { const char *options, *cause; } cases[] = {
		{ "chips", "is not key=value" },
		{ "chips=\e[m", "is not plain text" },
		{ "chips=65", "chips=65 is not a number from 1 to 64" },
		{ "chips=1 chps=1", "has the option chps" },
		{ "cells=12,13", "numbers from 1 to 12" },
		{ "cells=12,", "cells=12, is not a list" },
		{ "chips=3 cells=12,7", "lists 2 chips, but chips=3" },
		{ "inputs=0x3f,0x1000", "inputs=0x3f,0x1000 is not a list" },
		{ "inputs=0", "inputs=0 is not a list" },
		{ "cells=6,4 inputs=0x3f,0x3f,0x33", "lists 3 chips, but chips=2" },
		{ "cells=6,5 inputs=0x3f,0x33", "chip 2 has cells=5, but inputs=0x33" },
		{ "chips=1 thermistor-inputs=4", "is not a number from 0 to 3" },
		{ "chips=1 thermistors=all", "is not one of: none first both" },
		{ "chips=1 of-node=/nowhere", "is not in the device tree" },
		{ "chips=1 battery=1 current-sensor=2", "current-sensor=2" },
	};
	struct rig *rig = rig_create(test, "ltc6803", "ltc6803.chips=2 chips=1");

	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "reachable_chips"), 2);
	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		KUNIT_ASSERT_EQ(test, PTR_ERR(cellmon_sim_create("ltc6803", cases[i].options)),
				-EINVAL);
		KUNIT_EXPECT_TRUE_MSG(test, rig_logged(rig, cases[i].cause), "%s", cases[i].cause);
	}
}

static void controls_check_name_and_range(struct kunit *test)
{
	static const char * const unknown[] = {
		"", "cell_uv", "cell0_uv", "cell01_uv", "cell13_uv", "cell1_u", "cell1_uvx",
		"cell4294967297_uv", "cell#_uv",
	};
	struct rig *rig = rig_create(test, "ltc6803", "chips=1");
	s64 value;

	for (unsigned int i = 0; i < ARRAY_SIZE(unknown); i++)
		KUNIT_EXPECT_EQ(test, cellmon_sim_get(rig->sim, unknown[i], &value), -ENOENT);
	KUNIT_EXPECT_EQ(test, cellmon_sim_set(rig->sim, "violations", 0), -EACCES);
	KUNIT_EXPECT_EQ(test, cellmon_sim_get(rig->sim, "chip1_reset", &value), -EACCES);
	KUNIT_EXPECT_EQ(test, cellmon_sim_set(rig->sim, "chip1_aux1_uv", 0), -ENXIO);
	KUNIT_EXPECT_EQ(test, cellmon_sim_write(rig->sim, "cell12_uv", "4123457\n"), 0);
	KUNIT_EXPECT_EQ(test, cellmon_sim_set(rig->sim, "cell12_uv", S64_MAX), -EINVAL);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "cell12_uv"), 4123457);
}

static void description_can_be_overridden(struct kunit *test)
{
	const struct property_entry overrides[] = { PROPERTY_ENTRY_U32("cells-per-chip", 5), { } };
	struct wire *wire = wire_open(test, "cells=12,7 thermistors=both");
	struct rig *rig = wire->rig;
	struct device *dev = &wire->spi->dev;

	KUNIT_EXPECT_EQ(test, device_property_count_u32(dev, "cells-per-chip"), 2);
	KUNIT_EXPECT_EQ(test, device_get_child_node_count(dev), 4);
	KUNIT_EXPECT_EQ(test, cellmon_sim_plug(rig->sim, NULL), -EBUSY);

	rig_unplug(rig);
	rig_plug(rig, overrides);
	dev = cellmon_sim_device(rig->sim);
	KUNIT_EXPECT_EQ(test, device_property_count_u32(dev, "cells-per-chip"), 1);
	KUNIT_EXPECT_TRUE(test, device_is_compatible(dev, "adi,ltc6803-1"));
}

static u32 second_value(struct wire *wire, const char *property)
{
	u32 values[2];

	return device_property_read_u32_array(&wire->spi->dev, property, values, 2) ? 0 : values[1];
}

static void inputs_are_described_or_not(struct kunit *test)
{
	struct wire *wire = wire_open(test, "inputs=0x3f,0x33");
	s64 uv;

	KUNIT_EXPECT_EQ(test, second_value(wire, "cells-per-chip"), 4);
	KUNIT_EXPECT_EQ(test, second_value(wire, "cell-input-masks"), 0x33);

	wire = wire_open(test, "inputs=0x3f,0x33 cells=6,3 describe-inputs=0");
	KUNIT_EXPECT_EQ(test, second_value(wire, "cells-per-chip"), 3);
	KUNIT_EXPECT_FALSE(test, device_property_present(&wire->spi->dev, "cell-input-masks"));
	KUNIT_EXPECT_EQ(test, cellmon_sim_get(wire->rig->sim, "cell10_uv", &uv), 0);
	KUNIT_EXPECT_EQ(test, cellmon_sim_get(wire->rig->sim, "cell11_uv", &uv), -ENOENT);
}

static void spi_takes_its_time_and_keeps_its_limits(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1 spi-hz=8000 max-transfer=50 max-message=60");
	struct spi_transfer transfers[] = {
		{ .tx_buf = wire->tx, .len = 2, .delay = { 20000, SPI_DELAY_UNIT_USECS } },
		{ .rx_buf = wire->rx, .len = 6, .cs_change = 1,
		  .cs_change_delay = { 80, SPI_DELAY_UNIT_SCK } },
		{ .tx_buf = wire->tx, .len = 50 },
	};
	ktime_t start;

	KUNIT_EXPECT_EQ(test, spi_max_transfer_size(wire->spi), 50);
	wire_send(wire, RDCFG, 0);
	rig_sim_set(wire->rig, 0, "frames");
	start = ktime_get();
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(wire->spi, transfers, 3), 0);
	/* 58 bytes and both delays; the slack is for an emulated CPU. */
	EXPECT_NEAR(test, ktime_us_delta(ktime_get(), start), 88000 + 2000, 2000);
	KUNIT_EXPECT_MEMEQ(test, wire->rx, &RDCFG_REPLY[2], 6);

	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "frames"), 2);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "frame_length"), 8);
	rig_sim_set(wire->rig, 2, "frame_select");
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "frame_length"), 50);

	transfers[1].len = 9;
	KUNIT_EXPECT_EQ(test, spi_sync_transfer(wire->spi, transfers, 3), -EMSGSIZE);

	/* A frame may span messages. */
	transfers[0].cs_change = 1;
	wire->rx[0] = 0;
	KUNIT_ASSERT_EQ(test, spi_sync_transfer(wire->spi, transfers, 1), 0);
	KUNIT_ASSERT_EQ(test, spi_read(wire->spi, wire->rx, 1), 0);
	KUNIT_EXPECT_EQ(test, wire->rx[0], 0xe0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "bus_transfers"), 4);
}

/* How many bits of an RDCFG frame arrive wrong. */
static int wrong_bits(struct wire *wire)
{
	int bits = 0;

	wire_send(wire, RDCFG, 6);
	for (unsigned int i = 0; i < 8; i++)
		bits += hweight8(wire->rx[i] ^ (u8)RDCFG_REPLY[i]);

	return bits;
}

static void faults_hit_where_asked_and_blame_nobody(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1");
	struct rig *rig = wire->rig;

	rig_sim_set(rig, 17, "flip_bit");
	rig_sim_set(rig, 1, "flip_to_host");
	rig_sim_set(rig, 2, "flip_frame");
	KUNIT_EXPECT_EQ(test, wrong_bits(wire), 0);
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 6)[0], 0xa0);
	KUNIT_EXPECT_EQ(test, wrong_bits(wire), 0);

	rig_sim_set(rig, 3, "flip_bit");
	rig_sim_set(rig, 0, "flip_to_host");
	rig_sim_set(rig, 1, "flip_frame");
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 6)[1], 0xff);

	rig_sim_set(rig, 0, "stuck_mosi");
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 6)[1], 0xff);
	rig_sim_set(rig, -1, "stuck_mosi");
	rig_sim_set(rig, 0, "stuck_miso");
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 6)[0], 0x00);
	rig_sim_set(rig, -1, "stuck_miso");

	rig_sim_set(rig, 1, "drop_one_in");
	KUNIT_EXPECT_EQ(test, wire_send(wire, RDCFG, 6)[1], 0xff);
	rig_sim_set(rig, 1, "error_one_in");
	KUNIT_EXPECT_EQ(test, wire_try(wire, RDCFG, 6), -EIO);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "faults_injected"), 6);
}

static void corruption_repeats_with_its_seed(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1");
	u8 runs[3][64];
	int hits = 0;

	rig_sim_set(wire->rig, 2, "corrupt_one_in");
	rig_sim_set(wire->rig, 3, "corrupt_bits");
	for (unsigned int run = 0; run < 3; run++) {
		rig_sim_set(wire->rig, run < 2 ? 7 : 8, "seed");
		for (unsigned int i = 0; i < 64; i++) {
			runs[run][i] = wrong_bits(wire);
			hits += runs[run][i] == 3;
			/* Three on the way back, or the whole reply for a broken command. */
			KUNIT_EXPECT_TRUE(test, !runs[run][i] || runs[run][i] == 3 ||
					  runs[run][i] == 45);
		}
	}
	KUNIT_EXPECT_MEMEQ(test, runs[0], runs[1], 64);
	KUNIT_EXPECT_MEMNEQ(test, runs[0], runs[2], 64);
	EXPECT_NEAR(test, hits, 48, 24);
	EXPECT_NEAR(test, rig_sim_get(wire->rig, "faults_injected"), 96, 30);
}

static void supply_powers_the_chips(struct kunit *test)
{
	struct wire *wire = wire_open(test, "chips=1 supply=1");
	struct regulator *supply = regulator_get_optional(&wire->spi->dev, "vplus");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, supply);
	KUNIT_EXPECT_EQ(test, regulator_enable(supply), 0);
	KUNIT_EXPECT_EQ(test, wrong_bits(wire), 0);
	KUNIT_EXPECT_EQ(test, regulator_disable(supply), 0);
	KUNIT_EXPECT_EQ(test, rig_sim_get(wire->rig, "supply_enabled"), 0);
	regulator_put(supply);
}

static void revert_changes(void *changes)
{
	of_changeset_revert(changes);
	of_changeset_destroy(changes);
}

static void controller_takes_a_device_tree_node(struct kunit *test)
{
	struct of_changeset *changes = kunit_kzalloc(test, sizeof(*changes), GFP_KERNEL);
	struct wire *wire = kunit_kzalloc(test, sizeof(*wire), GFP_KERNEL);
	struct device_node *bus, *chip;

	KUNIT_ASSERT_TRUE(test, changes && wire);
	of_changeset_init(changes);
	bus = of_changeset_create_node(changes, of_root, "sim-spi");
	chip = bus ? of_changeset_create_node(changes, bus, "chip@0") : NULL;
	KUNIT_ASSERT_NOT_NULL(test, chip);
	KUNIT_ASSERT_EQ(test, of_changeset_add_prop_string(changes, chip, "compatible", "none") ?:
			of_changeset_add_prop_u32(changes, chip, "reg", 0) ?:
			of_changeset_add_prop_u32(changes, chip, "spi-max-frequency", 500000) ?:
			of_changeset_add_prop_bool(changes, chip, "spi-cpol") ?:
			of_changeset_add_prop_bool(changes, chip, "spi-cpha") ?:
			of_changeset_apply(changes), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, revert_changes, changes), 0);

	wire->rig = rig_create(test, "ltc6803", "chips=1 of-node=/sim-spi");
	rig_plug(wire->rig, NULL);
	wire->spi = to_spi_device(cellmon_sim_device(wire->rig->sim));
	KUNIT_EXPECT_PTR_EQ(test, wire->spi->dev.of_node, chip);
	KUNIT_EXPECT_EQ(test, wrong_bits(wire), 0);
	of_node_put(chip);
	of_node_put(bus);
}

static int is_battery(struct device *dev, void *unused)
{
	return strstarts(dev_name(dev), "cellmon-battery");
}

/* The board's battery device, kept from its driver so that the test can take its lines. */
static struct device *open_battery(struct wire *wire)
{
	struct device *board = wire->spi->controller->dev.parent;
	struct device *battery = device_find_child(board, NULL, is_battery);

	KUNIT_ASSERT_NOT_NULL(wire->rig->test, battery);
	device_release_driver(battery);
	put_device(battery);

	return battery;
}

static struct gpio_desc *open_line(struct kunit *test, struct device *battery, const char *name)
{
	struct gpio_desc *line = devm_gpiod_get(battery, name, GPIOD_OUT_LOW);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, line);

	return line;
}

static void switches_gate_the_load(struct kunit *test)
{
	struct wire *wire = wire_open(test, "cells=4 battery=1");
	struct device *battery = open_battery(wire);
	struct gpio_desc *charge = open_line(test, battery, "charge-enable");
	struct iio_channel *sensor = devm_iio_channel_get(battery, "current");
	struct fwnode_handle *node = fwnode_find_reference(dev_fwnode(battery), "monitor", 0);
	struct rig *rig = wire->rig;
	int ma;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, sensor);
	KUNIT_EXPECT_PTR_EQ(test, node, dev_fwnode(&wire->spi->dev));
	fwnode_handle_put(node);

	rig_sim_set(rig, 2000000, "load_ua");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 0);
	gpiod_set_value(charge, 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "pin_charge_enable"), 1);
	KUNIT_EXPECT_EQ(test, iio_read_channel_processed(sensor, &ma) >= 0 ? ma : -1, 2000);
	rig_sim_set(rig, -2000000, "load_ua");
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), 0);
	gpiod_set_value(open_line(test, battery, "discharge-enable"), 1);
	KUNIT_EXPECT_EQ(test, rig_sim_get(rig, "current_ua"), -2000000);
}

static void cells_sag_and_relax_under_load(struct kunit *test)
{
	struct rig *rig = rig_create(test, "ltc6803", "cells=2");
	s64 rested_uv;

	rig_sim_set(rig, 10000, "relaxation_ms");
	rig_sim_set(rig, 100000, "capacity_uah");
	rig_sim_set(rig, 50000, "cell2_capacity_uah");
	rig_sim_set(rig, 500000, "soc");

	/* 1.8 A for 10 s is 5 mAh. It drops 36 mV, and (1 - 1/e) x 27 mV more. */
	rig_sim_set(rig, -1800000, "load_ua");
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_uv"), 3705000 - 36000, 20);
	sleep_us(10000000);
	rig_sim_set(rig, 0, "load_ua");
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_soc"), 450000, 20);
	EXPECT_NEAR(test, rig_sim_get(rig, "soc"), 400000, 40);
	rested_uv = 3678000;
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_uv"), rested_uv - 17067, 20);
	sleep_us(20000000);
	EXPECT_NEAR(test, rig_sim_get(rig, "cell1_uv"), rested_uv - 2310, 20);
}

struct irq_count {
	struct gpio_desc *line;
	int calls;
};

/* Lets go of the line at the third call, so that a level interrupt ends. */
static irqreturn_t count_irq(int irq, void *data)
{
	struct irq_count *count = data;

	if (++count->calls == 3)
		gpiod_set_value(count->line, 0);

	return IRQ_HANDLED;
}

static void lines_interrupt_on_edges_and_levels(struct kunit *test)
{
	static const struct { unsigned long flags; int calls; } cases[] = {
		{ IRQF_TRIGGER_RISING, 1 }, { IRQF_TRIGGER_FALLING, 0 }, { IRQF_TRIGGER_HIGH, 3 },
	};
	struct device *battery = open_battery(wire_open(test, "cells=4 battery=1"));
	struct irq_count count = { .line = open_line(test, battery, "charge-enable") };
	int irq = gpiod_to_irq(count.line);

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		count.calls = 0;
		gpiod_set_value(count.line, 0);
		KUNIT_ASSERT_EQ(test, request_irq(irq, count_irq, cases[i].flags, "test", &count),
				0);
		disable_irq(irq);
		gpiod_set_value(count.line, 1);
		sleep_us(2000);
		KUNIT_EXPECT_EQ(test, count.calls, 0);
		enable_irq(irq);
		sleep_us(2000);
		free_irq(irq, &count);
		KUNIT_EXPECT_EQ(test, count.calls, cases[i].calls);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(refuses_bad_options),
	KUNIT_CASE(controls_check_name_and_range),
	KUNIT_CASE(description_can_be_overridden),
	KUNIT_CASE(inputs_are_described_or_not),
	KUNIT_CASE(spi_takes_its_time_and_keeps_its_limits),
	KUNIT_CASE(faults_hit_where_asked_and_blame_nobody),
	KUNIT_CASE(corruption_repeats_with_its_seed),
	KUNIT_CASE(supply_powers_the_chips),
	KUNIT_CASE(controller_takes_a_device_tree_node),
	KUNIT_CASE(switches_gate_the_load),
	KUNIT_CASE(cells_sag_and_relax_under_load),
	KUNIT_CASE(lines_interrupt_on_edges_and_levels),
	{ }
};

static struct kunit_suite suite = {
	.name = "sim",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Tests of the simulator's framework");
MODULE_LICENSE("GPL");
