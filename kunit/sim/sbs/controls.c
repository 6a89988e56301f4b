// SPDX-License-Identifier: GPL-2.0-only
/* The controls that every smart battery model has. */
#include <linux/slab.h>
#include <linux/string.h>

#include "compat/hex.h"
#include "sbs.h"

/* The most that the words can carry at the greatest scale. */
#define MAX_MA		(S16_MAX * 1000)
#define MAX_MAH		(U16_MAX * 1000)
#define MAX_CELL_UV	100000000

static const char * const fault_names[] = {
	[FAULT_NONE] = "live",
	[FAULT_NAK] = "nak",
	[FAULT_TIMEOUT] = "timeout",
	[FAULT_BAD_PEC] = "bad-pec",
};

static int set_block(struct sim_sbs_override *override, const char *text, bool hex)
{
	size_t length = strlen(text);

	if (hex && length % 2)
		return -EINVAL;
	if (hex)
		length /= 2;
	if (length > sizeof(override->block))
		return -EMSGSIZE;

	override->content = CONTENT_BLOCK;
	override->block_length = length;
	if (hex)
		return hex2bin(override->block, text, length);
	memcpy(override->block, text, length);
	return 0;
}

/* On an error, @override is left half done. */
static int parse_override(struct sim_sbs_override *override, const char *verb, const char *rest)
{
	int fault = match_string(fault_names, ARRAY_SIZE(fault_names), verb);

	if (!strcmp(verb, "text") || !strcmp(verb, "hex"))
		return set_block(override, rest, !strcmp(verb, "hex"));
	if (!strcmp(verb, "length")) {
		override->claims_length = true;
		return kstrtou8(rest, 0, &override->claimed_length);
	}
	if (*rest)
		return -EINVAL;
	if (fault == FAULT_NONE)
		memset(override, 0, sizeof(*override));
	if (fault >= 0) {
		override->fault = fault;
		return 0;
	}

	/* A command that was dropped comes back when it is given a word. */
	if (override->fault == FAULT_NAK)
		override->fault = FAULT_NONE;
	override->content = CONTENT_WORD;
	return kstrtou16(verb, 0, &override->word);
}

static int apply_override(struct sim_sbs *pack, char *line)
{
	const char *code = strsep(&line, " ");
	const char *verb = strsep(&line, " ");
	struct sim_sbs_override override;
	u8 command;
	int ret;

	if (!verb)
		return -EINVAL;
	ret = kstrtou8(code, 0, &command);
	if (ret)
		return ret;

	guard(sim)(pack->sim);
	override = pack->commands[command].override;
	ret = parse_override(&override, verb, line ?: "");
	if (!ret)
		pack->commands[command].override = override;
	return ret;
}

static int write_registers(struct cellmon_sim *sim, void *pack, const char *text)
{
	char *line = kstrdup(text, GFP_KERNEL);
	int ret;

	if (!line)
		return -ENOMEM;
	ret = apply_override(pack, line);
	kfree(line);
	if (ret)
		dev_err_ratelimited(sim->dev,
				    "registers takes a command (0 to 0xff), then a 16-bit word, nak, timeout, bad-pec, live, length (0 to 255), or text or hex (up to %d bytes)\n",
				    PACK_MAX_BLOCK);
	return ret;
}

static int set_peek(struct cellmon_sim *sim, void *object, s64 command)
{
	struct sim_sbs *pack = object;

	pack->peeked = command;
	return 0;
}

static s64 get_peek(struct cellmon_sim *sim, void *object)
{
	struct sim_sbs *pack = object;

	return max(sim_sbs_word(pack, pack->peeked), -1);
}

static s64 get_peek_reads(struct cellmon_sim *sim, void *object)
{
	struct sim_sbs *pack = object;

	return pack->commands[pack->peeked].reads;
}

static s64 get_peek_writes(struct cellmon_sim *sim, void *object)
{
	struct sim_sbs *pack = object;

	return pack->commands[pack->peeked].writes;
}

static int swap_pack(struct cellmon_sim *sim, void *pack, s64 serial)
{
	sim_sbs_reset(pack, serial);
	return 0;
}

static const struct sim_control pack_controls[] = {
	{ "cells", SIM_FIELD_RW(struct sim_sbs, cells, 2, PACK_MAX_CELLS) },
	{ "current_ma", SIM_FIELD_RW(struct sim_sbs, current_ma, -MAX_MA, MAX_MA) },
	{ "remaining_mah", SIM_FIELD_RW(struct sim_sbs, remaining_mah, S16_MIN, MAX_MAH) },
	{ "full_mah", SIM_FIELD_RW(struct sim_sbs, full_mah, 0, MAX_MAH) },
	{ "design_mah", SIM_FIELD_RW(struct sim_sbs, design_mah, 0, MAX_MAH) },
	{ "temperature_dk", SIM_FIELD_RW(struct sim_sbs, temperature_dk, 0, U16_MAX) },
	{ "registers", .write = write_registers },
	{ "peek", SIM_RANGE(0, CMD_COUNT - 1), .get = get_peek, .set = set_peek },
	{ "peek_reads", .get = get_peek_reads },
	{ "peek_writes", .get = get_peek_writes },
	{ "swap", SIM_RANGE(0, U16_MAX), .set = swap_pack },
	{ }
};

static const struct sim_control cell_controls[] = {
	{ "cell#_uv", .size = sizeof(int), SIM_RANGE(0, MAX_CELL_UV), .writable = true },
	{ }
};

int sim_sbs_add_controls(struct sim_sbs *pack)
{
	return sim_add_controls(pack->sim, pack_controls, pack) ?:
	       sim_add_control_array(pack->sim, cell_controls, pack->cell_uv,
				     sizeof(pack->cell_uv[0]), PACK_MAX_CELLS);
}
