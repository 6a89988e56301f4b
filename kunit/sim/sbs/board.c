// SPDX-License-Identifier: GPL-2.0-only
/* board=sbs: a pack that follows Smart Battery Data 1.1 and adds nothing. */
#include "sim/board-types.h"
#include "sbs.h"

#define MAX_SCALE	3
#define WORD_BYTES	2

/* The low bits of BatteryStatus tell how the command before it went. */
enum { ERROR_NONE = 0, ERROR_UNSUPPORTED = 3, ERROR_DENIED = 4, ERROR_SIZE = 6, ERROR_UNKNOWN = 7 };

struct plain_pack {
	struct sim_sbs pack;
	bool capacity_mode;	/* as it leaves the factory */
	bool broadcasts;	/* it claims to; it never does */
	int mode_switches;
	int mode_lag_ms;
	ktime_t mode_settles;
	u8 frame_error;
	u8 last_error;
};

static struct plain_pack *to_plain(struct sim_sbs *pack)
{
	return container_of(pack, struct plain_pack, pack);
}

static void start_in_factory_mode(struct plain_pack *plain)
{
	plain->pack.commands[CMD_BATTERY_MODE].stored =
		(plain->broadcasts ? 0 : MODE_NO_BROADCASTS) |
		(plain->capacity_mode ? MODE_CAPACITY : 0);
	plain->pack.reports_energy = plain->capacity_mode;
}

static void plain_reset(struct sim_sbs *pack)
{
	struct plain_pack *plain = to_plain(pack);

	start_in_factory_mode(plain);
	plain->last_error = ERROR_NONE;
}

static void plain_advance(struct cellmon_sim *sim)
{
	struct sim_sbs *pack = sim->model;

	if (!ktime_before(sim->now, to_plain(pack)->mode_settles))
		pack->reports_energy = pack->commands[CMD_BATTERY_MODE].stored & MODE_CAPACITY;
}

static int plain_word(struct sim_sbs *pack, u8 command)
{
	int word = sim_sbs_standard_word(pack, command);

	return command == CMD_BATTERY_STATUS ? word | to_plain(pack)->last_error : word;
}

static int plain_block(struct sim_sbs *pack, u8 command, u8 *block)
{
	static const char * const names[] = { "cellmon", "SBS-SIM", "LION" };

	return sim_sbs_standard_block(command, names, block);
}

static bool refuse_write(struct sim_sbs *pack, u8 error, const char *reason)
{
	sim_violation(pack->sim, "write to 0x%02x: %s", pack->frame.command, reason);
	to_plain(pack)->frame_error = error;
	return false;
}

static bool plain_accepts(struct sim_sbs *pack, u8 byte)
{
	const struct sim_sbs_frame *frame = &pack->frame;

	if (!sim_sbs_standard_writable(frame->command))
		return refuse_write(pack, ERROR_DENIED, "the command is read-only");
	if (frame->length < WORD_BYTES)
		return true;
	if (frame->length > WORD_BYTES)
		return refuse_write(pack, ERROR_SIZE, "more than a word");
	if (!pack->pec)
		return refuse_write(pack, ERROR_SIZE, "this pack takes no PEC");
	if (byte != frame->pec)
		return refuse_write(pack, ERROR_UNKNOWN, "wrong PEC");
	return true;
}

static void plain_written(struct sim_sbs *pack)
{
	const struct sim_sbs_frame *frame = &pack->frame;
	u16 *stored = &pack->commands[frame->command].stored;
	u16 word = frame->data[0] | frame->data[1] << 8;
	struct plain_pack *plain = to_plain(pack);

	if (frame->length < WORD_BYTES) {
		refuse_write(pack, ERROR_SIZE, "less than a word");
		return;
	}
	if (frame->command == CMD_BATTERY_MODE) {
		/* The other bits describe the pack, or belong to a charger that it lacks. */
		word &= MODE_CAPACITY | MODE_NO_BROADCASTS;
		if ((word ^ *stored) & MODE_CAPACITY) {
			plain->mode_switches++;
			plain->mode_settles = ktime_add_ms(pack->sim->now, plain->mode_lag_ms);
		}
	}
	*stored = word;
}

static void plain_finished(struct sim_sbs *pack, ktime_t when)
{
	struct plain_pack *plain = to_plain(pack);

	if (pack->frame.failed && !plain->frame_error)
		plain->frame_error = ERROR_UNSUPPORTED;
	plain->last_error = plain->frame_error;
	plain->frame_error = ERROR_NONE;
}

static const struct sim_sbs_firmware plain_firmware = {
	.id = "sbs-gauge",
	.address = 0x0b,
	.reset = plain_reset,
	.word = plain_word,
	.block = plain_block,
	.accepts = plain_accepts,
	.written = plain_written,
	.finished = plain_finished,
};

static int set_capacity_mode(struct cellmon_sim *sim, void *object, s64 value)
{
	struct plain_pack *plain = object;

	plain->capacity_mode = value;
	start_in_factory_mode(plain);
	return 0;
}

static const struct sim_control plain_controls[] = {
	{ "pec", SIM_FIELD_RW(struct plain_pack, pack.pec, 0, 1) },
	{ "vscale", SIM_FIELD_RW(struct plain_pack, pack.vscale, 0, MAX_SCALE) },
	{ "ipscale", SIM_FIELD_RW(struct plain_pack, pack.ipscale, 0, MAX_SCALE) },
	{ "capacity_mode", SIM_FIELD(struct plain_pack, pack.reports_energy), SIM_RANGE(0, 1),
	  .set = set_capacity_mode },
	{ "mode_switches", SIM_FIELD(struct plain_pack, mode_switches) },
	{ "mode_lag_ms", SIM_FIELD_RW(struct plain_pack, mode_lag_ms, 0, 60000) },
	{ }
};

static int plain_create(struct cellmon_sim *sim)
{
	struct plain_pack *plain = devm_kzalloc(sim->dev, sizeof(*plain), GFP_KERNEL);

	if (!plain)
		return -ENOMEM;

	plain->pack.pec = true;
	return sim_option_bool(sim, "pec", &plain->pack.pec) ?:
	       sim_option_bool(sim, "capacity_mode", &plain->capacity_mode) ?:
	       sim_option_bool(sim, "broadcasts", &plain->broadcasts) ?:
	       sim_option_uint(sim, "vscale", 0, MAX_SCALE, &plain->pack.vscale) ?:
	       sim_option_uint(sim, "ipscale", 0, MAX_SCALE, &plain->pack.ipscale) ?:
	       sim_option_uint(sim, "hidden-scale", 1, 1000, &plain->pack.hidden_scale) ?:
	       sim_option_bool(sim, "cell-voltages", &plain->pack.reports_cells) ?:
	       sim_add_controls(sim, plain_controls, plain) ?:
	       sim_sbs_create(sim, &plain->pack, &plain_firmware);
}

const struct sim_board_type sim_sbs_board = {
	.name = "sbs",
	.create = plain_create,
	.advance = plain_advance,
};
