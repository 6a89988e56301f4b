// SPDX-License-Identifier: GPL-2.0-only
/*
 * From samples to frames, and what happens at the end of each.
 *
 * A sample is only added up. The model runs on the means of about ten seconds,
 * so it behaves alike at any sampling rate, and no single sample decides anything.
 */
#include <linux/string.h>

#include "gauge.h"

/* Just under ten seconds, so that samples ten seconds apart are a frame each. */
#define FRAME_MS		9500

/* The current is interpolated across lost readings, and between samples, up to this long. */
#define BRIDGED_GAP_MS		(10 * SECOND_MS)
#define LONGEST_STEP_MS		(10 * MINUTE_MS)
/* A longer gap that can have moved no more than this only widens the margin. */
#define SMALL_GAP		PER_100(3)
/* What a battery that seemed to rest may be losing, in C. */
#define IDLE_CURRENT		PER_1000(1)
#define BALANCER_UA		200000

#define FULL_WINDOW_UV		20000
#define FULL_HELD_MS		(20 * SECOND_MS)
/* Without a sensor, only time tells the end of a charge from its constant-voltage phase. */
#define FULL_HELD_UNSEEN_MS	(30 * MINUTE_MS)
#define FULL_UNTIL		PER_100(3)

/* A sample one second after the last weighs 4/128, as in AVR474's equation 10-1. */
#define AVERAGE_WEIGHT_MS	31000
#define AVERAGE_WINDOW_MS	MINUTE_MS
/* Long enough for the stops and sprints of a drive to even out. */
#define SPELL_MS		(20 * MINUTE_MS)
#define STEADY_MS		(2 * MINUTE_MS)
/* A peak is remembered for longer than a route takes to repeat, unless the load has calmed. */
#define PEAK_HELD_MS		(30 * MINUTE_MS)
#define PEAK_FADING_MS		(10 * MINUTE_MS)
/* How many times the usual sag a current can cause: anywhere, and near empty. */
#define SAG_FACTOR		2
#define SAG_FACTOR_NEAR_EMPTY	10
#define NEAR_EMPTY		PER_100(25)

static s32 round_to_ua(s64 na)
{
	return div_s64(na + (na < 0 ? -500 : 500), 1000);
}

s32 cellmon_gauge_average_ua(const struct gauge *gauge)
{
	return round_to_ua(gauge->load.average_na);
}

/* The current that a discharge can be expected to go on at. */
s32 cellmon_gauge_expected_ua(const struct gauge *gauge, const struct pack *pack)
{
	s32 average_ua = cellmon_gauge_average_ua(gauge);
	s32 spell_ua = round_to_ua(gauge->load.spell_na);

	if (pack_discharging(pack, average_ua) && pack_discharging(pack, spell_ua) &&
	    gauge->load.spell_ms >= AVERAGE_WINDOW_MS)
		return spell_ua;
	return average_ua;
}

/* With what the frame under way has moved. It may lie beyond the ends. */
s64 cellmon_gauge_cell_soc(const struct gauge *gauge, const struct pack *pack, int cell)
{
	const struct gauge_cell *c = &gauge->charge.cells[cell];

	return c->soc + muldiv(gauge->flow.charge, pack->design_uah,
			       (s64)c->capacity_uah * HOUR_MS);
}

/* What is left of @count after @ms unwatched, if @before was flowing then and @after is now. */
struct gauge_count cellmon_gauge_age_count(struct gauge_count count, s64 before, s64 after, s64 ms)
{
	s64 hours = muldiv(ONE, min_t(s64, ms, 10000LL * HOUR_MS), HOUR_MS);
	/* @before is an average, and @after may be a peak. */
	s64 mean = (before + within(after, abs(before))) >> 1;

	count.soc = clamp(count.soc + times(mean, hours), 0LL, ONE);
	count.sigma = min(count.sigma + times((abs(before) >> 1) + IDLE_CURRENT, hours),
			  GAUGE_NO_COUNT);
	return count;
}

