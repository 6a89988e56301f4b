/* SPDX-License-Identifier: GPL-2.0-only */
/* The charge and the capacity of the two cells that decide, from counts and readings. */
#ifndef CELLMON_BATTERY_GAUGE_CHARGE_H
#define CELLMON_BATTERY_GAUGE_CHARGE_H

#include "gauge-circuit.h"

/* A learned capacity outside these percentages of the design is a mistake. */
#define GAUGE_MIN_CAPACITY_PERCENT	20
#define GAUGE_MAX_CAPACITY_PERCENT	150

/* A count of charge that nothing stands behind. */
#define GAUGE_NO_COUNT			ONE

/* A state of charge and its standard error. */
struct gauge_count {
	s64 soc;
	s64 sigma;
};

/**
 * struct gauge_cell - one of the two cells; they may trade places
 * @capacity_uah: its capacity
 * @measured: @capacity_uah was learned, not assumed
 * @count: its charge if the capacity and the sensor are as good as they seem
 * @before_jump: the count that the last jump of the voltage overturned
 * @reading: the latest
 * @settled: the readings of late, moved along with the count
 * @soc: the best guess
 * @margin: how far that may be off
 */
struct gauge_cell {
	s32 capacity_uah;
	bool measured;
	struct gauge_count count;
	struct gauge_count before_jump;
	struct gauge_reading reading;
	s64 settled;
	s64 soc;
	s64 margin;
};

/**
 * struct gauge_charge - what is known of the charge
 * @filter: both cells' charge and capacity, and the sensor's offset
 * @cells: what is reported of them
 * @age_ms: since the filter last began from a reading; stops counting early
 * @jumped: the voltage has moved as no charge could, and has not come back
 * @contradicted_ms: for how long the readings have ruled the filter out
 * @recalled: the counts are from before a gap, and the voltage may yet refute them
 * @refuted_ms: for how long it has
 */
struct gauge_charge {
	struct kalman filter;
	struct gauge_cell cells[GAUGE_ENDS];
	s32 age_ms;
	bool jumped;
	s32 contradicted_ms;
	bool recalled;
	s32 refuted_ms;
};

/**
 * struct gauge_flow - the charge that a frame moved, in design capacities
 * @ms: in how long
 * @charge: as the sensor has it
 * @variance: of what steps between the samples may have hidden
 * @unseen: the most that can have flowed past the sensor
 */
struct gauge_flow {
	s32 ms;
	s64 charge;
	s64 variance;
	s64 unseen;
};

void cellmon_charge_init(struct gauge_charge *c, const struct pack *pack);
void cellmon_charge_set_capacities(struct gauge_charge *c, const struct pack *pack,
				   const s32 uah[GAUGE_ENDS], unsigned int measured);
void cellmon_charge_start(struct gauge_charge *c, const struct pack *pack,
			  const struct gauge_reading readings[GAUGE_ENDS]);
void cellmon_charge_recall(struct gauge_charge *c, const struct pack *pack,
			   const struct gauge_circuit *circuit,
			   const struct gauge_count counts[GAUGE_ENDS]);
s64 cellmon_charge_count(struct gauge_charge *c, const struct pack *pack,
			 const struct gauge_flow *flow);
void cellmon_charge_correct(struct gauge_charge *c, const struct pack *pack,
			    const struct gauge_circuit *circuit,
			    const struct gauge_reading readings[GAUGE_ENDS], s32 ms, s64 moved);
void cellmon_charge_set_full(struct gauge_charge *c, const struct pack *pack, s64 top);
void cellmon_charge_infer(struct gauge_charge *c, const s64 moved[GAUGE_ENDS],
			  const struct gauge_reading readings[GAUGE_ENDS]);

s64 cellmon_charge_offset(const struct gauge_charge *c);
struct gauge_count cellmon_charge_best_count(const struct gauge_charge *c, int cell);

static inline s32 least_capacity_uah(const struct pack *pack)
{
	return div_s64((s64)pack->design_uah * GAUGE_MIN_CAPACITY_PERCENT, 100);
}

static inline s32 most_capacity_uah(const struct pack *pack)
{
	return div_s64((s64)pack->design_uah * GAUGE_MAX_CAPACITY_PERCENT, 100);
}

/* Which of the cells is now at @end of the spread. */
static inline int charge_cell_at(const struct gauge_charge *c, enum gauge_end end)
{
	return end ^ (c->filter.state[0] > c->filter.state[1]);
}

#endif
