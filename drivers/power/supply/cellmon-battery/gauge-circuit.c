// SPDX-License-Identifier: GPL-2.0-only
/*
 * A description gives one resistance. The shares below, which are roughly those
 * of any lithium cell, spread it over the circuit; a Kalman filter then fits
 * each part to how the voltage answers changes of the current.
 *
 * The slow pair stands mostly for diffusion: under load, the surface of the
 * electrodes runs ahead of their bulk. So it also shifts the place at which the
 * table is read, which is why a loaded cell collapses before it is empty.
 */
#include "gauge-circuit.h"

#define OHMIC_SHARE		PER_100(65)
#define FAST_SHARE		PER_100(55)
#define SLOW_SHARE		PER_100(30)
#define FAST_MS			(20 * SECOND_MS)
#define SLOW_MS			(250 * SECOND_MS)
/* The surface's lead at 1 C: this much for each volt of resistance, and this much at least. */
#define LEAD_PER_VOLT		PER_100(35)
#define LEAST_LEAD		PER_100(1)
/* The charge that takes the hysteresis from the middle to one side. */
#define HYSTERESIS_SPAN		PER_100(3)
/* Cells of any size drop about this much at 1 C. */
#define TYPICAL_RESISTANCE	MILLIVOLTS(80)

/* How far the whole circuit, and each part on its own, may be from the description. */
#define SCALE_SIGMA		PER_100(35)
#define UNDESCRIBED_SIGMA	PER_100(50)
#define PART_SIGMA		PER_100(30)
/* Age and bad contacts add less to the slow pair than to the rest. */
#define SLOW_WITH_SCALE		PER_100(60)
/* The scale wanders this much in a whole discharge, and the parts are new after this much. */
#define SCALE_WANDER		PER_100(10)
#define PART_SPAN		PER_100(30)
/* The rested voltage strays from the table's slope: in a whole discharge, and in an hour. */
#define RESTED_WANDER		MILLIVOLTS(100)
#define RESTED_CREEP		MILLIVOLTS(2)
/* What no fit explains of a frame: this, and this share of the drop. */
#define FIT_NOISE		MILLIVOLTS(5)
#define FIT_NOISE_SHARE		PER_100(15)

/* Resistance climbs steeply beyond these, and says little of the rest of the curve. */
#define LOW_END			PER_100(20)
#define HIGH_END		PER_100(95)
#define END_FIT_NOISE_SHARE	PER_100(1000)
#define END_ERROR_GROWTH	PER_100(300)

/* Errors of a reading: the table's and the converter's, and shares of what was taken off. */
#define TABLE_SIGMA		MILLIVOLTS(4)
#define TABLE_SOC_SIGMA		PER_1000(5)
#define HYSTERESIS_ERROR	PER_100(70)
#define DROP_ERROR		PER_100(10)
#define SLOW_ERROR		PER_100(30)
#define LINGERING_ERROR		PER_100(15)
#define INFERRED_ERROR		PER_100(40)
#define LINGERING_MS		(20 * MINUTE_MS)

/* A load at the start has probably run for a while, and averaged no more than this. */
#define START_CURRENT		PER_100(50)
#define START_HYSTERESIS	PER_100(60)
#define START_SIGMA_LOADED	PER_100(50)
#define START_SIGMA_RESTING	PER_100(30)
#define START_UNSEEN_CURRENT	PER_100(200)

#define RESTING_CURRENT		PER_100(5)
#define MAX_INFERRED_CURRENT	PER_100(500)
/* Sampling noise of a frame's current below this does the fit no harm. */
#define HARMLESS_NOISE_MILLI_C	10

enum { RESTED_VOLTS, SCALE, OHMIC_PART, FAST_PART, SLOW_PART };

s64 cellmon_circuit_scale(const struct gauge_circuit *c)
{
	return c->fit.state[SCALE];
}

static s64 part_size(const struct gauge_circuit *c, int part)
{
	s64 scale = cellmon_circuit_scale(c);

	if (part == SLOW_PART)
		scale = ONE + times(scale - ONE, SLOW_WITH_SCALE);
	return clamp(scale + c->fit.state[part], 0LL, CIRCUIT_MAX_SCALE);
}

