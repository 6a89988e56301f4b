// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803's converter: what it sees, how long it takes, and the flags it sets. */
#include <linux/math64.h>

#include "ltc6803.h"

#define ZERO_CODE		512
#define LSB_UV			1500
#define THRESHOLD_STEP_UV	(16 * LSB_UV)
#define DIE_UV_PER_MK		8
#define ZERO_C_MK		273150

#define CLEAR_US		1000
/* 21 ms in place of 13, in the modes that power the reference down. */
#define REFERENCE_START_US	8000
/* Ours: the datasheet does not say how wrong an early conversion is. */
#define UNSETTLED_ERROR_DIVISOR	32

bool ltc_reference_sleeps(const struct ltc_chip *chip)
{
	return !ltc_cdc(chip) || ltc_cdc(chip) >= 5;
}

/* The four rows of tCYCLE move together, each between its own limits. */
static unsigned int job_us(const struct ltc_chain *chain, const struct ltc_job *job)
{
	int twelve_us = chain->conversion_us, late_us = twelve_us - 13000;
	int temperatures_us = 3400 + late_us * (late_us > 0 ? 7 : 6) / 20;

	if (job->kind == LTC_CLEAR)
		return CLEAR_US;
	if (job->kind == LTC_DIAGNOSE)
		return twelve_us + temperatures_us;
	if (job->count == 1)
		return 1200 + late_us / 10;
	if (job->count == LTC_TEMPERATURES)
		return temperatures_us;

	return job->count == LTC_CELLS ? twelve_us : twelve_us - 2000;
}

void ltc_adc_start(struct ltc_chip *chip, const struct ltc_job *job, ktime_t when)
{
	s64 ns;

	chip->job = *job;
	if (job->count == LTC_CELLS)
		chip->job.count = ltc_inputs(chip);
	if (job->kind != LTC_CLEAR && ltc_reference_sleeps(chip)) {
		sim_chip_excite(chip->board, LTC_VREF_UV, when);
		when = ktime_add_us(when, REFERENCE_START_US);
	}

	ns = job_us(chip->chain, &chip->job) * NSEC_PER_USEC;
	chip->job_done = 0;
	chip->job_start = when;
	chip->job_end = when + ns;
	chip->job_step_ns = (u32)ns / chip->job.count;
}

static u16 to_code(int uv)
{
	return clamp(DIV_ROUND_CLOSEST(uv, LSB_UV) + ZERO_CODE, 0, LTC_BLANK);
}

/* Measuring a cell opens its switch and both its neighbours' for that long. */
static void pause_discharge(struct ltc_chip *chip, unsigned int input, s64 ns)
{
	for (unsigned int i = input ? input - 1 : 0; i < input + 2; i++) {
		struct sim_cell *cell = sim_chip_cell(chip->board, i);

		if (cell)
			sim_cell_pause_bleeding(cell, ns);
	}
}

static int cell_input_uv(struct ltc_chip *chip, unsigned int input, const struct ltc_job *job,
			 ktime_t when)
{
	struct sim_cell *cell = sim_chip_cell(chip->board, input);
	int uv;

	if (!cell)
		return 0;

	uv = job->keep_discharging ? sim_cell_sense_uv(cell, when) :
				     sim_cell_sense_unloaded_uv(cell, when);

	return ltc_read_through_wires(chip, cell - chip->board->cells, uv,
				      job->kind == LTC_OPEN_WIRE, when);
}

static int input_uv(struct ltc_chip *chip, unsigned int result, ktime_t when)
{
	switch (result) {
	case LTC_ETMP1:
	case LTC_ETMP2:
		return sim_chip_aux_uv(chip->board, result - LTC_ETMP1, when);
	case LTC_ITMP:
		return (chip->board->die_mc + ZERO_C_MK) * DIE_UV_PER_MK;
	case LTC_REF:
		return chip->ref2_uv;
	default:
		if (!chip->job.keep_discharging)
			pause_discharge(chip, result, chip->job_step_ns);
		return cell_input_uv(chip, result, &chip->job, when);
	}
}

static bool is_masked(const struct ltc_chip *chip, unsigned int input)
{
	return ltc_mask(chip) & BIT(input) || input >= ltc_inputs(chip);
}

/* Table 9: two bits for each cell, undervoltage below overvoltage. */
static void compare(struct ltc_chip *chip, unsigned int input, u16 code)
{
	int uv = (code - ZERO_CODE) * LSB_UV;
	u32 under = uv < (chip->config[4] - 31) * THRESHOLD_STEP_UV;
	u32 over = uv > (chip->config[5] - 32) * THRESHOLD_STEP_UV;

	chip->flags &= ~(3U << 2 * input);
	if (!is_masked(chip, input))
		chip->flags |= (under | over << 1) << 2 * input;
}

