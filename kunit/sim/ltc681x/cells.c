// SPDX-License-Identifier: GPL-2.0-only
/* What the cell pins see: bleeding, the chip's own supply current, and broken wires. */
#include <linux/math64.h>

#include "ltc681x.h"

/* What a pin draws while it is measured without the open-wire current */
#define INPUT_UA		1
/*
 * The datasheets' test wants an end cell to reach 0 V, in the conversions that
 * move any other pin by 400 mV, and an end pin is measured half as often.
 */
#define END_WIRE_SPEEDUP	24

/* A closed switch across an open wire empties its capacitor. */
static int move_inner_pin(struct ltc681x_chip *chip, unsigned int tap, int pull, int slew_uv,
			  ktime_t when)
{
	struct sim_cell *above = &chip->board->cells[tap], *below = above - 1;
	int below_uv = sim_cell_true_uv(below, when), above_uv = sim_cell_true_uv(above, when);
	int clamp_uv = chip->chain->clamp_uv, uv = chip->float_uv[tap];

	if (below->bleeding != above->bleeding)
		return below->bleeding ? -below_uv : above_uv;
	if (!pull)
		return clamp((above_uv - below_uv) / 2, uv - slew_uv, uv + slew_uv);

	uv += pull * slew_uv;

	return pull > 0 ? min3(uv, above_uv, clamp_uv - below_uv) :
			  max3(uv, -below_uv, above_uv - clamp_uv);
}

/* The chip's supply pins keep an end pin from leaving its cell. */
static int move_end_pin(struct ltc681x_chip *chip, unsigned int tap, int pull, int slew_uv,
			ktime_t when)
{
	struct sim_cell *cell = &chip->board->cells[tap ? tap - 1 : 0];
	int cell_uv = max(sim_cell_true_uv(cell, when), 0), uv = chip->float_uv[tap];

	if (cell->bleeding)
		return tap ? -cell_uv : cell_uv;
	if (!pull)
		return clamp(0, uv - slew_uv, uv + slew_uv);

	uv += pull * slew_uv * END_WIRE_SPEEDUP;

	return tap ? clamp(uv, -cell_uv, 0) : clamp(uv, 0, cell_uv);
}

/* How far the pin on @tap is from that tap's potential, after one more measurement. */
static int pin_offset_uv(struct ltc681x_chip *chip, unsigned int tap, ktime_t when)
{
	const struct ltc681x_chain *chain = chip->chain;
	int pull = chip->job.pull, slew_uv;
	int *float_uv = &chip->float_uv[tap];

	if (!sim_chip_wire_open(chip->board, tap)) {
		*float_uv = 0;
		return 0;
	}

	slew_uv = min_t(u64, div_u64((u64)(pull ? chain->open_wire_ua : INPUT_UA) * chip->sample_ns,
				     chain->filter_nf), 20000000);
	if (!tap || tap == chip->board->cell_count)
		*float_uv = move_end_pin(chip, tap, pull, slew_uv, when);
	else
		*float_uv = move_inner_pin(chip, tap, pull, slew_uv, when);

	return *float_uv;
}

/* With DCP clear the switches beside a cell open only as its measurement starts. */
static int sense_uv(struct ltc681x_chip *chip, struct sim_cell *cell, ktime_t when)
{
	int settle_us = chip->board->stack->settle_us, left_us, unloaded_uv;
	int uv = sim_cell_sense_uv(cell, when);

	if (!chip->closed_switches || chip->job.keep_discharging)
		return uv;

	unloaded_uv = sim_cell_sense_unloaded_uv(cell, when);
	left_us = settle_us - (int)(chip->sample_ns / NSEC_PER_USEC);
	if (left_us <= 0)
		return unloaded_uv;

	return unloaded_uv + div_s64((s64)(uv - unloaded_uv) * left_us, settle_us);
}

int sim_ltc681x_cell_uv(struct ltc681x_chip *chip, unsigned int input, ktime_t when)
{
	struct sim_cell *cell = sim_chip_cell(chip->board, input);
	const struct ltc681x_chain *chain = chip->chain;
	unsigned int tap;
	int uv;

	if (!cell)
		return input + 1 == ltc681x_inputs(chain->part) ? chain->unused_top_uv : 0;

	tap = cell - chip->board->cells;
	uv = sense_uv(chip, cell, when);
	uv += pin_offset_uv(chip, tap + 1, when) - pin_offset_uv(chip, tap, when);

	/* Real boards show the open-wire current on their end cells, with every wire whole. */
	if (!tap)
		uv -= chip->lead_drop_uv + (chip->job.pull < 0 ? chain->pull_down_drop_uv : 0);
	if (tap + 1 == chip->board->cell_count && chip->job.pull > 0)
		uv -= chain->pull_up_drop_uv;

	return uv;
}

int sim_ltc681x_sum_uv(struct ltc681x_chip *chip, ktime_t when)
{
	struct sim_chip *board = chip->board;
	int uv = -chip->lead_drop_uv;

	for (unsigned int i = 0; i < board->cell_count; i++)
		uv += sim_cell_true_uv(&board->cells[i], when);
	uv += pin_offset_uv(chip, board->cell_count, when) - pin_offset_uv(chip, 0, when);

	return uv + div_s64((s64)uv * chip->sum_error_ppm, 1000000);
}
