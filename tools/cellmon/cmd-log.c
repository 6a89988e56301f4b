// SPDX-License-Identifier: GPL-2.0-only
/* cellmon log */
#include <errno.h>
#include <stdio_ext.h>
#include <string.h>
#include <time.h>

#include "command.h"
#include "json.h"
#include "reading.h"
#include "stream.h"

#define NSEC_PER_SEC	1000000000
/* Room for the longest chain's line, which then leaves in one write. */
#define LINE_SIZE	65536
/* A rate that the chain cannot keep would otherwise bring a notice for each scan. */
#define QUIET_NS	(10LL * NSEC_PER_SEC)

struct log {
	struct stream stream;
	bool wall_clock;
	bool stalled;
	long long scans;
	long long dropped;
	long long last_ns;
	long long noticed_ns;
};

/* RFC 3339 in UTC; plain seconds if the device is set to a clock that has no date. */
static struct text format_time(const struct log *log, long long time_ns)
{
	time_t whole = time_ns / NSEC_PER_SEC;
	struct text result;
	struct tm date;

	if (!log->wall_clock || !gmtime_r(&whole, &date))
		return rounded(time_ns, 9, 6);
	strftime(result.s, sizeof(result.s), "%Y-%m-%dT%H:%M:%S", &date);
	append(&result, ".", "%06lldZ", time_ns % NSEC_PER_SEC / 1000);
	return result;
}

static void print_header(const struct device *dev)
{
	fputs("time,dropped", stdout);
	for_each_channel(channel, dev)
		if (iio_channel_is_enabled(channel->iio))
			printf(",%s", csv_field(text("%s_%s", channel->label,
						     unit_of(channel)->symbol).s).s);
	putchar('\n');
}

static void print_csv(const struct device *dev, const char *time, long long dropped)
{
	printf("%s,%lld", time, dropped);
	for_each_channel(channel, dev)
		if (iio_channel_is_enabled(channel->iio))
			printf(",%s", decimal(channel->value, unit_of(channel)->decimals).s);
	putchar('\n');
}

static void json_values(const char *key, const struct device *dev, const struct unit *unit)
{
	json_open(key, '{');
	for_each_channel(channel, dev)
		if (iio_channel_is_enabled(channel->iio) && unit_of(channel) == unit)
			json_reading(channel->label, channel);
	json_close('}');
}

static void print_json(const struct device *dev, const char *time, long long dropped)
{
	json_open(NULL, '{');
	json_string("time", time);
	json_integer("dropped", dropped);
	json_values("volts", dev, &volts);
	json_values("celsius", dev, &celsius);
	json_close('}');
}

/* The timestamps show a loss wherever it happened, through iiod too. */
static long long periods_missed(const struct log *log, long long time_ns)
{
	long long period = log->stream.period_ns, gap = time_ns - log->last_ns;

	return log->scans && gap > period ? (gap - period / 2) / period : 0;
}

static void record_scan(struct log *log, long long time_ns, bool json)
{
	struct text time = format_time(log, time_ns);
	long long dropped = periods_missed(log, time_ns);
	bool early = time_ns - log->last_ns < log->stream.period_ns / 2;

	/* A scan out of step may only mean that someone has changed the rate. */
	if ((dropped || early) && stream_update_period(&log->stream))
		dropped = 0;
	if (dropped && (!log->dropped || time_ns - log->noticed_ns >= QUIET_NS)) {
		notice("%lld scan%s dropped before %s", dropped, dropped == 1 ? "" : "s", time.s);
		log->noticed_ns = time_ns;
	}

	(json ? print_json : print_csv)(log->stream.dev, time.s, dropped);
	log->dropped += dropped;
	log->last_ns = time_ns;
	log->stalled = false;
	log->scans++;
}

/* The driver drops a scan in which any logged channel failed, so name that channel. */
static enum outcome report_stall(struct log *log)
{
	struct device *dev = log->stream.dev;
	struct text cause = { "" };
	struct reading reading;
	enum outcome outcome;

	if (log->stalled)
		return FAULTY;
	outcome = reading_take_or_report(dev, &reading);
	if (outcome == FAILED)
		return outcome;

	cause = unreachable_advice(dev);
	for_each_channel(channel, dev)
		if (!*cause.s && channel->err && *channel->faults.s &&
		    iio_channel_is_enabled(channel->iio))
			cause = text("%s: %s%s", channel->label, channel->faults.s,
				     channel->kind == CELL ? "" : "; --cells logs without it");
	log->stalled = true;
	notice("%s: scans are being dropped: %s", dev->title.s,
	       *cause.s ? cause.s : "none has come for some time");
	return FAULTY;
}

/* A reader that has had enough, such as head, is no failure. */
static bool flush_line(enum outcome *outcome)
{
	if (!fflush(stdout) && !ferror(stdout))
		return true;
	if (errno != EPIPE)
		*outcome = fail("cannot write the log: %s", strerror(errno));
	__fpurge(stdout);
	clearerr(stdout);
	return false;
}

static enum outcome follow(struct log *log, const struct request *request)
{
	enum outcome outcome = HEALTHY;
	long long time_ns;

	while (flush_line(&outcome) && outcome != FAILED &&
	       (!request->count || log->scans < request->count)) {
		switch (stream_next(&log->stream, &time_ns)) {
		case STREAM_SCAN:
			record_scan(log, time_ns, request->json);
			break;
		case STREAM_STALLED:
			outcome = report_stall(log);
			break;
		case STREAM_NEW_RATE:
			break;
		case STREAM_STOPPED:
			return outcome;
		case STREAM_FAILED:
			return FAILED;
		}
	}
	return outcome;
}

enum outcome run_log(struct system *system, const struct request *request)
{
	static char line[LINE_SIZE];
	struct device *dev = only_chosen(system);
	struct log log = { };
	enum outcome outcome;
	struct text value;

	if (!dev)
		return FAILED;
	for_each_channel(channel, dev)
		if (!request->cells || channel->kind <= STACK)
			iio_channel_enable(channel->iio);
	/* There is a "realtime_coarse" too. */
	attribute_read(dev, NULL, "current_timestamp_clock", &value);
	log.wall_clock = after(value.s, "realtime");

	if (stream_open(&log.stream, system, dev))
		return FAILED;
	setvbuf(stdout, line, _IOFBF, sizeof(line));
	if (!request->json)
		print_header(dev);
	outcome = follow(&log, request);
	stream_close(&log.stream);

	if (log.dropped) {
		notice("%lld scans logged, %lld dropped", log.scans, log.dropped);
		outcome = worse(outcome, FAULTY);
	}
	if (!outcome && !attribute_read(dev, NULL, "status", &value) && !equal(value.s, "ok")) {
		notice("%s: %s", dev->title.s, value.s);
		outcome = FAULTY;
	}
	return outcome;
}
