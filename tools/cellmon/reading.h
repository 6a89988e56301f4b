/* SPDX-License-Identifier: GPL-2.0-only */
/* One look at a device's cells and sensors. */
#ifndef CELLMON_READING_H
#define CELLMON_READING_H

#include "device.h"

/* Of the channels that could be read: each is NULL if there are none. */
struct extremes {
	const struct channel *lowest;
	const struct channel *highest;
	const struct channel *coldest;
	const struct channel *hottest;
};

/* @faults is a list of words, empty when all is well. The values are in the channels. */
struct reading {
	struct text faults;
	struct text balance_mode;
	struct text balance_status;
	struct extremes extremes;
	const struct channel *stack;
};

int reading_take(struct device *dev, struct reading *reading);
enum outcome reading_take_or_report(struct device *dev, struct reading *reading);
void widen_range(const struct channel *channel, const struct channel **low,
		 const struct channel **high);
struct extremes find_extremes(const struct device *dev, unsigned int chip);
struct text channel_value(const struct channel *channel);
struct text balancing_cells(const struct device *dev, unsigned int chip);
struct text balancing_summary(const struct device *dev, const struct reading *reading);
struct text unreachable_advice(const struct device *dev);
void json_reading(const char *key, const struct channel *channel);

#endif
