// SPDX-License-Identifier: GPL-2.0-only
/*
 * A Kalman filter counts charge and corrects it by the readings of the voltage.
 * It allows for a worn battery and a poor sensor, and so gives the margin.
 *
 * Most batteries are better than that, and a plain count then beats a voltage
 * read under load. So such a count is kept beside the filter, and is reported
 * for as long as the filter cannot tell it wrong or do better.
 */
#include <linux/bits.h>
#include <linux/string.h>

#include "gauge-charge.h"

#define ASSUMED_CAPACITY_SIGMA	PER_100(10)
#define MEASURED_CAPACITY_SIGMA	PER_1000(25)
#define MAX_CAPACITY_SIGMA	PER_100(25)
/* In a whole discharge; and with it, how far two cells get apart unseen. */
#define CAPACITY_WANDER		PER_100(1)
#define SPREAD_WANDER		PER_100(1)
#define CAPACITY_SPREAD		PER_100(3)
/* The rest current is meant to be four times the sensor's offset, which is new after this. */
#define OFFSET_SHARE		PER_100(25)
#define OFFSET_HOURS		200
/* Self-discharge and the like, in an hour. */
#define LEAK			(PER_1000(1) / 4)
#define MAX_SOC_SIGMA		PER_100(30)

/* A reading's error is new after this much charge. */
#define READING_SPAN		PER_100(50)
/* A reading as good as the filter takes this long to count in full, and a better one less. */
#define READING_MS		(10 * MINUTE_MS)
/* Readings are watched for this long, to see whether they are still moving. */
#define SETTLING_MS		(5 * MINUTE_MS)
#define START_FACTOR		PER_100(150)
#define FULL_SIGMA		PER_1000(5)

/* What the plain count expects: of the charge moved, and of the offset's sigma. */
#define COUNT_ERROR		PER_1000(5)
#define COUNT_OFFSET_ERROR	PER_100(25)
#define CARRIED_DOUBT		PER_100(50)

#define MARGIN_SIGMAS		PER_100(200)
#define AGREEING_SIGMAS		PER_100(50)
#define CONTRADICTING_SIGMAS	PER_100(150)
#define REFUTING_SIGMAS		PER_100(150)
#define LASTING_MS		MINUTE_MS
/* Between two frames, beyond what the charge explains. */
#define JUMP_VOLTS		MILLIVOLTS(50)
#define JUMP_SOC		PER_100(5)

/* A gain is the design capacity over the cell's, which keeps the filter linear. */
#define SOC(cell)		(cell)
#define GAIN(cell)		(GAUGE_ENDS + (cell))
#define OFFSET			(2 * GAUGE_ENDS)

s64 cellmon_charge_offset(const struct gauge_charge *c)
{
	return c->filter.state[OFFSET];
}

static s64 offset_sigma(const struct pack *pack)
{
	return max(muldiv(pack->rest_ua, OFFSET_SHARE, pack->design_uah), LEAK);
}

static s64 cell_gain(const struct gauge_cell *cell, const struct pack *pack)
{
	return muldiv(pack->design_uah, ONE, cell->capacity_uah);
}

/* An error that both cells have alike, in the pair of states that begins at @first. */
static void add_shared(struct gauge_charge *c, int first, s64 variance)
{
	for (int i = 0; i < GAUGE_ENDS; i++)
		for (int j = 0; j < GAUGE_ENDS; j++)
			c->filter.covariance[first + i][first + j] += variance;
}

/* An error that each has on its own, unless they are the same cell. */
static void add_separate(struct gauge_charge *c, const struct pack *pack, int first, s64 variance)
{
	if (pack->cells == 1)
		add_shared(c, first, variance);
	else
		for (int i = 0; i < GAUGE_ENDS; i++)
			c->filter.covariance[first + i][first + i] += variance;
}

