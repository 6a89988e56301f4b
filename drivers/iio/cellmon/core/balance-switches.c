// SPDX-License-Identifier: GPL-2.0-only
/* Balancing on chips whose switches the host sets, and closing one by hand. */
#include <linux/string.h>
#include <linux/sysfs.h>

#include "attributes.h"
#include "balance.h"

#define DEFAULT_TIMER_S	600
#define MAX_TIMER_S	(7 * 24 * 3600)

/**
 * struct cellmon_switches - the switches of a chain
 * @balance: the common part
 * @wanted: scratch space, a mask per chip
 * @closed: what the chips last reported or were told, a mask per chip
 * @timers: for each cell's switch, when it is closed by hand
 * @timers.seconds: for how long it stays closed; 0 for ever
 * @timers.opens_at: when that time is up
 */
struct cellmon_switches {
	struct cellmon_balance balance;
	u32 wanted[CELLMON_MAX_CHIPS];
	u32 closed[CELLMON_MAX_CHIPS];
	struct {
		unsigned int seconds;
		ktime_t opens_at;
	} timers[];
};

static struct cellmon_switches *to_switches(struct cellmon_balance *balance)
{
	return container_of(balance, struct cellmon_switches, balance);
}

static bool any_closed(struct cellmon_switches *switches)
{
	return memchr_inv(switches->closed, 0, sizeof(switches->closed));
}

/* Bring the chips' switches to what the policy has closed. */
static int write_switches(struct cellmon_switches *switches)
{
	struct cellmon_balance *balance = &switches->balance;
	struct cellmon_core *core = balance->core;
	u64 changing = balance->unconfirmed;

	memset(switches->wanted, 0, sizeof(switches->wanted));
	for (unsigned int i = 0; i < core->num_cells; i++)
		if (balance->policy.cells[i].closed)
			switches->wanted[core->channels[i].chip] |= BIT(core->channels[i].input);
	for (unsigned int i = 0; i < core->cm.num_chips; i++)
		if (switches->wanted[i] != switches->closed[i])
			changing |= BIT_ULL(i);
	if (!changing)
		return 0;

	balance->unconfirmed = cellmon_request_switches(core, switches->wanted) & changing;
	memcpy(switches->closed, switches->wanted, sizeof(switches->closed));
	if (!balance->unconfirmed)
		return 0;

	atomic_inc(&core->counters[CELLMON_COUNT_SWITCH_ERRORS]);
	return -EIO;
}

static void run_timers(struct cellmon_switches *switches)
{
	struct cellmon_balance *balance = &switches->balance;
	ktime_t now = ktime_get();

	balance->consumer.due = 0;
	for (unsigned int i = 0; i < balance->policy.num_cells && !balance->policy.automatic; i++) {
		if (now >= switches->timers[i].opens_at)
			balance->policy.cells[i].wanted = false;
		if (balance->policy.cells[i].wanted)
			balance->consumer.due = min_not_zero(balance->consumer.due,
							     switches->timers[i].opens_at);
	}
}

static int switches_apply(struct cellmon_balance *balance)
{
	struct cellmon_switches *switches = to_switches(balance);
	int ret;

	run_timers(switches);
	cellmon_policy_choose(&balance->policy, balance->block);
	ret = write_switches(switches);
	if (ret) {
		balance->block = CELLMON_BLOCK_UNREACHABLE;
		cellmon_policy_choose(&balance->policy, balance->block);
		if (any_closed(switches))
			write_switches(switches);
	}
	balance->consumer.balancing = balance->unconfirmed || any_closed(switches);
	return ret;
}

static void switches_scanned(struct cellmon_balance *balance,
			     const struct cellmon_snapshot *snapshot)
{
	for (unsigned int i = 0; i < balance->core->cm.num_chips; i++)
		if (!snapshot->chips[i].result->err)
			to_switches(balance)->closed[i] = snapshot->chips[i].result->switches;
	balance->unconfirmed &= snapshot->unreachable;
}

static void timer_expired(struct cellmon_consumer *consumer)
{
	cellmon_balance_update(container_of(consumer, struct cellmon_balance, consumer));
}

static const struct cellmon_balance_method cellmon_switches_method = {
	.scanned = switches_scanned,
	.apply = switches_apply,
};

