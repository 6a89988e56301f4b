// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803 board, and its controls. */
#include <linux/spi/spi.h>

#include "sim/board-types.h"
#include "ltc6803.h"

/* The converter allows 500 us for the input filter after it opens a switch. */
#define FILTER_SETTLE_US	500
/* The table's typical 13 ms is rounded: this is the plotted time at room temperature. */
#define CONVERSION_US		13080
#define LINK_DELAY_NS		600

static struct ltc_chip *chip_at(struct cellmon_sim *sim, unsigned int index)
{
	struct ltc_chain *chain = sim->model;

	return &chain->chips[index];
}

static void advance(struct cellmon_sim *sim)
{
	for (unsigned int i = 0; i < sim->stack->chip_count; i++)
		ltc_advance(chip_at(sim, i), sim->now);
}

static bool is_awake(struct cellmon_sim *sim, unsigned int index)
{
	return ltc_cdc(chip_at(sim, index));
}

static void reset(struct cellmon_sim *sim, unsigned int index)
{
	ltc_power_on(chip_at(sim, index));
}

/* A host that switches V+, or finds the chips as they were built, knows they are in standby. */
static void power_cycle(struct cellmon_sim *sim, struct sim_supply *supply)
{
	for (unsigned int i = 0; i < sim->stack->chip_count; i++) {
		struct ltc_chip *chip = chip_at(sim, i);

		ltc_power_on(chip);
		chip->surprised = false;
		chip->configured = sim->now;
	}
}

static s64 get_cdc(struct cellmon_sim *sim, void *chip)
{
	return ltc_cdc(chip);
}

static s64 get_cell10(struct cellmon_sim *sim, void *chip)
{
	return ltc_inputs(chip) != LTC_CELLS;
}

static s64 get_mask(struct cellmon_sim *sim, void *chip)
{
	return ltc_mask(chip);
}

static s64 get_vuv(struct cellmon_sim *sim, void *chip)
{
	return ((struct ltc_chip *)chip)->config[4];
}

static s64 get_vov(struct cellmon_sim *sim, void *chip)
{
	return ((struct ltc_chip *)chip)->config[5];
}

static s64 get_gpio1_driven(struct cellmon_sim *sim, void *chip)
{
	return !(((struct ltc_chip *)chip)->config[0] & LTC_GPIO1);
}

static s64 get_gpio2_driven(struct cellmon_sim *sim, void *chip)
{
	return !(((struct ltc_chip *)chip)->config[0] & LTC_GPIO2);
}

#define CHIP(field, low, high) SIM_FIELD_RW(struct ltc_chip, field, low, high)

static const struct sim_control chip_controls[] = {
	{ "chip#_silent", CHIP(silent, 0, 1) },
	{ "chip#_cdc", .get = get_cdc },
	{ "chip#_cell10", .get = get_cell10 },
	{ "chip#_mask", .get = get_mask },
	{ "chip#_vuv", .get = get_vuv },
	{ "chip#_vov", .get = get_vov },
	{ "chip#_gpio1_level", CHIP(gpio1_level, 0, 1) },
	{ "chip#_gpio2_level", CHIP(gpio2_level, 0, 1) },
	{ "chip#_wdt_level", CHIP(wdt_level, 0, 1) },
	{ "chip#_gpio1_driven", .get = get_gpio1_driven },
	{ "chip#_gpio2_driven", .get = get_gpio2_driven },
	{ "chip#_wdt_driven", SIM_FIELD(struct ltc_chip, wdt_driven) },
	{ "chip#_watchdog_resets", SIM_FIELD(struct ltc_chip, watchdog_resets) },
	{ "chip#_cell_test_fault", CHIP(cell_test_fault, 0, 1) },
	{ "chip#_temp_test_fault", CHIP(temp_test_fault, 0, 1) },
	{ "chip#_mux_fault", CHIP(mux_fault, 0, 1) },
	{ "chip#_ref2_uv", CHIP(ref2_uv, 0, 5000000) },
	{ "chip#_lose_starts", CHIP(lose_starts, 0, INT_MAX) },
	{ }
};

static s64 get_idle_lines_ua(struct cellmon_sim *sim, void *chain)
{
	return ltc_port_idle_ua(chain);
}

#define CHAIN(field, low, high) SIM_FIELD_RW(struct ltc_chain, field, low, high)

