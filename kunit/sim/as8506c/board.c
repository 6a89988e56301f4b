// SPDX-License-Identifier: GPL-2.0-only
/* The board around a chain of AS8506C models: its options, its wiring and its controls. */

#include <linux/irq.h>

#include "as8506c.h"
#include "sim/board-types.h"

#define CHIP_ID_MAX	GENMASK(18, 0)

/* With the switch's own 5 ohms; a full cell stays within the 100 mA of figure 17. */
#define BLEED_OHMS	47

/* The chip compares 3.4 ms after the last slot, so a board's filters must be faster. */
#define SETTLE_US	2000

/* The values of the controls state and chip<N>_state. */
static s64 get_chip_state(struct cellmon_sim *sim, void *object)
{
	const struct ams_chip *chip = object;

	if (chip->state <= AMS_WAIT)
		return chip->state;
	return ams_balancing(chip) ? 5 : 4;
}

static s64 get_master_state(struct cellmon_sim *sim, void *object)
{
	struct ams_chain *chain = object;

	return get_chip_state(sim, chain->chips);
}

static s64 get_register(struct cellmon_sim *sim, void *object)
{
	const struct ams_chip *chip = object;

	return chip->regs[chip->chain->peek_address];
}

static int set_id(struct cellmon_sim *sim, void *object, s64 value)
{
	struct ams_chip *chip = object;

	chip->id = value;
	if (ams_powered(chip))
		ams_load_otp(chip);
	return 0;
}

static int set_dip(struct cellmon_sim *sim, void *object, s64 value)
{
	ams_dip(object, value);
	return 0;
}

#define CHAIN_RW(field, low, high) SIM_FIELD_RW(struct ams_chain, field, low, high)

static const struct sim_control chain_controls[] = {
	{ "state", .get = get_master_state },
	{ "trig", SIM_FIELD(struct ams_chain, trig_level) },
	{ "balance_done", SIM_FIELD(struct ams_chain, balance_done) },
	{ "rounds", SIM_FIELD(struct ams_chain, rounds) },
	{ "alerts", SIM_FIELD(struct ams_chain, alerts) },
	{ "link_operations", SIM_FIELD(struct ams_chain, link.operations) },
	{ "link_errors", CHAIN_RW(link.errors, 0, INT_MAX) },
	{ "link_reply_errors", CHAIN_RW(link.reply_errors, 0, INT_MAX) },
	{ "link_errors_after", CHAIN_RW(link.errors_after, 0, INT_MAX) },
	{ "link_error_one_in", CHAIN_RW(link.error_one_in, 0, INT_MAX) },
	{ "stuck_trig", CHAIN_RW(stuck_trig, -1, 1), .set = ams_set_stuck_trig },
	{ "stretch_pulses", CHAIN_RW(stretch_pulses, 0, INT_MAX) },
	{ "stretch_us", CHAIN_RW(stretch_us, 1001, 20000) },
	{ "clock_percent", CHAIN_RW(clock_percent, 85, 115) },
	{ "cell_thu_uv", CHAIN_RW(upper_pin_uv, 0, 5000000) },
	{ "cell_thl_uv", CHAIN_RW(lower_pin_uv, 0, 5000000) },
	{ "vref_in_uv", CHAIN_RW(reference_pin_uv, 0, 5000000) },
	{ "peek_address", CHAIN_RW(peek_address, 0, AMS_REGISTERS - 1) },
	{ }
};

static const struct sim_control chip_controls[] = {
	{ "chip#_state", .get = get_chip_state },
	{ "chip#_peek", .get = get_register },
	{ "chip#_id", SIM_FIELD_RW(struct ams_chip, id, 0, CHIP_ID_MAX), .set = set_id },
	{ }
};

static const struct sim_control cell_controls[] = {
	{ "cell#_missing", SIM_FIELD_RW(struct ams_cell, missing, 0, 1) },
	{ "cell#_dip_us", SIM_RANGE(1, USEC_PER_SEC), .set = set_dip },
	{ }
};

static bool chip_awake(struct cellmon_sim *sim, unsigned int index)
{
	struct ams_chain *chain = sim->model;

	return chain->chips[index].state != AMS_SLEEP;
}

static void reset_chip(struct cellmon_sim *sim, unsigned int index)
{
	struct ams_chain *chain = sim->model;

	ams_power_on(&chain->chips[index]);
	ams_reschedule(chain);
}

static const struct sim_stack_type stack_type = {
	.default_chips = 29,
	.default_cells = 200,
	.max_chips = 64,	/* one more than there are addresses */
	.min_cells = 2,		/* VSUP needs 6 V */
	.max_cells = AMS_CELLS,
	.thermistor_high_side = true,
	.awake = chip_awake,
	.reset = reset_chip,
};

