/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated battery with no driver, reached as i2c-tools would reach it. */
#ifndef SIM_SBS_BUS_H
#define SIM_SBS_BUS_H

#include <linux/i2c.h>

#include "lib/harness.h"

struct bus {
	struct kunit *test;
	struct rig *rig;
	struct i2c_adapter *adapter;
	u16 address;
	unsigned short flags;
	union i2c_smbus_data data;
};

static inline struct bus *bus_open(struct kunit *test, const char *board, const char *options)
{
	struct bus *bus = kunit_kzalloc(test, sizeof(*bus), GFP_KERNEL);
	char all_options[128];

	KUNIT_ASSERT_NOT_NULL(test, bus);
	snprintf(all_options, sizeof(all_options), "bind=none %s", options);
	bus->test = test;
	bus->rig = rig_create(test, board, all_options);
	KUNIT_ASSERT_FALSE(test, rig_plug(bus->rig, NULL));
	bus->adapter = i2c_verify_adapter(cellmon_sim_device(bus->rig->sim));
	KUNIT_ASSERT_NOT_NULL(test, bus->adapter);
	bus->address = strcmp(board, "sb202") ? 0x0b : 0x16;
	return bus;
}

static inline int bus_xfer(struct bus *bus, char direction, u8 command, int protocol)
{
	return i2c_smbus_xfer(bus->adapter, bus->address, bus->flags, direction, command,
			      protocol, &bus->data);
}

static inline int read_word(struct bus *bus, u8 command)
{
	return bus_xfer(bus, I2C_SMBUS_READ, command, I2C_SMBUS_WORD_DATA) ?: bus->data.word;
}

static inline int write_word(struct bus *bus, u8 command, u16 word)
{
	bus->data.word = word;
	return bus_xfer(bus, I2C_SMBUS_WRITE, command, I2C_SMBUS_WORD_DATA);
}

/* Returns the count. The bytes are at bus->data.block + 1, and end with a NUL. */
static inline int read_block(struct bus *bus, u8 command)
{
	memset(&bus->data, 0, sizeof(bus->data));
	return bus_xfer(bus, I2C_SMBUS_READ, command, I2C_SMBUS_BLOCK_DATA) ?: bus->data.block[0];
}

static inline const char *read_text(struct bus *bus, u8 command)
{
	KUNIT_EXPECT_GT(bus->test, read_block(bus, command), 0);
	return bus->data.block + 1;
}

/* Write @out_length bytes, and then read @in_length if that is not 0. */
static inline int raw_xfer(struct bus *bus, u8 *out, u16 out_length, u8 *in, u16 in_length)
{
	struct i2c_msg msgs[] = {
		{ .addr = bus->address, .buf = out, .len = out_length },
		{ .addr = bus->address, .buf = in, .len = in_length, .flags = I2C_M_RD },
	};

	return min(i2c_transfer(bus->adapter, msgs, in_length ? 2 : 1), 0);
}

#define RAW_WRITE(bus, ...) \
	raw_xfer(bus, (u8[]) { __VA_ARGS__ }, sizeof((u8[]) { __VA_ARGS__ }), NULL, 0)

static inline void tell(struct bus *bus, const char *control, const char *text)
{
	KUNIT_ASSERT_EQ(bus->test, cellmon_sim_write(bus->rig->sim, control, text), 0);
}

static inline s64 peek(struct bus *bus, u8 command)
{
	rig_sim_set(bus->rig, command, "peek");
	return rig_sim_get(bus->rig, "peek");
}

/* Exactly one more rule has been broken, and the log names it. */
static inline void expect_violation(struct bus *bus, const char *rule)
{
	KUNIT_EXPECT_EQ_MSG(bus->test, rig_sim_get(bus->rig, "violations"),
			    ++bus->rig->expected_violations, "%s", rule);
	KUNIT_EXPECT_TRUE_MSG(bus->test, rig_logged(bus->rig, rule), "%s", rule);
}

static inline void expect_word(struct bus *bus, u8 command, int expected)
{
	KUNIT_EXPECT_EQ_MSG(bus->test, read_word(bus, command), expected, "command %#04x", command);
}

#endif
