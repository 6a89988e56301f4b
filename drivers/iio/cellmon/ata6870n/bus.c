// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: SPI frames (section 7.6.4). */

#include <linux/bitrev.h>
#include <linux/crc8.h>
#include <linux/spi/spi.h>
#include <linux/string.h>

#include "compat/unaligned.h"
#include "ata6870n.h"

#define ATA6870N_ID_BYTES	2
#define ATA6870N_CONTROL_AT	2
#define ATA6870N_DATA_AT	3
#define ATA6870N_CONTROL_WRITE	BIT(0)
#define ATA6870N_POLYNOMIAL	0x07
#define ATA6870N_TYPICAL_CLK_HZ	500000

DECLARE_CRC8_TABLE(ata6870n_crc_table);

void ata6870n_bus_init(void)
{
	crc8_populate_msb(ata6870n_crc_table, ATA6870N_POLYNOMIAL);
}

static size_t ata6870n_data_bytes(u8 reg)
{
	switch (reg) {
	case ATA6870N_BURST:
		return 2 * ATA6870N_CHANNELS;
	case ATA6870N_UDV_THRESHOLD:
	case ATA6870N_DATA:
		return 2;
	default:
		return 1;
	}
}

/* The datasheet leaves the other bits undefined. */
static u16 ata6870n_defined_bits(u8 reg)
{
	switch (reg) {
	case ATA6870N_CTRL:
		return GENMASK(4, 2);
	case ATA6870N_OP_STATUS:
		return GENMASK(1, 0);
	case ATA6870N_READ_SELECT:
		return GENMASK(2, 0);
	case ATA6870N_REVID:
	case ATA6870N_IRQ_MASK:
		return GENMASK(4, 0);
	case ATA6870N_OPERATION:
	case ATA6870N_UDV_STATUS:
	case ATA6870N_DISCHARGE:
		return GENMASK(5, 0);
	case ATA6870N_STATUS:
		return GENMASK(6, 0);
	default:
		return ATA6870N_CODE_MASK;
	}
}

static u8 ata6870n_checksum(u8 control, const u8 *data, size_t len)
{
	return crc8(ata6870n_crc_table, data, len, crc8(ata6870n_crc_table, &control, 1, 0));
}

static int ata6870n_transfer(struct ata6870n *ata, unsigned long chips, size_t len)
{
	struct spi_transfer transfer = {
		.tx_buf = ata->tx,
		.rx_buf = ata->rx,
		.len = len,
		.speed_hz = ata->sck_hz,
	};
	int ret;

	if (!ata->clocked)
		return -EIO;

	put_unaligned_be16(chips, ata->tx);
	cellmon_sleep_until(ata->bus_free);
	ret = spi_sync_transfer(ata->spi, &transfer, 1);
	ata->bus_free = ktime_add_ns(ktime_get(), ata->gap_ns);
	if (ret) {
		cellmon_count(ata->cm, CELLMON_COUNT_BUS_ERRORS);
		return ret;
	}

	ata->effective_sck_hz = transfer.effective_speed_hz ?: ata->sck_hz;
	cellmon_trace_frame(ata->cm, ata->tx, ata->rx, len);
	return 0;
}

/* The chips that were interrupting as the last frame began. No checksum covers this. */
unsigned long ata6870n_last_irq_word(struct ata6870n *ata)
{
	return bitrev16(get_unaligned_be16(ata->rx)) & ata->all;
}

int ata6870n_poll_irq_word(struct ata6870n *ata)
{
	return ata6870n_transfer(ata, 0, ATA6870N_ID_BYTES) ?: ata6870n_last_irq_word(ata);
}

int ata6870n_write_framed(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value,
			  bool checksum)
{
	u8 control = reg << 1 | ATA6870N_CONTROL_WRITE;
	size_t len = ata6870n_data_bytes(reg);
	u8 *data = &ata->tx[ATA6870N_DATA_AT];

	ata->tx[ATA6870N_CONTROL_AT] = control;
	if (len == 2)
		put_unaligned_be16(value, data);
	else
		data[0] = value;
	data[len] = ata6870n_checksum(control, data, len);

	return ata6870n_transfer(ata, chips, ATA6870N_DATA_AT + len + checksum);
}

int ata6870n_write(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value)
{
	return ata6870n_write_framed(ata, chips, reg, value, ata->checksum);
}

static int ata6870n_read_frame(struct ata6870n *ata, unsigned int chip, u8 reg, bool checksum)
{
	memset(ata->tx, 0, sizeof(ata->tx));
	ata->tx[ATA6870N_CONTROL_AT] = reg << 1;

	return ata6870n_transfer(ata, BIT(chip),
				 ATA6870N_DATA_AT + ata6870n_data_bytes(reg) + checksum);
}

