// SPDX-License-Identifier: GPL-2.0-only
/*
 * The auxiliary inputs. A divider is a thermistor and an equal fixed resistor,
 * with a capacitor on the input. A multiplexer chooses among several thermistors
 * for one resistor and capacitor, so the input has to settle after every change.
 */
#include <linux/math64.h>

#include "sim/framework.h"

#define ZERO_C_MK	273150
#define T25_MK		(ZERO_C_MK + 25000)

/* The thermistor's part of the divider: R / (R + R25), with R = R25 e^(B/T - B/T25). */
static u32 thermistor_share(int mc)
{
	int mk = mc + ZERO_C_MK;
	u64 smaller = sim_decay(1000ULL * SIM_BETA_KELVIN * abs(mk - T25_MK), (u64)mk * T25_MK);

	return div64_u64((mk > T25_MK ? smaller : SIM_ONE) * SIM_ONE, SIM_ONE + smaller);
}

static u32 selected_share(struct sim_aux *aux)
{
	struct sim_thermistor *ntc = aux->thermistors;

	if (aux->positions && !aux->position)
		return SIM_ONE;
	if (aux->positions)
		ntc += aux->position - 1;
	if (ntc->fault != SIM_NTC_GOOD)
		return ntc->fault == SIM_NTC_OPEN ? SIM_ONE : 0;

	if (!ntc->share || ntc->share_mc != ntc->mc) {
		ntc->share = thermistor_share(ntc->mc);
		ntc->share_mc = ntc->mc;
	}

	return ntc->share;
}

int sim_chip_input_uv(struct sim_chip *chip, unsigned int input, int excitation_uv)
{
	struct sim_aux *aux = &chip->aux[input];
	u32 share;

	if (!aux->thermistors)
		return aux->plain_uv;

	share = selected_share(aux);
	if (chip->stack->type->thermistor_high_side)
		share = SIM_ONE - share;

	return div_s64((s64)excitation_uv * share + SIM_ONE / 2, SIM_ONE);
}

int sim_chip_aux_uv(struct sim_chip *chip, unsigned int input, ktime_t when)
{
	int settled_uv = sim_chip_input_uv(chip, input, chip->excitation_uv);
	const struct sim_stack *stack = chip->stack;
	struct sim_aux *aux = &chip->aux[input];
	u64 time_constant_ns;
	u32 left;

	if (!aux->lag_uv)
		return settled_uv;

	/* The capacitor sees the two resistors in parallel. */
	time_constant_ns = mul_u64_u32_shr((u64)stack->thermistor_ohms * stack->thermistor_nf,
					   selected_share(aux), ilog2(SIM_ONE));
	left = sim_decay(max_t(s64, when - aux->disturbed, 0), time_constant_ns);

	return max_t(int, settled_uv + div_s64((s64)aux->lag_uv * left, SIM_ONE), 0);
}

/* The capacitor keeps its voltage through a change of what drives it. */
static void change_divider(struct sim_chip *chip, unsigned int input, int excitation_uv,
			   unsigned int position, ktime_t when)
{
	int uv = sim_chip_aux_uv(chip, input, when);
	struct sim_aux *aux = &chip->aux[input];

	aux->position = position;
	aux->lag_uv = uv - sim_chip_input_uv(chip, input, excitation_uv);
	aux->disturbed = when;
}

void sim_chip_excite(struct sim_chip *chip, int uv, ktime_t when)
{
	if (uv == chip->excitation_uv)
		return;

	for (unsigned int input = 0; input < SIM_MAX_AUX; input++)
		if (chip->aux[input].thermistors)
			change_divider(chip, input, uv, chip->aux[input].position, when);
	chip->excitation_uv = uv;
}

void sim_chip_select(struct sim_chip *chip, unsigned int input, unsigned int position,
		     ktime_t when)
{
	if (position > chip->aux[input].positions)
		position = 0;
	if (position != chip->aux[input].position)
		change_divider(chip, input, chip->excitation_uv, position, when);
}