static void set_pair(struct gauge_charge *c, const struct pack *pack, int first,
		     const s64 values[GAUGE_ENDS], const s64 sigmas[GAUGE_ENDS], s64 spread)
{
	for (int i = 0; i < GAUGE_ENDS; i++)
		cellmon_kalman_set(&c->filter, first + i, values[i], sigmas[i]);

	if (pack->cells == 1)
		spread = 0;
	c->filter.covariance[first][first + 1] =
		times(sigmas[0] * sigmas[1], ONE - times(spread, spread));
	c->filter.covariance[first + 1][first] = c->filter.covariance[first][first + 1];
}

/* @measured has a bit for each cell. */
void cellmon_charge_set_capacities(struct gauge_charge *c, const struct pack *pack,
				   const s32 uah[GAUGE_ENDS], unsigned int measured)
{
	s64 gains[GAUGE_ENDS], sigmas[GAUGE_ENDS];

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];

		cell->capacity_uah = uah[i];
		cell->measured = measured & BIT(i);
		gains[i] = cell_gain(cell, pack);
		sigmas[i] = cell->measured ? MEASURED_CAPACITY_SIGMA : ASSUMED_CAPACITY_SIGMA;
	}
	set_pair(c, pack, GAIN(0), gains, sigmas,
		 muldiv(CAPACITY_SPREAD, ONE, ASSUMED_CAPACITY_SIGMA));
}

void cellmon_charge_init(struct gauge_charge *c, const struct pack *pack)
{
	const s32 uah[GAUGE_ENDS] = { pack->design_uah, pack->design_uah };

	memset(c, 0, sizeof(*c));
	cellmon_charge_set_capacities(c, pack, uah, 0);
	cellmon_kalman_set(&c->filter, OFFSET, 0, offset_sigma(pack));
}

/* An assumed capacity gives way only as far as it must. */
static void report_capacity(struct gauge_charge *c, const struct pack *pack, int i)
{
	struct gauge_cell *cell = &c->cells[i];
	s64 *gain = &c->filter.state[GAIN(i)], sigma = kalman_sigma(&c->filter, GAIN(i));
	s64 excess;

	*gain = clamp(*gain, 100 * ONE / GAUGE_MAX_CAPACITY_PERCENT,
		      100 * ONE / GAUGE_MIN_CAPACITY_PERCENT);
	cell->measured |= sigma < MEASURED_CAPACITY_SIGMA;
	excess = cell_gain(cell, pack) - *gain;
	/* Once it is plainly not the design's, the design has no more claim. */
	if (cell->measured || abs(*gain - ONE) > times(sigma, MARGIN_SIGMAS))
		sigma = 0;
	if (abs(excess) > sigma + PER_1000(1))
		cell->capacity_uah = clamp_t(s64, muldiv(pack->design_uah, ONE,
							 *gain + within(excess, sigma)),
					     least_capacity_uah(pack), most_capacity_uah(pack));
}

static void report_charge(struct gauge_charge *c, int i)
{
	struct gauge_cell *cell = &c->cells[i];
	struct gauge_count *count = &cell->count;
	s64 soc = c->filter.state[SOC(i)], sigma = max(kalman_sigma(&c->filter, SOC(i)), 1LL);
	s64 reach = times(sigma, MARGIN_SIGMAS), excess = abs(count->soc - soc) - reach;

	if (excess > 0) {
		count->soc = soc + within(count->soc - soc, reach);
		count->sigma = root(square(count->sigma) + min(excess, ONE) * sigma);
	}
	if (count->sigma >= sigma)
		*count = (struct gauge_count) { soc, sigma };

	cell->soc = count->soc + muldiv(soc - count->soc, square(count->sigma), square(sigma));
	/* A reading that disagrees is a warning long before it is proof. */
	cell->margin = reach + abs(cell->soc - soc) +
		       max(abs(cell->reading.soc - cell->soc) - (cell->reading.sigma >> 1), 0LL);
}

/* What to carry over a gap. The plain count's own sigma is too hopeful to stand alone. */
struct gauge_count cellmon_charge_best_count(const struct gauge_charge *c, int cell)
{
	s64 sigma = c->cells[cell].count.sigma;

