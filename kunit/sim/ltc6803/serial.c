// SPDX-License-Identifier: GPL-2.0-only
/* The LTC6803's protocol: addresses, commands, PEC, shifting and polling. */
#include <linux/math64.h>

#include "ltc6803.h"

#define ADDRESS_PREFIX		0x80
#define TOGGLE_HALF_PERIOD_NS	500000
#define COMMAND_BYTES		2
#define WRITE_GROUP		(LTC_CONFIG_BYTES + 1)

/* Table 6. A start command has its channel in the low four bits. */
enum {
	WRCFG = 0x01,
	RDCFG = 0x02,
	RDCV = 0x04,
	RDCVA = 0x06,
	RDCVB = 0x08,
	RDCVC = 0x0a,
	RDFLG = 0x0c,
	RDTMP = 0x0e,
	STCVAD = 0x10,
	STOWAD = 0x20,
	STTMPAD = 0x30,
	PLADC = 0x40,
	PLINT = 0x50,
	DAGN = 0x52,
	RDDGNR = 0x54,
	STCVDC = 0x60,
	STOWDC = 0x70,
};

enum { CHANNEL_ALL = 0x0, CHANNEL_CLEAR = 0xd, CHANNEL_TEST1 = 0xe, CHANNEL_TEST2 = 0xf };

/* Tables 10 and 12. Bits without a meaning read 1, to catch a host that does not mask. */
#define TMPR4_UNUSED	GENMASK(7, 5)
#define TMPR4_THSD	BIT(4)
#define DGNR1_REVISION	BIT(7)
#define DGNR1_MUXFAIL	BIT(5)
#define DGNR1_UNUSED	BIT(4)

/* The datasheet's shift register, bit by bit. */
static u8 pec(const u8 *bytes, unsigned int count)
{
	unsigned int state = 0x41;

	while (count--) {
		unsigned int byte = *bytes++;

		for (int bit = 7; bit >= 0; bit--) {
			unsigned int in0 = (byte >> bit ^ state >> 7) & 1;

			state = state << 1 ^ (in0 << 2 | in0 << 1 | in0);
		}
	}

	return state;
}

/* Table 8: two results in three bytes. */
static u8 *put_pairs(struct ltc_chip *chip, u8 *out, unsigned int first, unsigned int end)
{
	for (unsigned int result = first; result < end; result += 2) {
		u16 low = ltc_adc_read(chip, result), high = ltc_adc_read(chip, result + 1);

		*out++ = low;
		*out++ = low >> 8 | high << 4;
		*out++ = high >> 4;
	}

	return out;
}

static u8 *put_single(struct ltc_chip *chip, u8 *out, unsigned int result, u8 top_bits)
{
	u16 code = ltc_adc_read(chip, result);

	*out++ = code;
	*out++ = code >> 8 | top_bits;

	return out;
}

/* The three open-drain pins read back their level, not what was written. */
static u8 *put_config(const struct ltc_chip *chip, u8 *out)
{
	memcpy(out, chip->config, LTC_CONFIG_BYTES);
	out[0] &= LTC_LVLPL | LTC_CELL10 | LTC_CDC;
	out[0] |= (chip->wdt_level ? LTC_WDT : 0) | ltc_gpio_levels(chip);

	return out + LTC_CONFIG_BYTES;
}

/* Returns the end of the register group. */
static u8 *put_group(struct ltc_chip *chip, u8 command, u8 *out)
{
	switch (command) {
	case RDCFG:
		return put_config(chip, out);
	case RDCV:
		return put_pairs(chip, out, 0, ltc_inputs(chip));
	case RDCVA:
		return put_pairs(chip, out, 0, 4);
	case RDCVB:
		return put_pairs(chip, out, 4, 8);
	case RDCVC:
		return put_pairs(chip, out, 8, ltc_inputs(chip));
	case RDFLG:
		*out++ = chip->flags;
		*out++ = chip->flags >> 8;
		*out++ = chip->flags >> 16;
		return out;
	case RDTMP:
		out = put_pairs(chip, out, LTC_ETMP1, LTC_ITMP);
		out = put_single(chip, out, LTC_ITMP, TMPR4_UNUSED | (chip->thsd ? TMPR4_THSD : 0));
		chip->thsd = false;
		return out;
	default:
		return put_single(chip, out, LTC_REF, DGNR1_REVISION | DGNR1_UNUSED |
				  (chip->muxfail ? DGNR1_MUXFAIL : 0));
	}
}

/*
 * Each chip loads its group and its own PEC. In a chain the bottom chip's come out
 * first. On a bus they all come at once, and any chip's zero wins.
 */
