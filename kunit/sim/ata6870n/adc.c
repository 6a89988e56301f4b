// SPDX-License-Identifier: GPL-2.0-only
/* The analogue side of an ATA6870N: converters, undervoltage and discharge outputs. */

#include <linux/math64.h>
#include <linux/minmax.h>

#include "ata6870n.h"

#define CONVERSION_PERIODS	4097
#define MAX_CODE		4095
/* The factory trims each channel to give this code at this voltage. */
#define TRIM_CODE		3031
#define TRIM_UV			4000000

/*
 * The equal loads of two inputs hold a broken wire half way between its
 * neighbours, unless a bleed resistor pulls it to one of them.
 */
static void float_open_wires(struct sim_chip *wiring, int *uv)
{
	unsigned int top = wiring->cell_count;

	for (unsigned int tap = 1; tap < top; tap++) {
		bool below = wiring->cells[tap - 1].bleeding;
		bool above = wiring->cells[tap].bleeding;
		int both = uv[tap - 1] + uv[tap];

		if (!sim_chip_wire_open(wiring, tap))
			continue;
		if (below == above)
			uv[tap] = both / 2;
		else
			uv[tap] = below ? both : 0;
		uv[tap - 1] = both - uv[tap];
	}
	if (sim_chip_wire_open(wiring, 0))
		uv[0] = 0;
	if (sim_chip_wire_open(wiring, top))
		uv[top - 1] = 0;
}

static void sense_cells(struct ata_chip *chip, int *input_uv, ktime_t when)
{
	struct sim_chip *wiring = chip->wiring;
	int uv[ATA_CELL_INPUTS] = { };

	for (unsigned int i = 0; i < wiring->cell_count; i++)
		uv[i] = sim_cell_sense_uv(&wiring->cells[i], when);
	float_open_wires(wiring, uv);
	for (unsigned int i = 0; i < wiring->cell_count; i++)
		input_uv[wiring->cells[i].input] = uv[i];
}

/* The formulas of 7.5.1.2 and 7.5.3, with each channel's own offset. */
static u16 code_of(const struct ata_chip *chip, unsigned int channel)
{
	int offset = chip->offsets[channel] + chip->board->offset_drift;
	s64 uv = chip->sampled_uv[channel];
	s64 scaled;
	int unit;

	if (channel == ATA_TEMP_CHANNEL) {
		scaled = uv * (2048 * 8 + 15 * chip->board->temp_gain_error);
		unit = ATA_TEMPREF_UV * 15;
	} else {
		scaled = uv * (TRIM_CODE - offset);
		unit = TRIM_UV;
	}
	return clamp_t(s64, div_s64(scaled + (s64)offset * unit + unit / 2, unit), 0, MAX_CODE);
}

static bool converts(const struct ata_chip *chip, unsigned int channel)
{
	u16 operation = chip->regs[ATA_OPERATION];

	if (operation & ATA_OP_TEMP_ONLY)
		return channel == ATA_TEMP_CHANNEL;
	return channel != ATA_TEMP_CHANNEL || !(operation & ATA_OP_NO_TEMP);
}

/* The inputs count as they are now, the worst moment for one that is still settling. */
void ata_start_conversion(struct ata_chip *chip)
{
	u16 operation = chip->regs[ATA_OPERATION];
	ktime_t now = chip->board->sim->now;

	memset(chip->sampled_uv, 0, sizeof(chip->sampled_uv));
	if (operation & ATA_OP_CELLS) {
		sense_cells(chip, chip->sampled_uv, now);
		chip->sampled_uv[ATA_TEMP_CHANNEL] =
			sim_chip_aux_uv(chip->wiring, !!(operation & ATA_OP_TEMP2), now);
	}

	/* An incremental converter that has not finished holds part of its count. */
	for (unsigned int i = 0; i < ATA_CHANNELS; i++)
		if (converts(chip, i))
			chip->results[i] = code_of(chip, i) * 3 / 4;

	chip->regs[ATA_OP_STATUS] = ATA_ONGOING;
	chip->conversion_end = now + ata_clock_ns(chip->board, CONVERSION_PERIODS);
}

/* 7.7.4 exempts neither spare inputs nor offset conversions. */
static void compare_with_threshold(struct ata_chip *chip)
{
	u16 low = 0;

	for (unsigned int i = 0; i < ATA_CELL_INPUTS; i++)
		if (chip->results[i] < chip->regs[ATA_UDV_THRESH])
			low |= BIT(i);
	if (low && !chip->regs[ATA_UDV_STATUS])
		chip->regs[ATA_STATUS] |= ATA_UNDERVOLTAGE;
	chip->regs[ATA_UDV_STATUS] = low;
}

void ata_finish_conversion(struct ata_chip *chip)
{
	for (unsigned int i = 0; i < ATA_CHANNELS; i++)
		if (converts(chip, i))
			chip->results[i] = code_of(chip, i);
	if (converts(chip, 0))
		compare_with_threshold(chip);
	chip->regs[ATA_OP_STATUS] = ATA_FINISHED;
	chip->regs[ATA_STATUS] |= ATA_DATA_READY;
}

void ata_set_discharge(struct ata_chip *chip, u8 inputs, ktime_t when)
{
	u8 closing = inputs & ~chip->regs[ATA_DISCH_SEL];
	struct sim_chip *wiring = chip->wiring;
	bool measuring = chip->regs[ATA_OP_STATUS] == ATA_ONGOING &&
			 (chip->regs[ATA_OPERATION] & ATA_OP_CELLS);

	chip->regs[ATA_DISCH_SEL] = inputs;
	for (unsigned int i = 0; i < wiring->cell_count; i++) {
		struct sim_cell *cell = &wiring->cells[i];
		bool closed = inputs & BIT(cell->input);

		if (closed != cell->bleeding)
			sim_cell_set_switch(cell, closed, when);
	}

	/* A switch that closes in mid-conversion skews it as well. */
	if (closing && measuring)
		sense_cells(chip, chip->sampled_uv, when);
}