static int ata6870n_read_checked(struct ata6870n *ata, unsigned int chip, u8 reg)
{
	const u8 *data = &ata->rx[ATA6870N_DATA_AT];
	size_t len = ata6870n_data_bytes(reg);
	int ret;

	ret = ata6870n_read_frame(ata, chip, reg, ata->checksum);
	if (ret)
		return ret;

	if (ata->checksum && data[len] != ata6870n_checksum(reg << 1, data, len)) {
		cellmon_count(ata->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
		return -EBADMSG;
	}

	return 0;
}

static u16 ata6870n_reply(struct ata6870n *ata, u8 reg)
{
	const u8 *data = &ata->rx[ATA6870N_DATA_AT];

	return (ata6870n_data_bytes(reg) == 2 ? get_unaligned_be16(data) : data[0]) &
	       ata6870n_defined_bits(reg);
}

/* Read a chip whose checksum may be on or off, until it says the same twice running. */
int ata6870n_read_steady(struct ata6870n *ata, unsigned int chip, u8 reg)
{
	int value = -EBADMSG;

	for (int i = 0; i < 2 * ATA6870N_ATTEMPTS; i++) {
		int previous = value;

		value = ata6870n_read_frame(ata, chip, reg, ata->checksummed & BIT(chip)) ?:
			ata6870n_reply(ata, reg);
		if (value >= 0 && value == previous)
			return value;
	}

	return value < 0 ? value : -EBADMSG;
}

/* For the registers that reading clears. */
int ata6870n_read_once(struct ata6870n *ata, unsigned int chip, u8 reg)
{
	return ata6870n_read_checked(ata, chip, reg) ?: ata6870n_reply(ata, reg);
}

/* Leave a good reply in @ata->rx: if @twice, one that came twice running. */
static int ata6870n_read_verified(struct ata6870n *ata, unsigned int chip, u8 reg, bool twice)
{
	const u8 *data = &ata->rx[ATA6870N_DATA_AT];
	size_t len = ata6870n_data_bytes(reg);
	u8 previous[2 * ATA6870N_CHANNELS];
	bool have_previous = false;
	int failures = 0;

	for (;;) {
		int ret = ata6870n_read_checked(ata, chip, reg);

		if (!ret) {
			if (!twice || (have_previous && !memcmp(previous, data, len)))
				return 0;

			memcpy(previous, data, len);
			if (!have_previous) {
				have_previous = true;
				continue;
			}

			cellmon_count(ata->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
			ret = -EBADMSG;
		}

		if (++failures == ATA6870N_ATTEMPTS)
			return ret;
		cellmon_count(ata->cm, CELLMON_COUNT_RETRIES);
	}
}

int ata6870n_read(struct ata6870n *ata, unsigned int chip, u8 reg)
{
	return ata6870n_read_verified(ata, chip, reg, !ata->checksum) ?: ata6870n_reply(ata, reg);
}

int ata6870n_read_codes(struct ata6870n *ata, unsigned int chip, bool twice)
{
	const u8 *word = &ata->rx[ATA6870N_DATA_AT];
	u16 *codes = ata->chips[chip].codes;
	int ret;

	ret = ata6870n_read_verified(ata, chip, ATA6870N_BURST, twice || !ata->checksum);
	if (ret)
		return ret;

	for (int input = ATA6870N_CELL_INPUTS - 1; input >= 0; input--, word += 2)
		codes[input] = get_unaligned_be16(word) & ATA6870N_CODE_MASK;
	codes[ATA6870N_TEMP_CHANNEL] = get_unaligned_be16(word) & ATA6870N_CODE_MASK;

	return 0;
}

/* Table 7-8, which is for the typical CLK. A slower CLK slows SCK in proportion. */
static u32 ata6870n_max_sck(u32 clk_hz, unsigned int num_chips)
{
	u32 hz = min_t(u32, clk_hz, ATA6870N_TYPICAL_CLK_HZ);

	if (num_chips <= 5)
		return hz / 2;
	if (num_chips <= 9)
		return hz / 4;
	return hz / 8;
}

int ata6870n_setup_spi(struct ata6870n *ata, u32 clk_hz)
{
	struct spi_device *spi = ata->spi;
	int ret;

	if (min(spi_max_transfer_size(spi), spi_max_message_size(spi)) < ATA6870N_MAX_FRAME)
		return dev_err_probe(&spi->dev, -EMSGSIZE,
				     "the SPI controller cannot send a frame of %d bytes\n",
				     ATA6870N_MAX_FRAME);

	ata->sck_hz = min_not_zero(spi->max_speed_hz, ata6870n_max_sck(clk_hz, ata->cm->num_chips));
	if (ata->sck_hz < spi->controller->min_speed_hz)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "the SPI controller cannot run as slowly as %u Hz\n",
				     ata->sck_hz);

	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | SPI_MODE_0;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "cannot set SPI mode 0\n");

	return 0;
}