	if (!c->recalled)
		follow(&sigma, kalman_sigma(&c->filter, SOC(cell)), CARRIED_DOUBT);
	return (struct gauge_count) { c->cells[cell].soc, sigma };
}

/* Know nothing of the charge but these readings. */
void cellmon_charge_start(struct gauge_charge *c, const struct pack *pack,
			  const struct gauge_reading readings[GAUGE_ENDS])
{
	s64 socs[GAUGE_ENDS], sigmas[GAUGE_ENDS];
	int lowest = charge_cell_at(c, GAUGE_LOWEST);

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];

		cell->reading = readings[i ^ lowest];
		cell->settled = cell->reading.soc;
		cell->count.sigma = GAUGE_NO_COUNT;
		cell->before_jump.sigma = GAUGE_NO_COUNT;
		socs[i] = cell->reading.soc;
		sigmas[i] = min(times(cell->reading.sigma, START_FACTOR), MAX_SOC_SIGMA);
	}
	set_pair(c, pack, SOC(0), socs, sigmas, PER_100(25));
	c->age_ms = 0;
	c->jumped = false;
	c->contradicted_ms = 0;
	c->recalled = false;
	for (int i = 0; i < GAUGE_ENDS; i++)
		report_charge(c, i);
}

/* In volts, because on a plateau the filter's sigma is too wide to rule anything out. */
static bool voltage_refutes(const struct gauge_cell *cell, const struct pack *pack,
			    const struct gauge_circuit *circuit, s64 soc)
{
	s64 slack = within(cell->reading.soc - soc,
			   times(cell->reading.soc_slack, REFUTING_SIGMAS));

	return abs(cellmon_circuit_surface_volts(circuit, pack, soc + slack) -
		   cell->reading.volts) > times(cell->reading.volts_sigma, REFUTING_SIGMAS);
}

/*
 * Offer @counts from before a gap. They choose among what the voltage allows and
 * never narrow the margin, since not even the length of the gap is certain.
 */
void cellmon_charge_recall(struct gauge_charge *c, const struct pack *pack,
			   const struct gauge_circuit *circuit,
			   const struct gauge_count counts[GAUGE_ENDS])
{
	for (int i = 0; i < GAUGE_ENDS; i++)
		if (voltage_refutes(&c->cells[i], pack, circuit, counts[i].soc))
			return;

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];

		if (counts[i].sigma >= cell->count.sigma)
			continue;
		if (!pack->has_current)
			c->filter.state[SOC(i)] = counts[i].soc;
		cell->count = counts[i];
		c->recalled = true;
		c->refuted_ms = 0;
		report_charge(c, i);
		/* One sample is too little to blend in; the frames will. */
		cell->margin += abs(cell->count.soc - cell->soc);
		cell->soc = cell->count.soc;
	}
}

static void count_along(struct gauge_count *count, s64 moved, s64 drift, s64 variance)
{
	count->soc = clamp(count->soc + moved, -ONE, 2 * ONE);
	count->sigma = min(root(square(count->sigma + drift) + variance), GAUGE_NO_COUNT);
}

