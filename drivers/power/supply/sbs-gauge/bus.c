// SPDX-License-Identifier: GPL-2.0-only
/* Smart battery: words and blocks, PEC and retries. */

#include <linux/bits.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/i2c.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "bus.h"

/* A pack may be deaf for 26 ms after a write or an error. */
#define SBS_STALL_US		27000
/* A word is confirmed by so many equal reads out of so many. A PEC can pass a garbled one. */
#define SBS_VOTES		3
#define SBS_VOTES_WITH_PEC	2
#define SBS_BALLOTS		8
/* So many failures with PEC, each beside a success without, are not noise. */
#define SBS_PEC_TRIALS		8

static bool sbs_bus_can(const struct sbs_bus *bus, u32 functions)
{
	return i2c_check_functionality(bus->client->adapter, functions);
}

static void sbs_bus_wait_out_stall(void)
{
	usleep_range(SBS_STALL_US, SBS_STALL_US + 2000);
}

/* Account for the result of a transaction, and pass it on. */
static int sbs_bus_finish(struct sbs_bus *bus, int ret)
{
	if (ret >= 0 || ret == -EOPNOTSUPP)
		return ret;

	if (ret == -EBADMSG)
		bus->damaged_replies++;
	else
		bus->failed_transfers++;
	sbs_bus_wait_out_stall();

	return ret;
}

/* PEC is chosen for each transaction, since reads and writes can differ. */
static int sbs_bus_smbus(struct sbs_bus *bus, bool pec, char direction, u8 command, int protocol,
			 union i2c_smbus_data *data)
{
	struct i2c_client *client = bus->client;

	return i2c_smbus_xfer(client->adapter, client->addr, pec ? I2C_CLIENT_PEC : 0, direction,
			      command, protocol, data);
}

static u8 sbs_bus_pec(const struct sbs_bus *bus, char direction, u8 command, u8 *data,
		      size_t length)
{
	u8 address = bus->client->addr << 1;
	u8 header[] = { address, command, address | 1 };

	return i2c_smbus_pec(i2c_smbus_pec(0, header, direction == I2C_SMBUS_READ ? 3 : 2),
			     data, length);
}

/* How many bytes of a reply the adapter can hand over as they come. */
static size_t sbs_bus_raw_limit(const struct sbs_bus *bus)
{
	if (sbs_bus_can(bus, I2C_FUNC_I2C))
		return SIZE_MAX;

	return sbs_bus_can(bus, I2C_FUNC_SMBUS_READ_I2C_BLOCK) ? I2C_SMBUS_BLOCK_MAX : 0;
}

/* With @pec, @reply needs room for it after @length bytes. */
static int sbs_bus_read_raw(struct sbs_bus *bus, u8 command, u8 *reply, u8 length, bool pec)
{
	struct i2c_client *client = bus->client;
	struct i2c_msg messages[] = {
		{ .addr = client->addr, .len = 1, .buf = &command },
		{ .addr = client->addr, .flags = I2C_M_RD, .len = length + pec, .buf = reply },
	};
	int expected, ret;

	if (sbs_bus_can(bus, I2C_FUNC_I2C)) {
		expected = ARRAY_SIZE(messages);
		ret = i2c_transfer(client->adapter, messages, expected);
	} else {
		expected = length + pec;
		ret = i2c_smbus_read_i2c_block_data(client, command, expected, reply);
	}
	if (ret != expected)
		return ret < 0 ? ret : -EIO;

	if (pec && reply[length] != sbs_bus_pec(bus, I2C_SMBUS_READ, command, reply, length))
		return -EBADMSG;

	return 0;
}

static int sbs_bus_any_word(struct sbs_bus *bus, u8 command, enum sbs_pec pec)
{
	union i2c_smbus_data data;
	u8 reply[3];
	int ret;

	if (pec == SBS_PEC_BY_DRIVER) {
		ret = sbs_bus_read_raw(bus, command, reply, 2, true);
		return sbs_bus_finish(bus, ret ?: reply[1] << 8 | reply[0]);
	}

	ret = sbs_bus_smbus(bus, pec == SBS_PEC_BY_ADAPTER, I2C_SMBUS_READ, command,
			    I2C_SMBUS_WORD_DATA, &data);

	return sbs_bus_finish(bus, ret < 0 ? ret : data.word);
}

