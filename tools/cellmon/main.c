// SPDX-License-Identifier: GPL-2.0-only
/* The command line of cellmon. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio_ext.h>
#include <string.h>

#include "command.h"

/**
 * struct command - a word that cellmon takes first
 * @name: that word
 * @run: does the work
 * @kinds: the devices that it can work on
 * @options: the letters of its options, apart from --uri and --help
 * @verbs: if it takes more than a device: the words that cannot be one
 * @summary: for the list of commands
 * @help: its own --help
 */
struct command {
	const char *name;
	enum outcome (*run)(struct system *system, const struct request *request);
	unsigned int kinds;
	const char *options;
	const char *verbs;
	const char *summary;
	const char *help;
};

static const struct command commands[] = { {
	"list", run_list, ANY_DEVICE, "j", NULL,
	"the monitors and batteries",
	"[DEVICE] [--json]\n",
}, {
	"status", run_status, ANY_DEVICE, "jcd", NULL,
	"voltages, temperatures, faults and balancing",
	"[DEVICE] [--cells] [--directory DIR] [--json]\n"
	"  -c, --cells           every cell's voltage as well\n"
	"  -d, --directory DIR   where settings are saved, in place of /var/lib/cellmon\n",
}, {
	"watch", run_watch, HAS_CELLS, "", NULL,
	"a live bar for each cell",
	"[DEVICE]\n"
	"  Keys: q quits, n shows the next device.\n",
}, {
	"log", run_log, MONITOR, "jcnio", NULL,
	"every scan, as CSV or JSON Lines",
	"[DEVICE] [OPTION...] [--json]\n"
	"  -i, --interval TIME   a row every TIME, through faults too, with the status\n"
	"                        and the battery\n"
	"  -o, --output FILE     append to FILE, under its header\n"
	"  -n, --count N         stop after N rows\n"
	"  -c, --cells           leave out temperatures and inputs\n"
	"  Otherwise set the rate with 'cellmon limits sampling-frequency=10'.\n",
}, {
	"balance", run_balance, MONITOR, "j", "on off auto manual target",
	"show or control balancing",
	"[DEVICE] [ACTION] [NAME=VALUE...] [--json]\n"
	"  on CELLS         close switches, such as 3,7-9, until their timers end\n"
	"  off [CELLS]      open these; with no cells, open all and leave auto\n"
	"  auto, manual     set the mode\n"
	"  target VOLTAGE   AS8506C: balance towards this voltage\n"
	"  Names: start-delta, stop-delta, min-voltage, max-temp, max-switches, timer.\n"
	"  Example: cellmon balance auto start-delta=30mV min-voltage=3.4\n",
}, {
	"limits", run_limits, MONITOR, "j", "",
	"show or set the alarm thresholds and the sampling frequency",
	"[DEVICE] [[WHERE.]NAME=VALUE...] [--json]\n"
	"  Names: undervoltage, overvoltage, undertemperature and overtemperature, each\n"
	"  also with -hysteresis or -event (on, off); sampling-frequency; filter.\n"
	"  WHERE is cell5, cell1-12, chip2-ntc1 or die. Without it, every cell or\n"
	"  thermistor is set.\n"
	"  These are alarms. What opens a switch is a cut-off of 'cellmon battery'.\n"
	"  Example: cellmon limits overvoltage=4.2 cell7.undervoltage=2900mV\n",
}, {
	"selftest", run_selftest, MONITOR, "j", NULL,
	"open every switch and test the chips and wires",
	"[DEVICE] [--json]\n",
}, {
	"battery", run_battery, BATTERIES, "j", "authenticate reset",
	"charge, health, cut-offs and trips of batteries",
	"[DEVICE] [authenticate | reset | NAME=VALUE...] [--json]\n"
	"  authenticate   challenge an SB202 now\n"
	"  reset          release cellmon-battery's latched protection\n"
	"  Names, for cellmon-battery: balance-when, balance-min-capacity, charge-start,\n"
	"  charge-end, and the cutoff- names that it shows. A cut-off takes a value no\n"
	"  looser than the description's, or 'described'.\n"
	"  Example: cellmon battery cutoff-overvoltage=4.15 charge-end=80%\n",
}, {
	"metrics", run_metrics, ANY_DEVICE, "o", NULL,
	"Prometheus text, for node_exporter's textfile collector",
	"[DEVICE] [--output FILE]\n"
	"  -o, --output FILE   replace FILE in one step\n",
}, {
	"save", run_save, ANY_DEVICE, "dl", NULL,
	"keep the settings and what the gauge has learned",
	"[DEVICE] [--learned] [--directory DIR]\n"
	"  -l, --learned         only what the gauge has learned, if that has changed\n"
	"  -d, --directory DIR   in place of /var/lib/cellmon\n",
}, {
	"restore", run_restore, ANY_DEVICE, "d", NULL,
	"apply what was saved",
	"[DEVICE] [--directory DIR]\n"
	"  -d, --directory DIR   in place of /var/lib/cellmon\n",
} };

