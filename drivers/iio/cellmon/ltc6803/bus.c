// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: frames on the daisy chain, and their packet error codes. */
#include <linux/crc8.h>
#include <linux/math64.h>
#include <linux/once.h>
#include <linux/string.h>

#include "ltc6803.h"

#define PEC_POLYNOMIAL	0x07
#define PEC_SEED	0x41
#define COMMAND_BYTES	2
#define READ_TRIES	4

#define TMP4_THSD	BIT(4)

DECLARE_CRC8_TABLE(ltc6803_pec_table);

static u8 pec(const u8 *bytes, size_t len)
{
	return crc8(ltc6803_pec_table, bytes, len, PEC_SEED);
}

/* One message, so that chip select stays low however small the controller's transfers. */
static int exchange(struct ltc6803 *ltc, u8 command, size_t tx_len, size_t rx_len)
{
	size_t most = spi_max_transfer_size(ltc->spi);
	struct spi_transfer *transfer = ltc->transfers;
	int ret;

	ltc->tx[0] = command;
	ltc->tx[1] = pec(ltc->tx, 1);
	tx_len += COMMAND_BYTES;

	for (size_t done = 0; done < tx_len; done += transfer++->len)
		*transfer = (struct spi_transfer){
			.tx_buf = ltc->tx + done,
			.len = min(most, tx_len - done),
		};
	for (size_t done = 0; done < rx_len; done += transfer++->len)
		*transfer = (struct spi_transfer){
			.rx_buf = ltc->rx + done,
			.len = min(most, rx_len - done),
		};

	cellmon_trace_frame(ltc->cm, ltc->tx, NULL, tx_len);
	ret = spi_sync_transfer(ltc->spi, ltc->transfers, transfer - ltc->transfers);
	if (ret)
		cellmon_count(ltc->cm, CELLMON_COUNT_BUS_ERRORS);
	else if (rx_len)
		cellmon_trace_frame(ltc->cm, NULL, ltc->rx, rx_len);
	return ret;
}

int ltc6803_command(struct ltc6803 *ltc, u8 command)
{
	return exchange(ltc, command, 0, 0);
}

/* Write each chip's configuration, as @fill makes it. Only reading it back tells the outcome. */
void ltc6803_write(struct ltc6803 *ltc, void (*fill)(struct ltc6803 *, unsigned int, u8 *))
{
	u8 *bytes = ltc->tx + COMMAND_BYTES;

	/* The top chip's bytes have the furthest to go. */
	for (unsigned int chip = ltc->cm->num_chips; chip--; bytes += LTC6803_CFG_BYTES + 1) {
		fill(ltc, chip, bytes);
		bytes[LTC6803_CFG_BYTES] = pec(bytes, LTC6803_CFG_BYTES);
	}
	exchange(ltc, LTC6803_WRCFG, ltc->cm->num_chips * (LTC6803_CFG_BYTES + 1), 0);
}

unsigned int ltc6803_reply_size(struct ltc6803 *ltc, u8 command, unsigned int chip)
{
	switch (command) {
	case LTC6803_RDCFG:
		return LTC6803_CFG_BYTES;
	case LTC6803_RDTMP:
		return LTC6803_TMP_BYTES;
	case LTC6803_RDDGNR:
		return LTC6803_DGN_BYTES;
	default:
		/* As read back: a chip stuck in reset must not shift the replies above it. */
		return ltc->chips[chip].config[0] & LTC6803_CFG0_CELL10 ? LTC6803_CV10_BYTES :
									  LTC6803_CV_BYTES;
	}
}

/*
 * Clear may fill the flag's byte with ones too. A true shutdown also resets the
 * chip, which tells the two apart.
 */
static bool shows_shutdown(struct ltc6803 *ltc, unsigned int chip, u8 tmp4)
{
	if (tmp4 == 0xff)
		return ltc->chips[chip].faults & CELLMON_FAULT_RESET || !(ltc->watched & BIT(chip));
	return tmp4 & TMP4_THSD;
}

static u32 read_once(struct ltc6803 *ltc, u8 command, u32 chips)
{
	const u8 *bytes = ltc->rx;
	size_t len = 0;
	u32 good = 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		len += ltc6803_reply_size(ltc, command, i) + 1;
	if (exchange(ltc, command, 0, len))
		return 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++, bytes += len + 1) {
		len = ltc6803_reply_size(ltc, command, i);
		if (pec(bytes, len) != bytes[len])
			continue;

		/* Any read clears the flag, whichever chips it was meant for. */
		if (command == LTC6803_RDTMP && shows_shutdown(ltc, i, bytes[4]))
			ltc->chips[i].faults |= CELLMON_FAULT_DIE_SHUTDOWN;
		if (chips & BIT(i)) {
			memcpy(ltc->chips[i].reply, bytes, len);
			good |= BIT(i);
		}
	}
	if (good != chips)
		cellmon_count(ltc->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
	return good;
}

