// SPDX-License-Identifier: GPL-2.0-only
/* Thermistor maths: the B equation in fixed point. */
#include <linux/errno.h>
#include <linux/math64.h>
#include <linux/units.h>

#include "compat/int_log.h"
#include "test-export.h"
#include "thermistor.h"

#define ONE		0x1000000LL	/* as intlog2() scales */
#define LN_2		11629080	/* times ONE */
#define T25_MK		298150
#define HOTTEST_MC	200000

/*
 * Within 2% of either rail is an open or a short. No narrower band would do:
 * the references that feed these dividers are good to 1.6%.
 */
static s32 rail_margin(const struct cellmon_thermistor *ntc)
{
	return ntc->excitation_uv / 50;
}

/* Turns an input voltage into the voltage across the thermistor, and back. */
static s32 across(const struct cellmon_thermistor *ntc, s32 uv)
{
	return ntc->high_side ? ntc->excitation_uv - uv : uv;
}

/**
 * cellmon_thermistor_temp() - convert a divider's output to a temperature
 * @ntc: the divider
 * @input_uv: its output
 * @mc: receives millidegrees Celsius
 *
 * Return: 0, or -ERANGE for an open or shorted thermistor.
 */
int cellmon_thermistor_temp(const struct cellmon_thermistor *ntc, s32 input_uv, s32 *mc)
{
	s64 log2_ratio, denominator, temp;
	s32 ntc_uv;

	if (input_uv < rail_margin(ntc) || input_uv > ntc->excitation_uv - rail_margin(ntc))
		return -ERANGE;

	/* R / R25, where R = fixed * ntc_uv / (excitation - ntc_uv) */
	ntc_uv = across(ntc, input_uv);
	log2_ratio = (s64)intlog2(ntc->fixed_ohms) + intlog2(ntc_uv) -
		     intlog2(ntc->excitation_uv - ntc_uv) - intlog2(ntc->r25_ohms);

	/* T = B * T25 / (B + T25 * ln(R / R25)) */
	denominator = ntc->beta * ONE + div_s64(T25_MK * ((log2_ratio * LN_2) >> 24), 1000);
	if (denominator <= 0)
		return -ERANGE;

	temp = div64_s64(ntc->beta * ONE * T25_MK, denominator) + ABSOLUTE_ZERO_MILLICELSIUS;
	if (temp > HOTTEST_MC)
		return -ERANGE;

	*mc = temp;
	return 0;
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_thermistor_temp);

/**
 * cellmon_thermistor_input() - find a divider's output at a temperature
 * @ntc: the divider
 * @mc: the temperature
 *
 * Return: microvolts; the nearest usable output for a temperature out of reach.
 */
s32 cellmon_thermistor_input(const struct cellmon_thermistor *ntc, s32 mc)
{
	s32 hot = rail_margin(ntc), cold = ntc->excitation_uv - rail_margin(ntc);

	while (cold - hot > 1) {
		s32 middle = hot + (cold - hot) / 2, temp;

		if (cellmon_thermistor_temp(ntc, across(ntc, middle), &temp) || temp > mc)
			hot = middle;
		else
			cold = middle;
	}
	return across(ntc, cold);
}
EXPORT_SYMBOL_FOR_CELLMON_TESTS(cellmon_thermistor_input);
