/* SPDX-License-Identifier: GPL-2.0-only */
/* The cells' equivalent circuit: what load and history add to the voltage of the table. */
#ifndef CELLMON_BATTERY_GAUGE_CIRCUIT_H
#define CELLMON_BATTERY_GAUGE_CIRCUIT_H

#include "gauge-kalman.h"
#include "pack.h"

/* The resistance that is identified stays within these multiples of the described one. */
#define CIRCUIT_MIN_SCALE	PER_100(10)
#define CIRCUIT_MAX_SCALE	PER_100(800)

enum gauge_end { GAUGE_LOWEST, GAUGE_HIGHEST, GAUGE_ENDS };

/**
 * struct gauge_frame - the means of some seconds of samples
 * @ms: how long
 * @samples: how many
 * @mc: the temperature at the end
 * @rate: the current in C
 * @activity: its size, whatever the direction
 * @fast: the current in the fast RC pair's resistor
 * @volts: the lowest and the highest cell
 */
struct gauge_frame {
	s32 ms;
	s32 samples;
	s32 mc;
	s64 rate;
	s64 activity;
	s64 fast;
	s64 volts[GAUGE_ENDS];
};

/**
 * struct gauge_reading - what a cell's voltage says of its charge
 * @soc: the state of charge
 * @sigma: its standard error, which the readings before and after it share
 * @soc_slack: the part of that which is not the voltage's
 * @creep_ms: at rest, for how long a voltage that still moves may go on so; else 0
 * @volts: the voltage, less all that the circuit adds
 * @volts_sigma: its standard error
 */
struct gauge_reading {
	s64 soc;
	s64 sigma;
	s64 soc_slack;
	s64 creep_ms;
	s64 volts;
	s64 volts_sigma;
};

/**
 * struct gauge_circuit - a resistor, a fast RC pair, a slow one, and hysteresis
 * @fit: the sizes of the first three, against the description
 * @fitting: @fit has followed the voltage up to the last frame
 * @mc: the temperature
 * @cold: the resistance at @mc, over that at room temperature
 * @resistance: the described one at @mc, in volts at 1 C
 * @fast: the current in the fast pair's resistor
 * @slow: and in the slow pair's
 * @known_ms: after a start under load, @slow is an average over no more than this
 * @slow_sigma: how much of it may be left from before the start
 * @lingering: the size of @slow, fading as slowly as a cell comes fully to rest
 * @activity: the size of the current of late
 * @hysteresis: from -1 after a discharge to 1 after a charge
 * @hysteresis_sigma: how much of it may be left from before the start
 * @steps: recent sums over the changes from one sample to the next
 */
struct gauge_circuit {
	struct kalman fit;
	bool fitting;
	s32 mc;
	s64 cold;
	s64 resistance;
	s64 fast;
	s64 slow;
	s32 known_ms;
	s64 slow_sigma;
	s64 lingering;
	s64 activity;
	s64 hysteresis;
	s64 hysteresis_sigma;
	struct {
		s64 count;
		s64 current_squares;
		s64 volts_squares;
		s64 products;
	} steps;
};

static inline s64 gauge_table_soc(const struct pack *pack, s64 volts, s32 mc)
{
	return cellmon_pack_soc_at(pack, within(div_s64(volts, 1000), S32_MAX), mc);
}

static inline s64 gauge_table_volts(const struct pack *pack, s64 soc, s32 mc)
{
	return MICROVOLTS(cellmon_pack_voltage_at(pack, clamp(soc, 0LL, ONE), mc));
}

void cellmon_circuit_init(struct gauge_circuit *c, const struct pack *pack, s64 scale);
void cellmon_circuit_start(struct gauge_circuit *c, const struct pack *pack,
			   struct gauge_frame *sample);
void cellmon_circuit_sample(struct gauge_circuit *c, s32 ms, s64 rate, s64 current_step,
			    s64 volts_step);
void cellmon_circuit_advance(struct gauge_circuit *c, const struct pack *pack,
			     const struct gauge_frame *frame);
void cellmon_circuit_identify(struct gauge_circuit *c, const struct pack *pack,
			      const struct gauge_frame *frame, s64 soc, s64 moved);
struct gauge_reading cellmon_circuit_read(const struct gauge_circuit *c, const struct pack *pack,
					  const struct gauge_frame *frame, enum gauge_end end);
s64 cellmon_circuit_infer_current(const struct gauge_circuit *c, const struct pack *pack,
				  const struct gauge_frame *frame, enum gauge_end end, s64 soc);

s64 cellmon_circuit_scale(const struct gauge_circuit *c);
s64 cellmon_circuit_surface_volts(const struct gauge_circuit *c, const struct pack *pack, s64 soc);
s64 cellmon_circuit_steady_drop(const struct gauge_circuit *c, s64 rate);
s64 cellmon_circuit_soc_at(const struct gauge_circuit *c, const struct pack *pack, s64 volts,
			   s64 rate);

#endif
