/* SPDX-License-Identifier: GPL-2.0-only */
/* Thermistor maths. */
#ifndef CELLMON_THERMISTOR_H
#define CELLMON_THERMISTOR_H

#include <linux/types.h>

/**
 * struct cellmon_thermistor - an NTC thermistor in a divider
 * @r25_ohms: its resistance at 25 degrees Celsius
 * @beta: its B constant, in kelvin
 * @fixed_ohms: the divider's other resistor
 * @excitation_uv: the voltage across the divider
 * @high_side: the thermistor is the divider's upper half
 */
struct cellmon_thermistor {
	u32 r25_ohms;
	u32 beta;
	u32 fixed_ohms;
	s32 excitation_uv;
	bool high_side;
};

int cellmon_thermistor_temp(const struct cellmon_thermistor *ntc, s32 input_uv, s32 *mc);
s32 cellmon_thermistor_input(const struct cellmon_thermistor *ntc, s32 mc);

#endif
