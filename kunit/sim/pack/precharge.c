// SPDX-License-Identifier: GPL-2.0-only
/*
 * A resistor across the discharge switch, and the load's capacitor that it fills.
 * The gap is the voltage across both. A load that is cut off empties its capacitor.
 */
#include <linux/math64.h>

#include "pack.h"

#define STEP_MS 10

int sim_precharge_ua(struct cellmon_sim *sim, struct sim_precharge *precharge, bool main_closed,
		     int load_ua, ktime_t *next)
{
	u64 tau_us = (u64)precharge->ohms * precharge->load_uf;
	s64 stack_uv = sim_stack_true_uv(sim->stack);
	u32 left = sim_decay(ktime_us_delta(sim->now, precharge->updated), tau_us);

	if (precharge->filling)
		precharge->gap_uv = precharge->final_gap_uv +
			div_s64((precharge->gap_uv - precharge->final_gap_uv) * (left >> 10),
				SIM_ONE >> 10);
	else
		precharge->gap_uv = precharge->closed ? 0 : stack_uv;

	if (main_closed && !precharge->closed)
		precharge->closing_uv = precharge->gap_uv;
	precharge->closed = main_closed;
	precharge->filling = precharge->pin.level && !main_closed;
	precharge->updated = sim->now;
	if (!precharge->filling)
		return 0;

	precharge->final_gap_uv = min((s64)max(-load_ua, 0) * precharge->ohms, stack_uv);
	*next = min(*next, ktime_add_ms(sim->now, STEP_MS));

	return -clamp_t(s64, div_s64(precharge->gap_uv, precharge->ohms), 0, SIM_MAX_LOAD_UA);
}

static const struct sim_control precharge_controls[] = {
	{ "precharge_ohms", SIM_FIELD_RW(struct sim_precharge, ohms, 1, 1000000) },
	{ "load_uf", SIM_FIELD_RW(struct sim_precharge, load_uf, 1, 100000000) },
	{ "closing_uv", SIM_FIELD(struct sim_precharge, closing_uv) },
	{ }
};

int sim_precharge_create(struct cellmon_sim *sim, struct sim_precharge *precharge)
{
	precharge->ohms = 20;
	precharge->load_uf = 10000;

	return sim_add_controls(sim, precharge_controls, precharge);
}
