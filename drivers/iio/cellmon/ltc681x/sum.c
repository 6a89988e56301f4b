// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC681x: the chip's own measurement of all its cells, against their sum.
 *
 * The two are taken at different moments, so a pulsed load also sets them
 * apart. Only a fault does so by the same amount time after time.
 */
#include <linux/math.h>

#include "ltc681x.h"

#define CHECK_EVERY_MS		2000
#define CELL_ERROR_UV		5000
/* The sum is taken against V-, and the supply current lifts that above C0. */
#define LEAD_DROP_UV		100000
/* A square wave can mimic a fault, or hide one, in every second try, all day long. */
#define TRIES_TO_CHANGE		32
#define MAX_DODGE_US		8000

enum finding { AGREES, DIFFERS_AS_BEFORE, DIFFERS, CANNOT_TELL };

static enum finding compare(struct ltc681x *ltc, unsigned int i)
{
	struct ltc681x_chip *chip = &ltc->chips[i];
	s32 cells_uv = 0, before_uv = chip->sum_error_uv, allowed_uv;

	/* These move C0 or the top input, which the chip takes for the ends of its cells. */
	if (ltc681x_inputs_float(ltc, i) || ltc->open_wired & BIT(i))
		return AGREES;

	for (unsigned int input = 0; input < ltc681x_num_inputs(ltc); input++) {
		u16 code = chip->codes[LTC681X_CELL1 + input];

		if (ltc681x_at_full_scale(code) || (!code && ltc->cm->chips[i].inputs & BIT(input)))
			return CANNOT_TELL;
		cells_uv += ltc681x_microvolts(code);
	}

	chip->sum_error_uv = cells_uv - chip->codes[LTC681X_SUM] * ltc->part->sum_lsb_uv;
	allowed_uv = cells_uv / 1000 * ltc->part->sum_error_ppm / 1000 +
		     ltc681x_num_inputs(ltc) * CELL_ERROR_UV + LEAD_DROP_UV;
	if (abs(chip->sum_error_uv) <= allowed_uv)
		return AGREES;
	return abs(chip->sum_error_uv - before_uv) <= allowed_uv / 4 ? DIFFERS_AS_BEFORE : DIFFERS;
}

static u32 convert_cells_and_sum(struct ltc681x *ltc)
{
	u32 good;

	if (ltc->part->family != LTC6804)
		return ltc681x_run(ltc, LTC681X_CELLS_AND_SUM);

	good = ltc681x_run(ltc, LTC681X_CELLS);
	return good & ltc681x_run(ltc, LTC681X_STATUS);
}

/* Returns those of @chips whose results contradict sum_wrong. */
static u32 contradicting(struct ltc681x *ltc, u32 chips, bool first)
{
	unsigned int i;
	u32 found = 0;

	ltc681x_for_each_chip(i, chips) {
		enum finding finding = compare(ltc, i);
		bool wrong = finding == DIFFERS_AS_BEFORE || (finding == DIFFERS && first);

		if (ltc->sum_wrong & BIT(i) ? finding == AGREES : wrong)
			found |= BIT(i);
	}
	return found;
}

/* Brings sum_wrong up to date, with discharge paused. Returns the chips that it reached. */
u32 ltc681x_check_sums(struct ltc681x *ltc)
{
	u32 reached = convert_cells_and_sum(ltc);
	u32 changing = contradicting(ltc, reached, true);
	unsigned int i;

	for (unsigned int n = 1; n < TRIES_TO_CHANGE && changing; n++) {
		ltc681x_dodge_load(min_t(unsigned int, n * USEC_PER_MSEC, MAX_DODGE_US));
		changing = contradicting(ltc, changing & convert_cells_and_sum(ltc), false);
	}

	ltc->sum_wrong ^= changing;
	ltc681x_for_each_chip(i, changing & ltc->sum_wrong)
		dev_err_ratelimited(ltc->cm->dev,
				    "chip%u: its sum of cells is %d mV off from its cells; if its top inputs are not connected, set adi,unused-inputs-floating\n",
				    i + 1, -ltc->chips[i].sum_error_uv / 1000);

	ltc681x_flag_wrong_chips(ltc);
	ltc->sums_due = ktime_add_ms(ktime_get(), CHECK_EVERY_MS);
	return reached;
}
