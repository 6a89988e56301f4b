// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: a scan, and its results in the core's terms. */
#include <linux/math.h>

#include "ltc681x.h"

/* The dividers hang on the second reference. This much is half a kelvin. */
#define VREF2_ERROR_UV	30000
/* Register groups moved to wake the chips, and to open and close the switches twice. */
#define CONFIG_GROUPS	28

static bool report_cells(struct ltc681x *ltc, unsigned int chip, struct cellmon_result *result)
{
	result->out_of_range = 0;

	for (unsigned int input = 0; input < ltc681x_num_inputs(ltc); input++) {
		u16 code = ltc->chips[chip].codes[LTC681X_CELL1 + input];

		if (!ltc681x_is_voltage(code)) {
			dev_err_ratelimited(ltc->cm->dev,
					    "chip%u: its digital filters disagree on input %u\n",
					    chip + 1, input + 1);
			return false;
		}
		result->cell_uv[input] = ltc681x_microvolts(code);
		/* A negative voltage reads 0. */
		if (!code || ltc681x_at_full_scale(code))
			result->out_of_range |= BIT(input) & ltc->cm->chips[chip].inputs;
	}
	return true;
}

static int sensor_error(u16 code)
{
	if (!ltc681x_is_voltage(code))
		return -EIO;
	return ltc681x_at_full_scale(code) ? -ERANGE : 0;
}

static void report_sensors(struct ltc681x *ltc, unsigned int chip, struct cellmon_result *result)
{
	const struct ltc681x_part *part = ltc->part;
	const u16 *codes = ltc->chips[chip].codes;
	s32 vref2_uv = ltc681x_microvolts(codes[LTC681X_VREF2]);

	for (unsigned int input = 0; input < part->info.num_aux; input++) {
		u16 code = codes[ltc681x_gpio_register(input)];

		result->aux_uv[input] = ltc681x_microvolts(code);
		result->aux_err[input] = sensor_error(code);
		if (abs(vref2_uv - LTC681X_VREF2_UV) > VREF2_ERROR_UV)
			result->aux_err[input] = -EIO;
	}
	result->has_unused = !ltc681x_inputs_float(ltc, chip);
	result->die_mc = codes[LTC681X_DIE] * 1000 / part->die_steps_per_kelvin + part->die_zero_mc;
	result->die_err = sensor_error(codes[LTC681X_DIE]);
}

static void report(struct ltc681x *ltc, unsigned int chip, bool sensors, bool good,
		   struct cellmon_result *result)
{
	if (!good || !report_cells(ltc, chip, result))
		result->err = -EIO;
	else if (sensors)
		report_sensors(ltc, chip, result);
}

void ltc681x_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results)
{
	struct ltc681x *ltc = cm->priv;
	struct ltc681x_conversion cells = ltc681x_filtered_cells(ltc);
	unsigned int i;
	u32 good;

	/* The sums come first, so that the registers keep the scan's own results. */
	ltc681x_pause_discharge(ltc);
	if (!ktime_before(ktime_get(), ltc->sums_due))
		ltc681x_check_sums(ltc);
	good = ltc681x_convert(ltc, &cells);
	ltc681x_resume_discharge(ltc);

	if (request->sensors && good) {
		good &= ltc681x_run(ltc, LTC681X_STATUS);
		good &= ltc681x_run(ltc, LTC681X_AUX);
	}

	ltc681x_for_each_chip(i, ltc->all) {
		report(ltc, i, request->sensors, good & BIT(i), &results[i]);
		results[i].excited_at = ltc->chips[i].excited_at;
		results[i].position = ltc->chips[i].position;
		results[i].selected_at = ltc->chips[i].selected_at;
	}

	if (request->sensors && request->next_position)
		ltc681x_select(ltc, request->next_position);

	ltc681x_for_each_chip(i, ltc->all) {
		results[i].switches = ltc681x_closed_switches(ltc, i);
		swap(results[i].faults, ltc->chips[i].faults);
	}
}

void ltc681x_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results)
{
	struct ltc681x *ltc = cm->priv;
	u64 registers = ltc681x_filtered_cells(ltc).results;
	unsigned int i;
	u32 good;

	if (request->sensors)
		registers |= ltc681x_job(ltc, LTC681X_AUX).results | BIT_ULL(LTC681X_DIE);

	good = ltc681x_read_results(ltc, registers, chips);
	ltc681x_for_each_chip(i, chips)
		report(ltc, i, request->sensors, good & BIT(i), &results[i]);
}

/* From sleep, with sensors, sums and balancing. */
unsigned int ltc681x_scan_us(const struct ltc681x *ltc)
{
	return (ltc->cm->num_chips + 1) * LTC681X_WAKE_US + LTC681X_REFUP_US +
	       CONFIG_GROUPS * ltc681x_group_us(ltc) + 2 * ltc->board.discharge_settling_us +
	       2 * ltc681x_job_us(ltc, LTC681X_CELLS_AND_SUM) +
	       2 * ltc681x_job_us(ltc, LTC681X_STATUS) + ltc681x_job_us(ltc, LTC681X_AUX) +
	       ltc681x_select_us(ltc);
}
