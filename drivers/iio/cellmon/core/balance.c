// SPDX-License-Identifier: GPL-2.0-only
/* Balancing: feeding scans to the policy, and its decisions to the chips. */
#include <linux/limits.h>
#include <linux/string.h>

#include "core.h"

#define DEFAULT_START_DELTA_UV	30000
#define DEFAULT_STOP_DELTA_UV	10000
#define DEFAULT_MIN_UV		3000000
#define DEFAULT_MAX_MC		60000
#define DEFAULT_TIMER_S		600

static const char * const cellmon_block_names[] = {
	[CELLMON_BLOCK_UNREACHABLE] = "blocked:unreachable",
	[CELLMON_BLOCK_OPEN_WIRE] = "blocked:open-wire",
	[CELLMON_BLOCK_OUT_OF_RANGE] = "blocked:out-of-range",
	[CELLMON_BLOCK_SELF_TEST] = "blocked:self-test-failed",
	[CELLMON_BLOCK_SENSOR] = "blocked:sensor-fault",
	[CELLMON_BLOCK_TEMPERATURE] = "blocked:temperature",
	[CELLMON_BLOCK_OVERVOLTAGE] = "blocked:overvoltage",
	[CELLMON_BLOCK_MIN_VOLTAGE] = "blocked:min-voltage",
	[CELLMON_BLOCK_BATTERY] = "blocked:battery",
};

void cellmon_balance_set_max_temp(struct cellmon_state *st, s32 mc)
{
	st->balance.policy.max_mc = mc;

	for (unsigned int i = st->num_cells; i < st->num_channels; i++) {
		const struct cellmon_channel *channel = &st->channels[i];

		if (channel->kind == CELLMON_NTC)
			st->cm.chips[channel->chip].hot_uv[channel->index] =
				cellmon_thermistor_input(&channel->ntc, mc);
	}
}

int cellmon_balance_alloc(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;
	struct cellmon_policy *policy = &balance->policy;
	struct cellmon *cm = &st->cm;

	policy->cells = devm_kcalloc(cm->dev, st->num_cells, sizeof(*policy->cells), GFP_KERNEL);
	balance->request = devm_kcalloc(cm->dev, 2 * cm->num_chips, sizeof(u16), GFP_KERNEL);
	if (!policy->cells || !balance->request)
		return -ENOMEM;
	balance->switches = balance->request + cm->num_chips;

	policy->start_delta_uv = DEFAULT_START_DELTA_UV;
	policy->stop_delta_uv = DEFAULT_STOP_DELTA_UV;
	policy->min_uv = DEFAULT_MIN_UV;
	policy->resolution_uv = cm->info->resolution_uv;
	policy->by_target = cm->info->ops->start_round;
	policy->charges_cells = cm->info->charges_cells;
	policy->num_cells = st->num_cells;
	cellmon_balance_set_max_temp(st, DEFAULT_MAX_MC);

	for (unsigned int i = 0; i < st->num_cells; i++) {
		policy->cells[i].chip = st->channels[i].chip;
		st->cells[i].timer_s = DEFAULT_TIMER_S;
	}
	return 0;
}

/* Whether a switch is closed, might be, or might become so without a word from the user. */
bool cellmon_balance_engaged(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;

	return balance->policy.automatic || balance->target_armed || balance->awake;
}

const char *cellmon_balance_status(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;
	bool low = false;

	if (balance->block)
		return cellmon_block_names[balance->block];

	for (unsigned int i = 0; i < st->num_cells; i++) {
		if (balance->policy.cells[i].closed)
			return "balancing";
		low |= balance->policy.cells[i].low;
	}
	if (low)
		return cellmon_block_names[CELLMON_BLOCK_MIN_VOLTAGE];
	return balance->policy.done ? "done" : "idle";
}

static enum cellmon_block run_guards(struct cellmon_state *st)
{
	struct cellmon_policy *policy = &st->balance.policy;
	unsigned long flags = st->status.active, blocks = 0;
	s32 hottest = S32_MIN;

