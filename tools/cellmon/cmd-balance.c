// SPDX-License-Identifier: GPL-2.0-only
/* cellmon balance */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "json.h"
#include "reading.h"
#include "settings.h"

/* Takes the lists of cells that @words starts with. */
static enum outcome take_cells(const struct device *dev, char ***words, bool *cells)
{
	if (!setting_applies(&switch_setting, dev, dev->channels))
		return fail("%s sets its own switches; use 'target VOLTAGE', 'auto' or plain 'off'",
			    dev->title.s);

	do {
		if (!**words || !parse_cell_list(**words, dev->num_cells, cells))
			return fail("%s: give cells from 1 to %u, such as 1,3-4, not '%.40s'",
				    dev->title.s, dev->num_cells, **words ?: "");
		++*words;
	} while (**words && !strchr(**words, '='));
	return HEALTHY;
}

/* Opening is never taken back, and one failure does not keep the rest closed. */
static enum outcome open_switches(struct system *system, char **words)
{
	struct device *dev = only_chosen(system);
	enum outcome outcome = HEALTHY;
	bool cells[MAX_CELLS] = { };

	if (!dev || take_cells(dev, &words, cells))
		return FAILED;
	if (*words)
		return fail("'off' takes only cells, not '%.40s'", *words);

	for (unsigned int i = 0; i < dev->num_cells; i++) {
		int ret = cells[i] ? attribute_write(dev, &dev->channels[i],
						     switch_setting.attribute, "0") : 0;

		if (ret == -EBUSY)
			return fail("%s: balancing is automatic; plain 'off' stops it",
				    dev->title.s);
		if (ret)
			outcome = fail("%s: cannot open the switch of cell%u: %s",
				       dev->title.s, i + 1,
				       ret == -EIO ? "its chip does not answer" : explain(ret));
	}
	return outcome;
}

/* This must work in a hurry, so it needs no device to be named. */
static enum outcome stop_all(struct system *system)
{
	enum outcome outcome = HEALTHY;

	for_each_chosen(dev, system) {
		int ret = attribute_write(dev, NULL, "balance_mode", "manual");

		if (ret)
			outcome = fail("%s: cannot stop balancing: %s", dev->title.s, explain(ret));
	}
	return outcome;
}

static enum outcome plan_target(struct plan *plan, const char *typed)
{
	struct text value, problem;

	if (!setting_applies(&target_setting, plan->dev, NULL))
		return fail("%s takes no target; use 'on CELLS' or 'auto'", plan->origin.s);
	if (!setting_parse(&target_setting, plan->dev, typed ?: "", &value, &problem))
		return fail("%s: target: %s", plan->origin.s, problem.s);
	plan_put(plan, &target_setting, NULL, value.s);
	return HEALTHY;
}

static enum outcome plan_words(struct plan *plan, char **words, bool *cells)
{
	const char *verb = *words++;

	if (equal(verb, "on")) {
		if (take_cells(plan->dev, &words, cells))
			return FAILED;
		plan->cells = cells;
		for (unsigned int i = 0; i < plan->dev->num_cells; i++)
			if (cells[i])
				plan_put(plan, &switch_setting, &plan->dev->channels[i], "1");
	} else if (equal(verb, "target")) {
		if (plan_target(plan, *words++))
			return FAILED;
	} else if (equal(verb, "auto") || equal(verb, "manual")) {
		if (plan_assign(plan, text("mode=%s", verb).s))
			return FAILED;
	} else if (strchr(verb, '=')) {
		words--;
	} else {
		return fail("'%.40s' is not on, off, auto, manual, target or NAME=VALUE", verb);
	}
	return plan_assign_all(plan, words);
}

static enum outcome change_balancing(struct system *system, char **words)
{
	struct plan plan = { .groups = BALANCING };
	bool cells[MAX_CELLS] = { };
	enum outcome outcome;

	if (equal(words[0], "off"))
		return words[1] ? open_switches(system, words + 1) : stop_all(system);

	plan.dev = only_chosen(system);
	if (!plan.dev)
		return FAILED;
	plan.origin = plan.dev->title;
	outcome = plan_words(&plan, words, cells) ?: plan_apply(&plan);
	free(plan.changes);
	return outcome;
}

static void json_cells(const char *key, const struct device *dev, bool unknown)
{
	json_open(key, '[');
	for (unsigned int i = 0; i < dev->num_cells; i++)
		if (unknown ? dev->channels[i].switch_err : dev->channels[i].balancing)
			json_integer(NULL, i + 1);
	json_close(']');
}

static enum outcome show_balancing(struct device *dev, const struct request *request)
{
	struct reading reading;
	enum outcome outcome = reading_take_or_report(dev, &reading);

	if (outcome == FAILED)
		return outcome;

	if (request->json)
		json_open(NULL, '{');
	show_verdict(dev, reading.faults.s, request->json);
	if (request->json) {
		json_string("balance_status", reading.balance_status.s);
		json_cells("balancing_cells", dev, false);
		json_cells("unknown_cells", dev, true);
	} else {
		print_line("  %s", balancing_summary(dev, &reading).s);
	}
	outcome = worse(outcome, settings_show(dev, BALANCING, request->json));
	if (request->json)
		json_close('}');
	return outcome;
}

enum outcome run_balance(struct system *system, const struct request *request)
{
	if (request->words[0] && change_balancing(system, request->words))
		return FAILED;
	return report_each(system, request, show_balancing);
}
