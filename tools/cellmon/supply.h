/* SPDX-License-Identifier: GPL-2.0-only */
/* What the command shows of a power supply. */
#ifndef CELLMON_SUPPLY_H
#define CELLMON_SUPPLY_H

#include "device.h"

/**
 * struct property - one attribute of a supply
 * @attribute: its file
 * @heading: for people
 * @key: in JSON
 * @symbol: the unit of a number; NULL for text
 * @decimals: of that number, as the driver gives it
 * @metric: its Prometheus gauge, if it has one
 * @metric_decimals: likewise, for the gauge's unit
 */
struct property {
	const char *attribute;
	const char *heading;
	const char *key;
	const char *symbol;
	int decimals;
	const char *metric;
	int metric_decimals;
};

/* Ends with an empty entry. */
extern const struct property supply_properties[];

struct text supply_faults(const struct device *dev);
enum outcome supply_show(const struct device *dev, bool json);
/* The same without the JSON object around it, for a caller that adds to that. */
enum outcome supply_show_members(const struct device *dev, bool json);

#endif
