// SPDX-License-Identifier: GPL-2.0-only
/* Samples in, and out what sysfs would have shown after each. */
#include <sys/stat.h>
#include <unistd.h>

#include "gauge.h"
#include "replay.h"

static const char usage[] =
	"Usage: tools/replay [--state FILE] PROPERTY=VALUE... <samples.csv >results.csv\n"
	"Runs samples through the gauge of cellmon-battery.\n"
	"\n"
	"  PROPERTY=VALUE  of the battery's or the driver's node; lists take commas\n"
	"  --state FILE    restore this after the first sample, and write it at the end\n"
	"\n"
	"The samples have the header seconds,microvolts,microamps,millidegrees, or are\n"
	"what \"cellmon log\" wrote. Documentation/gauge.rst says more.\n";

static const char * const statuses[] = {
	[POWER_SUPPLY_STATUS_UNKNOWN] = "Unknown",
	[POWER_SUPPLY_STATUS_CHARGING] = "Charging",
	[POWER_SUPPLY_STATUS_DISCHARGING] = "Discharging",
	[POWER_SUPPLY_STATUS_NOT_CHARGING] = "Not charging",
	[POWER_SUPPLY_STATUS_FULL] = "Full",
};

static const char * const capacity_levels[] = {
	[POWER_SUPPLY_CAPACITY_LEVEL_CRITICAL] = "Critical",
	[POWER_SUPPLY_CAPACITY_LEVEL_LOW] = "Low",
	[POWER_SUPPLY_CAPACITY_LEVEL_NORMAL] = "Normal",
	[POWER_SUPPLY_CAPACITY_LEVEL_FULL] = "Full",
};

static struct pack pack;
static struct gauge gauge;

void fail(int status, const char *format, ...)
{
	va_list args;

	fflush(stdout);
	fputs("replay: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(status);
}

/* Returns the state's file, or NULL. */
static const char *read_arguments(char **argv)
{
	const char *state = NULL;

	if (!argv[1]) {
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
	while (*++argv) {
		if (!strcmp(*argv, "--help") || !strcmp(*argv, "-h")) {
			fputs(usage, stdout);
			exit(0);
		} else if (!strcmp(*argv, "--state")) {
			state = *++argv;
			if (!state)
				fail(EXIT_USAGE, "--state needs a file");
		} else if (!strncmp(*argv, "--state=", strlen("--state="))) {
			state = *argv + strlen("--state=");
		} else if (**argv == '-') {
			fail(EXIT_USAGE, "%s is no option; try --help", *argv);
		} else {
			node_add_property(*argv);
		}
	}
	return state;
}

static void restore_state(const char *path)
{
	char text[2 * GAUGE_STATE_SIZE] = "";
	FILE *file = fopen(path, "r");
	const char *problem = "not text";
	size_t size;

	if (!file && errno == ENOENT)
		return;
	size = file ? fread(text, 1, sizeof(text) - 1, file) : 0;
	if (!file || ferror(file))
		fail(EXIT_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
	fclose(file);
	if (!size)
		return;

	if (strlen(text) == size)
		problem = cellmon_gauge_restore(&gauge, &pack, gauge.last.ms / SECOND_MS, text);
	if (problem)
		fail(EXIT_BAD_INPUT, "%s is refused: %s", path, problem);
}

/* A file is replaced whole or not at all. Anything else, such as a link, is written through. */
static void save_state(const char *path)
{
	char text[GAUGE_STATE_SIZE], draft[PATH_MAX];
	struct stat old;
	bool replace = lstat(path, &old) || S_ISREG(old.st_mode);
	FILE *file;

	cellmon_gauge_save(&gauge, &pack, gauge.last.ms / SECOND_MS, text);
	snprintf(draft, sizeof(draft), "%s.%d", path, getpid());
	file = replace ? fopen(draft, "wx") : fopen(path, "w");
	if (!file || fprintf(file, "%s\n", text) < 0 || fclose(file) ||
	    (replace && rename(draft, path))) {
		int error = errno;

		if (file && replace)
			unlink(draft);
		fail(EXIT_BAD_INPUT, "cannot write %s: %s", path, strerror(error));
	}
}

static void print_time(s64 ms)
{
	printf("%s%lld", ms < 0 ? "-" : "", abs(ms) / SECOND_MS);
	if (ms % SECOND_MS)
		printf(".%03lld", abs(ms) % SECOND_MS);
}

static void print_if(bool known, s64 value)
{
	putchar(',');
	if (known)
		printf("%lld", value);
}

static void print_results(void)
{
	struct gauge_level level = cellmon_gauge_level(&gauge, &pack);
	s32 expected_ua = cellmon_gauge_expected_ua(&gauge, &pack);
	int to_empty = cellmon_gauge_seconds_to_empty(&gauge, &pack, expected_ua);
	s32 average_ua = cellmon_gauge_average_ua(&gauge);
	int to_full = cellmon_gauge_seconds_to_full(&gauge, &pack, average_ua);

	printf(",%s,%s,%d,%d,%d,%d", statuses[cellmon_gauge_status(&gauge, &pack)],
	       capacity_levels[level.capacity_level], level.percent, level.margin_percent,
	       level.now_uah, level.full_uah);
	print_if(to_empty >= 0, to_empty);
	print_if(to_full >= 0, to_full);
	print_if(pack.has_current, cellmon_gauge_cycles(&gauge, &pack));
	putchar('\n');
}

int main(int argc, char **argv)
{
	const char *state = read_arguments(argv);
	struct pack_sample sample;
	bool after_gap = false;
	enum row row;

	samples_read_header(&pack);
	row = samples_read(&pack, &sample);
	node_describe(&pack);
	cellmon_gauge_init(&gauge, &pack);

	printf("seconds,status,capacity_level,capacity,capacity_error_margin,");
	puts("charge_now,charge_full,time_to_empty_avg,time_to_full_avg,cycle_count");
	for (; row != ROW_NONE; row = samples_read(&pack, &sample)) {
		bool first = !gauge.started;

		sample.after_gap = after_gap;
		after_gap = row == ROW_LOST;
		if (row == ROW_LOST) {
			print_time(sample.ms);
			puts(",Unknown,Unknown,,,,,,,");
			continue;
		}
		cellmon_gauge_update(&gauge, &pack, &sample);
		if (first && state)
			restore_state(state);
		print_time(sample.ms);
		print_results();
	}

	if (!gauge.started)
		fail(EXIT_BAD_INPUT, "there is no whole sample after the header");
	if (fflush(stdout) || ferror(stdout))
		fail(EXIT_BAD_INPUT, "cannot write the results: %s", strerror(errno));
	if (state)
		save_state(state);
	return 0;
}
