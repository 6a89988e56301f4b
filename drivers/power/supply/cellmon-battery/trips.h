/* SPDX-License-Identifier: GPL-2.0-only */
/* The record of the latest trips. Starts zeroed. */
#ifndef CELLMON_BATTERY_TRIPS_H
#define CELLMON_BATTERY_TRIPS_H

#include "protect.h"

#define TRIPS_KEPT	32
#define TRIP_UNKNOWN	S32_MIN

enum trip_value {
	TRIP_CELL, TRIP_LOWEST_UV, TRIP_HIGHEST_UV, TRIP_UA, TRIP_COLDEST_MC, TRIP_HOTTEST_MC,
	TRIP_VALUES
};

struct trip {
	s64 ms;
	enum protect_fault fault;
	bool latched;
	const char *detail;
	s32 values[TRIP_VALUES];
};

struct trips {
	struct trip ring[TRIPS_KEPT];
	unsigned int count;
};

/* Records what @p has tripped, and clears that. */
void cellmon_trips_record(struct trips *trips, struct protect *p, const struct pack *pack, s64 ms);
/* Fills a sysfs page, oldest first. */
int cellmon_trips_show(const struct trips *trips, char *page);

#endif
