// SPDX-License-Identifier: GPL-2.0-only
/* Balancing: feeding snapshots to the guards, and their outcome to the chips' method. */
#include <linux/limits.h>
#include <linux/property.h>

#include "balance.h"

#define DEFAULT_START_DELTA_UV	30000
#define DEFAULT_STOP_DELTA_UV	10000
#define DEFAULT_MIN_UV		3000000
#define DEFAULT_MAX_MC		60000

static const struct {
	const char *status;
	unsigned long flags;
} cellmon_blocks[] = {
	[CELLMON_BLOCK_UNREACHABLE] = { "blocked:unreachable", BIT(CELLMON_UNREACHABLE) },
	[CELLMON_BLOCK_OPEN_WIRE] = { "blocked:open-wire", BIT(CELLMON_OPEN_WIRE) },
	[CELLMON_BLOCK_UNWATCHED_CELL] = { "blocked:unwatched-cell", BIT(CELLMON_UNWATCHED_CELL) },
	[CELLMON_BLOCK_OUT_OF_RANGE] = { "blocked:out-of-range", BIT(CELLMON_OUT_OF_RANGE) },
	[CELLMON_BLOCK_SELF_TEST] = { "blocked:self-test-failed", BIT(CELLMON_SELF_TEST_FAILED) },
	[CELLMON_BLOCK_SENSOR] = { "blocked:sensor-fault", BIT(CELLMON_SENSOR_FAULT) },
	[CELLMON_BLOCK_SETTLING] = { "idle" },
	[CELLMON_BLOCK_TEMPERATURE] = { "blocked:temperature",
					BIT(CELLMON_DIE_SHUTDOWN) | BIT(CELLMON_INPUT_SHUTDOWN) },
	[CELLMON_BLOCK_OVERVOLTAGE] = { "blocked:overvoltage" },
	[CELLMON_BLOCK_MIN_VOLTAGE] = { "blocked:min-voltage" },
	[CELLMON_BLOCK_BATTERY] = { "blocked:battery" },
};

const char *cellmon_balance_status(struct cellmon_balance *balance)
{
	bool low = false;

	if (balance->block)
		return cellmon_blocks[balance->block].status;

	for (unsigned int i = 0; i < balance->policy.num_cells; i++) {
		if (balance->policy.cells[i].closed)
			return "balancing";
		low |= balance->policy.cells[i].low;
	}
	if (low)
		return cellmon_blocks[CELLMON_BLOCK_MIN_VOLTAGE].status;
	return balance->policy.done ? "done" : "idle";
}

/* A guard that moves starts afresh, without the hysteresis of its old place. */
static void set_min_voltage(struct cellmon_policy *policy, s32 uv)
{
	for (unsigned int i = 0; i < policy->num_cells && uv != policy->min_uv; i++)
		policy->cells[i].low = false;
	policy->min_uv = uv;
}

void cellmon_balance_set_max_temp(struct cellmon_balance *balance, s32 mc)
{
	struct cellmon_core *core = balance->core;

	balance->policy.hot &= mc == balance->policy.max_mc;
	balance->policy.max_mc = mc;

	for (unsigned int i = core->num_cells; i < core->num_channels; i++) {
		const struct cellmon_channel *channel = &core->channels[i];

		if (channel->kind == CELLMON_NTC && !channel->position)
			core->cm.chips[channel->chip].hot_uv[channel->input] =
				cellmon_thermistor_input(&channel->ntc, mc);
	}
}

static enum cellmon_block run_guards(struct cellmon_balance *balance)
{
	struct cellmon_core *core = balance->core;
	struct cellmon_balance_terms terms = cellmon_listeners_terms(core);
	const struct cellmon_snapshot *snapshot = cellmon_snapshot(core);
	struct cellmon_policy *policy = &balance->policy;
	unsigned long blocks = 0, flags = snapshot->flags;
	s32 hottest = S32_MIN;

	set_min_voltage(policy, max3(balance->min_uv, terms.floor_uv,
				     cellmon_described_undervoltage(core)));

	for (unsigned int i = 0; i < core->num_channels; i++) {
		const struct cellmon_channel *channel = &core->channels[i];
		const struct cellmon_reading *reading = &snapshot->readings[i];

		if (channel->kind == CELLMON_CELL) {
			policy->cells[i].uv = reading->value;
			flags |= cellmon_tripped_limits(core, i);
		} else if (channel->kind == CELLMON_DIE || channel->kind == CELLMON_NTC) {
			hottest = max(hottest, reading->value);
			if (reading->err == CELLMON_UNSETTLED)
				blocks |= BIT(CELLMON_BLOCK_SETTLING);
		}

		/* A comparator that has tripped could not stop the chip at the limit itself. */
		if (channel->kind == CELLMON_NTC && !channel->input &&
		    snapshot->chips[channel->chip].result->faults & CELLMON_FAULT_AUX_WARNING)
			blocks |= BIT(CELLMON_BLOCK_TEMPERATURE);
	}

