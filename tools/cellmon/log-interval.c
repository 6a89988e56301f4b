// SPDX-License-Identifier: GPL-2.0-only
/* cellmon log --interval: a row at every interval, whatever has failed, from plain reads. */
#include <errno.h>
#include <signal.h>
#include <time.h>

#include "json.h"
#include "log.h"
#include "logfile.h"
#include "reading.h"
#include "stream.h"

#define NSEC_PER_MSEC 1000000LL

/* Each is empty if it is not known. */
struct battery_row {
	struct text current;
	struct text capacity;
	struct text protection;
};

static long long now_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * (long long)NSEC_PER_SEC + now.tv_nsec;
}

static struct text number_of(const struct device *battery, const char *attribute, int decimals)
{
	long long value;

	if (attribute_read_integer(battery, NULL, attribute, &value))
		return text("%s", "");
	return decimal(value, decimals);
}

static void read_battery(const struct device *battery, struct battery_row *row)
{
	row->current = number_of(battery, "current_now", 6);
	row->capacity = number_of(battery, "capacity", 0);
	attribute_read(battery, NULL, "protection", &row->protection);
}

static void print_csv(const struct device *dev, const char *time, const char *faults,
		      const struct battery_row *battery)
{
	printf("%s,%s", time, csv_field(*faults ? faults : "ok").s);
	log_csv_values(dev);
	if (battery)
		printf(",%s,%s,%s", battery->current.s, battery->capacity.s,
		       csv_field(battery->protection.s).s);
	putchar('\n');
}

static void print_json(const struct device *dev, const char *time, const char *faults,
		       const struct battery_row *battery)
{
	json_open(NULL, '{');
	json_string("time", time);
	json_string("status", *faults ? faults : "ok");
	log_json_values(dev);
	if (battery) {
		json_literal("amperes", *battery->current.s ? battery->current.s : NULL);
		json_literal("capacity_percent", *battery->capacity.s ? battery->capacity.s : NULL);
		json_string("protection", *battery->protection.s ? battery->protection.s : NULL);
	}
	json_close('}');
}

static bool has_gone(int err)
{
	return err == -ENODEV || err == -ENOENT || err == -EPIPE || err == -ECONNRESET ||
	       err == -EACCES;
}

static enum outcome record_row(struct device *dev, const struct device *battery, bool json)
{
	struct text time = log_date(now_ns(CLOCK_REALTIME));
	struct battery_row row = { };
	struct reading reading;
	int ret;

	if (battery)
		read_battery(battery, &row);
	ret = reading_take(dev, &reading);
	if (has_gone(ret))
		return fail("the log of %s has ended: %s", dev->title.s, explain(ret));
	if (ret) {
		reading.faults = text("unreadable");
		for_each_channel(channel, dev)
			channel->err = ret;
	}

	(json ? print_json : print_csv)(dev, time.s, reading.faults.s, battery ? &row : NULL);
	return *reading.faults.s || (battery && !equal(row.protection.s, "ok")) ? FAULTY : HEALTHY;
}

/* Rows keep to the grid that began at @start_ns. Returns false once a signal has come. */
static bool await_next(const sigset_t *signals, long long start_ns, long long interval_ns)
{
	long long now = now_ns(CLOCK_MONOTONIC);
	long long due = now + interval_ns - (now - start_ns) % interval_ns;

	for (; now < due; now = now_ns(CLOCK_MONOTONIC)) {
		struct timespec left = { (due - now) / NSEC_PER_SEC, (due - now) % NSEC_PER_SEC };

		if (sigtimedwait(signals, NULL, &left) > 0)
			return false;
	}
	return true;
}

enum outcome log_at_intervals(struct device *dev, const struct request *request)
{
	long long interval_ns = request->interval_ms * NSEC_PER_MSEC, period_ns, start_ns;
	const struct device *battery = dev->battery;
	sigset_t signals = ending_signals();
	enum outcome outcome = HEALTHY;

	if (log_start(dev, request, "time,status",
		      battery ? ",current_A,capacity_percent,protection" : ""))
		return FAILED;
	period_ns = sampling_period_ns(dev);
	if (period_ns > interval_ns)
		notice("values will repeat: sampling-frequency gives new ones only every %s s",
		       decimal(period_ns / NSEC_PER_MSEC, 3).s);

	sigprocmask(SIG_BLOCK, &signals, NULL);
	start_ns = now_ns(CLOCK_MONOTONIC);
	for (long long rows = 1;; rows++) {
		outcome = worse(outcome, record_row(dev, battery, request->json));
		if (!logfile_flush(&outcome) || outcome == FAILED || rows == request->count ||
		    !await_next(&signals, start_ns, interval_ns))
			return outcome;
	}
}
