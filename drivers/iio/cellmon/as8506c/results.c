// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: what a conversion has left in the registers of one chip. */

#include <linux/ktime.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "compat/unaligned.h"
#include "as8506c.h"

/*
 * A whole conversion at 9 kHz, the oscillator's lower limit. The cells come
 * before the 2.8 ms of temperatures, so they are ready even at 15% slow. Only a
 * lone chip gains from this: all else waits until the chips are surely idle.
 */
#define AS8506C_CELLS_READY_US		17780

/* Cells this close are level, as far as the converter's linearity can tell (figure 11). */
#define AS8506C_LEVEL_CODES		8

static s32 as8506c_code_to_uv(u16 code)
{
	return DIV_ROUND_CLOSEST_ULL((u64)code * AS8506C_REFERENCE_UV, AS8506C_CODES);
}

static bool as8506c_in_range(u16 code, s32 min_uv)
{
	return as8506c_code_to_uv(code) > min_uv && code < AS8506C_MAX_CODE;
}

static int as8506c_stale(struct as8506c *st)
{
	cellmon_count(st->cm, CELLMON_COUNT_STALE_RESULTS);
	return -ENODATA;
}

static int as8506c_read_codes(struct as8506c *st, unsigned int chip, u8 reg, u16 *codes,
			      size_t count)
{
	u8 bytes[2 * AS8506C_MAX_CELLS];
	int ret;

	ret = as8506c_read(st, chip, reg, bytes, 2 * count);
	if (ret)
		return ret;

	for (size_t i = 0; i < count; i++) {
		codes[i] = get_unaligned_le16(&bytes[2 * i]);
		if (codes[i] > AS8506C_MAX_CODE)
			return as8506c_bad_reply(st);
	}

	return 0;
}

/* Returns a register that has a bit for each input. */
int as8506c_read_inputs(struct as8506c *st, unsigned int chip, u8 reg)
{
	u8 inputs;
	int ret;

	ret = as8506c_read(st, chip, reg, &inputs, 1);
	if (ret)
		return ret;

	return inputs >> AS8506C_MAX_CELLS ? as8506c_bad_reply(st) : inputs;
}

/* The bits of unused inputs mean nothing, which also spoils the chip's own summary of them. */
static int as8506c_read_cell_flags(struct as8506c *st, unsigned int chip, u8 reg, bool invert,
				   u32 *cells)
{
	int inputs = as8506c_read_inputs(st, chip, reg);

	if (inputs < 0)
		return inputs;

	*cells = (invert ? ~inputs : inputs) & as8506c_cell_mask(st, chip);
	return 0;
}

/* Each run of neighbours among @inputs is one read. */
static int as8506c_read_cells(struct as8506c *st, unsigned int chip, unsigned long inputs,
			      u16 *codes, struct cellmon_result *result)
{
	unsigned int first, end, input;

	for_each_set_bitrange(first, end, &inputs, AS8506C_MAX_CELLS) {
		int ret = as8506c_read_codes(st, chip, AS8506C_REG_CELLS + 2 * first, &codes[first],
					     end - first);

		if (ret)
			return ret;
	}

	for_each_set_bit(input, &inputs, AS8506C_MAX_CELLS) {
		result->cell_uv[input] = max(as8506c_code_to_uv(codes[input]), AS8506C_MIN_CELL_UV);
		if (!as8506c_in_range(codes[input], AS8506C_MIN_CELL_UV))
			result->out_of_range |= BIT(input);
		if (codes[input] == AS8506C_MAX_CODE)
			result->cell_uv[input] = AS8506C_REFERENCE_UV;
	}

	return 0;
}

static void as8506c_note_extremes(struct as8506c *st, unsigned int chip, const u16 *codes)
{
	unsigned long inputs = as8506c_cell_mask(st, chip);
	struct as8506c_chip *known = &st->chips[chip];
	unsigned int input;

	known->lowest = AS8506C_MAX_CODE;
	known->highest = 0;
	for_each_set_bit(input, &inputs, AS8506C_MAX_CELLS) {
		known->lowest = min(known->lowest, codes[input]);
		known->highest = max(known->highest, codes[input]);
	}
}

/* The chip looks for a cell on every input, so an unused one is read only if it has one. */
static int as8506c_check_inputs(struct as8506c *st, unsigned int chip, bool unused_too, u16 *codes,
				struct cellmon_result *result)
{
	int detected = as8506c_read_inputs(st, chip, AS8506C_REG_DETECTED);
	u8 cells = as8506c_cell_mask(st, chip);

	if (detected < 0)
		return detected;

	result->open_wire = cells & ~detected;
	result->out_of_range &= detected;
	result->has_unused = unused_too;

	return unused_too ? as8506c_read_cells(st, chip, detected & ~cells, codes, result) : 0;
}

static int as8506c_read_aux(struct as8506c *st, unsigned int chip, struct cellmon_result *result)
{
	u16 codes[AS8506C_AUX_INPUTS];
	int ret;

	ret = as8506c_read_codes(st, chip, AS8506C_REG_AUX, codes, AS8506C_AUX_INPUTS);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < AS8506C_AUX_INPUTS; i++) {
		result->aux_uv[i] = as8506c_code_to_uv(codes[i]);
		result->aux_err[i] = as8506c_in_range(codes[i], AS8506C_MIN_AUX_UV) ? 0 : -ERANGE;
	}

	return 0;
}

