// SPDX-License-Identifier: GPL-2.0-only
/*
 * ams AS8506C: registers, over SPI and over the link to the slaves.
 *
 * The link has a CRC but SPI has none. One flipped bit can change a value, an
 * address or a link command, or turn a read into a write. So whatever is
 * written is read back, and whatever is read is read twice.
 */

#include <linux/ktime.h>
#include <linux/math.h>
#include <linux/string.h>

#include "as8506c.h"

#define AS8506C_MAX_SPI_HZ		1000000
#define AS8506C_SPI_READ		BIT(7)

/* Between frames. The chip needs 80 ns; the rest is for the level shifter of a 3.3 V host. */
#define AS8506C_DESELECT_NS		500

#define AS8506C_LINK_BUSY		BIT(0)
#define AS8506C_LINK_READ		0x03
#define AS8506C_LINK_WRITE		0x05
#define AS8506C_LINK_ALLOCATE		0x07
#define AS8506C_LINK_BROADCAST_SETTING	0x09
#define AS8506C_LINK_BROADCAST_REGISTER	0x0b

#define AS8506C_READ_CLOCKS		34
#define AS8506C_WRITE_CLOCKS		35
#define AS8506C_ALLOCATE_CLOCKS		(AS8506C_WRITE_CLOCKS + AS8506C_MAX_CHIPS)

/* Longer than any operation at any speed. */
#define AS8506C_LINK_TIMEOUT_MS		30

/* The master's registers from AS8506C_REG_LINK_REQUEST on. */
struct as8506c_request {
	u8 address;
	u8 reg;
	u8 value;
	u8 command;
};

/* The master's registers from AS8506C_REG_LINK_COMMAND on. */
struct as8506c_reply {
	u8 command;
	u8 value;
};

int as8506c_setup_spi(struct spi_device *spi)
{
	int ret;

	/* The chip takes either polarity, and samples on the second edge. */
	spi->mode |= SPI_CPHA;
	spi->max_speed_hz = min_not_zero(spi->max_speed_hz, (u32)AS8506C_MAX_SPI_HZ);
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "the controller cannot do SPI mode 1 or 3\n");

	if (spi_max_transfer_size(spi) < AS8506C_MAX_FRAME_SIZE ||
	    spi_max_message_size(spi) < 2 * AS8506C_MAX_FRAME_SIZE)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "the controller must carry two transfers of %d bytes\n",
				     AS8506C_MAX_FRAME_SIZE);
	return 0;
}

/* Adds a frame to the next message. Returns where its answer will be. */
static const void *as8506c_queue(struct as8506c *st, u8 header, const void *payload, size_t len)
{
	u8 *tx = &st->tx[st->num_bytes], *rx = &st->rx[st->num_bytes];

	tx[0] = header;
	if (payload)
		memcpy(&tx[1], payload, len);
	else
		memset(&tx[1], 0, len);

	st->frames[st->num_frames++] = (struct spi_transfer) {
		.tx_buf = tx,
		.rx_buf = rx,
		.len = 1 + len,
		.cs_change = 1,
		.cs_change_delay = { AS8506C_DESELECT_NS, SPI_DELAY_UNIT_NSECS },
	};
	st->num_bytes += 1 + len;

	return &rx[1];
}

static int as8506c_bus_error(struct as8506c *st, int err)
{
	cellmon_count(st->cm, CELLMON_COUNT_BUS_ERRORS);
	return err;
}

/* SPI's stand-in for a checksum error: the core then has every result read again. */
int as8506c_bad_reply(struct as8506c *st)
{
	cellmon_count(st->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
	return -EIO;
}

static int as8506c_send(struct as8506c *st)
{
	unsigned int count = st->num_frames;
	int ret;

	st->num_frames = 0;
	st->num_bytes = 0;
	st->frames[count - 1].cs_change = 0;

	st->sent_at = ktime_get_boottime();
	ret = spi_sync_transfer(st->spi, st->frames, count);
	if (ret)
		return as8506c_bus_error(st, ret);

	for (unsigned int i = 0; i < count; i++)
		cellmon_trace_frame(st->cm, st->frames[i].tx_buf, st->frames[i].rx_buf,
				    st->frames[i].len);
	return 0;
}

/* Reads the master unchecked, for a caller that knows what to expect. */
int as8506c_read_once(struct as8506c *st, u8 reg, u8 *values, size_t len)
{
	const u8 *answer = as8506c_queue(st, AS8506C_SPI_READ | reg, NULL, len);
	int ret = as8506c_send(st);

	if (!ret)
		memcpy(values, answer, len);
	return ret;
}

static int as8506c_read_master(struct as8506c *st, u8 reg, u8 *values, size_t len)
{
	int ret;

	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		const u8 *first = as8506c_queue(st, AS8506C_SPI_READ | reg, NULL, len);
		const u8 *second = as8506c_queue(st, AS8506C_SPI_READ | reg, NULL, len);

		if (try)
			cellmon_count(st->cm, CELLMON_COUNT_RETRIES);

		ret = as8506c_send(st);
		if (ret)
			continue;
		if (!memcmp(first, second, len)) {
			memcpy(values, first, len);
			return 0;
		}
		ret = as8506c_bad_reply(st);
	}

	return ret;
}

