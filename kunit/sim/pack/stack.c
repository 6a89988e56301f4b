// SPDX-License-Identifier: GPL-2.0-only
/* The layout of a stack: which cells belong to which chip. */
#include <linux/bitops.h>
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
	.relaxation = { .uohm = 15000, .ms = 300000 },
	.diffusion = { .ms = 1200000 },
	.core_mc = 25000,
	.skew_uv = 60000,
	.settle_us = 10000,
};

/**
 * struct layout - the cells of each chip, while a stack is being built
 * @counts: how many the description gives it
 * @inputs: the inputs that really have one
 * @describe_inputs: the description names those inputs
 */
struct layout {
	u32 *counts;
	u32 *inputs;
	bool describe_inputs;
};

struct sim_cell *sim_chip_cell(const struct sim_chip *chip, unsigned int input)
{
	if (!(chip->cell_inputs & BIT(input)))
		return NULL;

	return &chip->cells[hweight32(chip->cell_inputs & (BIT(input) - 1))];
}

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

static bool is_count(const struct sim_stack_type *type, u32 count)
{
	return count >= type->min_cells && count <= type->max_cells;
}

static bool parse_count(const struct sim_stack_type *type, const char *word, u32 *count)
{
	return !kstrtou32(word, 10, count) && is_count(type, *count);
}

static bool parse_mask(const struct sim_stack_type *type, const char *word, u32 *mask)
{
	return !kstrtou32(word, 0, mask) && *mask < BIT(type->max_cells) &&
	       is_count(type, hweight32(*mask));
}

/**
 * struct chip_list - an option with a value for each chip, or one for all
 * @key: its name
 * @values: what its values are, for a message that goes on with the range of cells
 * @parse: reads one, and returns whether it is good
 */
struct chip_list {
	const char *key;
	const char *values;
	bool (*parse)(const struct sim_stack_type *type, const char *word, u32 *value);
};

static const struct chip_list cells_option = { "cells", "numbers from", parse_count };
static const struct chip_list inputs_option = {
	"inputs", "masks of the chip's inputs, each with a count of cells from", parse_mask
};

