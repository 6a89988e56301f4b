/* SPDX-License-Identifier: GPL-2.0-only */
/* What all smart battery models share. Each adds a firmware of its own. */
#ifndef SIM_SBS_H
#define SIM_SBS_H

#include <linux/bits.h>

#include "sim/board.h"

enum {
	CMD_MANUFACTURER_ACCESS		= 0x00,
	CMD_CAPACITY_ALARM		= 0x01,
	CMD_TIME_ALARM			= 0x02,
	CMD_BATTERY_MODE		= 0x03,
	CMD_AT_RATE			= 0x04,
	CMD_AT_RATE_TIME_TO_FULL	= 0x05,
	CMD_AT_RATE_TIME_TO_EMPTY	= 0x06,
	CMD_AT_RATE_OK			= 0x07,
	CMD_TEMPERATURE			= 0x08,
	CMD_VOLTAGE			= 0x09,
	CMD_CURRENT			= 0x0a,
	CMD_AVERAGE_CURRENT		= 0x0b,
	CMD_MAX_ERROR			= 0x0c,
	CMD_RELATIVE_CHARGE		= 0x0d,
	CMD_ABSOLUTE_CHARGE		= 0x0e,
	CMD_REMAINING_CAPACITY		= 0x0f,
	CMD_FULL_CAPACITY		= 0x10,
	CMD_RUN_TIME_TO_EMPTY		= 0x11,
	CMD_AVERAGE_TIME_TO_EMPTY	= 0x12,
	CMD_AVERAGE_TIME_TO_FULL	= 0x13,
	CMD_CHARGING_CURRENT		= 0x14,
	CMD_CHARGING_VOLTAGE		= 0x15,
	CMD_BATTERY_STATUS		= 0x16,
	CMD_CYCLE_COUNT			= 0x17,
	CMD_DESIGN_CAPACITY		= 0x18,
	CMD_DESIGN_VOLTAGE		= 0x19,
	CMD_SPECIFICATION_INFO		= 0x1a,
	CMD_MANUFACTURE_DATE		= 0x1b,
	CMD_SERIAL_NUMBER		= 0x1c,
	CMD_MANUFACTURER_NAME		= 0x20,
	CMD_DEVICE_NAME			= 0x21,
	CMD_DEVICE_CHEMISTRY		= 0x22,
	CMD_MANUFACTURER_DATA		= 0x23,
	CMD_VOLTAGE_CELL4		= 0x3c,
	CMD_VOLTAGE_CELL1		= 0x3f,
	CMD_COUNT			= 0x100
};

#define MODE_CAPACITY		BIT(15)
#define MODE_NO_BROADCASTS	(BIT(14) | BIT(13))

#define STATUS_OVERCHARGED	BIT(15)
#define STATUS_STOP_CHARGE	BIT(14)
#define STATUS_TOO_HOT		BIT(12)
#define STATUS_STOP_DISCHARGE	BIT(11)
#define STATUS_CAPACITY_ALARM	BIT(9)
#define STATUS_TIME_ALARM	BIT(8)
#define STATUS_INITIALISED	BIT(7)
#define STATUS_DISCHARGING	BIT(6)
#define STATUS_FULL		BIT(5)
#define STATUS_EMPTY		BIT(4)

#define PACK_MAX_CELLS		4
#define PACK_MAX_BLOCK		64	/* twice what SMBus allows */
#define CELL_DESIGN_MV		3600
#define CELL_CHARGING_MV	4200
#define CELL_MAX_UV		4250000
#define PACK_MAX_DK		3332	/* 60 C */

enum sim_sbs_fault { FAULT_NONE, FAULT_NAK, FAULT_TIMEOUT, FAULT_BAD_PEC };
enum sim_sbs_content { CONTENT_LIVE, CONTENT_WORD, CONTENT_BLOCK };

