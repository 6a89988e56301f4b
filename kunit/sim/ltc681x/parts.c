// SPDX-License-Identifier: GPL-2.0-only
/* What sets the four parts apart, and how long their conversions take. */
#include "ltc681x.h"

/*
 * The LTC6811's tables 5 to 11, in the order of enum ltc681x_mode. Where its
 * datasheet and the LTC6804's differ, the longer time stands: 521 us for one
 * step at 3 kHz, and 1564 us for ADCVAX at 27 kHz.
 */
static const struct ltc681x_timing two_converters[LTC681X_MODES] = {
	/* t1M, t6M, { one step, two, status, cells, with sum, with GPIOs, all GPIOs } */
	{ 1890, 11287, { 2150, 0, 8537, 12807, 14966, 17096, 12807 } },
	{ 959, 5701, { 1219, 0, 4813, 7222, 8450, 9648, 7222 } },
	{ 57, 290, { 201, 0, 748, 1113, 1322, 1564, 1113 } },
	{ 86, 465, { 230, 0, 865, 1288, 1526, 1736, 1288 } },
	{ 144, 814, { 405, 0, 1563, 2335, 2748, 3133, 2335 } },
	{ 260, 1512, { 521, 0, 2028, 3033, 3562, 4064, 3033 } },
	{ 29817, 178850, { 33568, 0, 134218, 201317, 234893, 268442, 201317 } },
	{ 493, 2908, { 754, 0, 2959, 4430, 5192, 5925, 4430 } },
};

/* The LTC6813's tables 5 to 12 */
static const struct ltc681x_timing three_converters[LTC681X_MODES] = {
	{ 1890, 11287, { 2152, 4282, 8538, 12816, 14974, 17104, 21316 } },
	{ 960, 5702, { 1221, 2420, 4814, 7230, 8458, 9657, 12007 } },
	{ 58, 291, { 203, 384, 742, 1121, 1331, 1511, 1825 } },
	{ 87, 466, { 232, 442, 858, 1296, 1534, 1744, 2116 } },
	{ 145, 815, { 407, 791, 1556, 2343, 2756, 3140, 3862 } },
	{ 261, 1513, { 523, 1024, 2022, 3041, 3571, 4071, 5025 } },
	{ 29818, 178851, { 33570, 67119, 134211, 201325, 234902, 268450, 335498 } },
	{ 494, 2909, { 756, 1490, 2953, 4437, 5200, 5933, 7353 } },
};

const struct ltc681x_part sim_ltc681x_parts[LTC681X_PARTS] = {
	[LTC6804] = {
		.generation = LTC681X_FIRST,
		.converters = 2,
		.bank = 6,
		.gpios = 5,
		.sum_divider = 20,
		.die_uv_per_k = 7500,
		.die_zero_c = 273,
		.wake_us = 300,
		.timing = two_converters,
	},
	[LTC6811] = {
		.generation = LTC681X_SECOND,
		.converters = 2,
		.bank = 6,
		.gpios = 5,
		.sum_divider = 20,
		.die_uv_per_k = 7500,
		.die_zero_c = 273,
		.wake_us = 400,
		.timing = two_converters,
	},
	/* With no datasheet at hand, an LTC6813 with five cells on each converter. */
	[LTC6812] = {
		.generation = LTC681X_THIRD,
		.converters = 3,
		.bank = 5,
		.gpios = 9,
		.sum_divider = 30,
		.die_uv_per_k = 7600,
		.die_zero_c = 276,
		.wake_us = 400,
		.timing = three_converters,
	},
	[LTC6813] = {
		.generation = LTC681X_THIRD,
		.converters = 3,
		.bank = 6,
		.gpios = 9,
		.sum_divider = 30,
		.die_uv_per_k = 7600,
		.die_zero_c = 276,
		.wake_us = 400,
		.timing = three_converters,
	},
};
