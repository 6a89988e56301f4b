// SPDX-License-Identifier: GPL-2.0-only
/* A host controller that speaks only the SMBus protocols, as those of PCs do. */
#include <linux/string.h>

#include "i2c.h"

/**
 * struct protocol - the shape of a transaction
 * @name: for the log
 * @read_function: what the adapter must offer to read with it
 * @write_function: and to write
 * @data_bytes: after the command, where that number is fixed
 */
struct protocol {
	const char *name;
	u32 read_function;
	u32 write_function;
	unsigned int data_bytes;
};

static const struct protocol protocols[] = {
	[I2C_SMBUS_QUICK] = { "quick commands", I2C_FUNC_SMBUS_QUICK, I2C_FUNC_SMBUS_QUICK },
	[I2C_SMBUS_BYTE] = { "single bytes", I2C_FUNC_SMBUS_READ_BYTE, I2C_FUNC_SMBUS_WRITE_BYTE },
	[I2C_SMBUS_BYTE_DATA] = { "byte commands", I2C_FUNC_SMBUS_READ_BYTE_DATA,
				  I2C_FUNC_SMBUS_WRITE_BYTE_DATA, 1 },
	[I2C_SMBUS_WORD_DATA] = { "word commands", I2C_FUNC_SMBUS_READ_WORD_DATA,
				  I2C_FUNC_SMBUS_WRITE_WORD_DATA, 2 },
	[I2C_SMBUS_BLOCK_DATA] = { "SMBus block reads", I2C_FUNC_SMBUS_READ_BLOCK_DATA,
				   I2C_FUNC_SMBUS_WRITE_BLOCK_DATA },
	[I2C_SMBUS_I2C_BLOCK_DATA] = { "I2C block transfers", I2C_FUNC_SMBUS_READ_I2C_BLOCK,
				       I2C_FUNC_SMBUS_WRITE_I2C_BLOCK },
};

/* Over every byte of the messages; 0 if they end with their own correct PEC. */
static u8 messages_pec(const struct i2c_msg *msgs, int count)
{
	u8 pec = 0;

	for (const struct i2c_msg *msg = msgs; msg < msgs + count; msg++) {
		pec = sim_i2c_pec(pec, i2c_8bit_addr_from_msg(msg));
		for (int i = 0; i < msg->len; i++)
			pec = sim_i2c_pec(pec, msg->buf[i]);
	}
	return pec;
}

static int host_write(struct cellmon_sim *sim, u16 address, bool pec, u8 command, int protocol,
		      const union i2c_smbus_data *data)
{
	u8 bytes[2 + I2C_SMBUS_BLOCK_MAX + 1] = { command };
	struct i2c_msg msg = {
		.addr = address, .buf = bytes, .len = 1 + protocols[protocol].data_bytes,
	};

	if (protocol == I2C_SMBUS_BYTE_DATA) {
		bytes[1] = data->byte;
	} else if (protocol == I2C_SMBUS_WORD_DATA) {
		bytes[1] = data->word & 0xff;
		bytes[2] = data->word >> 8;
	} else if (protocol != I2C_SMBUS_BYTE) {
		bool counted = protocol == I2C_SMBUS_BLOCK_DATA;

		if (data->block[0] > I2C_SMBUS_BLOCK_MAX)
			return -EINVAL;
		memcpy(bytes + 1, data->block + !counted, data->block[0] + counted);
		msg.len += data->block[0] + counted;
	}
	if (pec) {
		bytes[msg.len] = messages_pec(&msg, 1);
		msg.len++;
	}
	return sim_i2c_run(sim, &msg, 1);
}

static int host_read(struct cellmon_sim *sim, u16 address, bool pec, u8 command, int protocol,
		     union i2c_smbus_data *data)
{
	u8 bytes[1 + I2C_SMBUS_BLOCK_MAX + 1];
	struct i2c_msg msgs[] = {
		{ .addr = address, .buf = &command, .len = 1 },
		{ .addr = address, .buf = bytes, .flags = I2C_M_RD },
	};
	int count = protocol == I2C_SMBUS_BYTE ? 1 : 2;
	struct i2c_msg *first = msgs + ARRAY_SIZE(msgs) - count;
	int ret;

	if (protocol == I2C_SMBUS_I2C_BLOCK_DATA) {
		if (data->block[0] > I2C_SMBUS_BLOCK_MAX)
			return -EINVAL;
		msgs[1].len = data->block[0];
	} else {
		msgs[1].len = (protocols[protocol].data_bytes ?: 1) + pec;
	}
	if (protocol == I2C_SMBUS_BLOCK_DATA)
		msgs[1].flags |= I2C_M_RECV_LEN;

	ret = sim_i2c_run(sim, first, count);
	if (ret)
		return ret;
	if (pec && messages_pec(first, count))
		return -EBADMSG;

	if (protocol == I2C_SMBUS_I2C_BLOCK_DATA)
		memcpy(data->block + 1, bytes, data->block[0]);
	else if (protocol == I2C_SMBUS_BLOCK_DATA)
		memcpy(data->block, bytes, 1 + bytes[0]);
	else if (protocol == I2C_SMBUS_WORD_DATA)
		data->word = bytes[0] | bytes[1] << 8;
	else
		data->byte = bytes[0];
	return 0;
}

int sim_smbus_xfer(struct i2c_adapter *adapter, u16 address, unsigned short flags,
		   char read_write, u8 command, int protocol, union i2c_smbus_data *data)
{
	struct cellmon_sim *sim = i2c_get_adapdata(adapter);
	bool reading = read_write == I2C_SMBUS_READ;
	bool pec = flags & I2C_CLIENT_PEC && protocol != I2C_SMBUS_I2C_BLOCK_DATA &&
		   i2c_check_functionality(adapter, I2C_FUNC_SMBUS_PEC);
	const struct protocol *shape;

	if (flags & I2C_CLIENT_TEN)
		return sim_i2c_refuse(sim, "10-bit addresses");
	if (protocol >= ARRAY_SIZE(protocols) || !protocols[protocol].name)
		return sim_i2c_refuse(sim, "process calls");
	shape = &protocols[protocol];
	if (!i2c_check_functionality(adapter,
				     reading ? shape->read_function : shape->write_function))
		return sim_i2c_refuse(sim, shape->name);

	if (protocol == I2C_SMBUS_QUICK) {
		struct i2c_msg msg = { .addr = address, .flags = reading ? I2C_M_RD : 0 };

		return sim_i2c_run(sim, &msg, 1);
	}
	if (reading)
		return host_read(sim, address, pec, command, protocol, data);
	return host_write(sim, address, pec, command, protocol, data);
}
