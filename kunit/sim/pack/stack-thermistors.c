// SPDX-License-Identifier: GPL-2.0-only
/* Which auxiliary inputs have thermistors: their options, controls and description. */
#include <linux/slab.h>

#include "sim/framework.h"

#define DEFAULT_OHMS	10000
#define DEFAULT_NTC_MC	25000
#define DEFAULT_AUX_UV	1000000
#define UNDESCRIBED	UINT_MAX

/**
 * struct wiring - the auxiliary inputs of every chip
 * @count: how many
 * @thermistors: those that have a thermistor
 * @multiplexed: those of them that have several
 * @settling_us: for the description, or UNDESCRIBED
 */
struct wiring {
	unsigned int count;
	unsigned int thermistors;
	unsigned int multiplexed;
	unsigned int settling_us;
};

static int refuse(struct cellmon_sim *sim, void *object, s64 value)
{
	return -ENXIO;
}

static const struct sim_control thermistor_controls[] = {
	{ "mc", SIM_FIELD_RW(struct sim_thermistor, mc, -100000, 300000) },
	{ "fault", SIM_FIELD_RW(struct sim_thermistor, fault, 0, SIM_NTC_SHORTED) },
	{ }
};

static const struct sim_control plain_controls[] = {
	{ "uv", SIM_FIELD_RW(struct sim_aux, plain_uv, -10000000, 10000000) },
	{ }
};

/* A copy of @table with @prefix before each name. Unless @fitted, a write gives ENXIO. */
static int add_controls(struct sim_stack *stack, const struct sim_control *table,
			const char *prefix, bool fitted, void *objects, size_t size)
{
	struct device *dev = stack->sim->dev;
	struct sim_control *copy;
	unsigned int count = 0;

	while (table[count].name)
		count++;
	copy = devm_kmemdup(dev, table, (count + 1) * sizeof(*table), GFP_KERNEL);
	if (!copy)
		return -ENOMEM;

	for (unsigned int i = 0; i < count; i++) {
		copy[i].set = fitted ? NULL : refuse;
		copy[i].name = devm_kasprintf(dev, GFP_KERNEL, "%s_%s", prefix, table[i].name);
		if (!copy[i].name)
			return -ENOMEM;
	}

	return sim_add_control_array(stack->sim, copy, objects, size, stack->chip_count);
}

static int create_input(struct sim_stack *stack, const struct wiring *wiring, unsigned int input)
{
	unsigned int positions = wiring->multiplexed & BIT(input) ? stack->positions : 0;
	unsigned int per_chip = positions ?: 1;
	bool fitted = wiring->thermistors & BIT(input);
	struct sim_thermistor *all;
	char name[40];
	int ret;

	all = devm_kcalloc(stack->sim->dev, stack->chip_count * per_chip, sizeof(*all), GFP_KERNEL);
	if (!all)
		return -ENOMEM;

	for (unsigned int i = 0; i < stack->chip_count * per_chip; i++)
		all[i].mc = DEFAULT_NTC_MC;
	for (unsigned int chip = 0; chip < stack->chip_count; chip++)
		stack->chips[chip].aux[input] = (struct sim_aux){
			.thermistors = fitted ? &all[chip * per_chip] : NULL,
			.positions = positions,
			.plain_uv = DEFAULT_AUX_UV,
		};

	for (unsigned int i = 0; i < per_chip; i++) {
		if (positions)
			snprintf(name, sizeof(name), "chip#_ntc%u_%u", input + 1, i + 1);
		else
			snprintf(name, sizeof(name), "chip#_ntc%u", input + 1);
		ret = add_controls(stack, thermistor_controls, name, fitted, &all[i],
				   per_chip * sizeof(*all));
		if (ret)
			return ret;
	}

	snprintf(name, sizeof(name), "chip#_aux%u", input + 1);

	return add_controls(stack, plain_controls, name, !fitted, &stack->chips->aux[input],
			    sizeof(*stack->chips));
}

