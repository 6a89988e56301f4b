// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LTC681x driver beside what people do without it: a loop over spidev that
 * wakes the chain, converts, waits the datasheet's time and reads.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bench.h"

#define CHIPS		8
#define SCANS		21
#define PERIOD_MS	500
#define WAKE_US		400
#define REFERENCE_US	4400
#define TYPICAL_CODE	37000
#define SPREAD_CODES	2000

/* @wait_us is the longest conversion, of 12 cells and of 18. */
static const struct mode {
	unsigned int hz;
	double target;
	uint8_t adcv[4];
	unsigned int wait_us[2];
} modes[] = {
	{ 7000, 1.10, { 0x03, 0x60, 0xf4, 0x6c }, { 2480, 2488 } },
	{ 27000, 1.15, { 0x02, 0xe0, 0x38, 0x06 }, { 1185, 1191 } },
};

static const uint8_t read_group[][4] = {
	{ 0x00, 0x04, 0x07, 0xc2 }, { 0x00, 0x06, 0x9a, 0x94 }, { 0x00, 0x08, 0x5e, 0x52 },
	{ 0x00, 0x0a, 0xc3, 0x04 }, { 0x00, 0x09, 0xd5, 0x60 }, { 0x00, 0x0b, 0x48, 0x36 },
};

static void transfer(int bus, uint8_t *bytes, size_t len)
{
	struct spi_ioc_transfer message = {
		.tx_buf = (uintptr_t)bytes,
		.rx_buf = (uintptr_t)bytes,
		.len = len,
	};

	if (ioctl(bus, SPI_IOC_MESSAGE(1), &message) < 0)
		err(2, "spidev");
}

static void wake(int bus, unsigned int wait_us)
{
	for (int chip = 0; chip < CHIPS; chip++) {
		transfer(bus, (uint8_t []){ 0xff }, 1);
		if (wait_us)
			usleep(wait_us);
	}
}

static void turn_references_on(int bus)
{
	static const uint8_t config[] = { 0xfc, 0xd5, 0x16, 0xa4, 0x00, 0x00, 0xd6, 0x1a };
	uint8_t frame[4 + CHIPS * sizeof(config)] = { 0x00, 0x01, 0x3d, 0x6e };

	for (int chip = 0; chip < CHIPS; chip++)
		memcpy(frame + 4 + chip * sizeof(config), config, sizeof(config));
	wake(bus, WAKE_US);
	transfer(bus, frame, sizeof(frame));
	usleep(REFERENCE_US);
}

/* It checks nothing, not even a PEC. Looking at the values is not timed. */
static double loop_scan_ms(int bus, unsigned int cells, const struct mode *mode)
{
	uint8_t frames[ARRAY_SIZE(read_group)][4 + 8 * CHIPS];
	double start = now_ms(), time;

	wake(bus, 0);
	memcpy(frames[0], mode->adcv, 4);
	transfer(bus, frames[0], 4);
	usleep(mode->wait_us[cells > 12]);
	for (unsigned int group = 0; group < cells / 3; group++) {
		memset(frames[group], 0xff, sizeof(frames[group]));
		memcpy(frames[group], read_group[group], 4);
		transfer(bus, frames[group], sizeof(frames[group]));
	}
	time = now_ms() - start;

	for (unsigned int group = 0; group < cells / 3; group++) {
		const uint8_t *top = frames[group] + 4 + 8 * (CHIPS - 1);

		if (abs((top[4] | top[5] << 8) - TYPICAL_CODE) > SPREAD_CODES)
			errx(2, "the loop over spidev read no cell in group %c", 'A' + group);
	}
	return time;
}

static double median(double *times)
{
	qsort(times, SCANS, sizeof(*times), compare_times);
	return times[SCANS / 2];
}

static double time_loop(const struct monitor *monitor, const struct mode *mode)
{
	char device[PATH_SIZE], node[PATH_SIZE];
	double times[SCANS];
	int bus;

	run("modprobe cellmon-sim board=%s chips=%u bind=none", monitor->name, CHIPS);
	find(device, "/sys/bus/spi/devices/*");
	put(device, "driver_override", "spidev");
	put("/sys/bus/spi/drivers/spidev", "bind", "%s", strrchr(device, '/') + 1);
	find(node, "/dev/spidev*");
	bus = open_in("", node, O_RDWR);

	turn_references_on(bus);
	for (int i = 0; i < SCANS; i++) {
		sleep_ms(PERIOD_MS);
		times[i] = loop_scan_ms(bus, monitor->cells, mode);
	}
	close(bus);
	run("rmmod cellmon-sim");
	return median(times);
}

static double time_driver(const struct monitor *monitor, const struct mode *mode)
{
	double times[SCANS];
	struct chain chain;

	chain_create(&chain, monitor, CHIPS, monitor->cells);
	put(chain.iio, "in_voltage-voltage_filter_low_pass_3db_frequency", "%u", mode->hz);
	chain_enable_cells(&chain);
	chain_start(&chain, false);
	chain_scan_ms(&chain);
	for (int i = 0; i < SCANS; i++) {
		sleep_ms(PERIOD_MS);
		times[i] = chain_scan_ms(&chain);
	}
	chain_stop(&chain);
	chain_destroy(&chain);
	return median(times);
}

void bench_spidev(const struct monitor *monitor)
{
	for (const struct mode *mode = modes; mode < modes + ARRAY_SIZE(modes); mode++) {
		double floor = ltc681x_floor_ms(monitor->cells, CHIPS, mode->hz);
		double driver = time_driver(monitor, mode), loop = time_loop(monitor, mode);

		printf("%-9s %5u %7u %7.3f %7.3f %6.3f %6.2f %-6s ", monitor->name, CHIPS, mode->hz,
		       floor, driver, driver / floor, mode->target,
		       verdict(driver <= mode->target * floor));
		printf("%7.3f %6.3f %s\n", loop, loop / floor, verdict(driver < loop));
	}
}
