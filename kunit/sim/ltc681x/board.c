// SPDX-License-Identifier: GPL-2.0-only
/* The four LTC681x boards: their options, and what they tell a driver of them. */
#include <linux/log2.h>
#include <linux/spi/spi.h>

#include "sim/board-types.h"
#include "ltc681x.h"

#define DEFAULT_FILTER_NF	10
/* What one team found that it had to leave between its switches and a conversion */
#define DISCHARGE_SETTLE_US	2000

static struct ltc681x_chip *chip_at(struct cellmon_sim *sim, unsigned int index)
{
	struct ltc681x_chain *chain = sim->model;

	return &chain->chips[index];
}

static void advance(struct cellmon_sim *sim)
{
	sim_ltc681x_advance(sim->model, sim->now);
}

static bool is_awake(struct cellmon_sim *sim, unsigned int index)
{
	return chip_at(sim, index)->reference_ready != KTIME_MAX;
}

static void reset(struct cellmon_sim *sim, unsigned int index)
{
	sim_ltc681x_power_on(chip_at(sim, index), sim->now);
}

static int create_stack(struct ltc681x_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;
	struct sim_stack_type *type = devm_kmalloc(sim->dev, sizeof(*type), GFP_KERNEL);

	if (!type)
		return -ENOMEM;

	*type = (struct sim_stack_type){
		.default_chips = 8,
		.max_chips = chain->addressed ? SIM_ADDRESSES : LTC681X_MAX_CHIPS,
		.min_cells = 1,
		.max_cells = ltc681x_inputs(chain->part),
		.num_aux = chain->part->gpios,
		.max_positions = LTC681X_MAX_I2C_MUXES * LTC681X_MUX_CHANNELS,
		.thermistor_nf = 10,
		.awake = is_awake,
		.reset = reset,
	};

	return sim_stack_create(sim, type);
}

static int describe(struct ltc681x_chain *chain, struct property_entry property)
{
	const struct property_entry properties[] = { property, { } };

	return sim_describe(chain->sim, properties);
}

static int wire_select_pins(struct ltc681x_chain *chain)
{
	unsigned int positions = chain->sim->stack->positions, count = 0, gpio;
	unsigned int mask = GENMASK(order_base_2(positions) ?: 1, 1);
	u32 pins[LTC681X_MAX_GPIOS];
	int ret;

	ret = sim_option_uint(chain->sim, "mux-pins", 1, BIT(chain->part->gpios) - 1, &mask);
	if (ret)
		return ret;
	if (mask >= BIT(chain->part->gpios) || BIT(hweight32(mask)) < positions) {
		dev_err(chain->sim->dev, "mux-pins=%#x cannot select among %u positions\n", mask,
			positions);
		return -EINVAL;
	}

	chain->select_pins = mask;
	chain->pulled_up_pins = mask;
	for_each_set_bit(gpio, &chain->select_pins, LTC681X_MAX_GPIOS)
		pins[count++] = gpio + 1;

	return describe(chain, PROPERTY_ENTRY_U32_ARRAY_LEN("adi,mux-select-pins", pins, count));
}

static int wire_i2c(struct ltc681x_chain *chain, const char *type)
{
	u32 addresses[LTC681X_MAX_I2C_MUXES];

	chain->pulled_up_pins = LTC681X_SDA | LTC681X_SCL;
	chain->i2c_muxes = DIV_ROUND_UP(chain->sim->stack->positions, LTC681X_MUX_CHANNELS);
	for (unsigned int i = 0; i < chain->i2c_muxes; i++)
		addresses[i] = ltc681x_i2c_base(chain) + i;

	return describe(chain, PROPERTY_ENTRY_STRING("adi,mux-i2c-type", type)) ?:
	       describe(chain, PROPERTY_ENTRY_U32_ARRAY_LEN("adi,mux-i2c-addresses", addresses,
							    chain->i2c_muxes));
}

