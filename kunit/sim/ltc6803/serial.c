// SPDX-License-Identifier: GPL-2.0-only
/* The serial port of an LTC6803 chain: commands, PEC, shifting and polling. */
#include <linux/math64.h>
#include <linux/spi/spi.h>

#include "ltc6803.h"

#define MAX_SCK_HZ		1000000
#define MIN_CS_HIGH_NS		400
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
	out[0] |= LTC_WDT;
	out[0] &= ~((chip->wdt_level ? 0 : LTC_WDT) | (chip->gpio2_level ? 0 : LTC_GPIO2) |
		    (chip->gpio1_level ? 0 : LTC_GPIO1));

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

/* Each chip loads its group and its own PEC; the bottom chip's come out first. */
static void load_reply(struct ltc_chain *chain)
{
	u8 *out = chain->shifted;

	for (unsigned int i = 0; i < chain->listening; i++) {
		u8 *end = put_group(&chain->chips[i], chain->command, out);

		*end = pec(out, end - out);
		out = end + 1;
	}
	chain->shifted_count = out - chain->shifted;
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
		ltc_start(&chain->chips[i], job, when);
}

static bool is_read(u8 command)
{
	return command == RDDGNR || (command >= RDCFG && command <= RDTMP && !(command & 1));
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
		ltc_command_heard(&chain->chips[i], when);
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

	return chain->listening < min(top, chain->sim->stack->chip_count) && !chain->cut_reads_high;
}

static u8 poll(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	bool level_polling = chain->chips[chain->listening - 1].config[0] & LTC_LVLPL;
	ktime_t when = chain->sim->now, busy_until = 0;
	u32 bit_ns = (u32)(wire->byte_end - when) / BITS_PER_BYTE;
	u8 byte = 0;

	if (reads_low_above_top(chain))
		return 0x00;

	for (unsigned int i = 0; i < chain->listening; i++) {
		struct ltc_chip *chip = &chain->chips[i];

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

static bool wire_is_usable(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	if ((wire->mode & (SPI_MODE_X_MASK | SPI_LSB_FIRST | SPI_CS_HIGH)) != SPI_MODE_3) {
		sim_violation(chain->sim, "SPI mode %#x is not mode 3, top bit first", wire->mode);
		return false;
	}
	if (wire->speed_hz > MAX_SCK_HZ) {
		sim_violation(chain->sim, "SCK of %u Hz is above 1 MHz", wire->speed_hz);
		return false;
	}

	return true;
}

void ltc_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc_chain *chain = sim->model;

	if (sim->now - chain->released < MIN_CS_HIGH_NS)
		sim_violation(sim, "CSBI was high for less than 400 ns");
	if (!chain->supply.enabled)
		sim_violation(sim, "frame while V+ is off");

	chain->listening = min(sim->stack->reachable_chips, chain->top_of_stack ?: INT_MAX);
	chain->phase = chain->listening && chain->supply.enabled ? LTC_COMMAND : LTC_IGNORE;
	chain->shifted_count = 0;
	for (unsigned int i = chain->listening; i < sim->stack->chip_count; i++)
		chain->chips[i].surprised = true;
}

static u8 shift(struct ltc_chain *chain, const struct sim_spi_wire *wire, u8 mosi)
{
	unsigned int index = wire->index - COMMAND_BYTES;

	switch (chain->phase) {
	case LTC_COMMAND:
		if (wire->index)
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

	if (chain->phase != LTC_IGNORE && !wire_is_usable(chain, wire))
		chain->phase = LTC_IGNORE;
	miso = shift(chain, wire, mosi);

	return chain->no_pullup ? 0x00 : miso;
}

/* The last seven bytes stay in the bottom chip; any too many have left the top one. */
static void latch_config(struct ltc_chain *chain)
{
	unsigned int count = chain->shifted_count, chips = chain->sim->stack->chip_count;
	bool whole = !(count % WRITE_GROUP) && count >= chips * WRITE_GROUP;

	if (!whole)
		sim_violation(chain->sim, "WRCFG has %u bytes for %u chips of 7", count, chips);

	for (unsigned int i = 0; i < chain->listening && count >= WRITE_GROUP; i++) {
		u8 group[WRITE_GROUP];

		count -= WRITE_GROUP;
		for (unsigned int byte = 0; byte < WRITE_GROUP; byte++)
			group[byte] = chain->shifted[(count + byte) % sizeof(chain->shifted)];

		if (group[LTC_CONFIG_BYTES] == pec(group, LTC_CONFIG_BYTES))
			ltc_configure(&chain->chips[i], group);
		else if (whole)
			sim_violation(chain->sim, "chip %u: WRCFG data has the wrong PEC", i + 1);
	}
}

void ltc_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc_chain *chain = sim->model;

	if (chain->phase == LTC_WRITE)
		latch_config(chain);
	else if (chain->phase == LTC_COMMAND && wire->index)
		sim_violation(sim, "command %02x ends before its PEC", chain->command);
	chain->released = sim->now;
}
