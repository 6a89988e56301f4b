// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: frames on a daisy chain or an addressed bus, and their packet error codes. */
#include <linux/crc8.h>
#include <linux/math64.h>
#include <linux/once.h>
#include <linux/string.h>

#include "iio/cellmon/ltc-spi.h"
#include "ltc6803.h"

#define PEC_POLYNOMIAL	0x07
#define PEC_SEED	0x41
#define ADDRESS_PREFIX	0x80
#define READ_TRIES	4

#define CS_SETUP_NS	100
#define CS_HOLD_NS	100
#define CS_INACTIVE_NS	400
/* The most that chip select and the clock take to pass one chip of a chain. */
#define CS_LINK_NS	600
#define SCK_LINK_NS	300

#define TMP4_THSD	BIT(4)

DECLARE_CRC8_TABLE(ltc6803_pec_table);

static u8 pec(const u8 *bytes, size_t len)
{
	return crc8(ltc6803_pec_table, bytes, len, PEC_SEED);
}

static bool pec_is_valid(const u8 *bytes, size_t len)
{
	return pec(bytes, len) == bytes[len];
}

/* Append @bytes and their PEC to a frame that ends at @end. Returns the new end. */
static u8 *append(u8 *end, const u8 *bytes, size_t len)
{
	memcpy(end, bytes, len);
	end[len] = pec(bytes, len);
	return end + len + 1;
}

static u8 *begin_frame(struct ltc6803 *ltc, unsigned int address, u8 command)
{
	u8 prefix = ADDRESS_PREFIX | address;

	return append(address == LTC6803_BROADCAST ? ltc->tx : append(ltc->tx, &prefix, 1),
		      &command, 1);
}