static int wire_multiplexer(struct ltc681x_chain *chain)
{
	static const char * const types[] = { "gpio", "ltc1380", "adg728", NULL };
	struct cellmon_sim *sim = chain->sim;
	unsigned int type = LTC681X_MUX_GPIO;
	int ret;

	if (!sim->stack->positions)
		return 0;

	ret = sim_option_choice(sim, "mux", types, &type);
	if (ret)
		return ret;

	chain->mux = type;
	ret = type == LTC681X_MUX_GPIO ? wire_select_pins(chain) : wire_i2c(chain, types[type]);
	for (unsigned int gpio = 0; !ret && gpio < chain->part->gpios; gpio++) {
		if (chain->pulled_up_pins & BIT(gpio) && sim->stack->chips->aux[gpio].thermistors) {
			dev_err(sim->dev, "GPIO%u cannot both select and measure a thermistor\n",
				gpio + 1);
			ret = -EINVAL;
		}
	}

	return ret;
}

static int fit_filters(struct ltc681x_chain *chain)
{
	unsigned int nf = DEFAULT_FILTER_NF;
	int ret = sim_option_uint(chain->sim, "filter-nf", 1, 10000, &nf);

	chain->filter_nf = nf;
	chain->sim->stack->settle_us = DISCHARGE_SETTLE_US;

	return ret ?: describe(chain, PROPERTY_ENTRY_U32("adi,filter-capacitance-picofarads",
							 1000 * nf));
}

/* Only an LTC6820 has pins that choose the SPI mode. */
static int fit_bridge(struct ltc681x_chain *chain)
{
	int ret = sim_option_bool(chain->sim, "ltc6820", &chain->has_bridge);

	chain->spi_mode = SPI_MODE_3;
	if (ret || !chain->has_bridge)
		return ret;

	return sim_option_uint(chain->sim, "spi-mode", SPI_MODE_0, SPI_MODE_3, &chain->spi_mode) ?:
	       describe(chain, PROPERTY_ENTRY_BOOL("adi,ltc6820"));
}

static int create_chips(struct ltc681x_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;

	chain->chips = devm_kcalloc(sim->dev, sim->stack->chip_count, sizeof(*chain->chips),
				    GFP_KERNEL);
	if (!chain->chips)
		return -ENOMEM;

	for (unsigned int i = 0; i < sim->stack->chip_count; i++) {
		struct ltc681x_chip *chip = &chain->chips[i];

		chip->chain = chain;
		chip->board = &sim->stack->chips[i];
		sim_ltc681x_power_on(chip, sim->now);
		/* A host knows that chips which it finds asleep have their defaults. */
		chip->surprised = false;
	}

	return 0;
}

static int create_bus(struct ltc681x_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;
	struct sim_spi_chip spi = {
		.compatible = devm_kasprintf(sim->dev, GFP_KERNEL, "adi,%s-%d", sim->type->name,
					     chain->addressed ? 2 : 1),
		.mode = chain->spi_mode,
		.speed_hz = 1000000,
		.idle_miso = 0xff,
		.select = sim_ltc681x_select,
		.exchange = sim_ltc681x_exchange,
		.deselect = sim_ltc681x_deselect,
	};

	if (!spi.compatible)
		return -ENOMEM;
	spi.id = spi.compatible + strlen("adi,");

	return sim_spi_create(sim, &spi);
}

static int create(struct cellmon_sim *sim)
{
	struct ltc681x_chain *chain = devm_kzalloc(sim->dev, sizeof(*chain), GFP_KERNEL);
	int ret;

	if (!chain)
		return -ENOMEM;

	chain->sim = sim;
	chain->part = &sim_ltc681x_parts[sim->type - sim_ltc681x_boards];
	sim->model = chain;
	sim_ltc681x_make_pec_table();

	ret = sim_option_bool(sim, "addressed", &chain->addressed);
	if (!ret && chain->addressed && chain->part->generation == LTC681X_THIRD) {
		dev_err(sim->dev, "addressed=1: this part is made for a daisy chain only\n");
		ret = -EINVAL;
	}

	return ret ?:
	       create_stack(chain) ?:
	       wire_multiplexer(chain) ?:
	       fit_filters(chain) ?:
	       fit_bridge(chain) ?:
	       create_chips(chain) ?:
	       (chain->addressed ? sim_stack_strap_addresses(sim->stack) : 0) ?:
	       sim_ltc681x_add_controls(chain) ?:
	       create_bus(chain);
}

const struct sim_board_type sim_ltc681x_boards[LTC681X_PARTS] = {
	[LTC6804] = { "ltc6804", create, advance },
	[LTC6811] = { "ltc6811", create, advance },
	[LTC6812] = { "ltc6812", create, advance },
	[LTC6813] = { "ltc6813", create, advance },
};
