// SPDX-License-Identifier: GPL-2.0-only
/* AS8506C model: the comparators, the converter and the shuttle switches of one chip. */

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "as8506c.h"

#define FULL_SCALE_UV		AMS_REF_T_UV
#define CODE_BITS		12
#define CELL_MIN_UV		1800000
#define INPUT_MIN_UV		200000
#define ZERO_CROSS_UV		100000

/* The datasheet names a threshold of cell detection but gives no figure. */
#define DETECT_UV		500000

#define THRESHOLD_BASE_UV	3165000
#define THRESHOLD_STEP_UV	66000
#define DIE_WARNING_MC		125000
#define DIE_SHUTDOWN_MC		135000
#define DIE_RECOVERY_MC		115000

#define INPUT_WARNING		BIT(0)
#define DIE_WARNING		BIT(1)
#define INPUT_SHUTDOWN		BIT(2)
#define DIE_SHUTDOWN		BIT(3)

#define FLYBACK_UA		100000
#define FLYBACK_PERCENT		80

static u16 convert(int uv, int min_uv)
{
	u64 scaled = (u64)clamp(uv, min_uv, FULL_SCALE_UV) << CODE_BITS;

	return min_t(u64, DIV_ROUND_CLOSEST_ULL(scaled, FULL_SCALE_UV), BIT(CODE_BITS) - 1);
}

static int dac_uv(const struct ams_chip *chip, u8 address)
{
	u64 code = chip->regs[address] | chip->regs[address + 1] << 8;

	return code * FULL_SCALE_UV >> CODE_BITS;
}

/* @tap counts the chip's cells, and not its inputs. */
static bool connected(const struct ams_chip *chip, unsigned int tap)
{
	return !chip->cells[tap].missing && !sim_chip_wire_open(chip->wiring, tap) &&
	       !sim_chip_wire_open(chip->wiring, tap + 1);
}

static int reference_uv(const struct ams_chip *chip, int module_uv)
{
	u8 features = chip->regs[AMS_FEATURES];

	if (!(features & AMS_FEATURE_VREF_PIN))
		return dac_uv(chip, AMS_REFERENCE);
	if (chip->chain->reference_pin_uv)
		return chip->chain->reference_pin_uv;
	return features & AMS_FEATURE_DIVIDER ? module_uv / (int)chip->wiring->cell_count : 0;
}

/* The cells that are above @threshold_uv. */
static u8 above(const int *uv, int threshold_uv)
{
	unsigned int i;
	u8 cells = 0;

	for (i = 0; i < AMS_CELLS; i++)
		if (uv[i] > threshold_uv)
			cells |= BIT(i);
	return cells;
}

static void compare_limits(struct ams_chip *chip, const int *uv)
{
	bool pins = chip->regs[AMS_FEATURES] & AMS_FEATURE_LIMIT_PINS;
	int lower_uv = pins ? chip->chain->lower_pin_uv : dac_uv(chip, AMS_LOWER_LIMIT);
	int upper_uv = pins ? chip->chain->upper_pin_uv : dac_uv(chip, AMS_UPPER_LIMIT);
	u8 *regs = chip->regs;
	bool full = hweight8(regs[AMS_DETECTED]) == AMS_CELLS;

	regs[AMS_TOO_LOW] = regs[AMS_DETECTED] & ~above(uv, lower_uv - 1);
	regs[AMS_TOO_HIGH] = regs[AMS_DETECTED] & above(uv, upper_uv);

	/* Figure 48: these two are valid only with seven cells, so with fewer they mislead. */
	regs[AMS_DIAGNOSTIC] &= ~(AMS_DIAG_LOW | AMS_DIAG_HIGH);
	if (regs[AMS_TOO_LOW] || !full)
		regs[AMS_DIAGNOSTIC] |= AMS_DIAG_LOW;
	if (regs[AMS_TOO_HIGH] && full)
		regs[AMS_DIAGNOSTIC] |= AMS_DIAG_HIGH;
}

static void compare_reference(struct ams_chip *chip, const int *uv, int module_uv)
{
	u8 high = above(uv, reference_uv(chip, module_uv));
	u8 detected = chip->regs[AMS_DETECTED];
	bool active = chip->chain->active;

	if (!chip->chain->reference_latches)
		chip->reached = 0;
	chip->reached |= detected & (active ? high : ~high);
	chip->to_balance = detected & ~chip->reached;
	chip->regs[AMS_ABOVE_REFERENCE] = active ? detected & chip->reached : chip->to_balance;
}

/* Sample every input at once and update the status registers. */
void ams_compare(struct ams_chip *chip)
{
	int uv[AMS_CELLS] = { }, module_uv = 0;
	u8 *regs = chip->regs;
	unsigned int i;

	for (i = 0; i < chip->wiring->cell_count; i++) {
		struct sim_cell *cell = &chip->wiring->cells[i];

		if (connected(chip, i))
			uv[cell->input] = sim_cell_sense_uv(cell, chip->chain->now);
		module_uv += uv[cell->input];
	}

	regs[AMS_DETECTED] = above(uv, DETECT_UV);
	compare_limits(chip, uv);
	compare_reference(chip, uv, module_uv);
	ams_watch_temperatures(chip);
	ams_watch_dead_cells(chip);
	if (regs[AMS_TOO_LOW] || regs[AMS_TOO_HIGH] || regs[AMS_TEMPERATURE])
		ams_alert(chip);

	if (chip->state != AMS_DIAGNOSE)
		return;

	for (i = 0; i < AMS_CELLS; i++)
		chip->codes[i] = regs[AMS_DETECTED] & BIT(i) ? convert(uv[i], CELL_MIN_UV) : 0;
	for (i = 0; i < SIM_INPUTS_PER_CHIP; i++)
		chip->codes[AMS_CELLS + i] =
			convert(sim_chip_aux_uv(chip->wiring, i, chip->chain->now), INPUT_MIN_UV);
}

