// SPDX-License-Identifier: GPL-2.0-only
/* board=sb202: Atmel's evaluation pack (AVR474), with the faults of its firmware. */
#include "sim/board-types.h"
#include "sb202.h"

#define STORAGE_WORD		0xfade
#define SHUNT_MIN_UOHM		4000
#define SHUNT_MAX_UOHM		16000
#define ERROR_STALL_US		26000

static struct sb202 *to_sb202(struct sim_sbs *pack)
{
	return container_of(pack, struct sb202, pack);
}

static u16 thermistor_word(const struct sb202 *sb, unsigned int input)
{
	return input < sb->thermistors ? sb->ntc_dk[input] : 0;
}

static int sb202_word(struct sim_sbs *pack, u8 command)
{
	struct sb202 *sb = to_sb202(pack);

	switch (command) {
	case CMD_BATTERY_MODE:
		return sim_sb202_mode(sb);
	case CMD_CURRENT:
		return sim_sb202_current(sb);
	case CMD_BATTERY_STATUS:
		return sim_sb202_status(sb);
	case CMD_CHARGING_VOLTAGE:
		return CELL_CHARGING_MV;
	case CMD_DESIGN_VOLTAGE:
		return CELL_DESIGN_MV;
	case CMD_SPECIFICATION_INFO:
		return 0x0021;
	case CMD_MAX_ERROR:
	case CMD_UNANSWERED:
		return 0;
	case CMD_SHUNT_CALIBRATION ... CMD_STORAGE_MODE:
		return pack->commands[command].stored;
	case CMD_TEMPERATURE_NTC2 ... CMD_TEMPERATURE_NTC1:
		return thermistor_word(sb, CMD_TEMPERATURE_NTC1 - command);
	default:
		return sim_sbs_standard_word(pack, command);
	}
}

static int sb202_block(struct sim_sbs *pack, u8 command, u8 *block)
{
	static const char * const models[] = {
		"SB202-2 - dual cells", "SB202-3 - three cells", "SB202-4 - four cells",
	};
	const char * const names[] = { "Atmel", models[pack->cells - 2], "Lithium-Ion" };

	if (command != CMD_AUTHENTICATION)
		return sim_sbs_standard_block(command, names, block);
	sim_sb202_auth_reply(pack->sim, &to_sb202(pack)->auth, block);
	return SB202_BLOCK_SIZE;
}

static bool sb202_ready(struct sim_sbs *pack)
{
	struct sb202 *sb = to_sb202(pack);
	s64 early_us = ktime_us_delta(sb->state.stall_ends, pack->sim->now);

	if (sb->state.storage == STORAGE_OFF)
		return false;
	if (early_us > 0) {
		sim_violation(pack->sim, "a command inside the stall that follows %s",
			      sb->state.stall_cause);
		return false;
	}
	return !(sb->auth.stalls && sim_sb202_auth_busy(pack->sim, &sb->auth));
}

static bool sb202_reading(struct sim_sbs *pack)
{
	struct sb202 *sb = to_sb202(pack);

	switch (pack->frame.command) {
	case CMD_FET_DISABLE:
	case CMD_STORAGE_MODE:
	case CMD_UNANSWERED:
		sim_violation(pack->sim, "read of 0x%02x, which hangs the bus",
			      pack->frame.command);
		return false;
	case CMD_MAX_ERROR:
		/* It is the one way out of storage, which a host knows only by the FETs. */
		if (!sim_sb202_fets_off(sb))
			sim_violation(pack->sim, "read of MaxError, which cancels StorageMode");
		pack->commands[CMD_STORAGE_MODE].stored = 0;
		sb->state.storage = STORAGE_RUNNING;
		break;
	case CMD_BATTERY_STATUS:
		sb->state.regulator_triggered = false;
		sb->state.protection_triggered = false;
		break;
	case CMD_AUTHENTICATION:
		if (!sim_sb202_auth_busy(pack->sim, &sb->auth))
			sb->auth.reply_seen = true;
		break;
	}
	return true;
}

static void set_storage(struct sb202 *sb, int storage)
{
	/* Powering up again forgets what was in RAM. */
	if (sb->state.storage == STORAGE_OFF) {
		sb->pack.commands[CMD_FET_DISABLE].stored = 0;
		sb->pack.commands[CMD_STORAGE_MODE].stored = 0;
	}
	sb->state.storage = storage;
	sb->state.storage_begins = ktime_add_ms(sb->pack.sim->now, MAIN_LOOP_MS);
}

static void store_word(struct sb202 *sb, u8 command, u16 word)
{
	u16 *stored = &sb->pack.commands[command].stored;
	struct cellmon_sim *sim = sb->pack.sim;

	if (command == CMD_BATTERY_MODE && (word ^ *stored) & MODE_CAPACITY)
		sim_violation(sim, "CAPACITY_MODE switched; the pack goes on reporting mAh");
	if (command == CMD_STORAGE_MODE && word == STORAGE_WORD &&
	    sb->state.storage == STORAGE_RUNNING)
		set_storage(sb, STORAGE_ASKED);
	*stored = word;
}

