/* SPDX-License-Identifier: GPL-2.0-only */
/* The latest reading of each sensor, and the rotation of the multiplexers. */
#ifndef CELLMON_SENSORS_H
#define CELLMON_SENSORS_H

#include "snapshot.h"

struct cellmon_sensors;

struct cellmon_sensors *cellmon_sensors_alloc(struct cellmon_core *core);
unsigned int cellmon_sensors_next_position(const struct cellmon_sensors *sensors);
void cellmon_sensors_record(struct cellmon_sensors *sensors, const struct cellmon_result *results,
			    ktime_t started, unsigned int selected);
void cellmon_sensors_forget(struct cellmon_sensors *sensors);
ktime_t cellmon_sensors_due(const struct cellmon_sensors *sensors, bool settling);
const struct cellmon_reading *cellmon_sensors_readings(const struct cellmon_sensors *sensors);

#endif
