// SPDX-License-Identifier: GPL-2.0-only
/* A simulated chain, used as an application would use it. */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"

#define DEVICES		"/sys/bus/iio/devices"
#define MAX_CHANNELS	512
#define PATIENCE_MS	10000
#define NOISE_UV	2000

/* The simulator's cells start near 3.7 V, and nothing here moves one far. */
#define TYPICAL_UV	3700000
#define SPREAD_UV	200000

void chain_create(struct chain *chain, const struct monitor *monitor, unsigned int chips,
		  unsigned int cells_per_chip)
{
	*chain = (struct chain){
		.monitor = monitor,
		.chips = chips,
		.cells = chips * cells_per_chip,
	};
	run("modprobe cellmon-sim board=%s chips=%u options=cells=%u", monitor->name, chips,
	    cells_per_chip);
	find(chain->sim, SIM_ROOT "/%s", monitor->name);
	find(chain->iio, DEVICES "/iio:device*");
	find(chain->counters, "/sys/kernel/debug/cellmon/*");
	put(chain->sim, "noise_uv", "%d", NOISE_UV);
}

/* Speed that was bought by breaking a rule of the datasheet does not count. */
void remove_board(const char *sim)
{
	if (get(sim, "violations"))
		errx(2, "%s: the driver broke a rule of the datasheet", sim);
	run("rmmod cellmon-sim");
}

void chain_destroy(struct chain *chain)
{
	remove_board(chain->sim);
}

void chain_enable_cells(struct chain *chain)
{
	for (unsigned int cell = 0; cell < chain->cells; cell++) {
		char name[PATH_SIZE];

		snprintf(name, sizeof(name), "scan_elements/in_voltage%u-voltage%u_en", cell,
			 cell + 1);
		put(chain->iio, name, "1");
	}
}

/* Without its own trigger, the chain scans when chain_scan_ms() says so. */
void chain_start(struct chain *chain, bool own_trigger)
{
	char trigger[PATH_SIZE];

	find(trigger, DEVICES "/iio_sysfs_trigger/trigger*");
	chain->trigger = open_in(trigger, "trigger_now", O_WRONLY);
	chain->buffer = open_in("/dev", strrchr(chain->iio, '/') + 1, O_RDONLY);
	if (!own_trigger)
		put(chain->iio, "trigger/current_trigger", "%s", get_text(trigger, "name"));
	put(chain->iio, "buffer/length", "16");
	put(chain->iio, "buffer/enable", "1");
}

void chain_stop(struct chain *chain)
{
	put(chain->iio, "buffer/enable", "0");
	close(chain->buffer);
	close(chain->trigger);
}

/* Waits for one sample, which may have one channel besides the cells. */
void chain_read_sample(struct chain *chain)
{
	struct pollfd wait = { .fd = chain->buffer, .events = POLLIN };
	size_t size = chain->cells * sizeof(int32_t);
	int32_t sample[MAX_CHANNELS];

	if (poll(&wait, 1, PATIENCE_MS) != 1 ||
	    read(chain->buffer, sample, size + sizeof(int32_t)) < (ssize_t)size)
		errx(2, "%s: no sample came", chain->monitor->name);

	for (unsigned int cell = 0; cell < chain->cells; cell++)
		if (abs(sample[cell] - TYPICAL_UV) > SPREAD_UV)
			errx(2, "%s: cell%u reads %d", chain->monitor->name, cell + 1,
			     sample[cell]);
}

/* From the trigger to the sample in this program's hands. */
double chain_scan_ms(struct chain *chain)
{
	double start = now_ms();

	if (write(chain->trigger, "1", 1) != 1)
		err(2, "trigger_now");
	chain_read_sample(chain);
	return now_ms() - start;
}
