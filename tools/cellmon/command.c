// SPDX-License-Identifier: GPL-2.0-only
#include "command.h"
#include "json.h"

/* Runs @report on each chosen device. In JSON, each adds one object to "devices". */
enum outcome report_each(struct system *system, const struct request *request,
			 enum outcome (*report)(struct device *dev, const struct request *request))
{
	enum outcome outcome = HEALTHY;

	if (request->json) {
		json_open(NULL, '{');
		json_open("devices", '[');
	}
	for_each_chosen(dev, system)
		outcome = worse(outcome, report(dev, request));
	if (request->json) {
		json_close(']');
		json_close('}');
	}
	return outcome;
}
