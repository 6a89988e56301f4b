// SPDX-License-Identifier: GPL-2.0-only
/* Opening the switches that no watchdog would, when the kernel panics. */
#include <linux/device.h>
#include <linux/export.h>
#include <linux/gpio/consumer.h>
#include <linux/limits.h>
#include <linux/notifier.h>
#include <linux/panic_notifier.h>

#include "iio/cellmon/cellmon-panic.h"

struct cellmon_panic_line {
	struct notifier_block notifier;
	struct gpio_desc *gpio;
	int value;
};

static int cellmon_panic(struct notifier_block *notifier, unsigned long event, void *message)
{
	struct cellmon_panic_line *line = container_of(notifier, typeof(*line), notifier);

	gpiod_set_value(line->gpio, line->value);
	return NOTIFY_DONE;
}

static void cellmon_panic_unregister(void *notifier)
{
	atomic_notifier_chain_unregister(&panic_notifier_list, notifier);
}

/**
 * devm_cellmon_set_on_panic() - have a panic set a line
 * @dev: the device that owns it
 * @gpio: the line. Nothing is done for NULL, or for one that can sleep.
 * @value: its logical value that opens the switches
 *
 * Return: 0 or a negative error.
 */
int devm_cellmon_set_on_panic(struct device *dev, struct gpio_desc *gpio, int value)
{
	struct cellmon_panic_line *line;

	if (!gpio || gpiod_cansleep(gpio))
		return 0;

	line = devm_kzalloc(dev, sizeof(*line), GFP_KERNEL);
	if (!line)
		return -ENOMEM;

	line->gpio = gpio;
	line->value = value;
	line->notifier.notifier_call = cellmon_panic;
	/* Last, because a stopped CPU may hold the GPIO controller's lock. */
	line->notifier.priority = INT_MIN;
	atomic_notifier_chain_register(&panic_notifier_list, &line->notifier);

	return devm_add_action_or_reset(dev, cellmon_panic_unregister, &line->notifier);
}
EXPORT_SYMBOL_GPL(devm_cellmon_set_on_panic);
