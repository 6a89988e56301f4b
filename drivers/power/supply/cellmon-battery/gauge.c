// SPDX-License-Identifier: GPL-2.0-only
/*
 * The gauge of Atmel's AVR474, chapter 12, for a stack of unequal cells.
 *
 * It follows two cells, the lowest and the highest, each as a range of states
 * of charge. Counting moves a range and widens it. A voltage narrows it, or
 * replaces it if the voltage can be trusted: after a rest on a steep part of the
 * curve, at full, and at empty. Two trusted points far apart give the capacity.
 */
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>
#include <linux/units.h>

#include "gauge.h"

#define REST_MS			(30 * 60 * MSEC_PER_SEC)
#define RESTS_PER_HOUR		2
/* Without a current sensor, rest is a voltage that stays within this, per cell. */
#define QUIET_UV		4000
/* The curve is flat where the voltage leaves more doubt than this. */
#define TRUSTED_MARGIN		(5 * SOC_PERCENT)

/* What earlier loads may have left on a cell, and what 1 C adds to that at least. */
#define UNRESTED_UV		50000
#define POLARISATION_UV_PER_C	100000

#define FULL_WINDOW_UV		20000
#define END_MARGIN		(3 * SOC_PERCENT)
#define FULL_UNTIL		(5 * SOC_PERCENT)

/* The current is interpolated across lost readings, and between samples, up to this long. */
#define BRIDGED_GAP_MS		(10 * MSEC_PER_SEC)
#define LONGEST_STEP_MS		(10 * 60 * MSEC_PER_SEC)

/* Errors of the count: sensor gain and capacity together, and a balancer's current. */
#define ASSUMED_ERROR_PERCENT	20
#define MEASURED_ERROR_PERCENT	5
#define BALANCER_UA		200000

#define LEARN_MIN_SPAN		(40 * SOC_PERCENT)
#define LEARN_SAME_POINT	(2 * SOC_PERCENT)
#define LEARN_STALE_DOUBT	(5 * SOC_PERCENT)
#define LEARN_MAX_DOUBT_PERCENT	10

/* A sample one second after the last weighs 4/128, as in equation 10-1. */
#define AVERAGE_WEIGHT_MS	31000
#define AVERAGE_WINDOW_MS	60000

static s32 clamp_soc(s64 soc)
{
	return clamp_t(s64, soc, 0, SOC_FULL);
}

static s32 range_margin(struct gauge_range range)
{
	return max(range.best - range.min, range.max - range.best);
}

static bool range_holds(struct gauge_range range, s32 soc)
{
	return soc >= range.min && soc <= range.max;
}

/* The share of a cell that @ua moves in @ms. */
static s64 soc_moved(const struct gauge_cell *cell, s64 ua, s64 ms)
{
	s64 nc_per_cell = (s64)cell->capacity_uah * GAUGE_NC_PER_UAH;
	u64 nc = abs(ua) * ms;
	s64 soc = nc < nc_per_cell ? mul_u64_u64_div_u64(nc, SOC_FULL, nc_per_cell) : SOC_FULL;

	return ua < 0 ? -soc : soc;
}

static void count_add(struct gauge_count *count, s64 moved, s32 drift, s32 jitter)
{
	s64 ppm = jitter / SOC_PPM;

	count->moved = clamp_t(s64, count->moved + moved, -2LL * SOC_FULL, 2LL * SOC_FULL);
	count->drift = clamp_soc((s64)count->drift + drift);
	count->jitter_ppm2 = min_t(s64, count->jitter_ppm2 + ppm * ppm, PICO);
}

static s64 count_doubt(const struct gauge_count *count)
{
	return count->drift + (s64)int_sqrt64(count->jitter_ppm2) * SOC_PPM;
}

static s64 cell_unclamped(const struct gauge_cell *cell)
{
	return cell->fix.best + cell->since_fix.moved;
}

struct gauge_range cellmon_gauge_cell_range(const struct gauge_cell *cell)
{
	int percent = cell->measured ? MEASURED_ERROR_PERCENT : ASSUMED_ERROR_PERCENT;
	s64 moved = cell->since_fix.moved;
	s64 doubt = count_doubt(&cell->since_fix) + div_s64(abs(moved) * percent, 100);

