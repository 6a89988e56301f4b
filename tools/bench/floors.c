// SPDX-License-Identifier: GPL-2.0-only
/* The physical limits, from the datasheets. Nothing here comes from a driver or a model. */
#include "bench.h"

static double bytes_ms(unsigned int bytes, double khz)
{
	return 8 * bytes / khz;
}

/* STCVAD and RDCV with a PEC each, then 18 bytes and a PEC from every chip, at 1 MHz. */
static double ltc6803_floor_ms(unsigned int chips)
{
	return 13 + bytes_ms(2 + 2 + (18 + 1) * chips, 1000);
}

/*
 * 4097 periods of a 500 kHz CLK, and SCK by table 7-8. A frame has 4 bytes besides
 * its data. One starts all chips; each then gives its Status and a burst of 7 words.
 */
static double ata6870n_floor_ms(unsigned int chips)
{
	double sck_khz = chips <= 5 ? 250 : chips <= 9 ? 125 : 62.5;

	return 4097 / 500.0 + bytes_ms(4 + 1 + (4 + 1 + 4 + 14) * chips, sck_khz);
}

/* Tmeas, then Tspi3_read40k for each of a slave's 7 cells. */
static double as8506c_floor_ms(unsigned int chips)
{
	return 16 + 7 * 1.7 * (chips - 1);
}

/* ADCV, the typical conversion at 7 or 27 kHz, then a read for every three cells, at 1 MHz. */
double ltc681x_floor_ms(unsigned int cells, unsigned int chips, unsigned int filter_hz)
{
	double conversion = (filter_hz == 27000 ? 1.113 : 2.335) + (cells == 18 ? 0.008 : 0);

	return conversion + bytes_ms(4 + cells / 3 * (4 + 8 * chips), 1000);
}

static double ltc6811_floor_ms(unsigned int chips)
{
	return ltc681x_floor_ms(12, chips, 7000);
}

static double ltc6813_floor_ms(unsigned int chips)
{
	return ltc681x_floor_ms(18, chips, 7000);
}

const struct monitor monitors[] = {
	{ "ltc6803", 12, ltc6803_floor_ms, 1.10, 32000, { 1, 8, 32 }, { 3, 16, 30 }, 8, 0 },
	{ "ltc6811", 12, ltc6811_floor_ms, 1.10, 32000, { 8 }, { 3, 16, 30 }, 8, 200 },
	{ "ltc6813", 18, ltc6813_floor_ms, 1.10, 32000, { 8 }, { 3, 14, 26 }, 6, 0 },
	{ "ata6870n", 6, ata6870n_floor_ms, 1.05, 62000, { 1, 5, 16 }, { 3, 9, 16 }, 16, 0 },
	{ "as8506c", 7, as8506c_floor_ms, 1.15, 5000, { 1, 8, 29 }, { 3, 16, 30 }, 16, 0 },
};
