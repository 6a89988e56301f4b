// SPDX-License-Identifier: GPL-2.0-only
/* Other drivers that follow a monitor's scans. */
#include <linux/limits.h>
#include <linux/mutex.h>
#include <linux/property.h>

#include "consumers.h"

/**
 * struct cellmon_listeners - a monitor's listeners
 * @consumer: has the shortest of their periods
 * @core: the monitor
 * @node: in the list of monitors that listeners can find
 * @subscriptions: the listeners
 * @last_told: the start of the last scan that they were told of
 * @cell_uv: for the summary
 */
struct cellmon_listeners {
	struct cellmon_consumer consumer;
	struct cellmon_core *core;
	struct list_head node;
	struct list_head subscriptions;
	ktime_t last_told;
	s32 cell_uv[];
};

/**
 * struct cellmon_subscription - a listener's tie to its monitor
 * @node: in the monitor's list
 * @monitor: the monitor, which a device link keeps bound
 * @listener: the listener
 */
struct cellmon_subscription {
	struct list_head node;
	struct cellmon_core *monitor;
	struct cellmon_listener *listener;
};

static LIST_HEAD(cellmon_monitors);
static DEFINE_MUTEX(cellmon_monitors_lock);

static void summarise_cells(struct cellmon_listeners *listeners,
			    const struct cellmon_snapshot *snapshot,
			    struct cellmon_summary *summary)
{
	s32 *cell_uv = listeners->cell_uv;

	for (unsigned int i = 0; i < listeners->core->num_cells; i++) {
		const struct cellmon_reading *cell = &snapshot->readings[i];

		cell_uv[i] = cell->value;
		summary->total_uv += cell->value;
		if (cell->value < cell_uv[summary->lowest_cell])
			summary->lowest_cell = i;
		if (cell->value > cell_uv[summary->highest_cell])
			summary->highest_cell = i;
		if (cell->flags && summary->flagged_cell < 0)
			summary->flagged_cell = i;
		summary->valid &= !cell->err || cell->flags & BIT(CELLMON_OUT_OF_RANGE);
	}
	summary->cell_uv = cell_uv;
	summary->lowest_uv = cell_uv[summary->lowest_cell];
	summary->highest_uv = cell_uv[summary->highest_cell];
}

static void summarise_thermistors(struct cellmon_core *core,
				  const struct cellmon_snapshot *snapshot,
				  struct cellmon_summary *summary)
{
	summary->coldest_mc = S32_MAX;
	summary->hottest_mc = S32_MIN;

	for (unsigned int i = core->num_cells; i < core->num_channels; i++) {
		const struct cellmon_reading *sensor = &snapshot->readings[i];

		if (core->channels[i].kind != CELLMON_NTC || sensor->err == CELLMON_UNSETTLED)
			continue;
		summary->coldest_mc = min(summary->coldest_mc, sensor->value);
		summary->hottest_mc = max(summary->hottest_mc, sensor->value);
		summary->valid &= !sensor->err;
	}
	summary->settling = summary->valid && snapshot->settling;
	summary->valid &= !snapshot->settling;
}

static ktime_t period_of(const struct cellmon_listener *listener)
{
	return listener->period ?: CELLMON_WATCH_PERIOD;
}

static void tell(struct cellmon_listeners *listeners, const struct cellmon_snapshot *snapshot,
		 bool running)
{
	struct cellmon_core *core = listeners->core;
	struct cellmon_subscription *subscription;
	struct cellmon_summary summary = {
		.time = ktime_get_boottime(),
		.valid = running && !(snapshot->flags & BIT(CELLMON_UNWATCHED_CELL)),
		.out_of_range = snapshot->flags & BIT(CELLMON_OUT_OF_RANGE),
		.balancing = snapshot->balancing,
		.flags = snapshot->flags,
		.flagged_cell = -1,
	};

	summarise_cells(listeners, snapshot, &summary);
	summarise_thermistors(core, snapshot, &summary);

	list_for_each_entry(subscription, &listeners->subscriptions, node) {
		struct cellmon_listener *listener = subscription->listener;
		ktime_t pause = cellmon_longest_pause(core);

		/* A round that this listener forbids will not start. */
		if (listener->max_blind && pause > listener->max_blind &&
		    !cellmon_scans_paused(core))
			pause = 0;
		/* A listener may cut the power, so a busy host gets half a period's grace. */
		summary.next_within = period_of(listener) + (period_of(listener) >> 1) +
				      2 * core->cm.scan_time + pause;
		listener->scanned(listener, &summary);
	}
}

static void listeners_scanned(struct cellmon_consumer *consumer,
			      const struct cellmon_snapshot *snapshot)
{
	struct cellmon_listeners *listeners = container_of(consumer, typeof(*listeners), consumer);

	if (consumer->period && snapshot->started != listeners->last_told)
		tell(listeners, snapshot, true);
	listeners->last_told = snapshot->started;
}

static void listeners_stopped(struct cellmon_consumer *consumer)
{
	struct cellmon_listeners *listeners = container_of(consumer, typeof(*listeners), consumer);

	tell(listeners, cellmon_snapshot(listeners->core), false);
}

