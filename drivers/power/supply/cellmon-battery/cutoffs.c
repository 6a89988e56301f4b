// SPDX-License-Identifier: GPL-2.0-only
/* The cut-offs in sysfs, which can be made stricter than the description and never looser. */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/kstrtox.h>
#include <linux/sysfs.h>

#include "cellmon-battery.h"

struct cutoff_attribute {
	struct device_attribute dev_attr;
	enum protect_fault fault;
};

static enum protect_fault fault_of(const struct attribute *attr)
{
	return container_of(attr, struct cutoff_attribute, dev_attr.attr)->fault;
}

static ssize_t cutoff_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_battery *bat = to_battery(dev);

	guard(battery)(bat);
	return sysfs_emit(buf, "%d\n", bat->limits.cutoff[fault_of(&attr->attr)]);
}

static ssize_t described_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%d\n", to_battery(dev)->described.cutoff[fault_of(&attr->attr)]);
}

struct cutoff_range {
	s32 min;
	s32 max;
};

/* From the described value to just short of the opposite cut-off. */
static struct cutoff_range range_of(const struct cellmon_battery *bat, enum protect_fault fault)
{
	s32 described = bat->described.cutoff[fault];
	const s32 *cutoff = bat->limits.cutoff;

	switch (fault) {
	case PROTECT_OVERVOLTAGE:
		return (struct cutoff_range) { cutoff[PROTECT_UNDERVOLTAGE] + 1, described };
	case PROTECT_UNDERVOLTAGE:
		return (struct cutoff_range) { described, cutoff[PROTECT_OVERVOLTAGE] - 1 };
	case PROTECT_DEEP_DISCHARGE:
		return (struct cutoff_range) { max(described, bat->listener.stack.min_uv + 1),
					       bat->described.cutoff[PROTECT_UNDERVOLTAGE] };
	case PROTECT_HOT:
		return (struct cutoff_range) { cutoff[PROTECT_COLD] + 1, described };
	case PROTECT_COLD:
		return (struct cutoff_range) { described, cutoff[PROTECT_HOT] - 1 };
	case PROTECT_CHARGE_HOT:
		return (struct cutoff_range) { cutoff[PROTECT_CHARGE_COLD] + 1, described };
	case PROTECT_CHARGE_COLD:
		return (struct cutoff_range) { described, cutoff[PROTECT_CHARGE_HOT] - 1 };
	default:
		return (struct cutoff_range) { bat->pack.rest_ua + 1, described ?: S32_MAX };
	}
}

/* A release voltage keeps its distance from its cut-off. */
static void set_cutoff(struct cellmon_battery *bat, enum protect_fault fault, s32 value)
{
	struct protect_limits *limits = &bat->limits;

	if (fault == PROTECT_OVERVOLTAGE && limits->over_release_uv != S32_MIN)
		limits->over_release_uv += value - limits->cutoff[fault];
	if (fault == PROTECT_UNDERVOLTAGE) {
		limits->under_release_uv += value - limits->cutoff[fault];
		/* The gauge announces this cut-off. */
		bat->pack.cutoff_uv = value;
	}
	limits->cutoff[fault] = value;
	cellmon_battery_update(bat);
}

static ssize_t cutoff_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t count)
{
	enum protect_fault fault = fault_of(&attr->attr);
	struct cellmon_battery *bat = to_battery(dev);
	struct cutoff_range range;
	s32 value;
	int ret = kstrtos32(buf, 10, &value);

	scoped_guard(battery, bat) {
		range = range_of(bat, fault);
		if (!ret && (value == bat->described.cutoff[fault] ||
			     (value >= range.min && value <= range.max))) {
			set_cutoff(bat, fault, value);
			return count;
		}
	}
	dev_warn_ratelimited(bat->dev, "%s takes %d to %d: it can only be stricter than described\n",
			     attr->attr.name, range.min, range.max);
	return -EINVAL;
}

#define CUTOFF_FILE(name, mode, show, store, fault) \
	(&((struct cutoff_attribute) { __ATTR(name, mode, show, store), fault }).dev_attr.attr)
#define CUTOFF(name, fault) \
	CUTOFF_FILE(cutoff_##name, 0644, cutoff_show, cutoff_store, fault)
#define DESCRIBED(name, fault) \
	CUTOFF_FILE(cutoff_##name##_described, 0444, described_show, NULL, fault)

static struct attribute *cutoff_attrs[] = {
	CUTOFF(overvoltage, PROTECT_OVERVOLTAGE),
	DESCRIBED(overvoltage, PROTECT_OVERVOLTAGE),
	CUTOFF(undervoltage, PROTECT_UNDERVOLTAGE),
	DESCRIBED(undervoltage, PROTECT_UNDERVOLTAGE),
	CUTOFF(deep_discharge, PROTECT_DEEP_DISCHARGE),
	DESCRIBED(deep_discharge, PROTECT_DEEP_DISCHARGE),
	CUTOFF(charge_overcurrent, PROTECT_CHARGE_CURRENT),
	DESCRIBED(charge_overcurrent, PROTECT_CHARGE_CURRENT),
	CUTOFF(discharge_overcurrent, PROTECT_DISCHARGE_CURRENT),
	DESCRIBED(discharge_overcurrent, PROTECT_DISCHARGE_CURRENT),
	CUTOFF(overtemperature, PROTECT_HOT),
	DESCRIBED(overtemperature, PROTECT_HOT),
	CUTOFF(undertemperature, PROTECT_COLD),
	DESCRIBED(undertemperature, PROTECT_COLD),
	CUTOFF(charge_overtemperature, PROTECT_CHARGE_HOT),
	DESCRIBED(charge_overtemperature, PROTECT_CHARGE_HOT),
	CUTOFF(charge_undertemperature, PROTECT_CHARGE_COLD),
	DESCRIBED(charge_undertemperature, PROTECT_CHARGE_COLD),
	NULL
};

/* A cut-off that nothing can enforce is not shown. */
static umode_t cutoff_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	const struct pack *pack = &to_battery(kobj_to_dev(kobj))->pack;

	switch (fault_of(attr)) {
	case PROTECT_CHARGE_CURRENT:
	case PROTECT_DISCHARGE_CURRENT:
		return pack->has_current ? attr->mode : 0;
	case PROTECT_HOT:
	case PROTECT_COLD:
	case PROTECT_CHARGE_HOT:
	case PROTECT_CHARGE_COLD:
		return pack->has_temp ? attr->mode : 0;
	default:
		return attr->mode;
	}
}

const struct attribute_group cellmon_battery_cutoff_group = {
	.attrs = cutoff_attrs,
	.is_visible = cutoff_mode,
};
