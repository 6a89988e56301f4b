// SPDX-License-Identifier: GPL-2.0-only
/* The layout of a stack: which cells belong to which chip. */
#include <linux/math64.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/units.h>

#include "sim/framework.h"

#define DEFAULT_DIE_MC 30000

static const struct sim_stack default_stack = {
	.capacity_uah = 2500000,
	.bleed_ohms = 33,
	.resistance_uohm = 20000,
	.relaxation_uohm = 15000,
	.relaxation_ms = 300000,
	.skew_uv = 60000,
	.settle_us = 10000,
};

bool sim_chip_wire_open(const struct sim_chip *chip, unsigned int tap)
{
	if (!tap && !chip->index)
		return chip->stack->bottom_wire_open;

	return (chip->cells + tap - 1)->open_wire;
}

unsigned int sim_stack_closed_switches(const struct sim_stack *stack)
{
	unsigned int closed = 0;

	for (unsigned int i = 0; i < stack->cell_count; i++)
		closed += stack->cells[i].bleeding;

	return closed;
}

/* From -9 to 9. The period fits no chip, so swapped cells or chips show. */
static int scatter(unsigned int index, unsigned int stride)
{
	return (int)(index * stride % 19) - 9;
}

void sim_stack_deal_capacity(struct sim_stack *stack)
{
	for (unsigned int i = 0; i < stack->cell_count; i++) {
		int ppm = stack->capacity_spread_ppm * scatter(i, 11) / 9;

		sim_cell_set_capacity(&stack->cells[i], stack->capacity_uah +
				      div_s64(stack->capacity_uah * ppm, MICRO));
	}
}

/* Returns the length of the list. */
static int parse_cells(struct sim_stack *stack, const char *text, u32 *counts)
{
	char *copy __free(kfree) = kstrdup(text, GFP_KERNEL);
	const struct sim_stack_type *type = stack->type;
	char *rest = copy, *word;
	unsigned int listed = 0;
	u32 count;

	if (!copy)
		return -ENOMEM;

	while ((word = strsep(&rest, ","))) {
		if (listed == type->max_chips || kstrtou32(word, 10, &count) ||
		    count < type->min_cells || count > type->max_cells) {
			dev_err(stack->sim->dev,
				"cells=%s is not a list of at most %u numbers from %u to %u\n",
				text, type->max_chips, type->min_cells, type->max_cells);
			return -EINVAL;
		}
		counts[listed++] = count;
	}

	return listed;
}

static void default_cells(struct sim_stack *stack, u32 *counts)
{
	const struct sim_stack_type *type = stack->type;
	unsigned int chips = stack->chip_count, missing = 0;

	if (type->default_cells && chips == type->default_chips)
		missing = chips * type->max_cells - type->default_cells;
	for (unsigned int i = 0; i < chips; i++)
		counts[i] = type->max_cells - (missing + i) / chips;
}

/* Sets the number of chips, and the cells of each in @counts. */
static int read_layout(struct sim_stack *stack, u32 *counts)
{
	struct cellmon_sim *sim = stack->sim;
	const char *cells = sim_option_text(sim, "cells");
	unsigned int chips = 0;
	int listed, ret;

	ret = sim_option_uint(sim, "chips", 1, stack->type->max_chips, &chips);
	if (ret)
		return ret;

	if (!cells) {
		stack->chip_count = chips ?: stack->type->default_chips;
		default_cells(stack, counts);
		return 0;
	}

	listed = parse_cells(stack, cells, counts);
	if (listed < 0)
		return listed;

	stack->chip_count = chips ?: listed;
	if (listed == 1) {
		memset32(counts, counts[0], stack->chip_count);
	} else if (listed != stack->chip_count) {
		dev_err(sim->dev, "cells=%s lists %d chips, but chips=%u\n", cells, listed, chips);
		return -EINVAL;
	}

	return 0;
}

static int build(struct sim_stack *stack, const u32 *counts)
{
	const struct sim_chemistry *chemistry = stack->chemistry;
	struct cellmon_sim *sim = stack->sim;
	struct sim_cell *cell;

	for (unsigned int i = 0; i < stack->chip_count; i++)
		stack->cell_count += counts[i];
	stack->chips = devm_kcalloc(sim->dev, stack->chip_count, sizeof(*stack->chips), GFP_KERNEL);
	stack->cells = devm_kcalloc(sim->dev, stack->cell_count, sizeof(*stack->cells), GFP_KERNEL);
	if (!stack->chips || !stack->cells)
		return -ENOMEM;

	cell = stack->cells;
	for (unsigned int i = 0; i < stack->chip_count; i++) {
		struct sim_chip *chip = &stack->chips[i];

		chip->stack = stack;
		chip->index = i;
		chip->cells = cell;
		chip->cell_count = counts[i];
		chip->die_mc = DEFAULT_DIE_MC;
		for (; cell < chip->cells + chip->cell_count; cell++) {
			cell->stack = stack;
			cell->chip = chip;
		}
	}

	stack->reachable_chips = stack->chip_count;
	sim_stack_deal_capacity(stack);
	for (unsigned int i = 0; i < stack->cell_count; i++)
		sim_cell_set_uv(&stack->cells[i],
				chemistry->start_uv + chemistry->start_step_uv * scatter(i, 7));

	return 0;
}

static int describe_layout(struct sim_stack *stack, const u32 *counts)
{
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32_ARRAY_LEN("cells-per-chip", counts, stack->chip_count),
		{ }
	};

	return sim_describe(stack->sim, properties);
}

static int read_chemistry(struct sim_stack *stack)
{
	static const char * const names[] = { "nmc", "lfp", NULL };
	static const struct sim_chemistry * const chemistries[] = { &sim_nmc, &sim_lfp };
	unsigned int choice = 0;
	int ret = sim_option_choice(stack->sim, "chemistry", names, &choice);

	stack->chemistry = chemistries[choice];

	return ret;
}

int sim_stack_create(struct cellmon_sim *sim, const struct sim_stack_type *type)
{
	u32 *counts __free(kfree) = kcalloc(type->max_chips, sizeof(*counts), GFP_KERNEL);
	struct sim_stack *stack = devm_kmemdup(sim->dev, &default_stack, sizeof(*stack),
					       GFP_KERNEL);

	if (!counts || !stack)
		return -ENOMEM;

	stack->sim = sim;
	stack->type = type;
	sim->stack = stack;

	return read_chemistry(stack) ?:
	       read_layout(stack, counts) ?:
	       build(stack, counts) ?:
	       describe_layout(stack, counts) ?:
	       sim_thermistors_create(stack) ?:
	       sim_stack_add_controls(stack);
}