static int sbs_bus_word_once(struct sbs_bus *bus, u8 command, enum sbs_pec pec)
{
	if (bus->rules->never_read & BIT_ULL(command))
		return -EOPNOTSUPP;

	return sbs_bus_any_word(bus, command, pec);
}

int sbs_gauge_bus_read_for_effect(struct sbs_bus *bus, u8 command)
{
	int ret = -EIO;

	for (unsigned int attempt = 0; ret < 0 && attempt < bus->attempts; attempt++)
		ret = sbs_bus_any_word(bus, command, bus->pec);

	return min(ret, 0);
}

/*
 * Whether to try @command again after it gave @ret. An unsupported command
 * costs a stall each time, so one that was refused before gets a single try.
 */
static bool sbs_bus_retry(struct sbs_bus *bus, u8 command, int ret, bool last)
{
	if (ret >= 0 || ret == -EBADMSG)
		bus->refused &= ~BIT_ULL(command);
	else if (last || ret == -EOPNOTSUPP)
		bus->refused |= BIT_ULL(command);

	return ret < 0 && !last && !(bus->refused & BIT_ULL(command));
}

int sbs_gauge_bus_read_word(struct sbs_bus *bus, u8 command)
{
	unsigned int attempts = 0;
	int ret;

	do {
		ret = sbs_bus_word_once(bus, command, bus->pec);
	} while (sbs_bus_retry(bus, command, ret, ++attempts == bus->attempts));

	return ret;
}

int sbs_gauge_bus_read_confirmed(struct sbs_bus *bus, u8 command)
{
	unsigned int needed = bus->pec == SBS_PEC_OFF ? SBS_VOTES : SBS_VOTES_WITH_PEC;
	unsigned int i, j, votes;
	int ballots[SBS_BALLOTS];
	bool answered = false;

	for (i = 0; i < SBS_BALLOTS; i++) {
		ballots[i] = sbs_bus_word_once(bus, command, bus->pec);
		answered |= ballots[i] >= 0 || ballots[i] == -EBADMSG;
		if (!sbs_bus_retry(bus, command, ballots[i], i == SBS_BALLOTS - 1) && !answered)
			return ballots[i];

		for (votes = 0, j = 0; j <= i; j++)
			votes += ballots[j] == ballots[i];
		if (ballots[i] >= 0 && votes == needed)
			return ballots[i];
	}

	return -EBADMSG;
}

static int sbs_bus_block_by_adapter(struct sbs_bus *bus, u8 command, struct sbs_block *block)
{
	union i2c_smbus_data data = { };
	int ret;

	ret = sbs_bus_smbus(bus, bus->pec == SBS_PEC_BY_ADAPTER, I2C_SMBUS_READ, command,
			    I2C_SMBUS_BLOCK_DATA, &data);
	if (ret < 0)
		return ret;
	if (data.block[0] > I2C_SMBUS_BLOCK_MAX)
		return -EPROTO;

	block->length = data.block[0];
	memcpy(block->data, &data.block[1], block->length);

	return 0;
}

static int sbs_bus_block_once(struct sbs_bus *bus, u8 command, struct sbs_block *block)
{
	bool by_adapter = sbs_bus_can(bus, I2C_FUNC_SMBUS_READ_BLOCK_DATA);
	size_t limit = sbs_bus_raw_limit(bus);
	bool pec = bus->pec != SBS_PEC_OFF;
	u8 reply[I2C_SMBUS_BLOCK_MAX + 2];
	u8 count = bus->rules->block_length;
	int ret;

	memset(block, 0, sizeof(*block));
	if (by_adapter && bus->pec != SBS_PEC_BY_DRIVER)
		return sbs_bus_block_by_adapter(bus, command, block);
	if (!limit)
		return -EOPNOTSUPP;

	if (!count) {
		ret = sbs_bus_read_raw(bus, command, &count, 1, false);
		if (ret)
			return ret;
		if (count > I2C_SMBUS_BLOCK_MAX)
			return -EPROTO;
	}

	if (1 + count + pec > limit) {
		if (by_adapter)
			return sbs_bus_block_by_adapter(bus, command, block);
		pec = false;
	}

	block->length = min_t(size_t, count, limit - 1);
	block->cut_short = block->length < count;
	ret = sbs_bus_read_raw(bus, command, reply, 1 + block->length, pec);
	if (ret)
		return ret;
	if (reply[0] != count)
		return -EBADMSG;

	memcpy(block->data, &reply[1], block->length);

	return 0;
}