/* Returns how far the cells have moved. A count may run past an end: that is how it learns. */
s64 cellmon_charge_count(struct gauge_charge *c, const struct pack *pack,
			 const struct gauge_flow *flow)
{
	struct kalman *k = &c->filter;
	s64 hours = muldiv(ONE, flow->ms, HOUR_MS);
	s64 charge = within(flow->charge - times(k->state[OFFSET], hours), ONE);
	s64 unseen = min(flow->unseen >> 1, MAX_SOC_SIGMA), widest = 0;
	s64 drift = times(abs(charge), COUNT_ERROR) + unseen +
		    times(times(kalman_sigma(k, OFFSET), COUNT_OFFSET_ERROR), hours);

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];
		s64 moved = times(charge, cell_gain(cell, pack));
		/* The further the filter has drawn away, the less the capacity is as it seemed. */
		s64 sigmas = muldiv(abs(cell->count.soc - k->state[SOC(i)]), ONE,
				    kalman_sigma(k, SOC(i)) + PER_1000(1));
		s64 doubt = times(times(abs(moved), kalman_sigma(k, GAIN(i))),
				  clamp(sigmas - AGREEING_SIGMAS, 0LL, ONE));

		count_along(&cell->count, moved, drift + doubt, flow->variance);
		count_along(&cell->before_jump, moved, drift, flow->variance);
		cell->settled += moved;

		cellmon_kalman_add_state(k, SOC(i), GAIN(i), charge);
		cellmon_kalman_add_state(k, SOC(i), OFFSET, -hours);
		/* The offset is in @charge already; only its error was to be added. */
		k->state[SOC(i)] = clamp(k->state[SOC(i)] + times(k->state[OFFSET], hours),
					 -ONE, 2 * ONE);
		widest = max(widest, kalman_sigma(k, SOC(i)));
	}

	add_shared(c, SOC(0), flow->variance);
	/* What is unseen adds up as an offset does, and not as noise. */
	add_separate(c, pack, SOC(0), unseen * (2 * widest + unseen) + times(square(LEAK), hours));
	if (pack->cells > 1)
		add_separate(c, pack, SOC(0), times(square(SPREAD_WANDER), abs(charge)));
	if (kalman_sigma(k, GAIN(0)) < MAX_CAPACITY_SIGMA)
		add_separate(c, pack, GAIN(0), times(square(CAPACITY_WANDER), abs(charge)));
	if (kalman_sigma(k, OFFSET) < offset_sigma(pack))
		k->covariance[OFFSET][OFFSET] +=
			muldiv(square(offset_sigma(pack)), hours, OFFSET_HOURS * ONE);

	for (int i = 0; i < GAUGE_ENDS; i++) {
		s64 sigma = kalman_sigma(k, SOC(i));

		if (sigma > MAX_SOC_SIGMA)
			cellmon_kalman_scale_error(k, SOC(i), muldiv(MAX_SOC_SIGMA, ONE, sigma));
	}
	return times(charge, (k->state[GAIN(0)] + k->state[GAIN(1)]) >> 1);
}

static bool contradicts(const struct gauge_charge *c, int i, s64 soc, s64 sigma)
{
	s64 both = root(c->filter.covariance[SOC(i)][SOC(i)] + square(sigma));

	return abs(soc - c->filter.state[SOC(i)]) > times(both, CONTRADICTING_SIGMAS);
}

/* The filter was too sure. If the capacity is what its error hangs on, it was of that too. */
static void widen(struct gauge_charge *c, const struct pack *pack, int cell, s64 soc)
{
	struct kalman *k = &c->filter;
	s64 wanted = min(muldiv(abs(soc - k->state[SOC(cell)]), ONE, CONTRADICTING_SIGMAS),
			 MAX_SOC_SIGMA);
	s64 sigma = max(kalman_sigma(k, SOC(cell)), PER_1000(1));
	s64 gain_sigma = max(kalman_sigma(k, GAIN(cell)), PER_1000(1));

	if (wanted <= sigma)
		return;

	if (2 * abs(k->covariance[SOC(cell)][GAIN(cell)]) > sigma * gain_sigma) {
		s64 factor = min(muldiv(wanted, ONE, sigma),
				 muldiv(MAX_CAPACITY_SIGMA, ONE, gain_sigma));

		for (int i = 0; i < GAUGE_ENDS; i++) {
			if (factor <= ONE || (i != cell && pack->cells > 1 &&
					      kalman_sigma(k, SOC(i)) > 2 * sigma))
				continue;
			cellmon_kalman_scale_error(k, SOC(i), factor);
			if (kalman_sigma(k, GAIN(i)) <= 2 * gain_sigma)
				cellmon_kalman_scale_error(k, GAIN(i), factor);
		}
	}
	add_separate(c, pack, SOC(0),
		     max(square(wanted) - k->covariance[SOC(cell)][SOC(cell)], 0LL));
}

