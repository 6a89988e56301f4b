// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: measuring the chain, and getting it back when that fails. */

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

/* How long the master's results may stand still before TRIG is tested. */
#define AS8506C_STANDSTILL_MS		5000

static s32 as8506c_code_to_uv(u16 code)
{
	return DIV_ROUND_CLOSEST_ULL((u64)code * AS8506C_REFERENCE_UV, AS8506C_CODES);
}

static bool as8506c_in_range(u16 code, s32 min_uv)
{
	return as8506c_code_to_uv(code) > min_uv && code < AS8506C_MAX_CODE;
}

static int as8506c_reserved_bits(struct as8506c *st)
{
	cellmon_count(st->cm, CELLMON_COUNT_BUS_ERRORS);
	return -EIO;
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
			return as8506c_reserved_bits(st);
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

	return inputs >> AS8506C_MAX_CELLS ? as8506c_reserved_bits(st) : inputs;
}

/* The bits of unused inputs mean nothing, which also spoils the chip's own summary of them. */
static int as8506c_read_cell_flags(struct as8506c *st, unsigned int chip, u8 reg, bool invert,
				   u16 *cells)
{
	int inputs = as8506c_read_inputs(st, chip, reg);

	if (inputs < 0)
		return inputs;

	*cells = (invert ? ~inputs : inputs) & as8506c_cell_mask(st, chip);
	return 0;
}

static int as8506c_read_cells(struct as8506c *st, unsigned int chip, struct cellmon_chip_scan *scan)
{
	unsigned int num_cells = st->cm->chips[chip].num_cells;
	struct as8506c_chip *known = &st->chips[chip];
	u16 codes[AS8506C_MAX_CELLS];
	int ret;

	ret = as8506c_read_codes(st, chip, AS8506C_REG_CELLS, codes, num_cells);
	if (ret)
		return ret;

	known->lowest = min_array(codes, num_cells);
	known->highest = max_array(codes, num_cells);

	/* A chip that runs has 6 V: these registers were cleared, or never filled. */
	if (!known->highest)
		return as8506c_stale(st);

	for (unsigned int i = 0; i < num_cells; i++) {
		scan->cell_uv[i] = clamp(as8506c_code_to_uv(codes[i]), AS8506C_MIN_CELL_UV,
					 AS8506C_REFERENCE_UV);
		if (as8506c_in_range(codes[i], AS8506C_MIN_CELL_UV))
			continue;

		scan->out_of_range |= BIT(i);
		if (codes[i] == AS8506C_MAX_CODE)
			scan->cell_uv[i] = AS8506C_REFERENCE_UV;
	}

	return 0;
}

static int as8506c_read_aux(struct as8506c *st, unsigned int chip, struct cellmon_chip_scan *scan)
{
	u16 codes[CELLMON_AUX_INPUTS];
	int ret;

	ret = as8506c_read_codes(st, chip, AS8506C_REG_AUX, codes, CELLMON_AUX_INPUTS);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < CELLMON_AUX_INPUTS; i++) {
		scan->aux_uv[i] = as8506c_code_to_uv(codes[i]);
		scan->aux_err[i] = as8506c_in_range(codes[i], AS8506C_MIN_AUX_UV) ? 0 : -ERANGE;
	}

	return 0;
}

static int as8506c_read_heat(struct as8506c *st, unsigned int chip, struct cellmon_chip_scan *scan)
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
		return as8506c_reserved_bits(st);

	st->chips[chip].heat = heat;
	for (unsigned int i = 0; i < ARRAY_SIZE(faults); i++)
		if (heat & BIT(i))
			scan->faults |= faults[i];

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
static bool as8506c_selecting(const struct as8506c *st, bool sensors)
{
	return st->purpose == AS8506C_BALANCE || (sensors && st->cm->external_target);
}

/* Every register of a slave costs 34 link clocks, so each is read only for a reason. */
static int as8506c_read_chip(struct as8506c *st, unsigned int chip, bool sensors,
			     struct cellmon_chip_scan *scan)
{
	bool status = sensors || st->chips[chip].heat;
	int ret;

	if (!status && st->cm->num_chips == 1)
		as8506c_sleep_until(ktime_add_us(st->triggered_at, AS8506C_CELLS_READY_US));
	else
		as8506c_sleep_until(st->idle_at);

	ret = as8506c_read_cells(st, chip, scan);
	if (!ret && sensors)
		ret = as8506c_read_aux(st, chip, scan);
	if (!ret && (sensors || scan->out_of_range))
		ret = as8506c_read_cell_flags(st, chip, AS8506C_REG_DETECTED, true,
					      &scan->open_wire);
	if (!ret && status)
		ret = as8506c_read_heat(st, chip, scan);
	if (!ret && status)
		ret = as8506c_read_weak(st, chip);
	if (!ret && as8506c_selecting(st, sensors))
		ret = as8506c_read_cell_flags(st, chip, AS8506C_REG_ABOVE_REFERENCE,
					      st->cm->info->charges_cells, &scan->switches);
	if (!ret && (st->board.features & AS8506C_FEATURE_LIMIT_PINS))
		ret = as8506c_read_cell_flags(st, chip, AS8506C_REG_BELOW_LIMIT, false,
					      &scan->below_limit) ?:
		      as8506c_read_cell_flags(st, chip, AS8506C_REG_ABOVE_LIMIT, false,
					      &scan->above_limit);
	if (ret)
		return ret;