	return (struct gauge_range) {
		.min = clamp_soc(cell->fix.min + moved - doubt),
		.best = clamp_soc(cell_unclamped(cell)),
		.max = clamp_soc(cell->fix.max + moved + doubt),
	};
}

static void cell_set(struct gauge_cell *cell, struct gauge_range range)
{
	cell->fix = range;
	cell->since_fix = (struct gauge_count) { };
}

/* Move the best guess, as far as the range allows. */
static void cell_nudge(struct gauge_cell *cell, s64 by)
{
	struct gauge_range range = cellmon_gauge_cell_range(cell);

	range.best = clamp_t(s64, cell_unclamped(cell) + by, range.min, range.max);
	cell_set(cell, range);
}

/* Keep the count unless @reading rules it out. */
static void cell_narrow(struct gauge_cell *cell, struct gauge_range reading)
{
	struct gauge_range range = cellmon_gauge_cell_range(cell);

	if (range.min <= reading.max && range.max >= reading.min) {
		reading.min = max(reading.min, range.min);
		reading.max = min(reading.max, range.max);
	}
	reading.best = clamp(range.best, reading.min, reading.max);
	cell_set(cell, reading);
}

bool cellmon_gauge_capacity_plausible(const struct pack *pack, s64 uah)
{
	return uah >= div_s64((s64)pack->design_uah * GAUGE_MIN_CAPACITY_PERCENT, 100) &&
	       uah <= div_s64((s64)pack->design_uah * GAUGE_MAX_CAPACITY_PERCENT, 100);
}

static void cell_measure(struct gauge_cell *cell, const struct pack *pack, s32 span)
{
	s64 moved = cell->since_base.moved;
	s64 uah = div_s64(moved * cell->capacity_uah, span);

	if (count_doubt(&cell->since_base) * 100 > abs(moved) * LEARN_MAX_DOUBT_PERCENT ||
	    !cellmon_gauge_capacity_plausible(pack, uah))
		return;

	/* The count so far is in units of the old capacity. */
	cell_nudge(cell, 0);
	cell->capacity_uah = cell->measured ? (cell->capacity_uah + uah) >> 1 : uah;
	cell->measured = true;
}

/* The state of charge is now as well known as it gets. */
static void cell_learn(struct gauge_cell *cell, const struct pack *pack)
{
	s32 soc = clamp_soc(cell_unclamped(cell));
	s32 span = soc - cell->base;
	/* From the middle, a span long enough ends where a battery seldom rests. */
	bool better_base = abs(soc - SOC_FULL / 2) > abs(cell->base - SOC_FULL / 2);

	if (cell->base != GAUGE_SOC_UNKNOWN) {
		if (abs(span) >= LEARN_MIN_SPAN)
			cell_measure(cell, pack, span);
		else if (abs(span) > LEARN_SAME_POINT && !better_base &&
			 count_doubt(&cell->since_base) < LEARN_STALE_DOUBT)
			return; /* The span may yet grow long enough. */
	}
	cell->base = soc;
	cell->since_base = (struct gauge_count) { };
}

s32 cellmon_gauge_average_ua(const struct gauge *gauge)
{
	return div_s64(gauge->average_na + (gauge->average_na < 0 ? -500 : 500), 1000);
}

/* The larger of the current now and of late, which is what polarises a cell. */
static s32 recent_load_ua(const struct gauge *gauge)
{
	s32 average_ua = cellmon_gauge_average_ua(gauge);

	return max(abs(gauge->last.current_ua), abs(average_ua));
}

static bool rested(const struct gauge *gauge)
{
	return gauge->last.ms - gauge->quiet_since_ms >= REST_MS;
}

static s32 load_doubt_uv(const struct gauge *gauge, const struct pack *pack, s32 ua)
{
	s64 uv = max_t(s64, div_s64((s64)ua * POLARISATION_UV_PER_C, pack->design_uah),
		       cellmon_pack_drop_uv(pack, ua, pack_sample_mc(&gauge->last)));

	return min_t(s64, uv, pack->full_uv);
}

/*
 * The largest current that a steady voltage can hide. A load may be holding the
 * voltage away from a plateau, so the flattest place within its reach decides.
 */
