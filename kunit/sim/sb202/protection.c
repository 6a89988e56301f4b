// SPDX-License-Identifier: GPL-2.0-only
/* The SB202's FETs and balancing, and the words that report them. */
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "sb202.h"

#define MODE_NO_DEEP_UNDERVOLTAGE	BIT(5)
#define MODE_CURRENT_PROTECTION		BIT(4)
#define MODE_DISCHARGE_FET		BIT(3)
#define MODE_CHARGE_FET			BIT(2)
#define STATUS_REGULATOR		BIT(13)
#define STATUS_PROTECTION		BIT(10)
#define DISABLE_CHARGE_FET		BIT(0)
#define DISABLE_DISCHARGE_FET		BIT(1)

#define STANDBY_MA		1
#define CELL_MIN_UV		2700000
#define PACK_MIN_DK		2532	/* -20 C */
#define CHARGE_MIN_DK		2682	/* -5 C */
#define CHARGE_MAX_DK		3132	/* 40 C */
#define BALANCE_ABOVE_PERCENT	80
#define BALANCE_DELTA_UV	5000

static int lowest_cell_uv(const struct sim_sbs *pack)
{
	int lowest = pack->cell_uv[0];

	for (int i = 1; i < pack->cells; i++)
		lowest = min(lowest, pack->cell_uv[i]);
	return lowest;
}

/* The cells' temperature is the chip's unless thermistors are fitted (section 11.3). */
static bool any_temperature_outside(const struct sb202 *sb, int low_dk, int high_dk)
{
	const int *dk = sb->thermistors ? sb->ntc_dk : &sb->pack.temperature_dk;

	for (int i = 0; i < max(sb->thermistors, 1U); i++)
		if (dk[i] < low_dk || dk[i] > high_dk)
			return true;
	return false;
}

static bool protection_active(const struct sb202 *sb)
{
	return ktime_before(sb->pack.sim->now, sb->state.protection_ends);
}

/* Table 9-1, as bits of BatteryMode. */
static u16 enabled_fets(const struct sb202 *sb)
{
	u16 disabled = sb->pack.commands[CMD_FET_DISABLE].stored;
	u16 fets = 0;

	if (sb->state.storage == STORAGE_OFF || sb->state.storage == STORAGE_LATCHED ||
	    sb->state.deep_undervoltage || protection_active(sb) ||
	    any_temperature_outside(sb, PACK_MIN_DK, PACK_MAX_DK))
		return 0;
	if (!(disabled & DISABLE_CHARGE_FET) && !sb->state.charging_prohibited &&
	    !any_temperature_outside(sb, CHARGE_MIN_DK, CHARGE_MAX_DK))
		fets |= MODE_CHARGE_FET;
	if (!(disabled & DISABLE_DISCHARGE_FET) && !sb->state.discharging_prohibited)
		fets |= MODE_DISCHARGE_FET;
	return fets;
}

bool sim_sb202_fets_off(const struct sb202 *sb)
{
	return !enabled_fets(sb);
}

/* Each FET blocks one direction. Recovery from deep undervoltage lets charge in. */
static int flowing_ma(const struct sb202 *sb)
{
	int ma = sb->pack.current_ma;

	if (ma > 0 && sb->state.deep_undervoltage)
		return ma;
	return enabled_fets(sb) & (ma > 0 ? MODE_CHARGE_FET : MODE_DISCHARGE_FET) ? ma : 0;
}

/* The pack divides what it measures by the resistance that it was told. */
u16 sim_sb202_current(const struct sb202 *sb)
{
	int told_uohm = sb->pack.commands[CMD_SHUNT_CALIBRATION].stored ?: 1;

	return clamp_t(s64, div_s64((s64)flowing_ma(sb) * SHUNT_UOHM, told_uohm),
		       S16_MIN, S16_MAX);
}

static int highest_cell(const struct sim_sbs *pack, int except)
{
	int highest = except ? 0 : 1;

	for (int i = 0; i < pack->cells; i++)
		if (i != except && pack->cell_uv[i] > pack->cell_uv[highest])
			highest = i;
	return highest;
}

/* Chapter 14: the highest cell, and the next highest unless they are neighbours. */
static void balance(struct sb202 *sb)
{
	struct sim_sbs *pack = &sb->pack;
	int threshold_uv = lowest_cell_uv(pack) + BALANCE_DELTA_UV;
	int first = highest_cell(pack, -1);
	int second = highest_cell(pack, first);

	memset(sb->state.bleeding, 0, sizeof(sb->state.bleeding));
	if ((s16)sim_sbs_word(pack, CMD_CURRENT) <= STANDBY_MA ||
	    sim_sbs_word(pack, CMD_RELATIVE_CHARGE) <= BALANCE_ABOVE_PERCENT)
		return;

	sb->state.bleeding[first] = pack->cell_uv[first] > threshold_uv;
	if (abs(first - second) > 1)
		sb->state.bleeding[second] = pack->cell_uv[second] > threshold_uv;
}