static void as8506c_wait_clocks(struct as8506c *st, ktime_t from, unsigned int clocks)
{
	as8506c_sleep_until(ktime_add_us(from, clocks * st->board.link_clock_us));
}

/* A write went astray, and may have started any operation on the link. */
static int as8506c_stray_write(struct as8506c *st)
{
	ktime_t timeout = ktime_add_ms(ktime_get_boottime(), AS8506C_LINK_TIMEOUT_MS);
	u8 command;

	st->disturbed = true;
	do {
		as8506c_wait_clocks(st, ktime_get_boottime(), AS8506C_WRITE_CLOCKS);
	} while (!as8506c_read_master(st, AS8506C_REG_LINK_COMMAND, &command, 1) &&
		 (command & AS8506C_LINK_BUSY) && ktime_before(ktime_get_boottime(), timeout));

	return -EIO;
}

/*
 * A host that is held up between a request and its read-back finds the
 * operation over. That proves nothing, but it is no sign of a stray write.
 */
static bool as8506c_finished_unseen(struct as8506c *st, const struct as8506c_request *request,
				    const struct as8506c_request *echo)
{
	return !memcmp(echo, request, offsetof(struct as8506c_request, command)) &&
	       !(echo->command & AS8506C_LINK_BUSY) &&
	       ktime_us_delta(ktime_get_boottime(), st->sent_at) >=
	       AS8506C_AT_LEAST(AS8506C_READ_CLOCKS * st->board.link_clock_us);
}

/* Makes sure of @len registers of the master, of which the first @skip are right already. */
static int as8506c_write_and_compare(struct as8506c *st, u8 reg, const void *values, size_t len,
				     size_t skip)
{
	const void *echo;

	as8506c_queue(st, reg + skip, values + skip, len - skip);
	echo = as8506c_queue(st, AS8506C_SPI_READ | reg, NULL, len);

	if (as8506c_send(st))
		return as8506c_stray_write(st);
	if (!memcmp(echo, values, len))
		return 0;
	if (reg == AS8506C_REG_LINK_REQUEST && len == sizeof(struct as8506c_request) &&
	    as8506c_finished_unseen(st, values, echo))
		return -EAGAIN;

	as8506c_bad_reply(st);
	return as8506c_stray_write(st);
}

/*
 * Reading back a command that is still busy proves that the reply will be its
 * own. An operation that changes something is checked before it starts as well.
 */
static int as8506c_link_start(struct as8506c *st, const struct as8506c_request *request,
			      bool same_slave)
{
	size_t skip = same_slave ? offsetof(struct as8506c_request, reg) : 0;
	int ret;

	as8506c_sleep_until(st->idle_at);

	if (request->command != AS8506C_LINK_READ) {
		skip = offsetof(struct as8506c_request, command);
		ret = as8506c_write_and_compare(st, AS8506C_REG_LINK_REQUEST, request, skip, 0);
		if (ret)
			return ret;
	}

	return as8506c_write_and_compare(st, AS8506C_REG_LINK_REQUEST, request, sizeof(*request),
					 skip);
}

/*
 * Returns the value in the reply. Should one of these reads become a write, it
 * stores what it was padded with: so that is @filler, to be told from a reply.
 */
static int as8506c_link_finish(struct as8506c *st, u8 filler)
{
	ktime_t timeout = ktime_add_ms(ktime_get_boottime(), AS8506C_LINK_TIMEOUT_MS);
	const struct as8506c_reply padding = { .value = filler };
	const u8 header = AS8506C_SPI_READ | AS8506C_REG_LINK_COMMAND;
	const struct as8506c_reply *first, *second;
	bool waited = false, late = false;
	const u8 *status;
	int ret;

	for (;;) {
		first = as8506c_queue(st, header, &padding, sizeof(padding));
		status = as8506c_queue(st, AS8506C_SPI_READ | AS8506C_REG_LINK_STATUS, NULL, 1);
		second = as8506c_queue(st, header, &padding, sizeof(padding));
		ret = as8506c_send(st);
		if (ret)
			return ret;
		if (!(first->command & AS8506C_LINK_BUSY))
			break;
		if (late)
			return as8506c_bus_error(st, -ETIMEDOUT);

		as8506c_wait_clocks(st, ktime_get_boottime(), 2);
		waited = true;
		late = ktime_after(ktime_get_boottime(), timeout);
	}

	if (memcmp(first, second, sizeof(*first)))
		return as8506c_bad_reply(st);
	if (*status) {
		cellmon_count(st->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
		return -EBADMSG;
	}
	if (waited && first->value == filler)
		return -EAGAIN;

	return first->value;
}

/* Returns the value in the reply. */
static int as8506c_link(struct as8506c *st, const struct as8506c_request *request,
			unsigned int clocks, bool same_slave)
{
	/*
	 * The operation starts with the request's last byte and runs while that is
	 * read back. The header that asks for the reply may overlap its end.
	 */
	unsigned int request_us = (sizeof(*request) - same_slave) * BITS_PER_BYTE * USEC_PER_SEC /
				  st->spi->max_speed_hz;
	int ret, unproven = -1;

	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		bool unseen;

		if (try)
			cellmon_count(st->cm, CELLMON_COUNT_RETRIES);

		ret = as8506c_link_start(st, request, same_slave && !try);
		unseen = ret == -EAGAIN;
		if (ret && !unseen) {
			/* A stray allocation on a cut chain would renumber the chips. */
			if (st->reachable && as8506c_check_address(st, 0))
				return -ENXIO;
			continue;
		}

		as8506c_wait_clocks(st, ktime_add_us(st->sent_at, request_us), clocks);
		ret = as8506c_link_finish(st, 0xa5 + try);
		if (ret < 0)
			continue;

		/* An operation that was not seen to run counts when a second one agrees. */
		if (!unseen || ret == unproven)
			break;
		unproven = ret;
		ret = -EAGAIN;
	}

	return ret == -EAGAIN ? -EIO : ret;
}

