// SPDX-License-Identifier: GPL-2.0-only
/* A monitored stack as a battery: the device's life. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm.h>
#include <linux/property.h>

#include "cellmon-battery.h"

static void battery_stop(void *bat)
{
	cellmon_battery_stop(bat);
}

static int battery_follow_monitor(struct cellmon_battery *bat)
{
	struct fwnode_handle *monitor = fwnode_find_reference(dev_fwnode(bat->dev), "monitor", 0);
	int ret;

	if (IS_ERR(monitor))
		return dev_err_probe(bat->dev, -EINVAL, "monitor must refer to a cell monitor\n");

	ret = devm_cellmon_listen(bat->dev, monitor, &bat->listener);
	fwnode_handle_put(monitor);
	return ret ? dev_err_probe(bat->dev, ret, "cannot follow the monitor\n") : 0;
}

static int battery_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct cellmon_battery *bat;
	int ret;

	bat = devm_kzalloc(dev, sizeof(*bat), GFP_KERNEL);
	if (!bat)
		return -ENOMEM;

	bat->dev = dev;
	platform_set_drvdata(pdev, bat);

	/* First, so that the switches are open whatever goes wrong below. */
	ret = cellmon_switches_get(dev, &bat->switches);
	if (ret)
		return ret;

	ret = cellmon_battery_get_sensor(bat);
	if (ret)
		return ret;

	ret = cellmon_battery_read_timing(bat);
	if (ret)
		return ret;

	ret = cellmon_battery_init_control(bat);
	if (ret)
		return ret;

	ret = battery_follow_monitor(bat);
	if (ret)
		return ret;

	ret = cellmon_battery_read_config(bat);
	if (ret)
		return ret;

	cellmon_gauge_init(&bat->gauge, &bat->pack);
	ret = cellmon_battery_register_supply(bat);
	if (ret)
		return ret;

	/* Before the start: if this fails, the switches have never closed. */
	ret = devm_add_action(dev, battery_stop, bat);
	if (ret)
		return ret;

	cellmon_battery_start(bat);

	/* The class loses its own "add" event: no property can be read that early. */
	kobject_uevent(&bat->psy->dev.kobj, KOBJ_ADD);
	return 0;
}

static void battery_shutdown(struct platform_device *pdev)
{
	cellmon_battery_stop(platform_get_drvdata(pdev));
}

static int battery_suspend(struct device *dev)
{
	cellmon_battery_stop(dev_get_drvdata(dev));
	return 0;
}

static int battery_resume(struct device *dev)
{
	cellmon_battery_start(dev_get_drvdata(dev));
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(battery_pm_ops, battery_suspend, battery_resume);

static const struct of_device_id battery_of_match[] = {
	{ .compatible = "cellmon-battery" },
	{ }
};
MODULE_DEVICE_TABLE(of, battery_of_match);

static const struct platform_device_id battery_ids[] = {
	{ .name = "cellmon-battery" },
	{ }
};
MODULE_DEVICE_TABLE(platform, battery_ids);

static struct platform_driver battery_driver = {
	.driver = {
		.name = "cellmon-battery",
		.of_match_table = battery_of_match,
		.pm = pm_sleep_ptr(&battery_pm_ops),
	},
	.id_table = battery_ids,
	.probe = battery_probe,
	.shutdown = battery_shutdown,
};
module_platform_driver(battery_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Fuel gauge and protection for a monitored stack of cells");
MODULE_LICENSE("GPL");
