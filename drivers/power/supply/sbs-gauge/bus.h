/* SPDX-License-Identifier: GPL-2.0-only */
/* SMBus transactions with a smart battery, on whatever adapter there is. */
#ifndef SBS_GAUGE_BUS_H
#define SBS_GAUGE_BUS_H

#include <linux/i2c.h>
#include <linux/types.h>

/* Command codes are below this, so a set of them is a u64. */
#define SBS_COMMANDS		64
/* How often a transaction is tried, at least. */
#define SBS_ATTEMPTS		3

/**
 * struct sbs_bus_rules - where a pack departs from plain SMBus
 * @never_read: the commands that it is harmful to read
 * @block_length: the length of all its blocks, or 0 if they vary
 * @no_write_pec: a write must not carry a PEC
 */
struct sbs_bus_rules {
	u64 never_read;
	u8 block_length;
	bool no_write_pec;
};

enum sbs_pec {
	SBS_PEC_OFF,
	SBS_PEC_BY_ADAPTER,
	SBS_PEC_BY_DRIVER,
};

/**
 * struct sbs_bus - the link to a pack. The caller serialises its use.
 * @client: the slot
 * @rules: the pack's
 * @attempts: how often a read is tried
 * @pec: who checks replies
 * @pec_has_worked: so a failing PEC is not the adapter's fault
 * @refused: the commands that got no answer last time, and are tried only once
 * @damaged_replies: a count for debugfs
 * @failed_transfers: likewise
 */
struct sbs_bus {
	struct i2c_client *client;
	const struct sbs_bus_rules *rules;
	unsigned int attempts;
	enum sbs_pec pec;
	bool pec_has_worked;
	u64 refused;
	u32 damaged_replies;
	u32 failed_transfers;
};

/**
 * struct sbs_block - a block reply
 * @length: of @data
 * @cut_short: the adapter could not fetch the last byte
 * @data: zero past @length
 */
struct sbs_block {
	u8 length;
	bool cut_short;
	u8 data[I2C_SMBUS_BLOCK_MAX];
};

/*
 * Reads retry. They fail with -EBADMSG if the pack answered but not credibly.
 * Every call returns with the pack ready for the next.
 */
int sbs_gauge_bus_read_word(struct sbs_bus *bus, u8 command);
/* For a word that will be relied on for long: with no PEC, reads must agree. */
int sbs_gauge_bus_read_confirmed(struct sbs_bus *bus, u8 command);
/* For a command of never_read, when its side effect is what is wanted. */
int sbs_gauge_bus_read_for_effect(struct sbs_bus *bus, u8 command);
int sbs_gauge_bus_read_block(struct sbs_bus *bus, u8 command, struct sbs_block *block);

/* Writes are sent once. */
int sbs_gauge_bus_write_word(struct sbs_bus *bus, u8 command, u16 word);
int sbs_gauge_bus_write_block(struct sbs_bus *bus, u8 command, const u8 data[I2C_SMBUS_BLOCK_MAX]);

/* Find a way to check PEC, if there is one, by reading the constant @command. */
int sbs_gauge_bus_start_pec(struct sbs_bus *bus, u8 command);

#endif