static bool input_is_hot(struct ams_chip *chip, unsigned int input)
{
	unsigned int nibble = input ^ chip->chain->thresholds_swapped;
	int code = chip->regs[AMS_THRESHOLDS] >> (4 * nibble) & 0xf;

	return sim_chip_aux_uv(chip->wiring, input, chip->chain->now) >
	       THRESHOLD_BASE_UV + code * THRESHOLD_STEP_UV;
}

void ams_watch_temperatures(struct ams_chip *chip)
{
	u8 before = chip->regs[AMS_TEMPERATURE], flags = 0;
	int die_mc = chip->wiring->die_mc;

	if (input_is_hot(chip, 0))
		flags |= INPUT_WARNING;
	if (input_is_hot(chip, 1))
		flags |= INPUT_SHUTDOWN;
	if (die_mc > DIE_WARNING_MC)
		flags |= DIE_WARNING;
	if (die_mc > (before & DIE_SHUTDOWN ? DIE_RECOVERY_MC : DIE_SHUTDOWN_MC))
		flags |= DIE_SHUTDOWN;
	if (flags == before)
		return;

	chip->regs[AMS_TEMPERATURE] = flags;
	chip->regs[AMS_DIAGNOSTIC] &= ~AMS_DIAG_HOT;
	if (flags)
		chip->regs[AMS_DIAGNOSTIC] |= AMS_DIAG_HOT;
	if (flags & ~before)
		ams_alert(chip);
	ams_drive_switches(chip);
}

/* The cell has been at 0 V for @us. */
void ams_dip(struct ams_cell *cell, unsigned int us)
{
	struct ams_chip *chip = cell->chip;
	u8 features = chip->regs[AMS_FEATURES];
	unsigned int filter_us = 8 - 2 * FIELD_GET(AMS_FEATURE_FILTER, features);

	if (!ams_powered(chip) || !(features & AMS_FEATURE_ZERO_CROSS) || us < filter_us ||
	    !connected(chip, cell - chip->cells))
		return;

	chip->regs[AMS_ZERO_CROSS] |= BIT(cell->input);
	if (ams_balancing(chip))
		ams_alert(chip);
}

/* A cell that stays at zero passes every filter. */
void ams_watch_dead_cells(struct ams_chip *chip)
{
	unsigned int i;

	if (!(chip->regs[AMS_FEATURES] & AMS_FEATURE_ZERO_CROSS))
		return;

	for (i = 0; i < chip->wiring->cell_count; i++)
		if (sim_cell_true_uv(&chip->wiring->cells[i], chip->chain->now) < ZERO_CROSS_UV)
			ams_dip(&chip->cells[i], UINT_MAX);
}

/* The cells whose slots will close their switch. A warning alone stops nothing. */
static u8 cells_in_round(const struct ams_chip *chip)
{
	if (!ams_balancing(chip) || chip->regs[AMS_TOO_LOW] || chip->regs[AMS_TOO_HIGH] ||
	    chip->regs[AMS_TEMPERATURE] & (INPUT_SHUTDOWN | DIE_SHUTDOWN))
		return 0;
	return chip->to_balance;
}

static void drive_current(struct ams_chain *chain, struct sim_cell *cell)
{
	sim_cell_set_balancer_ua(cell, (cell->bleeding ? FLYBACK_UA : 0) - chain->drain_ua,
				 chain->now);
}

void ams_drive_switches(struct ams_chip *chip)
{
	u8 wanted = chip->state == AMS_SLOT ? cells_in_round(chip) & BIT(chip->slot) : 0;
	struct ams_chain *chain = chip->chain;
	unsigned int i;

	for (i = 0; i < chip->wiring->cell_count; i++) {
		struct sim_cell *cell = &chip->wiring->cells[i];
		bool closed = wanted & BIT(cell->input);

		if (closed == cell->bleeding)
			continue;

		sim_cell_set_switch(cell, closed, chain->now);
		if (chain->active)
			drive_current(chain, cell);
	}
}

/*
 * The converter's primary draws on the whole stack. Its current is spread over
 * the round, which spares a visit to every cell in every slot.
 */
void ams_drive_flyback(struct ams_chain *chain)
{
	struct sim_stack *stack = chain->sim->stack;
	unsigned int i, slots = 0;
	int drain_ua;

	for (i = 0; i < chain->count; i++)
		slots += hweight8(cells_in_round(&chain->chips[i]));

	drain_ua = slots * (FLYBACK_UA * 100 / FLYBACK_PERCENT) / (AMS_CELLS * stack->cell_count);
	if (drain_ua == chain->drain_ua)
		return;

	chain->drain_ua = drain_ua;
	for (i = 0; i < stack->cell_count; i++)
		drive_current(chain, &stack->cells[i]);
}