static void track_averages(struct gauge_load *load, const struct pack *pack, s32 ua, s32 ms)
{
	s64 na = (s64)ua * 1000, near_na = pack->rest_ua * 1000LL + (abs(load->average_na) >> 3);

	if (ms >= AVERAGE_WINDOW_MS)
		load->average_na = na;
	else
		load->average_na += div_s64((na - load->average_na) * ms, ms + AVERAGE_WEIGHT_MS);

	load->steady_ms = abs(na - load->average_na) > near_na ? 0 :
			  min(load->steady_ms + min(ms, AVERAGE_WINDOW_MS), STEADY_MS);
	if (load->steady_ms == STEADY_MS) {
		/* A steady current is its own forecast, and a rest or a charge ends the spell. */
		load->spell_na = load->average_na;
		load->spell_ms = pack_discharging(pack, ua) ? STEADY_MS : 0;
	} else if (ms && (load->spell_ms || pack_discharging(pack, ua))) {
		load->spell_ms = min(load->spell_ms + ms, SPELL_MS);
		load->spell_na += div_s64((na - load->spell_na) * ms, load->spell_ms);
		if (load->spell_na >= 0)
			load->spell_ms = 0;
	}
}

static s64 soc_at_end(const struct gauge *gauge, enum gauge_end end)
{
	return gauge->charge.cells[charge_cell_at(&gauge->charge, end)].soc;
}

/* A sag counts as far as the current can explain it, so that a bad sample is no peak. */
static void track_peak(struct gauge *gauge, s64 rate)
{
	const struct gauge_circuit *circuit = &gauge->circuit;
	int factor = soc_at_end(gauge, GAUGE_LOWEST) < NEAR_EMPTY ? SAG_FACTOR_NEAR_EMPTY :
								    SAG_FACTOR;
	s64 sag = muldiv(gauge->load.unloaded_volts - MICROVOLTS(gauge->last.lowest_uv), ONE,
			 circuit->resistance);

	sag = min(sag, times(-rate * factor, cellmon_circuit_scale(circuit)));
	if (sag > gauge->load.peak_sag) {
		gauge->load.peak_sag = sag;
		gauge->load.peak_ms = gauge->last.ms;
	}
}

static s64 mean_volts(const struct pack_sample *sample)
{
	return MICROVOLTS((s64)sample->lowest_uv + sample->highest_uv) >> 1;
}

static void add_current(struct gauge *gauge, const struct pack *pack,
			const struct pack_sample *before, s32 ms)
{
	s64 mean_ua = div_s64((s64)before->current_ua + gauge->last.current_ua, 2);
	s64 rate = gauge_rate(pack, gauge->last.current_ua);
	s64 step = rate - gauge_rate(pack, before->current_ua);

	gauge->flow.charge += (rate - (step >> 1)) * ms;
	/* A step came at any time between the two samples. */
	gauge->flow.variance += square(min(muldiv(abs(step), ms, 3 * HOUR_MS), PER_100(1)));
	if (gauge->last.balancing)
		gauge->flow.unseen += muldiv(gauge_rate(pack, BALANCER_UA), ms, HOUR_MS);
	if (pack_discharging(pack, mean_ua))
		gauge->discharged_nc += -mean_ua * ms;

	rate -= cellmon_charge_offset(&gauge->charge);
	cellmon_circuit_sample(&gauge->circuit, ms, rate, step,
			       mean_volts(&gauge->last) - mean_volts(before));
	gauge->sums.rate += rate * ms;
	gauge->sums.activity += abs(rate) * ms;
	gauge->sums.fast += gauge->circuit.fast * ms;

	track_averages(&gauge->load, pack, gauge->last.current_ua, ms);
	track_peak(gauge, rate);
}

static void add_sample(struct gauge *gauge, const struct pack *pack,
		       const struct pack_sample *before, s32 ms)
{
	gauge->sums.ms += ms;
	gauge->sums.samples += gauge->sums.samples < S32_MAX;
	gauge->sums.volts[GAUGE_LOWEST] += MICROVOLTS(gauge->last.lowest_uv) * ms;
	gauge->sums.volts[GAUGE_HIGHEST] += MICROVOLTS(gauge->last.highest_uv) * ms;
	if (pack->has_current)
		add_current(gauge, pack, before, ms);
}

static void read_cells(const struct gauge *gauge, const struct pack *pack,
		       const struct gauge_frame *frame, struct gauge_reading readings[GAUGE_ENDS])
{
	for (int end = 0; end < GAUGE_ENDS; end++)
		readings[end] = cellmon_circuit_read(&gauge->circuit, pack, frame, end);
}

