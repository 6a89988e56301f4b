// SPDX-License-Identifier: GPL-2.0-only
/* cellmon battery */
#include <errno.h>

#include "command.h"
#include "json.h"
#include "settings.h"
#include "supply.h"
#include "trips.h"

/* Leaves only the batteries that have @attribute chosen. */
static enum outcome keep_those_with(struct system *system, const char *attribute, const char *what)
{
	bool any = false;

	for_each_chosen(dev, system) {
		dev->chosen = attribute_exists(dev, NULL, attribute);
		any |= dev->chosen;
	}
	return any ? HEALTHY : fail("that is only for %s; see 'cellmon list'", what);
}

static struct text explain_challenge(const struct device *dev, int err)
{
	if (err == -ENOKEY)
		return text("no key; as root, run 'keyctl padd logon sbs-gauge:%s @u <KEYFILE'",
			    device_location(dev));
	if (err == -EKEYREJECTED)
		return text("the key must have 32 bytes (HMAC-SHA256) or 16 (AES-128)");
	return text("%s", err == -ENODEV ? "no pack answers in this slot" : explain(err));
}

static enum outcome challenge_packs(struct system *system)
{
	enum outcome outcome = keep_those_with(system, "authenticate", "an SB202");

	for_each_chosen(dev, system) {
		int ret = attribute_write(dev, NULL, "authenticate", "1");

		if (ret)
			outcome = fail("cannot authenticate %s: %s", dev->title.s,
				       explain_challenge(dev, ret).s);
	}
	return outcome;
}

static enum outcome reset_protection(struct system *system)
{
	struct device *dev = only_chosen(system);
	int ret;

	if (!dev)
		return FAILED;
	ret = attribute_write(dev, NULL, "protection_reset", "1");
	if (ret)
		return fail("cannot reset %s: %s", dev->title.s, explain(ret));
	notice("%s: the next good scan releases what is back within its limits", dev->title.s);
	return HEALTHY;
}

static enum outcome act(struct system *system, char **words)
{
	bool challenge = equal(words[0], "authenticate"), reset = equal(words[0], "reset");

	if ((challenge || reset) && words[1])
		return fail("'%s' comes last; see 'cellmon battery --help'", words[0]);
	if (challenge)
		return challenge_packs(system);
	if (keep_those_with(system, "protection_reset", "a cellmon-battery"))
		return FAILED;
	return reset ? reset_protection(system) : apply_assignments(system, GAUGE | CUTOFFS, words);
}

static enum outcome show_battery(struct device *dev, const struct request *request)
{
	enum outcome outcome;

	if (request->json)
		json_open(NULL, '{');
	outcome = supply_show_members(dev, request->json);
	if (dev->kind == STACK_BATTERY) {
		outcome = worse(outcome, settings_show(dev, CUTOFFS, request->json));
		outcome = worse(outcome, trips_show(dev, request->json));
	}
	if (request->json)
		json_close('}');
	return outcome;
}

enum outcome run_battery(struct system *system, const struct request *request)
{
	if (request->words[0] && act(system, request->words))
		return FAILED;
	return report_each(system, request, show_battery);
}
