/* SPDX-License-Identifier: GPL-2.0-only */
/* A host for the simulated LTC681x boards: raw frames, with no driver. */
#ifndef SIM_LTC681X_HOST_H
#define SIM_LTC681X_HOST_H

#include <linux/spi/spi.h>

#include "lib/harness.h"

#define HOST_BYTES 2048

/* Conversions are in the 7 kHz mode. */
enum {
	WRCFGA = 0x001, RDCFGA = 0x002, WRCFGB = 0x024, RDCFGB = 0x026,
	RDCVA = 0x004, RDCVB = 0x006, RDCVC = 0x008, RDCVD = 0x00a, RDCVE = 0x009, RDCVF = 0x00b,
	RDAUXA = 0x00c, RDAUXB = 0x00e, RDAUXC = 0x00d, RDAUXD = 0x00f,
	RDSTATA = 0x010, RDSTATB = 0x012, WRSCTRL = 0x014, CLRSCTRL = 0x018, STSCTRL = 0x019,
	WRPWM = 0x020, RDPWM = 0x022, MUTE = 0x028, UNMUTE = 0x029,
	ADCV = 0x360, ADOW_UP = 0x368, ADOW_DOWN = 0x328, CVST1 = 0x327, CVST2 = 0x347,
	ADOL = 0x301, ADAX = 0x560, ADAXD = 0x500, AXOW_UP = 0x550, AXOW_DOWN = 0x510,
	AXST1 = 0x527, ADSTAT = 0x568, ADSTATD = 0x508, STATST1 = 0x52f, STATST2 = 0x54f,
	ADCVAX = 0x56f, ADCVSC = 0x567,
	CLRCELL = 0x711, CLRAUX = 0x712, CLRSTAT = 0x713, PLADC = 0x714, DIAGN = 0x715,
	WRCOMM = 0x721, RDCOMM = 0x722, STCOMM = 0x723,
	DCP = 0x010,
};

#define WITH_MD(command, md)	(((command) & ~0x180) | (md) << 7)
#define TO(address, command)	(0x8000 | (address) << 11 | (command))

/* CFGAR0 with every GPIO released */
enum { STANDBY = 0xf8, REFON = 0xfc, ADCOPT = 0x01 };

#define BYTES(...)	((const u8[8]) { __VA_ARGS__ })
#define BLANK		0xffff

struct host {
	struct rig *rig;
	struct spi_device *spi;
	unsigned int chips;	/* in a frame */
	u32 speed_hz;
	u8 tx[HOST_BYTES];
	u8 rx[HOST_BYTES];
};

/* The datasheets' circuit, a bit at a time */
static inline u16 host_pec(const u8 *bytes, unsigned int count)
{
	u16 pec = 0x0010;

	for (unsigned int bit = 0; bit < 8 * count; bit++) {
		bool in0 = (bytes[bit / 8] >> (7 - bit % 8) ^ pec >> 14) & 1;

		pec = pec << 1 & 0x7fff;
		if (in0)
			pec ^= BIT(14) | BIT(10) | BIT(8) | BIT(7) | BIT(4) | BIT(3) | BIT(0);
	}

	return pec << 1;
}

static inline void append_pec(u8 *bytes, unsigned int count)
{
	u16 pec = host_pec(bytes, count);

	bytes[count] = pec >> 8;
	bytes[count + 1] = pec;
}

static inline void host_transfer(struct host *host, unsigned int length)
{
	struct spi_transfer transfer = {
		.tx_buf = host->tx, .rx_buf = host->rx, .len = length, .speed_hz = host->speed_hz,
	};

	KUNIT_ASSERT_EQ(host->rig->test, spi_sync_transfer(host->spi, &transfer, 1), 0);
}

/* @length bytes of tx + 4 follow the command. Returns what came back for them. */
static inline const u8 *send(struct host *host, u16 command, unsigned int length)
{
	host->tx[0] = command >> 8;
	host->tx[1] = command;
	append_pec(host->tx, 2);
	host_transfer(host, 4 + length);

	return host->rx + 4;
}

static inline void pulse(struct host *host)
{
	host->tx[0] = 0xff;
	host_transfer(host, 1);
}

