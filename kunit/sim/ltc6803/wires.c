// SPDX-License-Identifier: GPL-2.0-only
/*
 * Open sense wires. Figure 9 puts each filter capacitor between its pin and V-,
 * so a pin whose wire is open stays where it is while a load moves the cells.
 */
#include "ltc6803.h"

#define OPEN_WIRE_UA	110
#define INPUT_BIAS_UA	10
#define SAMPLE_US	500
#define CLAMP_DIODE_UV	500000

static int cell_uv(struct ltc_chip *chip, unsigned int cell, ktime_t when)
{
	return sim_cell_true_uv(&chip->board->cells[cell], when);
}

static void clamp_pin(struct ltc_chip *chip, unsigned int tap, ktime_t when)
{
	int lowest_uv = -cell_uv(chip, tap - 1, when) - CLAMP_DIODE_UV;
	int highest_uv = cell_uv(chip, tap, when) + CLAMP_DIODE_UV;

	chip->float_uv[tap] = max(min(chip->float_uv[tap], highest_uv), lowest_uv);
}

void ltc_follow_open_wires(struct ltc_chip *chip, ktime_t when)
{
	u16 was_floating = chip->floating;
	int tap_uv = 0;

	if (!chip->board->stack->had_open_wire)
		return;

	chip->floating = 0;
	for (unsigned int tap = 1; tap < chip->board->cell_count; tap++)
		if (sim_chip_wire_open(chip->board, tap))
			chip->floating |= BIT(tap);

	for (unsigned int tap = 1; chip->floating >> tap; tap++) {
		tap_uv += cell_uv(chip, tap - 1, when);
		if (chip->floating & was_floating & BIT(tap)) {
			chip->float_uv[tap] -= tap_uv - chip->tap_uv[tap];
			clamp_pin(chip, tap, when);
		} else {
			chip->float_uv[tap] = 0;
		}
		chip->tap_uv[tap] = tap_uv;
	}
}

/* One conversion next to an open wire moves the charge on its filter capacitor. */
static int move_floating_pin(struct ltc_chip *chip, unsigned int tap, bool pull_down, ktime_t when)
{
	int middle_uv = (cell_uv(chip, tap, when) - cell_uv(chip, tap - 1, when)) / 2;
	int uv_per_ua = SAMPLE_US * 1000 / max(chip->chain->filter_nf, 1);
	int most_uv = INPUT_BIAS_UA * uv_per_ua;
	int *float_uv = &chip->float_uv[tap];

	if (pull_down)
		*float_uv -= OPEN_WIRE_UA * uv_per_ua;
	else
		*float_uv += clamp((middle_uv - *float_uv) / 4, -most_uv, most_uv);
	clamp_pin(chip, tap, when);

	return *float_uv;
}

/* What becomes of the reading @uv of the chip's cell number @cell, from 0. */
int ltc_read_through_wires(struct ltc_chip *chip, unsigned int cell, int uv, bool pull_down,
			   ktime_t when)
{
	ltc_follow_open_wires(chip, when);

	for (unsigned int tap = cell; tap <= cell + 1; tap++) {
		bool outermost = !tap || tap == chip->board->cell_count;

		if (!sim_chip_wire_open(chip->board, tap))
			continue;
		if (!pull_down && !chip->chain->filter_nf)
			return 0;
		if (outermost && pull_down)
			return -CLAMP_DIODE_UV;
		if (!outermost)
			uv += move_floating_pin(chip, tap, pull_down, when) * (tap > cell ? 1 : -1);
	}

	return uv;
}