/* Across the three resistors, with these currents in them. */
static s64 drop(const struct gauge_circuit *c, s64 ohmic, s64 fast, s64 slow)
{
	return times(c->resistance, times(times(ohmic, OHMIC_SHARE), part_size(c, OHMIC_PART)) +
				    times(times(fast, FAST_SHARE), part_size(c, FAST_PART)) +
				    times(times(slow, SLOW_SHARE), part_size(c, SLOW_PART)));
}

s64 cellmon_circuit_steady_drop(const struct gauge_circuit *c, s64 rate)
{
	return drop(c, rate, rate, rate);
}

static s64 described_lead(const struct gauge_circuit *c, s64 rate)
{
	return times(times(c->resistance, LEAD_PER_VOLT) + times(c->cold, LEAST_LEAD), rate);
}

static s64 lead(const struct gauge_circuit *c, s64 rate)
{
	return within(times(described_lead(c, rate), part_size(c, SLOW_PART)), ONE / 2);
}

/* Half of what the cold does to the resistance. */
static s64 half_cold(const struct gauge_circuit *c)
{
	return (ONE + c->cold) >> 1;
}

static s64 slow_ms(const struct gauge_circuit *c)
{
	return times(SLOW_MS, half_cold(c));
}

static s64 lingering_ms(const struct gauge_circuit *c)
{
	return times(LINGERING_MS, half_cold(c));
}

static s64 hysteresis_size(const struct gauge_circuit *c, const struct pack *pack)
{
	return times(MICROVOLTS(pack->hysteresis_uv), half_cold(c));
}

static s64 hysteresis_volts(const struct gauge_circuit *c, const struct pack *pack)
{
	return times(hysteresis_size(c, pack), c->hysteresis);
}

/* The two branches of the hysteresis meet at full, and within a few points of empty. */
static s64 hysteresis_shift(const struct gauge_circuit *c, const struct pack *pack, s64 soc)
{
	soc = clamp(soc, 0LL, ONE);
	return times(min(times(pack->hysteresis_soc, ONE - soc), 2 * soc), c->hysteresis);
}

static s64 surface_shift(const struct gauge_circuit *c, const struct pack *pack, s64 soc)
{
	return lead(c, c->slow) + hysteresis_shift(c, pack, soc);
}

static s64 table_slope(const struct gauge_circuit *c, const struct pack *pack, s64 soc, s64 reach)
{
	s64 from = clamp(soc - reach, 0LL, ONE - 2 * reach);

	return muldiv(gauge_table_volts(pack, from + 2 * reach, c->mc) -
		      gauge_table_volts(pack, from, c->mc), ONE, 2 * reach);
}

/* What a cell at @soc would show now, but for the drop. */
s64 cellmon_circuit_surface_volts(const struct gauge_circuit *c, const struct pack *pack, s64 soc)
{
	return gauge_table_volts(pack, soc + surface_shift(c, pack, soc), c->mc);
}

/* The reverse of that, once @rate has flowed for long. */
s64 cellmon_circuit_soc_at(const struct gauge_circuit *c, const struct pack *pack, s64 volts,
			   s64 rate)
{
	return gauge_table_soc(pack, volts, c->mc) - lead(c, rate);
}

static s64 into_low_end(s64 soc)
{
	return muldiv(clamp(LOW_END - soc, 0LL, LOW_END), ONE, LOW_END);
}

static s64 into_high_end(s64 soc)
{
	return muldiv(clamp(soc - HIGH_END, 0LL, ONE - HIGH_END), ONE, ONE - HIGH_END);
}

static void set_temperature(struct gauge_circuit *c, const struct pack *pack, s32 mc)
{
	/* Microohms times microamperes are picovolts. */
	s64 described = div_s64((s64)pack->resistance_uohm * pack->design_uah, 1000);

	c->mc = mc;
	c->cold = clamp(cellmon_pack_resistance_ppm(pack, mc) * 1000LL, PER_100(10), 30 * ONE);
	c->resistance = clamp(times(min(described ?: TYPICAL_RESISTANCE, ONE), c->cold),
			      MILLIVOLTS(1), 2 * ONE);
}

