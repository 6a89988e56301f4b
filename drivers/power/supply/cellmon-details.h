/* SPDX-License-Identifier: GPL-2.0-only */
/* What cellmon-battery knows, and the power supply class has no property for. */
#ifndef CELLMON_DETAILS_H
#define CELLMON_DETAILS_H

#include <linux/types.h>

#define CELLMON_BATTERY_DRIVER	"cellmon-battery"
#define CELLMON_DETAILED_CELLS	4

struct power_supply;

/**
 * struct cellmon_battery_details - of one battery
 * @cells: how many it has
 * @largest_ua: the higher of its overcurrent limits; an absent one for discharge is 1 C
 * @has_cell_uv: there are readings
 * @cell_uv: the bottom cells
 */
struct cellmon_battery_details {
	unsigned int cells;
	s32 largest_ua;
	bool has_cell_uv;
	s32 cell_uv[CELLMON_DETAILED_CELLS];
};

/* -ENODEV for the supply of another driver. The caller keeps the driver bound. */
int cellmon_battery_get_details(struct power_supply *supply,
				struct cellmon_battery_details *details);

#endif
