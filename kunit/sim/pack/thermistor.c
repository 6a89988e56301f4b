// SPDX-License-Identifier: GPL-2.0-only
/* The temperature inputs: a thermistor with an equal fixed resistor, or a plain voltage. */
#include <linux/math64.h>

#include "sim/framework.h"

#define R25_OHMS	10000
#define BETA_KELVIN	3435
#define ZERO_C_MK	273150
#define T25_MK		(ZERO_C_MK + 25000)
#define DEFAULT_NTC_MC	25000
#define DEFAULT_AUX_UV	1000000

/* The thermistor's part of the divider: R / (R + R25), with R = R25 e^(B/T - B/T25). */
static u32 thermistor_share(int mc)
{
	int mk = mc + ZERO_C_MK;
	u64 smaller = sim_decay(1000ULL * BETA_KELVIN * abs(mk - T25_MK), (u64)mk * T25_MK);

	return div64_u64((mk > T25_MK ? smaller : SIM_ONE) * SIM_ONE, SIM_ONE + smaller);
}

int sim_chip_input_uv(struct sim_chip *chip, unsigned int index, int excitation_uv)
{
	struct sim_input *input = &chip->inputs[index];
	u32 share;

	if (!input->thermistor)
		return input->aux_uv;

	if (!input->ratio || input->ratio_mc != input->ntc_mc) {
		input->ratio = thermistor_share(input->ntc_mc);
		input->ratio_mc = input->ntc_mc;
	}

	share = input->ratio;
	if (input->ntc_fault != SIM_NTC_GOOD)
		share = input->ntc_fault == SIM_NTC_OPEN ? SIM_ONE : 0;
	if (chip->stack->type->thermistor_high_side)
		share = SIM_ONE - share;

	return div_s64((s64)excitation_uv * share + SIM_ONE / 2, SIM_ONE);
}

static int set_ntc_mc(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sim_input *input = object;

	if (!input->thermistor)
		return -ENXIO;
	input->ntc_mc = value;

	return 0;
}

static int set_ntc_fault(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sim_input *input = object;

	if (!input->thermistor)
		return -ENXIO;
	input->ntc_fault = value;

	return 0;
}

static int set_aux_uv(struct cellmon_sim *sim, void *object, s64 value)
{
	struct sim_input *input = object;

	if (input->thermistor)
		return -ENXIO;
	input->aux_uv = value;

	return 0;
}

#define INPUT(field, low, high) SIM_FIELD_RW(struct sim_input, field, low, high)
#define INPUT_CONTROLS(k) {									\
	{ "chip#_ntc" #k "_mc", INPUT(ntc_mc, -100000, 300000), .set = set_ntc_mc },		\
	{ "chip#_ntc" #k "_fault", INPUT(ntc_fault, 0, SIM_NTC_SHORTED), .set = set_ntc_fault },\
	{ "chip#_aux" #k "_uv", INPUT(aux_uv, -10000000, 10000000), .set = set_aux_uv },	\
}

static const struct sim_control input_controls[SIM_INPUTS_PER_CHIP][4] = {
	INPUT_CONTROLS(1),
	INPUT_CONTROLS(2),
};

static int describe_thermistor(struct sim_stack *stack, unsigned int chip, unsigned int input)
{
	const u32 reg[] = { chip + 1, input + 1 };
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_U32_ARRAY("reg", reg),
		PROPERTY_ENTRY_U32("r25-ohms", R25_OHMS),
		PROPERTY_ENTRY_U32("beta-kelvin", BETA_KELVIN),
		PROPERTY_ENTRY_U32("fixed-resistor-ohms", R25_OHMS),
		{ }
	};
	char name[32];

	snprintf(name, sizeof(name), "thermistor@%x,%x", reg[0], reg[1]);

	return sim_describe_child(stack->sim, name, properties);
}

int sim_thermistors_create(struct sim_stack *stack)
{
	static const char * const choices[] = { "none", "first", "both", NULL };
	unsigned int per_chip = 1;
	int ret;

	ret = sim_option_choice(stack->sim, "thermistors", choices, &per_chip);

	for (unsigned int chip = 0; !ret && chip < stack->chip_count; chip++) {
		for (unsigned int k = 0; !ret && k < SIM_INPUTS_PER_CHIP; k++) {
			stack->chips[chip].inputs[k] = (struct sim_input){
				.thermistor = k < per_chip,
				.ntc_mc = DEFAULT_NTC_MC,
				.aux_uv = DEFAULT_AUX_UV,
			};
			if (k < per_chip)
				ret = describe_thermistor(stack, chip, k);
		}
	}

	for (unsigned int k = 0; !ret && k < SIM_INPUTS_PER_CHIP; k++)
		ret = sim_add_control_array(stack->sim, input_controls[k], &stack->chips->inputs[k],
					    sizeof(*stack->chips), stack->chip_count);

	return ret;
}
