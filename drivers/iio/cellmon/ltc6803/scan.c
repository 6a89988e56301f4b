// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: a scan, and its results as the core takes them. */
#include <linux/math.h>
#include <linux/units.h>

#include "ltc6803.h"

#define DIE_UV_PER_MILLIKELVIN	8
#define EMPTY_INPUT_UV		100000
#define UNEVEN_UV		50000
#define TOP_INPUTS_INTERVAL_MS	30000
/* Time for a pull-up of 1 MOhm to raise a GPIO pin. */
#define PIN_RISE_US		1000
#define SELECT_TRIES		3

static bool saturated(u16 code)
{
	return code == 0 || code == LTC6803_CODE_BLANK;
}

/* In the 10-cell mode, inputs 11 and 12 keep what they were last seen to hold. */
static void report_values(struct ltc6803 *ltc, unsigned int index, bool sensors,
			  struct cellmon_result *result)
{
	const u16 *temperatures = ltc->chips[index].temperatures.codes;
	const u16 *cells = ltc->chips[index].cells.codes;

	result->out_of_range = 0;
	for (unsigned int i = 0; i < LTC6803_CELLS; i++) {
		result->cell_uv[i] = ltc6803_microvolts(cells[i]);
		if (saturated(cells[i]))
			result->out_of_range |= BIT(i) & ltc->cm->chips[index].inputs;
	}
	if (!sensors)
		return;

	result->has_unused = true;
	for (unsigned int i = LTC6803_ETMP1; i <= LTC6803_ETMP2; i++) {
		result->aux_uv[i] = ltc6803_microvolts(temperatures[i]);
		result->aux_err[i] = saturated(temperatures[i]) ? -ERANGE : 0;
	}
	result->die_mc = ltc6803_microvolts(temperatures[LTC6803_ITMP]) / DIE_UV_PER_MILLIKELVIN +
			 ABSOLUTE_ZERO_MILLICELSIUS;
	result->die_err = saturated(temperatures[LTC6803_ITMP]) ? -ERANGE : 0;
}

static void report_dividers(struct ltc6803 *ltc, unsigned int index, struct cellmon_result *result)
{
	const struct ltc6803_chip *chip = &ltc->chips[index];

	result->excited_at = chip->excited_at;
	result->position = chip->position == ltc->position ? chip->position : 0;
	result->selected_at = chip->selected_at;
}

static void report_faults(struct ltc6803_chip *chip, struct cellmon_result *result)
{
	if (chip->maybe_shut_down && chip->faults & CELLMON_FAULT_RESET)
		chip->faults |= CELLMON_FAULT_DIE_SHUTDOWN;
	result->faults = chip->faults;
	chip->faults = 0;
	chip->maybe_shut_down = false;
}

/* Have the next conversion cover inputs 11 and 12, in case a cell has turned up there. */
static void forget_top_inputs(struct ltc6803 *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		ltc->chips[i].top_inputs_empty = false;
	ltc->top_inputs_due = ktime_add_ms(ktime_get(), TOP_INPUTS_INTERVAL_MS);
}

static bool top_inputs_are_empty(const struct ltc6803_chip *chip)
{
	for (unsigned int i = LTC6803_CELL10_CELLS; i < LTC6803_CELLS; i++)
		if (abs(ltc6803_microvolts(chip->cells.codes[i])) > EMPTY_INPUT_UV)
			return false;
	return true;
}

static bool pins_lag(struct ltc6803 *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (ltc->cm->chips[i].multiplexed && ltc->scanned & BIT(i) &&
		    ltc->chips[i].position != ltc->position)
			return true;
	return false;
}

/* A pin that should be high may read low in any configuration, so this writes regardless. */
static void select_position(struct ltc6803 *ltc, unsigned int position)
{
	ltc->position = position;

	for (unsigned int n = 0; n < SELECT_TRIES && pins_lag(ltc); n++) {
		ltc6803_read_config(ltc);
		ltc6803_write_config(ltc);
		if (!pins_lag(ltc))
			break;
		cellmon_sleep_until(ktime_add_us(ktime_get(), PIN_RISE_US));
		ltc6803_read_config(ltc);
	}
}

void ltc6803_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results)
{
	struct ltc6803 *ltc = cm->priv;
	u32 faults = 0;

	if (request->sensors && ktime_get() >= ltc->top_inputs_due)
		forget_top_inputs(ltc);
	ltc->scanned = ltc6803_convert(ltc, request->sensors ? LTC6803_STTMPAD : 0, LTC6803_STCVAD,
				       ltc->all);

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (!(ltc->scanned & BIT(i))) {
			results[i].err = -EIO;
			continue;
		}
		report_values(ltc, i, request->sensors, &results[i]);
		report_dividers(ltc, i, &results[i]);
		ltc->chips[i].top_inputs_empty = top_inputs_are_empty(&ltc->chips[i]);
	}

	/* Change the multiplexers and the mode now, so that they settle before the next scan. */
	if (request->next_position)
		select_position(ltc, request->next_position);
	ltc6803_update_config(ltc);

	/* The temperature registers tell whether heat caused a reset. */
	for (unsigned int i = 0; i < cm->num_chips; i++)
		faults |= ltc->chips[i].faults;
	if (faults || ltc->scanned != ltc->all)
		ltc6803_read(ltc, LTC6803_RDTMP, ltc->all & ~ltc->silent);

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		results[i].switches = ltc6803_closed_switches(&ltc->chips[i]);
		report_faults(&ltc->chips[i], &results[i]);
	}
}

static bool cells_are_uneven(struct cellmon *cm, u64 chips, const struct cellmon_result *results)
{
	for (unsigned int i = 0; i < cm->num_chips; i++) {
		unsigned long inputs = chips & BIT(i) ? cm->chips[i].inputs : 0, input;
		const s32 *uv = results[i].cell_uv;

		for_each_set_bit(input, &inputs, LTC6803_CELLS)
			if (abs(uv[input] - uv[__ffs(inputs)]) > UNEVEN_UV)
				return true;
	}
	return false;
}

void ltc6803_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results)
{
	struct ltc6803 *ltc = cm->priv;
	u32 good = ltc6803_read_again(ltc, LTC6803_RDCV, chips & ltc->scanned);

	if (request->sensors)
		good = ltc6803_read_again(ltc, LTC6803_RDTMP, good);

	/* A reset after the scan's own look leaves any code in the last inputs, for every read. */
	if (cells_are_uneven(cm, chips, results)) {
		ltc6803_read_config(ltc);
		for (unsigned int i = 0; i < cm->num_chips; i++)
			if (ltc->chips[i].faults & CELLMON_FAULT_RESET)
				good &= ~BIT(i);
	}

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (good & BIT(i))
			report_values(ltc, i, request->sensors, &results[i]);
		else if (chips & BIT(i))
			results[i].err = -EIO;
	}
}
