// SPDX-License-Identifier: GPL-2.0-only
/* A load: a steady part that starts with an inrush, and a part that pulses. */
#include <linux/math64.h>

#include "pack.h"

#define MIN_PULSE_US	100
#define MAX_PULSE_US	1000000000
#define RANDOM_LEVELS	1000

static void start_phase(struct cellmon_sim *sim, struct sim_load *load)
{
	u32 spread_us = max(load->pulse_max_us - load->pulse_min_us, 0);
	u32 us = load->pulse_min_us + sim_random(sim, spread_us + 1);

	if (load->pulse_random)
		load->level_ua = div_s64((s64)load->pulse_ua * sim_random(sim, RANDOM_LEVELS + 1),
					 RANDOM_LEVELS);
	else
		load->level_ua = load->level_ua ? 0 : load->pulse_ua;

	load->next_edge = ktime_add_us(sim->now, us);
}

int sim_load_ua(struct cellmon_sim *sim, struct sim_load *load, bool powered, ktime_t *next)
{
	bool running = powered && load->steady_ua < 0;
	int ua = load->steady_ua;

	if (running && !load->running)
		load->inrush_end = ktime_add_ms(sim->now, load->inrush_ms);
	load->running = running;
	if (running && sim->now < load->inrush_end) {
		ua = min(ua, load->inrush_ua);
		*next = min(*next, load->inrush_end);
	}

	if (load->pulse_ua) {
		if (sim->now >= load->next_edge)
			start_phase(sim, load);
		*next = min(*next, load->next_edge);
	}

	return clamp(ua + load->level_ua, -SIM_MAX_LOAD_UA, SIM_MAX_LOAD_UA);
}

static int set_pulse(struct cellmon_sim *sim, void *object, s64 ua)
{
	struct sim_load *load = object;

	load->pulse_ua = ua;
	load->level_ua = 0;
	load->next_edge = sim->now;

	return 0;
}

#define LOAD(field, low, high) SIM_FIELD_RW(struct sim_load, field, low, high)

static const struct sim_control load_controls[] = {
	{ "load_ua", LOAD(steady_ua, -SIM_MAX_LOAD_UA, SIM_MAX_LOAD_UA) },
	{ "pulse_ua", LOAD(pulse_ua, -SIM_MAX_LOAD_UA, SIM_MAX_LOAD_UA), .set = set_pulse },
	{ "pulse_min_us", LOAD(pulse_min_us, MIN_PULSE_US, MAX_PULSE_US) },
	{ "pulse_max_us", LOAD(pulse_max_us, MIN_PULSE_US, MAX_PULSE_US) },
	{ "pulse_random", LOAD(pulse_random, 0, 1) },
	{ "inrush_ua", LOAD(inrush_ua, -SIM_MAX_LOAD_UA, 0) },
	{ "inrush_ms", LOAD(inrush_ms, 0, 3600000) },
	{ }
};

int sim_load_create(struct cellmon_sim *sim, struct sim_load *load)
{
	load->pulse_min_us = 20000;
	load->pulse_max_us = 50000;
	load->inrush_ms = 300;

	return sim_add_controls(sim, load_controls, load);
}
