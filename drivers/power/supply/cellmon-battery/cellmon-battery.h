/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files of the cellmon-battery driver share. Calls go down this list:
 * device; config, supply; sysfs, cutoffs; control; sensor, switches, thread, trips;
 * protect, derate and the gauge.
 */
#ifndef CELLMON_BATTERY_H
#define CELLMON_BATTERY_H

#include <linux/cleanup.h>
#include <linux/power_supply.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "derate.h"
#include "gauge.h"
#include "power/supply/cellmon-details.h"
#include "switches.h"
#include "thread.h"
#include "trips.h"

struct iio_channel;

enum battery_balance_when {
	BATTERY_BALANCE_ALWAYS,
	BATTERY_BALANCE_CHARGING,
	BATTERY_BALANCE_REST,
	BATTERY_BALANCE_CHARGING_OR_REST,
};

/* What user space is told of, when it changes. */
struct battery_report {
	unsigned long faults;
	unsigned long latched;
	unsigned long closed;
	int status;
	int percent;
	int capacity_level;
	s64 ms;
};

/**
 * struct battery_charge_control - when the owner wants the battery charged
 * @inhibit: from charge_behaviour
 * @start_percent: from charge_control_start_threshold
 * @end_percent: from charge_control_end_threshold
 * @paused: the capacity has reached the end, and not yet fallen to the start
 * @paused_ms: when it did
 */
struct battery_charge_control {
	bool inhibit;
	int start_percent;
	int end_percent;
	bool paused;
	s64 paused_ms;
};

/**
 * struct cellmon_battery - a stack as a battery
 * @dev: the platform device
 * @pack: the battery's description
 * @described: where the description has protection act
 * @design_uwh: its energy when new
 * @model: its name for people
 * @desc: the supply's description
 * @psy: the supply
 * @sensor: the current channel, or NULL
 * @sensor_has_raw: it gives raw values and a scale; processed ones are often rounded
 * @sensor_inverted: it is positive while discharging
 * @shunt_uohm: it is the voltage across this resistance; 0 if it is a current
 * @sensor_quiet_ms: the sensor thread's; until when it logs no failure
 * @listener: follows the monitor
 * @sensor_thread: reads the current. The sensor may hang, or be the monitor's own.
 * @switch_thread: keeps the deadlines, and alone writes the lines
 * @report_work: tells user space, which takes locks that users' tasks can hold
 * @logged: that work's; the faults that it last told of
 * @lock: guards all below. It spins, so that no holder can be put to sleep or preempted.
 * @running: scans are wanted
 * @summary: the latest scan
 * @cell_uv: the bottom cells of the latest valid one
 * @summary_is_new: no current has been read for it
 * @has_readings: the gauge's last sample still holds
 * @out_of_range: that sample's total is not the stack's voltage
 * @gauge: the gauge
 * @level: what it makes of the battery
 * @limits: @described, or stricter
 * @protect: the faults
 * @derate: the limits for the charger and the load
 * @switches: the outputs
 * @written_ms: when their lines were last written
 * @trips: the latest trips
 * @charge: the owner's wishes
 * @balance_when: from the attribute
 * @balance_min_percent: from balance_min_capacity
 * @high_enough: the capacity has reached it
 * @last_reported: for telling changes
 */
struct cellmon_battery {
	struct device *dev;
	struct pack pack;
	struct protect_limits described;
	s64 design_uwh;
	char model[24];
	struct power_supply_desc desc;
	struct power_supply *psy;

	struct iio_channel *sensor;
	bool sensor_has_raw;
	bool sensor_inverted;
	u32 shunt_uohm;
	s64 sensor_quiet_ms;

	struct cellmon_listener listener;
	struct battery_thread sensor_thread;
	struct battery_thread switch_thread;
	struct work_struct report_work;
	unsigned long logged;

	spinlock_t lock; /* see above */
	bool running;
	struct cellmon_summary summary;
	s32 cell_uv[CELLMON_DETAILED_CELLS];
	bool summary_is_new;
	bool has_readings;
	bool out_of_range;
	struct gauge gauge;
	struct gauge_level level;
	struct protect_limits limits;
	struct protect protect;
	struct derate derate;
	struct switches switches;
	s64 written_ms;
	struct trips trips;
	struct battery_charge_control charge;
	enum battery_balance_when balance_when;
	unsigned int balance_min_percent;
	bool high_enough;
	struct battery_report last_reported;
};

/* sparse cannot follow a guard() that releases a spinlock; lockdep does. */
static inline void battery_lock(struct cellmon_battery *bat)
{
	spin_lock(&bat->lock);
	__release(&bat->lock);
}

static inline void battery_unlock(struct cellmon_battery *bat)
{
	__acquire(&bat->lock);
	spin_unlock(&bat->lock);
}

DEFINE_GUARD(battery, struct cellmon_battery *, battery_lock(_T), battery_unlock(_T))

/* From the supply's own device. */
static inline struct cellmon_battery *to_battery(struct device *dev)
{
	return power_supply_get_drvdata(dev_get_drvdata(dev));
}

/* control.c */
int cellmon_battery_init_control(struct cellmon_battery *bat);
void cellmon_battery_start(struct cellmon_battery *bat);
void cellmon_battery_stop(struct cellmon_battery *bat);
/* These two need the lock. */
void cellmon_battery_update(struct cellmon_battery *bat);
int cellmon_battery_status(const struct cellmon_battery *bat);

/* config.c; the timing is needed before the monitor can be asked about the stack. */
int cellmon_battery_read_timing(struct cellmon_battery *bat);
int cellmon_battery_read_config(struct cellmon_battery *bat);

/* sensor.c */
int cellmon_battery_get_sensor(struct cellmon_battery *bat);
int cellmon_battery_read_sensor(struct cellmon_battery *bat, s32 *ua);

/* supply.c */
int cellmon_battery_register_supply(struct cellmon_battery *bat);

/* sysfs.c and cutoffs.c */
extern const struct attribute_group cellmon_battery_group;
extern const struct attribute_group cellmon_battery_cutoff_group;

#endif
