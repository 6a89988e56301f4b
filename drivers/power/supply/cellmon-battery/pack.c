// SPDX-License-Identifier: GPL-2.0-only
/*
 * Look-ups in a battery's tables. The class has its own, but they give whole
 * percents, and one percent is minutes of run time.
 */
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/units.h>

#include "pack.h"

#define ENERGY_SLICES	20
/* More than any cell's whole voltage; keeps sums of voltages within 32 bits. */
#define MAX_DROP_UV	10000000

static s32 interpolate(s32 x0, s32 y0, s32 x1, s32 y1, s32 x)
{
	if (x <= x0)
		return y0;
	if (x >= x1)
		return y1;
	return y0 + div_s64((s64)(y1 - y0) * (x - x0), x1 - x0);
}

static s32 curve_at(const struct pack_curve *curve, s32 x)
{
	const struct pack_point *p = curve->points, *last = p + curve->count - 1;

	while (p < last && p[1].x <= x)
		p++;
	return p == last ? p->y : interpolate(p[0].x, p[0].y, p[1].x, p[1].y, x);
}

s32 cellmon_pack_soc_at(const struct pack *pack, s32 ocv_uv, s32 mc)
{
	const struct pack_ocv_table *t = pack->ocv, *last = t + pack->ocv_count - 1;

	while (t < last && t[1].mc <= mc)
		t++;
	if (t == last)
		return curve_at(&t->curve, ocv_uv);
	return interpolate(t[0].mc, curve_at(&t[0].curve, ocv_uv),
			   t[1].mc, curve_at(&t[1].curve, ocv_uv), mc);
}

/* By the table nearest to room temperature. */
s32 cellmon_pack_ocv_at(const struct pack *pack, s32 soc)
{
	const struct pack_ocv_table *t = pack->ocv, *last = t + pack->ocv_count - 1;
	const struct pack_point *p;

	while (t < last && t[1].mc - PACK_ROOM_MC < PACK_ROOM_MC - t[0].mc)
		t++;
	p = t->curve.points;
	while (p + 2 < t->curve.points + t->curve.count && p[1].y < soc)
		p++;
	return interpolate(p[0].y, p[0].x, p[1].y, p[1].x, soc);
}

/* What a current adds to a cell's open-circuit voltage. */
s32 cellmon_pack_drop_uv(const struct pack *pack, s32 ua, s32 mc)
{
	s64 uv = div_s64((s64)ua * pack->resistance_uohm, MICRO);

	if (pack->resistance_percent.count)
		uv = div_s64(uv * curve_at(&pack->resistance_percent, mc), 100);
	return clamp_t(s64, uv, -MAX_DROP_UV, MAX_DROP_UV);
}

/* The energy in @uah, drawn from @level (SOC_FULL for a full battery) down to empty. */
s64 cellmon_pack_energy_uwh(const struct pack *pack, s32 uah, s32 level)
{
	s32 bottom = cellmon_pack_soc_at(pack, pack->empty_uv, PACK_ROOM_MC);
	s32 top = cellmon_pack_soc_at(pack, pack->full_uv, PACK_ROOM_MC);
	s32 slice = (interpolate(0, bottom, SOC_FULL, top, level) - bottom) / ENERGY_SLICES;
	s32 mean_uv = 0;

	for (int i = 0; i < ENERGY_SLICES; i++)
		mean_uv += cellmon_pack_ocv_at(pack, bottom + i * slice + slice / 2) /
			   ENERGY_SLICES;
	return div_s64((s64)uah * mean_uv, MICRO) * pack->cells;
}
