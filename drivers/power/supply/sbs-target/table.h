/* SPDX-License-Identifier: GPL-2.0-only */
/* The replies to all commands, prepared ahead. Pure: the caller serialises. */
#ifndef SBS_TARGET_TABLE_H
#define SBS_TARGET_TABLE_H

#include "battery.h"

/* The error codes of BatteryStatus. */
enum sbs_error {
	SBS_OK,
	SBS_BUSY,
	SBS_RESERVED_COMMAND,
	SBS_UNSUPPORTED_COMMAND,
	SBS_ACCESS_DENIED,
	SBS_OVERFLOW,
	SBS_BAD_SIZE,
	SBS_UNKNOWN_ERROR,
};

/* A word stands with SBS_OK, and at the end of its range with SBS_OVERFLOW. */
struct sbs_target_reply {
	u16 word;
	u8 error;
};

/* An amount that the host wrote keeps its meaning when the unit is switched. */
struct sbs_target_amount {
	s64 value;
	enum sbs_target_unit unit;
};

/**
 * struct sbs_target_table - all that the host can see or change
 * @battery: the latest look at it
 * @rated: its ratings have been read
 * @vscale: a power of ten; it never falls, since hosts read it once
 * @ipscale: likewise
 * @emptied: the battery has been empty, and has not recovered
 * @unit: CAPACITY_MODE
 * @capacity_alarm: SBS_ABSENT until the host writes one
 * @alarm_minutes: RemainingTimeAlarm
 * @at_rate: AtRate
 * @replies: by command; for a block, only the error counts
 */
struct sbs_target_table {
	struct sbs_target_battery battery;
	bool rated;
	unsigned int vscale;
	unsigned int ipscale;
	bool emptied;

	enum sbs_target_unit unit;
	struct sbs_target_amount capacity_alarm;
	u16 alarm_minutes;
	struct sbs_target_amount at_rate;

	struct sbs_target_reply replies[SBS_CELL(1) + 1];
};

void sbs_target_table_init(struct sbs_target_table *table);
void sbs_target_table_update(struct sbs_target_table *table,
			     const struct sbs_target_battery *battery);
void sbs_target_table_lose_readings(struct sbs_target_table *table);
/* @command is at most SBS_AT_RATE: no other can be written. */
void sbs_target_table_write(struct sbs_target_table *table, u8 command, u16 word);

#endif
