/* SPDX-License-Identifier: GPL-2.0-only */
/* The fuel gauge: pure functions from samples to charge. */
#ifndef CELLMON_BATTERY_GAUGE_H
#define CELLMON_BATTERY_GAUGE_H

#include "pack.h"

/* A learned capacity outside these percentages of the design is a mistake. */
#define GAUGE_MIN_CAPACITY_PERCENT	20
#define GAUGE_MAX_CAPACITY_PERCENT	150
#define GAUGE_MAX_DESIGN_UAH		1000000000

#define GAUGE_SOC_UNKNOWN		(-1)
#define GAUGE_NC_PER_UAH		3600000

/* A state of charge: the best guess, and what it cannot be below or above. */
struct gauge_range {
	s32 min;
	s32 best;
	s32 max;
};

/**
 * struct gauge_count - charge counted since some moment, as a state of charge
 * @moved: the net charge
 * @drift: the most that can have flowed unseen
 * @jitter_ppm2: the squares of what steps between samples may have hidden
 */
struct gauge_count {
	s64 moved;
	s32 drift;
	s64 jitter_ppm2;
};

/**
 * struct gauge_cell - the cell at one end of the stack's spread
 * @capacity_uah: its capacity
 * @measured: @capacity_uah was learned, not assumed
 * @fix: its state of charge when the voltage last said something of it
 * @since_fix: the count from then on
 * @base: the start of a capacity measurement, or GAUGE_SOC_UNKNOWN
 * @since_base: the count from then on
 */
struct gauge_cell {
	s32 capacity_uah;
	bool measured;
	struct gauge_range fix;
	struct gauge_count since_fix;
	s32 base;
	struct gauge_count since_base;
};

enum gauge_end { GAUGE_LOWEST, GAUGE_HIGHEST, GAUGE_ENDS };

/**
 * struct gauge - all that the gauge remembers
 * @cells: the cells that decide empty and full
 * @started: it has had a sample
 * @last: the latest one
 * @average_na: the current, averaged over about a minute
 * @discharged_nc: all the charge ever drawn
 * @quiet_since_ms: when the present rest began
 * @quiet_uv: without a current sensor, the stack's voltage at that time
 * @topping: a charge is in its last stretch
 * @full: a charge has ended, and little has been drawn since
 */
struct gauge {
	struct gauge_cell cells[GAUGE_ENDS];
	bool started;
	struct pack_sample last;
	s64 average_na;
	u64 discharged_nc;
	s64 quiet_since_ms;
	s32 quiet_uv;
	bool topping;
	bool full;
};

/**
 * struct gauge_level - how much a battery holds
 * @now_uah: what can be drawn before the lowest cell is empty
 * @full_uah: that, and what fits in before the highest cell is full
 * @soc: their ratio
 * @percent: the same, rounded
 * @margin_percent: how far @percent may be off
 * @capacity_level: a POWER_SUPPLY_CAPACITY_LEVEL
 */
struct gauge_level {
	s32 now_uah;
	s32 full_uah;
	s32 soc;
	int percent;
	int margin_percent;
	int capacity_level;
};

void cellmon_gauge_init(struct gauge *gauge, const struct pack *pack);
void cellmon_gauge_update(struct gauge *gauge, const struct pack *pack,
			  const struct pack_sample *sample);
void cellmon_gauge_restore_cell(struct gauge *gauge, enum gauge_end end, s32 capacity_uah,
				bool measured, s32 soc);
bool cellmon_gauge_capacity_plausible(const struct pack *pack, s64 uah);
struct gauge_range cellmon_gauge_cell_range(const struct gauge_cell *cell);
s32 cellmon_gauge_average_ua(const struct gauge *gauge);

/* cellmon-battery-report.c. All but the cycle count need a started gauge. */
struct gauge_level cellmon_gauge_level(const struct gauge *gauge, const struct pack *pack);
int cellmon_gauge_status(const struct gauge *gauge, const struct pack *pack);
int cellmon_gauge_seconds_to_empty(const struct gauge *gauge, const struct pack *pack, s32 ua);
int cellmon_gauge_seconds_to_full(const struct gauge *gauge, const struct pack *pack, s32 ua);
s64 cellmon_gauge_cycles(const struct gauge *gauge, const struct pack *pack);

/* cellmon-battery-state.c */
#define GAUGE_STATE_SIZE 224

void cellmon_gauge_save(const struct gauge *gauge, const struct pack *pack,
			char text[GAUGE_STATE_SIZE]);
const char *cellmon_gauge_restore(struct gauge *gauge, const struct pack *pack, const char *text);

#endif
