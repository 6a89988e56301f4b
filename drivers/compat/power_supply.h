/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_COMPAT_POWER_SUPPLY_H
#define CELLMON_COMPAT_POWER_SUPPLY_H

#include <linux/power_supply.h>
#include <linux/version.h>

/* Before 6.9, charge_behaviour shows the current choice without the others. */
static inline void compat_set_charge_behaviours(struct power_supply_desc *desc, u8 behaviours)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	desc->charge_behaviours = behaviours;
#endif
}

#endif