static const struct option options[] = {
	{ "uri", required_argument, NULL, 'u' },
	{ "json", no_argument, NULL, 'j' },
	{ "cells", no_argument, NULL, 'c' },
	{ "count", required_argument, NULL, 'n' },
	{ "interval", required_argument, NULL, 'i' },
	{ "learned", no_argument, NULL, 'l' },
	{ "output", required_argument, NULL, 'o' },
	{ "directory", required_argument, NULL, 'd' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ }
};

static enum outcome print_help(const struct command *command)
{
	if (command) {
		printf("cellmon %s: %s\n\nUsage: cellmon %s %s", command->name, command->summary,
		       command->name, command->help);
		return HEALTHY;
	}

	puts("Usage: cellmon [--uri URI] COMMAND [DEVICE] [ARGUMENT...]\n");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-9s %s\n", commands[i].name, commands[i].summary);
	puts("\n  -u, --uri URI   another machine's iiod, such as ip:gateway");
	puts("  -j, --json      JSON in place of text");
	puts("  -h, --help      this text, or a command's own");
	puts("  -V, --version   the release\n");
	puts("DEVICE is any name that 'cellmon list' shows.");
	puts("Exit status: 0 healthy, 1 a device has a fault, 2 the command failed.");
	return HEALTHY;
}

/* @given receives the letters of the options that not every command takes. */
static enum outcome parse_options(int argc, char **argv, struct system *system,
				  struct request *request, struct text *given)
{
	struct text problem;
	int letter;

	while ((letter = getopt_long(argc, argv, ":u:jcn:i:lo:d:hV", options, NULL)) != -1) {
		switch (letter) {
		case 'u':
			system->uri = optarg;
			continue;
		case 'n':
			if (!parse_quantity(optarg, &plain_number, (struct range){ 1, INT_MAX },
					    &request->count, &problem))
				return fail("--count: %s", problem.s);
			break;
		case 'i':
			if (!parse_quantity(optarg, &milliseconds, (struct range){ 10, 86400000 },
					    &request->interval_ms, &problem))
				return fail("--interval: %s", problem.s);
			break;
		case 'o':
			request->output = optarg;
			break;
		case 'd':
			request->directory = optarg;
			break;
		case ':':
			return fail("%s needs a value", argv[optind - 1]);
		case '?':
			return fail("bad option %s; see 'cellmon --help'",
				    optopt ? text("-%c", optopt).s : argv[optind - 1]);
		}
		if (!strchr(given->s, letter))
			append(given, "", "%c", letter);
	}
	request->json = strchr(given->s, 'j');
	request->learned = strchr(given->s, 'l');
	request->cells = strchr(given->s, 'c');
	return HEALTHY;
}

static enum outcome run(const struct command *command, struct system *system,
			struct request *request)
{
	const char *device = request->words[0];
	enum outcome outcome;

	if (device && command->verbs && (strchr(device, '=') || has_word(command->verbs, device)))
		device = NULL;
	request->words += !!device;
	if (request->words[0] && !command->verbs)
		return fail("'%s' is one word too many; see 'cellmon %s --help'",
			    request->words[0], command->name);

	outcome = system_open(system);
	/* Having nothing to save or restore must not fail a boot. */
	if (!outcome && !device && !system->num_devices &&
	    (command->run == run_save || command->run == run_restore))
		return HEALTHY;

	outcome = outcome ?: choose_devices(system, device, command->kinds);
	if (!outcome)
		return command->run(system, request);

	/* Old metrics would go on saying that all is well. */
	if (request->output && command->run == run_metrics)
		command->run(system, request);
	return outcome;
}

static enum outcome dispatch(int argc, char **argv, struct system *system)
{
	struct request request = { .directory = "/var/lib/cellmon" };
	const struct command *command = NULL;
	struct text given = { "" };

	if (parse_options(argc, argv, system, &request, &given))
		return FAILED;
	if (strchr(given.s, 'V')) {
		puts("cellmon " VERSION);
		return HEALTHY;
	}
	if (optind < argc && equal(argv[optind], "help")) {
		append(&given, "", "h");
		optind++;
	}

	for (size_t i = 0; i < ARRAY_SIZE(commands) && optind < argc; i++)
		if (equal(argv[optind], commands[i].name))
			command = &commands[i];
	if (!command && optind < argc)
		return fail("there is no command '%s'; see 'cellmon --help'", argv[optind]);
	if (strchr(given.s, 'h'))
		return print_help(command);
	if (!command)
		return fail("give a command, such as 'cellmon status'; see 'cellmon --help'");

	for (const struct option *option = options; option->name; option++)
		if (strchr(given.s, option->val) && !strchr(command->options, option->val))
			return fail("%s does not take --%s; see 'cellmon %s --help'", command->name,
				    option->name, command->name);

	request.words = &argv[optind + 1];
	return run(command, system, &request);
}

/* setlocale() is never called, so that no output depends on the locale. */
int main(int argc, char **argv)
{
	struct system system = { };
	enum outcome outcome;

	/* The 0.x layer of libiio 1.0 prints a greeting as it loads, which is no JSON or CSV. */
	__fpurge(stdout);
	outcome = dispatch(argc, argv, &system);
	system_close(&system);
	if (fflush(stdout) || ferror(stdout))
		return fail("cannot write the output: %s", strerror(errno));
	return outcome;
}