	/* Held up for so long that SLEEP may have cleared half of it. */
	if (ktime_after(ktime_get_boottime(), st->awake_until))
		return as8506c_stale(st);

	scan->out_of_range &= ~scan->open_wire;
	return 0;
}

/* Measures, and reads the chips in @pending. Returns those that failed. */
static u64 as8506c_read_chain(struct as8506c *st, u64 pending, bool sensors,
			      struct cellmon_chip_scan *chips)
{
	int ret;

	if (!(pending & (BIT_ULL(st->reachable) - 1)))
		return pending;

	/* The results do not depend on the settings, and no round starts without them. */
	if (as8506c_selecting(st, sensors))
		as8506c_reload_reference(st);
	else
		as8506c_configure(st);
	ret = st->reachable ? as8506c_convert(st) : -ENXIO;

	for (unsigned int chip = 0; chip < st->reachable; chip++) {
		struct cellmon_chip_scan *scan = &chips[chip];

		if (!(pending & BIT_ULL(chip)))
			continue;

		*scan = (struct cellmon_chip_scan) {
			.faults = scan->faults,
			.aux_err = { -ENODATA, -ENODATA },
			.die_err = -ENODATA,
		};
		scan->err = ret ?: as8506c_keep_awake(st) ?:
			    as8506c_read_chip(st, chip, sensors, scan);
		if (!scan->err)
			pending &= ~BIT_ULL(chip);
	}

	return pending;
}

/*
 * Brings back a chain in which the @suspects slept, lost power or were cut off.
 * Those that answer only once they have a new address had lost power.
 */
static void as8506c_recover(struct as8506c *st, u64 suspects)
{
	u64 nameless = 0;
	u8 address;

	as8506c_wake(st);
	if (as8506c_configure_master(st) || as8506c_read(st, 0, AS8506C_REG_ADDRESS, &address, 1))
		return;

	if (!address)
		nameless = BIT_ULL(0);

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++) {
		if (!(suspects & BIT_ULL(chip)))
			continue;

		as8506c_forget_settings(st, chip);
		if (st->reachable && !as8506c_keep_awake(st) && as8506c_check_address(st, chip))
			nameless |= BIT_ULL(chip);
	}

	if (!as8506c_keep_awake(st) && as8506c_allocate(st) > 0)
		st->were_reset |= nameless & (BIT_ULL(st->reachable) - 1);
}

void as8506c_measure(struct as8506c *st, bool sensors, struct cellmon_chip_scan *chips)
{
	u64 failed = BIT_ULL(st->cm->num_chips) - 1;

	WRITE_ONCE(st->alarm, false);
	for (unsigned int chip = 0; chip < st->cm->num_chips; chip++)
		chips[chip].err = -ENXIO;

	failed = as8506c_read_chain(st, failed, sensors, chips);
	if (!failed)
		return;

	cellmon_count(st->cm, CELLMON_COUNT_RETRIES);
	as8506c_recover(st, failed);
	as8506c_read_chain(st, failed, sensors, chips);
}

/*
 * Nothing counts conversions, and with TRIG stuck high the chips neither convert
 * nor fall asleep: they would offer their last results for ever.
 */
static bool as8506c_frozen(struct as8506c *st, const struct cellmon_chip_scan *master)
{
	ktime_t now = ktime_get_boottime();

	if (master->err)
		return false;

	if (!memcmp(st->master_uv, master->cell_uv, sizeof(st->master_uv))) {
		if (ktime_ms_delta(now, st->trigger_seen_at) < AS8506C_STANDSTILL_MS)
			return false;
		if (as8506c_test_trigger(st))
			return true;
	}

	memcpy(st->master_uv, master->cell_uv, sizeof(st->master_uv));
	st->trigger_seen_at = now;
	return false;
}

void as8506c_scan(struct cellmon *cm, bool sensors, struct cellmon_chip_scan *chips)
{
	struct as8506c *st = cm->priv;
	bool frozen;

	as8506c_end_round(st);
	as8506c_measure(st, sensors, chips);
	frozen = as8506c_frozen(st, chips);

	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		/* The slaves get their trigger from the master. */
		if (frozen)
			chips[chip].err = as8506c_stale(st);
		if (st->were_reset & BIT_ULL(chip))
			chips[chip].faults |= CELLMON_FAULT_RESET;
		if (!chips[chip].err) {
			chips[chip].weak = st->chips[chip].weak;
			st->chips[chip].weak = 0;
		}
	}
	st->were_reset = 0;
}