static void run_with_current(struct gauge *gauge, const struct pack *pack,
			     const struct gauge_frame *frame)
{
	s64 soc = (soc_at_end(gauge, GAUGE_LOWEST) + soc_at_end(gauge, GAUGE_HIGHEST)) >> 1;
	struct gauge_reading readings[GAUGE_ENDS];
	struct gauge_flow flow = gauge->flow;
	s64 moved;

	flow.ms = frame->ms;
	flow.charge = div_s64(flow.charge, HOUR_MS);
	flow.variance = min(flow.variance, square(PER_100(10)));
	moved = cellmon_charge_count(&gauge->charge, pack, &flow);

	cellmon_circuit_advance(&gauge->circuit, pack, frame);
	cellmon_circuit_identify(&gauge->circuit, pack, frame, soc + moved, moved);
	read_cells(gauge, pack, frame, readings);
	cellmon_charge_correct(&gauge->charge, pack, &gauge->circuit, readings, frame->ms, moved);
	/* Or the fit would take the jump for resistance, little by little. */
	if (gauge->charge.jumped)
		gauge->circuit.fitting = false;
}

/* The voltage drives the circuit, and the current that it takes is counted. */
static void run_without_current(struct gauge *gauge, const struct pack *pack,
				struct gauge_frame *frame)
{
	struct gauge_reading readings[GAUGE_ENDS];
	s64 moved[GAUGE_ENDS];

	for (int end = 0; end < GAUGE_ENDS; end++) {
		s64 rate = cellmon_circuit_infer_current(&gauge->circuit, pack, frame, end,
							    soc_at_end(gauge, end));

		moved[end] = muldiv(rate, frame->ms, HOUR_MS);
		frame->rate += rate >> 1;
	}
	frame->activity = abs(frame->rate);
	cellmon_circuit_advance(&gauge->circuit, pack, frame);
	frame->fast = gauge->circuit.fast;
	read_cells(gauge, pack, frame, readings);
	cellmon_charge_infer(&gauge->charge, moved, readings);
}

static void begin_frame(struct gauge *gauge, const struct pack *pack)
{
	gauge->sums = (struct gauge_frame) { };
	gauge->flow = (struct gauge_flow) { };
	gauge->load.unloaded_volts = cellmon_circuit_surface_volts(&gauge->circuit, pack,
								   soc_at_end(gauge, GAUGE_LOWEST));
}

static void end_frame(struct gauge *gauge, const struct pack *pack)
{
	struct gauge_frame frame = gauge->sums;

	frame.mc = pack_sample_mc(&gauge->last);
	frame.rate = div_s64(frame.rate, frame.ms);
	frame.activity = div_s64(frame.activity, frame.ms);
	frame.fast = div_s64(frame.fast, frame.ms);
	for (int end = 0; end < GAUGE_ENDS; end++)
		frame.volts[end] = div_s64(frame.volts[end], frame.ms);

	if (pack->has_current)
		run_with_current(gauge, pack, &frame);
	else
		run_without_current(gauge, pack, &frame);

	if (gauge->load.steady_ms == STEADY_MS ||
	    gauge->last.ms - gauge->load.peak_ms > PEAK_HELD_MS)
		follow(&gauge->load.peak_sag, 0, decay_share(frame.ms, PEAK_FADING_MS));
	begin_frame(gauge, pack);
}

/* Begin from the latest sample alone, and from @counts if it allows them. */
static void start(struct gauge *gauge, const struct pack *pack,
		  const struct gauge_count counts[GAUGE_ENDS])
{
	const struct pack_sample *sample = &gauge->last;
	s64 rate = gauge_rate(pack, sample->current_ua);
	struct gauge_reading readings[GAUGE_ENDS];
	struct gauge_frame frame = {
		.mc = pack_sample_mc(sample),
		.rate = rate,
		.activity = abs(rate),
		.volts = { MICROVOLTS(sample->lowest_uv), MICROVOLTS(sample->highest_uv) },
	};

	cellmon_circuit_start(&gauge->circuit, pack, &frame);
	read_cells(gauge, pack, &frame, readings);
	cellmon_charge_start(&gauge->charge, pack, readings);
	cellmon_charge_recall(&gauge->charge, pack, &gauge->circuit, counts);

	gauge->load = (struct gauge_load) { .average_na = (s64)sample->current_ua * 1000 };
	gauge->below_full_ms = sample->ms;
	begin_frame(gauge, pack);
}

