// SPDX-License-Identifier: GPL-2.0-only
/* From [WHERE.]NAME=VALUE to a list of changes. Nothing is written here. */
#include <ctype.h>
#include <string.h>

#include "settings.h"

struct change *plan_find(const struct plan *plan, const struct setting *setting,
			 const struct channel *channel)
{
	for (unsigned int i = 0; i < plan->count; i++)
		if (plan->changes[i].setting == setting && plan->changes[i].channel == channel)
			return &plan->changes[i];
	return NULL;
}

static bool is_last_of_its_line(const struct plan *plan, const struct change *change)
{
	for (unsigned int i = 0; i < plan->count; i++)
		if (plan->changes[i].line == change->line && &plan->changes[i] != change)
			return false;
	return true;
}

/* A later value replaces an earlier one, so that an exception can follow the rule. */
void plan_put(struct plan *plan, const struct setting *setting, const struct channel *channel,
	      const char *value)
{
	struct change *change = plan_find(plan, setting, channel);

	if (change && change->line && is_last_of_its_line(plan, change))
		notice("%s: line %u has no effect, as later lines set %s again", plan->origin.s,
		       change->line, setting->name);
	if (!change) {
		/* Room is doubled whenever the count reaches a power of two. */
		if (!(plan->count & (plan->count - 1)))
			plan->changes = resize(plan->changes, 2 * plan->count, sizeof(*change));
		change = &plan->changes[plan->count++];
	}
	*change = (struct change){ setting, channel, .value = text("%s", value),
				   .line = plan->line };
}

static struct text trimmed(const char *start, size_t length)
{
	while (length && isspace((unsigned char)start[length - 1]))
		length--;
	for (; length && isspace((unsigned char)*start); length--)
		start++;
	return text("%.*s", (int)length, start);
}

static const struct setting *find_setting(const struct plan *plan, const char *name)
{
	struct text names = { "" };

	for (const struct setting *setting = settings; setting->name; setting++)
		if (setting->group & plan->groups && equal(setting->name, name))
			return setting;

	for (const struct setting *setting = settings; setting->name; setting++)
		if (setting->group & plan->groups && !strstr(setting->name, "-hysteresis") &&
		    setting->role != EVENT)
			append(&names, ", ", "%s", setting->name);
	notice("%s: there is no setting '%.40s' here; try %s", plan->origin.s, name, names.s);
	return NULL;
}

/* A die has limits of its own, so a bare name leaves it alone. */
static bool is_meant(const struct plan *plan, const struct channel *channel, const char *where,
		     const bool *cells)
{
	if (channel->kind == CELL)
		return *where ? cells[channel->cell - 1] :
				!plan->cells || plan->cells[channel->cell - 1];
	return equal(where, channel->label) || equal(where, channel->kind == DIE ? "die" : "");
}

static enum outcome put_everywhere(struct plan *plan, const struct setting *setting,
				   const char *where, const char *value)
{
	struct device *dev = plan->dev;
	bool cells[MAX_CELLS] = { }, any = false;

	if (*where && setting->scope == OF_CELLS && !parse_cell_list(where, dev->num_cells, cells))
		return fail("%s: '%.40s' is not among cell1 to cell%u", plan->origin.s, where,
			    dev->num_cells);

	if (!*where && setting_applies(setting, dev, NULL)) {
		plan_put(plan, setting, NULL, value);
		return HEALTHY;
	}
	for_each_channel(channel, dev) {
		if (is_meant(plan, channel, where, cells) &&
		    setting_applies(setting, dev, channel)) {
			plan_put(plan, setting, channel, value);
			any = true;
		}
	}

	if (any)
		return HEALTHY;
	if (*where)
		return fail("%s: there is no %s for '%.40s'", plan->origin.s, setting->name, where);
	if (setting->scope == OF_TEMPERATURES)
		return fail("%s: no thermistor is described; for the chips, set die.%s",
			    plan->origin.s, setting->name);
	return fail("%s: this device has no %s", plan->origin.s, setting->name);
}

/* A description that has become stricter must not cost the rest of a saved file. */
static bool description_overrules(const struct plan *plan, const struct setting *setting,
				  const char *typed, struct text *value)
{
	struct setting unbounded = *setting;
	struct text problem;

	unbounded.span = FIXED;
	if (plan->groups != SAVED || setting->group != CUTOFFS ||
	    !setting_parse(&unbounded, plan->dev, typed, value, &problem) ||
	    !setting_parse(setting, plan->dev, DESCRIBED, value, &problem))
		return false;

	notice("%s: %s stays at %s, as the description is stricter", plan->origin.s, setting->name,
	       setting_spelt(setting, value->s).s);
	return true;
}

enum outcome plan_assign(struct plan *plan, const char *assignment)
{
	const char *equals = strchr(assignment, '='), *where = "", *name;
	struct text key, typed, value, problem;
	const struct setting *setting;
	char *dot;

	if (strlen(assignment) >= TEXT_SIZE)
		return fail("%s: '%.40s...' is too long", plan->origin.s, assignment);
	if (!equals)
		return fail("%s: '%.40s' is not NAME=VALUE", plan->origin.s, assignment);
	key = trimmed(assignment, equals - assignment);
	typed = trimmed(equals + 1, strlen(equals + 1));

	for (char *c = key.s; *c; c++)
		*c = tolower((unsigned char)*c);
	name = key.s;
	dot = strrchr(key.s, '.');
	if (dot) {
		*dot = '\0';
		where = key.s;
		name = dot + 1;
	}

	setting = find_setting(plan, name);
	if (!setting)
		return FAILED;
	/* The file was saved when the battery still had this sensor. */
	if (plan->groups == SAVED && setting->group == CUTOFFS && equal(typed.s, DESCRIBED) &&
	    !setting_applies(setting, plan->dev, NULL))
		return HEALTHY;
	if (!setting_parse(setting, plan->dev, typed.s, &value, &problem) &&
	    !description_overrules(plan, setting, typed.s, &value))
		return fail("%s: %s: %s", plan->origin.s, name, problem.s);
	return put_everywhere(plan, setting, where, value.s);
}

enum outcome plan_assign_all(struct plan *plan, char **assignments)
{
	for (; *assignments; assignments++)
		if (plan_assign(plan, *assignments))
			return FAILED;
	return HEALTHY;
}
