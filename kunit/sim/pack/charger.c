// SPDX-License-Identifier: GPL-2.0-only
/* A charger: constant current until the whole stack is at its voltage, which it then holds. */
#include <linux/math64.h>

#include "pack.h"

#define REGULATION_MS 100

static s64 stack_uv_at(struct sim_stack *stack, int ua)
{
	sim_stack_set_current(stack, ua);

	return sim_stack_true_uv(stack);
}

int sim_charger_ua(struct cellmon_sim *sim, const struct sim_charger *charger,
		   const struct sim_limits *limits, int load_ua, ktime_t *next)
{
	s64 uv = charger->uv ?: S64_MAX, on_uv, off_uv;
	int ua = charger->ua;

	if (limits->obeyed) {
		ua = min(ua, limits->charge_ua);
		uv = min_t(s64, uv, limits->charge_uv);
	}
	if (!ua || uv == S64_MAX)
		return ua;

	*next = min(*next, ktime_add_ms(sim->now, REGULATION_MS));
	on_uv = stack_uv_at(sim->stack, load_ua + ua);
	if (on_uv <= uv)
		return ua;

	/* No time passes between the two trials, so the stack is a resistor. */
	off_uv = stack_uv_at(sim->stack, load_ua);

	return off_uv < uv ? mul_u64_u64_div_u64(ua, uv - off_uv, on_uv - off_uv) : 0;
}

static const struct sim_control charger_controls[] = {
	{ "charger_ua", SIM_FIELD_RW(struct sim_charger, ua, 0, SIM_MAX_LOAD_UA) },
	{ "charger_uv", SIM_FIELD_RW(struct sim_charger, uv, 0, 10000000000LL) },
	{ }
};

int sim_charger_create(struct cellmon_sim *sim, struct sim_charger *charger)
{
	return sim_add_controls(sim, charger_controls, charger);
}
