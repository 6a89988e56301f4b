// SPDX-License-Identifier: GPL-2.0-only
/*
 * The gauge's learned state as text. Users keep it on disk, so a version that
 * was ever written must stay readable.
 */
#include <linux/bits.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/string.h>

#include "gauge.h"

#define STATE_VERSION 1

/* The last field has only one right value, so a line that is cut short never passes. */
#define STATE_FORMAT							\
	"version=%u lowest_uah=%d highest_uah=%d lowest_ppm=%d highest_ppm=%d "	\
	"measured=%u discharged_uah=%llu cells=%u design_uah=%d"
#define STATE_FIELDS 9

/* Leaves the count of nanocoulombs as much room again. */
#define STATE_MAX_DISCHARGED_UAH (S64_MAX / GAUGE_NC_PER_UAH)

struct saved_state {
	unsigned int version;
	int uah[GAUGE_ENDS];
	int ppm[GAUGE_ENDS];
	unsigned int measured;
	u64 discharged_uah;
	unsigned int cells;
	int design_uah;
};

static void state_print(const struct saved_state *s, char text[GAUGE_STATE_SIZE])
{
	snprintf(text, GAUGE_STATE_SIZE, STATE_FORMAT, s->version,
		 s->uah[GAUGE_LOWEST], s->uah[GAUGE_HIGHEST],
		 s->ppm[GAUGE_LOWEST], s->ppm[GAUGE_HIGHEST],
		 s->measured, s->discharged_uah, s->cells, s->design_uah);
}

static bool state_parse(struct saved_state *s, const char *text)
{
	char again[GAUGE_STATE_SIZE];

	if (sscanf(text, STATE_FORMAT, &s->version,
		   &s->uah[GAUGE_LOWEST], &s->uah[GAUGE_HIGHEST],
		   &s->ppm[GAUGE_LOWEST], &s->ppm[GAUGE_HIGHEST],
		   &s->measured, &s->discharged_uah, &s->cells, &s->design_uah) != STATE_FIELDS)
		return false;

	/* sscanf() lets overflow and trailing text through. */
	state_print(s, again);
	return sysfs_streq(text, again);
}

void cellmon_gauge_save(const struct gauge *gauge, const struct pack *pack,
			char text[GAUGE_STATE_SIZE])
{
	struct saved_state s = {
		.version = STATE_VERSION,
		.discharged_uah = min_t(u64, div_u64(gauge->discharged_nc, GAUGE_NC_PER_UAH),
					STATE_MAX_DISCHARGED_UAH),
		.cells = pack->cells,
		.design_uah = pack->design_uah,
	};

	for (int end = 0; end < GAUGE_ENDS; end++) {
		const struct gauge_cell *cell = &gauge->cells[end];

		s.uah[end] = cell->capacity_uah;
		s.ppm[end] = cell->fix.best == GAUGE_SOC_UNKNOWN ?
			     -1 : cellmon_gauge_cell_range(cell).best / SOC_PPM;
		s.measured |= cell->measured << end;
	}
	state_print(&s, text);
}

/* Returns NULL, or why @text is refused and @gauge is as it was. */
const char *cellmon_gauge_restore(struct gauge *gauge, const struct pack *pack, const char *text)
{
	struct saved_state s = { .version = STATE_VERSION };
	bool well_formed = state_parse(&s, text);
	int end;

	if (s.version != STATE_VERSION)
		return "unknown version";
	if (!well_formed)
		return "malformed or cut short";
	if (s.cells != pack->cells || s.design_uah != pack->design_uah)
		return "cells or design_uah are not this battery's";
	if (s.measured >= BIT(GAUGE_ENDS))
		return "measured is out of range";
	if (s.discharged_uah > STATE_MAX_DISCHARGED_UAH)
		return "discharged_uah is out of range";
	for (end = 0; end < GAUGE_ENDS; end++) {
		if (!cellmon_gauge_capacity_plausible(pack, s.uah[end]))
			return "a capacity is too far from the design";
		if (s.ppm[end] < -1 || s.ppm[end] > SOC_FULL / SOC_PPM)
			return "a state of charge is out of range";
	}

	for (end = 0; end < GAUGE_ENDS; end++)
		cellmon_gauge_restore_cell(gauge, end, s.uah[end], s.measured & BIT(end),
					   s.ppm[end] < 0 ? GAUGE_SOC_UNKNOWN :
							    s.ppm[end] * SOC_PPM);
	gauge->discharged_nc = s.discharged_uah * GAUGE_NC_PER_UAH;
	return NULL;
}