void sim_sb202_protect(struct sb202 *sb)
{
	struct sb202_state *state = &sb->state;

	if (!ktime_before(sb->pack.sim->now, state->trip_forgotten))
		state->protection_triggered = false;

	/* A voltage fault holds its FET off until current flows the other way. */
	if (sim_sbs_overvoltage(&sb->pack))
		state->charging_prohibited = true;
	else if (flowing_ma(sb) < -STANDBY_MA)
		state->charging_prohibited = false;
	if (lowest_cell_uv(&sb->pack) < CELL_MIN_UV)
		state->discharging_prohibited = true;
	else if (flowing_ma(sb) > 0)
		state->discharging_prohibited = false;

	balance(sb);
}

u16 sim_sb202_mode(const struct sb202 *sb)
{
	static const u8 balancing_bit[PACK_MAX_CELLS] = { 10, 11, 12, 6 };
	u16 bits = sb->pack.commands[CMD_BATTERY_MODE].stored & MODE_CAPACITY;

	bits |= MODE_NO_BROADCASTS | enabled_fets(sb);
	for (int i = 0; i < PACK_MAX_CELLS; i++)
		bits |= sb->state.bleeding[i] << balancing_bit[i];
	if (!sb->state.deep_undervoltage)
		bits |= MODE_NO_DEEP_UNDERVOLTAGE;
	if (protection_active(sb))
		bits |= MODE_CURRENT_PROTECTION;
	return bits;
}

u16 sim_sb202_status(struct sb202 *sb)
{
	u16 bits = sim_sbs_standard_word(&sb->pack, CMD_BATTERY_STATUS);
	s16 ma = sim_sbs_word(&sb->pack, CMD_CURRENT);

	if (!ma)
		bits &= ~STATUS_DISCHARGING;
	if (ma < -STANDBY_MA)
		bits &= ~STATUS_FULL;
	if (ma > 0)
		bits &= ~STATUS_STOP_DISCHARGE;
	if (sb->thermistors)
		bits &= ~STATUS_TOO_HOT;
	if (any_temperature_outside(sb, 0, PACK_MAX_DK))
		bits |= STATUS_TOO_HOT;
	if (sb->state.charging_prohibited)
		bits |= STATUS_OVERCHARGED;
	if (sb->state.regulator_triggered)
		bits |= STATUS_REGULATOR;
	if (sb->state.protection_triggered)
		bits |= STATUS_PROTECTION;
	return bits;
}

static s64 get_charge_fet(struct cellmon_sim *sim, void *sb)
{
	return !!(enabled_fets(sb) & MODE_CHARGE_FET);
}

static s64 get_discharge_fet(struct cellmon_sim *sim, void *sb)
{
	return !!(enabled_fets(sb) & MODE_DISCHARGE_FET);
}

static int trigger_protection(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sb202 *sb = object;
	s64 loops = div_s64(ktime_ms_delta(sim->now, sb->state.started), MAIN_LOOP_MS);

	/* The next turn of the main loop clears the flag, read or not. */
	sb->state.trip_forgotten = ktime_add_ms(sb->state.started, (loops + 1) * MAIN_LOOP_MS);
	sb->state.protection_triggered = value;
	sb->state.protection_ends = value ? ktime_add_ms(sim->now, MAIN_LOOP_MS) : 0;
	return 0;
}

static const struct sim_control protection_controls[] = {
	{ "charge_fet", .get = get_charge_fet },
	{ "discharge_fet", .get = get_discharge_fet },
	{ "deep_undervoltage", SIM_FIELD_RW(struct sb202, state.deep_undervoltage, 0, 1) },
	{ "regulator_triggered", SIM_FIELD_RW(struct sb202, state.regulator_triggered, 0, 1) },
	{ "protection_triggered", SIM_FIELD(struct sb202, state.protection_triggered),
	  SIM_RANGE(0, 1), .set = trigger_protection },
	{ }
};

static const struct sim_control bleeding_controls[] = {
	{ "cell#_bleeding", .size = sizeof(bool) },
	{ }
};

int sim_sb202_add_protection_controls(struct cellmon_sim *sim, struct sb202 *sb)
{
	return sim_add_controls(sim, protection_controls, sb) ?:
	       sim_add_control_array(sim, bleeding_controls, sb->state.bleeding,
				     sizeof(sb->state.bleeding[0]), PACK_MAX_CELLS);
}
