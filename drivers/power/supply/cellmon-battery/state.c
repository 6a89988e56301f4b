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

#define STATE_VERSION 2

/* The last field has only one right value, so a line that is cut short never passes. */
#define STATE_HEAD	"version=%u lowest_uah=%d highest_uah=%d lowest_ppm=%d highest_ppm=%d " \
			"measured=%u discharged_uah=%llu "
#define STATE_SINCE_2	"error_ppm=%d current_ua=%d saved_at=%lld resistance_percent=%d "
#define STATE_TAIL	"cells=%u design_uah=%d"

#define PPM_UNKNOWN	(-1)
#define PPM_FULL	(SOC_FULL / SOC_PPM)
/* Leaves the count of nanocoulombs as much room again. */
#define STATE_MAX_DISCHARGED_UAH (S64_MAX / GAUGE_NC_PER_UAH)
#define STATE_MAX_SECONDS	(S64_MAX / SECOND_MS)

/* Version 1 does not say how good its states of charge are. */
#define VERSION_1_ERROR_PPM	10000
/* With no clock to go by, a state is as old as one that is saved now and then may be. */
#define UNKNOWN_AGE_MS		HOUR_MS

struct saved_state {
	unsigned int version;
	int uah[GAUGE_ENDS];
	int ppm[GAUGE_ENDS];
	unsigned int measured;
	u64 discharged_uah;
	int error_ppm;
	int current_ua;
	s64 saved_at;
	int resistance_percent;
	unsigned int cells;
	int design_uah;
};

/* Returns the length. */
static int state_print(const struct saved_state *s, char text[GAUGE_STATE_SIZE])
{
	int n = scnprintf(text, GAUGE_STATE_SIZE, STATE_HEAD, s->version, s->uah[0], s->uah[1],
			  s->ppm[0], s->ppm[1], s->measured, s->discharged_uah);

	if (s->version >= 2)
		n += scnprintf(text + n, GAUGE_STATE_SIZE - n, STATE_SINCE_2, s->error_ppm,
			       s->current_ua, s->saved_at, s->resistance_percent);
	return n + scnprintf(text + n, GAUGE_STATE_SIZE - n, STATE_TAIL, s->cells, s->design_uah);
}

/* What sscanf() makes of a bad line does not matter: it will not print the same again. */
static bool state_parse(struct saved_state *s, const char *text)
{
	const char *since_2 = strstr(text, "error_ppm="), *tail = strstr(text, "cells=");
	char again[GAUGE_STATE_SIZE];
	int length;

	if (sscanf(text, STATE_HEAD, &s->version, &s->uah[0], &s->uah[1], &s->ppm[0], &s->ppm[1],
		   &s->measured, &s->discharged_uah) != 7)
		return false;
	if (since_2 && sscanf(since_2, STATE_SINCE_2, &s->error_ppm, &s->current_ua, &s->saved_at,
			      &s->resistance_percent) != 4)
		return false;
	if (!tail || sscanf(tail, STATE_TAIL, &s->cells, &s->design_uah) != 2)
		return false;

	length = state_print(s, again);
	return !strncmp(text, again, length) && !*skip_spaces(text + length);
}

void cellmon_gauge_save(const struct gauge *gauge, const struct pack *pack, s64 now,
			char text[GAUGE_STATE_SIZE])
{
	struct saved_state s = {
		.version = STATE_VERSION,
		.discharged_uah = min_t(u64, div_u64(gauge->discharged_nc, GAUGE_NC_PER_UAH),
					STATE_MAX_DISCHARGED_UAH),
		.current_ua = within(muldiv(gauge->circuit.slow, pack->design_uah, ONE), S32_MAX),
		.saved_at = clamp_t(s64, now, 0, STATE_MAX_SECONDS),
		.resistance_percent = div_s64(cellmon_circuit_scale(&gauge->circuit), PER_100(1)),
		.cells = pack->cells,
		.design_uah = pack->design_uah,
	};

	for (int end = 0; end < GAUGE_ENDS; end++) {
		int i = charge_cell_at(&gauge->charge, end);
		struct gauge_count count = gauge->restored[i];

		if (gauge->started) {
			count = cellmon_charge_best_count(&gauge->charge, i);
			count.soc = clamp(cellmon_gauge_cell_soc(gauge, pack, i), 0LL, ONE);
		}
		s.uah[end] = gauge->charge.cells[i].capacity_uah;
		s.measured |= gauge->charge.cells[i].measured << end;
		s.ppm[end] = count.sigma < GAUGE_NO_COUNT ? div_s64(count.soc, SOC_PPM) :
							    PPM_UNKNOWN;
		s.error_ppm = max_t(int, s.error_ppm, div_s64(count.sigma, SOC_PPM));
	}
	state_print(&s, text);
}

