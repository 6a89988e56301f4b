// SPDX-License-Identifier: GPL-2.0-only
/* Carrying out a plan: in an order that the driver accepts, and wholly or not at all. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "reading.h"
#include "settings.h"

/* udev announces a monitor a little before its driver takes a mode. */
#define MODE_TRIES	50
#define MODE_RETRY_US	100000

/*
 * Bounds move apart before they move together, so no pair ever crosses.
 * Automatic balancing stops before, and starts after, the rest has changed.
 */
enum turn {
	STOP_BALANCING,
	WIDEN,
	OTHERS,
	ENABLE_EVENTS,
	START_BALANCING,
	ACT,
	TURNS,
	NEVER,
};

static enum turn turn_of(const struct change *change)
{
	const struct setting *setting = change->setting;

	if (setting->role == ACTION)
		return ACT;
	if (equal(change->value.s, change->old.s))
		return NEVER;

	switch (setting->role) {
	case MODE:
		return equal(change->value.s, "auto") ? START_BALANCING : STOP_BALANCING;
	case EVENT:
		return ENABLE_EVENTS;
	case LOWER_BOUND:
	case UPPER_BOUND:
		return (setting_number(setting, change->value.s) >
			setting_number(setting, change->old.s)) == (setting->role == UPPER_BOUND) ?
		       WIDEN : OTHERS;
	default:
		return OTHERS;
	}
}

static enum outcome read_or_report(const struct plan *plan, const struct setting *setting,
				   const struct channel *channel, struct text *value)
{
	int ret = setting_read(setting, plan->dev, channel, value);

	/* The driver will refuse to close a switch whose state it does not know. */
	if (ret == -EIO && setting == &switch_setting)
		*value = text("0");
	else if (ret)
		return fail("%s: %s: %s", plan->origin.s, setting_key(setting, channel).s,
			    explain(ret));
	return HEALTHY;
}

static enum outcome check_pair(const struct plan *plan, const struct change *change)
{
	const struct setting *setting = change->setting;
	bool upper = setting->role == UPPER_BOUND;
	const struct setting *other = upper ? setting - 1 : setting + 1;
	const struct change *planned = plan_find(plan, other, change->channel);
	long long value = setting_number(setting, change->value.s), bound;
	struct text limit;

	if (planned)
		limit = planned->value;
	else if (read_or_report(plan, other, change->channel, &limit))
		return FAILED;

	bound = setting_number(other, limit.s);
	if (upper ? value >= bound : value <= bound)
		return HEALTHY;
	return fail("%s: %s: %s is out of range; give at %s %s, which is %s, or set both",
		    plan->origin.s, setting_key(setting, change->channel).s,
		    quantity(value, setting->unit).s, upper ? "least" : "most",
		    quantity(bound, other->unit).s, other->name);
}

/* Also notes the present values. */
enum outcome plan_check(struct plan *plan)
{
	for (unsigned int i = 0; i < plan->count; i++) {
		struct change *change = &plan->changes[i];
		enum setting_role role = change->setting->role;

		if (read_or_report(plan, change->setting, change->channel, &change->old))
			return FAILED;
		if ((role == LOWER_BOUND || role == UPPER_BOUND) && check_pair(plan, change))
			return FAILED;
	}
	return HEALTHY;
}

static struct text explain_guard(struct device *dev, const struct change *change, int err)
{
	struct reading reading;

	if (reading_take(dev, &reading))
		return text("%s", explain(err));
	if (equal(reading.balance_mode.s, "auto"))
		return text("balancing is automatic; run 'cellmon balance manual' first");
	if (*unreachable_advice(dev).s)
		return unreachable_advice(dev);
	if (after(reading.balance_status.s, "blocked:"))
		return text("balancing is %s; see 'cellmon status' and 'cellmon balance'",
			    reading.balance_status.s);
	if (err == -EBUSY)
		return text("max-switches is used up on its chip, or a neighbour is closed");
	if (err == -ERANGE && change->channel)
		return text("the cell, at %s V, is not clear of min-voltage",
			    channel_value(change->channel).s);
	if (err == -EINVAL)
		return text("give from min-voltage to the top of the chip's range; dmesg has both");
	return text("the chip did not take it; see 'cellmon selftest'");
}

