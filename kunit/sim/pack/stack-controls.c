// SPDX-License-Identifier: GPL-2.0-only
/* The controls that every stack has, for its cells, its chips and the whole. */
#include <linux/math64.h>

#include "sim/framework.h"

#define MAX_UV			20000000
#define MAX_CAPACITY_UAH	500000000
#define MAX_UOHM		500000

static s64 get_uv(struct cellmon_sim *sim, void *cell)
{
	return sim_cell_true_uv(cell, sim->now);
}

static int set_uv(struct cellmon_sim *sim, void *cell, s64 uv)
{
	sim_cell_set_uv(cell, uv);

	return 0;
}

static s64 get_soc(struct cellmon_sim *sim, void *cell)
{
	sim_cell_update(cell, sim->now);

	return sim_cell_soc(cell);
}

static int set_soc(struct cellmon_sim *sim, void *cell, s64 ppm)
{
	sim_cell_set_soc(cell, ppm);

	return 0;
}

static s64 get_bled_ms(struct cellmon_sim *sim, void *object)
{
	struct sim_cell *cell = object;

	sim_cell_update(cell, sim->now);

	return div_s64(cell->bled_ns, NSEC_PER_MSEC);
}

static int set_cell_capacity(struct cellmon_sim *sim, void *cell, s64 uah)
{
	sim_cell_set_capacity(cell, uah);

	return 0;
}

static int set_open_wire(struct cellmon_sim *sim, void *object, s64 open)
{
	struct sim_cell *cell = object;

	sim_stack_update(sim->stack);
	cell->open_wire = open;
	sim->stack->had_open_wire = true;

	return 0;
}

static const struct sim_control cell_controls[] = {
	{ "cell#_uv", SIM_RANGE(-MAX_UV, MAX_UV), .get = get_uv, .set = set_uv },
	{ "cell#_bleeding", SIM_FIELD(struct sim_cell, bleeding) },
	{ "cell#_soc", SIM_RANGE(0, SIM_FULL_PPM), .get = get_soc, .set = set_soc },
	{ "cell#_bled_ms", .get = get_bled_ms },
	{ "cell#_closures", SIM_FIELD(struct sim_cell, closures) },
	{ "cell#_capacity_uah", SIM_FIELD_RW(struct sim_cell, capacity_uah, 1, MAX_CAPACITY_UAH),
	  .set = set_cell_capacity },
	{ "cell#_open_wire", SIM_FIELD_RW(struct sim_cell, open_wire, 0, 1), .set = set_open_wire },
	{ }
};

static int reset_chip(struct cellmon_sim *sim, void *object, s64 value)
{
	const struct sim_chip *chip = object;

	sim->stack->type->reset(sim, chip->index);

	return 0;
}

static const struct sim_control chip_controls[] = {
	{ "chip#_die_mc", SIM_FIELD_RW(struct sim_chip, die_mc, -100000, 300000) },
	{ "chip#_reset", SIM_RANGE(1, 1), .set = reset_chip },
	{ }
};

static int set_reachable_chips(struct cellmon_sim *sim, void *object, s64 chips)
{
	sim->stack->reachable_chips = min_t(s64, chips, sim->stack->chip_count);

	return 0;
}

static s64 get_awake_chips(struct cellmon_sim *sim, void *object)
{
	unsigned int awake = 0;

	for (unsigned int i = 0; i < sim->stack->chip_count; i++)
		awake += sim->stack->type->awake(sim, i);

	return awake;
}

static s64 get_closed_switches(struct cellmon_sim *sim, void *stack)
{
	return sim_stack_closed_switches(stack);
}

static int set_bottom_wire(struct cellmon_sim *sim, void *stack, s64 open)
{
	sim_stack_update(stack);
	sim->stack->bottom_wire_open = open;
	sim->stack->had_open_wire = true;

	return 0;
}

static int set_bleed_ohms(struct cellmon_sim *sim, void *stack, s64 ohms)
{
	sim_stack_update(stack);
	sim->stack->bleed_ohms = ohms;

	return 0;
}