static const struct sim_control chain_controls[] = {
	{ "conversion_us", CHAIN(conversion_us, 11000, 15000) },
	{ "link_delay_ns", CHAIN(link_delay_ns, 0, LINK_DELAY_NS) },
	{ "idle_lines_ua", .get = get_idle_lines_ua },
	{ "watchdog_ms", CHAIN(watchdog_ms, 1000, 2500) },
	{ "blank_one_by_one", CHAIN(blank_one_by_one, 0, 1) },
	{ "filter_nf", CHAIN(filter_nf, 0, 10000) },
	{ "lose_starts", CHAIN(lose_starts, 0, INT_MAX) },
	{ "lose_clears", CHAIN(lose_clears, 0, INT_MAX) },
	{ "swap_from", CHAIN(swap_from, 0, U8_MAX) },
	{ "swap_to", CHAIN(swap_to, 0, U8_MAX) },
	{ "no_pullup", CHAIN(no_pullup, 0, 1) },
	{ "top_of_stack", CHAIN(top_of_stack, 0, LTC_MAX_CHIPS) },
	{ "clear_sets_thsd", CHAIN(clear_sets_thsd, 0, 1) },
	{ "cut_reads_high", CHAIN(cut_reads_high, 0, 1) },
	{ }
};

static const struct sim_stack_type stack_type = {
	.default_chips = 8,
	.max_chips = LTC_MAX_CHIPS,
	.min_cells = 1,
	.max_cells = LTC_CELLS,
	.max_positions = 4,
	/* Figure 16 */
	.thermistor_ohms = 100000,
	.thermistor_nf = 1000,
	.awake = is_awake,
	.reset = reset,
};

static int create_bus(struct cellmon_sim *sim)
{
	static const char * const parts[] = {
		"ltc6803-1", "ltc6803-2", "ltc6803-3", "ltc6803-4", NULL
	};
	static const char * const compatibles[] = {
		"adi,ltc6803-1", "adi,ltc6803-2", "adi,ltc6803-3", "adi,ltc6803-4"
	};
	struct sim_spi_chip spi = {
		.mode = SPI_MODE_3,
		.speed_hz = 1000000,
		.idle_miso = 0xff,
		.select = ltc_select,
		.exchange = ltc_exchange,
		.deselect = ltc_deselect,
	};
	struct ltc_chain *chain = sim->model;
	unsigned int part;
	int ret;

	ret = sim_option_bool(sim, "addressed", &chain->addressed);
	part = chain->addressed;
	ret = ret ?: sim_option_choice(sim, "part", parts, &part);
	if (ret)
		return ret;
	if (sim_option_text(sim, "addressed") && chain->addressed != part % 2) {
		dev_err(sim->dev, "part=%s does not go with addressed=%d\n", parts[part],
			chain->addressed);
		return -EINVAL;
	}

	chain->addressed = part % 2;
	spi.id = parts[part];
	spi.compatible = compatibles[part];

	return sim_spi_create(sim, &spi);
}

static int create_chips(struct cellmon_sim *sim)
{
	struct ltc_chain *chain = sim->model;
	struct sim_stack *stack = sim->stack;

	chain->chips = devm_kcalloc(sim->dev, stack->chip_count, sizeof(*chain->chips), GFP_KERNEL);
	if (!chain->chips)
		return -ENOMEM;

	for (unsigned int i = 0; i < stack->chip_count; i++)
		chain->chips[i] = (struct ltc_chip){
			.chain = chain,
			.board = &stack->chips[i],
			.config = { LTC_GPIO2 | LTC_GPIO1 },
			.gpio1_level = true,
			.gpio2_level = true,
			.wdt_level = true,
			.ref2_uv = 2500000,
		};
	stack->settle_us = FILTER_SETTLE_US;
	power_cycle(sim, &chain->supply);

	return sim_add_control_array(sim, chip_controls, chain->chips, sizeof(*chain->chips),
				     stack->chip_count);
}

static int create(struct cellmon_sim *sim)
{
	struct ltc_chain *chain = devm_kzalloc(sim->dev, sizeof(*chain), GFP_KERNEL);

	if (!chain)
		return -ENOMEM;

	chain->sim = sim;
	chain->conversion_us = CONVERSION_US;
	/* A program on spidev cannot ask for a chip select delay; its device tree would. */
	chain->link_delay_ns = sim->bind ? LINK_DELAY_NS : 0;
	chain->watchdog_ms = 1000;
	chain->filter_nf = 100;
	chain->supply.name = "vplus";
	chain->supply.changed = power_cycle;
	sim->model = chain;

	return sim_stack_create(sim, &stack_type) ?:
	       create_chips(sim) ?:
	       sim_add_controls(sim, chain_controls, chain) ?:
	       sim_supply_create(sim, &chain->supply) ?:
	       create_bus(sim) ?:
	       (chain->addressed ? sim_stack_strap_addresses(sim->stack) : 0);
}

const struct sim_board_type sim_ltc6803_board = {
	.name = "ltc6803",
	.create = create,
	.advance = advance,
};
