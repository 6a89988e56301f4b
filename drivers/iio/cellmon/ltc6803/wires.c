// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: the search for open wires. */
#include <linux/string.h>

#include "ltc6803.h"

#define OPEN_WIRE_RISE_UV	200000
/* Each pass drains a filter capacitor a little further; three do for 1 uF. */
#define OPEN_WIRE_PASSES	3
/* The test current moves a connected input by less than this. */
#define OPEN_WIRE_DROP_UV	50000
#define LOWEST_CELL_UV		-300000

/*
 * An open end wire reads negative, but so does a reversed cell or a
 * supercapacitor. Those read the same without the test current.
 */
static bool end_is_open(const struct ltc6803_chip *chip, unsigned int cell)
{
	s32 tested = ltc6803_microvolts(min(chip->first_pass[cell], chip->codes[cell]));
	s32 untested = ltc6803_microvolts(chip->untested[cell]);

	return tested < LOWEST_CELL_UV || (tested < 0 && tested < untested - OPEN_WIRE_DROP_UV);
}

static bool rose(u16 from, u16 to)
{
	return (to - from) * LTC6803_LSB_UV > OPEN_WIRE_RISE_UV;
}

/* A wire with little or no filter reaches its clamp diode at once, and moves no further. */
static bool clamped(const struct ltc6803_chip *chip, unsigned int cell)
{
	return ltc6803_microvolts(chip->codes[cell]) < LOWEST_CELL_UV &&
	       rose(chip->codes[cell], chip->untested[cell]);
}

static u16 open_cells(const struct ltc6803_chip *chip, unsigned int num_cells)
{
	u16 cells = 0;

	if (end_is_open(chip, 0))
		cells |= BIT(0);
	if (end_is_open(chip, num_cells - 1))
		cells |= BIT(num_cells - 1);

	for (unsigned int i = 1; i < num_cells; i++) {
		/* The current pulls an open wire down, so the cell above it grows. */
		if (chip->codes[i] == LTC6803_CODE_BLANK ||
		    rose(chip->first_pass[i], chip->codes[i]) ||
		    (clamped(chip, i - 1) && rose(chip->untested[i], chip->codes[i])))
			cells |= BIT(i) | BIT(i - 1);

		/* If the next wire is open too, only the cell below it tells. */
		if (rose(chip->codes[i - 1], chip->first_pass[i - 1]) || clamped(chip, i - 1))
			cells |= BIT(i - 1);
	}
	return cells;
}

/* Sets @open_wire for those of @chips that it can test, and returns them. */
static u32 test_wires(struct ltc6803 *ltc, u32 chips, u16 *open_wire)
{
	struct cellmon *cm = ltc->cm;

	chips = ltc6803_convert(ltc, LTC6803_STOWAD, chips);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		memcpy(ltc->chips[i].first_pass, ltc->chips[i].codes, sizeof(ltc->chips[i].codes));
	for (unsigned int n = 1; n < OPEN_WIRE_PASSES; n++)
		chips = ltc6803_convert(ltc, LTC6803_STOWAD, chips);

	for (unsigned int i = 0; i < cm->num_chips; i++)
		if (chips & BIT(i))
			open_wire[i] = open_cells(&ltc->chips[i], cm->chips[i].num_cells);
	return chips;
}

u64 ltc6803_check_wires(struct cellmon *cm, u16 *open_wire)
{
	u16 found[LTC6803_MAX_CHIPS] = { };
	struct ltc6803 *ltc = cm->priv;
	u32 tested = test_wires(ltc, ltc->all, found), doubtful = 0;

	/* A step in the load looks the same, so a new finding is left to a second test. */
	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (found[i] & ~open_wire[i])
			doubtful |= BIT(i);
		else if (tested & BIT(i))
			open_wire[i] = found[i];
	}
	if (doubtful)
		tested &= ~doubtful | test_wires(ltc, doubtful, open_wire);
	return ltc->all & ~tested;
}
