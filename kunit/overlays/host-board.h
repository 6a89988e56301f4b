/* SPDX-License-Identifier: GPL-2.0-only */
/* What an overlay expects of its host and the simulator does not give. Each lasts for a test. */
#ifndef OVERLAYS_HOST_BOARD_H
#define OVERLAYS_HOST_BOARD_H

#include <kunit/device.h>
#include <linux/gpio/driver.h>
#include <linux/iio/iio.h>
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/of.h>

#include "lib/harness.h"
#include "sim/board.h"

#define HOST_LINES	64
/* What the sensors below measure: 0.5 A of discharge, on the shunt that the examples have. */
#define SENSOR_UA	(-500000)
#define SHUNT_UOHM	1000

static inline void unwire_interrupt(void *data)
{
	struct rig *rig = data;
	struct irq_data *irq = irq_get_irq_data(rig->sim->irq);
	struct irq_domain *domain = irq->domain;

	rig_unplug(rig);
	/* Disposing of the mapping would free the interrupt, which is the board's. */
	irq->domain = NULL;
	irq_domain_remove(domain);
}

/* Put the board's interrupt on the line that @device names. */
static inline void wire_interrupt(struct rig *rig, struct device_node *device)
{
	struct irq_domain *domain;
	u32 line;

	if (of_property_read_u32(device, "interrupts", &line))
		return;

	KUNIT_ASSERT_GT_MSG(rig->test, rig->sim->irq, 0, "the board has no interrupt");
	domain = irq_domain_create_linear(of_fwnode_handle(device->parent), HOST_LINES,
					  &irq_domain_simple_ops, NULL);
	KUNIT_ASSERT_NOT_NULL(rig->test, domain);
	KUNIT_ASSERT_EQ(rig->test, irq_domain_associate(domain, rig->sim->irq, line), 0);
	KUNIT_ASSERT_EQ(rig->test, kunit_add_action_or_reset(rig->test, unwire_interrupt, rig), 0);
}

/* GPIO lines with nothing on them, for a battery's switches. */
struct spare_lines {
	struct gpio_chip chip;
	DECLARE_BITMAP(high, HOST_LINES);
};

static inline int spare_get(struct gpio_chip *chip, unsigned int line)
{
	return test_bit(line, container_of(chip, struct spare_lines, chip)->high);
}

static inline void spare_set(struct gpio_chip *chip, unsigned int line, int level)
{
	assign_bit(line, container_of(chip, struct spare_lines, chip)->high, level);
}

static inline int spare_output(struct gpio_chip *chip, unsigned int line, int level)
{
	spare_set(chip, line, level);

	return 0;
}

static inline struct spare_lines *add_spare_lines(struct kunit *test, struct device_node *node)
{
	struct device *dev = kunit_device_register(test, "overlays-gpio");
	struct spare_lines *spare;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);
	spare = devm_kzalloc(dev, sizeof(*spare), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, spare);
	spare->chip = (struct gpio_chip){
		.label = "spare", .parent = dev, .fwnode = of_fwnode_handle(node),
		.base = -1, .ngpio = HOST_LINES,
		.get = spare_get, .set = spare_set, .direction_output = spare_output,
	};
	KUNIT_ASSERT_EQ(test, devm_gpiochip_add_data(dev, &spare->chip, NULL), 0);

	return spare;
}

#define SENSOR_CHANNEL(kind, number) { .type = kind, .indexed = 1, .channel = number, \
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE) }

/* The first channels of each, in the order of its driver in the kernel. */
static const struct iio_chan_spec ads1115_channels[] = { SENSOR_CHANNEL(IIO_VOLTAGE, 0) };
static const struct iio_chan_spec ina226_channels[] = {
	SENSOR_CHANNEL(IIO_VOLTAGE, 0), SENSOR_CHANNEL(IIO_VOLTAGE, 1),
	SENSOR_CHANNEL(IIO_POWER, 2), SENSOR_CHANNEL(IIO_CURRENT, 3),
};

static inline int sensor_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
				  int *val, int *val2, long mask)
{
	if (mask == IIO_CHAN_INFO_RAW) {
		*val = channel->type == IIO_CURRENT ? SENSOR_UA : SENSOR_UA * SHUNT_UOHM / 1000000;
		return IIO_VAL_INT;
	}
	*val = 1;
	*val2 = 1000;

	return IIO_VAL_FRACTIONAL;
}

static const struct iio_info sensor_info = { .read_raw = sensor_read_raw };

static inline void add_sensor(struct kunit *test, struct device_node *node)
{
	struct device *dev = kunit_device_register(test, "overlays-sensor");
	bool ina226 = of_device_is_compatible(node, "ti,ina226");
	struct iio_dev *indio_dev;

	KUNIT_ASSERT_TRUE_MSG(test, ina226 || of_device_is_compatible(node, "ti,ads1115"),
			      "nothing here stands in for %pOF", node);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);
	indio_dev = devm_iio_device_alloc(dev, 0);
	KUNIT_ASSERT_NOT_NULL(test, indio_dev);
	device_set_node(&indio_dev->dev, of_fwnode_handle(node));
	indio_dev->info = &sensor_info;
	indio_dev->channels = ina226 ? ina226_channels : ads1115_channels;
	indio_dev->num_channels = ina226 ? ARRAY_SIZE(ina226_channels) :
					   ARRAY_SIZE(ads1115_channels);
	KUNIT_ASSERT_EQ(test, devm_iio_device_register(dev, indio_dev), 0);
	/* No driver will bind to the node, so its consumers must not wait for one. */
	fw_devlink_purge_absent_suppliers(of_fwnode_handle(node));
}

#endif
