/* SPDX-License-Identifier: GPL-2.0-only */
/* The state of an SB202, shared by its commands and its protection. */
#ifndef SIM_SB202_H
#define SIM_SB202_H

#include "auth.h"
#include "sim/sbs/sbs.h"

enum {
	CMD_AUTHENTICATION	= 0x24,
	CMD_SHUNT_CALIBRATION	= 0x2a,
	CMD_FET_DISABLE		= 0x2b,
	CMD_STORAGE_MODE	= 0x2c,
	CMD_TEMPERATURE_NTC2	= 0x2d,
	CMD_TEMPERATURE_NTC1	= 0x2e,
	CMD_UNANSWERED		= 0x2f,
};

#define SHUNT_UOHM		5000
#define MAIN_LOOP_MS		1000
#define MAX_THERMISTORS		2

enum { STORAGE_RUNNING, STORAGE_ASKED, STORAGE_OFF, STORAGE_LATCHED };

/* All that a fresh pack starts without. */
struct sb202_state {
	bool charging_prohibited;
	bool discharging_prohibited;
	bool deep_undervoltage;
	bool regulator_triggered;
	bool protection_triggered;
	bool bleeding[PACK_MAX_CELLS];
	int storage;
	ktime_t storage_begins;
	ktime_t started;
	ktime_t trip_forgotten;
	ktime_t protection_ends;
	ktime_t stall_ends;
	const char *stall_cause;
};

struct sb202 {
	struct sim_sbs pack;
	struct sim_sb202_auth auth;
	struct sb202_state state;
	bool powers_off;	/* not so in the firmware as released */
	unsigned int thermistors;
	int ntc_dk[MAX_THERMISTORS];
	int write_stall_us;
};

/* Bring the FETs and the balancing up to date. */
void sim_sb202_protect(struct sb202 *sb);
bool sim_sb202_fets_off(const struct sb202 *sb);
u16 sim_sb202_current(const struct sb202 *sb);
u16 sim_sb202_mode(const struct sb202 *sb);
u16 sim_sb202_status(struct sb202 *sb);
int sim_sb202_add_protection_controls(struct cellmon_sim *sim, struct sb202 *sb);

#endif
