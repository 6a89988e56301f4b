// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: the converter's modes, and the command, results and time of each conversion. */
#include "ltc681x.h"

#define ADCV		0x260
#define ADOW		0x228
#define CVST		0x207
#define ADOL		0x201
#define ADAX		0x460
#define ADAXD		0x400
#define AXOW		0x410
#define AXST		0x407
#define ADSTAT		0x468
#define ADSTATD		0x408
#define STATST		0x40f
#define ADCVSC		0x467
#define PULL_UP		BIT(6)
#define TEST(n)		((n) << 5)

/* The tables give typical times, and the limits are 6.2% above them. */
#define LONGEST(us)	((us) * 17 / 16 + 2)

/* Beyond this, polling would keep the bus busy for long and gain little. */
#define MAX_POLLED_US	5000

/* The LTC6804 has the first six. */
enum mode { HZ_27K, HZ_14K, HZ_7K, HZ_3K, HZ_2K, HZ_26, HZ_1K, HZ_422, MODES };

static const int mode_hz[MODES] = { 27000, 14000, 7000, 3000, 2000, 26, 1000, 422 };

/* The LTC6813's. The 12-cell parts take 8 us less. */
static const unsigned int mode_us[MODES] = {
	LONGEST(1121), LONGEST(1296), LONGEST(2343), LONGEST(3041),
	LONGEST(4437), LONGEST(201325), LONGEST(7230), LONGEST(12816),
};

/* Each value of MD stands for two modes, and ADCOPT chooses. */
static const struct {
	u8 md;
	enum mode without_adcopt;
} mode_codes[MODES] = {
	[HZ_27K] = { 1, HZ_27K },	[HZ_14K] = { 1, HZ_27K },
	[HZ_7K] = { 2, HZ_7K },		[HZ_3K] = { 2, HZ_7K },
	[HZ_26] = { 3, HZ_26 },		[HZ_2K] = { 3, HZ_26 },
	[HZ_422] = { 0, HZ_422 },	[HZ_1K] = { 0, HZ_422 },
};

const struct cellmon_filters ltc681x_six_filters = {
	.count = HZ_1K,
	.initial = HZ_7K,
	.hz = mode_hz,
	.conversion_us = mode_us,
};

const struct cellmon_filters ltc681x_eight_filters = {
	.count = MODES,
	.initial = HZ_7K,
	.hz = mode_hz,
	.conversion_us = mode_us,
};

bool ltc681x_needs_adcopt(const struct ltc681x *ltc)
{
	return mode_codes[ltc->cm->filter].without_adcopt != ltc->cm->filter;
}

static u64 cell_registers(const struct ltc681x *ltc)
{
	return GENMASK_ULL(ltc681x_num_inputs(ltc) - 1, LTC681X_CELL1);
}

struct ltc681x_conversion ltc681x_filtered_cells(const struct ltc681x *ltc)
{
	enum mode mode = ltc->cm->filter;

	return (struct ltc681x_conversion){
		.command = ADCV | LTC681X_MD(mode_codes[mode].md),
		.results = cell_registers(ltc),
		.us = mode_us[mode],
		.us_after_reset = mode_us[mode_codes[mode].without_adcopt],
		/* An LTC6804 chain cannot be polled, nor can addressed chips on isoSPI at once. */
		.poll = ltc->part->family != LTC6804 && !ltc681x_is_addressed(ltc) &&
			mode_us[mode] <= MAX_POLLED_US,
	};
}

static struct ltc681x_conversion normal(const struct ltc681x *ltc, u16 command, u64 results,
					unsigned int us_at_7k, unsigned int us_at_3k)
{
	return (struct ltc681x_conversion){
		.command = command | LTC681X_MD_NORMAL,
		.results = results,
		.us = ltc681x_needs_adcopt(ltc) ? LONGEST(us_at_3k) : LONGEST(us_at_7k),
	};
}

static struct ltc681x_conversion cells(const struct ltc681x *ltc, u16 command)
{
	return normal(ltc, command, cell_registers(ltc), 2343, 3041);
}

static struct ltc681x_conversion aux(const struct ltc681x *ltc, u16 command)
{
	u64 results = GENMASK_ULL(LTC681X_GPIO1 + ltc->part->info.num_aux, LTC681X_GPIO1);

	if (ltc->part->family == LTC6813)
		return normal(ltc, command, results, 3862, 5025);
	return normal(ltc, command, results, 2335, 3033);
}

static struct ltc681x_conversion status(const struct ltc681x *ltc, u16 command)
{
	return normal(ltc, command, GENMASK_ULL(LTC681X_VREGD, LTC681X_SUM), 1563, 2028);
}

/* One cell by two converters at once. The results stand in for cells 7 and 8, and 13 and 14. */
static struct ltc681x_conversion overlap(const struct ltc681x *ltc)
{
	if (ltc->part->family == LTC6813)
		return normal(ltc, ADOL, GENMASK(7, 6) | GENMASK(13, 12), 791, 1024);
	return normal(ltc, ADOL, GENMASK(7, 6), 405, 523);
}

struct ltc681x_conversion ltc681x_job(const struct ltc681x *ltc, enum ltc681x_job job)
{
	bool redundant = ltc->part->family != LTC6804;

	switch (job) {
	case LTC681X_CELLS_AND_SUM:
		return normal(ltc, ADCVSC, cell_registers(ltc) | BIT_ULL(LTC681X_SUM), 2756, 3571);
	case LTC681X_CELLS_PULLED_UP:
		return cells(ltc, ADOW | PULL_UP);
	case LTC681X_CELLS_PULLED_DOWN:
		return cells(ltc, ADOW);
	case LTC681X_CELLS_OVERLAP:
		return overlap(ltc);
	case LTC681X_CELLS_TEST1:
		return cells(ltc, CVST | TEST(1));
	case LTC681X_CELLS_TEST2:
		return cells(ltc, CVST | TEST(2));
	case LTC681X_AUX:
		return aux(ltc, redundant ? ADAXD : ADAX);
	case LTC681X_AUX_PULLED_UP:
		return aux(ltc, AXOW | PULL_UP);
	case LTC681X_AUX_PULLED_DOWN:
		return aux(ltc, AXOW);
	case LTC681X_AUX_TEST1:
		return aux(ltc, AXST | TEST(1));
	case LTC681X_AUX_TEST2:
		return aux(ltc, AXST | TEST(2));
	case LTC681X_STATUS:
		return status(ltc, redundant ? ADSTATD : ADSTAT);
	case LTC681X_STATUS_TEST1:
		return status(ltc, STATST | TEST(1));
	case LTC681X_STATUS_TEST2:
		return status(ltc, STATST | TEST(2));
	case LTC681X_CELLS:
	default:
		return cells(ltc, ADCV);
	}
}