static void load_reply(struct ltc_chain *chain)
{
	if (chain->addressed && chain->listening > 1)
		sim_violation(chain->sim, "%u chips answer one read", chain->listening);

	for (unsigned int i = 0; i < chain->listening; i++) {
		unsigned int at = chain->addressed ? 0 : chain->shifted_count;
		u8 group[LTC_LONGEST_GROUP + 1];
		u8 *end = put_group(chain->listeners[i], chain->command, group);

		*end = pec(group, end - group);
		for (const u8 *byte = group; byte <= end; byte++, at++) {
			if (at >= chain->shifted_count)
				chain->shifted[at] = 0xff;
			chain->shifted[at] &= *byte;
		}
		chain->shifted_count = max(chain->shifted_count, at);
	}
}

static bool decode_start(u8 command, struct ltc_job *job)
{
	unsigned int family = command & 0xf0, channel = command & 0x0f;

	*job = (struct ltc_job){
		.kind = family == STOWAD || family == STOWDC ? LTC_OPEN_WIRE : LTC_MEASURE,
		.first = family == STTMPAD ? LTC_ETMP1 : LTC_CELL1,
		.count = family == STTMPAD ? LTC_TEMPERATURES : LTC_CELLS,
		.keep_discharging = family == STCVDC || family == STOWDC,
	};

	if (command == DAGN) {
		*job = (struct ltc_job){ .kind = LTC_DIAGNOSE, .first = LTC_REF, .count = 1 };
	} else if (command == (STCVAD | CHANNEL_CLEAR)) {
		*job = (struct ltc_job){ .kind = LTC_CLEAR, .count = 1 };
	} else if ((family == STCVAD || family == STTMPAD) && channel >= CHANNEL_TEST1) {
		job->kind = LTC_SELF_TEST;
		job->pattern = channel == CHANNEL_TEST2 ? 0xaaa : 0x555;
	} else if (family < STCVAD || family == PLADC || family == PLINT || family > STOWDC ||
		   channel > job->count) {
		return false;
	} else if (channel != CHANNEL_ALL) {
		job->first += channel - 1;
		job->count = 1;
	}

	return true;
}

static void start_all(struct ltc_chain *chain, const struct ltc_job *job, ktime_t when)
{
	int *to_lose = job->kind == LTC_CLEAR ? &chain->lose_clears : &chain->lose_starts;

	if (*to_lose) {
		--*to_lose;
		return;
	}
	for (unsigned int i = 0; i < chain->listening; i++)
		ltc_start(chain->listeners[i], job, when);
}

static bool is_read(u8 command)
{
	return command == RDDGNR || (command >= RDCFG && command <= RDTMP && !(command & 1));
}

/* Only the chips that are strapped to the address go on listening. */
static enum ltc_phase take_address(struct ltc_chain *chain)
{
	unsigned int listening = chain->listening;

	chain->listening = 0;
	for (unsigned int i = 0; i < listening; i++)
		if (chain->listeners[i]->board->address == chain->command % LTC_ADDRESSES)
			chain->listeners[chain->listening++] = chain->listeners[i];
	chain->command_start = COMMAND_BYTES;

	return chain->listening ? LTC_COMMAND : LTC_IGNORE;
}

static enum ltc_phase run_command(struct ltc_chain *chain, u8 received_pec, ktime_t when)
{
	struct cellmon_sim *sim = chain->sim;
	u8 command = chain->command;
	enum ltc_phase phase;
	struct ltc_job job;
	bool starts;

	if (received_pec != pec(&command, 1)) {
		sim_violation(sim, "command %02x has the wrong PEC %02x", command, received_pec);
		return LTC_IGNORE;
	}

	if (chain->addressed && !chain->command_start && (command & 0xf0) == ADDRESS_PREFIX)
		return take_address(chain);

	if (chain->swap_from && command == chain->swap_from) {
		command = chain->swap_to;
		chain->swap_from = 0;
	}

	starts = decode_start(command, &job);
	if (starts || command == PLADC) {
		phase = LTC_POLL_ADC;
	} else if (command == PLINT) {
		phase = LTC_POLL_INTERRUPT;
	} else if (command == WRCFG) {
		phase = LTC_WRITE;
	} else if (is_read(command)) {
		phase = LTC_READ;
	} else {
		sim_violation(sim, "there is no command %02x", command);
		return LTC_IGNORE;
	}

	for (unsigned int i = 0; i < chain->listening; i++)
		ltc_command_heard(chain->listeners[i], when);
	if (starts)
		start_all(chain, &job, when);
	if (phase == LTC_READ)
		load_reply(chain);

	return phase;
}

