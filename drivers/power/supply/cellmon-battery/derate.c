// SPDX-License-Identifier: GPL-2.0-only
/*
 * The limits close a loop through a charger or load that answers a second or two
 * late. Each allows the present current, plus what the voltage left would drive
 * through a resistance that is taken too high, so the loop does not overshoot.
 */
#include <linux/math64.h>
#include <linux/minmax.h>

#include "derate.h"

/* How far within its cut-off the extreme cell is aimed. */
#define CHARGE_MARGIN_UV	25000
#define DISCHARGE_MARGIN_UV	100000

/* The rated current is taken to move a cell by at least this. */
#define MIN_SWING_UV		250000
/* Without a table, resistance is taken to grow by its warm value with each such step of cold. */
#define COLD_STEP_MC		15000

#define TAPER_MC		5000
/* Cold lithium plates well before it freezes. */
#define CHARGE_COLD_TAPER_MC	10000

/* Limits fall at once, and take this long from 0 to the rated current. */
#define RISE_MS			10000

static s32 charge_target_uv(const struct pack *pack, const struct protect_limits *limits)
{
	return min(pack->full_uv, limits->cutoff[PROTECT_OVERVOLTAGE] - CHARGE_MARGIN_UV);
}

/* Four fifths of the cut-off, which is by default a quarter above the charger's current. */
static s32 rated_ua(s32 cutoff_ua, s32 described_ua, s32 fallback_ua)
{
	return min_not_zero(cutoff_ua - cutoff_ua / 5, described_ua) ?: fallback_ua;
}

static s32 taper(s32 ua, s32 left_mc, s32 over_mc)
{
	return div_s64((s64)ua * clamp(left_mc, 0, over_mc), over_mc);
}

/* @ua is the present current in the direction asked about; @left_uv is up to the target. */
static s64 by_voltage(const struct derate *derate, const struct pack *pack, s32 mc, s32 rated,
		      s32 ua, s32 left_uv)
{
	s64 swing_uv = max(2 * cellmon_pack_drop_uv(pack, rated, mc), MIN_SWING_UV);

	if (!pack->resistance_percent.count && mc < PACK_ROOM_MC)
		swing_uv += div_s64(swing_uv * (PACK_ROOM_MC - mc), COLD_STEP_MC);
	/* The gauge knows of age and of deep cold. A third more is twice the drop after 10 s. */
	swing_uv = max(swing_uv, div_s64((s64)rated * (derate->drop_uv / 3 * 4), pack->design_uah));

	/* A current the other way makes the cell look further from the target than it is. */
	if (ua < 0)
		left_uv += cellmon_pack_drop_uv(pack, ua, mc);

	return max(ua, 0) + div64_s64((s64)rated * left_uv, swing_uv);
}

static void follow(s32 *limit_ua, s64 ua, s32 ceiling_ua, s32 rated, s32 step_ms)
{
	ua = min(ua, *limit_ua + div_s64((s64)rated * step_ms, RISE_MS));
	*limit_ua = clamp_t(s64, ua, 0, ceiling_ua);
}

void cellmon_derate_update(struct derate *derate, const struct pack *pack,
			   const struct protect_limits *limits, const struct pack_sample *sample)
{
	s32 step_ms = derate->last_ms ? min_t(s64, sample->ms - derate->last_ms, RISE_MS) : RISE_MS;
	s32 last_ua = derate->last_ms ? derate->last_ua : sample->current_ua;
	s32 coldest = sample->coldest_mc, hottest = sample->hottest_mc;
	const s32 *cutoff = limits->cutoff;
	s32 hot = cutoff[PROTECT_HOT], cold = cutoff[PROTECT_COLD];
	s32 rated, ceiling;
	s64 ua;

	/* Of two currents the lesser: under pulses, the cells may have been read at the other. */
	rated = rated_ua(cutoff[PROTECT_DISCHARGE_CURRENT], 0, pack->design_uah);
	ceiling = min(taper(rated, hot - hottest, TAPER_MC),
		      taper(rated, coldest - cold, TAPER_MC));
	ua = by_voltage(derate, pack, coldest, rated, -max(sample->current_ua, last_ua),
			sample->lowest_uv - cutoff[PROTECT_UNDERVOLTAGE] - DISCHARGE_MARGIN_UV);
	follow(&derate->ua[PROTECT_DISCHARGE], ua, pack->has_temp ? ceiling : rated, rated,
	       step_ms);

	hot = min(hot, cutoff[PROTECT_CHARGE_HOT]);
	cold = max(cold, cutoff[PROTECT_CHARGE_COLD]);
	rated = rated_ua(cutoff[PROTECT_CHARGE_CURRENT], derate->charger_ua, pack->design_uah / 2);
	ceiling = min(taper(rated, hot - hottest, TAPER_MC),
		      taper(rated, coldest - cold, CHARGE_COLD_TAPER_MC));
	ua = by_voltage(derate, pack, coldest, rated, min(sample->current_ua, last_ua),
			charge_target_uv(pack, limits) - sample->highest_uv);
	if (sample->lowest_uv < derate->depleted_uv)
		ua = min_t(s64, ua, derate->depleted_ua);
	follow(&derate->ua[PROTECT_CHARGE], ua, pack->has_temp ? ceiling : rated, rated, step_ms);

	derate->imbalance_uv = (s64)sample->highest_uv * pack->cells - sample->total_uv;
	derate->last_ms = sample->ms;
	derate->last_ua = sample->current_ua;
}

/* The stack's voltage when its highest cell is at the target. */
s64 cellmon_derate_charge_uv(const struct derate *derate, const struct pack *pack,
			     const struct protect_limits *limits)
{
	return max_t(s64, (s64)charge_target_uv(pack, limits) * pack->cells - derate->imbalance_uv,
		     0);
}