static int read_options(struct ams_chain *chain)
{
	static const char * const speeds[] = { "5000", "20000", "40000", NULL };
	struct cellmon_sim *sim = chain->sim;

	chain->link_speed = 2;
	chain->has_irq = true;
	chain->has_done = true;
	chain->wake_inverter = true;
	chain->reference_latches = true;

	return sim_option_bool(sim, "active", &chain->active) ?:
	       sim_option_choice(sim, "link", speeds, &chain->link_speed) ?:
	       sim_option_bool(sim, "irq", &chain->has_irq) ?:
	       sim_option_bool(sim, "balance-done", &chain->has_done) ?:
	       sim_option_bool(sim, "wake-inverter", &chain->wake_inverter) ?:
	       sim_option_bool(sim, "broadcast-wrop", &chain->broadcast_wrop) ?:
	       sim_option_bool(sim, "round-resumes", &chain->round_resumes) ?:
	       sim_option_bool(sim, "reference-latches", &chain->reference_latches) ?:
	       sim_option_bool(sim, "thresholds-swapped", &chain->thresholds_swapped);
}

static int create_chips(struct ams_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;
	struct sim_stack *stack = sim->stack;
	struct ams_cell *cells;
	struct ams_chip *chips;
	unsigned int i, n;

	chips = devm_kcalloc(sim->dev, stack->chip_count, sizeof(*chips), GFP_KERNEL);
	cells = devm_kcalloc(sim->dev, stack->cell_count, sizeof(*cells), GFP_KERNEL);
	if (!chips || !cells)
		return -ENOMEM;

	chain->chips = chips;
	chain->count = stack->chip_count;
	stack->bleed_ohms = chain->active ? 0 : BLEED_OHMS;
	stack->settle_us = SETTLE_US;

	for (i = 0; i < chain->count; i++) {
		struct ams_chip *chip = &chips[i];

		chip->chain = chain;
		chip->wiring = &stack->chips[i];
		chip->cells = &cells[chip->wiring->cells - stack->cells];
		chip->id = 0x48501 + i;
		for (n = 0; n < chip->wiring->cell_count; n++)
			chip->cells[n] = (struct ams_cell){ chip, chip->wiring->cells[n].input };

		ams_power_on(chip);
		ams_sleep(chip);
	}

	return sim_add_control_array(sim, chip_controls, chips, sizeof(*chips), chain->count) ?:
	       sim_add_control_array(sim, cell_controls, cells, sizeof(*cells), stack->cell_count);
}

static int create_pins(struct ams_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;

	chain->wake = (struct sim_pin){
		.name = "wake",
		.property = "wake-gpios",
		.active_low = !chain->wake_inverter,
		.level = !chain->wake_inverter,
		.changed = ams_wake_changed,
	};
	chain->trig = (struct sim_pin){
		.name = "trig",
		.property = "trigger-gpios",
		.changed = ams_trig_changed,
	};
	chain->done = (struct sim_pin){ .name = "bd", .property = "balance-done-gpios" };
	chain->alert = (struct sim_pin){ .name = "cvt_nok", .irq_type = IRQ_TYPE_EDGE_RISING };

	return sim_pin_create(sim, &chain->wake) ?:
	       sim_pin_create(sim, &chain->trig) ?:
	       (chain->has_done ? sim_pin_create(sim, &chain->done) : 0) ?:
	       (chain->has_irq ? sim_pin_create(sim, &chain->alert) : 0);
}

static int describe_link(struct ams_chain *chain)
{
	static const u32 speeds_hz[] = { 5000, 20000, 40000 };
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32("ams,link-frequency-hz", speeds_hz[chain->link_speed]),
		{ }
	};

	return sim_describe(chain->sim, properties);
}

static int create_board(struct cellmon_sim *sim)
{
	struct ams_chain *chain = devm_kzalloc(sim->dev, sizeof(*chain), GFP_KERNEL);

	if (!chain)
		return -ENOMEM;

	sim->model = chain;
	chain->sim = sim;
	chain->next_event = KTIME_MAX;
	chain->link.end = KTIME_MAX;
	chain->wake_spreads = KTIME_MAX;
	chain->alert_ends = KTIME_MAX;
	chain->clock_percent = 100;
	chain->stuck_trig = -1;
	chain->stretch_us = 2000;
	chain->upper_pin_uv = 4250000;
	chain->lower_pin_uv = 2500000;

	return read_options(chain) ?:
	       sim_stack_create(sim, &stack_type) ?:
	       create_chips(chain) ?:
	       create_pins(chain) ?:
	       describe_link(chain) ?:
	       ams_spi_create(chain) ?:
	       sim_add_controls(sim, chain_controls, chain);
}

const struct sim_board_type sim_as8506c_board = {
	.name = "as8506c",
	.create = create_board,
	.advance = ams_advance,
};