static inline void wake(struct host *host)
{
	for (unsigned int i = 0; i < host->chips; i++) {
		pulse(host);
		sleep_us(420);
	}
}

/* The chips are asleep. */
static inline struct host *host_open(struct kunit *test, const char *board, unsigned int chips,
				     const char *options)
{
	struct host *host = kunit_kzalloc(test, sizeof(*host), GFP_KERNEL);
	char all[160];

	KUNIT_ASSERT_NOT_NULL(test, host);
	snprintf(all, sizeof(all), "bind=none chips=%u %s", chips, options);
	host->rig = rig_create(test, board, all);
	KUNIT_ASSERT_FALSE(test, rig_plug(host->rig, NULL));
	host->spi = to_spi_device(cellmon_sim_device(host->rig->sim));
	host->spi->cs_inactive = (struct spi_delay){ 1, SPI_DELAY_UNIT_USECS };
	host->chips = strstr(options, "addressed=1") ? 1 : chips;

	return host;
}

static inline void put_packet(struct host *host, unsigned int slot, const u8 *data)
{
	u8 *packet = host->tx + 4 + 8 * slot;

	memcpy(packet, data, 6);
	append_pec(packet, 6);
}

static inline void write_all(struct host *host, u16 command, const u8 *data)
{
	for (unsigned int slot = 0; slot < host->chips; slot++)
		put_packet(host, slot, data);
	send(host, command, 8 * host->chips);
}

static inline void wait_awake(struct host *host, unsigned int ms)
{
	while (ms--) {
		sleep_us(1000);
		pulse(host);
	}
}

/* The chips are awake, with their references up. */
static inline struct host *host_start(struct kunit *test, const char *board, unsigned int chips,
				      const char *options)
{
	struct host *host = host_open(test, board, chips, options);

	wake(host);
	write_all(host, WRCFGA, BYTES(REFON));
	wait_awake(host, 6);

	return host;
}

/* Long enough for any conversion at 7 kHz */
static inline void convert(struct host *host, u16 command)
{
	send(host, command, 0);
	wait_awake(host, 4);
}

static inline const u8 *read_all(struct host *host, u16 command)
{
	return send(host, command, 8 * host->chips);
}

static inline bool is_valid(const u8 *packet)
{
	return host_pec(packet, 6) == (packet[6] << 8 | packet[7]);
}

static inline unsigned int count_replies(struct host *host, u16 command)
{
	const u8 *reply = read_all(host, command);
	unsigned int count = 0;

	while (count < host->chips && is_valid(reply + 8 * count))
		count++;
	KUNIT_EXPECT_NULL(host->rig->test,
			  memchr_inv(reply + 8 * count, 0xff, 8 * (host->chips - count)));

	return count;
}

/* The bottom chip's group, with its PEC checked */
static inline const u8 *read_group(struct host *host, u16 command)
{
	const u8 *packet = read_all(host, command);

	KUNIT_EXPECT_TRUE_MSG(host->rig->test, is_valid(packet), "the PEC of group %#x", command);

	return packet;
}

/* Result @n of a group, from 1 */
static inline int result(struct host *host, u16 command, unsigned int n)
{
	const u8 *bytes = read_group(host, command) + 2 * (n - 1);

	return bytes[0] | bytes[1] << 8;
}

static const u16 cell_groups[] = { RDCVA, RDCVB, RDCVC, RDCVD, RDCVE, RDCVF };

static inline int cell(struct host *host, unsigned int input)
{
	return result(host, cell_groups[(input - 1) / 3], (input - 1) % 3 + 1);
}

static inline void set_cells(struct host *host, unsigned int count, int first_uv, int step_uv)
{
	for (unsigned int i = 0; i < count; i++)
		rig_sim_set(host->rig, first_uv + i * step_uv, "cell%u_uv", i + 1);
}

static inline void expect_violation(struct host *host, const char *rule)
{
	struct rig *rig = host->rig;

	KUNIT_EXPECT_EQ_MSG(rig->test, rig_sim_get(rig, "violations"), ++rig->expected_violations,
			    "%s", rule);
	KUNIT_EXPECT_TRUE_MSG(rig->test, rig_logged(rig, rule), "%s", rule);
}

#endif