/* Pick up after @ms in which anything may have happened. */
static void resume(struct gauge *gauge, const struct pack *pack, const struct pack_sample *before,
		   s64 ms)
{
	s64 unseen = muldiv(gauge_rate(pack, pack->peak_ua), min_t(s64, ms, HOUR_MS), HOUR_MS);
	struct gauge_count counts[GAUGE_ENDS];

	if (unseen <= SMALL_GAP) {
		add_sample(gauge, pack, before, ms);
		gauge->flow.unseen += unseen;
		gauge->circuit.fitting = false;
		return;
	}

	for (int i = 0; i < GAUGE_ENDS; i++) {
		counts[i] = cellmon_charge_best_count(&gauge->charge, i);
		counts[i].soc = cellmon_gauge_cell_soc(gauge, pack, i);
		counts[i] = cellmon_gauge_age_count(counts[i], gauge->circuit.slow,
						    gauge_rate(pack, gauge->last.current_ua), ms);
	}
	start(gauge, pack, counts);
}

static bool near_top(const struct gauge *gauge, const struct pack *pack, s64 soc)
{
	return soc >= gauge_soc_at(gauge, pack, pack->full_uv) - FULL_UNTIL;
}

static bool looks_full(const struct gauge *gauge, const struct pack *pack)
{
	s64 held_ms = gauge->last.ms - gauge->below_full_ms;
	s32 ua = gauge->last.current_ua;

	if (held_ms < (pack->has_current ? FULL_HELD_MS : FULL_HELD_UNSEEN_MS))
		return false;
	/* A quarter above the termination current, to get there before the charger stops. */
	return near_top(gauge, pack, gauge_soc_at(gauge, pack, gauge->last.highest_uv)) &&
	       !pack_discharging(pack, ua) && ua - pack->term_ua / 4 <= pack->term_ua;
}

static void track_full(struct gauge *gauge, const struct pack *pack, bool was_high)
{
	s32 ua = gauge->last.current_ua, uv = gauge->last.highest_uv;

	if (!was_high || uv < pack->full_uv - FULL_WINDOW_UV)
		gauge->below_full_ms = gauge->last.ms;

	if (gauge->full) {
		gauge->full = !pack_discharging(pack, ua) && ua / 2 <= pack->term_ua;
	} else if (looks_full(gauge, pack) && !gauge->charge.jumped) {
		/* Or the frame's charge would come on top of full. */
		if (pack->has_current && gauge->sums.ms)
			end_frame(gauge, pack);
		gauge->full = !gauge->charge.jumped;
		if (pack->has_current && gauge->full)
			cellmon_charge_set_full(&gauge->charge, pack,
						gauge_soc_at(gauge, pack, min(uv, pack->full_uv)));
	}

	gauge->full = gauge->full && near_top(gauge, pack, soc_at_end(gauge, GAUGE_HIGHEST));
}

void cellmon_gauge_update(struct gauge *gauge, const struct pack *pack,
			  const struct pack_sample *sample)
{
	struct pack_sample before = gauge->last;
	s64 ms = max_t(s64, sample->ms - before.ms, 0);

	gauge->last = *sample;
	if (!gauge->started)
		start(gauge, pack, gauge->restored);
	else if (ms > (sample->after_gap ? BRIDGED_GAP_MS : LONGEST_STEP_MS))
		resume(gauge, pack, &before, ms);
	else
		add_sample(gauge, pack, &before, ms);
	gauge->started = true;

	if (gauge->sums.ms >= FRAME_MS)
		end_frame(gauge, pack);
	track_full(gauge, pack, before.highest_uv >= pack->full_uv - FULL_WINDOW_UV);
}

void cellmon_gauge_init(struct gauge *gauge, const struct pack *pack)
{
	memset(gauge, 0, sizeof(*gauge));
	cellmon_circuit_init(&gauge->circuit, pack, ONE);
	cellmon_charge_init(&gauge->charge, pack);
	for (int i = 0; i < GAUGE_ENDS; i++)
		gauge->restored[i].sigma = GAUGE_NO_COUNT;
}
