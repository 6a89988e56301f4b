// SPDX-License-Identifier: GPL-2.0-only
/* A smart battery's side of the SMBus: wire bytes in, commands out, and back. */
#include <linux/minmax.h>
#include <linux/string.h>

#include "sim/bus/i2c.h"
#include "sbs.h"

#define FIRST_SERIAL	0x1234
#define IDLE_LINE	0xff

/* Fills in the count and the bytes. Returns how many in all, or -ENOENT. */
static int block_reply(struct sim_sbs *pack, u8 command, u8 *reply)
{
	const struct sim_sbs_override *override = &pack->commands[command].override;
	int length;

	if (override->content == CONTENT_BLOCK) {
		length = override->block_length;
		memcpy(reply + 1, override->block, length);
	} else {
		length = pack->firmware->block(pack, command, reply + 1);
		if (length < 0)
			return length;
	}

	if (override->claims_length)
		reply[0] = override->claimed_length;
	else
		reply[0] = max_t(int, length, pack->firmware->block_size);
	return 1 + reply[0];
}

/* The reply to the frame's command, without PEC. Returns its length or -ENOENT. */
static int build_reply(struct sim_sbs *pack)
{
	struct sim_sbs_frame *frame = &pack->frame;
	int word = sim_sbs_word(pack, frame->command);

	memset(frame->reply, 0, sizeof(frame->reply));
	if (word < 0 || pack->commands[frame->command].override.content == CONTENT_BLOCK)
		return block_reply(pack, frame->command, frame->reply);

	frame->reply[0] = word & 0xff;
	frame->reply[1] = word >> 8;
	return 2;
}

static void start_reply(struct sim_sbs *pack)
{
	struct sim_sbs_frame *frame = &pack->frame;
	struct sim_sbs_command *command = &pack->commands[frame->command];
	u8 pec = frame->pec;

	/* The command was acknowledged, so it has a reply. */
	frame->reply_length = build_reply(pack);
	frame->sent = 0;
	command->reads++;
	if (pack->pec) {
		for (int i = 0; i < frame->reply_length; i++)
			pec = sim_i2c_pec(pec, frame->reply[i]);
		if (command->override.fault == FAULT_BAD_PEC)
			pec ^= 1;
		frame->reply[frame->reply_length++] = pec;
	}

	if (command->override.fault == FAULT_TIMEOUT ||
	    (pack->firmware->reading && !pack->firmware->reading(pack))) {
		frame->holds_clock = true;
		frame->failed = true;
	}
}

static void link_stop(struct cellmon_sim *sim, ktime_t when)
{
	struct sim_sbs *pack = sim->model;
	struct sim_sbs_frame *frame = &pack->frame;

	if (frame->length && !frame->reading && !frame->failed) {
		pack->commands[frame->command].writes++;
		pack->firmware->written(pack);
	}
	if (frame->has_command)
		pack->firmware->finished(pack, when);
	memset(frame, 0, sizeof(*frame));
}

static bool link_start(struct cellmon_sim *sim, u8 address_byte)
{
	struct sim_sbs *pack = sim->model;
	struct sim_sbs_frame *frame = &pack->frame;
	bool reading = address_byte & 1;

	/* A repeated start that does not turn the bus round begins another command. */
	if (!reading || frame->reading)
		link_stop(sim, sim->now);
	if (!frame->has_command && pack->firmware->ready && !pack->firmware->ready(pack))
		return false;

	frame->pec = sim_i2c_pec(frame->pec, address_byte);
	frame->reading = reading;
	if (reading && frame->has_command)
		start_reply(pack);
	return true;
}

static bool link_receive(struct cellmon_sim *sim, u8 byte)
{
	struct sim_sbs *pack = sim->model;
	struct sim_sbs_frame *frame = &pack->frame;

	if (!frame->has_command) {
		frame->has_command = true;
		frame->command = byte;
		frame->failed = pack->commands[byte].override.fault == FAULT_NAK ||
				build_reply(pack) < 0;
	} else if (frame->length == sizeof(frame->data)) {
		sim_violation(sim, "write to 0x%02x is longer than any block", frame->command);
		frame->failed = true;
	} else {
		frame->failed = pack->firmware->accepts && !pack->firmware->accepts(pack, byte);
		frame->data[frame->length++] = byte;
	}
	frame->pec = sim_i2c_pec(frame->pec, byte);
	return !frame->failed;
}

static int link_send(struct cellmon_sim *sim)
{
	struct sim_sbs *pack = sim->model;
	struct sim_sbs_frame *frame = &pack->frame;

	if (frame->holds_clock)
		return -ETIMEDOUT;
	return frame->sent < frame->reply_length ? frame->reply[frame->sent++] : IDLE_LINE;
}

int sim_sbs_create(struct cellmon_sim *sim, struct sim_sbs *pack,
		   const struct sim_sbs_firmware *firmware)
{
	const struct sim_i2c_chip chip = {
		.id = firmware->id,
		.address = firmware->address,
		.start = link_start,
		.receive = link_receive,
		.send = link_send,
		.stop = link_stop,
	};
	int ret;

	pack->sim = sim;
	pack->firmware = firmware;
	pack->cells = 3;
	pack->hidden_scale = pack->hidden_scale ?: 1;
	ret = sim_option_uint(sim, "cells", 2, PACK_MAX_CELLS, &pack->cells);
	if (ret)
		return ret;

	sim_sbs_reset(pack, FIRST_SERIAL);
	sim->model = pack;
	return sim_sbs_add_controls(pack) ?: sim_i2c_create(sim, &chip);
}