static int set_capacity(struct cellmon_sim *sim, void *stack, s64 uah)
{
	sim->stack->capacity_uah = uah;
	sim_stack_deal_capacity(stack);

	return 0;
}

static int set_capacity_spread(struct cellmon_sim *sim, void *stack, s64 ppm)
{
	sim->stack->capacity_spread_ppm = ppm;
	sim_stack_deal_capacity(stack);

	return 0;
}

/* The polarisation so far came about under the old values. */
static int set_cell_model(struct cellmon_sim *sim, int *field, s64 value)
{
	sim_stack_set_current(sim->stack, sim->stack->current_ua);
	*field = value;

	return 0;
}

static int set_relaxation_uohm(struct cellmon_sim *sim, void *stack, s64 uohm)
{
	return set_cell_model(sim, &sim->stack->relaxation.uohm, uohm);
}

static int set_relaxation_ms(struct cellmon_sim *sim, void *stack, s64 ms)
{
	return set_cell_model(sim, &sim->stack->relaxation.ms, ms);
}

static int set_diffusion_uohm(struct cellmon_sim *sim, void *stack, s64 uohm)
{
	return set_cell_model(sim, &sim->stack->diffusion.uohm, uohm);
}

static int set_diffusion_ms(struct cellmon_sim *sim, void *stack, s64 ms)
{
	return set_cell_model(sim, &sim->stack->diffusion.ms, ms);
}

static int set_hysteresis_uv(struct cellmon_sim *sim, void *stack, s64 uv)
{
	return set_cell_model(sim, &sim->stack->hysteresis_uv, uv);
}

static int set_core_mc(struct cellmon_sim *sim, void *stack, s64 mc)
{
	return set_cell_model(sim, &sim->stack->core_mc, mc);
}

#define STACK(field, low, high) SIM_FIELD_RW(struct sim_stack, field, low, high)

static const struct sim_control stack_controls[] = {
	{ "reachable_chips", STACK(reachable_chips, 0, INT_MAX), .set = set_reachable_chips },
	{ "awake_chips", .get = get_awake_chips },
	{ "closed_switches", .get = get_closed_switches },
	{ "conversions", SIM_FIELD(struct sim_stack, conversions) },
	{ "cell0_open_wire", STACK(bottom_wire_open, 0, 1), .set = set_bottom_wire },
	{ "noise_uv", STACK(noise_uv, 0, 1000000) },
	{ "skew_uv", STACK(skew_uv, 0, 1000000) },
	{ "settle_us", STACK(settle_us, 0, 1000000) },
	{ "bleed_ohms", STACK(bleed_ohms, 0, 1000000), .set = set_bleed_ohms },
	{ "capacity_uah", STACK(capacity_uah, 1, MAX_CAPACITY_UAH), .set = set_capacity },
	{ "capacity_spread_ppm", STACK(capacity_spread_ppm, 0, 500000),
	  .set = set_capacity_spread },
	{ "resistance_uohm", STACK(resistance_uohm, 0, MAX_UOHM) },
	{ "relaxation_uohm", STACK(relaxation.uohm, 0, MAX_UOHM), .set = set_relaxation_uohm },
	{ "relaxation_ms", STACK(relaxation.ms, 1, 86400000), .set = set_relaxation_ms },
	{ "diffusion_uohm", STACK(diffusion.uohm, 0, MAX_UOHM), .set = set_diffusion_uohm },
	{ "diffusion_ms", STACK(diffusion.ms, 1, 86400000), .set = set_diffusion_ms },
	{ "hysteresis_uv", STACK(hysteresis_uv, 0, 200000), .set = set_hysteresis_uv },
	{ "core_mc", STACK(core_mc, -40000, 80000), .set = set_core_mc },
	{ }
};

int sim_stack_add_controls(struct sim_stack *stack)
{
	struct cellmon_sim *sim = stack->sim;

	return sim_add_control_array(sim, cell_controls, stack->cells, sizeof(*stack->cells),
				     stack->cell_count) ?:
	       sim_add_control_array(sim, chip_controls, stack->chips, sizeof(*stack->chips),
				     stack->chip_count) ?:
	       sim_add_controls(sim, stack_controls, stack);
}
