/* SPDX-License-Identifier: GPL-2.0-only */
/* The fuel gauge: pure functions from samples to charge. tools/replay builds all of it too. */
#ifndef CELLMON_BATTERY_GAUGE_H
#define CELLMON_BATTERY_GAUGE_H

#include "gauge-charge.h"

#define GAUGE_MAX_DESIGN_UAH		1000000000
#define GAUGE_NC_PER_UAH		3600000

/**
 * struct gauge_load - what the battery is asked for
 * @average_na: the current, averaged over about a minute
 * @spell_na: and over the present spell of use
 * @spell_ms: the time that this is an average over
 * @steady_ms: for how long the current has stayed near @average_na
 * @peak_sag: the deepest recent sag of the lowest cell, as a current in the described resistance
 * @peak_ms: when that was
 * @unloaded_volts: what that cell sags from
 */
struct gauge_load {
	s64 average_na;
	s64 spell_na;
	s32 spell_ms;
	s32 steady_ms;
	s64 peak_sag;
	s64 peak_ms;
	s64 unloaded_volts;
};

/**
 * struct gauge - all that the gauge remembers
 * @started: it has had a sample
 * @last: the latest one
 * @sums: the samples of the frame that is under way, each times its milliseconds
 * @flow: the charge that they moved, in C times milliseconds
 * @circuit: what lies between the cells' charge and their voltage
 * @charge: the charge, up to the last whole frame
 * @restored: a saved charge that waits for the first sample
 * @load: the load
 * @discharged_nc: all the charge ever drawn
 * @below_full_ms: until when the highest cell was below the full voltage
 * @full: a charge has ended, and little has been drawn since
 */
struct gauge {
	bool started;
	struct pack_sample last;
	struct gauge_frame sums;
	struct gauge_flow flow;
	struct gauge_circuit circuit;
	struct gauge_charge charge;
	struct gauge_count restored[GAUGE_ENDS];
	struct gauge_load load;
	u64 discharged_nc;
	s64 below_full_ms;
	bool full;
};

/**
 * struct gauge_level - how much a battery holds
 * @now_uah: what can be drawn before the lowest cell is empty
 * @full_uah: that, and what fits in before the highest cell is full
 * @soc: their ratio
 * @percent: the same, rounded
 * @margin_percent: how far @percent may be off
 * @capacity_level: a POWER_SUPPLY_CAPACITY_LEVEL, by what the present load can draw
 */
struct gauge_level {
	s32 now_uah;
	s32 full_uah;
	s32 soc;
	int percent;
	int margin_percent;
	int capacity_level;
};

/* A current in C. No cell lives through more than this gives. */
static inline s64 gauge_rate(const struct pack *pack, s64 ua)
{
	return within(div_s64(ua * ONE, pack->design_uah), 100 * ONE);
}

static inline s32 gauge_soc_at(const struct gauge *gauge, const struct pack *pack, s32 ocv_uv)
{
	return cellmon_pack_soc_at(pack, ocv_uv, pack_sample_mc(&gauge->last));
}

void cellmon_gauge_init(struct gauge *gauge, const struct pack *pack);
void cellmon_gauge_update(struct gauge *gauge, const struct pack *pack,
			  const struct pack_sample *sample);
struct gauge_count cellmon_gauge_age_count(struct gauge_count count, s64 before, s64 after, s64 ms);
s64 cellmon_gauge_cell_soc(const struct gauge *gauge, const struct pack *pack, int cell);
s32 cellmon_gauge_average_ua(const struct gauge *gauge);
s32 cellmon_gauge_expected_ua(const struct gauge *gauge, const struct pack *pack);

/* report.c. All but the cycle count need a started gauge. */
struct gauge_level cellmon_gauge_level(const struct gauge *gauge, const struct pack *pack);
int cellmon_gauge_status(const struct gauge *gauge, const struct pack *pack);
int cellmon_gauge_seconds_to_empty(const struct gauge *gauge, const struct pack *pack, s32 ua);
int cellmon_gauge_seconds_to_full(const struct gauge *gauge, const struct pack *pack, s32 ua);
s64 cellmon_gauge_cycles(const struct gauge *gauge, const struct pack *pack);

/* state.c. @now is in seconds, on a clock that is meant to outlive the host. */
#define GAUGE_STATE_SIZE 320

void cellmon_gauge_save(const struct gauge *gauge, const struct pack *pack, s64 now,
			char text[GAUGE_STATE_SIZE]);
const char *cellmon_gauge_restore(struct gauge *gauge, const struct pack *pack, s64 now,
				  const char *text);

#endif