static s32 hidden_load_ua(const struct gauge *gauge, const struct pack *pack)
{
	s32 reach_uv = load_doubt_uv(gauge, pack, pack->peak_ua);
	s32 uv = max(gauge->last.lowest_uv - reach_uv, pack->empty_uv);
	s32 end_uv = min(gauge->last.highest_uv + reach_uv, pack->full_uv);
	s32 mc = pack_sample_mc(&gauge->last);
	s32 soc = cellmon_pack_soc_at(pack, uv, mc), widest = 0;

	while (uv < end_uv) {
		s32 before = soc;

		/* The width of the window, and as much again that relaxation may mask. */
		uv += 4 * QUIET_UV;
		soc = cellmon_pack_soc_at(pack, uv, mc);
		widest = max(widest, soc - before);
	}
	if (widest > 2 * TRUSTED_MARGIN)
		return pack->peak_ua;
	return clamp_t(s64, div_s64((s64)widest * pack->design_uah, SOC_FULL) * RESTS_PER_HOUR,
		       pack->term_ua, pack->peak_ua);
}

static s32 voltage_doubt_uv(const struct gauge *gauge, const struct pack *pack)
{
	s32 ua;

	if (pack->has_current)
		ua = recent_load_ua(gauge);
	else
		ua = rested(gauge) ? hidden_load_ua(gauge, pack) : pack->peak_ua;

	return pack->ocv_tolerance_uv + load_doubt_uv(gauge, pack, ua) +
	       (rested(gauge) ? 0 : UNRESTED_UV);
}

static s32 cell_ocv_uv(const struct gauge *gauge, const struct pack *pack, enum gauge_end end)
{
	const struct pack_sample *sample = &gauge->last;

	return (end == GAUGE_LOWEST ? sample->lowest_uv : sample->highest_uv) -
	       cellmon_pack_drop_uv(pack, sample->current_ua, pack_sample_mc(sample));
}

/* What the latest voltage alone says of a cell. */
static struct gauge_range read_cell(const struct gauge *gauge, const struct pack *pack,
				    enum gauge_end end)
{
	s32 uv = cell_ocv_uv(gauge, pack, end);
	s32 doubt = voltage_doubt_uv(gauge, pack);
	s32 mc = pack_sample_mc(&gauge->last);

	return (struct gauge_range) {
		.min = cellmon_pack_soc_at(pack, uv - doubt, mc),
		.best = cellmon_pack_soc_at(pack, uv, mc),
		.max = cellmon_pack_soc_at(pack, uv + doubt, mc),
	};
}

/* Set one cell. The same current ran through the other, so its count is off alike. */
static void correct_from(struct gauge *gauge, const struct pack *pack, enum gauge_end end,
			 struct gauge_range known)
{
	struct gauge_cell *cell = &gauge->cells[end], *other = &gauge->cells[!end];
	s64 guess = cell_unclamped(other);

	if (!gauge->last.balancing)
		guess += known.best - cell_unclamped(cell);
	cell_narrow(other, read_cell(gauge, pack, !end));
	cell_nudge(other, guess - cell_unclamped(other));
	cell_set(cell, known);
}

static void correct_at_rest(struct gauge *gauge, const struct pack *pack)
{
	struct gauge_range readings[GAUGE_ENDS];
	bool trusted[GAUGE_ENDS];
	int end;

	for (end = 0; end < GAUGE_ENDS; end++) {
		readings[end] = read_cell(gauge, pack, end);
		trusted[end] = range_margin(readings[end]) <= TRUSTED_MARGIN;
	}
	for (end = 0; end < GAUGE_ENDS; end++) {
		if (!trusted[end]) {
			cell_narrow(&gauge->cells[end], readings[end]);
			continue;
		}
		if (trusted[!end])
			cell_set(&gauge->cells[end], readings[end]);
		else
			correct_from(gauge, pack, end, readings[end]);
		cell_learn(&gauge->cells[end], pack);
	}
}

/*
 * At full and at empty the other cell is only guessed at. Yet a capacity learned
 * from that guess still makes the charge between the two ends come out right.
 */