	if (flags & BIT(CELLMON_UNREACHABLE))
		blocks |= BIT(CELLMON_BLOCK_UNREACHABLE);
	if (flags & BIT(CELLMON_OPEN_WIRE))
		blocks |= BIT(CELLMON_BLOCK_OPEN_WIRE);
	if (flags & BIT(CELLMON_OUT_OF_RANGE))
		blocks |= BIT(CELLMON_BLOCK_OUT_OF_RANGE);
	if (flags & BIT(CELLMON_SELF_TEST_FAILED))
		blocks |= BIT(CELLMON_BLOCK_SELF_TEST);
	if (flags & BIT(CELLMON_SENSOR_FAULT))
		blocks |= BIT(CELLMON_BLOCK_SENSOR);
	if (flags & (BIT(CELLMON_DIE_SHUTDOWN) | BIT(CELLMON_INPUT_SHUTDOWN)))
		blocks |= BIT(CELLMON_BLOCK_TEMPERATURE);
	if (flags & BIT(CELLMON_OVERVOLTAGE) && policy->charges_cells)
		blocks |= BIT(CELLMON_BLOCK_OVERVOLTAGE);
	if (policy->automatic && cellmon_listeners_hold_balancing(st))
		blocks |= BIT(CELLMON_BLOCK_BATTERY);

	for (unsigned int i = 0; i < st->num_channels; i++) {
		const struct cellmon_channel *channel = &st->channels[i];

		if (channel->kind == CELLMON_CELL)
			policy->cells[i].uv = channel->value;
		else if (channel->kind == CELLMON_DIE || channel->kind == CELLMON_NTC)
			hottest = max(hottest, channel->value);

		/* A comparator that has tripped could not end a round at the limit itself. */
		if (channel->kind == CELLMON_NTC && !channel->index &&
		    st->cache.chips[channel->chip].faults & CELLMON_FAULT_AUX_WARNING)
			blocks |= BIT(CELLMON_BLOCK_TEMPERATURE);
	}
	return cellmon_policy_guard(policy, blocks, hottest);
}

/* Bring the chips' switches to what the policy has closed. */
static int write_switches(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;
	size_t size = st->cm.num_chips * sizeof(*balance->request);
	u64 changing = balance->unsure;
	int ret;

	memset(balance->request, 0, size);
	for (unsigned int i = 0; i < st->num_cells; i++)
		if (balance->policy.cells[i].closed)
			balance->request[st->channels[i].chip] |= BIT(st->channels[i].index);
	for (unsigned int i = 0; i < st->cm.num_chips; i++)
		if (balance->request[i] != balance->switches[i])
			changing |= BIT_ULL(i);
	if (!changing)
		return 0;

	cellmon_power_get(st);
	ret = st->cm.info->ops->set_switches(&st->cm, balance->request);
	cellmon_power_put(st);

	memcpy(balance->switches, balance->request, size);
	balance->unsure = ret ? changing : 0;
	if (ret)
		atomic_inc(&st->counters[CELLMON_COUNT_SWITCH_ERRORS]);
	return ret;
}

static bool any_switch(struct cellmon_state *st, const u16 *masks)
{
	return memchr_inv(masks, 0, st->cm.num_chips * sizeof(*masks));
}

static int update_switches(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;
	ktime_t now = ktime_get();
	int ret;

	for (unsigned int i = 0; i < st->num_cells && !balance->policy.automatic; i++)
		if (now >= st->cells[i].opens_at)
			balance->policy.cells[i].wanted = false;

	cellmon_policy_choose(&balance->policy, balance->block);
	ret = write_switches(st);
	if (!ret)
		return 0;

	balance->block = CELLMON_BLOCK_UNREACHABLE;
	cellmon_policy_choose(&balance->policy, balance->block);
	if (any_switch(st, balance->request))
		write_switches(st);
	return ret;
}

/* The chips' own comparators have the last word on whether a cell is left to move. */
static bool chips_are_done(struct cellmon_state *st, s32 target_uv)
{
	if (st->balance.in_round || st->balance.round_target_uv != target_uv)
		return false;

	for (unsigned int i = 0; i < st->cm.num_chips; i++)
		if (st->cache.chips[i].switches)
			return false;
	return true;
}

/* Mark the cells that a round would move. Only the chips know what is on a target pin. */
static bool aim(struct cellmon_state *st, s32 target_uv)
{
	struct cellmon_policy *policy = &st->balance.policy;
	bool any = false;

	if (!st->cm.external_target || !target_uv)
		return cellmon_policy_aim(policy, target_uv);

	for (unsigned int i = 0; i < st->num_cells; i++) {
		const struct cellmon_channel *cell = &st->channels[i];

		policy->cells[i].closed = st->cache.chips[cell->chip].switches & BIT(cell->index);
		any |= policy->cells[i].closed;
	}
	return any;
}