/* A broken link carries no current, which the chip below it reads as low. */
static bool reads_low_above_top(const struct ltc_chain *chain)
{
	unsigned int top = chain->top_of_stack ?: UINT_MAX;

	return !chain->addressed && !chain->cut_reads_high &&
	       chain->listening < min(top, chain->sim->stack->chip_count);
}

static u8 poll(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	bool level_polling = chain->listeners[chain->listening - 1]->config[0] & LTC_LVLPL;
	ktime_t when = chain->sim->now, busy_until = 0;
	u32 bit_ns = (u32)(wire->byte_end - when) / BITS_PER_BYTE;
	u8 byte = 0;

	if (reads_low_above_top(chain))
		return 0x00;

	for (unsigned int i = 0; i < chain->listening; i++) {
		struct ltc_chip *chip = chain->listeners[i];

		ltc_advance(chip, when);
		if (chain->phase == LTC_POLL_INTERRUPT && chip->flags)
			return 0x00;
		if (chain->phase == LTC_POLL_ADC && chip->job.kind != LTC_IDLE)
			busy_until = max(busy_until, chip->job_end);
	}

	for (unsigned int bit = 0; bit < BITS_PER_BYTE; bit++, when += bit_ns) {
		bool idle_level = level_polling || div_u64(when, TOGGLE_HALF_PERIOD_NS) & 1;

		byte = byte << 1 | (when >= busy_until && idle_level);
	}

	return byte;
}

void ltc_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc_chain *chain = sim->model;

	ltc_port_select(chain, wire);
	chain->phase = chain->listening ? LTC_COMMAND : LTC_IGNORE;
	chain->command_start = 0;
	chain->shifted_count = 0;
}

static u8 shift(struct ltc_chain *chain, const struct sim_spi_wire *wire, u8 mosi)
{
	unsigned int index = wire->index - chain->command_start - COMMAND_BYTES;

	switch (chain->phase) {
	case LTC_COMMAND:
		if (wire->index > chain->command_start)
			chain->phase = run_command(chain, mosi, wire->byte_end);
		else
			chain->command = mosi;
		return 0xff;
	case LTC_WRITE:
		chain->shifted[chain->shifted_count++ % sizeof(chain->shifted)] = mosi;
		return 0xff;
	case LTC_READ:
		if (index < chain->shifted_count)
			return chain->shifted[index];
		return reads_low_above_top(chain) ? 0x00 : 0xff;
	case LTC_POLL_ADC:
	case LTC_POLL_INTERRUPT:
		return poll(chain, wire);
	default:
		return 0xff;
	}
}

u8 ltc_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi)
{
	struct ltc_chain *chain = sim->model;
	u8 miso;

	if (chain->phase != LTC_IGNORE && !ltc_port_hears_byte(chain, wire))
		chain->phase = LTC_IGNORE;
	miso = shift(chain, wire, mosi);

	return chain->no_pullup ? 0x00 : miso;
}

/*
 * The last seven bytes stay in the bottom chip; any too many have left the top one.
 * On a bus, every chip that listens is a bottom chip.
 */
static void latch_config(struct ltc_chain *chain)
{
	unsigned int chips = chain->addressed ? 1 : chain->sim->stack->chip_count;
	unsigned int count = chain->shifted_count;
	bool whole = chain->addressed ? count == WRITE_GROUP :
					!(count % WRITE_GROUP) && count >= chips * WRITE_GROUP;

	if (!whole)
		sim_violation(chain->sim, "WRCFG has %u bytes for %u chips of 7", count, chips);

	for (unsigned int i = 0; i < chain->listening; i++) {
		unsigned int depth = (chain->addressed ? 1 : i + 1) * WRITE_GROUP;
		struct ltc_chip *chip = chain->listeners[i];
		u8 group[WRITE_GROUP];

		if (depth > count)
			break;
		for (unsigned int byte = 0, at = count - depth; byte < WRITE_GROUP; byte++, at++)
			group[byte] = chain->shifted[at % sizeof(chain->shifted)];

		if (group[LTC_CONFIG_BYTES] == pec(group, LTC_CONFIG_BYTES))
			ltc_configure(chip, group);
		else if (whole)
			sim_violation(chain->sim, "chip %u: WRCFG data has the wrong PEC",
				      chip->board->index + 1);
	}
}

void ltc_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc_chain *chain = sim->model;

	ltc_port_deselect(chain, wire);
	if (chain->phase == LTC_WRITE)
		latch_config(chain);
	else if (chain->phase == LTC_COMMAND && wire->index)
		sim_violation(sim, "command %02x ends before its PEC", chain->command);
}
