/* SPDX-License-Identifier: GPL-2.0-only */
/* Raw frames to a simulated LTC6803 chain, for the suites that test the simulator itself. */
#ifndef CELLMON_SIM_WIRE_H
#define CELLMON_SIM_WIRE_H

#include <linux/spi/spi.h>

#include "lib/harness.h"

#define WIRE_MAX 2048

struct wire {
	struct rig *rig;
	struct spi_device *spi;
	u8 tx[WIRE_MAX];
	u8 rx[WIRE_MAX];
};

/* A board with no driver. */
static inline struct wire *wire_open(struct kunit *test, const char *options)
{
	struct wire *wire = kunit_kzalloc(test, sizeof(*wire), GFP_KERNEL);
	char all[128];

	KUNIT_ASSERT_NOT_NULL(test, wire);
	snprintf(all, sizeof(all), "bind=none %s", options);
	wire->rig = rig_create(test, "ltc6803", all);
	KUNIT_ASSERT_FALSE(test, rig_plug(wire->rig, NULL));
	wire->spi = to_spi_device(cellmon_sim_device(wire->rig->sim));

	return wire;
}

/* @command is a code and its PEC, such as 0x04dc; @length bytes of tx + 2 follow it. */
static inline int wire_try(struct wire *wire, u16 command, unsigned int length)
{
	struct spi_transfer transfer = { .tx_buf = wire->tx, .rx_buf = wire->rx };

	transfer.len = 2 + length;
	wire->tx[0] = command >> 8;
	wire->tx[1] = command;

	return spi_sync_transfer(wire->spi, &transfer, 1);
}

/* Returns what came back after the command. */
static inline const u8 *wire_send(struct wire *wire, u16 command, unsigned int length)
{
	KUNIT_ASSERT_EQ(wire->rig->test, wire_try(wire, command, length), 0);

	return wire->rx + 2;
}

#endif