static s64 scale_sigma(const struct pack *pack)
{
	return pack->resistance_uohm ? SCALE_SIGMA : UNDESCRIBED_SIGMA;
}

/* Begin the fit anew from @scale. */
void cellmon_circuit_init(struct gauge_circuit *c, const struct pack *pack, s64 scale)
{
	cellmon_kalman_set(&c->fit, SCALE, scale, scale_sigma(pack));
	for (int part = OHMIC_PART; part <= SLOW_PART; part++)
		cellmon_kalman_set(&c->fit, part, 0, PART_SIGMA);
	c->fitting = false;
}

/* Guess at the past from one @sample, and fill in its @fast. */
void cellmon_circuit_start(struct gauge_circuit *c, const struct pack *pack,
			   struct gauge_frame *sample)
{
	bool loaded = sample->activity > muldiv(pack->rest_ua, ONE, pack->design_uah);

	set_temperature(c, pack, sample->mc);
	c->fitting = false;
	c->slow = within(sample->rate, START_CURRENT);
	c->fast = (c->slow + sample->rate) >> 1;
	c->known_ms = loaded ? MINUTE_MS : HOUR_MS;
	c->slow_sigma = loaded ? START_SIGMA_LOADED : START_SIGMA_RESTING;
	c->lingering = pack->has_current ? abs(c->slow) : START_UNSEEN_CURRENT;
	/* What looks like rest may be a pause. */
	c->activity = max(sample->activity, START_CURRENT);
	c->hysteresis = !loaded ? 0 : sample->rate < 0 ? -START_HYSTERESIS : START_HYSTERESIS;
	c->hysteresis_sigma = HYSTERESIS_ERROR;
	sample->fast = c->fast;
}

/* A measured @rate has flowed for @ms. The steps are from the sample before. */
void cellmon_circuit_sample(struct gauge_circuit *c, s32 ms, s64 rate, s64 current_step,
			    s64 volts_step)
{
	s64 milli_c = div_s64(within(current_step, 20 * ONE), PER_1000(1));
	s64 tenths_mv = div_s64(within(volts_step, ONE), MICROVOLTS(100));

	follow(&c->fast, rate, decay_share(ms, FAST_MS));
	c->steps.count++;
	c->steps.current_squares += milli_c * milli_c;
	c->steps.volts_squares += tenths_mv * tenths_mv;
	c->steps.products += milli_c * tenths_mv;
}

static s64 frame_charge(const struct gauge_frame *frame)
{
	return muldiv(frame->rate, frame->ms, HOUR_MS);
}

/* Bring the circuit to the end of @frame. */
void cellmon_circuit_advance(struct gauge_circuit *c, const struct pack *pack,
			     const struct gauge_frame *frame)
{
	s64 charge = frame_charge(frame), share;

	set_temperature(c, pack, frame->mc);
	if (!pack->has_current)
		follow(&c->fast, frame->rate, decay_share(frame->ms, FAST_MS));

	c->known_ms = min(c->known_ms + frame->ms, HOUR_MS);
	share = decay_share(frame->ms, min_t(s64, c->known_ms, slow_ms(c)));
	follow(&c->slow, frame->rate, share);
	follow(&c->slow_sigma, 0, share);

	follow(&c->lingering, 0, decay_share(frame->ms, lingering_ms(c)));
	c->lingering = max(c->lingering, abs(c->slow));
	follow(&c->activity, frame->activity, decay_share(frame->ms, 2 * FAST_MS));

	c->hysteresis = within(c->hysteresis + muldiv(charge, ONE, HYSTERESIS_SPAN), ONE);
	follow(&c->hysteresis_sigma, 0, decay_share(abs(charge), HYSTERESIS_SPAN));
}

/*
 * A load that pulses faster than the samples come is at one level for the
 * voltage and at another for the current. A fit to that finds no resistance.
 */
