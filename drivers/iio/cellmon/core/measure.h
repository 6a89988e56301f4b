/* SPDX-License-Identifier: GPL-2.0-only */
/* One scan that can be trusted. For the scanner alone. */
#ifndef CELLMON_MEASURE_H
#define CELLMON_MEASURE_H

#include "sensors.h"

/**
 * struct cellmon_measurement - what one scan leaves for the next
 * @core: the chain
 * @snapshot: the last scan
 * @sensors: the sensors' latest readings
 * @results: what the driver gave
 * @second: a further reading of the same conversion
 * @previous: each chip's last accepted result
 * @open_wire: for the driver's check of the wires, a mask per chip
 * @wires_due: when to check them again
 * @checksum_errors: that counter, when it was last looked at
 * @noisy_until: until when everything is read twice
 */
struct cellmon_measurement {
	struct cellmon_core *core;
	struct cellmon_snapshot snapshot;
	struct cellmon_sensors *sensors;
	struct cellmon_result *results;
	struct cellmon_result *second;
	struct cellmon_result *previous;
	u32 *open_wire;
	ktime_t wires_due;
	int checksum_errors;
	ktime_t noisy_until;
};

int cellmon_measurement_init(struct cellmon_measurement *m, struct cellmon_core *core);
void cellmon_measure(struct cellmon_measurement *m, bool sensors);

#endif
