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
/* The same while only one of them allows for age. */
#define UNLIKE_DOUBT_PERCENT	20
/* A table's straight lines miss the curve by a point where it bends, and then we round. */
#define MIN_MARGIN_PERCENT	2

#define LOW_PERCENT		10
#define CRITICAL_PERCENT	3

/* One guess at the two cells. */
struct guess {
	s32 soc[GAUGE_ENDS];
	s32 uah[GAUGE_ENDS];
};

/* The best guess, or the one with the least (@side -1) or the most (1) in the battery. */
static struct guess guess_at(const struct gauge *gauge, int side)
{
	bool alike = gauge->cells[GAUGE_LOWEST].measured == gauge->cells[GAUGE_HIGHEST].measured;
	int percent = side * (alike ? CAPACITY_DOUBT_PERCENT : UNLIKE_DOUBT_PERCENT);
	struct guess guess;

	for (int end = 0; end < GAUGE_ENDS; end++) {
		struct gauge_range range = cellmon_gauge_cell_range(&gauge->cells[end]);
		s32 uah = gauge->cells[end].capacity_uah;
		s32 doubt_uah = uah / 100 * percent;

		guess.soc[end] = !side ? range.best : side < 0 ? range.min : range.max;
		guess.uah[end] = end == GAUGE_LOWEST ? uah + doubt_uah : uah - doubt_uah;
	}
	return guess;
}

/*
 * What flows in (@sign 1) or out (-1) until a cell is at @ocv_uv. Either can be
 * the first: a small cell is the highest near full and the lowest near empty.
 */
static s32 charge_until(const struct gauge *gauge, const struct pack *pack,
			const struct guess *guess, int sign, s32 ocv_uv)
{
	s32 limit = cellmon_pack_soc_at(pack, ocv_uv, pack_sample_mc(&gauge->last));
	s64 least = S64_MAX;

	for (int end = 0; end < GAUGE_ENDS; end++)
		least = min(least, (s64)sign * (limit - guess->soc[end]) * guess->uah[end]);
	return least > 0 ? div_s64(least, SOC_FULL) : 0;
}

static s32 remaining_uah(const struct gauge *gauge, const struct pack *pack, int side, s32 ocv_uv)
{
	struct guess guess = guess_at(gauge, side);

	return charge_until(gauge, pack, &guess, -1, ocv_uv);
}

static s32 headroom_uah(const struct gauge *gauge, const struct pack *pack, int side, s32 ocv_uv)
{
	struct guess guess = guess_at(gauge, side);

	return charge_until(gauge, pack, &guess, 1, ocv_uv);
}

static struct gauge_level level_at(const struct gauge *gauge, const struct pack *pack, int side)
{
	s32 now = remaining_uah(gauge, pack, side, pack->empty_uv);
	s32 full = now + headroom_uah(gauge, pack, side, pack->full_uv);

	return (struct gauge_level) {
		.now_uah = now,
		.full_uah = full,
		.soc = full ? div_s64((s64)now * SOC_FULL, full) : 0,
	};
}

struct gauge_level cellmon_gauge_level(const struct gauge *gauge, const struct pack *pack)
{
	struct gauge_level level = level_at(gauge, pack, 0);
	s32 least = level_at(gauge, pack, -1).soc;
	s32 most = level_at(gauge, pack, 1).soc;
	s32 shown;

	level.percent = DIV_ROUND_CLOSEST(level.soc, SOC_PERCENT);
	shown = level.percent * SOC_PERCENT;
	level.margin_percent = DIV_ROUND_UP(max3(shown - least, most - shown,
						 MIN_MARGIN_PERCENT * SOC_PERCENT), SOC_PERCENT);
	if (level.percent <= CRITICAL_PERCENT)
		level.capacity_level = POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL;
	else if (level.percent <= LOW_PERCENT)
		level.capacity_level = POWER_SUPPLY_CAPACITY_LEVEL_LOW;
	else if (gauge->full)
		level.capacity_level = POWER_SUPPLY_CAPACITY_LEVEL_FULL;
	else
		level.capacity_level = POWER_SUPPLY_CAPACITY_LEVEL_NORMAL;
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

/* Under load the empty voltage comes early, by the drop across the cell's resistance. */
int cellmon_gauge_seconds_to_empty(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s32 end_uv = pack->empty_uv - cellmon_pack_drop_uv(pack, ua, pack_sample_mc(&gauge->last));

	if (!pack_discharging(pack, ua))
		return -ENODATA;
	return seconds_for(remaining_uah(gauge, pack, 0, end_uv), -ua);
}

/* At @ua until the cell shows the full voltage, then falling to the termination current. */
int cellmon_gauge_seconds_to_full(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s32 knee_uv = pack->full_uv - cellmon_pack_drop_uv(pack, ua, pack_sample_mc(&gauge->last));
	s32 steady_uah = headroom_uah(gauge, pack, 0, knee_uv);
	s32 taper_uah = headroom_uah(gauge, pack, 0, pack->full_uv) - steady_uah;
	s64 end_ua = min(ua, pack->term_ua);
	s32 taper_ua;

	if (!pack_charging(pack, ua) || gauge->full)
		return -ENODATA;

	/* An exponential decay averages to the logarithmic mean, which this is close to. */
	taper_ua = div_s64(4LL * int_sqrt64(ua * end_ua) + ua + end_ua, 6);
	return seconds_for(steady_uah, ua) + seconds_for(taper_uah, taper_ua);
}

s64 cellmon_gauge_cycles(const struct gauge *gauge, const struct pack *pack)
{
	return div64_u64(gauge->discharged_nc, (u64)pack->design_uah * GAUGE_NC_PER_UAH);
}
