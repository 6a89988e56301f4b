// SPDX-License-Identifier: GPL-2.0-only
/* Other drivers that follow a monitor's scans. */
#include <linux/limits.h>
#include <linux/property.h>

#include "core.h"
#include "iio/cellmon/cellmon-listener.h"

/**
 * struct cellmon_subscription - a listener's tie to its monitor
 * @node: in the monitor's list
 * @monitor: the monitor, which a device link keeps bound
 * @listener: the listener
 */
struct cellmon_subscription {
	struct list_head node;
	struct cellmon_state *monitor;
	struct cellmon_listener *listener;
};

static LIST_HEAD(cellmon_monitors);
static DEFINE_MUTEX(cellmon_monitors_lock);

static void summarise(struct cellmon_state *st, struct cellmon_summary *summary)
{
	*summary = (struct cellmon_summary){
		.time = ktime_get_boottime(),
		/* A listener may cut the power, so a busy host gets half a period's grace. */
		.next_within = st->watch.period + (st->watch.period >> 1) +
			       2 * st->cache.longest,
		.balancing = st->balance.bled,
		.valid = st->running,
		.lowest_uv = S32_MAX,
		.highest_uv = S32_MIN,
		.coldest_mc = S32_MAX,
		.hottest_mc = S32_MIN,
	};
	if (cellmon_balance_engaged(st))
		summary->next_within += st->cm.round_time;

	for (unsigned int i = 0; i < st->num_channels; i++) {
		const struct cellmon_channel *channel = &st->channels[i];
		bool out_of_range = channel->flags & BIT(CELLMON_OUT_OF_RANGE);

		if (channel->kind == CELLMON_CELL) {
			summary->lowest_uv = min(summary->lowest_uv, channel->value);
			summary->highest_uv = max(summary->highest_uv, channel->value);
			summary->total_uv += channel->value;
			summary->out_of_range |= out_of_range;
		} else if (channel->kind == CELLMON_NTC) {
			summary->coldest_mc = min(summary->coldest_mc, channel->value);
			summary->hottest_mc = max(summary->hottest_mc, channel->value);
		} else {
			continue;
		}
		summary->valid &= !channel->err || out_of_range;
	}
}

void cellmon_listeners_tell(struct cellmon_state *st)
{
	struct cellmon_subscription *subscription;
	struct cellmon_summary summary;

	if (list_empty(&st->listeners))
		return;

	summarise(st, &summary);
	list_for_each_entry(subscription, &st->listeners, node)
		subscription->listener->scanned(subscription->listener, &summary);
}

bool cellmon_listeners_hold_balancing(struct cellmon_state *st)
{
	struct cellmon_subscription *subscription;

	list_for_each_entry(subscription, &st->listeners, node)
		if (READ_ONCE(subscription->listener->hold_balancing))
			return true;
	return false;
}

static void cellmon_unsubscribe(void *data)
{
	struct cellmon_subscription *subscription = data;

	guard(mutex)(&subscription->monitor->lock);
	list_del(&subscription->node);
}

static struct cellmon_state *link_to_monitor(struct device *dev, struct fwnode_handle *monitor)
{
	struct cellmon_state *st;
	struct device_link *link;

	guard(mutex)(&cellmon_monitors_lock);
	list_for_each_entry(st, &cellmon_monitors, node) {
		if (!device_match_fwnode(st->cm.dev, monitor))
			continue;

		link = device_link_add(dev, st->cm.dev, DL_FLAG_AUTOPROBE_CONSUMER);
		if (!link)
			return ERR_PTR(-EINVAL);
		/* Only then does the monitor's unbinding wait for the listener. */
		if (READ_ONCE(link->status) == DL_STATE_CONSUMER_PROBE &&
		    READ_ONCE(st->cm.dev->links.status) == DL_DEV_DRIVER_BOUND)
			return st;
	}
	return ERR_PTR(-EPROBE_DEFER);
}

/**
 * devm_cellmon_listen() - follow a monitor's scans, from a driver's probe
 * @dev: the listening device; it is unbound before the monitor, and bound again after it
 * @monitor: the monitor's firmware node
 * @listener: can be called before this returns
 *
 * The monitor scans at its sampling frequency for as long as anyone listens.
 *
 * Return: 0, -EPROBE_DEFER while the monitor has no driver, or another negative error.
 */
int devm_cellmon_listen(struct device *dev, struct fwnode_handle *monitor,
			struct cellmon_listener *listener)
{
	struct cellmon_state *st = link_to_monitor(dev, monitor);
	struct cellmon_subscription *subscription;

	if (IS_ERR(st))
		return PTR_ERR(st);

	subscription = devm_kzalloc(dev, sizeof(*subscription), GFP_KERNEL);
	if (!subscription)
		return -ENOMEM;
	subscription->monitor = st;
	subscription->listener = listener;

	listener->stack = (struct cellmon_stack){
		.num_cells = st->num_cells,
		.min_uv = st->cm.info->min_uv,
		.max_uv = st->cm.info->max_uv,
	};
	for (unsigned int i = 0; i < st->num_channels; i++)
		listener->stack.num_thermistors += st->channels[i].kind == CELLMON_NTC;

	scoped_guard(mutex, &st->lock)
		list_add_tail(&subscription->node, &st->listeners);
	cellmon_scan_soon(&st->cm);
	return devm_add_action_or_reset(dev, cellmon_unsubscribe, subscription);
}
EXPORT_SYMBOL_GPL(devm_cellmon_listen);

static void cellmon_unlist(void *data)
{
	struct cellmon_state *st = data;

	guard(mutex)(&cellmon_monitors_lock);
	list_del(&st->node);
}

int cellmon_listeners_setup(struct cellmon_state *st)
{
	scoped_guard(mutex, &cellmon_monitors_lock)
		list_add_tail(&st->node, &cellmon_monitors);
	return devm_add_action_or_reset(st->cm.dev, cellmon_unlist, st);
}