/*
 * Until two replies agree. A PEC is no proof: it passes one in 256 garbled
 * blocks, and a damaged count has an adapter look for it elsewhere.
 */
int sbs_gauge_bus_read_block(struct sbs_bus *bus, u8 command, struct sbs_block *block)
{
	struct sbs_block previous = { .length = U8_MAX };
	unsigned int i, failures = 0;
	int ret;

	for (i = 0; i < SBS_BALLOTS; i++) {
		ret = sbs_bus_finish(bus, sbs_bus_block_once(bus, command, block));
		if (sbs_bus_retry(bus, command, ret, ret < 0 && ++failures == bus->attempts))
			continue;
		if (ret < 0)
			return ret;
		if (!memcmp(block, &previous, sizeof(previous)))
			return 0;
		previous = *block;
	}

	return -EBADMSG;
}

static int sbs_bus_write(struct sbs_bus *bus, u8 command, int protocol, union i2c_smbus_data *data,
			 bool pec)
{
	int ret = sbs_bus_smbus(bus, pec, I2C_SMBUS_WRITE, command, protocol, data);

	if (ret < 0)
		return sbs_bus_finish(bus, ret);

	sbs_bus_wait_out_stall();

	return 0;
}

int sbs_gauge_bus_write_word(struct sbs_bus *bus, u8 command, u16 word)
{
	enum sbs_pec pec = bus->rules->no_write_pec ? SBS_PEC_OFF : bus->pec;
	union i2c_smbus_data data = { .word = word };

	if (pec != SBS_PEC_BY_DRIVER || !sbs_bus_can(bus, I2C_FUNC_SMBUS_WRITE_I2C_BLOCK))
		return sbs_bus_write(bus, command, I2C_SMBUS_WORD_DATA, &data,
				     pec == SBS_PEC_BY_ADAPTER);

	data.block[0] = 3;
	data.block[1] = word & 0xff;
	data.block[2] = word >> 8;
	data.block[3] = sbs_bus_pec(bus, I2C_SMBUS_WRITE, command, &data.block[1], 2);

	return sbs_bus_write(bus, command, I2C_SMBUS_I2C_BLOCK_DATA, &data, false);
}

/* Never with PEC: the only pack that takes a block overruns its buffer with one. */
int sbs_gauge_bus_write_block(struct sbs_bus *bus, u8 command, const u8 data[I2C_SMBUS_BLOCK_MAX])
{
	union i2c_smbus_data message = { .block = { I2C_SMBUS_BLOCK_MAX } };

	if (!sbs_bus_can(bus, I2C_FUNC_SMBUS_WRITE_BLOCK_DATA))
		return -EOPNOTSUPP;

	memcpy(&message.block[1], data, I2C_SMBUS_BLOCK_MAX);

	return sbs_bus_write(bus, command, I2C_SMBUS_BLOCK_DATA, &message, false);
}

static bool sbs_bus_try_pec(struct sbs_bus *bus, u8 command, enum sbs_pec pec)
{
	if (sbs_bus_word_once(bus, command, pec) < 0)
		return false;

	bus->pec = pec;
	bus->pec_has_worked = true;

	return true;
}

int sbs_gauge_bus_start_pec(struct sbs_bus *bus, u8 command)
{
	/* On plain I2C the driver does better: its check also covers a block's count. */
	bool by_adapter = sbs_bus_can(bus, I2C_FUNC_SMBUS_PEC) && !sbs_bus_can(bus, I2C_FUNC_I2C);
	bool by_driver = sbs_bus_raw_limit(bus);
	int word, previous = 0;
	bool steady = true;
	unsigned int i;

	if (!by_adapter && !by_driver)
		return 0;

	for (i = 0; i < SBS_PEC_TRIALS; i++) {
		if ((by_adapter && sbs_bus_try_pec(bus, command, SBS_PEC_BY_ADAPTER)) ||
		    (by_driver && sbs_bus_try_pec(bus, command, SBS_PEC_BY_DRIVER)))
			return 0;

		word = sbs_bus_word_once(bus, command, SBS_PEC_OFF);
		steady &= word >= 0 && (!i || word == previous);
		previous = word;
	}

	/* A noisy bus needs PEC most, so it must never be what turns PEC off. */
	if (!steady || bus->pec_has_worked)
		return -EBADMSG;

	dev_warn_ratelimited(&bus->client->dev,
			     "reads fail whenever PEC is on, so replies go unchecked\n");

	return 0;
}
