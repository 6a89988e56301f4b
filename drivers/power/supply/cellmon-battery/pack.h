/* SPDX-License-Identifier: GPL-2.0-only */
/* What is known of a battery beforehand, and one look at it. Voltages are per cell. */
#ifndef CELLMON_BATTERY_PACK_H
#define CELLMON_BATTERY_PACK_H

#include <linux/types.h>

/* States of charge are in parts per billion, so that a small current over one scan counts. */
#define SOC_FULL	1000000000
#define SOC_PERCENT	(SOC_FULL / 100)
#define SOC_PPM		(SOC_FULL / 1000000)

/* Stands in for the temperature of a stack without thermistors. */
#define PACK_ROOM_MC	25000

struct pack_point {
	s32 x;
	s32 y;
};

/* Straight lines between points in order of x; level beyond the ends. */
struct pack_curve {
	const struct pack_point *points;
	unsigned int count;
};

/* State of charge over open-circuit microvolts, at one temperature. */
struct pack_ocv_table {
	s32 mc;
	struct pack_curve curve;
};

/**
 * struct pack - the description of a battery
 * @cells: cells in series
 * @has_current: there is a current sensor
 * @has_temp: there is a thermistor
 * @design_uah: capacity when new
 * @empty_uv: a cell is empty at this open-circuit voltage
 * @cutoff_uv: the load is cut when a cell shows this
 * @full_uv: a cell is charged to this voltage
 * @hysteresis_uv: how far above its table a cell rests after a charge, and below after a discharge
 * @hysteresis_soc: and how far along it, near empty
 * @term_ua: the current at which a charge ends
 * @rest_ua: a current no larger than this is rest
 * @peak_ua: what may be flowing when nobody measures it
 * @resistance_uohm: of one cell; 0 if unknown
 * @resistance_percent: scales @resistance_uohm over millidegrees; may be empty
 * @ocv: at least one table, coldest first
 * @ocv_count: how many
 */
struct pack {
	unsigned int cells;
	bool has_current;
	bool has_temp;
	s32 design_uah;
	s32 empty_uv;
	s32 cutoff_uv;
	s32 full_uv;
	s32 hysteresis_uv;
	s32 hysteresis_soc;
	s32 term_ua;
	s32 rest_ua;
	s32 peak_ua;
	s32 resistance_uohm;
	struct pack_curve resistance_percent;
	const struct pack_ocv_table *ocv;
	unsigned int ocv_count;
};

/**
 * struct pack_sample - a good scan and the current that goes with it
 * @ms: when, on a clock that runs through suspend
 * @after_gap: readings were lost since the last sample
 * @balancing: a cell was balanced since the last sample
 * @lowest_uv: the lowest cell
 * @highest_uv: the highest cell
 * @total_uv: all cells
 * @current_ua: positive while charging; 0 without a sensor
 * @coldest_mc: the coldest thermistor, or PACK_ROOM_MC
 * @hottest_mc: the hottest thermistor, or PACK_ROOM_MC
 */
struct pack_sample {
	s64 ms;
	bool after_gap;
	bool balancing;
	s32 lowest_uv;
	s32 highest_uv;
	s32 total_uv;
	s32 current_ua;
	s32 coldest_mc;
	s32 hottest_mc;
};

static inline bool pack_charging(const struct pack *pack, s32 ua)
{
	return ua > pack->rest_ua;
}

static inline bool pack_discharging(const struct pack *pack, s32 ua)
{
	return ua < -pack->rest_ua;
}

static inline s32 pack_sample_mc(const struct pack_sample *sample)
{
	return (sample->coldest_mc + sample->hottest_mc) / 2;
}

s32 cellmon_pack_soc_at(const struct pack *pack, s32 ocv_uv, s32 mc);
s32 cellmon_pack_voltage_at(const struct pack *pack, s32 soc, s32 mc);
s32 cellmon_pack_resistance_ppm(const struct pack *pack, s32 mc);
s32 cellmon_pack_ocv_at(const struct pack *pack, s32 soc);
s32 cellmon_pack_drop_uv(const struct pack *pack, s32 ua, s32 mc);
s64 cellmon_pack_energy_uwh(const struct pack *pack, s32 uah, s32 level);

#endif
