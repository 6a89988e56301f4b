/* SPDX-License-Identifier: GPL-2.0-only */
/* Checked reading of the driver's node and the battery's. */
#ifndef CELLMON_BATTERY_PROPERTIES_H
#define CELLMON_BATTERY_PROPERTIES_H

#include <linux/property.h>

#include "pack.h"

#define MIN_CELSIUS		(-100)
#define MAX_CELSIUS		200

/* From nickel to lithium, no cell is full below or above these. */
#define MIN_FULL_UV		1200000
#define MAX_FULL_UV		5000000

/* The first error sticks, so that a run of properties needs one check. */
struct config {
	struct device *dev;
	struct fwnode_handle *own;
	struct fwnode_handle *battery;
	struct pack *pack;
	int err;
};

__printf(2, 3) void cellmon_battery_refuse(struct config *c, const char *format, ...);
s32 cellmon_battery_read_number(struct config *c, struct fwnode_handle *node, const char *name,
				s32 min, s32 max, s32 fallback);
s32 cellmon_battery_read_cell_share(struct config *c, const char *name, s32 min, s32 max,
				    s32 fallback);

/* Short names for the few files that include this. */
#define refuse		cellmon_battery_refuse
#define read_number	cellmon_battery_read_number
#define read_cell_share	cellmon_battery_read_cell_share

static inline bool celsius_valid(s32 celsius)
{
	return celsius >= MIN_CELSIUS && celsius <= MAX_CELSIUS;
}

/* description.c. The pack's cells, has_current and has_temp are the caller's to set first. */
void cellmon_battery_read_description(struct config *c);

#endif
