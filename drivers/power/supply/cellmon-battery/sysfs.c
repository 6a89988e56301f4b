// SPDX-License-Identifier: GPL-2.0-only
/* The attributes that the power supply class has no property for. */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "cellmon-battery.h"

static const char * const balance_when_names[] = {
	[BATTERY_BALANCE_ALWAYS] = "always",
	[BATTERY_BALANCE_CHARGING] = "charging",
	[BATTERY_BALANCE_REST] = "rest",
	[BATTERY_BALANCE_CHARGING_OR_REST] = "charging-or-rest",
};

static struct cellmon_battery *to_battery(struct device *dev)
{
	return power_supply_get_drvdata(dev_get_drvdata(dev));
}

static ssize_t protection_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);
	char text[PROTECT_TEXT_SIZE];

	guard(mutex)(&bat->lock);
	protect_describe(&bat->protect, text);
	return sysfs_emit(buf, "%s\n", text);
}
static DEVICE_ATTR_RO(protection);

static ssize_t protection_reset_store(struct device *dev, struct device_attribute *attr,
				      const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	guard(mutex)(&bat->lock);
	bat->protect.reset = true;
	return count;
}
static DEVICE_ATTR_WO(protection_reset);

static ssize_t show_enabled(struct device *dev, enum protect_direction direction, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(mutex)(&bat->lock);
	return sysfs_emit(buf, "%d\n", battery_allows(bat, direction));
}

static ssize_t charge_enabled_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return show_enabled(dev, PROTECT_CHARGE, buf);
}
static DEVICE_ATTR_RO(charge_enabled);

static ssize_t discharge_enabled_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return show_enabled(dev, PROTECT_DISCHARGE, buf);
}
static DEVICE_ATTR_RO(discharge_enabled);

static ssize_t balance_when_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(mutex)(&bat->lock);
	return sysfs_emit(buf, "%s\n", balance_when_names[bat->balance_when]);
}

static ssize_t balance_when_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	int when = sysfs_match_string(balance_when_names, buf);

	if (when < 0)
		return when;

	guard(mutex)(&bat->lock);
	bat->balance_when = when;
	battery_apply(bat);
	return count;
}
static DEVICE_ATTR_RW(balance_when);

static ssize_t balance_min_capacity_show(struct device *dev, struct device_attribute *attr,
					 char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(mutex)(&bat->lock);
	return sysfs_emit(buf, "%u\n", bat->balance_min_percent);
}

static ssize_t balance_min_capacity_store(struct device *dev, struct device_attribute *attr,
					  const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	unsigned int percent;

	if (kstrtouint(buf, 10, &percent) || percent > 100)
		return -EINVAL;

	guard(mutex)(&bat->lock);
	bat->balance_min_percent = percent;
	bat->high_enough = false;
	battery_apply(bat);
	return count;
}
static DEVICE_ATTR_RW(balance_min_capacity);

static ssize_t learned_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);
	char text[GAUGE_STATE_SIZE];

	guard(mutex)(&bat->lock);
	cellmon_gauge_save(&bat->gauge, &bat->pack, text);
	return sysfs_emit(buf, "%s\n", text);
}

static ssize_t learned_state_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	const char *problem = "not text";

	guard(mutex)(&bat->lock);
	if (strlen(buf) == count)
		problem = cellmon_gauge_restore(&bat->gauge, &bat->pack, buf);
	if (problem) {
		dev_warn_ratelimited(bat->dev, "learned_state refused: %s\n", problem);
		return -EINVAL;
	}
	battery_apply(bat);
	return count;
}
static DEVICE_ATTR_RW(learned_state);

static struct attribute *battery_attrs[] = {
	&dev_attr_protection.attr,
	&dev_attr_protection_reset.attr,
	&dev_attr_charge_enabled.attr,
	&dev_attr_discharge_enabled.attr,
	&dev_attr_balance_when.attr,
	&dev_attr_balance_min_capacity.attr,
	&dev_attr_learned_state.attr,
	NULL
};

static umode_t battery_attr_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	if (attr == &dev_attr_balance_when.attr && !to_battery(kobj_to_dev(kobj))->sensor)
		return 0;
	return attr->mode;
}

static const struct attribute_group battery_group = {
	.attrs = battery_attrs,
	.is_visible = battery_attr_mode,
};

const struct attribute_group *battery_groups[] = {
	&battery_group,
	NULL
};