static int describe_thermistor(struct sim_stack *stack, const struct wiring *wiring,
			       unsigned int chip, unsigned int input, unsigned int position)
{
	const u32 reg[] = { chip + 1, input + 1, position };
	struct property_entry properties[6] = {
		PROPERTY_ENTRY_U32_ARRAY_LEN("reg", reg, stack->positions ? 3 : 2),
		PROPERTY_ENTRY_U32("r25-ohms", stack->thermistor_ohms),
		PROPERTY_ENTRY_U32("beta-kelvin", SIM_BETA_KELVIN),
		PROPERTY_ENTRY_U32("fixed-resistor-ohms", stack->thermistor_ohms),
	};
	char name[40];

	if (wiring->settling_us != UNDESCRIBED)
		properties[4] = PROPERTY_ENTRY_U32("settling-time-us", wiring->settling_us);
	if (stack->positions)
		snprintf(name, sizeof(name), "thermistor@%x,%x,%x", reg[0], reg[1], reg[2]);
	else
		snprintf(name, sizeof(name), "thermistor@%x,%x", reg[0], reg[1]);

	return sim_describe_child(stack->sim, name, properties);
}

static int describe_chip(struct sim_stack *stack, const struct wiring *wiring, unsigned int chip)
{
	int ret = 0;

	for (unsigned int input = 0; input < wiring->count; input++) {
		const struct sim_aux *aux = &stack->chips[chip].aux[input];

		if (!aux->thermistors)
			continue;
		for (unsigned int at = aux->positions ? 1 : 0; !ret && at <= aux->positions; at++)
			ret = describe_thermistor(stack, wiring, chip, input, at);
	}

	return ret;
}

static int read_multiplexer(struct sim_stack *stack, struct wiring *wiring)
{
	struct cellmon_sim *sim = stack->sim;
	int ret;

	if (!stack->type->max_positions)
		return 0;

	ret = sim_option_uint(sim, "multiplexer", 2, stack->type->max_positions, &stack->positions);
	if (ret || !stack->positions)
		return ret;

	wiring->multiplexed = wiring->thermistors;
	ret = sim_option_uint(sim, "multiplexed-inputs", 1, BIT(wiring->count) - 1,
			      &wiring->multiplexed);
	if (ret)
		return ret;
	if (!wiring->multiplexed) {
		dev_err(sim->dev, "multiplexer=%u needs an input with thermistors\n",
			stack->positions);
		return -EINVAL;
	}
	wiring->thermistors |= wiring->multiplexed;

	return 0;
}

static int read_wiring(struct sim_stack *stack, struct wiring *wiring)
{
	static const char * const choices[] = { "none", "first", "both", NULL };
	struct cellmon_sim *sim = stack->sim;
	unsigned int lowest = 1;
	int ret;

	ret = sim_option_choice(sim, "thermistors", choices, &lowest);
	if (ret)
		return ret;

	wiring->thermistors = BIT(lowest) - 1;
	stack->thermistor_ohms = stack->type->thermistor_ohms ?: DEFAULT_OHMS;
	stack->thermistor_nf = stack->type->thermistor_nf;

	return sim_option_uint(sim, "thermistor-inputs", 0, BIT(wiring->count) - 1,
			       &wiring->thermistors) ?:
	       sim_option_uint(sim, "thermistor-ohms", 100, 10000000, &stack->thermistor_ohms) ?:
	       sim_option_uint(sim, "thermistor-nf", 0, 100000, &stack->thermistor_nf) ?:
	       sim_option_uint(sim, "settling-time-us", 0, INT_MAX, &wiring->settling_us) ?:
	       read_multiplexer(stack, wiring);
}

int sim_thermistors_create(struct sim_stack *stack)
{
	struct wiring wiring = {
		.count = stack->type->num_aux ?: SIM_INPUTS_PER_CHIP,
		.settling_us = UNDESCRIBED,
	};
	int ret = read_wiring(stack, &wiring);

	for (unsigned int input = 0; !ret && input < wiring.count; input++)
		ret = create_input(stack, &wiring, input);
	for (unsigned int chip = 0; !ret && chip < stack->chip_count; chip++)
		ret = describe_chip(stack, &wiring, chip);

	return ret;
}