static int as8506c_read_heat(struct as8506c *st, unsigned int chip, struct cellmon_result *result)
{
	static const u32 faults[] = {
		CELLMON_FAULT_AUX_WARNING, CELLMON_FAULT_DIE_WARNING,
		CELLMON_FAULT_AUX_SHUTDOWN, CELLMON_FAULT_DIE_SHUTDOWN,
	};
	u8 heat;
	int ret;

	ret = as8506c_read(st, chip, AS8506C_REG_HEAT, &heat, 1);
	if (ret)
		return ret;
	if (heat >> ARRAY_SIZE(faults))
		return as8506c_bad_reply(st);

	st->chips[chip].heat = heat;
	for (unsigned int i = 0; i < ARRAY_SIZE(faults); i++)
		if (heat & BIT(i))
			result->faults |= faults[i];

	return 0;
}

/*
 * Reading clears this register, so the master's cannot be read twice. The
 * results behind it at least show that the read was of the right place.
 */
static int as8506c_read_master_zero_cross(struct as8506c *st)
{
	u8 once[AS8506C_REG_LINK_STATUS - AS8506C_REG_ZERO_CROSS], results[sizeof(once) - 1];
	int ret;

	ret = as8506c_read_once(st, AS8506C_REG_ZERO_CROSS, once, sizeof(once));
	if (ret || !once[0])
		return ret;

	ret = as8506c_read(st, 0, AS8506C_REG_CELLS, results, sizeof(results));
	if (ret)
		return ret;

	return memcmp(&once[1], results, sizeof(results)) ? 0 : once[0];
}

static int as8506c_read_weak(struct as8506c *st, unsigned int chip)
{
	int inputs = chip ? as8506c_read_inputs(st, chip, AS8506C_REG_ZERO_CROSS) :
			    as8506c_read_master_zero_cross(st);

	if (inputs < 0)
		return inputs;

	st->chips[chip].weak |= inputs & as8506c_cell_mask(st, chip);
	return 0;
}

/* Whether a scan finds out which cells the reference selects. */
bool as8506c_is_selecting(const struct as8506c *st, bool sensors)
{
	return st->purpose == AS8506C_BALANCE || (sensors && st->cm->external_target);
}

/*
 * The divider of figure 100 follows the mean of its own chip's cells, so it selects
 * some of them however level they are, and all if it is a little off. Rounds that
 * moved those would never end.
 */
static int as8506c_read_selection(struct as8506c *st, unsigned int chip, u32 *cells)
{
	struct as8506c_chip *known = &st->chips[chip];
	int ret;

	ret = as8506c_read_cell_flags(st, chip, AS8506C_REG_ABOVE_REFERENCE,
				      st->cm->info->charges_cells, cells);
	if (ret || !(st->board.reference_features & AS8506C_FEATURE_DIVIDER))
		return ret;

	if (*cells == as8506c_cell_mask(st, chip) ||
	    known->highest - known->lowest <= AS8506C_LEVEL_CODES)
		*cells = 0;
	known->sits_out = !*cells;
	return 0;
}

/* Held up for so long that SLEEP may have cleared half of it? */
static int as8506c_check_still_awake(struct as8506c *st)
{
	return ktime_after(ktime_get_boottime(), st->awake_until) ? as8506c_stale(st) : 0;
}

/* The voltages, which unlike some flags can be read any number of times. */
int as8506c_read_values(struct as8506c *st, unsigned int chip, bool sensors,
			struct cellmon_result *result)
{
	u16 codes[AS8506C_MAX_CELLS];
	int ret;

	memset(result->cell_uv, 0, sizeof(result->cell_uv));
	result->out_of_range = 0;
	result->open_wire = 0;

	ret = as8506c_read_cells(st, chip, as8506c_cell_mask(st, chip), codes, result);
	if (ret)
		return ret;

	/* A chip that runs has 6 V: these registers were cleared, or never filled. */
	as8506c_note_extremes(st, chip, codes);
	if (!st->chips[chip].highest)
		return as8506c_stale(st);

	if (sensors)
		ret = as8506c_read_aux(st, chip, result);
	if (!ret && (sensors || result->out_of_range))
		ret = as8506c_check_inputs(st, chip, sensors, codes, result);

	return ret ?: as8506c_check_still_awake(st);
}

/* Every register of a slave costs 34 link clocks, so each is read only for a reason. */
int as8506c_read_chip(struct as8506c *st, unsigned int chip, bool sensors,
		      struct cellmon_result *result)
{
	bool status = sensors || st->chips[chip].heat;
	int ret;

	if (!status && st->cm->num_chips == 1)
		as8506c_sleep_until(ktime_add_us(st->triggered_at, AS8506C_CELLS_READY_US));
	else
		as8506c_sleep_until(st->idle_at);

	ret = as8506c_read_values(st, chip, sensors, result);
	if (!ret && status)
		ret = as8506c_read_heat(st, chip, result) ?: as8506c_read_weak(st, chip);
	if (!ret && as8506c_is_selecting(st, sensors))
		ret = as8506c_read_selection(st, chip, &result->switches);
	if (!ret && (st->board.features & AS8506C_FEATURE_LIMIT_PINS))
		ret = as8506c_read_cell_flags(st, chip, AS8506C_REG_BELOW_LIMIT, false,
					      &result->below_limit) ?:
		      as8506c_read_cell_flags(st, chip, AS8506C_REG_ABOVE_LIMIT, false,
					      &result->above_limit);

	return ret ?: as8506c_check_still_awake(st);
}

int as8506c_read_id(struct as8506c *st, unsigned int chip, u32 *id)
{
	u8 bytes[3];
	int ret;

	ret = as8506c_keep_awake(st) ?:
	      as8506c_read(st, chip, AS8506C_REG_ID, bytes, sizeof(bytes));
	if (!ret)
		*id = get_unaligned_le24(bytes) & AS8506C_ID;

	return ret;
}
