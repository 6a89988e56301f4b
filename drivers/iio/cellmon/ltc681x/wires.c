// SPDX-License-Identifier: GPL-2.0-only
/*
 * LTC681x: the search for open sense wires.
 *
 * The chip pulls every input up with 100 uA, and then down. An open one follows,
 * so that the cell below it shrinks between the two and the cell above it grows.
 */
#include <linux/string.h>

#include "ltc681x.h"

#define OPEN_SHIFT_UV		400000
/* One conversion moves this much capacitance by OPEN_SHIFT_UV. */
#define PF_PER_CONVERSION	10000
/* No cell is above this, but two in series are. */
#define HIGHEST_CELL_UV		5000000
#define DODGE_US		2000

/*
 * A load can mimic an open wire or hide one, so a change must show in each of these
 * tests. The second pulls twice as long and asks for twice the shift, which a
 * wire delivers and a load does not.
 */
static const unsigned int strengths[] = { 1, 2, 1 };

/* The connected cells of one chip, lowest first. */
struct cells {
	unsigned int count;
	u8 input[CELLMON_MAX_INPUTS];
	s32 up_uv[CELLMON_MAX_INPUTS];
	s32 down_uv[CELLMON_MAX_INPUTS];
};

static s32 shift_uv(const struct cells *cells, unsigned int n)
{
	return cells->up_uv[n] - cells->down_uv[n];
}

/* Whether cell @n moved in the direction of @sign, and not with a neighbour as under a load. */
static bool moved_alone(const struct cells *cells, unsigned int n, int sign, s32 limit_uv)
{
	s32 shift = shift_uv(cells, n);

	return sign * shift > limit_uv &&
	       (n == 0 || sign * (shift - shift_uv(cells, n - 1)) > limit_uv) &&
	       (n == cells->count - 1 || sign * (shift - shift_uv(cells, n + 1)) > limit_uv);
}

/* Whether the wire below cell @n has reached a protection diode, and can move no further. */
static bool clamped(const struct cells *cells, unsigned int n)
{
	if (n == 0)
		return !cells->up_uv[0];
	if (n == cells->count)
		return !cells->down_uv[n - 1];
	return (!cells->up_uv[n] && cells->up_uv[n - 1] > HIGHEST_CELL_UV) ||
	       (!cells->down_uv[n - 1] && cells->down_uv[n] > HIGHEST_CELL_UV);
}

/* Bit n is the wire below cell n. */
static u32 open_wires(const struct cells *cells, s32 limit_uv)
{
	u32 wires = clamped(cells, cells->count) ? BIT(cells->count) : 0;
	unsigned int run = 0;

	for (unsigned int n = 0; n < cells->count; n++) {
		if (clamped(cells, n))
			wires |= BIT(n);
		if (moved_alone(cells, n, 1, limit_uv)) {
			run = n + 1;
			wires |= BIT(run);
		} else if (moved_alone(cells, n, -1, limit_uv)) {
			/* Open wires in a row move together: only the cells at its ends tell. */
			wires |= GENMASK(n, run ?: n);
			run = 0;
		}
	}
	return wires;
}

static u32 inputs_at_open_wires(const struct ltc681x *ltc, unsigned int chip, s32 limit_uv)
{
	unsigned long inputs = ltc->cm->chips[chip].inputs;
	struct cells cells = { };
	u32 wires, found = 0;
	unsigned int input;

	for_each_set_bit(input, &inputs, CELLMON_MAX_INPUTS) {
		cells.input[cells.count] = input;
		cells.up_uv[cells.count] = ltc681x_microvolts(ltc->chips[chip].pulled_up[input]);
		cells.down_uv[cells.count++] = ltc681x_microvolts(ltc->chips[chip].codes[input]);
	}

	wires = open_wires(&cells, limit_uv);
	for (unsigned int n = 0; n < cells.count; n++)
		if (wires & (BIT(n) | BIT(n + 1)))
			found |= BIT(cells.input[n]);
	return found;
}

static unsigned int conversions_each_way(const struct ltc681x *ltc)
{
	return 1 + max(DIV_ROUND_UP(ltc->board.filter_pf, PF_PER_CONVERSION), 1U);
}

/* Returns the chips that took every conversion, and gave voltages in the last. */
static u32 pull(struct ltc681x *ltc, enum ltc681x_job job, unsigned int strength)
{
	struct ltc681x_conversion unread = ltc681x_job(ltc, job);
	u32 good = ltc->all;
	unsigned int i;

	/* One register is enough to prove that a conversion ran. */
	unread.results = BIT_ULL(ltc681x_num_inputs(ltc) - 1);
	for (unsigned int n = 1; n < strength * conversions_each_way(ltc) && good; n++)
		good &= ltc681x_convert(ltc, &unread);
	good &= ltc681x_run(ltc, job);

	ltc681x_for_each_chip(i, good)
		for (unsigned int input = 0; input < ltc681x_num_inputs(ltc); input++)
			if (!ltc681x_is_voltage(ltc->chips[i].codes[input]))
				good &= ~BIT(i);
	return good;
}

static u32 pull_both_ways(struct ltc681x *ltc, unsigned int strength, bool repeat)
{
	unsigned int i;
	u32 good;

	if (repeat)
		ltc681x_dodge_load(DODGE_US);
	good = pull(ltc, LTC681X_CELLS_PULLED_UP, strength);
	ltc681x_for_each_chip(i, good)
		memcpy(ltc->chips[i].pulled_up, ltc->chips[i].codes,
		       sizeof(ltc->chips[i].pulled_up));

	if (repeat)
		ltc681x_dodge_load(DODGE_US);
	return good & pull(ltc, LTC681X_CELLS_PULLED_DOWN, strength);
}

u64 ltc681x_check_wires(struct cellmon *cm, u32 *open_wire)
{
	struct ltc681x *ltc = cm->priv;
	u32 doubtful = ltc->all, tested = ltc->all;
	u32 changed[LTC681X_MAX_CHIPS];
	unsigned int i;

	memset(changed, 0xff, sizeof(changed));
	ltc681x_pause_discharge(ltc);
	for (unsigned int n = 0; n < ARRAY_SIZE(strengths) && doubtful; n++) {
		tested &= ~doubtful | pull_both_ways(ltc, strengths[n], n);
		doubtful &= tested;
		ltc681x_for_each_chip(i, doubtful) {
			changed[i] &= inputs_at_open_wires(ltc, i, strengths[n] * OPEN_SHIFT_UV) ^
				      open_wire[i];
			if (!changed[i])
				doubtful &= ~BIT(i);
		}
	}
	ltc681x_resume_discharge(ltc);

	ltc681x_for_each_chip(i, tested) {
		open_wire[i] ^= changed[i];
		ltc->open_wired = (ltc->open_wired & ~BIT(i)) | (open_wire[i] ? BIT(i) : 0);
	}

	/* An open wire explains a wrong sum, and spoils only the cells beside it. */
	ltc->sum_wrong &= ~ltc->open_wired;
	ltc681x_flag_wrong_chips(ltc);
	return ltc->all & ~tested;
}

/* On sound wires. */
unsigned int ltc681x_check_wires_us(const struct ltc681x *ltc)
{
	return 2 * conversions_each_way(ltc) * ltc681x_job_us(ltc, LTC681X_CELLS_PULLED_UP);
}
