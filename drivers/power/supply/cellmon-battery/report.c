// SPDX-License-Identifier: GPL-2.0-only
/* What follows from the gauge's two cells for the battery as a whole. */
#include <linux/errno.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/power_supply.h>

#include "gauge.h"

/* How far the two capacities may each be from those of the cells that decide. */
#define CAPACITY_DOUBT_PERCENT	5
/* A table's straight lines miss the curve by a point where it bends, and then we round. */
#define MIN_MARGIN_PERCENT	2

#define LOW_PERCENT		10
#define CRITICAL_PERCENT	3
/* The resistance rises towards empty, so the next peak sags further than the last. */
#define LIKELY_SAG		PER_100(107)
#define POSSIBLE_SAG		PER_100(115)

/* One guess at the two cells. */
struct guess {
	s32 soc[GAUGE_ENDS];
	s32 uah[GAUGE_ENDS];
};

/* The best guess, or the one with the least (@side -1) or the most (1) in the battery. */
static struct guess guess_at(const struct gauge *gauge, const struct pack *pack, int side)
{
	struct guess guess;

	for (int end = 0; end < GAUGE_ENDS; end++) {
		int i = charge_cell_at(&gauge->charge, end);
		const struct gauge_cell *cell = &gauge->charge.cells[i];
		s32 doubt_uah = cell->capacity_uah / 100 * side * CAPACITY_DOUBT_PERCENT;

		guess.soc[end] = clamp(cellmon_gauge_cell_soc(gauge, pack, i) + side * cell->margin,
				       0LL, ONE);
		guess.uah[end] = cell->capacity_uah + (end ? -doubt_uah : doubt_uah);
	}
	return guess;
}

/*
 * What flows in (@sign 1) or out (-1) until a cell is at @limit. Either can be
 * the first: a small cell is the highest near full and the lowest near empty.
 */
static s32 charge_until(const struct guess *guess, int sign, s64 limit)
{
	s64 least = S64_MAX;

	for (int end = 0; end < GAUGE_ENDS; end++)
		least = min(least, sign * (limit - guess->soc[end]) * guess->uah[end]);
	return least > 0 ? div_s64(least, SOC_FULL) : 0;
}

static struct gauge_level level_of(const struct guess *guess, s32 bottom, s32 top)
{
	s32 now = charge_until(guess, -1, bottom);
	s32 full = now + charge_until(guess, 1, top);

	return (struct gauge_level) {
		.now_uah = now,
		.full_uah = full,
		.soc = full ? div_s64((s64)now * SOC_FULL, full) : 0,
	};
}

/* Where a discharge at @rate with the recent peaks ends: at the cut-off, or else at empty. */
static s64 last_usable_soc(const struct gauge *gauge, const struct pack *pack, s64 rate,
			   s64 next_sag, s32 bottom)
{
	const struct gauge_circuit *circuit = &gauge->circuit;
	s64 sag = max(times(times(gauge->load.peak_sag, circuit->resistance), next_sag),
		      -cellmon_circuit_steady_drop(circuit, rate));

	return max_t(s64, bottom, cellmon_circuit_soc_at(circuit, pack,
							 MICROVOLTS(pack->cutoff_uv) + sag,
							 rate));
}

static int capacity_level(const struct gauge *gauge, const struct pack *pack,
			  const struct gauge_level *level, const struct guess *best, s32 bottom)
{
	/* The spell's, so that a stop at the lights does not take a warning back. */
	s64 rate = pack->has_current ? gauge_rate(pack, div_s64(gauge->load.spell_na, 1000)) :
					  gauge->circuit.slow;
	s64 likely_uah = level->now_uah, possible_uah = level->now_uah;

	if (gauge->full)
		return POWER_SUPPLY_CAPACITY_LEVEL_FULL;

	if (rate < -gauge_rate(pack, pack->rest_ua)) {
		likely_uah = charge_until(best, -1,
					  last_usable_soc(gauge, pack, rate, LIKELY_SAG, bottom));
		possible_uah = charge_until(best, -1, last_usable_soc(gauge, pack, rate,
								      POSSIBLE_SAG, bottom));
	}
	/* In half percents, to round as the capacity does. */
	if (likely_uah * 200 <= (2LL * CRITICAL_PERCENT + 1) * level->full_uah)
		return POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL;
	if (possible_uah * 200 <= (2LL * LOW_PERCENT + 1) * level->full_uah)
		return POWER_SUPPLY_CAPACITY_LEVEL_LOW;
	return POWER_SUPPLY_CAPACITY_LEVEL_NORMAL;
}

