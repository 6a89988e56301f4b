// SPDX-License-Identifier: GPL-2.0-only
/* The running battery: scans and currents in; switches, balancing and reports out. */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/sysfs.h>

#include "cellmon-battery.h"

#define HYSTERESIS_PERCENT	2
/* Noise can flip the capacity between two values at every scan. */
#define CAPACITY_REPORT_MS	(10 * MSEC_PER_SEC)
/* A sensor that fails now and then is logged once. */
#define SENSOR_QUIET_MS		(60 * MSEC_PER_SEC)
#define MIN_CHARGE_PAUSE_MS	(60 * MSEC_PER_SEC)
#define SLOW_SCAN_MS		500

static s64 now_ms(void)
{
	return ktime_to_ms(ktime_get_boottime());
}

int cellmon_battery_status(const struct cellmon_battery *bat)
{
	if (!bat->has_readings)
		return POWER_SUPPLY_STATUS_UNKNOWN;
	return cellmon_gauge_status(&bat->gauge, &bat->pack);
}

static bool may_balance(const struct cellmon_battery *bat)
{
	bool charging = pack_charging(&bat->pack, bat->gauge.last.current_ua);
	bool discharging = pack_discharging(&bat->pack, bat->gauge.last.current_ua);

	if (bat->balance_when == BATTERY_BALANCE_ALWAYS && !bat->balance_min_percent)
		return true;
	if (!bat->has_readings || !bat->high_enough)
		return false;

	switch (bat->balance_when) {
	case BATTERY_BALANCE_CHARGING:
		return charging;
	case BATTERY_BALANCE_REST:
		return !charging && !discharging;
	case BATTERY_BALANCE_CHARGING_OR_REST:
		return !discharging;
	default:
		return true;
	}
}

static void restrict_balancing(struct cellmon_battery *bat)
{
	int min_percent = bat->balance_min_percent;

	if (bat->high_enough)
		min_percent -= HYSTERESIS_PERCENT;
	bat->high_enough = bat->level.percent >= min_percent;
	WRITE_ONCE(bat->listener.hold_balancing, !may_balance(bat));
	WRITE_ONCE(bat->listener.balance_floor_uv, bat->limits.cutoff[PROTECT_UNDERVOLTAGE]);
}

static bool charge_is_wanted(struct cellmon_battery *bat, s64 ms)
{
	struct battery_charge_control *charge = &bat->charge;
	int percent = bat->level.percent;
	int start = min(charge->start_percent ?: 100, charge->end_percent - HYSTERESIS_PERCENT);
	/* At 100 percent it is for the charger to end the charge. */
	bool ended = charge->end_percent < 100 ? percent >= charge->end_percent :
						 charge->start_percent && bat->gauge.full;

	if (ended && !charge->paused) {
		charge->paused = true;
		charge->paused_ms = ms;
	} else if (!ended && percent < max(start, 1) &&
		   ms - charge->paused_ms >= MIN_CHARGE_PAUSE_MS) {
		charge->paused = false;
	}
	return !charge->inhibit && !charge->paused &&
	       (bat->gauge.started || charge->end_percent == 100);
}

static void report_changes(struct cellmon_battery *bat, s64 ms)
{
	const struct battery_report *last = &bat->last_reported;
	struct battery_report report = {
		.faults = bat->protect.faults,
		.latched = bat->protect.latched,
		.closed = bat->switches.closed,
		.status = cellmon_battery_status(bat),
		.percent = bat->level.percent,
		.capacity_level = bat->level.capacity_level,
		.ms = ms,
	};
	bool level_moved = report.percent != last->percent ||
			   report.capacity_level != last->capacity_level;

	if (report.faults == last->faults && report.closed == last->closed &&
	    report.status == last->status && (!level_moved || ms - last->ms < CAPACITY_REPORT_MS))
		return;

	bat->last_reported = report;
	schedule_work(&bat->report_work);
}

