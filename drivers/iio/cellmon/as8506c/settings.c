// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: what the chips should be set to, and getting them there. */

#include <linux/bitfield.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "compat/unaligned.h"
#include "as8506c.h"

static const struct {
	u8 reg;
	u8 len;
	u8 broadcast_code;
} as8506c_settings[AS8506C_SETTINGS] = {
	[AS8506C_HOT]		= { AS8506C_REG_HOT, 1 },
	[AS8506C_TIMER]		= { AS8506C_REG_TIMER, 1, 1 },
	[AS8506C_REFERENCE]	= { AS8506C_REG_REFERENCE, 2, 2 },
	[AS8506C_UPPER_LIMIT]	= { AS8506C_REG_UPPER_LIMIT, 2, 4 },
	[AS8506C_LOWER_LIMIT]	= { AS8506C_REG_LOWER_LIMIT, 2, 3 },
	[AS8506C_FEATURES]	= { AS8506C_REG_FEATURES, 1 },
};

u16 as8506c_dac_code(s32 uv, bool round_up)
{
	u64 scaled = (u64)max(uv, 0) * AS8506C_CODES + (round_up ? AS8506C_REFERENCE_UV - 1 : 0);

	return min_t(u64, div_u64(scaled, AS8506C_REFERENCE_UV), AS8506C_MAX_CODE);
}

/* An input with no thermistor gets the threshold of the other. */
static u8 as8506c_hot_code(const struct as8506c *st, unsigned int chip, unsigned int input)
{
	const s32 *hot_uv = st->cm->chips[chip].hot_uv;
	u32 uv = min_not_zero(st->board.hot_uv, (u32)(hot_uv[input] ?: hot_uv[!input]));

	return (max_t(u32, uv, AS8506C_HOT_MIN_UV) - AS8506C_HOT_MIN_UV) / AS8506C_HOT_STEP_UV;
}

/*
 * A chip with a cell past a limit does not balance at all, not even that cell.
 * So a round lifts the limit that it works to bring the cell back within.
 */
static u16 as8506c_limit(const struct as8506c *st, unsigned int chip, bool upper)
{
	const struct cellmon_chip *limits = &st->cm->chips[chip];
	u16 lifted = upper ? AS8506C_MAX_CODE : 0;
	u16 code = as8506c_dac_code(upper ? limits->over_uv : limits->under_uv, !upper);
	bool helps = upper != st->cm->info->charges_cells;
	bool passed = upper ? st->chips[chip].highest >= code : st->chips[chip].lowest <= code;

	switch (st->purpose) {
	case AS8506C_BALANCE:
		return helps && passed ? lifted : code;
	case AS8506C_TEST_TRIPPED:
		return AS8506C_MAX_CODE - lifted;
	case AS8506C_TEST_CLEAR:
		return lifted;
	default:
		return code;
	}
}

/* TRIG reaches every chip, so one that sits a round out is left with the DAC's idle reference. */
static u8 as8506c_features(const struct as8506c *st, unsigned int chip)
{
	if (st->purpose == AS8506C_BALANCE && st->chips[chip].sits_out)
		return st->board.features;

	switch (st->purpose) {
	case AS8506C_REST:
		return st->board.features;
	case AS8506C_WATCH:
	case AS8506C_BALANCE:
		return st->board.features | st->board.reference_features;
	default:
		return st->board.features & ~AS8506C_FEATURE_LIMIT_PINS;
	}
}

static u16 as8506c_wanted(const struct as8506c *st, unsigned int chip, enum as8506c_setting setting)
{
	switch (setting) {
	case AS8506C_HOT:
		return FIELD_PREP(AS8506C_HOT_INPUT1, as8506c_hot_code(st, chip, 0)) |
		       FIELD_PREP(AS8506C_HOT_INPUT2, as8506c_hot_code(st, chip, 1));
	case AS8506C_TIMER:
		return st->board.timer;
	case AS8506C_REFERENCE:
		if (st->purpose == AS8506C_BALANCE && !st->cm->external_target)
			return st->round.target;
		return as8506c_idle_reference(st);
	case AS8506C_UPPER_LIMIT:
	case AS8506C_LOWER_LIMIT:
		return as8506c_limit(st, chip, setting == AS8506C_UPPER_LIMIT);
	default:
		return as8506c_features(st, chip);
	}
}

void as8506c_forget_settings(struct as8506c *st, unsigned int chip)
{
	memset16(st->chips[chip].held, AS8506C_UNKNOWN, AS8506C_SETTINGS);
}

/* Returns 1 if the registers had to be written. */
static int as8506c_update_master(struct as8506c *st, const u8 *image, u8 reg, u8 end)
{
	u8 held[AS8506C_REG_LINK_REQUEST - AS8506C_REG_LINK_SPEED];

	if (!as8506c_read_once(st, reg, held, end - reg) && !memcmp(held, &image[reg], end - reg))
		return 0;

	return as8506c_write(st, 0, reg, &image[reg], end - reg) ?: 1;
}