static bool current_goes_with_voltage(struct gauge_circuit *c, const struct gauge_frame *frame)
{
	s64 harmless = 2 * HARMLESS_NOISE_MILLI_C * HARMLESS_NOISE_MILLI_C * c->steps.count;
	s64 explained = muldiv(max(c->steps.products, 0LL), c->steps.products,
			       c->steps.volts_squares + 1);
	bool together = 2 * explained > c->steps.current_squares ||
			div_s64(c->steps.current_squares, frame->samples) <= harmless;

	c->steps.count -= c->steps.count >> 3;
	c->steps.current_squares -= c->steps.current_squares >> 3;
	c->steps.volts_squares -= c->steps.volts_squares >> 3;
	c->steps.products -= c->steps.products >> 3;
	return together;
}

static void loosen_fit(struct gauge_circuit *c, const struct pack *pack, s64 moved)
{
	s64 kept = ONE - decay_share(moved, PART_SPAN);
	s64 *variance = &c->fit.covariance[SCALE][SCALE];

	if (*variance < square(scale_sigma(pack)))
		*variance += times(square(SCALE_WANDER), moved);

	for (int part = OHMIC_PART; part <= SLOW_PART; part++) {
		c->fit.state[part] = times(c->fit.state[part], kept);
		cellmon_kalman_scale_error(&c->fit, part, kept);
		c->fit.covariance[part][part] += times(square(PART_SIGMA), ONE - times(kept, kept));
	}
}

/*
 * Fit the circuit to @frame, in which the charge @moved to about @soc. The
 * rested voltage is a state of the fit, so a wrong @soc does little harm.
 */
void cellmon_circuit_identify(struct gauge_circuit *c, const struct pack *pack,
			      const struct gauge_frame *frame, s64 soc, s64 moved)
{
	s64 surface = soc + surface_shift(c, pack, soc);
	s64 slope = min(table_slope(c, pack, surface, PER_100(3)), 10 * ONE);
	s64 slow_resistance = times(c->resistance, SLOW_SHARE) + described_lead(c, slope);
	s64 ohmic = within(times(times(c->resistance, OHMIC_SHARE), frame->rate), ONE);
	s64 fast = within(times(times(c->resistance, FAST_SHARE), frame->fast), ONE);
	s64 slow = within(times(slow_resistance, c->slow), ONE / 2);
	s64 slopes[KALMAN_STATES] = {
		[RESTED_VOLTS] = ONE,
		[SCALE] = ohmic + fast + times(slow, SLOW_WITH_SCALE),
		[OHMIC_PART] = ohmic,
		[FAST_PART] = fast,
		[SLOW_PART] = slow,
	};
	s64 volts = ((frame->volts[GAUGE_LOWEST] + frame->volts[GAUGE_HIGHEST]) >> 1) -
		    hysteresis_volts(c, pack) - times(slow, ONE - SLOW_WITH_SCALE);
	s64 share = FIT_NOISE_SHARE +
		    times(into_low_end(surface) + into_high_end(surface), END_FIT_NOISE_SHARE);
	s64 noise = times(times(c->resistance, cellmon_circuit_scale(c)), c->activity);
	s64 *rested_variance = &c->fit.covariance[RESTED_VOLTS][RESTED_VOLTS];
	s64 unknown_slow = min(times(slow_resistance, c->slow_sigma), PER_100(10));

	moved = within(moved, ONE);
	loosen_fit(c, pack, abs(moved));
	/* After a start, the pairs move with our guess at the past, and not with the cell. */
	if (!current_goes_with_voltage(c, frame) || c->known_ms < SLOW_MS) {
		c->fitting = false;
		return;
	}

	if (c->fitting && *rested_variance < square(ONE / 5)) {
		c->fit.state[RESTED_VOLTS] += times(slope, moved);
		*rested_variance += times(square(RESTED_WANDER), abs(moved)) +
				    muldiv(square(RESTED_CREEP), frame->ms, HOUR_MS) +
				    muldiv(square(unknown_slow), frame->ms, slow_ms(c));
	} else {
		s64 rested = volts;

		for (int i = SCALE; i < KALMAN_STATES; i++)
			rested -= times(slopes[i], c->fit.state[i]);
		cellmon_kalman_set(&c->fit, RESTED_VOLTS, rested, ONE / 5);
		c->fitting = true;
	}

	cellmon_kalman_observe(&c->fit, slopes, volts,
			       square(FIT_NOISE) + square(times(noise, share)), ONE);
	c->fit.state[SCALE] = clamp(c->fit.state[SCALE], CIRCUIT_MIN_SCALE, CIRCUIT_MAX_SCALE);
}

