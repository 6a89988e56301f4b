// SPDX-License-Identifier: GPL-2.0-only
/* The GPIO pins: their voltages and levels, and the thermistor that they select. */
#include <linux/bitops.h>

#include "ltc681x.h"

/* Between the limits for a low and a high level, 1.2 V and 2.7 V */
#define THRESHOLD_UV	1950000
#define AXOW_UA		100

static unsigned int low_pins(const struct ltc681x_chip *chip)
{
	return (ltc681x_pulled_down(chip) & ~chip->gpios_stuck_high) | chip->gpios_stuck_low;
}

static int pin_uv(struct ltc681x_chip *chip, unsigned int gpio, ktime_t when)
{
	if (low_pins(chip) & BIT(gpio))
		return 0;
	if ((chip->chain->pulled_up_pins | chip->gpios_stuck_high) & BIT(gpio))
		return chip->va_uv;
	if (chip->gpios_open & BIT(gpio))
		return chip->gpio_uv[gpio];

	return sim_chip_aux_uv(chip->board, gpio, when);
}

int sim_ltc681x_measure_gpio(struct ltc681x_chip *chip, unsigned int gpio, ktime_t when)
{
	const struct sim_chip *board = chip->board;
	int pull = chip->job.pull, uv;

	if (pull && chip->gpios_open & BIT(gpio))
		chip->gpio_uv[gpio] = pull > 0 ? chip->va_uv : 0;
	uv = pin_uv(chip, gpio, when);
	chip->gpio_uv[gpio] = uv;

	/* AXOW's current meets the two halves of a divider in parallel. */
	if (pull && board->aux[gpio].thermistors && !(chip->gpios_open & BIT(gpio)) &&
	    board->excitation_uv)
		uv += pull * (int)div_u64((u64)AXOW_UA * board->stack->thermistor_ohms * uv,
					  board->excitation_uv);

	return uv;
}

unsigned int sim_ltc681x_gpio_levels(struct ltc681x_chip *chip, unsigned int first,
				     unsigned int count, ktime_t when)
{
	unsigned int levels = 0;

	for (unsigned int i = 0; i < count; i++)
		if (pin_uv(chip, first + i, when) > THRESHOLD_UV)
			levels |= BIT(i);

	return levels;
}

/* From 1. Of several closed switches, the lowest wins: a wrong reading that looks right. */
static unsigned int selected_position(const struct ltc681x_chip *chip)
{
	const struct ltc681x_chain *chain = chip->chain;
	unsigned int high = ~low_pins(chip), code = 0, bit = 0, gpio;

	if (chain->mux != LTC681X_MUX_GPIO) {
		for (unsigned int i = 0; i < chain->i2c_muxes; i++)
			code |= (u32)chip->i2c_switches[i] << LTC681X_MUX_CHANNELS * i;
		return ffs(code);
	}

	for_each_set_bit(gpio, &chain->select_pins, LTC681X_MAX_GPIOS)
		code |= (high >> gpio & 1) << bit++;

	return code + 1;
}

void sim_ltc681x_update_multiplexers(struct ltc681x_chip *chip, ktime_t when)
{
	if (!chip->board->stack->positions)
		return;

	chip->position = selected_position(chip);
	for (unsigned int gpio = 0; gpio < chip->chain->part->gpios; gpio++)
		sim_chip_select(chip->board, gpio, chip->position, when);
}
