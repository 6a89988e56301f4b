// SPDX-License-Identifier: GPL-2.0-only
/*
 * Use a device in every way at once, a thread for each, while it is suspended
 * and unbound. Any step may fail, but each must work at some time, and none may
 * give a wrong value. For the simulated boards of races.sh.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/iio/events.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define IIO		"/sys/bus/iio/devices/iio:device*/"
#define SUPPLY		"/sys/class/power_supply/*/"
#define SIM		"/sys/kernel/debug/cellmon-sim/*/"
#define BATTERY		"/sys/bus/platform/drivers/cellmon-battery/"
#define CELL1		"in_voltage0-voltage1_"
#define WAIT_MS		1000
/* For each success that is asked for, on a busy host. */
#define PATIENCE_S	20

struct step {
	const char *name;
	bool (*run)(void);
	unsigned int pause_ms;
	atomic_uint successes;
	pthread_t thread;
};

static const char *driver, *device, *reading;
static long truth, tolerance;
static atomic_bool stop;

/* A device may have another number each time that it binds. */
static int open_match(const char *pattern, int flags)
{
	glob_t found;
	int fd;

	if (glob(pattern, 0, NULL, &found))
		return -1;
	fd = open(found.gl_pathv[0], flags);
	globfree(&found);
	return fd;
}

static bool put(const char *pattern, const char *text)
{
	int fd = open_match(pattern, O_WRONLY);
	bool taken = write(fd, text, strlen(text)) > 0;

	close(fd);
	return taken;
}

static bool get(const char *pattern, long *value)
{
	int fd = open_match(pattern, O_RDONLY);
	char text[4096] = "";
	bool given = read(fd, text, sizeof(text) - 1) > 0;

	close(fd);
	*value = atol(text);
	return given;
}

static bool is_right(long value)
{
	if (labs(value - truth) > tolerance)
		errx(1, "read %ld for %ld", value, truth);
	return true;
}

static bool read_soon(int fd, void *data, size_t size)
{
	struct pollfd wait = { .fd = fd, .events = POLLIN };

	return fd >= 0 && poll(&wait, 1, WAIT_MS) > 0 && read(fd, data, size) > 0;
}

static bool read_value(void)
{
	long value;

	return get(reading, &value) && is_right(value);
}

static bool read_supply(void)
{
	long unused;

	get(IIO "status", &unused);
	get(IIO "in_voltage0-voltage1_raw", &unused);
	return get(SUPPLY "uevent", &unused);
}

static bool balance(void)
{
	put(IIO "balance_mode", "auto");
	put(IIO "balance_mode", "manual");
	return put(IIO CELL1 "balance_switch_en", "1") ||
	       put(IIO "balance_target_voltage", "3750000");
}

static bool stream(void)
{
	int32_t sample;
	bool sampled;
	int fd;

	put(IIO "scan_elements/in_voltage1-voltage2_en", "1");
	fd = open_match("/dev/iio:device*", O_RDONLY | O_NONBLOCK);
	sampled = put(IIO "buffer/enable", "1") && read_soon(fd, &sample, sizeof(sample));
	put(IIO "buffer/enable", "0");
	close(fd);
	return sampled && is_right(sample);
}

static bool cross_limit(void)
{
	int fd = open_match("/dev/iio:device*", O_RDONLY), events = -1;
	struct iio_event_data event;
	bool heard;

	ioctl(fd, IIO_GET_EVENT_FD_IOCTL, &events);
	close(fd);
	put(IIO "events/" CELL1 "thresh_rising_en", "1");
	put(IIO "events/" CELL1 "thresh_rising_value", "3600000");
	heard = read_soon(events, &event, sizeof(event));
	put(IIO "events/" CELL1 "thresh_rising_value", "4200000");
	close(events);
	return heard;
}

static bool self_test(void)
{
	return put(IIO "self_test", "1");
}

static bool rebind_battery(void)
{
	put(SUPPLY "protection_reset", "1");
	put(BATTERY "unbind", "cellmon-battery.0");
	return put(BATTERY "bind", "cellmon-battery.0");
}

static bool write_to_pack(void)
{
	put(SUPPLY "poll_interval_ms", "1000");
	put(SUPPLY "authenticate", "1");
	return put(SUPPLY "remaining_time_alarm", "600");
}

/* Each new number of cells replaces the pack's IIO device. */
static bool swap_pack(void)
{
	static bool four;

	four = !four;
	put(SIM "reachable_chips", "0");
	put(SIM "cells", four ? "4" : "3");
	return put(SIM "reachable_chips", "1");
}

static bool suspend(void)
{
	return put("/sys/power/state", "freeze");
}

static bool rebind(void)
{
	long closed = 0;
	char path[256];

	snprintf(path, sizeof(path), "%s/unbind", driver);
	if (put(path, device) && get(SIM "closed_switches", &closed) && closed)
		errx(1, "%ld switches are closed after unbinding", closed);
	snprintf(path, sizeof(path), "%s/bind", driver);
	return put(path, device);
}

#define STEP(function, ms) { .name = #function, .run = function, .pause_ms = ms }

static struct step monitor_steps[] = {
	STEP(read_value, 50), STEP(read_supply, 100), STEP(balance, 300), STEP(stream, 200),
	STEP(cross_limit, 200), STEP(self_test, 1000), STEP(rebind_battery, 1500),
	STEP(suspend, 2000), STEP(rebind, 2000), { }
};

static struct step pack_steps[] = {
	STEP(read_value, 50), STEP(read_supply, 100), STEP(write_to_pack, 200),
	STEP(swap_pack, 1000), STEP(suspend, 2000), STEP(rebind, 2000), { }
};

static void *repeat(void *data)
{
	struct step *step = data;

	while (!stop) {
		usleep(random() % (2000 * step->pause_ms));
		step->successes += step->run();
	}
	return NULL;
}

static const struct step *rarest(const struct step *step)
{
	const struct step *least = step;

	for (; step->run; step++)
		if (step->successes < least->successes)
			least = step;
	return least;
}

int main(int argc, char **argv)
{
	struct step *steps, *step;
	unsigned int times, seconds = 0;

	if (argc != 7)
		errx(2, "usage: jostle TIMES DRIVER DEVICE READING TRUTH TOLERANCE");
	times = atoi(argv[1]);
	driver = argv[2];
	device = argv[3];
	reading = argv[4];
	truth = atol(argv[5]);
	tolerance = atol(argv[6]);
	steps = strstr(driver, "sbs-gauge") ? pack_steps : monitor_steps;

	for (step = steps; step->run; step++)
		if (pthread_create(&step->thread, NULL, repeat, step))
			errx(1, "cannot start a thread");

	for (; rarest(steps)->successes < times; sleep(1))
		if (++seconds > PATIENCE_S * (times + 5))
			errx(1, "%s does not work", rarest(steps)->name);

	stop = true;
	printf("# %s:", device);
	for (step = steps; step->run; step++) {
		pthread_join(step->thread, NULL);
		printf(" %s=%u", step->name, step->successes);
	}
	putchar('\n');
	return 0;
}
