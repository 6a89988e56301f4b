// SPDX-License-Identifier: GPL-2.0-only
/*
 * The converters and their reference. A conversion first measures every input of
 * its sequence and then calibrates them in the same order. A result register keeps
 * its old value until its calibration ends.
 */
#include <linux/math64.h>

#include "ltc681x.h"

#define LSB_UV			100
#define THRESHOLD_CODES		16
#define DIAGN_US		400
/* The LTC6813's table 37 against its tables 6 and 12 */
#define NO_CELL_SAVES_US	4
#define REDUNDANCY_MISMATCH	0xff00

static u16 self_test_pattern(enum ltc681x_mode mode, unsigned int test)
{
	u16 first = mode == LTC681X_27KHZ ? 0x9565 : mode == LTC681X_14KHZ ? 0x9553 : 0x9555;

	return test == 1 ? first : ~first;
}

void sim_ltc681x_update_reference(struct ltc681x_chip *chip, ktime_t when)
{
	bool wanted = chip->busy || chip->cfga[0] & LTC681X_REFON;

	if (wanted && chip->reference_ready == KTIME_MAX) {
		chip->reference_ready = ktime_add_us(when, chip->chain->reference_us);
		chip->reference_starting = true;
	} else if (!wanted) {
		chip->reference_ready = KTIME_MAX;
		chip->reference_starting = false;
		sim_chip_excite(chip->board, 0, when);
	}
}

static unsigned int job_us(const struct ltc681x_part *part, const struct ltc681x_timing *timing,
			   const struct ltc681x_job *job)
{
	const u32 *total_us = timing->total_us;

	switch (job->length) {
	case LTC681X_ONE_STEP:
	case LTC681X_TWO_STEPS:
		if (part->generation == LTC681X_THIRD && job->readings[0].source >= LTC681X_GPIO1)
			return total_us[job->length] - NO_CELL_SAVES_US;
		return total_us[job->length];
	case LTC681X_ALL_CELLS:
	case LTC681X_CELLS_AND_SUM:
	case LTC681X_CELLS_AND_GPIOS:
		/* The tables are for six cells on each converter. */
		return total_us[job->length] - (6 - part->bank) *
		       (total_us[LTC681X_ALL_CELLS] - total_us[LTC681X_ONE_STEP]) / 5;
	default:
		return total_us[job->length];
	}
}

static void schedule_steps(struct ltc681x_chip *chip, ktime_t start)
{
	const struct ltc681x_timing *timing = &chip->chain->part->timing[chip->mode];
	unsigned int ns_per_us = chip->chain->conversion_permille, later = chip->job.steps - 1;

	chip->job_end = start + job_us(chip->chain->part, timing, &chip->job) * ns_per_us;
	chip->first_sample = start + timing->first_us * ns_per_us;
	chip->sample_ns = (timing->sixth_us - timing->first_us) * ns_per_us / 5;
	chip->calibration_ns = 0;
	if (later) {
		ktime_t first_result = start + later * chip->sample_ns +
				       timing->total_us[LTC681X_ONE_STEP] * ns_per_us;

		chip->calibration_ns = (u32)(chip->job_end - first_result) / later;
	}
}

/* Each step opens three switches of a bank, so a whole conversion halves the bleeding. */
static void pause_discharge(struct ltc681x_chip *chip, ktime_t start)
{
	const struct ltc681x_job *job = &chip->job;

	if (!chip->closed_switches || job->keep_discharging || job->self_test ||
	    job->readings[0].source >= LTC681X_GPIO1)
		return;

	for (unsigned int i = 0; i < chip->board->cell_count; i++)
		sim_cell_pause_bleeding(&chip->board->cells[i], (chip->job_end - start) / 2);
}

void sim_ltc681x_adc_start(struct ltc681x_chip *chip, const struct ltc681x_job *job, ktime_t when)
{
	ktime_t start;

	chip->job = *job;
	chip->mode = 2 * job->md + (chip->cfga[0] & LTC681X_ADCOPT);
	chip->sampled = 0;
	chip->stored = 0;
	chip->busy = true;
	sim_ltc681x_update_reference(chip, when);

	start = max(when, chip->reference_ready);
	if (job->diagnose) {
		chip->job_end = start + DIAGN_US * chip->chain->conversion_permille;
		return;
	}
	schedule_steps(chip, start);
	pause_discharge(chip, start);
}