/* One message, so that chip select stays low however small the controller's transfers. */
static int exchange(struct ltc6803 *ltc, const u8 *tx_end, size_t rx_len)
{
	size_t most = spi_max_transfer_size(ltc->spi), tx_len = tx_end - ltc->tx;
	struct spi_transfer *transfer = ltc->transfers;
	int ret;

	for (size_t done = 0; done < tx_len; done += transfer++->len)
		*transfer = (struct spi_transfer){
			.tx_buf = ltc->tx + done,
			.len = min(most, tx_len - done),
		};
	/* Every operation ends with a read, and a low SDI draws 1.3 mA a chip even in standby. */
	for (size_t done = 0; done < rx_len; done += transfer++->len)
		*transfer = (struct spi_transfer){
			.tx_buf = ltc->ones,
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

void ltc6803_command(struct ltc6803 *ltc, u8 command)
{
	exchange(ltc, begin_frame(ltc, LTC6803_BROADCAST, command), 0);
}

static void write_chain(struct ltc6803 *ltc)
{
	u8 *end = begin_frame(ltc, LTC6803_BROADCAST, LTC6803_WRCFG);

	/* The top chip's bytes have the furthest to go. */
	for (unsigned int i = ltc->cm->num_chips; i--;)
		end = append(end, ltc->chips[i].wanted, LTC6803_CFG_BYTES);
	exchange(ltc, end, 0);
}

static void write_each(struct ltc6803 *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		u8 *end = begin_frame(ltc, ltc->chips[i].address, LTC6803_WRCFG);

		exchange(ltc, append(end, ltc->chips[i].wanted, LTC6803_CFG_BYTES), 0);
	}
}

/* Write each chip's wanted configuration. Only reading it back tells the outcome. */
void ltc6803_write(struct ltc6803 *ltc)
{
	if (ltc->addressed)
		write_each(ltc);
	else
		write_chain(ltc);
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
 * Any read of the temperatures clears this flag. Clear may fill its byte with
 * ones too; a true shutdown also resets the chip, which tells the two apart.
 */
static void note_shutdown_flag(struct ltc6803 *ltc, unsigned int chip, u8 tmp4)
{
	if (tmp4 == 0xff && ltc->awake & BIT(chip))
		ltc->chips[chip].maybe_shut_down = true;
	else if (tmp4 & TMP4_THSD)
		ltc->chips[chip].faults |= CELLMON_FAULT_DIE_SHUTDOWN;
}

/* One frame, to which chips @first to @last reply. Returns those of @chips that did so rightly. */
static u32 read_frame(struct ltc6803 *ltc, u8 command, unsigned int first, unsigned int last,
		      u32 chips)
{
	unsigned int address = ltc->addressed ? ltc->chips[first].address : LTC6803_BROADCAST;
	const u8 *bytes = ltc->rx;
	size_t len = 0;
	u32 good = 0;

	for (unsigned int i = first; i <= last; i++)
		len += ltc6803_reply_size(ltc, command, i) + 1;
	if (exchange(ltc, begin_frame(ltc, address, command), len))
		return 0;

	for (unsigned int i = first; i <= last; i++, bytes += len + 1) {
		len = ltc6803_reply_size(ltc, command, i);
		if (!pec_is_valid(bytes, len))
			continue;

		if (command == LTC6803_RDTMP)
			note_shutdown_flag(ltc, i, bytes[4]);
		if (chips & BIT(i)) {
			memcpy(ltc->chips[i].reply, bytes, len);
			good |= BIT(i);
		}
	}
	if (good != chips)
		cellmon_count(ltc->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
	return good;
}

static u32 read_once(struct ltc6803 *ltc, u8 command, u32 chips)
{
	u32 good = 0;

	if (!ltc->addressed)
		return read_frame(ltc, command, 0, ltc->cm->num_chips - 1, chips);

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (chips & BIT(i))
			good |= read_frame(ltc, command, i, i, BIT(i));
	return good;
}

/* Read a register group into the replies of @chips. Returns those that answered. */
u32 ltc6803_read(struct ltc6803 *ltc, u8 command, u32 chips)
{
	u32 good = read_once(ltc, command, chips);

	/* Silent chips get one chance per read, so that they do not slow the rest. */
	for (unsigned int n = 1; n < READ_TRIES && (chips & ~good & ~ltc->silent); n++) {
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
		good |= read_once(ltc, command, chips & ~good);
	}
	return good;
}

/*
 * Read configurations from @address into the receive buffer, as far as the chip
 * that is @depth links away. Returns whether that chip answered, or an errno.
 */
int ltc6803_ping(struct ltc6803 *ltc, unsigned int address, unsigned int depth)
{
	size_t before = depth * (LTC6803_CFG_BYTES + 1);

	return exchange(ltc, begin_frame(ltc, address, LTC6803_RDCFG),
			before + LTC6803_CFG_BYTES + 1) ?:
	       pec_is_valid(ltc->rx + before, LTC6803_CFG_BYTES);
}

/* The bytes of a frame that reads @bytes from as many chips as one frame can. */
static size_t frame_size(struct ltc6803 *ltc, unsigned int bytes)
{
	return ltc->addressed ? 4 + bytes + 1 : 2 + ltc->cm->num_chips * (bytes + 1);
}

/* How long the clock runs to read @bytes from every chip. */
ktime_t ltc6803_read_time(struct ltc6803 *ltc, unsigned int bytes)
{
	u64 total = frame_size(ltc, bytes) * (ltc->addressed ? ltc->cm->num_chips : 1);

	return div_u64(total * BITS_PER_BYTE * NSEC_PER_SEC, ltc->spi->max_speed_hz);
}

/* Chip select has to enclose the clock at the far end of a chain too. */
static void time_chip_select(struct ltc6803 *ltc)
{
	/* One link more than described, to find a chip that the description left out. */
	unsigned int links = ltc->addressed ? 0 : ltc->cm->num_chips;
	struct spi_device *spi = ltc->spi;
	const struct spi_delay setup = spi->cs_setup, hold = spi->cs_hold;
	const struct spi_delay inactive = spi->cs_inactive;

	ltc_spi_lengthen_delay(&spi->cs_setup, CS_SETUP_NS + links * CS_LINK_NS);
	ltc_spi_lengthen_delay(&spi->cs_hold, CS_HOLD_NS + links * SCK_LINK_NS);
	ltc_spi_lengthen_delay(&spi->cs_inactive, CS_INACTIVE_NS + links * CS_LINK_NS);
	if (!spi_setup(spi))
		return;

	spi->cs_setup = setup;
	spi->cs_hold = hold;
	spi->cs_inactive = inactive;
	dev_warn(&spi->dev, "the SPI controller cannot delay its chip select: use cs-gpios\n");
}

int ltc6803_bus_setup(struct ltc6803 *ltc)
{
	size_t longest = frame_size(ltc, LTC6803_CV_BYTES);
	struct spi_device *spi = ltc->spi;
	struct device *dev = &spi->dev;
	int ret;

	DO_ONCE_SLEEPABLE(crc8_populate_msb, ltc6803_pec_table, PEC_POLYNOMIAL);

	ret = ltc_spi_check_limits(ltc->cm, spi, longest);
	if (ret)
		return ret;

	spi->mode |= SPI_MODE_3;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(dev, ret, "the SPI controller cannot do mode 3\n");
	time_chip_select(ltc);

	ltc->transfers = devm_kcalloc(dev, longest / spi_max_transfer_size(spi) + 2,
				      sizeof(*ltc->transfers), GFP_KERNEL);
	if (!ltc->transfers)
		return -ENOMEM;
	if (spi->controller->flags & SPI_CONTROLLER_HALF_DUPLEX || spi->mode & SPI_3WIRE)
		return 0;

	ltc->ones = devm_kmalloc(dev, longest, GFP_KERNEL);
	if (!ltc->ones)
		return -ENOMEM;
	memset(ltc->ones, 0xff, longest);
	return 0;
}
