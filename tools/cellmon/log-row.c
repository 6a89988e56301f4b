// SPDX-License-Identifier: GPL-2.0-only
#include <time.h>

#include "json.h"
#include "log.h"
#include "logfile.h"
#include "reading.h"

enum outcome log_start(const struct device *dev, const struct request *request,
		       const char *first_columns, const char *last_columns)
{
	static char *header;
	size_t length;
	FILE *line;

	if (request->json)
		return logfile_open(request->output, "");

	line = open_memstream(&header, &length);
	if (!line)
		return fail("out of memory");
	fputs(first_columns, line);
	for_each_channel(channel, dev)
		if (channel->logged)
			fprintf(line, ",%s", csv_field(text("%s_%s", channel->label,
							    unit_of(channel)->symbol).s).s);
	fprintf(line, "%s\n", last_columns);
	return fclose(line) ? fail("out of memory") : logfile_open(request->output, header);
}

/* RFC 3339, in UTC. */
struct text log_date(long long time_ns)
{
	time_t whole = time_ns / NSEC_PER_SEC;
	struct text result;
	struct tm date;

	if (!gmtime_r(&whole, &date))
		return rounded(time_ns, 9, 6);
	strftime(result.s, sizeof(result.s), "%Y-%m-%dT%H:%M:%S", &date);
	append(&result, ".", "%06lldZ", time_ns % NSEC_PER_SEC / 1000);
	return result;
}

void log_csv_values(const struct device *dev)
{
	for_each_channel(channel, dev)
		if (channel->logged)
			printf(",%s", channel->err ? "" :
				      decimal(channel->value, unit_of(channel)->decimals).s);
}

static void json_values(const char *key, const struct device *dev, const struct unit *unit)
{
	json_open(key, '{');
	for_each_channel(channel, dev)
		if (channel->logged && unit_of(channel) == unit)
			json_reading(channel->label, channel);
	json_close('}');
}

void log_json_values(const struct device *dev)
{
	json_values("volts", dev, &volts);
	json_values("celsius", dev, &celsius);
}
