// SPDX-License-Identifier: GPL-2.0-only
/* cellmon log */
#include "log.h"

enum outcome run_log(struct system *system, const struct request *request)
{
	struct device *dev = only_chosen(system);

	if (!dev)
		return FAILED;
	for_each_channel(channel, dev)
		channel->logged = !request->cells || channel->kind <= STACK;
	return request->interval_ms ? log_at_intervals(dev, request) :
				      log_scans(system, dev, request);
}
