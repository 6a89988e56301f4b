// SPDX-License-Identifier: GPL-2.0-only
/*
 * Balancing on chips that work towards a target by themselves, in rounds. They
 * cannot measure during a round, so it pauses the scans.
 */
#include <linux/sysfs.h>

#include "attributes.h"
#include "balance.h"

/**
 * struct cellmon_rounds - the rounds of a chain
 * @balance: the common part. It is armed until a manual target is reached or dropped.
 * @manual_target_uv: what the user wrote to balance_target_voltage
 * @round_target_uv: the target of the running round, or of the one that the
 *	last scan ended; else 0
 */
struct cellmon_rounds {
	struct cellmon_balance balance;
	s32 manual_target_uv;
	s32 round_target_uv;
};

static struct cellmon_rounds *to_rounds(struct cellmon_balance *balance)
{
	return container_of(balance, struct cellmon_rounds, balance);
}

/* The chips' own comparators have the last word on whether a cell is left to move. */
static bool chips_are_done(struct cellmon_rounds *rounds, s32 target_uv)
{
	struct cellmon_core *core = rounds->balance.core;

	if (cellmon_scans_paused(core) || rounds->round_target_uv != target_uv)
		return false;

	for (unsigned int i = 0; i < core->cm.num_chips; i++)
		if (cellmon_snapshot(core)->chips[i].result->switches)
			return false;
	return true;
}

/* Returns whether a round would move any. Only the chips know what is on a target pin. */
static bool mark_moved_cells(struct cellmon_balance *balance, s32 target_uv)
{
	const struct cellmon_snapshot *snapshot = cellmon_snapshot(balance->core);
	bool any = false;

	if (!balance->core->cm.external_target || !target_uv)
		return cellmon_policy_mark_moved_cells(&balance->policy, target_uv);

	for (unsigned int i = 0; i < balance->policy.num_cells; i++) {
		const struct cellmon_channel *cell = &balance->core->channels[i];

		balance->policy.cells[i].closed =
			snapshot->chips[cell->chip].result->switches & BIT(cell->input);
		any |= balance->policy.cells[i].closed;
	}
	return any;
}

static s32 manual_target(struct cellmon_rounds *rounds)
{
	struct cellmon_balance *balance = &rounds->balance;
	s32 target_uv = rounds->manual_target_uv;

	if (!balance->armed || balance->block == CELLMON_BLOCK_SETTLING)
		return 0;

	if (balance->block || target_uv < balance->policy.min_uv)
		rounds->manual_target_uv = 0;
	else if (!mark_moved_cells(balance, target_uv) || chips_are_done(rounds, target_uv))
		balance->policy.done = true;
	else
		return target_uv;

	/* A target left standing would bleed the whole stack after the next charge. */
	balance->armed = false;
	return 0;
}

static void stop_round(struct cellmon_balance *balance)
{
	struct cellmon_core *core = balance->core;

	balance->unconfirmed = core->info->round_ops->stop(&core->cm) ? U64_MAX : 0;
	if (balance->unconfirmed) {
		atomic_inc(&core->counters[CELLMON_COUNT_SWITCH_ERRORS]);
		balance->block = CELLMON_BLOCK_UNREACHABLE;
	}
}

static int rounds_apply(struct cellmon_balance *balance)
{
	struct cellmon_rounds *rounds = to_rounds(balance);
	struct cellmon_core *core = balance->core;
	s32 target_uv;
	int ret = 0;

	if (balance->unconfirmed)
		stop_round(balance);

	target_uv = cellmon_policy_is_automatic(&balance->policy) ?
		    cellmon_policy_target(&balance->policy, balance->block) : manual_target(rounds);
	if (cellmon_scans_paused(core) && target_uv)
		return 0;

	if (target_uv && core->cm.external_target && !mark_moved_cells(balance, target_uv)) {
		balance->policy.done = true;
		target_uv = 0;
	}

	if (target_uv) {
		cellmon_request_power(core);
		ret = core->info->round_ops->start(&core->cm, target_uv);
	}
	if (ret) {
		atomic_inc(&core->counters[CELLMON_COUNT_SWITCH_ERRORS]);
		balance->block = CELLMON_BLOCK_UNREACHABLE;
		target_uv = manual_target(rounds);
	}
	if (ret || (!target_uv && rounds->round_target_uv))
		stop_round(balance);

	mark_moved_cells(balance, target_uv);
	rounds->round_target_uv = target_uv;
	cellmon_pause_scans(core, target_uv ? &balance->consumer : NULL);
	balance->consumer.due = target_uv ? ktime_get() : 0;
	balance->consumer.balancing = target_uv || balance->unconfirmed;
	return ret;
}

