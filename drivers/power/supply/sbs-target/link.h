/* SPDX-License-Identifier: GPL-2.0-only */
/* The battery's side of the SMBus. Pure: the caller serialises. */
#ifndef SBS_TARGET_LINK_H
#define SBS_TARGET_LINK_H

#include "table.h"

enum sbs_link_phase {
	SBS_LINK_IDLE,		/* bytes from the host are refused */
	SBS_LINK_ADDRESSED,	/* the command comes next */
	SBS_LINK_COMMANDED,	/* its data may follow, or a read */
	SBS_LINK_REFUSED,	/* the host may not have been told, and go on */
};

/**
 * struct sbs_target_link - the transaction in progress. Starts zeroed, but for @address.
 * @address: ours, for the PEC
 * @phase: how far it has got
 * @error: of the latest transaction
 * @command: if @phase is past it
 * @pec: of the bytes so far
 * @word: what the host is writing
 * @received: how many bytes have followed the command
 * @reply: a copy, so that no update can tear it; with count and PEC
 * @length: of @reply
 * @sent: how much of it
 */
struct sbs_target_link {
	u8 address;
	enum sbs_link_phase phase;
	enum sbs_error error;
	u8 command;
	u8 pec;
	u16 word;
	u8 received;
	u8 reply[1 + I2C_SMBUS_BLOCK_MAX + 1];
	u8 length;
	u8 sent;
};

/* As an i2c_slave_cb_t. */
int sbs_target_link_event(struct sbs_target_link *link, struct sbs_target_table *table,
			  enum i2c_slave_event event, u8 *byte);

#endif