static void report_work(struct work_struct *work)
{
	struct cellmon_battery *bat = container_of(work, struct cellmon_battery, report_work);
	char text[PROTECT_TEXT_SIZE];
	struct battery_report report;

	scoped_guard(battery, bat)
		report = bat->last_reported;

	if (report.faults != bat->logged) {
		bat->logged = report.faults;
		cellmon_protect_describe(report.faults, report.latched, text, sizeof(text));
		if (report.faults)
			dev_warn_ratelimited(bat->dev, "protection: %s\n", text);
		else
			dev_info_ratelimited(bat->dev, "protection: %s\n", text);
		sysfs_notify(&bat->psy->dev.kobj, NULL, "protection");
	}
	power_supply_changed(bat->psy);
}

/* Bring all that depends on the time, the readings and the settings up to date. */
void cellmon_battery_update(struct cellmon_battery *bat)
{
	unsigned long was_closed = bat->switches.closed;
	s64 ms = now_ms(), next_ms;

	lockdep_assert_held(&bat->lock);

	if (ms >= protect_lost_ms(&bat->protect))
		bat->has_readings = false;
	next_ms = cellmon_protect_check_deadline(&bat->protect, &bat->limits, ms);
	next_ms = min(next_ms, cellmon_switches_decide(&bat->switches, &bat->protect,
						       charge_is_wanted(bat, ms), ms));
	cellmon_trips_record(&bat->trips, &bat->protect, &bat->pack, ms);
	restrict_balancing(bat);

	/* Also when nothing has changed, since an expander may have missed a write. */
	if (bat->switches.closed != was_closed ||
	    ms - bat->written_ms > bat->limits.period_ms / 2) {
		bat->written_ms = ms;
		battery_thread_run(&bat->switch_thread);
	}
	if (!bat->running)
		return;

	if (next_ms != PROTECT_NEVER)
		battery_thread_run_at(&bat->switch_thread, next_ms);
	report_changes(bat, ms);
}

static void switch_work(struct kthread_work *work)
{
	struct cellmon_battery *bat = container_of(work, typeof(*bat), switch_thread.work);
	unsigned long closed;

	scoped_guard(battery, bat) {
		bat->written_ms = now_ms();
		cellmon_battery_update(bat);
		closed = bat->switches.closed;
	}
	cellmon_switches_write(&bat->switches, closed);
}

static void take_sample(struct cellmon_battery *bat, const struct cellmon_summary *summary, s32 ua)
{
	struct pack_sample sample = {
		.ms = ktime_to_ms(summary->time),
		.after_gap = !bat->has_readings,
		.balancing = summary->balancing,
		.lowest_uv = summary->lowest_uv,
		.highest_uv = summary->highest_uv,
		.total_uv = summary->total_uv,
		.current_ua = ua,
		.coldest_mc = bat->pack.has_temp ? summary->coldest_mc : PACK_ROOM_MC,
		.hottest_mc = bat->pack.has_temp ? summary->hottest_mc : PACK_ROOM_MC,
	};

	bat->has_readings = true;
	bat->out_of_range = summary->out_of_range;
	cellmon_gauge_update(&bat->gauge, &bat->pack, &sample);
	bat->level = cellmon_gauge_level(&bat->gauge, &bat->pack);
	bat->derate.drop_uv = div_s64(cellmon_circuit_steady_drop(&bat->gauge.circuit, ONE),
				      MICROVOLTS(1));
	cellmon_derate_update(&bat->derate, &bat->pack, &bat->limits, &sample);
}

/*
 * A sensor that is the monitor's own may wait for its scan, but a delay covers that
 * already. It never waits for a round of balancing, which the summary allows for too.
 */
static s64 current_lifetime_ms(const struct cellmon_battery *bat,
			       const struct cellmon_summary *summary)
{
	const struct protect_limits *limits = &bat->described;
	s64 scans_ms = min_t(s64, ktime_to_ms(summary->next_within),
			     2 * max(limits->period_ms, SLOW_SCAN_MS));

	return max_t(s64, limits->period_ms * 7 / 4,
		     scans_ms - limits->delay_ms[PROTECT_NO_READINGS]);
}

