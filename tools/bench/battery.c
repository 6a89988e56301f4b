// SPDX-License-Identifier: GPL-2.0-only
/* The smart battery's bus traffic, beside that of the kernel's own sbs-battery. */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "bench.h"

#define SIM		SIM_ROOT "/sbs"
#define ADDRESS		"0x0b"
#define UEVENT_TARGET	0.5
/* Past the cache time, and past the kernel's announcement of a new supply. */
#define EXPIRY_MS	3000
/* Well inside the cache time. What a read sets off in the background counts too. */
#define AFTERMATH_MS	300
#define IDLE_MS		120000

static long long transfers_over(double ms)
{
	long long before = get(SIM, "bus_transfers");

	sleep_ms(ms);
	return get(SIM, "bus_transfers") - before;
}

static long long uevent_transfers(const char *supply)
{
	long long transfers = get(SIM, "bus_transfers");

	if (!strstr(get_text(supply, "uevent"), "POWER_SUPPLY_VOLTAGE_NOW="))
		errx(2, "%s/uevent has no voltage", supply);
	transfers = get(SIM, "bus_transfers") - transfers;
	return transfers + transfers_over(AFTERMATH_MS);
}

/* Both drivers get to learn the pack's names before anything is counted. */
static void attach(const char *adapter, const char *driver, char *supply)
{
	put(adapter, "new_device", "%s " ADDRESS, driver);
	find(supply, "/sys/class/power_supply/sbs-*");
	uevent_transfers(supply);
	sleep_ms(EXPIRY_MS);
}

void bench_battery(void)
{
	char adapter[PATH_SIZE], supply[PATH_SIZE];
	long long mainline, ours, cached, polling, idle;

	run("modprobe sbs-battery && modprobe cellmon-sim board=sbs bind=none");
	find(adapter, "/sys/class/cellmon-sim/*/i2c-*");

	attach(adapter, "sbs-battery", supply);
	mainline = uevent_transfers(supply);
	put(adapter, "delete_device", ADDRESS);

	attach(adapter, "sbs-gauge", supply);
	polling = transfers_over(IDLE_MS);
	put(supply, "poll_interval_ms", "0");
	sleep_ms(EXPIRY_MS);
	ours = uevent_transfers(supply);
	cached = uevent_transfers(supply);
	idle = transfers_over(IDLE_MS);
	put(adapter, "delete_device", ADDRESS);
	remove_board(SIM);

	printf("a uevent: %lld, sbs-battery %lld, ratio %.2f, target %.2f %s\n", ours, mainline,
	       (double)ours / mainline, UEVENT_TARGET, verdict(ours <= UEVENT_TARGET * mainline));
	printf("another within the cache time: %lld, target 0 %s\n", cached, verdict(!cached));
	printf("two minutes unwatched (poll_interval_ms 0): %lld, target 0 %s\n", idle,
	       verdict(!idle));
	printf("two minutes watched, as by default: %lld\n", polling);
}