struct gauge_reading cellmon_circuit_read(const struct gauge_circuit *c, const struct pack *pack,
					  const struct gauge_frame *frame, enum gauge_end end)
{
	s64 volts = frame->volts[end] - drop(c, frame->rate, frame->fast, c->slow) -
		    hysteresis_volts(c, pack);
	s64 surface = gauge_table_soc(pack, volts, c->mc), low, high, spread, slack;
	s64 growth = ONE + times(into_low_end(surface), END_ERROR_GROWTH);
	/* A current that was inferred from the drop explains it by definition. */
	s64 drop_error = !pack->has_current ? DROP_ERROR :
			 times(times(DROP_ERROR, growth), cellmon_circuit_scale(c)) +
			 (kalman_sigma(&c->fit, SCALE) >> 1);
	s64 lingering_error = pack->has_current ? LINGERING_ERROR : INFERRED_ERROR;
	/* The next two are currents. */
	s64 slow_error = c->slow_sigma + times(c->lingering, lingering_error) +
			 times(times(abs(c->slow), part_size(c, SLOW_PART)),
			       times(SLOW_ERROR, growth));
	s64 error = times(slow_error, SLOW_SHARE) + times(c->activity, drop_error);
	s64 sigma = TABLE_SIGMA + times(c->resistance, error) +
		    times(hysteresis_size(c, pack), HYSTERESIS_ERROR + c->hysteresis_sigma);

	/* A steady load on a plateau looks just like rest beyond its knee. */
	if (!pack->has_current && pack->hysteresis_soc)
		sigma += cellmon_circuit_steady_drop(c, ONE);

	/* On a plateau, the middle of what is possible is a better guess than the table's. */
	low = gauge_table_soc(pack, volts - sigma, c->mc);
	high = gauge_table_soc(pack, volts + sigma, c->mc);
	if (low > 0 && high < ONE)
		surface = (low + 2 * surface + high) >> 2;
	/* A plateau may also begin just beyond that. */
	spread = max((high - low) >> 1, (gauge_table_soc(pack, volts + 2 * sigma, c->mc) -
					 gauge_table_soc(pack, volts - 2 * sigma, c->mc)) >> 2);
	slack = TABLE_SOC_SIGMA + described_lead(c, slow_error) +
		times(pack->hysteresis_soc, ONE - (surface >> 1));

	return (struct gauge_reading) {
		.soc = clamp(surface - surface_shift(c, pack, surface), 0LL, ONE),
		.sigma = min(spread + slack, ONE / 2),
		.soc_slack = min(slack, ONE / 2),
		.creep_ms = c->activity < RESTING_CURRENT ? lingering_ms(c) : 0,
		.volts = volts,
		.volts_sigma = sigma,
	};
}

/* The current that takes a cell from @soc to the voltage of @frame, by the end of it. */
s64 cellmon_circuit_infer_current(const struct gauge_circuit *c, const struct pack *pack,
				  const struct gauge_frame *frame, enum gauge_end end, s64 soc)
{
	s64 fast = decay_share(frame->ms, FAST_MS), slow = decay_share(frame->ms, slow_ms(c));
	s64 slope = table_slope(c, pack, soc + surface_shift(c, pack, soc), PER_1000(5));
	s64 unloaded = cellmon_circuit_surface_volts(c, pack, soc) + hysteresis_volts(c, pack) +
		       drop(c, 0, times(c->fast, ONE - fast), times(c->slow, ONE - slow)) -
		       times(slope, lead(c, times(c->slow, slow)));
	s64 per_c = drop(c, ONE, fast, slow) +
		    times(slope, muldiv(ONE, frame->ms, HOUR_MS) + lead(c, slow));

	return within(muldiv(frame->volts[end] - unloaded, ONE, max(per_c, MICROVOLTS(100))),
		      MAX_INFERRED_CURRENT);
}