static void learn_at_end(struct gauge *gauge, const struct pack *pack)
{
	for (int end = 0; end < GAUGE_ENDS; end++)
		cell_learn(&gauge->cells[end], pack);
}

static s32 top_soc(const struct gauge *gauge, const struct pack *pack)
{
	return cellmon_pack_soc_at(pack, pack->full_uv, pack_sample_mc(&gauge->last));
}

/* A quarter above the termination current, to get there before the charger stops. */
static bool charge_has_tapered(const struct gauge *gauge, const struct pack *pack)
{
	return recent_load_ua(gauge) - pack->term_ua / 4 <= pack->term_ua;
}

static bool looks_full(const struct gauge *gauge, const struct pack *pack)
{
	if (gauge->last.highest_uv < pack->full_uv - FULL_WINDOW_UV)
		return false;
	if (!pack->has_current)
		return rested(gauge);
	return !pack_discharging(pack, gauge->last.current_ua) && charge_has_tapered(gauge, pack);
}

static void track_full(struct gauge *gauge, const struct pack *pack)
{
	s32 ua = gauge->last.current_ua;

	if (looks_full(gauge, pack))
		gauge->full = true;
	else if (gauge->full)
		gauge->full = !pack_discharging(pack, ua) && ua / 2 <= pack->term_ua &&
			      cell_unclamped(&gauge->cells[GAUGE_HIGHEST]) >=
			      top_soc(gauge, pack) - FULL_UNTIL;
}

static void correct_at_full(struct gauge *gauge, const struct pack *pack)
{
	s32 top = top_soc(gauge, pack);

	correct_from(gauge, pack, GAUGE_HIGHEST, (struct gauge_range) {
		clamp_soc(top - END_MARGIN), top, top
	});
}

/* A heavy load reaches the empty voltage with charge left, so that alone proves nothing. */
static bool looks_empty(const struct gauge *gauge, const struct pack *pack)
{
	if (pack_charging(pack, gauge->last.current_ua) || gauge->last.lowest_uv > pack->empty_uv)
		return false;
	return recent_load_ua(gauge) <= pack->design_uah / 5 ||
	       cell_ocv_uv(gauge, pack, GAUGE_LOWEST) <= pack->empty_uv;
}

static void correct_at_empty(struct gauge *gauge, const struct pack *pack)
{
	struct gauge_range reading = read_cell(gauge, pack, GAUGE_LOWEST);

	correct_from(gauge, pack, GAUGE_LOWEST, reading);
	if (range_margin(reading) <= TRUSTED_MARGIN)
		learn_at_end(gauge, pack);
}

/* A count that runs off an end stops there for both cells, which keeps their distance. */
static void stop_at_ends(struct gauge *gauge)
{
	s64 over = cell_unclamped(&gauge->cells[GAUGE_HIGHEST]) - SOC_FULL;
	s64 under = -cell_unclamped(&gauge->cells[GAUGE_LOWEST]);

	if (over <= 0 && under <= 0)
		return;
	for (int end = 0; end < GAUGE_ENDS; end++)
		cell_nudge(&gauge->cells[end], over > 0 ? -over : under);
}

static void count(struct gauge *gauge, const struct pack *pack, s32 before_ua, s64 ms)
{
	s64 now_ua = gauge->last.current_ua;
	s64 mean_ua = div_s64(before_ua + now_ua, 2);
	/* The rest current is meant to be four times the sensor's offset. */
	s32 unseen_ua = pack->rest_ua / 4 + (gauge->last.balancing ? BALANCER_UA : 0);

	for (int end = 0; end < GAUGE_ENDS; end++) {
		struct gauge_cell *cell = &gauge->cells[end];
		s64 moved = soc_moved(cell, mean_ua, ms);
		s32 drift = soc_moved(cell, unseen_ua, ms);
		s32 jitter = soc_moved(cell, abs(now_ua - mean_ua), ms);

		count_add(&cell->since_fix, moved, drift, jitter);
		count_add(&cell->since_base, moved, drift, jitter);
	}
	if (pack_discharging(pack, mean_ua))
		gauge->discharged_nc += -mean_ua * ms;

	if (ms >= AVERAGE_WINDOW_MS)
		gauge->average_na = now_ua * 1000;
	else
		gauge->average_na += div_s64((now_ua * 1000 - gauge->average_na) * ms,
					     ms + AVERAGE_WEIGHT_MS);
}