static void observe(struct gauge_charge *c, int cell, s64 soc, s64 sigma, s64 weight)
{
	s64 slopes[KALMAN_STATES] = { };

	slopes[SOC(cell)] = ONE;
	cellmon_kalman_observe(&c->filter, slopes, soc, square(sigma), weight);
}

/* A reading that has moved may move as far again, and one that creeps at rest much further. */
static s64 unsettled_sigma(const struct gauge_cell *cell)
{
	s64 to_come = muldiv(abs(cell->reading.soc - cell->settled),
			     SETTLING_MS + cell->reading.creep_ms, SETTLING_MS);

	return clamp(to_come, cell->reading.sigma, ONE);
}

/* Hearing the same thing again makes nobody surer than the one who says it. */
static void observe_readings(struct gauge_charge *c, s32 ms, s64 moved)
{
	s64 floors[GAUGE_ENDS], sigmas[GAUGE_ENDS], weights[GAUGE_ENDS], lost = S64_MAX;

	for (int i = 0; i < GAUGE_ENDS; i++) {
		const struct gauge_cell *cell = &c->cells[i];
		s64 variance = max(c->filter.covariance[SOC(i)][SOC(i)], 0LL);

		sigmas[i] = unsettled_sigma(cell);
		floors[i] = min(variance, square(sigmas[i]));
		weights[i] = min(muldiv(abs(moved), ONE, READING_SPAN) +
				 muldiv(muldiv(ONE, ms, READING_MS), variance, square(sigmas[i])),
				 ONE);
	}
	/* The two share their error as well. */
	for (int i = 0; i < GAUGE_ENDS; i++)
		observe(c, i, c->cells[i].reading.soc, sigmas[i], weights[i] >> 1);
	for (int i = 0; i < GAUGE_ENDS; i++)
		lost = min(lost, floors[i] - c->filter.covariance[SOC(i)][SOC(i)]);
	add_shared(c, SOC(0), max(lost, 0LL));
}

static bool jumps(const struct pack *pack, s32 mc, const struct gauge_reading *from,
		  const struct gauge_reading *to, s64 moved)
{
	s64 soc = gauge_table_soc(pack, from->volts, mc), reach = 2 * abs(moved);
	s64 allowed = JUMP_VOLTS + from->volts_sigma + to->volts_sigma;

	return abs(to->soc - from->soc) > JUMP_SOC + reach &&
	       (to->volts < gauge_table_volts(pack, soc - reach, mc) - allowed ||
		to->volts > gauge_table_volts(pack, soc + reach, mc) + allowed);
}

/* Believe a jump that has lasted, but learn nothing from it, and keep the way back. */
static void follow_jump(struct gauge_charge *c, const struct pack *pack,
			const struct gauge_circuit *circuit,
			const struct gauge_reading readings[GAUGE_ENDS])
{
	struct gauge_count earlier[GAUGE_ENDS], overturned[GAUGE_ENDS];

	for (int i = 0; i < GAUGE_ENDS; i++) {
		earlier[i] = c->cells[i].before_jump;
		overturned[i] = cellmon_charge_best_count(c, i);
	}
	cellmon_charge_start(c, pack, readings);
	cellmon_charge_recall(c, pack, circuit, earlier);
	for (int i = 0; i < GAUGE_ENDS; i++)
		c->cells[i].before_jump = overturned[i];
}

/* Whether something that @holds in this frame has lasted. One frame, however long, is no proof. */
static bool lasts(s32 *held_ms, bool holds, s32 ms)
{
	*held_ms = !holds ? 0 : *held_ms ? min(*held_ms + ms, LASTING_MS) : 1;
	return *held_ms >= LASTING_MS;
}