struct gauge_level cellmon_gauge_level(const struct gauge *gauge, const struct pack *pack)
{
	s32 bottom = gauge_soc_at(gauge, pack, pack->empty_uv);
	s32 top = gauge_soc_at(gauge, pack, pack->full_uv);
	struct guess best = guess_at(gauge, pack, 0);
	struct guess least = guess_at(gauge, pack, -1), most = guess_at(gauge, pack, 1);
	struct gauge_level level = level_of(&best, bottom, top);
	s32 shown;

	if (gauge->full) {
		level.now_uah = level.full_uah;
		level.soc = SOC_FULL;
	}
	level.percent = DIV_ROUND_CLOSEST(level.soc, SOC_PERCENT);
	shown = level.percent * SOC_PERCENT;
	level.margin_percent = DIV_ROUND_UP(max3(shown - level_of(&least, bottom, top).soc,
						 level_of(&most, bottom, top).soc - shown,
						 MIN_MARGIN_PERCENT * SOC_PERCENT), SOC_PERCENT);
	level.capacity_level = capacity_level(gauge, pack, &level, &best, bottom);
	return level;
}

int cellmon_gauge_status(const struct gauge *gauge, const struct pack *pack)
{
	if (gauge->full)
		return POWER_SUPPLY_STATUS_FULL;
	if (!pack->has_current)
		return POWER_SUPPLY_STATUS_UNKNOWN;
	if (pack_charging(pack, gauge->last.current_ua))
		return POWER_SUPPLY_STATUS_CHARGING;
	if (pack_discharging(pack, gauge->last.current_ua))
		return POWER_SUPPLY_STATUS_DISCHARGING;
	return POWER_SUPPLY_STATUS_NOT_CHARGING;
}

static int seconds_for(s32 uah, s32 ua)
{
	return min_t(s64, div_s64((s64)uah * 3600, ua), INT_MAX / 2);
}

int cellmon_gauge_seconds_to_empty(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s64 end = last_usable_soc(gauge, pack, min(gauge_rate(pack, ua), 0LL), LIKELY_SAG,
				  gauge_soc_at(gauge, pack, pack->empty_uv));
	struct guess best = guess_at(gauge, pack, 0);

	if (!pack_discharging(pack, ua))
		return -ENODATA;
	return seconds_for(charge_until(&best, -1, end), -ua);
}

/* At @ua until the cell shows the full voltage, then falling to the termination current. */
int cellmon_gauge_seconds_to_full(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s64 rate = max(gauge_rate(pack, ua), 0LL);
	s64 knee_volts = MICROVOLTS(pack->full_uv) -
			 cellmon_circuit_steady_drop(&gauge->circuit, rate);
	s64 knee = cellmon_circuit_soc_at(&gauge->circuit, pack, knee_volts, rate);
	struct guess best = guess_at(gauge, pack, 0);
	s32 steady_uah = charge_until(&best, 1, knee);
	s32 top = gauge_soc_at(gauge, pack, pack->full_uv);
	s32 taper_uah = charge_until(&best, 1, top) - steady_uah;
	s64 end_ua = min(ua, pack->term_ua);
	s32 taper_ua;

	if (!pack_charging(pack, ua) || gauge->full)
		return -ENODATA;

	/* An exponential decay averages to the logarithmic mean, which this is close to. */
	taper_ua = div_s64(4LL * int_sqrt64(ua * end_ua) + ua + end_ua, 6);
	return seconds_for(steady_uah, ua) + seconds_for(max(taper_uah, 0), taper_ua);
}

s64 cellmon_gauge_cycles(const struct gauge *gauge, const struct pack *pack)
{
	return div64_u64(gauge->discharged_nc, (u64)pack->design_uah * GAUGE_NC_PER_UAH);
}