static void begin_rest(struct gauge *gauge)
{
	gauge->quiet_since_ms = gauge->last.ms;
	gauge->quiet_uv = gauge->last.total_uv;
}

static bool quiet(const struct gauge *gauge, const struct pack *pack, s32 before_ua)
{
	if (pack->has_current)
		return max(abs(before_ua), abs(gauge->last.current_ua)) <= pack->rest_ua;
	return abs((s64)gauge->last.total_uv - gauge->quiet_uv) <= (s64)pack->cells * QUIET_UV;
}

/* Pick up after @ms in which anything may have happened. */
static void resume(struct gauge *gauge, const struct pack *pack, s64 ms)
{
	gauge->average_na = (s64)gauge->last.current_ua * 1000;
	gauge->topping = false;
	begin_rest(gauge);

	for (int end = 0; end < GAUGE_ENDS; end++) {
		struct gauge_cell *cell = &gauge->cells[end];
		struct gauge_range reading = read_cell(gauge, pack, end);
		s32 unseen = soc_moved(cell, pack->peak_ua, min_t(s64, ms, S32_MAX));

		cell->base = GAUGE_SOC_UNKNOWN;
		if (cell->fix.best == GAUGE_SOC_UNKNOWN ||
		    !range_holds(reading, cellmon_gauge_cell_range(cell).best)) {
			cell_set(cell, reading);
		} else {
			count_add(&cell->since_fix, 0, unseen, 0);
			cell_narrow(cell, reading);
		}
	}
}

static void correct(struct gauge *gauge, const struct pack *pack)
{
	bool was_topping = gauge->topping;

	gauge->topping = gauge->last.current_ua > pack->rest_ua / 2 && !rested(gauge) &&
			 looks_full(gauge, pack);

	/* The end of the last stretch is nearer to full than its start. */
	if (was_topping && !gauge->topping)
		learn_at_end(gauge, pack);

	if (gauge->topping)
		correct_at_full(gauge, pack);
	else if (rested(gauge))
		correct_at_rest(gauge, pack);
	else if (looks_empty(gauge, pack))
		correct_at_empty(gauge, pack);
	stop_at_ends(gauge);
}

void cellmon_gauge_update(struct gauge *gauge, const struct pack *pack,
			  const struct pack_sample *sample)
{
	s64 ms = gauge->started ? max_t(s64, sample->ms - gauge->last.ms, 0) : S64_MAX;
	s32 before_ua = gauge->last.current_ua;

	gauge->last = *sample;
	gauge->started = true;

	if (ms > (sample->after_gap ? BRIDGED_GAP_MS : LONGEST_STEP_MS)) {
		resume(gauge, pack, ms);
	} else {
		if (pack->has_current)
			count(gauge, pack, before_ua, ms);
		if (!quiet(gauge, pack, before_ua))
			begin_rest(gauge);
	}

	if (pack->has_current)
		correct(gauge, pack);
	else
		for (int end = 0; end < GAUGE_ENDS; end++)
			cell_set(&gauge->cells[end], read_cell(gauge, pack, end));
	track_full(gauge, pack);
}

/* A saved @soc may be stale, so it only picks a place within what is possible now. */
void cellmon_gauge_restore_cell(struct gauge *gauge, enum gauge_end end, s32 capacity_uah,
				bool measured, s32 soc)
{
	struct gauge_cell *cell = &gauge->cells[end];
	struct gauge_range range = { soc, soc, soc };

	if (gauge->started) {
		range = cellmon_gauge_cell_range(cell);
		if (range_holds(range, soc))
			range.best = soc;
	}
	*cell = (struct gauge_cell) {
		.capacity_uah = capacity_uah,
		.measured = measured,
		.fix = range,
		.base = GAUGE_SOC_UNKNOWN,
	};
}

void cellmon_gauge_init(struct gauge *gauge, const struct pack *pack)
{
	*gauge = (struct gauge) { };
	for (int end = 0; end < GAUGE_ENDS; end++)
		cellmon_gauge_restore_cell(gauge, end, pack->design_uah, false, GAUGE_SOC_UNKNOWN);
}