static struct text explain_filters(const struct device *dev)
{
	struct text choices;

	attribute_read(dev, dev->channels, FILTER_ATTRIBUTE "_available", &choices);
	return text("give one of %s Hz", choices.s);
}

static struct text explain_refusal(struct device *dev, const struct change *change, int err)
{
	if (change->setting->group == BALANCING && change->setting->role == ACTION &&
	    (err == -EBUSY || err == -ERANGE || err == -EIO || err == -EINVAL))
		return explain_guard(dev, change, err);
	if (equal(change->setting->attribute, FILTER_ATTRIBUTE) && err == -EBUSY)
		return text("it is too slow for the battery, events or balancing that are in use");
	if (equal(change->setting->attribute, FILTER_ATTRIBUTE) && err == -EINVAL)
		return explain_filters(dev);
	return text("%s", err == -EINVAL ? "the driver refuses it, and dmesg says why" :
					   explain(err));
}

static int write_value(const struct plan *plan, const struct change *change, const char *value)
{
	for (int tries = 1;; tries++) {
		int ret = attribute_write(plan->dev, change->channel, change->setting->attribute,
					  value);

		if (ret != -EBUSY || change->setting->role != MODE || tries == MODE_TRIES)
			return ret;
		usleep(MODE_RETRY_US);
	}
}

/* Backwards, through states that the driver has just accepted. */
static bool undo(const struct plan *plan, const struct change **done, unsigned int count)
{
	bool undone = true;

	while (count--) {
		const struct change *change = done[count];

		if (!equal(change->value.s, change->old.s) &&
		    write_value(plan, change, change->old.s))
			undone = false;
	}
	return undone;
}

static enum outcome write_changes(const struct plan *plan, const struct change **order,
				  unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		const struct change *change = order[i];
		int ret = write_value(plan, change, change->value.s);
		struct text reason;

		if (!ret)
			continue;

		reason = explain_refusal(plan->dev, change, ret);
		/* A switch that could not be confirmed may have closed all the same. */
		if (ret == -EIO && change->setting == &switch_setting)
			write_value(plan, change, "0");
		notice("%s: cannot set %s: %s", plan->origin.s,
		       setting_key(change->setting, change->channel).s, reason.s);
		if (!undo(plan, order, i))
			notice("%s: earlier changes could not be taken back; check the settings",
			       plan->origin.s);
		return FAILED;
	}
	return HEALTHY;
}

enum outcome plan_apply(struct plan *plan)
{
	const struct change **order;
	unsigned int count = 0;
	enum outcome outcome;
	sigset_t all, before;

	if (plan_check(plan))
		return FAILED;

	order = resize(NULL, plan->count, sizeof(*order));
	for (enum turn turn = 0; turn < TURNS; turn++)
		for (unsigned int i = 0; i < plan->count; i++)
			if (turn_of(&plan->changes[i]) == turn)
				order[count++] = &plan->changes[i];

	/* Ctrl-C must not leave half of it. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	outcome = write_changes(plan, order, count);
	sigprocmask(SIG_SETMASK, &before, NULL);
	free(order);
	return outcome;
}

/* What a command does with its NAME=VALUE words, if it has any. */
enum outcome apply_assignments(struct system *system, unsigned int groups, char **assignments)
{
	struct plan plan = { .groups = groups };
	enum outcome outcome;

	if (!*assignments)
		return HEALTHY;
	plan.dev = only_chosen(system);
	if (!plan.dev)
		return FAILED;

	plan.origin = plan.dev->title;
	outcome = plan_assign_all(&plan, assignments) ?: plan_apply(&plan);
	free(plan.changes);
	return outcome;
}