int cellmon_balance_switches_init(struct cellmon_core *core)
{
	struct cellmon_switches *switches;

	switches = devm_kzalloc(core->cm.dev, struct_size(switches, timers, core->num_cells),
				GFP_KERNEL);
	if (!switches)
		return -ENOMEM;

	for (unsigned int i = 0; i < core->num_cells; i++)
		switches->timers[i].seconds = DEFAULT_TIMER_S;
	switches->balance.consumer.timer = timer_expired;
	return cellmon_balance_init(core, &switches->balance, &cellmon_switches_method);
}

struct cell_write {
	unsigned int cell;
	s32 value;
};

static void restart_timer(struct cellmon_switches *switches, unsigned int cell)
{
	unsigned int seconds = switches->timers[cell].seconds;

	switches->timers[cell].opens_at = seconds ? ktime_get() + ktime_set(seconds, 0) : KTIME_MAX;
}

static int close_switch(struct cellmon_core *core, void *arg)
{
	unsigned int cell = ((struct cell_write *)arg)->cell;
	struct cellmon_balance *balance = core->balance;
	int ret;

	ret = cellmon_balance_check_manual(balance) ?: cellmon_balance_check_guards(balance);
	if (ret)
		return ret;
	if (balance->policy.cells[cell].low)
		return cellmon_balance_refuse(balance, -ERANGE,
					      "the cell is under balance_min_voltage or its undervoltage limit");
	if (!cellmon_policy_has_room(&balance->policy, cell))
		return cellmon_balance_refuse(balance, -EBUSY,
					      "balance_max_switches, or a neighbour is closed");

	balance->policy.cells[cell].wanted = true;
	restart_timer(to_switches(balance), cell);
	return cellmon_balance_update(balance);
}

static int open_switch(struct cellmon_core *core, void *arg)
{
	unsigned int cell = ((struct cell_write *)arg)->cell;
	struct cellmon_balance *balance = core->balance;
	int ret = cellmon_balance_check_manual(balance);

	if (ret)
		return ret;

	balance->policy.cells[cell].wanted = false;
	if (balance->consumer.balancing)
		cellmon_balance_update(balance);
	return balance->unconfirmed & BIT_ULL(core->channels[cell].chip) ? -EIO : 0;
}

ssize_t cellmon_switch_write(struct iio_dev *indio_dev, uintptr_t private,
			     const struct iio_chan_spec *chan, const char *buf, size_t len)
{
	struct cellmon_core *core = iio_priv(indio_dev);
	struct cell_write write = { .cell = chan->address };
	int ret;

	if (core->balance->method != &cellmon_switches_method)
		return -EOPNOTSUPP;

	ret = cellmon_parse_int(core, "balance_switch_en", buf, 0, 1, &write.value);
	if (ret)
		return ret;
	if (write.value)
		return cellmon_run(core, CELLMON_NEED_GUARDS, close_switch, &write) ?: len;
	return cellmon_run(core, CELLMON_NEED_RUNNING, open_switch, &write) ?: len;
}

ssize_t cellmon_timer_read(struct iio_dev *indio_dev, uintptr_t private,
			   const struct iio_chan_spec *chan, char *buf)
{
	struct cellmon_core *core = iio_priv(indio_dev);
	unsigned int seconds = DEFAULT_TIMER_S;

	if (core->balance->method == &cellmon_switches_method)
		seconds = READ_ONCE(to_switches(core->balance)->timers[chan->address].seconds);
	return sysfs_emit(buf, "%u\n", seconds);
}

static int set_timer(struct cellmon_core *core, void *arg)
{
	struct cellmon_switches *switches = to_switches(core->balance);
	const struct cell_write *write = arg;

	switches->timers[write->cell].seconds = write->value;
	restart_timer(switches, write->cell);
	if (core->balance->consumer.balancing)
		core->balance->consumer.due = ktime_get();
	return 0;
}

ssize_t cellmon_timer_write(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, const char *buf, size_t len)
{
	struct cellmon_core *core = iio_priv(indio_dev);
	struct cell_write write = { .cell = chan->address };

	if (core->balance->method != &cellmon_switches_method)
		return -EOPNOTSUPP;

	return cellmon_parse_int(core, "balance_switch_timer", buf, 0, MAX_TIMER_S, &write.value) ?:
	       cellmon_run(core, CELLMON_NEED_NOTHING, set_timer, &write) ?: len;
}