struct cellmon_balance_terms cellmon_listeners_terms(struct cellmon_core *core)
{
	struct cellmon_balance_terms terms = { .floor_uv = S32_MIN, .max_blind = KTIME_MAX };
	struct cellmon_subscription *subscription;

	list_for_each_entry(subscription, &core->listeners->subscriptions, node) {
		const struct cellmon_listener *listener = subscription->listener;

		terms.hold |= READ_ONCE(listener->hold_balancing);
		terms.floor_uv = max(terms.floor_uv, READ_ONCE(listener->balance_floor_uv));
		terms.max_blind = min(terms.max_blind, listener->max_blind ?: KTIME_MAX);
	}
	return terms;
}

static void update_period(struct cellmon_listeners *listeners)
{
	struct cellmon_subscription *subscription;

	listeners->consumer.period = 0;
	list_for_each_entry(subscription, &listeners->subscriptions, node)
		listeners->consumer.period = min_not_zero(listeners->consumer.period,
							  period_of(subscription->listener));
}

static int add_subscription(struct cellmon_core *core, void *arg)
{
	struct cellmon_subscription *subscription = arg;

	list_add_tail(&subscription->node, &core->listeners->subscriptions);
	update_period(core->listeners);
	cellmon_keep_filter_fast_enough(core);
	cellmon_settings_changed(core);
	cellmon_scan_soon(&core->cm);
	return 0;
}

static int remove_subscription(struct cellmon_core *core, void *arg)
{
	struct cellmon_subscription *subscription = arg;

	list_del(&subscription->node);
	update_period(core->listeners);
	return 0;
}

static void cellmon_unsubscribe(void *data)
{
	struct cellmon_subscription *subscription = data;

	cellmon_run(subscription->monitor, CELLMON_NEED_NOTHING, remove_subscription, subscription);
}

static struct cellmon_core *link_to_monitor(struct device *dev, struct fwnode_handle *monitor)
{
	struct cellmon_listeners *listeners;
	struct device_link *link;

	guard(mutex)(&cellmon_monitors_lock);
	list_for_each_entry(listeners, &cellmon_monitors, node) {
		struct cellmon_core *core = listeners->core;

		if (!device_match_fwnode(core->cm.dev, monitor))
			continue;

		link = device_link_add(dev, core->cm.dev, DL_FLAG_AUTOPROBE_CONSUMER);
		if (!link)
			return ERR_PTR(-EINVAL);
		/* Only then does the monitor's unbinding wait for the listener. */
		if (READ_ONCE(link->status) == DL_STATE_CONSUMER_PROBE &&
		    READ_ONCE(core->cm.dev->links.status) == DL_DEV_DRIVER_BOUND)
			return core;
	}
	return ERR_PTR(-EPROBE_DEFER);
}

/**
 * devm_cellmon_listen() - follow a monitor's scans, from a driver's probe
 * @dev: the listening device; it is unbound before the monitor, and bound again after it
 * @monitor: the monitor's firmware node
 * @listener: can be called before this returns
 *
 * The monitor scans at least once in the listener's period, whatever users set.
 *
 * Return: 0, -EPROBE_DEFER while the monitor has no driver, or another negative error.
 */
int devm_cellmon_listen(struct device *dev, struct fwnode_handle *monitor,
			struct cellmon_listener *listener)
{
	struct cellmon_core *core = link_to_monitor(dev, monitor);
	struct cellmon_subscription *subscription;

	if (IS_ERR(core))
		return PTR_ERR(core);

	subscription = devm_kzalloc(dev, sizeof(*subscription), GFP_KERNEL);
	if (!subscription)
		return -ENOMEM;
	subscription->monitor = core;
	subscription->listener = listener;

	listener->stack = (struct cellmon_stack){
		.num_cells = core->num_cells,
		.min_uv = core->info->min_uv,
		.max_uv = core->info->max_uv,
	};
	for (unsigned int i = 0; i < core->num_channels; i++)
		listener->stack.num_thermistors += core->channels[i].kind == CELLMON_NTC;

	cellmon_run(core, CELLMON_NEED_NOTHING, add_subscription, subscription);
	return devm_add_action_or_reset(dev, cellmon_unsubscribe, subscription);
}
EXPORT_SYMBOL_GPL(devm_cellmon_listen);

static void cellmon_unlist(void *node)
{
	guard(mutex)(&cellmon_monitors_lock);
	list_del(node);
}

/* Let listeners find the monitor. */
int cellmon_listeners_admit(struct cellmon_core *core)
{
	scoped_guard(mutex, &cellmon_monitors_lock)
		list_add_tail(&core->listeners->node, &cellmon_monitors);
	return devm_add_action_or_reset(core->cm.dev, cellmon_unlist, &core->listeners->node);
}

int cellmon_listeners_init(struct cellmon_core *core)
{
	struct cellmon_listeners *listeners;

	listeners = devm_kzalloc(core->cm.dev, struct_size(listeners, cell_uv, core->num_cells),
				 GFP_KERNEL);
	if (!listeners)
		return -ENOMEM;

	core->listeners = listeners;
	listeners->core = core;
	INIT_LIST_HEAD(&listeners->subscriptions);
	listeners->consumer.scanned = listeners_scanned;
	listeners->consumer.stopped = listeners_stopped;
	cellmon_add_consumer(core, &listeners->consumer);
	return 0;
}
