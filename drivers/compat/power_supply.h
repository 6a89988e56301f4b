/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_POWER_SUPPLY_H
#define CELLMON_COMPAT_POWER_SUPPLY_H

#include <linux/power_supply.h>
#include <linux/property.h>
#include <linux/version.h>

/*
 * For a supply named after @parent. Newer kernels give the node to the supply's own
 * device too, and a software node cannot link to two devices of one name. Without
 * one, the class reads the parent's.
 */
static inline struct fwnode_handle *compat_power_supply_fwnode(struct device *parent)
{
	return is_software_node(dev_fwnode(parent)) ? NULL : dev_fwnode(parent);
}

/* Before 6.9, charge_behaviour shows the current choice without the others. */
static inline void compat_set_charge_behaviours(struct power_supply_desc *desc, u8 behaviours)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	desc->charge_behaviours = behaviours;
#endif
}

/* Whether the class answers for a battery's constants from its description. */
static inline bool compat_power_supply_is_described(const struct power_supply *supply)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 4, 0)
	return supply->battery_info;
#else
	return false;
#endif
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 14, 0)
#define compat_power_supply_for_each power_supply_for_each_psy
#else
struct compat_power_supply_visit {
	int (*fn)(struct power_supply *supply, void *data);
	void *data;
};

static inline int compat_power_supply_visit(struct device *dev, void *data)
{
	struct compat_power_supply_visit *visit = data;

	return visit->fn(dev_get_drvdata(dev), visit->data);
}

static inline int compat_power_supply_for_each(void *data,
					       int (*fn)(struct power_supply *supply, void *data))
{
	struct compat_power_supply_visit visit = { fn, data };

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	return power_supply_for_each_device(&visit, compat_power_supply_visit);
#else
	return class_for_each_device(power_supply_class, NULL, &visit, compat_power_supply_visit);
#endif
}
#endif

#endif