static const char *state_problem(const struct saved_state *s, const struct pack *pack)
{
	if (s->cells != pack->cells || s->design_uah != pack->design_uah)
		return "cells or design_uah are not this battery's";
	if (s->measured >= BIT(GAUGE_ENDS))
		return "measured is out of range";
	if (s->discharged_uah > STATE_MAX_DISCHARGED_UAH)
		return "discharged_uah is out of range";
	if (s->error_ppm < 0 || s->error_ppm > PPM_FULL)
		return "error_ppm is out of range";
	if (s->saved_at < 0 || s->saved_at > STATE_MAX_SECONDS)
		return "saved_at is out of range";
	if (PER_100(s->resistance_percent) < CIRCUIT_MIN_SCALE ||
	    PER_100(s->resistance_percent) > CIRCUIT_MAX_SCALE)
		return "resistance_percent is out of range";

	for (int end = 0; end < GAUGE_ENDS; end++) {
		if (s->uah[end] < least_capacity_uah(pack) || s->uah[end] > most_capacity_uah(pack))
			return "a capacity is too far from the design";
		if (s->ppm[end] < PPM_UNKNOWN || s->ppm[end] > PPM_FULL)
			return "a state of charge is out of range";
	}
	return NULL;
}

static struct gauge_count saved_count(const struct saved_state *s, const struct pack *pack,
				      enum gauge_end end, s64 now, s32 now_ua)
{
	struct gauge_count count = { (s64)s->ppm[end] * SOC_PPM, (s64)s->error_ppm * SOC_PPM };
	s64 rate = gauge_rate(pack, s->current_ua);

	if (s->ppm[end] == PPM_UNKNOWN)
		return (struct gauge_count) { 0, GAUGE_NO_COUNT };
	now = min(now, STATE_MAX_SECONDS);
	if (s->saved_at && s->saved_at <= now)
		return cellmon_gauge_age_count(count, rate, gauge_rate(pack, now_ua),
					       (now - s->saved_at) * SECOND_MS);

	count.sigma = cellmon_gauge_age_count(count, 2 * rate, 0, UNKNOWN_AGE_MS).sigma;
	return count;
}

/* Returns NULL, or why @text is refused and @gauge is as it was. */
const char *cellmon_gauge_restore(struct gauge *gauge, const struct pack *pack, s64 now,
				  const char *text)
{
	struct saved_state s = {
		.version = STATE_VERSION,
		.error_ppm = VERSION_1_ERROR_PPM,
		.resistance_percent = 100,
	};
	bool well_formed = state_parse(&s, text);
	unsigned int measured = 0;
	s32 uah[GAUGE_ENDS];
	const char *problem;

	if (s.version < 1 || s.version > STATE_VERSION)
		return "unknown version";
	if (!well_formed)
		return "malformed or cut short";
	problem = state_problem(&s, pack);
	if (problem)
		return problem;

	for (int end = 0; end < GAUGE_ENDS; end++) {
		int i = charge_cell_at(&gauge->charge, end);

		uah[i] = s.uah[end];
		measured |= (s.measured >> end & 1) << i;
		gauge->restored[i] = saved_count(&s, pack, end, now, gauge->last.current_ua);
	}
	cellmon_charge_set_capacities(&gauge->charge, pack, uah, measured);
	if (s.version >= 2)
		cellmon_circuit_init(&gauge->circuit, pack, PER_100(s.resistance_percent));
	if (gauge->started)
		cellmon_charge_recall(&gauge->charge, pack, &gauge->circuit, gauge->restored);
	gauge->discharged_nc = s.discharged_uah * GAUGE_NC_PER_UAH;
	return NULL;
}
