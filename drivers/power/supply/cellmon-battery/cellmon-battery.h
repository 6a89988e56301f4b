/* SPDX-License-Identifier: GPL-2.0-only */
/* What the files of the cellmon-battery driver share. */
#ifndef CELLMON_BATTERY_H
#define CELLMON_BATTERY_H

#include <linux/mutex.h>
#include <linux/power_supply.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "gauge.h"
#include "protect.h"
#include "iio/cellmon/cellmon-listener.h"

struct gpio_desc;
struct iio_channel;

enum battery_balance_when {
	BATTERY_BALANCE_ALWAYS,
	BATTERY_BALANCE_CHARGING,
	BATTERY_BALANCE_REST,
	BATTERY_BALANCE_CHARGING_OR_REST,
};

/* What user space was last told. */
struct battery_news {
	unsigned long faults;
	int status;
	int percent;
	s64 ms;
};

/**
 * struct cellmon_battery - a stack as a battery
 * @dev: the platform device
 * @pack: the battery's description
 * @limits: where protection acts
 * @design_uwh: its energy when new
 * @model: its name for people
 * @desc: the supply's description
 * @psy: the supply
 * @sensor: the current channel, or NULL
 * @sensor_has_raw: it gives raw values and a scale; processed ones are often rounded
 * @sensor_inverted: it is positive while discharging
 * @switches: the outputs; NULL where there is none
 * @listener: follows the monitor
 * @sample_work: turns @summary into a sample
 * @overdue_work: gives the readings up for lost at @deadline
 * @inbox_lock: guards the next two. The monitor's callback can take no mutex of
 *	ours, since the sensor and the outputs may be the monitor's own.
 * @summary: the latest scan
 * @running: scans are wanted; changed with @lock held too
 * @lock: guards all below, and the outputs
 * @deadline: in jiffies
 * @gauge: the gauge
 * @level: what it makes of the battery
 * @protect: the faults
 * @out_of_range: the latest sample's total is not the stack's voltage
 * @inhibit_charge: from charge_behaviour
 * @balance_when: from the attribute
 * @balance_min_percent: from balance_min_capacity
 * @high_enough: the capacity has reached it
 * @news: for telling changes
 */
struct cellmon_battery {
	struct device *dev;
	struct pack pack;
	struct protect_limits limits;
	s64 design_uwh;
	char model[24];
	struct power_supply_desc desc;
	struct power_supply *psy;

	struct iio_channel *sensor;
	bool sensor_has_raw;
	bool sensor_inverted;
	struct gpio_desc *switches[PROTECT_DIRECTIONS];

	struct cellmon_listener listener;
	struct work_struct sample_work;
	struct delayed_work overdue_work;

	spinlock_t inbox_lock; /* see above */
	struct cellmon_summary summary;
	bool running;

	struct mutex lock; /* see above */
	unsigned long deadline;
	struct gauge gauge;
	struct gauge_level level;
	struct protect protect;
	bool out_of_range;
	bool inhibit_charge;
	enum battery_balance_when balance_when;
	unsigned int balance_min_percent;
	bool high_enough;
	struct battery_news news;
};

static inline bool battery_has_readings(const struct cellmon_battery *bat)
{
	return !protect_has(&bat->protect, PROTECT_NO_READINGS);
}

/* cellmon-battery-core.c; these need the lock. */
void battery_apply(struct cellmon_battery *bat);
bool battery_allows(const struct cellmon_battery *bat, enum protect_direction direction);
int battery_status(const struct cellmon_battery *bat);

/* cellmon-battery-config.c */
int battery_read_config(struct cellmon_battery *bat);

/* cellmon-battery-sensor.c */
int battery_get_sensor(struct cellmon_battery *bat);
int battery_read_sensor(struct cellmon_battery *bat, s32 *ua);

/* cellmon-battery-supply.c */
int battery_register_supply(struct cellmon_battery *bat);

/* cellmon-battery-sysfs.c */
extern const struct attribute_group *battery_groups[];

#endif