int as8506c_read(struct as8506c *st, unsigned int chip, u8 reg, u8 *values, size_t len)
{
	if (!chip)
		return as8506c_read_master(st, reg, values, len);
	if (!st->reachable)
		return -ENXIO;

	for (size_t i = 0; i < len; i++) {
		struct as8506c_request request = { chip + 1, reg + i, 0, AS8506C_LINK_READ };
		int ret = as8506c_link(st, &request, AS8506C_READ_CLOCKS, i > 0);

		if (ret < 0)
			return ret;
		values[i] = ret;
	}

	return 0;
}

static int as8506c_link_write(struct as8506c *st, u8 command, u8 address, u8 reg, u8 value)
{
	struct as8506c_request request = { address, reg, value, command };

	return min(as8506c_link(st, &request, AS8506C_WRITE_CLOCKS, false), 0);
}

/* A write that no slave hears looks like one that worked: the caller reads slaves back. */
int as8506c_write(struct as8506c *st, unsigned int chip, u8 reg, const u8 *values, size_t len)
{
	int ret = 0;

	if (chip) {
		for (size_t i = 0; i < len && !ret; i++)
			ret = as8506c_link_write(st, AS8506C_LINK_WRITE, chip + 1, reg + i,
						 values[i]);
		return ret;
	}

	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		if (try)
			cellmon_count(st->cm, CELLMON_COUNT_RETRIES);

		ret = as8506c_write_and_compare(st, reg, values, len, 0);
		if (!ret)
			break;
	}

	return ret;
}

/* Copies the master's timer register, or one of its DAC codes, to every slave. */
int as8506c_broadcast_setting(struct as8506c *st, u8 code)
{
	return as8506c_link_write(st, AS8506C_LINK_BROADCAST_SETTING, code, 0, 0);
}

/*
 * The datasheet says both that this sends the master's own register and that it
 * sends the value in the request, so the master must hold @value already.
 */
int as8506c_broadcast_register(struct as8506c *st, u8 reg, u8 value)
{
	return as8506c_link_write(st, AS8506C_LINK_BROADCAST_REGISTER, 0, reg, value);
}

/* Addresses count down from the top, so if the master's is wrong, all are. */
int as8506c_check_address(struct as8506c *st, unsigned int chip)
{
	u8 address;
	int ret;

	ret = as8506c_read(st, chip, AS8506C_REG_ADDRESS, &address, 1);
	if (!ret && address != chip + 1)
		ret = -ENXIO;
	if (ret && !chip)
		st->reachable = 0;

	return ret;
}

/* Gives the highest chip that answers the address @top. Returns how many chips answer. */
static int as8506c_allocate_from(struct as8506c *st, u8 top)
{
	const struct as8506c_request request = { .command = AS8506C_LINK_ALLOCATE };
	u8 address;
	int ret;

	ret = as8506c_write(st, 0, AS8506C_REG_TOP_ADDRESS, &top, 1);
	if (ret)
		return ret;

	ret = as8506c_link(st, &request, AS8506C_ALLOCATE_CLOCKS, false);
	if (ret < 0)
		return ret;

	ret = as8506c_read_master(st, AS8506C_REG_ADDRESS, &address, 1);
	if (ret)
		return ret;

	return address && address <= top ? top - address + 1 : -ENXIO;
}

/*
 * Counts the chips before it numbers them, so that those below a cut keep their
 * addresses. Returns the length of the chain, which may not be the described one.
 */
int as8506c_allocate(struct as8506c *st)
{
	int length, ret;

	st->reachable = 0;

	length = as8506c_allocate_from(st, AS8506C_MAX_CHIPS);
	if (length < 0)
		return length;

	ret = as8506c_allocate_from(st, length);
	if (ret != length)
		return ret < 0 ? ret : -ENXIO;

	st->reachable = min_t(unsigned int, length, st->cm->num_chips);
	return length;
}
