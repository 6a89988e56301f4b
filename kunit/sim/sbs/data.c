// SPDX-License-Identifier: GPL-2.0-only
/*
 * The words of Smart Battery Data 1.1. Percentages, times and status bits are
 * worked out from the other words as the host sees them, so that a pack with a
 * fixed word still agrees with itself.
 */
#include <linux/math.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "sbs.h"

#define DOES_NOT_APPLY		0xffff
#define MA_MV_PER_10MW		10000
#define AT_RATE_OK_SECONDS	10

static u16 unsigned_word(s64 value, int step)
{
	return clamp_t(s64, div_s64(value, step), 0, U16_MAX);
}

static u16 signed_word(s64 value, int step)
{
	return clamp_t(s64, div_s64(value, step), S16_MIN, S16_MAX);
}

static int voltage_step(const struct sim_sbs *pack)
{
	return int_pow(10, pack->vscale);
}

static int current_step(const struct sim_sbs *pack)
{
	return int_pow(10, pack->ipscale) * pack->hidden_scale;
}

static u16 capacity_word(const struct sim_sbs *pack, s64 mah)
{
	if (mah < 0 && pack->firmware->counts_past_ends)
		return signed_word(mah, current_step(pack));
	if (pack->reports_energy)
		mah = div_s64(mah * pack->cells * CELL_DESIGN_MV, MA_MV_PER_10MW);
	return unsigned_word(mah, current_step(pack));
}

static int remaining(struct sim_sbs *pack)
{
	int word = sim_sbs_word(pack, CMD_REMAINING_CAPACITY);

	return pack->firmware->counts_past_ends ? max_t(int, (s16)word, 0) : word;
}

static u16 cell_word(const struct sim_sbs *pack, unsigned int cell)
{
	if (cell >= pack->cells)
		return 0;
	return min_t(int, DIV_ROUND_CLOSEST(pack->cell_uv[cell], 1000), U16_MAX);
}

static int pack_mv(const struct sim_sbs *pack)
{
	int uv = 0;

	for (int i = 0; i < pack->cells; i++)
		uv += pack->cell_uv[i];
	return DIV_ROUND_CLOSEST(uv, 1000);
}

bool sim_sbs_overvoltage(const struct sim_sbs *pack)
{
	for (int i = 0; i < pack->cells; i++)
		if (pack->cell_uv[i] > CELL_MAX_UV)
			return true;
	return false;
}

/* A current, in units of capacity per hour. */
static int rate(struct sim_sbs *pack, u8 command)
{
	s64 flow = (s16)sim_sbs_word(pack, command);
	s64 mv = sim_sbs_word(pack, CMD_VOLTAGE) * int_pow(10, pack->vscale);

	return pack->reports_energy ? div_s64(flow * mv, MA_MV_PER_10MW) : flow;
}

/* Likewise. A power takes both scales, and a capacity only IPScale (5.1.25). */
static int at_rate(struct sim_sbs *pack)
{
	return (s16)sim_sbs_word(pack, CMD_AT_RATE) *
	       (pack->reports_energy ? voltage_step(pack) : 1);
}

static u16 minutes(int capacity, int per_hour)
{
	if (per_hour <= 0)
		return DOES_NOT_APPLY;
	return clamp(capacity * 60 / per_hour, 0, DOES_NOT_APPLY - 1);
}

static u16 minutes_to_empty(struct sim_sbs *pack, int per_hour)
{
	return minutes(remaining(pack), -per_hour);
}

static u16 minutes_to_full(struct sim_sbs *pack, int per_hour)
{
	return minutes(sim_sbs_word(pack, CMD_FULL_CAPACITY) - remaining(pack), per_hour);
}

/* Whether it can give AtRate for ten seconds, on top of the present load. */
static bool at_rate_ok(struct sim_sbs *pack)
{
	int asked = at_rate(pack);
	int load = -asked + max(-rate(pack, CMD_CURRENT), 0);

	return asked >= 0 || remaining(pack) * (3600 / AT_RATE_OK_SECONDS) >= load;
}

static u16 percent_of(struct sim_sbs *pack, u8 command, int most)
{
	int whole = sim_sbs_word(pack, command);

	return whole ? min(DIV_ROUND_CLOSEST(remaining(pack) * 100, whole), most) : 0;
}

static u16 status(struct sim_sbs *pack)
{
	u16 bits = STATUS_INITIALISED;

	if (sim_sbs_overvoltage(pack))
		bits |= STATUS_OVERCHARGED | STATUS_STOP_CHARGE;
	if (sim_sbs_word(pack, CMD_TEMPERATURE) > PACK_MAX_DK)
		bits |= STATUS_TOO_HOT;
	if (remaining(pack) < sim_sbs_word(pack, CMD_CAPACITY_ALARM))
		bits |= STATUS_CAPACITY_ALARM;
	if (sim_sbs_word(pack, CMD_AVERAGE_TIME_TO_EMPTY) < sim_sbs_word(pack, CMD_TIME_ALARM))
		bits |= STATUS_TIME_ALARM;
	if ((s16)sim_sbs_word(pack, CMD_CURRENT) <= 0)
		bits |= STATUS_DISCHARGING;
	if (!remaining(pack))
		bits |= STATUS_EMPTY | STATUS_STOP_DISCHARGE;
	else if (remaining(pack) >= sim_sbs_word(pack, CMD_FULL_CAPACITY))
		bits |= STATUS_FULL;
	return bits;
}

