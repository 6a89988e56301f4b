// SPDX-License-Identifier: GPL-2.0-only
/*
 * The latest reading of each sensor.
 *
 * A thermistor counts only once its divider has settled, and a multiplexer
 * shows one at a time, so each keeps its last good reading for a while.
 */
#include <linux/bitops.h>

#include "sensors.h"

/* While they are watched, multiplexers go round in this time if settling allows. */
#define ROTATION_MS	2000U
#define MAX_STEP_MS	500U
#define SLACK		NSEC_PER_SEC

/**
 * struct cellmon_sensors - the sensors of a chain
 * @core: the chain
 * @positions: the multiplexer positions that have a thermistor; bit 0 is position 1
 * @position: the one that is selected, or 0
 * @settling_time: that of the slowest divider
 * @step_time: the pace of the rotation
 * @settled_at: when every divider that is selected will have settled
 * @stepped_at: when the scan that selected @position began
 * @recorded_at: when the last scan with sensors began
 * @missing_since: since when scans have lacked a thermistor's reading, or 0
 * @readings: indexed as the channels are
 */
struct cellmon_sensors {
	struct cellmon_core *core;
	u64 positions;
	unsigned int position;
	ktime_t settling_time;
	ktime_t step_time;
	ktime_t settled_at;
	ktime_t stepped_at;
	ktime_t recorded_at;
	ktime_t missing_since;
	struct cellmon_reading readings[];
};

/* The chain has been in standby, so its readings may be of any age. */
void cellmon_sensors_forget(struct cellmon_sensors *sensors)
{
	for (unsigned int i = 0; i < sensors->core->num_channels; i++)
		sensors->readings[i].err = CELLMON_UNSETTLED;
	sensors->missing_since = 0;
}

struct cellmon_sensors *cellmon_sensors_alloc(struct cellmon_core *core)
{
	struct cellmon_sensors *sensors;
	u32 settling_us = 0;

	sensors = devm_kzalloc(core->cm.dev, struct_size(sensors, readings, core->num_channels),
			       GFP_KERNEL);
	if (!sensors)
		return NULL;

	for (unsigned int i = 0; i < core->num_channels; i++) {
		settling_us = max(settling_us, core->channels[i].settling_us);
		if (core->channels[i].position)
			sensors->positions |= BIT_ULL(core->channels[i].position - 1);
	}
	sensors->core = core;
	sensors->settling_time = (s64)settling_us * NSEC_PER_USEC;
	if (sensors->positions)
		sensors->step_time = NSEC_PER_MSEC *
			min_t(u32, MAX_STEP_MS, ROTATION_MS / hweight64(sensors->positions));
	cellmon_sensors_forget(sensors);
	return sensors;
}

/* What a scan that starts now should leave selected. */
unsigned int cellmon_sensors_next_position(const struct cellmon_sensors *sensors)
{
	u64 later = sensors->position ? sensors->positions & (~1ULL << (sensors->position - 1)) : 0;

	if (!sensors->positions || (sensors->position && ktime_get() < sensors->settled_at))
		return sensors->position;
	return __ffs64(later ?: sensors->positions) + 1;
}

/* A reading outlasts one missed turn. */
static ktime_t lifetime(const struct cellmon_sensors *sensors, bool multiplexed)
{
	ktime_t step = max(sensors->settling_time, sensors->step_time) +
		       sensors->core->cm.scan_time;

	return 2 * step * (multiplexed ? hweight64(sensors->positions) : 1) + SLACK;
}

static bool has_settled(const struct cellmon_channel *channel, const struct cellmon_result *result,
			ktime_t started)
{
	ktime_t since = result->excited_at;

	if (channel->position) {
		if (result->position != channel->position)
			return false;
		since = max(since, result->selected_at);
	}
	return !since || ktime_add_us(since, channel->settling_us) <= started;
}

static void take_reading(struct cellmon_reading *reading, const struct cellmon_channel *channel,
			 const struct cellmon_result *result, ktime_t started)
{
	bool die = channel->kind == CELLMON_DIE;

	reading->value = die ? result->die_mc : result->aux_uv[channel->input];
	reading->err = die ? result->die_err : result->aux_err[channel->input];
	reading->time = started;
	if (reading->err == CELLMON_UNSETTLED)
		reading->err = -EIO;
	if (channel->kind == CELLMON_NTC && !reading->err)
		reading->err = cellmon_thermistor_temp(&channel->ntc, reading->value,
						       &reading->value);
	reading->flags = channel->kind != CELLMON_AUX && reading->err ?
			 BIT(CELLMON_SENSOR_FAULT) : 0;
}

/* Take in a scan with sensors, which began at @started and left position @selected. */
void cellmon_sensors_record(struct cellmon_sensors *sensors, const struct cellmon_result *results,
			    ktime_t started, unsigned int selected)
{
	struct cellmon_core *core = sensors->core;
	bool missing = false, given_up;

	/* Time in which nobody asked for a scan does not count against a thermistor. */
	if (!sensors->missing_since || started - sensors->recorded_at > lifetime(sensors, false))
		sensors->missing_since = started;
	given_up = started - sensors->missing_since > lifetime(sensors, sensors->positions);
	sensors->recorded_at = started;

	if (sensors->positions && (selected != sensors->position || started >= sensors->settled_at))
		sensors->stepped_at = started;
	if (selected != sensors->position)
		sensors->settled_at = ktime_get() + sensors->settling_time;
	sensors->position = selected;

	for (unsigned int i = core->num_cells + 1; i < core->num_channels; i++) {
		const struct cellmon_channel *channel = &core->channels[i];
		const struct cellmon_result *result = &results[channel->chip];
		struct cellmon_reading *reading = &sensors->readings[i];

		if (result->err)
			continue;
		if (channel->kind != CELLMON_NTC || has_settled(channel, result, started)) {
			take_reading(reading, channel, result, started);
			continue;
		}

		if (result->excited_at)
			sensors->settled_at = max(sensors->settled_at,
						  result->excited_at + sensors->settling_time);
		if (reading->err == CELLMON_UNSETTLED ||
		    started - reading->time > lifetime(sensors, channel->position)) {
			missing = true;
			reading->time = 0;
			reading->err = given_up ? -ETIMEDOUT : CELLMON_UNSETTLED;
			reading->flags = given_up ? BIT(CELLMON_SENSOR_FAULT) : 0;
		}
	}
	if (!missing)
		sensors->missing_since = 0;
}

/* When the rotation wants its next scan, for as long as the sensors are watched. */
ktime_t cellmon_sensors_due(const struct cellmon_sensors *sensors, bool settling)
{
	if (settling)
		return sensors->settled_at;
	if (!sensors->positions)
		return KTIME_MAX;
	return max(sensors->settled_at, sensors->stepped_at + sensors->step_time);
}

const struct cellmon_reading *cellmon_sensors_readings(const struct cellmon_sensors *sensors)
{
	return sensors->readings;
}