static s32 manual_target(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;
	s32 target_uv = balance->manual_target_uv;

	if (!balance->target_armed)
		return 0;

	if (balance->block || target_uv < balance->policy.min_uv)
		balance->manual_target_uv = 0;
	else if (!cellmon_policy_aim(&balance->policy, target_uv) || chips_are_done(st, target_uv))
		balance->policy.done = true;
	else
		return target_uv;

	/* A target left standing would bleed the whole stack after the next charge. */
	balance->target_armed = false;
	return 0;
}

static int update_round(struct cellmon_state *st)
{
	const struct cellmon_ops *ops = st->cm.info->ops;
	struct cellmon_balance *balance = &st->balance;
	s32 target_uv;
	int ret = 0;

	target_uv = balance->policy.automatic ?
		    cellmon_policy_target(&balance->policy, balance->block) : manual_target(st);
	if (balance->in_round && target_uv)
		return 0;

	if (target_uv && st->cm.external_target && !aim(st, target_uv)) {
		balance->policy.done = true;
		target_uv = 0;
	}

	if (target_uv) {
		cellmon_power_get(st);
		ret = ops->start_round(&st->cm, target_uv);
		cellmon_power_put(st);
		st->watch.next_poll = ktime_get();
		/* A run can start between scans, when listeners expect the next one soon. */
		if (!ret && !balance->round_target_uv)
			cellmon_listeners_tell(st);
	}
	if (ret) {
		atomic_inc(&st->counters[CELLMON_COUNT_SWITCH_ERRORS]);
		balance->block = CELLMON_BLOCK_UNREACHABLE;
		target_uv = manual_target(st);
	}
	if (ret || (!target_uv && balance->round_target_uv))
		ops->stop_round(&st->cm);

	aim(st, target_uv);
	balance->round_target_uv = target_uv;
	balance->in_round = target_uv;
	return ret;
}

static int apply(struct cellmon_state *st, enum cellmon_block block)
{
	struct cellmon_balance *balance = &st->balance;
	const char *status;
	bool awake;
	int ret;

	balance->block = block;
	ret = balance->policy.by_target ? update_round(st) : update_switches(st);

	awake = balance->in_round || balance->unsure || any_switch(st, balance->switches);
	if (awake && !balance->awake)
		cellmon_power_get(st);
	else if (!awake && balance->awake)
		cellmon_power_put(st);
	balance->awake = awake;
	balance->bled |= awake;

	status = cellmon_balance_status(st);
	if (status != balance->shown)
		cellmon_notify(st, "balance_status");
	balance->shown = status;

	cellmon_watch_schedule(st);
	return ret;
}

/* Act on the cached scan and the present settings. */
int cellmon_balance_update(struct cellmon_state *st)
{
	return apply(st, run_guards(st));
}

/* Open everything. Manual wishes are dropped; an automatic run goes on after the next scan. */
int cellmon_balance_stop(struct cellmon_state *st)
{
	int ret = apply(st, CELLMON_BLOCK_UNREACHABLE);

	st->cache.valid = false;
	return ret;
}

void cellmon_balance_scanned(struct cellmon_state *st)
{
	struct cellmon_balance *balance = &st->balance;

	balance->in_round = false;
	balance->bled = false;
	for (unsigned int i = 0; i < st->cm.num_chips && !balance->policy.by_target; i++) {
		if (!st->cache.chips[i].err) {
			balance->switches[i] = st->cache.chips[i].switches;
			balance->unsure &= ~BIT_ULL(i);
		}
	}

	/* A scan without sensors means that nothing is engaged, bar a stray switch. */
	if (st->cache.has_sensors || any_switch(st, balance->switches))
		cellmon_balance_update(st);
}

/* When the first manual switch is due to open. */
ktime_t cellmon_balance_next_timer(struct cellmon_state *st)
{
	ktime_t next = KTIME_MAX;

	if (!st->balance.awake || st->balance.policy.automatic)
		return next;

	for (unsigned int i = 0; i < st->num_cells; i++)
		if (st->balance.policy.cells[i].wanted)
			next = min(next, st->cells[i].opens_at);
	return next;
}
