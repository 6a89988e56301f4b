// SPDX-License-Identifier: GPL-2.0-only
/* Print each figure beside its floor. A missed target is a result, and not an error. */
#include <err.h>
#include <regex.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#include "bench.h"

static const struct part {
	const char *name;
	void (*measure)(const struct monitor *monitor);
	const char *title;
	const char *columns;
	/* It is for the monitors whose name has this in it. */
	const char *only;
} parts[] = {
	{ "scan", bench_scan, "From trigger to sample, in ms",
	  "  floor  median  ratio target          worst    jump standby   temps", "" },
	{ "stream", bench_stream, "Sustained streaming, in Hz",
	  "1/floor    rate  share target  lost        samples late/ms", "" },
	{ "spidev", bench_spidev, "A scan beside a plain loop over spidev, in ms",
	  " filter   floor  driver  ratio target         spidev  ratio", "ltc681" },
	{ "sysfs", bench_sysfs, "96 cells one by one through sysfs, in scans and then in ms",
	  "  floor   scans  ratio target          awake standby", "" },
	{ "idle", bench_idle, "Two minutes with nothing reading, watching or balancing",
	  "transfers chips awake", "" },
	{ "cpu", bench_cpu, "Processor time for a scan, in us at one instruction per ns",
	  "scan/ms   total  models    rest  share target", "" },
	{ "memory", bench_memory, "Kernel heap, in KiB",
	  "cells   total per cell", "" },
};

static unsigned int targets, missed;

const char *verdict(bool met)
{
	targets++;
	missed += !met;
	return met ? "met" : "MISSED";
}

static bool wanted(const regex_t *filter, const char *part, const char *driver)
{
	char name[PATH_SIZE];

	snprintf(name, sizeof(name), "%s/%s", part, driver);
	return !regexec(filter, name, 0, NULL, 0);
}

static unsigned int run_part(const regex_t *filter, const struct part *part)
{
	unsigned int ran = 0;

	for (size_t i = 0; i < ARRAY_SIZE(monitors); i++) {
		if (!strstr(monitors[i].name, part->only) ||
		    !wanted(filter, part->name, monitors[i].name))
			continue;
		if (!ran++)
			printf("%s\n%9s chips %s\n", part->title, "", part->columns);
		part->measure(&monitors[i]);
	}
	if (ran)
		putchar('\n');
	return ran;
}

int main(int argc, char **argv)
{
	const char *pattern = argc > 1 ? argv[1] : "";
	unsigned int ran = 0;
	regex_t filter;

	if (regcomp(&filter, pattern, REG_EXTENDED | REG_NOSUB))
		errx(2, "FILTER=%s is not a regular expression", pattern);
	/* A page fault would wait for the host. */
	if (mlockall(MCL_CURRENT | MCL_FUTURE))
		err(2, "mlockall");
	setlinebuf(stdout);

	run("modprobe -a ltc6803 ltc681x ata6870n as8506c sbs-gauge iio-trig-sysfs");
	put("/sys/bus/iio/devices/iio_sysfs_trigger", "add_trigger", "0");

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		ran += run_part(&filter, &parts[i]);
	if (wanted(&filter, "steps", monitors[0].name)) {
		printf("A scan after a step in the load, in ms\n%9s chips %s\n", "",
		       "  floor  median  ratio target          worst   confirmed");
		bench_load_steps(&monitors[0]);
		putchar('\n');
		ran++;
	}
	if (wanted(&filter, "uevent", "sbs-gauge")) {
		puts("Smart battery, in SMBus transfers");
		bench_battery();
		putchar('\n');
		ran++;
	}
	if (wanted(&filter, "gauge", "cellmon-battery")) {
		puts("Processor time for a sample of the gauge, in us");
		bench_gauge();
		putchar('\n');
		ran++;
	}
	if (!ran)
		errx(2, "FILTER=%s matches no PART/DRIVER, such as scan/ltc6803", pattern);

	printf("%u of %u targets met, on timed models and not on silicon\n", targets - missed,
	       targets);
	return 0;
}
