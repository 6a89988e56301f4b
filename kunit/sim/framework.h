/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the framework ask of each other. Models do not need it. */
#ifndef SIM_FRAMEWORK_H
#define SIM_FRAMEWORK_H

#include "providers.h"
#include "sim/pack/stack.h"

/* board.c */
int sim_boards_init(void);
void sim_boards_exit(void);
struct cellmon_sim *sim_board_create(const char *name, struct sim_options *options);
void sim_advance(struct cellmon_sim *sim);

/* options.c */
struct sim_options *sim_options_parse(const char *text);
int sim_options_check_used(const struct sim_options *options);
void sim_options_free(struct sim_options *options);

/* controls.c */
int sim_controls_publish(struct cellmon_sim *sim, struct dentry *directory);

/* description.c */
int sim_description_create(struct cellmon_sim *sim);
const struct software_node *sim_description_register(struct cellmon_sim *sim,
						     const struct property_entry *overrides);
void sim_description_unregister(struct cellmon_sim *sim);
/* @node stays registered for as long as the board exists. */
int sim_register_node(struct cellmon_sim *sim, const struct software_node *node);

/* i2c-target.c */
int sim_i2c_target_create(struct cellmon_sim *sim);

/* faults.c */
int sim_faults_create(struct cellmon_sim *sim);
bool sim_frame_damaged(struct cellmon_sim *sim);
/* Whether sim_frame_byte() would change nothing, for as long as the lock is held. */
bool sim_frame_is_clean(struct cellmon_sim *sim);
/* Sleep, if the controls say so, as a host that is preempted would. Without the lock. */
void sim_stall(struct cellmon_sim *sim, bool in_frame);

/* The providers appear once the model has declared them all. */
int sim_gpio_start(struct cellmon_sim *sim);
int sim_clock_start(struct cellmon_sim *sim, const char *consumer);
int sim_supply_start(struct cellmon_sim *sim, const char *consumer);
struct software_node_ref_args sim_pin_reference(struct cellmon_sim *sim, const struct sim_pin *pin);

/* clock.c and pwm.c: two ways to drive the board's clock. The first needs the lock. */
void sim_clock_set_enabled(struct cellmon_sim *sim, bool enabled);
int sim_pwm_init(void);
void sim_pwm_exit(void);
int sim_pwm_start(struct cellmon_sim *sim);

/* decay.c: e to the power of -@numerator / @denominator, where SIM_ONE is 1 */
#define SIM_ONE BIT(30)
u32 sim_decay(u64 numerator, u64 denominator);

/* chemistry.c; a state of charge is in parts per million */
#define SIM_FULL_PPM 1000000

struct sim_ocv_point {
	int soc_ppm;
	int uv;
};

/**
 * struct sim_chemistry - a kind of cell
 * @curve: open-circuit voltage, rising, and reaching past empty and full
 * @points: its length
 * @start_uv: about where a new board's cells are
 * @start_step_uv: the unit by which they differ
 */
struct sim_chemistry {
	const struct sim_ocv_point *curve;
	unsigned int points;
	int start_uv;
	int start_step_uv;
};

extern const struct sim_chemistry sim_nmc, sim_lfp;

int sim_chemistry_uv(const struct sim_chemistry *chemistry, int soc_ppm);
int sim_chemistry_soc(const struct sim_chemistry *chemistry, int uv);

/* cell.c */
void sim_cell_update(struct sim_cell *cell, ktime_t when);
int sim_cell_soc(const struct sim_cell *cell);
void sim_cell_set_soc(struct sim_cell *cell, int soc_ppm);
void sim_cell_set_uv(struct sim_cell *cell, int uv);
void sim_cell_set_capacity(struct sim_cell *cell, s64 uah);
/* Bring every cell up to the present, as is due before anything they share changes. */
void sim_stack_update(struct sim_stack *stack);
void sim_stack_set_current(struct sim_stack *stack, int ua);

/* stack.c, stack-controls.c, stack-thermistors.c and thermistor.c */
#define SIM_BETA_KELVIN 3435

void sim_stack_deal_capacity(struct sim_stack *stack);
unsigned int sim_stack_closed_switches(const struct sim_stack *stack);
int sim_stack_add_controls(struct sim_stack *stack);
int sim_thermistors_create(struct sim_stack *stack);

/* pack.c */
int sim_pack_create(struct cellmon_sim *sim);
/* Set the stack's current anew; that is next due at sim_pack_next_change(). Both need the lock. */
void sim_pack_update(struct cellmon_sim *sim);
ktime_t sim_pack_next_change(const struct cellmon_sim *sim);
int sim_pack_plug(struct cellmon_sim *sim, const struct software_node *monitor);
void sim_pack_unplug(struct cellmon_sim *sim);

#endif