/* What the control "registers" has done to one command. */
struct sim_sbs_override {
	enum sim_sbs_fault fault;
	enum sim_sbs_content content;
	u16 word;
	u8 block[PACK_MAX_BLOCK];
	u8 block_length;
	bool claims_length;
	u8 claimed_length;
};

struct sim_sbs_command {
	struct sim_sbs_override override;
	u16 stored;
	int reads;
	int writes;
};

/* The transfer in progress. @data follows the command byte. */
struct sim_sbs_frame {
	bool has_command;
	bool reading;
	bool failed;
	bool holds_clock;
	u8 command;
	u8 pec;
	u8 data[PACK_MAX_BLOCK];
	unsigned int length;
	u8 reply[1 + U8_MAX + 1];
	unsigned int reply_length;
	unsigned int sent;
};

struct sim_sbs;

/**
 * struct sim_sbs_firmware - how one kind of pack behaves
 * @id: the I2C device ID
 * @address: the usual one
 * @block_size: every block is padded to this many bytes
 * @counts_past_ends: its charge goes on below zero, and its percentage above 100
 * @reset: return to the state in which it left the factory
 * @ready: optional; whether it acknowledges its address
 * @word: a command's word, or -ENOENT. Has no side effect.
 * @block: fill in a command's block and return its length, or -ENOENT
 * @reading: optional; the reply to frame.command is ready. False withholds it.
 * @accepts: optional; whether to acknowledge @byte after frame.length others
 * @written: the host has written frame.data, and stopped
 * @finished: a transfer that had a command ends at @when
 */
struct sim_sbs_firmware {
	const char *id;
	unsigned int address;
	unsigned int block_size;
	bool counts_past_ends;
	void (*reset)(struct sim_sbs *pack);
	bool (*ready)(struct sim_sbs *pack);
	int (*word)(struct sim_sbs *pack, u8 command);
	int (*block)(struct sim_sbs *pack, u8 command, u8 *block);
	bool (*reading)(struct sim_sbs *pack);
	bool (*accepts)(struct sim_sbs *pack, u8 byte);
	void (*written)(struct sim_sbs *pack);
	void (*finished)(struct sim_sbs *pack, ktime_t when);
};

struct sim_sbs {
	struct cellmon_sim *sim;
	const struct sim_sbs_firmware *firmware;

	/* How it is built. */
	unsigned int cells;
	bool pec;
	unsigned int vscale;
	unsigned int ipscale;
	unsigned int hidden_scale;	/* divides as IPScale does, and is not declared */
	bool reports_cells;

	/* The truth, in plain units. */
	int cell_uv[PACK_MAX_CELLS];
	int current_ma;
	int remaining_mah;
	int full_mah;
	int design_mah;
	int temperature_dk;
	u16 serial;

	/* Capacities go out in 10 mWh, whatever BatteryMode says. */
	bool reports_energy;

	struct sim_sbs_command commands[CMD_COUNT];
	struct sim_sbs_frame frame;
	u8 peeked;
};

/* sbs-link.c. Call it last in create(); it sets sim->model to @pack. */
int sim_sbs_create(struct cellmon_sim *sim, struct sim_sbs *pack,
		   const struct sim_sbs_firmware *firmware);

/* sbs-controls.c */
int sim_sbs_add_controls(struct sim_sbs *pack);

/* sbs-data.c */
void sim_sbs_reset(struct sim_sbs *pack, u16 serial);
/* What the host would read: the fixed word if there is one, else the firmware's. */
int sim_sbs_word(struct sim_sbs *pack, u8 command);
/* The answers of a pack that follows the standard, for a firmware to fall back on. */
int sim_sbs_standard_word(struct sim_sbs *pack, u8 command);
int sim_sbs_standard_block(u8 command, const char * const names[3], u8 *block);
bool sim_sbs_overvoltage(const struct sim_sbs *pack);

static inline bool sim_sbs_standard_writable(u8 command)
{
	return command <= CMD_AT_RATE;
}

#endif