static void word_written(struct sb202 *sb)
{
	struct sim_sbs_frame *frame = &sb->pack.frame;
	u16 word = frame->data[0] | frame->data[1] << 8;
	struct cellmon_sim *sim = sb->pack.sim;

	if (frame->length == 3) {
		/* Taken for a block: the low byte is its count, and the rest its data. */
		sim_violation(sim, "write to 0x%02x with PEC stores a wrong word", frame->command);
		word = frame->data[1] | frame->data[2] << 8;
	} else if (frame->length != 2) {
		sim_violation(sim, "write to 0x%02x is not a word", frame->command);
		frame->failed = true;
		return;
	} else if (frame->command == CMD_SHUNT_CALIBRATION &&
		   (word < SHUNT_MIN_UOHM || word > SHUNT_MAX_UOHM)) {
		sim_violation(sim, "a shunt of %u micro-ohms is out of range", word);
	}
	store_word(sb, frame->command, word);
}

static void challenge_written(struct sb202 *sb)
{
	struct sim_sbs_frame *frame = &sb->pack.frame;
	struct cellmon_sim *sim = sb->pack.sim;
	unsigned int count = frame->data[0];

	if (count <= SB202_BLOCK_SIZE && frame->length == 1 + count) {
		sim_sb202_auth_challenge(sim, &sb->auth, frame->data + 1, count);
		return;
	}

	if (frame->length == 1 + count + 1)
		sim_violation(sim, "a block with PEC, which can overrun the pack's buffer");
	else
		sim_violation(sim, "a block of %u bytes with a count of %u", frame->length - 1,
			      count);
	sim_sb202_auth_fail(&sb->auth);
	frame->failed = true;
}

static void sb202_written(struct sim_sbs *pack)
{
	u8 command = pack->frame.command;

	if (command == CMD_AUTHENTICATION) {
		challenge_written(to_sb202(pack));
	} else if (sim_sbs_standard_writable(command) ||
		   (command >= CMD_SHUNT_CALIBRATION && command <= CMD_STORAGE_MODE)) {
		word_written(to_sb202(pack));
	} else {
		sim_violation(pack->sim, "write to 0x%02x: the command is read-only", command);
		pack->frame.failed = true;
	}
}

static void sb202_finished(struct sim_sbs *pack, ktime_t when)
{
	struct sb202 *sb = to_sb202(pack);

	if (pack->frame.failed) {
		sb->state.stall_ends = ktime_add_us(when, ERROR_STALL_US);
		sb->state.stall_cause = "an error";
	} else if (pack->frame.length) {
		sb->state.stall_ends = ktime_add_us(when, sb->write_stall_us);
		sb->state.stall_cause = "a write";
	}
}

static void sb202_advance(struct cellmon_sim *sim)
{
	struct sb202 *sb = to_sb202(sim->model);

	if (sb->state.storage == STORAGE_ASKED && !ktime_before(sim->now, sb->state.storage_begins))
		sb->state.storage = sb->powers_off ? STORAGE_OFF : STORAGE_LATCHED;
	sim_sb202_protect(sb);
}

static void sb202_reset(struct sim_sbs *pack)
{
	struct sb202 *sb = to_sb202(pack);

	memset(&sb->state, 0, sizeof(sb->state));
	sb->state.started = pack->sim->now;
	sb->ntc_dk[0] = 2992;
	sb->ntc_dk[1] = 3002;
	pack->commands[CMD_SHUNT_CALIBRATION].stored = SHUNT_UOHM;
	sim_sb202_auth_reset(&sb->auth);
}

static const struct sim_sbs_firmware sb202_firmware = {
	.id = "sb202",
	.address = 0x16,
	.block_size = SB202_BLOCK_SIZE,
	.counts_past_ends = true,
	.reset = sb202_reset,
	.ready = sb202_ready,
	.word = sb202_word,
	.block = sb202_block,
	.reading = sb202_reading,
	.written = sb202_written,
	.finished = sb202_finished,
};

static int set_storage_mode(struct cellmon_sim *sim, void *sb, s64 value)
{
	set_storage(sb, value);
	return 0;
}

static const struct sim_control sb202_controls[] = {
	{ "thermistors", SIM_FIELD_RW(struct sb202, thermistors, 0, MAX_THERMISTORS) },
	{ "ntc1_dk", SIM_FIELD_RW(struct sb202, ntc_dk[0], 0, U16_MAX) },
	{ "ntc2_dk", SIM_FIELD_RW(struct sb202, ntc_dk[1], 0, U16_MAX) },
	{ "storage_mode", SIM_FIELD(struct sb202, state.storage),
	  SIM_RANGE(STORAGE_RUNNING, STORAGE_LATCHED), .set = set_storage_mode },
	{ "write_stall_us", SIM_FIELD_RW(struct sb202, write_stall_us, 0, 1000000) },
	{ }
};

static int sb202_create(struct cellmon_sim *sim)
{
	struct sb202 *sb = devm_kzalloc(sim->dev, sizeof(*sb), GFP_KERNEL);

	if (!sb)
		return -ENOMEM;

	sb->pack.pec = true;
	sb->pack.reports_cells = true;
	sb->write_stall_us = ERROR_STALL_US;
	return sim_option_uint(sim, "thermistors", 0, MAX_THERMISTORS, &sb->thermistors) ?:
	       sim_option_bool(sim, "powers-off", &sb->powers_off) ?:
	       sim_add_controls(sim, sb202_controls, sb) ?:
	       sim_sb202_add_protection_controls(sim, sb) ?:
	       sim_sb202_auth_create(sim, &sb->auth) ?:
	       sim_sbs_create(sim, &sb->pack, &sb202_firmware);
}

const struct sim_board_type sim_sb202_board = {
	.name = "sb202",
	.create = sb202_create,
	.advance = sb202_advance,
};
