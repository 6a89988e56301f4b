/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Before 6.2, gpiolib does not follow a software node's references. Between
 * compat_gpio_swnode_init() and _exit(), each "-gpios" reference of a device
 * becomes a lookup table just before its driver probes.
 */
#ifndef CELLMON_COMPAT_GPIO_SWNODE_H
#define CELLMON_COMPAT_GPIO_SWNODE_H

#include <linux/version.h>

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 2, 0)
static inline void compat_gpio_swnode_init(void) { }
static inline void compat_gpio_swnode_exit(void) { }
#else
#include <linux/gpio/machine.h>
#include <linux/i2c.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

static inline void compat_gpio_remove_table(void *table)
{
	gpiod_remove_lookup_table(table);
}

static inline int compat_gpio_add_table(struct device *dev, const struct property_entry *properties)
{
	const struct property_entry *property;
	struct gpiod_lookup_table *table;
	unsigned int count = 0;

	for (property = properties; property->name; property++)
		count++;
	table = devm_kzalloc(dev, struct_size(table, table, count + 1), GFP_KERNEL);
	if (!table)
		return -ENOMEM;

	count = 0;
	for (property = properties; property->name; property++) {
		const struct software_node_ref_args *pin = property->pointer;
		const char *suffix = strstr(property->name, "-gpios");
		const char *name;

		if (property->type != DEV_PROP_REF || !suffix)
			continue;
		name = devm_kasprintf(dev, GFP_KERNEL, "%.*s", (int)(suffix - property->name),
				      property->name);
		if (!name)
			return -ENOMEM;
		table->table[count++] = (struct gpiod_lookup)
			GPIO_LOOKUP(pin->node->name, pin->args[0], name, pin->args[1]);
	}
	if (!count)
		return 0;

	table->dev_id = dev_name(dev);
	gpiod_add_lookup_table(table);
	return devm_add_action_or_reset(dev, compat_gpio_remove_table, table);
}

static inline int compat_gpio_notify(struct notifier_block *block, unsigned long event, void *dev)
{
	const struct software_node *node;

	if (event != BUS_NOTIFY_BIND_DRIVER)
		return NOTIFY_DONE;

	/* The table's release is code of this module, so only its own boards get one. */
	node = to_software_node(dev_fwnode((struct device *)dev));
	for (struct device *up = dev; node && node->properties && up; up = up->parent)
		if (up->class && !strcmp(up->class->name, "cellmon-sim") &&
		    compat_gpio_add_table(dev, node->properties))
			dev_err(dev, "no memory for the GPIO table\n");
	return NOTIFY_DONE;
}

static struct {
	typeof(spi_bus_type) *bus;
	struct notifier_block block;
} compat_gpio_buses[] = {
	{ &spi_bus_type, { .notifier_call = compat_gpio_notify } },
	{ &i2c_bus_type, { .notifier_call = compat_gpio_notify } },
	{ &platform_bus_type, { .notifier_call = compat_gpio_notify } },
};

static inline void compat_gpio_swnode_init(void)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(compat_gpio_buses); i++)
		bus_register_notifier(compat_gpio_buses[i].bus, &compat_gpio_buses[i].block);
}

static inline void compat_gpio_swnode_exit(void)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(compat_gpio_buses); i++)
		bus_unregister_notifier(compat_gpio_buses[i].bus, &compat_gpio_buses[i].block);
}
#endif

#endif
