// SPDX-License-Identifier: GPL-2.0-only
/* From a battery and the host's settings to the words of Smart Battery Data 1.1. */

#include <linux/bitfield.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/power_supply.h>
#include <linux/string.h>

#include "table.h"

#define SBS_REVISION			1
#define SBS_DEFAULT_ALARM_MINUTES	10
#define SBS_DEFAULT_ALARM_DIVISOR	10
#define SBS_RECOVERED_PERCENT		20
#define SBS_AT_RATE_OK_PER_HOUR		360	/* ten seconds */
#define SBS_ZERO_CELSIUS_DK		2731
/* All ones would ask for no regulation, or say that a time does not apply. */
#define SBS_LARGEST_VALUE		(SBS_NOT_APPLICABLE - 1)

/* Micro-units per count. */
static s64 sbs_voltage_step(const struct sbs_target_table *table)
{
	return MILLI * int_pow(10, table->vscale);
}

static s64 sbs_capacity_step(const struct sbs_target_table *table, enum sbs_target_unit unit)
{
	return MILLI * int_pow(10, table->ipscale + (unit == SBS_ENERGY));
}

static s64 sbs_rate_step(const struct sbs_target_table *table, enum sbs_target_unit unit)
{
	return sbs_capacity_step(table, unit) * int_pow(10, unit == SBS_ENERGY ? table->vscale : 0);
}

static void sbs_choose_scales(struct sbs_target_table *table)
{
	const struct sbs_target_ratings *ratings = &table->battery.ratings;

	while (table->vscale < SBS_MAX_SCALE &&
	       ratings->highest_uv > SBS_LARGEST_VALUE * sbs_voltage_step(table))
		table->vscale++;

	while (table->ipscale < SBS_MAX_SCALE &&
	       (ratings->largest_ua > S16_MAX * sbs_rate_step(table, SBS_CHARGE) ||
		ratings->design[SBS_CHARGE] > U16_MAX * sbs_capacity_step(table, SBS_CHARGE) ||
		ratings->design[SBS_ENERGY] > U16_MAX * sbs_capacity_step(table, SBS_ENERGY)))
		table->ipscale++;
}

static s64 sbs_floor(s64 value, s64 step)
{
	return sbs_known(value) ? div64_s64(value, step) : value;
}

static s64 sbs_round(s64 value, s64 step)
{
	if (!sbs_known(value))
		return value;

	return div64_s64(value < 0 ? value - (step >> 1) : value + (step >> 1), step);
}

static void sbs_put_within(struct sbs_target_table *table, u8 command, s64 count, s64 min, s64 max)
{
	struct sbs_target_reply *reply = &table->replies[command];

	reply->word = sbs_known(count) ? clamp(count, min, max) : 0;
	if (sbs_known(count))
		reply->error = count < min || count > max ? SBS_OVERFLOW : SBS_OK;
	else
		reply->error = count == SBS_ABSENT ? SBS_UNSUPPORTED_COMMAND : SBS_BUSY;
}

static void sbs_put(struct sbs_target_table *table, u8 command, s64 count)
{
	sbs_put_within(table, command, count, 0, U16_MAX);
}

static void sbs_put_signed(struct sbs_target_table *table, u8 command, s64 count)
{
	sbs_put_within(table, command, count, S16_MIN, S16_MAX);
}

static void sbs_put_minutes(struct sbs_target_table *table, u8 command, s64 seconds)
{
	if (seconds < 0)
		sbs_put(table, command, SBS_NOT_APPLICABLE);
	else
		sbs_put_within(table, command, sbs_floor(seconds, 60), 0, SBS_LARGEST_VALUE);
}

/* How long until empty (@sign -1) or full (1) at @rate; negative if never. */
static s64 sbs_seconds(const struct sbs_target_readings *now, int sign, s64 rate,
		       enum sbs_target_unit unit)
{
	s64 remaining = now->remaining[unit], full = now->full[unit];

	if (!sbs_known(rate) || !sbs_known(remaining) || !sbs_known(full) || sign * rate <= 0)
		return -1;

	return div64_s64(max_t(s64, sign < 0 ? remaining : full - remaining, 0) * 3600, abs(rate));
}

