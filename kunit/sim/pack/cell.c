// SPDX-License-Identifier: GPL-2.0-only
/*
 * A cell: charge on a curve, a series resistance, two RC pairs and hysteresis. Only the
 * pack current shows in the last three. What the bleed current drops is the skew,
 * which is mostly in the sense wires and so no part of the true voltage.
 */
#include <linux/math64.h>
#include <linux/units.h>

#include "sim/framework.h"

#define NC_PER_UAH	3600000
/* The bleed current follows the voltage in steps of this part of the capacity. */
#define BLEED_STEPS	200
/* The hysteresis gets 63% of the way to its other side in this part of the capacity. */
#define HYSTERESIS_PARTS 50
/* An activation energy of 30 kJ/mol over the gas constant. */
#define ACTIVATION_MK	3600000LL
#define ROOM_MK		298150

static s64 charge_at(const struct sim_cell *cell, int soc_ppm)
{
	return div_s64(cell->capacity_uah * soc_ppm * 36, 10);
}

int sim_cell_soc(const struct sim_cell *cell)
{
	s64 divisor = cell->capacity_uah * 36;

	return div64_s64(cell->charge_nc * 10 + (cell->charge_nc < 0 ? -divisor : divisor) / 2,
			 divisor);
}

/* Returns false if the cell has hit an end of its curve. */
static bool set_charge(struct sim_cell *cell, s64 nc)
{
	const struct sim_chemistry *chemistry = cell->stack->chemistry;

	cell->charge_nc = clamp_t(s64, nc, charge_at(cell, chemistry->curve[0].soc_ppm),
				  charge_at(cell, chemistry->curve[chemistry->points - 1].soc_ppm));
	cell->curve_uv = sim_chemistry_uv(chemistry, sim_cell_soc(cell));

	return cell->charge_nc == nc;
}

static bool flow(struct sim_cell *cell, int ua, u64 ns)
{
	s64 nc = mul_u64_u32_div(ns, abs(ua), MICRO);

	return set_charge(cell, cell->charge_nc + (ua < 0 ? -nc : nc));
}

static int bleed_ua(const struct sim_cell *cell)
{
	unsigned int tap = cell - cell->chip->cells;
	int ohms = cell->stack->bleed_ohms;

	if (!ohms || sim_chip_wire_open(cell->chip, tap) || cell->open_wire)
		return 0;

	return max(cell->curve_uv + cell->offset_uv, 0) / ohms;
}

static void flow_while_bleeding(struct sim_cell *cell, int ua, u64 ns)
{
	u64 step_nc = cell->capacity_uah * (NC_PER_UAH / BLEED_STEPS);

	/* More steps than cross the whole curve would only circle a point of rest. */
	for (unsigned int steps = 0; ns && steps < 2 * BLEED_STEPS; steps++) {
		int net_ua = ua - bleed_ua(cell);
		u64 step_ns;

		if (!net_ua)
			return;
		step_ns = clamp_t(u64, div_u64(step_nc * MICRO, abs(net_ua)), 1, ns);
		if (!flow(cell, net_ua, step_ns))
			return;
		ns -= step_ns;
	}
}

void sim_cell_update(struct sim_cell *cell, ktime_t when)
{
	int ua = cell->stack->current_ua + cell->balancer_ua;
	s64 ns = when - cell->updated;

	if (ns <= 0)
		return;
	cell->updated = when;

	if (cell->bleeding) {
		s64 paused_ns = min(ns, cell->paused_ns);

		cell->paused_ns -= paused_ns;
		cell->bled_ns += ns;
		flow_while_bleeding(cell, ua, ns - paused_ns);
		ns = paused_ns;
	}
	if (ua && ns)
		flow(cell, ua, ns);
}

void sim_stack_update(struct sim_stack *stack)
{
	for (unsigned int i = 0; i < stack->cell_count; i++)
		sim_cell_update(&stack->cells[i], stack->sim->now);
}

/* Resistances and time constants all follow Arrhenius' law. */
static s64 at_temperature(const struct sim_stack *stack, int at_room)
{
	s64 mk = stack->core_mc - ABSOLUTE_ZERO_MILLICELSIUS;
	u32 ratio;

	if (mk == ROOM_MK)
		return at_room;

	ratio = sim_decay(ACTIVATION_MK * abs(mk - ROOM_MK), mk * ROOM_MK);
	return mk < ROOM_MK ? div_u64((u64)at_room * SIM_ONE, ratio) :
			      div_u64((u64)at_room * ratio, SIM_ONE);
}

static int drop_uv(const struct sim_stack *stack, int uohm)
{
	return div_s64(stack->current_ua * at_temperature(stack, uohm), MICRO);
}

static int approach(int from_uv, int final_uv, u64 elapsed, u64 constant)
{
	if (from_uv == final_uv)
		return final_uv;

	return final_uv +
	       div_s64(((s64)from_uv - final_uv) * sim_decay(elapsed, constant), SIM_ONE);
}

static int pair_uv(const struct sim_stack *stack, const struct sim_rc_pair *pair, s64 ns)
{
	return approach(pair->uv, drop_uv(stack, pair->uohm), ns,
			at_temperature(stack, pair->ms) * NSEC_PER_MSEC + 1);
}

