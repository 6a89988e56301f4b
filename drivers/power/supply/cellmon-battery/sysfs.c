// SPDX-License-Identifier: GPL-2.0-only
/* The attributes that the power supply class has no property for. */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/string.h>
#include <linux/sysfs.h>
#include <linux/timekeeping.h>

#include "cellmon-battery.h"

static const char * const balance_when_names[] = {
	[BATTERY_BALANCE_ALWAYS] = "always",
	[BATTERY_BALANCE_CHARGING] = "charging",
	[BATTERY_BALANCE_REST] = "rest",
	[BATTERY_BALANCE_CHARGING_OR_REST] = "charging-or-rest",
};

static ssize_t protection_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);
	char text[PROTECT_TEXT_SIZE];

	guard(battery)(bat);
	cellmon_protect_describe(bat->protect.faults, bat->protect.latched, text, sizeof(text));
	return sysfs_emit(buf, "%s\n", text);
}
static DEVICE_ATTR_RO(protection);

static ssize_t protection_reset_store(struct device *dev, struct device_attribute *attr,
				      const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);

	if (!sysfs_streq(buf, "1"))
		return -EINVAL;

	guard(battery)(bat);
	bat->protect.reset = true;
	return count;
}
static DEVICE_ATTR_WO(protection_reset);

static ssize_t protection_trips_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(battery)(bat);
	return cellmon_trips_show(&bat->trips, buf);
}
static DEVICE_ATTR_RO(protection_trips);

static ssize_t monitor_status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);
	unsigned int flag;
	int len = 0;

	guard(battery)(bat);
	for_each_set_bit(flag, &bat->protect.flags, CELLMON_FLAGS)
		len += sysfs_emit_at(buf, len, "%s%s", len ? " " : "", cellmon_flag_name(flag));
	return len + sysfs_emit_at(buf, len, "%s\n", len ? "" : "ok");
}
static DEVICE_ATTR_RO(monitor_status);

static ssize_t show_enabled(struct device *dev, enum switch_line line, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(battery)(bat);
	return sysfs_emit(buf, "%d\n", switch_is_closed(&bat->switches, line));
}

static ssize_t charge_enabled_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return show_enabled(dev, SWITCH_CHARGE, buf);
}
static DEVICE_ATTR_RO(charge_enabled);

static ssize_t discharge_enabled_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return show_enabled(dev, SWITCH_DISCHARGE, buf);
}
static DEVICE_ATTR_RO(discharge_enabled);

static ssize_t balance_when_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(battery)(bat);
	return sysfs_emit(buf, "%s\n", balance_when_names[bat->balance_when]);
}

static ssize_t balance_when_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	int when = sysfs_match_string(balance_when_names, buf);

	if (when < 0)
		return when;

	guard(battery)(bat);
	bat->balance_when = when;
	cellmon_battery_update(bat);
	return count;
}
static DEVICE_ATTR_RW(balance_when);

static ssize_t balance_min_capacity_show(struct device *dev, struct device_attribute *attr,
					 char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(battery)(bat);
	return sysfs_emit(buf, "%u\n", bat->balance_min_percent);
}

static ssize_t balance_min_capacity_store(struct device *dev, struct device_attribute *attr,
					  const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	unsigned int percent;

	if (kstrtouint(buf, 10, &percent) || percent > 100)
		return -EINVAL;

	guard(battery)(bat);
	bat->balance_min_percent = percent;
	bat->high_enough = false;
	cellmon_battery_update(bat);
	return count;
}
static DEVICE_ATTR_RW(balance_min_capacity);

static ssize_t learned_state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);
	s64 seconds = ktime_get_real_seconds();
	char text[GAUGE_STATE_SIZE];

	guard(battery)(bat);
	/* The charge is as old as the last readings, which may have been lost long ago. */
	if (bat->gauge.started)
		seconds -= div_s64(ktime_to_ms(ktime_get_boottime()) - bat->gauge.last.ms,
				   MSEC_PER_SEC);
	cellmon_gauge_save(&bat->gauge, &bat->pack, seconds, text);
	return sysfs_emit(buf, "%s\n", text);
}

static const char *restore_gauge(struct cellmon_battery *bat, const char *text)
{
	const char *problem;

	guard(battery)(bat);
	problem = cellmon_gauge_restore(&bat->gauge, &bat->pack, ktime_get_real_seconds(), text);
	if (bat->gauge.started)
		bat->level = cellmon_gauge_level(&bat->gauge, &bat->pack);
	cellmon_battery_update(bat);
	return problem;
}

static ssize_t learned_state_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct cellmon_battery *bat = to_battery(dev);
	const char *problem = "not text";

	if (strlen(buf) == count)
		problem = restore_gauge(bat, buf);
	if (problem) {
		dev_warn_ratelimited(bat->dev, "learned_state refused: %s\n", problem);
		return -EINVAL;
	}
	return count;
}
static DEVICE_ATTR_RW(learned_state);

static struct attribute *battery_attrs[] = {
	&dev_attr_protection.attr,
	&dev_attr_protection_reset.attr,
	&dev_attr_protection_trips.attr,
	&dev_attr_monitor_status.attr,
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

const struct attribute_group cellmon_battery_group = {
	.attrs = battery_attrs,
	.is_visible = battery_attr_mode,
};
