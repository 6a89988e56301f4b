// SPDX-License-Identifier: GPL-2.0-only
/* Plain cellmon log: every scan of the buffer. */
#include "json.h"
#include "log.h"
#include "logfile.h"
#include "reading.h"
#include "stream.h"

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

static void print_csv(const struct device *dev, const char *time, long long dropped)
{
	printf("%s,%lld", time, dropped);
	log_csv_values(dev);
	putchar('\n');
}

static void print_json(const struct device *dev, const char *time, long long dropped)
{
	json_open(NULL, '{');
	json_string("time", time);
	json_integer("dropped", dropped);
	log_json_values(dev);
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
	/* The device may be set to a clock that has no date. */
	struct text time = log->wall_clock ? log_date(time_ns) : rounded(time_ns, 9, 6);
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
		if (!*cause.s && channel->err && *channel->faults.s && channel->logged)
			cause = text("%s: %s%s", channel->label, channel->faults.s,
				     channel->kind == CELL ? "" : "; --cells logs without it");
	log->stalled = true;
	notice("%s: scans are being dropped: %s", dev->title.s,
	       *cause.s ? cause.s : "none has come for some time");
	notice("with --interval, a log goes on through a fault");
	return FAULTY;
}

static enum outcome follow(struct log *log, const struct request *request)
{
	enum outcome outcome = HEALTHY;
	long long time_ns;

	while (logfile_flush(&outcome) && outcome != FAILED &&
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

enum outcome log_scans(struct system *system, struct device *dev, const struct request *request)
{
	struct log log = { };
	enum outcome outcome;
	struct text value;

	/* There is a "realtime_coarse" too. */
	attribute_read(dev, NULL, "current_timestamp_clock", &value);
	log.wall_clock = after(value.s, "realtime");

	if (log_start(dev, request, "time,dropped", "") || stream_open(&log.stream, system, dev))
		return FAILED;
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
