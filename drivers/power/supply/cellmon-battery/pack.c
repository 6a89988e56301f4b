// SPDX-License-Identifier: GPL-2.0-only
/*
 * Look-ups in a battery's tables. The class has its own, but they give whole
 * percents, and one percent is minutes of run time.
 */
#include <linux/kernel.h>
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

/* y over x, or else x over y, which must then rise too. */
static s32 look_up(const struct pack_curve *curve, s32 value, bool inverse)
{
	const struct pack_point *low = curve->points, *high = low + curve->count - 1;

	while (high - low > 1) {
		const struct pack_point *middle = low + (high - low) / 2;

		if ((inverse ? middle->y : middle->x) > value)
			high = middle;
		else
			low = middle;
	}
	return inverse ? interpolate(low->y, low->x, high->y, high->x, value) :
			 interpolate(low->x, low->y, high->x, high->y, value);
}

static s32 curve_at(const struct pack_curve *curve, s32 x)
{
	return look_up(curve, x, false);
}

static s32 look_up_ocv(const struct pack *pack, s32 value, s32 mc, bool inverse)
{
	const struct pack_ocv_table *t = pack->ocv, *last = t + pack->ocv_count - 1;

	while (t < last && t[1].mc <= mc)
		t++;
	if (t == last)
		return look_up(&t->curve, value, inverse);
	return interpolate(t[0].mc, look_up(&t[0].curve, value, inverse),
			   t[1].mc, look_up(&t[1].curve, value, inverse), mc);
}

s32 cellmon_pack_soc_at(const struct pack *pack, s32 ocv_uv, s32 mc)
{
	return look_up_ocv(pack, ocv_uv, mc, false);
}

s32 cellmon_pack_voltage_at(const struct pack *pack, s32 soc, s32 mc)
{
	return look_up_ocv(pack, soc, mc, true);
}

s32 cellmon_pack_ocv_at(const struct pack *pack, s32 soc)
{
	return cellmon_pack_voltage_at(pack, soc, PACK_ROOM_MC);
}

/*
 * Resistance falls exponentially from one point to the next, which is about
 * midway between a straight line in ohms and one in siemens.
 */
static s32 resistance_ppm(const struct pack_curve *percent, s32 mc)
{
	const struct pack_point *p = percent->points, *last = p + percent->count - 1;
	s32 ohms, siemens;

	while (p < last && p[1].x <= mc)
		p++;
	if (p == last)
		return p->y * 10000;

	ohms = interpolate(p[0].x, p[0].y * 10000, p[1].x, p[1].y * 10000, mc);
	siemens = interpolate(p[0].x, NANO / p[0].y, p[1].x, NANO / p[1].y, mc);
	return (ohms + div_s64(10000LL * NANO, siemens)) >> 1;
}

/* The resistance at @mc over the described one. The usual curve goes on where the table ends. */
s32 cellmon_pack_resistance_ppm(const struct pack *pack, s32 mc)
{
	/* Arrhenius' law for 25 kJ/mol, until the metal's share takes over. */
	static const struct pack_point usual_points[] = {
		{ -40000, 1650 }, { -20000, 600 }, { 0, 250 }, { PACK_ROOM_MC, 100 }, { 60000, 60 },
	};
	static const struct pack_curve usual = { usual_points, ARRAY_SIZE(usual_points) };
	const struct pack_curve *table = &pack->resistance_percent;
	s32 known_mc;

	if (!table->count)
		return resistance_ppm(&usual, mc);

	known_mc = clamp(mc, table->points[0].x, table->points[table->count - 1].x);
	return min_t(s64, div_s64((s64)resistance_ppm(table, known_mc) * resistance_ppm(&usual, mc),
				  resistance_ppm(&usual, known_mc)), S32_MAX);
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