int sim_sbs_standard_word(struct sim_sbs *pack, u8 command)
{
	switch (command) {
	case CMD_MANUFACTURER_ACCESS ... CMD_AT_RATE:
		return pack->commands[command].stored;
	case CMD_AT_RATE_TIME_TO_FULL:
		return minutes_to_full(pack, at_rate(pack));
	case CMD_AT_RATE_TIME_TO_EMPTY:
		return minutes_to_empty(pack, at_rate(pack));
	case CMD_AT_RATE_OK:
		return at_rate_ok(pack);
	case CMD_TEMPERATURE:
		return pack->temperature_dk;
	case CMD_VOLTAGE:
		return unsigned_word(pack_mv(pack), voltage_step(pack));
	case CMD_CURRENT:
		return signed_word(pack->current_ma, current_step(pack));
	case CMD_AVERAGE_CURRENT:
		return sim_sbs_word(pack, CMD_CURRENT);
	case CMD_MAX_ERROR:
		return 2;
	case CMD_RELATIVE_CHARGE:
		return percent_of(pack, CMD_FULL_CAPACITY,
				  pack->firmware->counts_past_ends ? U16_MAX : 100);
	case CMD_ABSOLUTE_CHARGE:
		return percent_of(pack, CMD_DESIGN_CAPACITY, U16_MAX);
	case CMD_REMAINING_CAPACITY:
		return capacity_word(pack, pack->remaining_mah);
	case CMD_FULL_CAPACITY:
		return capacity_word(pack, pack->full_mah);
	case CMD_RUN_TIME_TO_EMPTY:
		return minutes_to_empty(pack, rate(pack, CMD_CURRENT));
	case CMD_AVERAGE_TIME_TO_EMPTY:
		return minutes_to_empty(pack, rate(pack, CMD_AVERAGE_CURRENT));
	case CMD_AVERAGE_TIME_TO_FULL:
		return minutes_to_full(pack, rate(pack, CMD_AVERAGE_CURRENT));
	case CMD_CHARGING_CURRENT:
		return 2000;
	case CMD_CHARGING_VOLTAGE:
		return pack->cells * CELL_CHARGING_MV;
	case CMD_BATTERY_STATUS:
		return status(pack);
	case CMD_CYCLE_COUNT:
		return 42;
	case CMD_DESIGN_CAPACITY:
		return capacity_word(pack, pack->design_mah);
	case CMD_DESIGN_VOLTAGE:
		return unsigned_word(pack->cells * CELL_DESIGN_MV, voltage_step(pack));
	case CMD_SPECIFICATION_INFO:
		return pack->ipscale << 12 | pack->vscale << 8 | (pack->pec ? 0x31 : 0x21);
	case CMD_MANUFACTURE_DATE:
		return (2024 - 1980) * 512 + 3 * 32 + 15;
	case CMD_SERIAL_NUMBER:
		return pack->serial;
	case CMD_VOLTAGE_CELL4 ... CMD_VOLTAGE_CELL1:
		return pack->reports_cells ? cell_word(pack, CMD_VOLTAGE_CELL1 - command) : -ENOENT;
	default:
		return -ENOENT;
	}
}

/* @names are those of the manufacturer, the device and the chemistry. */
int sim_sbs_standard_block(u8 command, const char * const names[3], u8 *block)
{
	/* With bytes that a host which takes it for a string would lose. */
	static const u8 data[] = { 0x01, 0x02, 0x00, 0xfe };

	switch (command) {
	case CMD_MANUFACTURER_NAME ... CMD_DEVICE_CHEMISTRY:
		return strscpy(block, names[command - CMD_MANUFACTURER_NAME], PACK_MAX_BLOCK);
	case CMD_MANUFACTURER_DATA:
		memcpy(block, data, sizeof(data));
		return sizeof(data);
	default:
		return -ENOENT;
	}
}

int sim_sbs_word(struct sim_sbs *pack, u8 command)
{
	const struct sim_sbs_override *override = &pack->commands[command].override;

	if (override->content == CONTENT_WORD)
		return override->word;
	return pack->firmware->word(pack, command);
}

void sim_sbs_reset(struct sim_sbs *pack, u16 serial)
{
	memset(pack->commands, 0, sizeof(pack->commands));
	for (int i = 0; i < PACK_MAX_CELLS; i++)
		pack->cell_uv[i] = 3800000 + 10000 * i;
	pack->current_ma = -1200;
	pack->remaining_mah = 3000;
	pack->full_mah = 4000;
	pack->design_mah = 4400;
	pack->temperature_dk = 2982;
	pack->serial = serial;
	pack->firmware->reset(pack);

	/* The alarms start at a tenth of the design capacity, and ten minutes. */
	pack->commands[CMD_CAPACITY_ALARM].stored = capacity_word(pack, pack->design_mah / 10);
	pack->commands[CMD_TIME_ALARM].stored = 10;
}