static void poll_round(struct cellmon_consumer *consumer)
{
	struct cellmon_core *core = container_of(consumer, struct cellmon_balance, consumer)->core;
	ktime_t left = core->info->round_ops->time_left(&core->cm);

	if (left > 0)
		consumer->due = ktime_get() + min3(left, cellmon_watch_period(core),
						   cellmon_sampling_period(core));
	else
		cellmon_request_scan(core, true);
}

static void rounds_cancel(struct cellmon_balance *balance)
{
	to_rounds(balance)->manual_target_uv = 0;
}

static const struct cellmon_balance_method cellmon_rounds_method = {
	.apply = rounds_apply,
	.cancel = rounds_cancel,
};

int cellmon_balance_rounds_init(struct cellmon_core *core)
{
	struct cellmon_rounds *rounds = devm_kzalloc(core->cm.dev, sizeof(*rounds), GFP_KERNEL);

	if (!rounds)
		return -ENOMEM;

	rounds->balance.policy.by_target = true;
	rounds->balance.consumer.timer = poll_round;
	return cellmon_balance_init(core, &rounds->balance, &cellmon_rounds_method);
}

static int show_target(struct cellmon_core *core, void *buf)
{
	struct cellmon_rounds *rounds = to_rounds(core->balance);

	return sysfs_emit(buf, "%d\n", rounds->balance.policy.automatic ? rounds->round_target_uv :
									  rounds->manual_target_uv);
}

static ssize_t target_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_core *core = cellmon_attr_core(dev);

	if (core->cm.external_target)
		return -EOPNOTSUPP;
	return cellmon_run(core, CELLMON_NEED_NOTHING, show_target, buf);
}

static int parse_target(struct cellmon_core *core, const char *text, s32 *uv)
{
	s32 lowest = max3(core->balance->min_uv, core->balance->policy.min_uv, core->info->min_uv);
	s32 highest = core->info->max_uv;

	if (!kstrtos32(text, 10, uv) && !*uv)
		return 0;

	for (unsigned int i = 0; i < core->cm.num_chips && core->info->charges_cells; i++)
		highest = min(highest, core->cm.chips[i].over_uv);
	return cellmon_parse_int(core, "balance_target_voltage", text, lowest, highest, uv);
}

/* Returns 1 for a target, and 0 for none. */
static int set_target(struct cellmon_core *core, void *text)
{
	struct cellmon_balance *balance = core->balance;
	s32 target_uv;
	int ret;

	ret = parse_target(core, text, &target_uv) ?: cellmon_balance_check_manual(balance);
	if (!ret && target_uv && balance->testing)
		ret = cellmon_balance_check_guards(balance);
	ret = ret ?: cellmon_balance_reset(balance);
	if (ret || !target_uv)
		return ret;

	to_rounds(balance)->manual_target_uv = target_uv;
	balance->armed = true;
	cellmon_balance_request_scans(balance);
	return 1;
}

static int check_guards(struct cellmon_core *core, void *unused)
{
	return cellmon_balance_check_guards(core->balance);
}

static ssize_t target_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t len)
{
	struct cellmon_core *core = cellmon_attr_core(dev);
	int ret;

	if (core->cm.external_target)
		return -EOPNOTSUPP;

	/* The scan that checks the guards also starts the round, or drops the target. */
	ret = cellmon_run(core, CELLMON_NEED_RUNNING, set_target, (void *)buf);
	if (ret > 0)
		ret = cellmon_run(core, CELLMON_NEED_GUARDS, check_guards, NULL);
	return ret ?: len;
}

CELLMON_ATTR(balance_target_voltage, 0644, target_show, target_store);