static s64 sbs_in_unit(struct sbs_target_amount amount, enum sbs_target_unit unit, s64 uv)
{
	return amount.unit == unit ? amount.value : sbs_convert(amount.value, unit, uv);
}

static struct sbs_target_amount sbs_capacity_alarm(const struct sbs_target_table *table)
{
	s64 design = table->battery.ratings.design[table->unit];

	if (sbs_known(table->capacity_alarm.value))
		return table->capacity_alarm;

	return (struct sbs_target_amount) {
		sbs_known(design) ? sbs_floor(design, SBS_DEFAULT_ALARM_DIVISOR) : 0, table->unit
	};
}

/* The rate comes on top of what flows now. */
static bool sbs_at_rate_ok(const struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	s64 load_ua;

	if (table->at_rate.value >= 0)
		return true;

	load_ua = sbs_in_unit(table->at_rate, SBS_CHARGE, now->uv);
	if (!now->valid || !sbs_known(load_ua))
		return false;

	load_ua = -load_ua - (sbs_known(now->ua) ? now->ua : 0);
	if (load_ua <= 0)
		return true;

	return now->may_discharge &&
	       (!sbs_known(now->discharge_ua) || load_ua <= now->discharge_ua) &&
	       now->remaining[SBS_CHARGE] >= sbs_floor(load_ua, SBS_AT_RATE_OK_PER_HOUR);
}

/* These depend on the scales, so they wait for the ratings too. */
static void sbs_prepare_ratings(struct sbs_target_table *table)
{
	const struct sbs_target_ratings *ratings = &table->battery.ratings;
	s64 alarm = sbs_in_unit(sbs_capacity_alarm(table), table->unit, ratings->nominal_uv);
	s64 rate = sbs_in_unit(table->at_rate, table->unit, ratings->nominal_uv);
	s64 step = sbs_capacity_step(table, table->unit);

	/* A command that is refused cannot be written either, and these two must be. */
	sbs_put(table, SBS_CAPACITY_ALARM, sbs_known(alarm) ? sbs_round(alarm, step) : 0);
	sbs_put_signed(table, SBS_AT_RATE,
		       sbs_known(rate) ? sbs_round(rate, sbs_rate_step(table, table->unit)) : 0);

	sbs_put(table, SBS_DESIGN_CAPACITY, sbs_floor(ratings->design[table->unit], step));
	sbs_put(table, SBS_DESIGN_VOLTAGE, sbs_round(ratings->nominal_uv, sbs_voltage_step(table)));
	sbs_put(table, SBS_SPECIFICATION,
		FIELD_PREP(SBS_SPECIFICATION_IPSCALE, table->ipscale) |
		FIELD_PREP(SBS_SPECIFICATION_VSCALE, table->vscale) |
		FIELD_PREP(SBS_SPECIFICATION_VERSION, SBS_VERSION_WITH_PEC) | SBS_REVISION);
	sbs_put(table, SBS_MANUFACTURE_DATE, ratings->date);
	sbs_put(table, SBS_SERIAL_NUMBER, ratings->serial);
	for (u8 command = SBS_MANUFACTURER_NAME; command <= SBS_MANUFACTURER_DATA; command++)
		sbs_put(table, command, 0);
}

static void sbs_prepare_measurements(struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	s64 step = sbs_rate_step(table, SBS_CHARGE);
	unsigned int cells = table->battery.ratings.cells;

	/* 0 K is how packs say that they have no sensor. */
	sbs_put(table, SBS_TEMPERATURE,
		sbs_known(now->decicelsius) ? now->decicelsius + SBS_ZERO_CELSIUS_DK : 0);
	sbs_put(table, SBS_VOLTAGE, sbs_round(now->uv, sbs_voltage_step(table)));
	sbs_put_signed(table, SBS_CURRENT, sbs_round(now->ua, step));
	sbs_put_signed(table, SBS_AVERAGE_CURRENT, sbs_round(now->average_ua, step));
	for (unsigned int i = 0; cells && i < SBS_MAX_CELLS; i++)
		sbs_put(table, SBS_CELL(i + 1), i < cells ? sbs_round(now->cell_uv[i], MILLI) : 0);
}