	for (unsigned int i = 0; i < ARRAY_SIZE(cellmon_blocks); i++)
		if (flags & cellmon_blocks[i].flags)
			blocks |= BIT(i);
	if (balance->testing)
		blocks |= BIT(CELLMON_BLOCK_SETTLING);
	if (policy->charges_cells && flags & BIT(CELLMON_OVERVOLTAGE))
		blocks |= BIT(CELLMON_BLOCK_OVERVOLTAGE);
	if ((policy->automatic && terms.hold) || core->cm.round_time > terms.max_blind)
		blocks |= BIT(CELLMON_BLOCK_BATTERY);
	return cellmon_policy_guard(policy, blocks, hottest);
}

/* Have the stack watched while a switch is closed, might be, or might become so unasked. */
void cellmon_balance_request_scans(struct cellmon_balance *balance)
{
	struct cellmon_consumer *consumer = &balance->consumer;
	bool active = balance->policy.automatic || balance->armed || consumer->balancing;

	consumer->period = active ? CELLMON_WATCH_PERIOD : 0;
	consumer->longest_pause = active ? balance->core->cm.round_time : 0;
}

static int apply(struct cellmon_balance *balance, enum cellmon_block block)
{
	const char *status;
	int ret;

	balance->block = block;
	ret = balance->method->apply(balance);
	cellmon_balance_request_scans(balance);

	status = cellmon_balance_status(balance);
	if (status != balance->last_status)
		cellmon_notify_balance_status(balance->core);
	balance->last_status = status;
	return ret;
}

/* Act on the last snapshot and the present settings. */
int cellmon_balance_update(struct cellmon_balance *balance)
{
	return apply(balance, run_guards(balance));
}

static void balance_scanned(struct cellmon_consumer *consumer,
			    const struct cellmon_snapshot *snapshot)
{
	struct cellmon_balance *balance = container_of(consumer, struct cellmon_balance, consumer);

	if (balance->method->scanned)
		balance->method->scanned(balance, snapshot);
	cellmon_balance_update(balance);
}

/*
 * Open everything, or return -EIO and go on trying after every scan. Manual
 * wishes are dropped; an automatic run goes on after the next scan.
 */
int cellmon_balance_stop(struct cellmon_core *core)
{
	apply(core->balance, CELLMON_BLOCK_UNREACHABLE);
	cellmon_settings_changed(core);
	return core->balance->unconfirmed ? -EIO : 0;
}

/* Stop, and start again from manual mode with nothing asked for. */
int cellmon_balance_reset(struct cellmon_balance *balance)
{
	balance->policy.automatic = false;
	balance->policy.running = false;
	balance->policy.done = false;
	if (balance->method->cancel)
		balance->method->cancel(balance);
	return cellmon_balance_stop(balance->core);
}

/* Nothing closes during a self test. */
int cellmon_balance_set_testing(struct cellmon_core *core, bool testing)
{
	core->balance->testing = testing;
	return testing ? cellmon_balance_stop(core) : 0;
}

int cellmon_balance_refuse(struct cellmon_balance *balance, int err, const char *reason)
{
	dev_info_ratelimited(balance->core->cm.dev, "will not balance: %s\n", reason);
	return err;
}

int cellmon_balance_check_manual(struct cellmon_balance *balance)
{
	return balance->policy.automatic ?
	       cellmon_balance_refuse(balance, -EBUSY, "balance_mode is auto") : 0;
}

/* Whether the user may start something by hand. */
int cellmon_balance_check_guards(struct cellmon_balance *balance)
{
	if (balance->testing)
		return cellmon_balance_refuse(balance, -EBUSY, "a self test is running");
	if (!balance->block)
		return 0;
	return cellmon_balance_refuse(balance,
				      balance->block <= CELLMON_BLOCK_SETTLING ? -EIO : -ERANGE,
				      cellmon_balance_status(balance));
}

int cellmon_balance_init(struct cellmon_core *core, struct cellmon_balance *balance,
			 const struct cellmon_balance_method *method)
{
	struct cellmon_policy *policy = &balance->policy;
	struct device *dev = core->cm.dev;

	policy->cells = devm_kcalloc(dev, core->num_cells, sizeof(*policy->cells), GFP_KERNEL);
	if (!policy->cells)
		return -ENOMEM;

	policy->num_cells = core->num_cells;
	for (unsigned int i = 0; i < core->num_cells; i++)
		policy->cells[i].chip = core->channels[i].chip;
	policy->start_delta_uv = DEFAULT_START_DELTA_UV;
	policy->stop_delta_uv = DEFAULT_STOP_DELTA_UV;
	policy->resolution_uv = core->info->resolution_uv;
	policy->charges_cells = core->info->charges_cells;
	policy->no_neighbours = device_property_read_bool(dev, "balance-no-neighbours");

	core->balance = balance;
	balance->core = core;
	balance->method = method;
	balance->min_uv = DEFAULT_MIN_UV;
	cellmon_balance_set_max_temp(balance, DEFAULT_MAX_MC);
	balance->consumer.scanned = balance_scanned;
	cellmon_add_consumer(core, &balance->consumer);
	return 0;
}