static void test_recalled(struct gauge_charge *c, const struct pack *pack,
			  const struct gauge_circuit *circuit, s32 ms)
{
	bool refuted = false, sharper = false;

	for (int i = 0; i < GAUGE_ENDS; i++) {
		refuted |= voltage_refutes(&c->cells[i], pack, circuit, c->cells[i].count.soc);
		sharper |= c->cells[i].count.sigma < kalman_sigma(&c->filter, SOC(i));
	}
	if (lasts(&c->refuted_ms, refuted, ms))
		for (int i = 0; i < GAUGE_ENDS; i++)
			c->cells[i].count.sigma = GAUGE_NO_COUNT;
	c->recalled = sharper;
}

/* Weigh the readings at the end of @ms in which the cells @moved. */
void cellmon_charge_correct(struct gauge_charge *c, const struct pack *pack,
			    const struct gauge_circuit *circuit,
			    const struct gauge_reading readings[GAUGE_ENDS], s32 ms, s64 moved)
{
	int lowest = charge_cell_at(c, GAUGE_LOWEST);
	bool contradicted[GAUGE_ENDS], any = false, lasting, first = !c->age_ms;

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];

		c->jumped |= jumps(pack, circuit->mc, &cell->reading, &readings[i ^ lowest], moved);
		cell->reading = readings[i ^ lowest];
		contradicted[i] = contradicts(c, i, cell->reading.soc, cell->reading.sigma);
		any |= contradicted[i];
	}
	c->jumped &= any;
	lasting = lasts(&c->contradicted_ms, any, ms);
	c->age_ms = min(c->age_ms + ms, SETTLING_MS);

	/* A start rests on one sample, which is no match for a frame. */
	if (c->jumped && (lasting || first)) {
		follow_jump(c, pack, circuit, readings);
		return;
	}

	if (!c->jumped) {
		for (int i = 0; i < GAUGE_ENDS; i++) {
			struct gauge_cell *cell = &c->cells[i];

			if (lasting && contradicted[i] &&
			    contradicts(c, i, cell->settled, unsettled_sigma(cell)))
				widen(c, pack, i, cell->settled);
		}
		observe_readings(c, ms, moved);
		for (int i = 0; i < GAUGE_ENDS; i++)
			follow(&c->cells[i].settled, c->cells[i].reading.soc,
			       decay_share(ms, c->age_ms));
		if (c->recalled)
			test_recalled(c, pack, circuit, ms);
	}
	for (int i = 0; i < GAUGE_ENDS; i++) {
		report_capacity(c, pack, i);
		report_charge(c, i);
	}
}

/* A charge has tapered off, so the highest cell is at @top. */
void cellmon_charge_set_full(struct gauge_charge *c, const struct pack *pack, s64 top)
{
	int highest = charge_cell_at(c, GAUGE_HIGHEST);
	s64 shortfall = top - c->cells[highest].count.soc;

	if (contradicts(c, highest, top, FULL_SIGMA))
		widen(c, pack, highest, top);
	observe(c, highest, top, FULL_SIGMA, ONE);

	/* The same current ran through both, so their counts are off alike. */
	for (int i = 0; i < GAUGE_ENDS; i++) {
		c->cells[i].count.soc += shortfall;
		c->cells[i].settled = c->cells[i].reading.soc;
		report_capacity(c, pack, i);
		report_charge(c, i);
	}
	c->recalled = false;
}

/* Without a sensor, the voltage has given the current, and there is nothing to weigh it against. */
void cellmon_charge_infer(struct gauge_charge *c, const s64 moved[GAUGE_ENDS],
			  const struct gauge_reading readings[GAUGE_ENDS])
{
	int lowest = charge_cell_at(c, GAUGE_LOWEST);

	for (int i = 0; i < GAUGE_ENDS; i++) {
		struct gauge_cell *cell = &c->cells[i];
		s64 soc = c->filter.state[SOC(i)] + moved[i ^ lowest];

		cell->reading = readings[i ^ lowest];
		cell->count.sigma = GAUGE_NO_COUNT;
		cellmon_kalman_set(&c->filter, SOC(i), clamp(soc, 0LL, ONE), cell->reading.sigma);
		report_charge(c, i);
	}
}