static void sbs_prepare_capacities(struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	s64 design = table->battery.ratings.design[SBS_CHARGE];
	s64 step = sbs_capacity_step(table, table->unit);
	s64 remaining = now->remaining[SBS_CHARGE];

	sbs_put_within(table, SBS_MAX_ERROR,
		       sbs_known(now->margin_percent) ? now->margin_percent : 100, 0, 100);
	sbs_put_within(table, SBS_RELATIVE_CHARGE, now->percent, 0, 100);
	if (design > 0 && sbs_known(remaining))
		sbs_put(table, SBS_ABSOLUTE_CHARGE, sbs_round(remaining * 100, design));
	else
		sbs_put(table, SBS_ABSOLUTE_CHARGE, SBS_ABSENT);
	sbs_put(table, SBS_REMAINING_CAPACITY, sbs_floor(now->remaining[table->unit], step));
	sbs_put(table, SBS_FULL_CAPACITY, sbs_floor(now->full[table->unit], step));
	/* To the class too, 0 cycles means that nobody counts. */
	sbs_put(table, SBS_CYCLE_COUNT, max_t(s64, now->cycles, 0));
}

/* The supply's own estimate if it makes one, since it knows the cells. */
static void sbs_put_time(struct sbs_target_table *table, u8 command, s64 seconds, int sign, s64 ua)
{
	if (seconds == SBS_ABSENT)
		seconds = sbs_seconds(&table->battery.now, sign, ua, SBS_CHARGE);
	sbs_put_minutes(table, command, seconds);
}

static void sbs_prepare_times(struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	struct sbs_target_amount rate = table->at_rate;

	sbs_put_time(table, SBS_RUN_TIME_TO_EMPTY, now->seconds_to_empty, -1, now->ua);
	sbs_put_time(table, SBS_AVERAGE_TIME_TO_EMPTY, now->average_seconds_to_empty, -1,
		     now->average_ua);
	sbs_put_time(table, SBS_AVERAGE_TIME_TO_FULL, now->average_seconds_to_full, 1,
		     now->average_ua);
	sbs_put_minutes(table, SBS_AT_RATE_TIME_TO_EMPTY,
			sbs_seconds(now, -1, rate.value, rate.unit));
	sbs_put_minutes(table, SBS_AT_RATE_TIME_TO_FULL,
			sbs_seconds(now, 1, rate.value, rate.unit));
}

/* Never scaled. What does not fit is asked for as less, which is safe. */
static void sbs_prepare_requests(struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	bool asks = now->valid && now->may_charge && now->charge_ua > 0 && now->charge_uv > 0;

	sbs_put_within(table, SBS_CHARGING_CURRENT, asks ? sbs_floor(now->charge_ua, MILLI) : 0,
		       0, SBS_LARGEST_VALUE);
	sbs_put_within(table, SBS_CHARGING_VOLTAGE, asks ? sbs_floor(now->charge_uv, MILLI) : 0,
		       0, SBS_LARGEST_VALUE);
}

/* After the times. */
static u16 sbs_status(const struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	struct sbs_target_amount alarm = sbs_capacity_alarm(table);
	u16 flags = SBS_STATUS_INITIALIZED;

	if (!now->valid)
		return SBS_STATUS_TERMINATE_CHARGE | SBS_STATUS_TERMINATE_DISCHARGE |
		       SBS_STATUS_DISCHARGING;

	if (now->health == POWER_SUPPLY_HEALTH_OVERVOLTAGE)
		flags |= SBS_STATUS_OVERCHARGED;
	if (now->health == POWER_SUPPLY_HEALTH_OVERHEAT || now->health == POWER_SUPPLY_HEALTH_HOT)
		flags |= SBS_STATUS_OVERTEMPERATURE;
	if (!now->may_charge)
		flags |= SBS_STATUS_TERMINATE_CHARGE;
	if (!now->may_discharge || !now->percent)
		flags |= SBS_STATUS_TERMINATE_DISCHARGE;
	if (sbs_known(now->remaining[alarm.unit]) && now->remaining[alarm.unit] < alarm.value)
		flags |= SBS_STATUS_CAPACITY_ALARM;
	if (table->replies[SBS_AVERAGE_TIME_TO_EMPTY].word < table->alarm_minutes)
		flags |= SBS_STATUS_TIME_ALARM;
	if (now->status != POWER_SUPPLY_STATUS_CHARGING)
		flags |= SBS_STATUS_DISCHARGING;
	if (now->status == POWER_SUPPLY_STATUS_FULL ||
	    now->level == POWER_SUPPLY_CAPACITY_LEVEL_FULL)
		flags |= SBS_STATUS_FULL;
	if (table->emptied)
		flags |= SBS_STATUS_EMPTY;

	return flags;
}