/* It moves with charge and not with time, so no rest removes it. */
static int hysteresis_uv(const struct sim_stack *stack, s64 ns)
{
	if (!stack->current_ua)
		return stack->hysteresis_now_uv;

	return approach(stack->hysteresis_now_uv,
			stack->current_ua < 0 ? -stack->hysteresis_uv : stack->hysteresis_uv,
			mul_u64_u32_div(ns, abs(stack->current_ua), MICRO),
			stack->capacity_uah * (NC_PER_UAH / HYSTERESIS_PARTS));
}

void sim_stack_set_current(struct sim_stack *stack, int ua)
{
	s64 ns = max_t(s64, stack->sim->now - stack->current_since, 0);

	sim_stack_update(stack);
	stack->relaxation.uv = pair_uv(stack, &stack->relaxation, ns);
	stack->diffusion.uv = pair_uv(stack, &stack->diffusion, ns);
	stack->hysteresis_now_uv = hysteresis_uv(stack, ns);
	stack->current_since = stack->sim->now;
	stack->current_ua = ua;
}

static int overpotential_uv(const struct sim_stack *stack, ktime_t when)
{
	s64 ns = max_t(s64, when - stack->current_since, 0);

	if (!stack->current_ua && !stack->relaxation.uv && !stack->diffusion.uv)
		return stack->hysteresis_now_uv;

	return drop_uv(stack, stack->resistance_uohm) + pair_uv(stack, &stack->relaxation, ns) +
	       pair_uv(stack, &stack->diffusion, ns) + hysteresis_uv(stack, ns);
}

int sim_cell_true_uv(struct sim_cell *cell, ktime_t when)
{
	sim_cell_update(cell, when);

	return cell->curve_uv + cell->offset_uv + overpotential_uv(cell->stack, when);
}

int sim_cell_sense_unloaded_uv(struct sim_cell *cell, ktime_t when)
{
	int uv = sim_cell_true_uv(cell, when);
	int noise_uv = cell->stack->noise_uv;

	return noise_uv ? uv - noise_uv + (int)sim_random(cell->stack->sim, 2 * noise_uv + 1) : uv;
}

/* What the cell's two sense wires drop together. The filter lets go of it gradually. */
static int skew_uv(const struct sim_cell *cell, ktime_t when)
{
	const struct sim_stack *stack = cell->stack;
	s64 left_us;

	if (!cell->closures || !stack->bleed_ohms)
		return 0;
	if (cell->bleeding)
		return stack->skew_uv;

	left_us = stack->settle_us - max_t(s64, ktime_us_delta(when, cell->switched), 0);

	return left_us > 0 ? div_s64(left_us * stack->skew_uv, stack->settle_us) : 0;
}

int sim_cell_sense_uv(struct sim_cell *cell, ktime_t when)
{
	const struct sim_chip *chip = cell->chip;
	int uv = sim_cell_sense_unloaded_uv(cell, when) - skew_uv(cell, when);

	/* A neighbour shares one of the wires, and sees its drop the other way round. */
	if (cell > chip->cells)
		uv += skew_uv(cell - 1, when) / 2;
	if (cell < &chip->cells[chip->cell_count - 1])
		uv += skew_uv(cell + 1, when) / 2;

	return uv;
}

void sim_cell_set_switch(struct sim_cell *cell, bool closed, ktime_t when)
{
	if (cell->bleeding == closed)
		return;

	sim_cell_update(cell, when);
	cell->bleeding = closed;
	cell->switched = cell->updated;
	cell->closures += closed;
	cell->paused_ns = 0;
}

void sim_cell_pause_bleeding(struct sim_cell *cell, s64 ns)
{
	if (cell->bleeding)
		cell->paused_ns += ns;
}

void sim_cell_set_balancer_ua(struct sim_cell *cell, int ua, ktime_t when)
{
	sim_cell_update(cell, when);
	cell->balancer_ua = ua;
}

void sim_cell_set_soc(struct sim_cell *cell, int soc_ppm)
{
	sim_cell_update(cell, cell->stack->sim->now);
	set_charge(cell, charge_at(cell, soc_ppm));
	cell->offset_uv = 0;
}

/* What the curve cannot give, by rounding or beyond its ends, stays as an offset. */
void sim_cell_set_uv(struct sim_cell *cell, int uv)
{
	const struct sim_stack *stack = cell->stack;
	int open_circuit_uv = uv - overpotential_uv(stack, stack->sim->now);

	sim_cell_set_soc(cell, sim_chemistry_soc(stack->chemistry, open_circuit_uv));
	cell->offset_uv = open_circuit_uv - cell->curve_uv;
}

/* The voltage stays as it is. */
void sim_cell_set_capacity(struct sim_cell *cell, s64 uah)
{
	int soc_ppm;

	sim_cell_update(cell, cell->stack->sim->now);
	soc_ppm = cell->capacity_uah ? sim_cell_soc(cell) : 0;
	cell->capacity_uah = uah;
	set_charge(cell, charge_at(cell, soc_ppm));
}
