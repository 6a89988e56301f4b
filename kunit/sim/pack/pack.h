/* SPDX-License-Identifier: GPL-2.0-only */
/* A stack as a battery: what pack.c, pack-sensor.c and pack-battery.c share. */
#ifndef SIM_PACK_H
#define SIM_PACK_H

#include "sim/framework.h"

#define SIM_BATTERY_DEVICE	"cellmon-battery"
#define SIM_MAX_LOAD_UA		1000000000

/* Returns the sensor's software node, or an ERR_PTR(). */
const struct software_node *sim_sensor_create(struct cellmon_sim *sim);
int sim_sensor_driver_register(void);
void sim_sensor_driver_unregister(void);

/* Fills in and registers a simple-battery node for the stack as it is now. */
int sim_battery_node_register(struct cellmon_sim *sim, struct software_node *node);
void sim_battery_node_unregister(struct software_node *node);

bool sim_pack_has_battery(const struct cellmon_sim *sim);

#endif