/* Leaves @values alone if the option is absent. Sets the number of chips if nothing has. */
static int read_chip_list(struct sim_stack *stack, const struct chip_list *list, u32 *values)
{
	char *copy __free(kfree) = NULL;
	const char *text = sim_option_text(stack->sim, list->key);
	const struct sim_stack_type *type = stack->type;
	unsigned int listed = 0;
	char *rest, *word;

	if (!text)
		return 0;
	copy = kstrdup(text, GFP_KERNEL);
	if (!copy)
		return -ENOMEM;

	for (rest = copy; (word = strsep(&rest, ","));) {
		if (listed == type->max_chips || !list->parse(type, word, &values[listed++])) {
			dev_err(stack->sim->dev, "%s=%s is not a list of at most %u %s %u to %u\n",
				list->key, text, type->max_chips, list->values, type->min_cells,
				type->max_cells);
			return -EINVAL;
		}
	}

	stack->chip_count = stack->chip_count ?: listed;
	if (listed == 1) {
		memset32(values, values[0], type->max_chips);
	} else if (listed != stack->chip_count) {
		dev_err(stack->sim->dev, "%s=%s lists %u chips, but chips=%u\n", list->key, text,
			listed, stack->chip_count);
		return -EINVAL;
	}

	return 0;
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

/* Works out whichever of the counts and the inputs no option has given. */
static int complete_layout(struct sim_stack *stack, struct layout *layout)
{
	const struct sim_stack_type *type = stack->type;
	u32 *counts = layout->counts, *inputs = layout->inputs;

	stack->chip_count = stack->chip_count ?: type->default_chips;
	stack->inputs_undescribed = !layout->describe_inputs;
	layout->describe_inputs &= inputs[0] != 0;
	if (!counts[0] && !inputs[0])
		default_cells(stack, counts);

	for (unsigned int i = 0; i < stack->chip_count; i++) {
		counts[i] = counts[i] ?: hweight32(inputs[i]);
		if (!inputs[i])
			inputs[i] = type->default_inputs ? type->default_inputs(counts[i]) :
							   BIT(counts[i]) - 1;
		if (layout->describe_inputs && counts[i] != hweight32(inputs[i])) {
			dev_err(stack->sim->dev, "chip %u has cells=%u, but inputs=%#x\n", i + 1,
				counts[i], inputs[i]);
			return -EINVAL;
		}
	}

	return 0;
}

static int read_layout(struct sim_stack *stack, struct layout *layout)
{
	struct cellmon_sim *sim = stack->sim;

	return sim_option_uint(sim, "chips", 1, stack->type->max_chips, &stack->chip_count) ?:
	       read_chip_list(stack, &cells_option, layout->counts) ?:
	       read_chip_list(stack, &inputs_option, layout->inputs) ?:
	       sim_option_bool(sim, "describe-inputs", &layout->describe_inputs) ?:
	       complete_layout(stack, layout);
}

static int build(struct sim_stack *stack, const u32 *inputs)
{
	const struct sim_chemistry *chemistry = stack->chemistry;
	struct cellmon_sim *sim = stack->sim;
	struct sim_cell *cell;

	for (unsigned int i = 0; i < stack->chip_count; i++)
		stack->cell_count += hweight32(inputs[i]);
	stack->chips = devm_kcalloc(sim->dev, stack->chip_count, sizeof(*stack->chips), GFP_KERNEL);
	stack->cells = devm_kcalloc(sim->dev, stack->cell_count, sizeof(*stack->cells), GFP_KERNEL);
	if (!stack->chips || !stack->cells)
		return -ENOMEM;

	cell = stack->cells;
	for (unsigned int i = 0; i < stack->chip_count; i++) {
		struct sim_chip *chip = &stack->chips[i];
		unsigned long wired = inputs[i];
		unsigned int input;

		chip->stack = stack;
		chip->index = i;
		chip->address = i % SIM_ADDRESSES;
		chip->cells = cell;
		chip->cell_count = hweight32(wired);
		chip->cell_inputs = wired;
		chip->die_mc = DEFAULT_DIE_MC;
		for_each_set_bit(input, &wired, stack->type->max_cells) {
			cell->stack = stack;
			cell->chip = chip;
			cell->input = input;
			cell++;
		}
	}

	stack->reachable_chips = stack->chip_count;
	sim_stack_deal_capacity(stack);
	for (unsigned int i = 0; i < stack->cell_count; i++)
		sim_cell_set_uv(&stack->cells[i],
				chemistry->start_uv + chemistry->start_step_uv * scatter(i, 7));

	return 0;
}

static int describe_layout(struct sim_stack *stack, const struct layout *layout)
{
	struct property_entry properties[3] = {
		PROPERTY_ENTRY_U32_ARRAY_LEN("cells-per-chip", layout->counts, stack->chip_count),
	};

	if (layout->describe_inputs)
		properties[1] = PROPERTY_ENTRY_U32_ARRAY_LEN("cell-input-masks", layout->inputs,
							     stack->chip_count);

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
	u32 *inputs __free(kfree) = kcalloc(type->max_chips, sizeof(*inputs), GFP_KERNEL);
	struct sim_stack *stack = devm_kmemdup(sim->dev, &default_stack, sizeof(*stack),
					       GFP_KERNEL);
	struct layout layout = { .counts = counts, .inputs = inputs, .describe_inputs = true };

	if (!counts || !inputs || !stack)
		return -ENOMEM;

	stack->sim = sim;
	stack->type = type;
	sim->stack = stack;

	return read_chemistry(stack) ?:
	       read_layout(stack, &layout) ?:
	       build(stack, inputs) ?:
	       describe_layout(stack, &layout) ?:
	       sim_thermistors_create(stack) ?:
	       sim_stack_add_controls(stack);
}

int sim_stack_strap_addresses(struct sim_stack *stack)
{
	const char *text = sim_option_text(stack->sim, "addresses");
	/* The length of the list comes first. */
	int list[1 + SIM_ADDRESSES];
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32_ARRAY_LEN("adi,addresses", (u32 *)list + 1, stack->chip_count),
		{ }
	};
	bool good;

	if (!text)
		return 0;

	good = !*get_options(text, ARRAY_SIZE(list), list) && list[0] == stack->chip_count;
	for (unsigned int i = 0; good && i < stack->chip_count; i++) {
		stack->chips[i].address = list[1 + i];
		good = stack->chips[i].address < SIM_ADDRESSES;
	}
	if (!good) {
		dev_err(stack->sim->dev, "addresses=%s is not a list of %u numbers from 0 to 15\n",
			text, stack->chip_count);
		return -EINVAL;
	}

	return sim_describe(stack->sim, properties);
}