void ltc_mask_flags(struct ltc_chip *chip)
{
	for (unsigned int input = 0; input < LTC_CELLS; input++)
		if (is_masked(chip, input))
			chip->flags &= ~(3U << 2 * input);
}

/* Of @cycles comparator cycles, the last ended at @when. They leave the results alone. */
void ltc_compare_all(struct ltc_chip *chip, ktime_t when, s64 cycles)
{
	static const struct ltc_job comparison = { .kind = LTC_MEASURE };
	s64 paused_ns = cycles * (chip->chain->conversion_us * NSEC_PER_USEC / LTC_CELLS);

	for (unsigned int input = 0; input < ltc_inputs(chip); input++)
		pause_discharge(chip, input, paused_ns);
	for (unsigned int input = 0; input < ltc_inputs(chip); input++)
		compare(chip, input, to_code(cell_input_uv(chip, input, &comparison, when)));
}

static void store(struct ltc_chip *chip, unsigned int result, u16 code)
{
	chip->results[result] = code;
	chip->unsettled &= ~BIT(result);
	chip->interrupted &= ~BIT(result);
}

static void convert(struct ltc_chip *chip, unsigned int result, ktime_t start, ktime_t end)
{
	bool early = !ltc_reference_sleeps(chip) && start < chip->reference_ready;
	int uv = input_uv(chip, result, end);

	store(chip, result, to_code(early ? uv + uv / UNSETTLED_ERROR_DIVISOR : uv));
	if (early)
		chip->unsettled |= BIT(result);
	if (result < LTC_CELLS)
		compare(chip, result, chip->results[result]);
	if (result == LTC_REF)
		chip->muxfail = chip->mux_fault;
}

static void self_test(struct ltc_chip *chip, unsigned int result)
{
	bool faulty = result < LTC_CELLS ? chip->cell_test_fault : chip->temp_test_fault;
	bool last = chip->job_done + 1 == chip->job.count;

	/* One bit of one register, so that a host that checks less than all misses it. */
	store(chip, result, chip->job.pattern ^ (faulty && last));
}

void ltc_adc_advance(struct ltc_chip *chip, ktime_t now)
{
	struct ltc_job *job = &chip->job;

	for (; job->kind != LTC_IDLE; chip->job_done++) {
		ktime_t start = chip->job_start + (s64)chip->job_done * chip->job_step_ns;
		bool last = chip->job_done + 1 == job->count;
		ktime_t end = last ? chip->job_end : start + chip->job_step_ns;

		if (end > now)
			return;

		if (job->kind == LTC_CLEAR)
			for (unsigned int result = 0; result < LTC_REF; result++)
				store(chip, result, LTC_BLANK);
		else if (job->kind == LTC_SELF_TEST)
			self_test(chip, job->first + chip->job_done);
		else
			convert(chip, job->first + chip->job_done, start, end);
		if (job->kind == LTC_CLEAR && chip->chain->clear_sets_thsd)
			chip->thsd = true;
		if (last && ltc_reference_sleeps(chip))
			sim_chip_excite(chip->board, 0, end);
		if (last)
			job->kind = LTC_IDLE;
	}
}

/* The results that the job under way has yet to deliver. */
static u16 pending(const struct ltc_chip *chip)
{
	const struct ltc_job *job = &chip->job;

	if (job->kind == LTC_IDLE || job->kind == LTC_CLEAR)
		return 0;

	return GENMASK(job->first + job->count - 1, job->first + chip->job_done);
}

u16 ltc_adc_abort(struct ltc_chip *chip)
{
	unsigned long lost = pending(chip);
	unsigned int result;

	for_each_set_bit(result, &lost, LTC_RESULTS)
		store(chip, result, sim_random(chip->chain->sim, LTC_BLANK + 1));
	chip->job.kind = LTC_IDLE;

	return lost;
}

u16 ltc_adc_read(struct ltc_chip *chip, unsigned int result)
{
	struct cellmon_sim *sim = chip->chain->sim;
	unsigned int number = chip->board->index + 1;

	if (pending(chip) & BIT(result) &&
	    (!chip->chain->blank_one_by_one || result == chip->job.first + chip->job_done))
		return LTC_BLANK;

	/* Once for each conversion, not for each of its results. */
	if (chip->unsettled & BIT(result)) {
		sim_violation(sim, "chip %u: read a result from before the reference settled",
			      number);
		chip->unsettled = 0;
	}
	if (chip->interrupted & BIT(result)) {
		sim_violation(sim, "chip %u: read a result that standby interrupted", number);
		chip->interrupted = 0;
	}

	return chip->results[result];
}