static int source_uv(struct ltc681x_chip *chip, unsigned int source, ktime_t when)
{
	const struct ltc681x_part *part = chip->chain->part;

	switch (source) {
	case 0 ... LTC681X_GPIO1 - 1:
		return sim_ltc681x_cell_uv(chip, source, when);
	case LTC681X_REF2:
		return chip->ref2_uv;
	case LTC681X_SUM:
		return sim_ltc681x_sum_uv(chip, when) / (int)part->sum_divider;
	case LTC681X_DIE:
		return (chip->board->die_mc + part->die_zero_c * 1000) *
		       (part->die_uv_per_k / 100) / 10;
	case LTC681X_VA:
		return chip->va_uv;
	case LTC681X_VD:
		return chip->vd_uv;
	default:
		return sim_ltc681x_measure_gpio(chip, source - LTC681X_GPIO1 -
						(source > LTC681X_REF2), when);
	}
}

/* The LTC6813's table 10: there is one spare filter, which PS lends to one converter. */
static bool is_checked(const struct ltc681x_chip *chip, const struct ltc681x_reading *reading)
{
	const struct ltc681x_part *part = chip->chain->part;
	unsigned int path = FIELD_GET(LTC681X_PS, chip->cfgb[1]);
	bool overlap = chip->job.length == LTC681X_TWO_STEPS;

	if (!chip->job.redundant)
		return false;
	if (path)
		return reading->converter == path - 1;
	if (reading->source >= LTC681X_GPIO1)
		return true;

	return reading->converter == (overlap ? 1 : reading->source % part->bank % 3);
}

/* One bit of the last register, so that a host that checks less than all misses it. */
static bool self_test_fails(const struct ltc681x_chip *chip, const struct ltc681x_reading *reading)
{
	if (reading != &chip->job.readings[chip->job.count - 1])
		return false;
	if (reading->source < LTC681X_GPIO1)
		return chip->cell_test_fault;

	return reading->source < LTC681X_SUM ? chip->aux_test_fault : chip->status_test_fault;
}

static u16 to_code(const struct ltc681x_chip *chip, int uv)
{
	return (clamp(uv, 0, chip->chain->full_scale_uv) + LSB_UV / 2) / LSB_UV;
}

static u16 take_sample(struct ltc681x_chip *chip, const struct ltc681x_reading *reading,
		       ktime_t when)
{
	bool forced = chip->cfgb[1] & LTC681X_FDRF && !chip->comparison_fault;
	u16 code;

	if (chip->job.self_test)
		code = self_test_pattern(chip->mode, chip->job.self_test) ^
		       self_test_fails(chip, reading);
	else
		code = to_code(chip, source_uv(chip, reading->source, when) +
				     chip->offset_uv[reading->converter]);

	if ((forced || chip->redundancy_fault & BIT(reading->converter)) &&
	    is_checked(chip, reading))
		return REDUNDANCY_MISMATCH | (forced ? 0xf : 0x2);

	return code;
}

/* Two bits for each cell, undervoltage below overvoltage */
static void compare(struct ltc681x_chip *chip, unsigned int input, u16 code)
{
	unsigned int vuv = chip->cfga[1] | (chip->cfga[2] & 0x0f) << 8;
	unsigned int vov = chip->cfga[2] >> 4 | chip->cfga[3] << 4;
	u64 flags = (code < (vuv + 1) * THRESHOLD_CODES) | (code > vov * THRESHOLD_CODES) << 1;

	chip->flags = (chip->flags & ~(3ULL << 2 * input)) | flags << 2 * input;
}

static void run_job(struct ltc681x_chip *chip, ktime_t now)
{
	const struct ltc681x_job *job = &chip->job;

	for (; chip->sampled < job->count; chip->sampled++) {
		const struct ltc681x_reading *reading = &job->readings[chip->sampled];
		ktime_t when = chip->first_sample + reading->step * chip->sample_ns;

		if (when > now)
			return;
		chip->samples[chip->sampled] = take_sample(chip, reading, when);
	}

	for (; chip->stored < job->count; chip->stored++) {
		const struct ltc681x_reading *reading = &job->readings[chip->stored];
		u16 code = chip->samples[chip->stored];

		if (chip->job_end - (job->steps - 1 - reading->step) * chip->calibration_ns > now)
			return;
		chip->results[reading->result] = code;
		if (reading->result < LTC681X_GPIO1 && !job->self_test)
			compare(chip, reading->result, code);
	}

	if (chip->job_end > now)
		return;

	if (job->diagnose)
		chip->muxfail = chip->mux_fault;
	chip->busy = false;
	sim_ltc681x_update_reference(chip, chip->job_end);
}

void sim_ltc681x_adc_advance(struct ltc681x_chip *chip, ktime_t now)
{
	if (chip->reference_starting && chip->reference_ready <= now) {
		chip->reference_starting = false;
		sim_chip_excite(chip->board, chip->ref2_uv, chip->reference_ready);
	}
	if (chip->busy)
		run_job(chip, now);
}
