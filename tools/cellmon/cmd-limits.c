// SPDX-License-Identifier: GPL-2.0-only
/* cellmon limits */
#include <errno.h>

#include "command.h"
#include "json.h"
#include "settings.h"

/* A threshold looks like a cut-off, so say which is which. */
static enum outcome show_cutoffs(const struct device *battery, bool json)
{
	enum outcome outcome;

	if (!json) {
		puts("These limits are alarms: they are reported, and open no switch.");
		if (!battery)
			return HEALTHY;
		print_line("The cut-offs of %s do; 'cellmon battery' tightens them:",
			   battery->title.s);
		return settings_show(battery, CUTOFFS, false);
	}
	if (!battery)
		return HEALTHY;

	json_open("battery", '{');
	json_identity(battery);
	outcome = settings_show(battery, CUTOFFS, true);
	json_close('}');
	return outcome;
}

static enum outcome show_limits(struct device *dev, const struct request *request)
{
	enum outcome outcome;

	if (request->json) {
		json_open(NULL, '{');
		json_identity(dev);
	} else {
		printf("%s:\n", printable(dev->title.s).s);
	}
	outcome = settings_show(dev, LIMITS, request->json) ?:
		  show_cutoffs(dev->battery, request->json);
	if (request->json)
		json_close('}');

	if (!dev->dir && !request->words[0])
		return fail("%s: thresholds: %s", dev->title.s, explain(-EREMOTE));
	return outcome;
}

enum outcome run_limits(struct system *system, const struct request *request)
{
	return apply_assignments(system, LIMITS, request->words) ?:
	       report_each(system, request, show_limits);
}