/* Looking is cheap on the master, so nothing about it is remembered. */
int as8506c_configure_master(struct as8506c *st)
{
	u8 image[AS8506C_REG_PAD + 1];

	/* In order of address: what a short setting spills is overwritten. */
	for (unsigned int i = 0; i < AS8506C_SETTINGS; i++)
		put_unaligned_le16(as8506c_wanted(st, 0, i), &image[as8506c_settings[i].reg]);
	image[AS8506C_REG_LINK_SPEED] = st->board.link_speed;
	image[AS8506C_REG_PAD] = st->board.pad;

	as8506c_sleep_until(st->idle_at);

	/* A write can land in the other block, so finish with a pass that only reads. */
	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		int low, high;

		low = as8506c_update_master(st, image, AS8506C_REG_LINK_SPEED,
					    AS8506C_REG_LINK_REQUEST);
		if (low < 0)
			return low;

		high = as8506c_update_master(st, image, AS8506C_REG_FEATURES, sizeof(image));
		if (high < 0 || (!low && !high))
			return high;
	}

	return -EIO;
}

static int as8506c_broadcast(struct as8506c *st, enum as8506c_setting setting)
{
	if (as8506c_settings[setting].broadcast_code)
		return as8506c_broadcast_setting(st, as8506c_settings[setting].broadcast_code);

	return as8506c_broadcast_register(st, as8506c_settings[setting].reg,
					  as8506c_wanted(st, 0, setting));
}

static int as8506c_update_slave(struct as8506c *st, unsigned int chip,
				enum as8506c_setting setting, bool write)
{
	u8 reg = as8506c_settings[setting].reg, len = as8506c_settings[setting].len;
	u8 wanted[2], held[2] = { };
	int ret;

	put_unaligned_le16(as8506c_wanted(st, chip, setting), wanted);

	ret = as8506c_keep_awake(st);
	if (!ret && write)
		ret = as8506c_write(st, chip, reg, wanted, len);
	if (!ret)
		ret = as8506c_read(st, chip, reg, held, len);
	if (!ret)
		st->chips[chip].held[setting] = get_unaligned_le16(held);

	return ret;
}

/* Returns 1 if any slave was out of date. The next pass shows whether that is cured. */
static int as8506c_update_slaves(struct as8506c *st, enum as8506c_setting setting)
{
	u16 common = as8506c_wanted(st, 0, setting);
	u64 stale = 0, different = 0;
	int ret = 0;

	for (unsigned int chip = 1; chip < st->reachable; chip++) {
		u16 wanted = as8506c_wanted(st, chip, setting);

		if (st->chips[chip].held[setting] != wanted)
			stale |= BIT_ULL(chip);
		if (wanted != common)
			different |= BIT_ULL(chip);
	}

	if (stale & ~different) {
		ret = as8506c_broadcast(st, setting);
		stale |= different;
	}

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++) {
		if (!(stale & BIT_ULL(chip)))
			continue;

		st->chips[chip].held[setting] = AS8506C_UNKNOWN;
		if (!ret)
			ret = as8506c_update_slave(st, chip, setting, different & BIT_ULL(chip));
	}

	return ret ?: !!stale;
}

static void as8506c_undo_stray_write(struct as8506c *st)
{
	u8 top = st->reachable;

	/* With a wrong one, a read that is garbled into an allocation would renumber the chain. */
	if (top)
		as8506c_write(st, 0, AS8506C_REG_TOP_ADDRESS, &top, 1);

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++)
		as8506c_forget_settings(st, chip);
	st->disturbed = false;
}

/* Returns 0 only when every reachable chip is known to hold what it should. */
int as8506c_configure(struct as8506c *st)
{
	st->armed |= st->purpose == AS8506C_BALANCE || st->cm->external_target;

	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		bool changed = false;
		int ret;

		ret = as8506c_keep_awake(st);
		if (!ret)
			ret = as8506c_configure_master(st);
		if (!ret)
			ret = as8506c_check_address(st, 0);
		if (ret)
			return ret;

		if (st->disturbed)
			as8506c_undo_stray_write(st);

		for (unsigned int i = 0; i < AS8506C_SETTINGS; i++) {
			ret = as8506c_update_slaves(st, i);
			if (ret < 0)
				return ret;
			changed |= ret;
		}
		if (!changed)
			return 0;
	}

	return -EIO;
}

/*
 * As as8506c_configure(), and makes the next comparison with the reference a
 * fresh one: a cell that has reached it once counts as done until it is loaded again.
 */
int as8506c_reload_reference(struct as8506c *st)
{
	u8 code[2];
	int ret;

	put_unaligned_le16(as8506c_wanted(st, 0, AS8506C_REFERENCE), code);

	ret = as8506c_configure(st) ?:
	      as8506c_write(st, 0, AS8506C_REG_REFERENCE, code, sizeof(code));
	if (!ret && st->reachable > 1)
		ret = as8506c_broadcast(st, AS8506C_REFERENCE);

	return ret ?: as8506c_configure(st);
}
