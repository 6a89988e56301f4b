// SPDX-License-Identifier: GPL-2.0-only
/* From the events of an I2C target controller to commands, and back to bytes. */

#include <linux/errno.h>
#include <linux/string.h>

#include "link.h"

#define SBS_WORD_BYTES	2
#define SBS_IDLE_LINE	0xff

static void sbs_add_to_pec(struct sbs_target_link *link, u8 byte)
{
	link->pec = i2c_smbus_pec(link->pec, &byte, 1);
}

static int sbs_refuse(struct sbs_target_link *link, enum sbs_error error)
{
	link->phase = SBS_LINK_REFUSED;
	link->error = error;

	return -EIO;
}

static int sbs_check_command(struct sbs_target_link *link, const struct sbs_target_table *table)
{
	enum sbs_error error = SBS_RESERVED_COMMAND;

	if (link->command < ARRAY_SIZE(table->replies))
		error = table->replies[link->command].error;

	return error == SBS_OK || error == SBS_OVERFLOW ? 0 : sbs_refuse(link, error);
}

static int sbs_receive_data(struct sbs_target_link *link, u8 byte)
{
	if (link->command > SBS_AT_RATE)
		return sbs_refuse(link, SBS_ACCESS_DENIED);
	if (link->received > SBS_WORD_BYTES)
		return sbs_refuse(link, SBS_BAD_SIZE);

	if (link->received < SBS_WORD_BYTES)
		link->word |= byte << (BITS_PER_BYTE * link->received);
	else if (byte != link->pec)
		return sbs_refuse(link, SBS_UNKNOWN_ERROR);
	link->received++;

	return 0;
}

static int sbs_receive(struct sbs_target_link *link, const struct sbs_target_table *table, u8 byte)
{
	int ret = -EIO;

	if (link->phase == SBS_LINK_ADDRESSED) {
		link->phase = SBS_LINK_COMMANDED;
		link->command = byte;
		ret = sbs_check_command(link, table);
	} else if (link->phase == SBS_LINK_COMMANDED) {
		ret = sbs_receive_data(link, byte);
	}
	sbs_add_to_pec(link, byte);

	return ret;
}

/*
 * Only now is it known that a write has its right size. A bare command stays,
 * and so does a refusal: some controllers report a repeated start as a stop.
 */
static void sbs_end_message(struct sbs_target_link *link, struct sbs_target_table *table)
{
	link->length = 0;
	if (link->phase != SBS_LINK_COMMANDED || !link->received)
		return;

	link->phase = SBS_LINK_IDLE;
	link->error = link->received < SBS_WORD_BYTES ? SBS_BAD_SIZE : SBS_OK;
	if (link->error == SBS_OK)
		sbs_target_table_write(table, link->command, link->word);
}

static void sbs_start_write(struct sbs_target_link *link)
{
	link->phase = SBS_LINK_ADDRESSED;
	link->word = 0;
	link->received = 0;
	link->pec = 0;
	sbs_add_to_pec(link, link->address << 1);
}

static void sbs_set_word(struct sbs_target_link *link, u16 word)
{
	link->reply[0] = word & 0xff;
	link->reply[1] = word >> 8;
	link->length = SBS_WORD_BYTES;
}

static void sbs_copy_reply(struct sbs_target_link *link, const struct sbs_target_table *table)
{
	struct sbs_target_reply reply = table->replies[link->command];

	if (link->command >= SBS_MANUFACTURER_NAME && link->command <= SBS_MANUFACTURER_DATA) {
		const char *text =
			table->battery.ratings.texts[link->command - SBS_MANUFACTURER_NAME];

		link->reply[0] = strnlen(text, I2C_SMBUS_BLOCK_MAX);
		memcpy(&link->reply[1], text, link->reply[0]);
		link->length = 1 + link->reply[0];
	} else {
		sbs_set_word(link, reply.word | (link->command == SBS_STATUS ? link->error : 0));
	}
	link->error = reply.error;
}

/*
 * Many controllers cannot withhold an acknowledge. A refused command then reads
 * as 0 with a wrong PEC; an idle line would pass for 65 V and a full battery.
 */
static void sbs_start_read(struct sbs_target_link *link, const struct sbs_target_table *table)
{
	enum sbs_link_phase phase;

	if (link->phase == SBS_LINK_COMMANDED && link->received)
		sbs_refuse(link, SBS_BAD_SIZE);
	else if (link->phase == SBS_LINK_COMMANDED)
		sbs_check_command(link, table);

	phase = link->phase;
	link->phase = SBS_LINK_IDLE;
	link->length = 0;
	link->sent = 0;
	if (phase == SBS_LINK_COMMANDED)
		sbs_copy_reply(link, table);
	else if (phase == SBS_LINK_REFUSED)
		sbs_set_word(link, 0);
	else
		return;

	sbs_add_to_pec(link, link->address << 1 | 1);
	link->pec = i2c_smbus_pec(link->pec, link->reply, link->length);
	link->reply[link->length++] = phase == SBS_LINK_REFUSED ? ~link->pec : link->pec;
}

int sbs_target_link_event(struct sbs_target_link *link, struct sbs_target_table *table,
			  enum i2c_slave_event event, u8 *byte)
{
	switch (event) {
	case I2C_SLAVE_WRITE_REQUESTED:
		sbs_end_message(link, table);
		sbs_start_write(link);
		break;
	case I2C_SLAVE_WRITE_RECEIVED:
		return sbs_receive(link, table, *byte);
	case I2C_SLAVE_READ_REQUESTED:
		sbs_start_read(link, table);
		fallthrough;
	case I2C_SLAVE_READ_PROCESSED:
		*byte = link->sent < link->length ? link->reply[link->sent++] : SBS_IDLE_LINE;
		break;
	case I2C_SLAVE_STOP:
		sbs_end_message(link, table);
		break;
	}

	return 0;
}
