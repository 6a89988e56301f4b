/* SPDX-License-Identifier: GPL-2.0-only */
/* A stack as a battery: what is connected to its terminals, and how it is described. */
#ifndef SIM_PACK_H
#define SIM_PACK_H

#include <linux/workqueue.h>

#include "sim/framework.h"

#define SIM_BATTERY_DEVICE	"cellmon-battery"
#define SIM_MAX_LOAD_UA		1000000000
#define SIM_MAX_EXTRAS		16

/* A load. The members before @level_ua are its controls. Currents are positive inwards. */
struct sim_load {
	int steady_ua;
	int pulse_ua;
	int pulse_min_us;
	int pulse_max_us;
	bool pulse_random;
	int inrush_ua;
	int inrush_ms;

	int level_ua;
	ktime_t next_edge;
	bool running;
	ktime_t inrush_end;
};

/* A CC-CV charger; @uv is for the whole stack, and 0 for no limit. */
struct sim_charger {
	int ua;
	s64 uv;
};

/* The load's capacitance, and the resistor that fills it while @pin is high. */
struct sim_precharge {
	struct sim_pin pin;
	int ohms;
	int load_uf;
	s64 closing_uv;

	s64 gap_uv;
	s64 final_gap_uv;
	bool filling;
	bool closed;
	ktime_t updated;
};

/* What the battery last asked of the charger and the load, if they listen. */
struct sim_limits {
	struct cellmon_sim *sim;
	struct delayed_work poll;
	bool obeyed;
	int charge_ua;
	int charge_uv;
	int discharge_ua;
};

/*
 * Each _ua() gives the current from sim->now on, and brings *@next forward to when
 * that may change. They need the lock.
 */
int sim_load_create(struct cellmon_sim *sim, struct sim_load *load);
int sim_load_ua(struct cellmon_sim *sim, struct sim_load *load, bool powered, ktime_t *next);

int sim_charger_create(struct cellmon_sim *sim, struct sim_charger *charger);
int sim_charger_ua(struct cellmon_sim *sim, const struct sim_charger *charger,
		   const struct sim_limits *limits, int load_ua, ktime_t *next);

int sim_precharge_create(struct cellmon_sim *sim, struct sim_precharge *precharge);
int sim_precharge_ua(struct cellmon_sim *sim, struct sim_precharge *precharge, bool main_closed,
		     int load_ua, ktime_t *next);

int sim_limits_create(struct cellmon_sim *sim, struct sim_limits *limits);

static inline s64 sim_stack_true_uv(struct sim_stack *stack)
{
	s64 uv = 0;

	for (unsigned int i = 0; i < stack->cell_count; i++)
		uv += sim_cell_true_uv(&stack->cells[i], stack->sim->now);

	return uv;
}

/* Returns the sensor's software node, or an ERR_PTR(). */
const struct software_node *sim_sensor_create(struct cellmon_sim *sim);
int sim_sensor_driver_register(void);
void sim_sensor_driver_unregister(void);

/* Fills in and registers a simple-battery node for the stack as it is now. */
int sim_battery_node_register(struct cellmon_sim *sim, struct software_node *node);
void sim_battery_node_unregister(struct software_node *node);
/* What the options add to the cellmon-battery node, in room for SIM_MAX_EXTRAS. */
int sim_battery_read_extras(struct cellmon_sim *sim, struct property_entry *extras);

bool sim_pack_has_battery(const struct cellmon_sim *sim);

#endif