/* Read a register group into the replies of @chips. Returns those that answered. */
u32 ltc6803_read(struct ltc6803 *ltc, u8 command, u32 chips)
{
	u32 good = read_once(ltc, command, chips);

	/* Chips beyond a cut get one chance per read, so that they do not slow the rest. */
	for (unsigned int n = 1; n < READ_TRIES && (chips & ~good & ~ltc->silent); n++) {
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
		good |= read_once(ltc, command, chips & ~good);
	}
	return good;
}

ktime_t ltc6803_config_read_time(struct ltc6803 *ltc)
{
	u64 bytes = COMMAND_BYTES + ltc->cm->num_chips * (LTC6803_CFG_BYTES + 1);

	return div_u64(bytes * BITS_PER_BYTE * NSEC_PER_SEC, ltc->spi->max_speed_hz);
}

static void warn_of_extra_chip(struct ltc6803 *ltc)
{
	size_t described = ltc->cm->num_chips * (LTC6803_CFG_BYTES + 1);
	const u8 *extra = ltc->rx + described;

	if (!exchange(ltc, LTC6803_RDCFG, 0, described + LTC6803_CFG_BYTES + 1) &&
	    pec(extra, LTC6803_CFG_BYTES) == extra[LTC6803_CFG_BYTES])
		dev_warn(ltc->cm->dev,
			 "the chain is longer than cells-per-chip says: its top is not watched\n");
}

/* At probe: every described chip answers, or the likely reason why not. */
int ltc6803_check_chain(struct ltc6803 *ltc)
{
	size_t len = ltc->cm->num_chips * (LTC6803_CFG_BYTES + 1);
	u32 good = ltc6803_read(ltc, LTC6803_RDCFG, ltc->all);
	struct device *dev = ltc->cm->dev;
	int ret;

	if (good == ltc->all) {
		warn_of_extra_chip(ltc);
		return 0;
	}

	if (good == BIT(0))
		return dev_err_probe(dev, -ENODEV,
				     "only the bottom chip answers: check its TOS strap (low), chip2's VMODE strap (low) and the link between them\n");
	if (good)
		return dev_err_probe(dev, -ENODEV,
				     "chip%u of %u does not answer: check its supply, the link and TOS strap below it, and cells-per-chip\n",
				     (unsigned int)ffz(good) + 1, ltc->cm->num_chips);

	ret = exchange(ltc, LTC6803_RDCFG, 0, len);
	if (ret)
		return dev_err_probe(dev, ret, "the SPI controller fails\n");
	if (!memchr_inv(ltc->rx, 0xff, len))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads FF: check the supply, the wiring, chip select, the bottom chip's VMODE strap (high) and that SPI mode 3 gets through\n");
	if (!memchr_inv(ltc->rx, 0, len))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads 00: SDO needs a pull-up resistor\n");
	return dev_err_probe(dev, -ENODEV,
			     "no reply has a valid PEC: check for noise, or lower spi-max-frequency\n");
}

int ltc6803_bus_setup(struct ltc6803 *ltc)
{
	size_t longest = COMMAND_BYTES + ltc->cm->num_chips * (LTC6803_CV_BYTES + 1);
	struct spi_device *spi = ltc->spi;
	int ret;

	DO_ONCE_SLEEPABLE(crc8_populate_msb, ltc6803_pec_table, PEC_POLYNOMIAL);

	if (spi->max_speed_hz > LTC6803_MAX_SPEED_HZ)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "spi-max-frequency is %u; the limit is %u\n",
				     spi->max_speed_hz, LTC6803_MAX_SPEED_HZ);
	if (longest > spi_max_message_size(spi))
		return dev_err_probe(&spi->dev, -EINVAL,
				     "cells-per-chip: %u chips need %zu bytes in one message, and the SPI controller takes %zu\n",
				     ltc->cm->num_chips, longest, spi_max_message_size(spi));

	spi->max_speed_hz = spi->max_speed_hz ?: LTC6803_MAX_SPEED_HZ;
	spi->mode |= SPI_MODE_3;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "the SPI controller cannot do mode 3\n");

	ltc->transfers = devm_kcalloc(&spi->dev, longest / spi_max_transfer_size(spi) + 2,
				      sizeof(*ltc->transfers), GFP_KERNEL);
	return ltc->transfers ? 0 : -ENOMEM;
}