/* We are never bus master, so no host may be led to wait for broadcasts. */
static u16 sbs_mode(const struct sbs_target_table *table)
{
	const struct sbs_target_readings *now = &table->battery.now;
	u16 mode = SBS_MODE_NO_CHARGER_BROADCASTS | SBS_MODE_NO_ALARM_BROADCASTS;

	if (table->unit == SBS_ENERGY)
		mode |= SBS_MODE_ENERGY;
	if (now->valid && now->health == POWER_SUPPLY_HEALTH_CALIBRATION_REQUIRED)
		mode |= SBS_MODE_WANTS_CONDITIONING;

	return mode;
}

static bool sbs_exists(const struct sbs_target_table *table, u8 command)
{
	if (command >= SBS_CELL(SBS_MAX_CELLS))
		return !table->rated || table->battery.ratings.cells;

	return command <= SBS_SERIAL_NUMBER ||
	       (command >= SBS_MANUFACTURER_NAME && command <= SBS_MANUFACTURER_DATA);
}

/* From nothing each time, so that no old word can be left. */
static void sbs_prepare(struct sbs_target_table *table)
{
	for (u8 command = 0; command < ARRAY_SIZE(table->replies); command++)
		table->replies[command] = (struct sbs_target_reply) {
			.error = sbs_exists(table, command) ? SBS_BUSY : SBS_RESERVED_COMMAND,
		};

	if (table->rated)
		sbs_prepare_ratings(table);
	if (table->battery.now.valid) {
		sbs_prepare_measurements(table);
		sbs_prepare_capacities(table);
		sbs_prepare_times(table);
	}
	sbs_prepare_requests(table);
	sbs_put(table, SBS_MANUFACTURER_ACCESS, 0);
	sbs_put(table, SBS_TIME_ALARM, table->alarm_minutes);
	sbs_put(table, SBS_MODE, sbs_mode(table));
	sbs_put(table, SBS_AT_RATE_OK, sbs_at_rate_ok(table));
	sbs_put(table, SBS_STATUS, sbs_status(table));
}

void sbs_target_table_init(struct sbs_target_table *table)
{
	memset(table, 0, sizeof(*table));
	table->capacity_alarm.value = SBS_ABSENT;
	table->alarm_minutes = SBS_DEFAULT_ALARM_MINUTES;
	sbs_prepare(table);
}

void sbs_target_table_update(struct sbs_target_table *table,
			     const struct sbs_target_battery *battery)
{
	const struct sbs_target_readings *now = &battery->now;

	table->battery = *battery;
	table->rated = true;
	sbs_choose_scales(table);
	if (now->valid)
		table->emptied = now->level == POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL ||
				 !now->percent ||
				 (table->emptied && sbs_known(now->percent) &&
				  now->percent < SBS_RECOVERED_PERCENT);
	sbs_prepare(table);
}

void sbs_target_table_lose_readings(struct sbs_target_table *table)
{
	if (!table->battery.now.valid)
		return;

	table->battery.now.valid = false;
	sbs_prepare(table);
}

void sbs_target_table_write(struct sbs_target_table *table, u8 command, u16 word)
{
	switch (command) {
	case SBS_CAPACITY_ALARM:
		table->capacity_alarm.value = word * sbs_capacity_step(table, table->unit);
		table->capacity_alarm.unit = table->unit;
		break;
	case SBS_TIME_ALARM:
		table->alarm_minutes = word;
		break;
	case SBS_MODE:
		table->unit = word & SBS_MODE_ENERGY ? SBS_ENERGY : SBS_CHARGE;
		break;
	case SBS_AT_RATE:
		table->at_rate.value = (s16)word * sbs_rate_step(table, table->unit);
		table->at_rate.unit = table->unit;
		break;
	}
	sbs_prepare(table);
}
