// SPDX-License-Identifier: GPL-2.0-only
/* What follows from the gauge's two cells for the battery as a whole. */
#include <linux/errno.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/power_supply.h>

#include "cellmon-battery-gauge.h"

static s32 cell_soc(const struct gauge *gauge, enum gauge_end end)
{
	return gauge_cell_range(&gauge->cells[end]).best;
}

static s32 cell_uah(const struct gauge *gauge, enum gauge_end end, s32 soc)
{
	return div_s64((s64)max(soc, 0) * gauge->cells[end].capacity_uah, SOC_FULL);
}

/* What the lowest cell gives from @soc until it is down to @ocv_uv. */
static s32 remaining_uah(const struct gauge *gauge, const struct pack *pack, s32 soc, s32 ocv_uv)
{
	return cell_uah(gauge, GAUGE_LOWEST,
			soc - pack_soc_at(pack, ocv_uv, pack_sample_mc(&gauge->last)));
}

/* What the highest cell takes from @soc until it is up to @ocv_uv. */
static s32 headroom_uah(const struct gauge *gauge, const struct pack *pack, s32 soc, s32 ocv_uv)
{
	return cell_uah(gauge, GAUGE_HIGHEST,
			pack_soc_at(pack, ocv_uv, pack_sample_mc(&gauge->last)) - soc);
}

static struct gauge_level level_at(const struct gauge *gauge, const struct pack *pack,
				   s32 lowest_soc, s32 highest_soc)
{
	s32 now = remaining_uah(gauge, pack, lowest_soc, pack->empty_uv);
	s64 full = (s64)now + headroom_uah(gauge, pack, highest_soc, pack->full_uv);

	/* A series stack holds no more than its largest cell, however the two were counted. */
	full = min_t(s64, full, max(gauge->cells[GAUGE_LOWEST].capacity_uah,
				    gauge->cells[GAUGE_HIGHEST].capacity_uah));
	return (struct gauge_level) {
		.now_uah = now,
		.full_uah = full,
		.soc = full ? div_s64((s64)now * SOC_FULL, full) : 0,
	};
}

struct gauge_level gauge_level(const struct gauge *gauge, const struct pack *pack)
{
	struct gauge_range lowest = gauge_cell_range(&gauge->cells[GAUGE_LOWEST]);
	struct gauge_range highest = gauge_cell_range(&gauge->cells[GAUGE_HIGHEST]);
	struct gauge_level level = level_at(gauge, pack, lowest.best, highest.best);
	s32 least = level_at(gauge, pack, lowest.min, highest.min).soc;
	s32 most = level_at(gauge, pack, lowest.max, highest.max).soc;
	s32 shown;

	level.percent = DIV_ROUND_CLOSEST(level.soc, SOC_PERCENT);
	shown = level.percent * SOC_PERCENT;
	level.margin_percent = DIV_ROUND_UP(max3(shown - least, most - shown, 1), SOC_PERCENT);
	return level;
}

int gauge_status(const struct gauge *gauge, const struct pack *pack)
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
int gauge_seconds_to_empty(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s32 end_uv = pack->empty_uv - pack_drop_uv(pack, ua, pack_sample_mc(&gauge->last));

	if (!pack_discharging(pack, ua))
		return -ENODATA;
	return seconds_for(remaining_uah(gauge, pack, cell_soc(gauge, GAUGE_LOWEST), end_uv), -ua);
}

/* At @ua until the cell shows the full voltage, then falling to the termination current. */
int gauge_seconds_to_full(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s32 knee_uv = pack->full_uv - pack_drop_uv(pack, ua, pack_sample_mc(&gauge->last));
	s32 soc = cell_soc(gauge, GAUGE_HIGHEST);
	s32 steady_uah = headroom_uah(gauge, pack, soc, knee_uv);
	s32 taper_uah = headroom_uah(gauge, pack, soc, pack->full_uv) - steady_uah;
	s64 end_ua = min(ua, pack->term_ua);
	s32 taper_ua;

	if (!pack_charging(pack, ua) || gauge->full)
		return -ENODATA;

	/* An exponential decay averages to the logarithmic mean, which this is close to. */
	taper_ua = div_s64(4LL * int_sqrt64(ua * end_ua) + ua + end_ua, 6);
	return seconds_for(steady_uah, ua) + seconds_for(taper_uah, taper_ua);
}

s64 gauge_cycles(const struct gauge *gauge, const struct pack *pack)
{
	return div64_u64(gauge->discharged_nc, (u64)pack->design_uah * GAUGE_NC_PER_UAH);
}
