// SPDX-License-Identifier: GPL-2.0-only
/* Taking a scan that can be trusted, and serving reads from it. */
#include <linux/bitops.h>
#include <linux/math.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "core.h"

/*
 * An 8-bit checksum passes one in 256 garbled frames, so a result that has
 * moved this far is taken again before anyone sees it.
 */
#define JUMP_UV			50000
#define JUMP_MC			5000
#define MAX_ATTEMPTS		3

/* A cell that moves this far may have lost a wire. */
#define WIRE_JUMP_UV		500000
#define WIRE_INTERVAL_MS	30000
#define OPEN_WIRE_INTERVAL_MS	2000

int cellmon_cache_alloc(struct cellmon_state *st)
{
	struct cellmon_cache *cache = &st->cache;
	unsigned int chips = st->cm.num_chips;

	cache->chips = devm_kcalloc(st->cm.dev, 3 * chips, sizeof(*cache->chips), GFP_KERNEL);
	cache->open_wire = devm_kcalloc(st->cm.dev, 2 * chips, sizeof(*cache->open_wire),
					GFP_KERNEL);
	if (!cache->chips || !cache->open_wire)
		return -ENOMEM;

	cache->suspect = cache->chips + chips;
	cache->trusted = cache->suspect + chips;
	cache->earlier_open_wire = cache->open_wire + chips;
	for (unsigned int i = 0; i < chips; i++)
		cache->trusted[i].err = -ENODATA;
	return 0;
}

static bool cells_near(const struct cellmon_chip_scan *a, const struct cellmon_chip_scan *b,
		       s32 jump_uv)
{
	if (a->err || b->err)
		return false;

	for (unsigned int i = 0; i < CELLMON_MAX_CHIP_CELLS; i++)
		if (abs(a->cell_uv[i] - b->cell_uv[i]) > jump_uv)
			return false;
	return true;
}

static bool near(const struct cellmon_chip_scan *a, const struct cellmon_chip_scan *b,
		 bool sensors)
{
	if (!cells_near(a, b, JUMP_UV))
		return false;
	if (!sensors)
		return true;

	for (unsigned int i = 0; i < CELLMON_AUX_INPUTS; i++)
		if (a->aux_err[i] != b->aux_err[i] || abs(a->aux_uv[i] - b->aux_uv[i]) > JUMP_UV)
			return false;
	return a->die_err == b->die_err && abs(a->die_mc - b->die_mc) <= JUMP_MC;
}

/* A chip reports a fault once, so with @again the faults of the attempt before are kept. */
static void convert(struct cellmon_state *st, bool sensors, bool again)
{
	struct cellmon_cache *cache = &st->cache;

	swap(cache->chips, cache->suspect);
	memset(cache->chips, 0, st->cm.num_chips * sizeof(*cache->chips));
	cache->timestamp = iio_get_time_ns(st->cm.indio_dev);
	st->cm.info->ops->scan(&st->cm, sensors, cache->chips);
	atomic_inc(&st->counters[CELLMON_COUNT_SCANS]);

	for (unsigned int i = 0; again && i < st->cm.num_chips; i++) {
		cache->chips[i].faults |= cache->suspect[i].faults;
		cache->chips[i].weak |= cache->suspect[i].weak;
	}
}

static bool jumped(struct cellmon_state *st, bool sensors, bool again)
{
	struct cellmon_cache *cache = &st->cache;

	for (unsigned int i = 0; i < st->cm.num_chips; i++) {
		const struct cellmon_chip_scan *scan = &cache->chips[i];

		if (!scan->err && !near(scan, &cache->trusted[i], sensors) &&
		    !(again && near(scan, &cache->suspect[i], sensors)))
			return true;
	}
	return false;
}

/* A stack that really is moving that fast gets its third result through. */
static void convert_confirmed(struct cellmon_state *st, bool sensors, bool again)
{
	convert(st, sensors, again);
	for (unsigned int n = 1; n < MAX_ATTEMPTS && jumped(st, sensors, n > 1); n++) {
		atomic_inc(&st->counters[CELLMON_COUNT_CONFIRMATIONS]);
		convert(st, sensors, true);
	}
}

static bool wires_due(struct cellmon_state *st)
{
	struct cellmon_cache *cache = &st->cache;

	if (!st->cm.info->ops->check_wires)
		return false;

	for (unsigned int i = 0; i < st->cm.num_chips; i++)
		if (!cache->chips[i].err &&
		    (ktime_get() >= cache->wires_due ||
		     !cells_near(&cache->chips[i], &cache->trusted[i], WIRE_JUMP_UV)))
			return true;
	return false;
}

