// SPDX-License-Identifier: GPL-2.0-only
/* The gauge's processor time in the real module, by the kernel's function graph tracer. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

#define SIM		SIM_ROOT "/ltc6803"
#define TRACING		"/sys/kernel/tracing"
#define TARGET_US	20
/* Past the start, and past the gauge's first fit. */
#define WARM_UP_MS	30000
#define TRACED_MS	120000
#define MAX_SAMPLES	1024

static void trace_a_pulsed_load(void)
{
	run("modprobe cellmon-battery && modprobe cellmon-sim board=ltc6803 %s",
	    "options=battery=1:chips=1");
	run("mount -t tracefs none " TRACING);
	sleep_ms(WARM_UP_MS);

	put(TRACING, "set_ftrace_filter", "cellmon_gauge_update cellmon_gauge_level");
	put(TRACING, "current_tracer", "function_graph");
	put(TRACING, "trace_options", "nofuncgraph-cpu");
	put(TRACING, "trace_options", "nofuncgraph-overhead");
	for (int ms = 0; ms < TRACED_MS; ms += 8000) {
		put(SIM, "load_ua", "%d", ms % 16000 ? -500000 : -2000000);
		sleep_ms(8000);
	}
	put(TRACING, "tracing_on", "0");
}

/* A sample costs an update and the level that follows it. Returns how many. */
static size_t read_trace(double us[MAX_SAMPLES])
{
	FILE *trace = fdopen(open_in(TRACING, "trace", O_RDONLY), "r");
	char line[PATH_SIZE];
	size_t count = 0;

	while (fgets(line, sizeof(line), trace) && count < MAX_SAMPLES) {
		if (strstr(line, "cellmon_gauge_update"))
			us[count++] = 0;
		if (count && strstr(line, " us "))
			us[count - 1] += atof(line);
	}
	fclose(trace);
	return count;
}

void bench_gauge(void)
{
	double us[MAX_SAMPLES], sum = 0;
	size_t count;

	trace_a_pulsed_load();
	count = read_trace(us);
	put(TRACING, "current_tracer", "nop");
	remove_board(SIM);

	for (size_t i = 0; i < count; i++)
		sum += us[i];
	if (count < TRACED_MS / 1000 || !sum)
		errx(2, "the trace has only %zu updates of the gauge", count);

	qsort(us, count, sizeof(*us), compare_times);
	printf("median %.1f, mean %.1f, worst of %zu %.1f, target %d %s\n", us[count / 2],
	       sum / count, count, us[count - 1], TARGET_US, verdict(us[count - 1] < TARGET_US));
}