/* After each scan, and by itself when none comes, as in a round of balancing. */
static int take_current(struct cellmon_battery *bat)
{
	s64 asked_ms = now_ms(), stale_ms, ms;
	s32 period_ms = bat->described.period_ms;
	struct cellmon_summary summary;
	bool paired = false;
	int ret = 0;
	s32 ua = 0;

	scoped_guard(battery, bat) {
		if (!bat->running)
			return 0;
		summary = bat->summary;
		swap(paired, bat->summary_is_new);
	}
	if (bat->sensor)
		ret = cellmon_battery_read_sensor(bat, &ua);

	guard(battery)(bat);
	if (!bat->running)
		return 0;

	ms = now_ms();
	stale_ms = asked_ms + current_lifetime_ms(bat, &summary);
	if (ret)
		cellmon_protect_lose(&bat->protect, PROTECT_CURRENT, ms);
	else
		cellmon_protect_take_current(&bat->protect, &bat->pack, &bat->limits, ua, asked_ms,
					     stale_ms, ms);
	if (paired && summary.valid && ms < protect_lost_ms(&bat->protect))
		take_sample(bat, &summary, ua);
	cellmon_battery_update(bat);

	/* Never at once: a sensor that is always late must not take the processor. */
	battery_thread_run_at(&bat->sensor_thread,
			      max(asked_ms + period_ms + (paired ? period_ms / 4 : 0), ms + 1));
	return ret;
}

static void sensor_work(struct kthread_work *work)
{
	struct cellmon_battery *bat = container_of(work, typeof(*bat), sensor_thread.work);
	int ret = take_current(bat);

	if (!ret)
		return;
	if (now_ms() >= bat->sensor_quiet_ms)
		dev_warn(bat->dev, "cannot read the current: %pe\n", ERR_PTR(ret));
	bat->sensor_quiet_ms = now_ms() + SENSOR_QUIET_MS;
}

static void take_scan(struct cellmon_battery *bat)
{
	cellmon_protect_take_scan(&bat->protect, &bat->pack, &bat->limits, &bat->summary, now_ms());
	cellmon_battery_update(bat);
	bat->summary_is_new = true;
	battery_thread_run(&bat->sensor_thread);
}

static void scanned(struct cellmon_listener *listener, const struct cellmon_summary *summary)
{
	struct cellmon_battery *bat = container_of(listener, struct cellmon_battery, listener);

	guard(battery)(bat);
	bat->summary = *summary;
	bat->summary.cell_uv = NULL;
	if (summary->valid)
		memcpy(bat->cell_uv, summary->cell_uv,
		       min(listener->stack.num_cells * sizeof(s32), sizeof(bat->cell_uv)));
	if (bat->running)
		take_scan(bat);
}

void cellmon_battery_start(struct cellmon_battery *bat)
{
	guard(battery)(bat);
	bat->running = true;

	/* A scan may have come already. */
	take_scan(bat);
}

void cellmon_battery_stop(struct cellmon_battery *bat)
{
	scoped_guard(battery, bat) {
		bat->running = false;
		bat->summary.valid = false;
		cellmon_protect_stop(&bat->protect);
		cellmon_battery_update(bat);
	}
	battery_thread_finish(&bat->switch_thread);
	battery_thread_finish(&bat->sensor_thread);
	cancel_work_sync(&bat->report_work);
}

int cellmon_battery_init_control(struct cellmon_battery *bat)
{
	spin_lock_init(&bat->lock);
	INIT_WORK(&bat->report_work, report_work);
	cellmon_protect_stop(&bat->protect);
	bat->last_reported.faults = bat->protect.faults;
	bat->logged = bat->protect.faults;
	bat->charge.end_percent = 100;
	bat->listener.scanned = scanned;

	return cellmon_battery_thread_create(bat->dev, &bat->switch_thread, switch_work,
					     "cellmon-switch") ?:
	       cellmon_battery_thread_create(bat->dev, &bat->sensor_thread, sensor_work,
					     "cellmon-current");
}