static void check_wires(struct cellmon_state *st, bool sensors)
{
	struct cellmon_cache *cache = &st->cache;
	bool any_open = false, mended = false;
	u64 untested;

	memcpy(cache->earlier_open_wire, cache->open_wire,
	       st->cm.num_chips * sizeof(*cache->open_wire));
	untested = st->cm.info->ops->check_wires(&st->cm, cache->open_wire);

	for (unsigned int i = 0; i < st->cm.num_chips; i++) {
		any_open |= cache->open_wire[i];
		mended |= cache->earlier_open_wire[i] & ~cache->open_wire[i];
	}
	cache->wires_due = ktime_add_ms(ktime_get(),
					any_open ? OPEN_WIRE_INTERVAL_MS : WIRE_INTERVAL_MS);

	/* The scan may have been taken before the wire came back. */
	if (mended)
		convert_confirmed(st, sensors, true);

	for (unsigned int i = 0; i < st->cm.num_chips; i++)
		if (untested & BIT_ULL(i))
			cache->chips[i].err = -EIO;
}

static void log_reach(struct cellmon_state *st, u64 unreachable)
{
	if (unreachable == st->cache.unreachable)
		return;

	if (unreachable)
		dev_warn_ratelimited(st->cm.dev, "%u of %u chips give no valid reading, from chip%u\n",
				     (unsigned int)hweight64(unreachable), st->cm.num_chips,
				     (unsigned int)__ffs64(unreachable) + 1);
	else
		dev_info_ratelimited(st->cm.dev, "all chips are back\n");
}

static void accept(struct cellmon_state *st, bool sensors)
{
	struct cellmon_cache *cache = &st->cache;
	u64 unreachable = 0;

	for (unsigned int i = 0; i < st->cm.num_chips; i++) {
		const struct cellmon_chip_scan *scan = &cache->chips[i];
		struct cellmon_chip_scan *trusted = &cache->trusted[i];

		if (sensors)
			*trusted = *scan;
		trusted->err = scan->err;
		memcpy(trusted->cell_uv, scan->cell_uv, sizeof(scan->cell_uv));

		if (scan->err)
			unreachable |= BIT_ULL(i);
		if (scan->faults & CELLMON_FAULT_RESET)
			atomic_inc(&st->counters[CELLMON_COUNT_CHIP_RESETS]);
	}
	if (unreachable)
		atomic_inc(&st->counters[CELLMON_COUNT_FAILED_SCANS]);
	log_reach(st, unreachable);

	cache->unreachable = unreachable;
	cache->ended = ktime_get();
	cache->longest = max(cache->longest, cache->ended - cache->started);
	cache->valid = true;
	cache->has_sensors = sensors;
	cache->pushed = false;
}

/* Scan now, and act on the result. Sensors are added if anything watches them. */
void cellmon_scan(struct cellmon_state *st, bool sensors)
{
	lockdep_assert_held(&st->lock);
	sensors |= cellmon_watch_needed(st);

	st->cache.started = ktime_get();
	cellmon_power_get(st);
	convert_confirmed(st, sensors, false);
	if (wires_due(st))
		check_wires(st, sensors);
	accept(st, sensors);

	cellmon_channels_update(st);
	cellmon_events_update(st);
	cellmon_status_update(st);
	cellmon_listeners_tell(st);
	cellmon_balance_scanned(st);
	cellmon_power_put(st);
	cellmon_watch_schedule(st);
}

/* Have a whole scan at most @max_age old, unless a round of balancing is in the way. */
int cellmon_refresh_within(struct cellmon_state *st, ktime_t max_age)
{
	struct cellmon_cache *cache = &st->cache;

	if (!st->running)
		return -EBUSY;

	if (!st->balance.in_round &&
	    (!cache->valid || !cache->has_sensors ||
	     ktime_get() - cache->ended > min(max_age, st->watch.period)))
		cellmon_scan(st, true);
	return 0;
}

int cellmon_refresh(struct cellmon_state *st)
{
	return cellmon_refresh_within(st, KTIME_MAX);
}

static ssize_t scan_age_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_state *st = cellmon_attr_state(dev);

	guard(mutex)(&st->lock);
	return sysfs_emit(buf, "%lld\n", ktime_ms_delta(ktime_get(), st->cache.ended));
}
static DEVICE_ATTR_RO(scan_age_ms);

struct attribute *cellmon_scan_attributes[] = {
	&dev_attr_scan_age_ms.attr,
	NULL
};
