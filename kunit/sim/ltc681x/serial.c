// SPDX-License-Identifier: GPL-2.0-only
/* Frames: a command with its PEC, then data in either direction, or a poll. */
#include <linux/spi/spi.h>
#include <linux/string.h>

#include "ltc681x.h"

#define HEADER_BYTES		4
#define ADDRESSED		BIT(15)
#define ADDRESS			GENMASK(14, 11)
#define CODE			GENMASK(10, 0)
#define BYTES_PER_COMM_WORD	3
#define COMM_WORDS		3

#define MAX_SCK_HZ		1000000
/* t5, t6 and t7 */
#define MIN_CS_HIGH_NS		650
#define MIN_CS_HOLD_NS		800
#define MIN_CS_SETUP_NS		1000

/* x^15 + x^14 + x^10 + x^8 + x^7 + x^4 + x^3 + 1 and its seed, one bit up as on the wire */
#define PEC_POLYNOMIAL		(0x4599 << 1)
#define PEC_SEED		(0x0010 << 1)

static u16 pec_table[256];

void sim_ltc681x_make_pec_table(void)
{
	for (unsigned int byte = 0; byte < ARRAY_SIZE(pec_table); byte++) {
		u16 remainder = byte << 8;

		for (unsigned int bit = 0; bit < BITS_PER_BYTE; bit++)
			remainder = remainder << 1 ^ (remainder & BIT(15) ? PEC_POLYNOMIAL : 0);
		pec_table[byte] = remainder;
	}
}

static u16 pec(const u8 *bytes, unsigned int count)
{
	u16 remainder = PEC_SEED;

	while (count--)
		remainder = remainder << 8 ^ pec_table[remainder >> 8 ^ *bytes++];

	return remainder;
}

/* Whether the two bytes after @count others are their PEC. */
static bool pec_matches(const u8 *bytes, unsigned int count)
{
	return pec(bytes, count) == (bytes[count] << 8 | bytes[count + 1]);
}

/* In a chain the replies follow each other. Addressed chips share a line that any can pull low. */
static void load_reply(struct ltc681x_chain *chain, ktime_t when)
{
	struct ltc681x_chip *chip;
	u8 packet[LTC681X_PACKET_BYTES];

	ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners) {
		u16 check;

		sim_ltc681x_read_group(chip, chain->group, packet, when);
		check = pec(packet, LTC681X_GROUP_BYTES);
		packet[LTC681X_GROUP_BYTES] = check >> 8;
		packet[LTC681X_GROUP_BYTES + 1] = check;

		if (chain->addressed && chain->shifted_count) {
			for (unsigned int i = 0; i < sizeof(packet); i++)
				chain->shifted[i] &= packet[i];
		} else {
			memcpy(chain->shifted + chain->shifted_count, packet, sizeof(packet));
			chain->shifted_count += sizeof(packet);
		}
	}
}

static bool is_broadcast(const struct ltc681x_chain *chain)
{
	return !(chain->header[0] << 8 & ADDRESSED);
}

/* An LTC6804 answers polls only if addressed parts share SPI, or if it is the one addressed. */
static bool can_poll(const struct ltc681x_chain *chain)
{
	return chain->part->generation != LTC681X_FIRST ||
	       (chain->addressed && !(chain->has_bridge && is_broadcast(chain)));
}

static enum ltc681x_phase start_poll(struct ltc681x_chain *chain)
{
	struct ltc681x_chip *chip;

	if (!can_poll(chain))
		return LTC681X_IGNORING;

	chain->poll_delay = chain->addressed ? 0 : fls(chain->listeners);
	chain->busy_until = 0;
	ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners)
		if (chip->busy)
			chain->busy_until = max(chain->busy_until, chip->job_end);

	return LTC681X_POLLING;
}

static u32 half_bit_ns(const struct sim_spi_wire *wire)
{
	return NSEC_PER_SEC / 2 / wire->speed_hz;
}

/* A chain's answer takes a clock for each chip to come down, and is low until then. */
static u8 poll(const struct ltc681x_chain *chain, const struct sim_spi_wire *wire)
{
	int low_bits = chain->poll_delay - (wire->index - HEADER_BYTES) * BITS_PER_BYTE;
	ktime_t now = chain->sim->now;

	if (!(chain->targets & chain->listeners))
		return 0xff;
	if (wire->byte_end <= chain->busy_until)
		return 0x00;
	if (now < chain->busy_until)
		low_bits = max_t(int, low_bits, DIV_ROUND_UP((u32)(chain->busy_until - now),
							     2 * half_bit_ns(wire)));

	return 0xff >> clamp(low_bits, 0, BITS_PER_BYTE);
}

static void act_at_once(struct ltc681x_chip *chip, const struct ltc681x_command *command,
			ktime_t when)
{
	if (command->action == LTC681X_CLEAR) {
		sim_ltc681x_clear_group(chip, command->group, when);
	} else if (command->action == LTC681X_STSCTRL) {
		sim_ltc681x_drive_s_pins(chip, when);
	} else {
		chip->muted = command->action == LTC681X_MUTE;
		sim_ltc681x_apply(chip, when);
	}
}

static enum ltc681x_phase run_command(struct ltc681x_chain *chain,
				      const struct ltc681x_command *command, ktime_t when)
{
	struct cellmon_sim *sim = chain->sim;
	struct ltc681x_chip *chip;

	chain->group = command->group;
	switch (command->action) {
	case LTC681X_READ:
		if (chain->addressed && is_broadcast(chain) && sim->stack->chip_count > 1)
			sim_violation(sim, "broadcast read of addressed chips");
		load_reply(chain, when);
		return LTC681X_READING;
	case LTC681X_WRITE:
		return LTC681X_WRITING;
	case LTC681X_STCOMM:
		return LTC681X_CLOCKING_COMM;
	case LTC681X_PLADC:
		if (!can_poll(chain))
			sim_violation(sim, "PLADC where an LTC6804 does not answer it");
		return start_poll(chain);
	default:
		ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners)
			act_at_once(chip, command, when);
		return LTC681X_IGNORING;
	}
}

static unsigned long find_targets(const struct ltc681x_chain *chain, u16 word)
{
	unsigned int count = chain->sim->stack->chip_count;
	unsigned long targets = 0;

	if (!(word & ADDRESSED))
		return GENMASK(count - 1, 0);

	for (unsigned int i = 0; i < count; i++)
		if (chain->chips[i].board->address == FIELD_GET(ADDRESS, word))
			targets |= BIT(i);

	return targets;
}

/* The host cannot tell what a chip has missed, so what follows from it is not the host's fault. */
static void excuse_missed(struct ltc681x_chain *chain)
{
	struct ltc681x_chip *chip;

	ltc681x_for_each_chip(chip, chain, chain->targets & ~chain->listeners) {
		chip->job_surprises = true;
		if (chain->phase == LTC681X_WRITING && chain->group == LTC681X_CFGA)
			chip->surprised = true;
	}
	chain->missed_commands += !!(chain->targets & ~chain->listeners);
}

static enum ltc681x_phase take_header(struct ltc681x_chain *chain, ktime_t when)
{
	u16 word = chain->header[0] << 8 | chain->header[1];
	const struct ltc681x_command *command;
	struct ltc681x_chip *chip;
	struct ltc681x_job job;

	if (!pec_matches(chain->header, 2)) {
		/* A run of one byte is how a host wakes the chips. */
		if (memchr_inv(chain->header, chain->header[0], HEADER_BYTES))
			sim_violation(chain->sim, "command %04x has the wrong PEC", word);
		return LTC681X_IGNORING;
	}

	command = sim_ltc681x_find_command(chain->part, word & CODE);
	if ((word & ~CODE && !(chain->addressed && word & ADDRESSED)) ||
	    (!command && !sim_ltc681x_plan_job(chain->part, word & CODE, &job))) {
		sim_violation(chain->sim, "command %04x is unknown to this part", word);
		return LTC681X_IGNORING;
	}

	sim_ltc681x_advance(chain, when);
	chain->targets = find_targets(chain, word);
	ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners) {
		sim_ltc681x_feed_watchdog(chip, when);
		if (!command && !chip->core_fault)
			sim_ltc681x_start(chip, &job, when);
	}

	return command ? run_command(chain, command, when) : start_poll(chain);
}

static noinline void clock_comm(struct ltc681x_chain *chain, const struct sim_spi_wire *wire)
{
	unsigned int bytes = wire->index + 1 - HEADER_BYTES;
	struct ltc681x_chip *chip;

	if (bytes % BYTES_PER_COMM_WORD || bytes > COMM_WORDS * BYTES_PER_COMM_WORD)
		return;

	ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners)
		sim_ltc681x_send_word(chip, bytes / BYTES_PER_COMM_WORD - 1, wire);
}

static noinline void check_wire(struct ltc681x_chain *chain, const struct sim_spi_wire *wire)
{
	chain->checked_hz = wire->speed_hz;
	if ((wire->mode & (SPI_MODE_X_MASK | SPI_LSB_FIRST | SPI_CS_HIGH)) != chain->spi_mode)
		sim_violation(chain->sim, "SPI mode %#x is not mode %u, top bit first", wire->mode,
			      chain->spi_mode);
	else if (wire->speed_hz > MAX_SCK_HZ)
		sim_violation(chain->sim, "SCK of %u Hz is above 1 MHz", wire->speed_hz);
	else
		return;

	chain->phase = LTC681X_IGNORING;
}

void sim_ltc681x_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc681x_chain *chain = sim->model;

	if (wire->inactive_ns < MIN_CS_HIGH_NS)
		sim_violation(sim, "CSB was high for less than 650 ns");

	chain->phase = LTC681X_IN_COMMAND;
	chain->shifted_count = 0;
	chain->targets = 0;
	chain->checked_hz = 0;
	sim_ltc681x_link_select(chain);
}

static u8 reply_byte(const struct ltc681x_chain *chain, unsigned int index)
{
	unsigned long senders;

	if (index >= chain->shifted_count)
		return 0xff;

	senders = chain->addressed ? chain->targets : BIT(index / LTC681X_PACKET_BYTES);

	return chain->listeners & senders ? chain->shifted[index] : 0xff;
}

static noinline void take_header_byte(struct ltc681x_chain *chain,
				      const struct sim_spi_wire *wire, u8 mosi)
{
	chain->header[wire->index] = mosi;
	if (wire->index + 1 == HEADER_BYTES)
		chain->phase = take_header(chain, wire->byte_end);
}

/* The benchmark pays for every byte, so whatever is rare stays out of line. */
u8 sim_ltc681x_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi)
{
	struct ltc681x_chain *chain = sim->model;

	if (!wire->index || sim->now - chain->last_clock >= LTC681X_MIN_IDLE_US * NSEC_PER_USEC)
		sim_ltc681x_link_start_clock(chain, !wire->index);
	chain->last_clock = wire->byte_end;
	if (wire->speed_hz != chain->checked_hz)
		check_wire(chain, wire);

	if (chain->phase == LTC681X_READING)
		return reply_byte(chain, wire->index - HEADER_BYTES);
	if (chain->phase == LTC681X_POLLING)
		return poll(chain, wire);

	if (chain->phase == LTC681X_WRITING)
		chain->shifted[chain->shifted_count++ % sizeof(chain->shifted)] = mosi;
	else if (chain->phase == LTC681X_IN_COMMAND)
		take_header_byte(chain, wire, mosi);
	else if (chain->phase == LTC681X_CLOCKING_COMM)
		clock_comm(chain, wire);

	return 0xff;
}

/* The last eight bytes stay in the bottom chip; any too many have left the top one. */
static void latch_write(struct ltc681x_chain *chain)
{
	struct cellmon_sim *sim = chain->sim;
	unsigned int packets = chain->addressed ? 1 : sim->stack->chip_count;
	unsigned int count = chain->shifted_count, needed = packets * LTC681X_PACKET_BYTES;
	bool whole = count >= needed && !(count % LTC681X_PACKET_BYTES);
	u8 packet[LTC681X_PACKET_BYTES];
	struct ltc681x_chip *chip;

	if (!whole)
		sim_violation(sim, "a write has %u bytes of data, not %u", count, needed);

	ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners) {
		unsigned int index = chip->board->index;
		unsigned int back = (chain->addressed ? 1 : index + 1) * sizeof(packet);

		for (unsigned int i = 0; i < sizeof(packet); i++)
			packet[i] = chain->shifted[(count - back + i) % sizeof(chain->shifted)];

		if (back > count || !pec_matches(packet, LTC681X_GROUP_BYTES)) {
			if (whole)
				sim_violation(sim, "chip %u: written data has the wrong PEC",
					      index + 1);
			sim_ltc681x_reject_write(chip, chain->group);
		} else if (chip->lose_writes) {
			chip->lose_writes--;
			sim_ltc681x_reject_write(chip, chain->group);
		} else if (!chip->core_fault) {
			sim_ltc681x_write_group(chip, chain->group, packet, sim->now);
			/* Thermal shutdown undoes it at once. */
			sim_ltc681x_advance_chip(chip, sim->now);
		}
	}
}

/* Both times count from a rising edge of SCK, in the middle of a bit. */
static void check_chip_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	if (wire->setup_ns + half_bit_ns(wire) < MIN_CS_SETUP_NS)
		sim_violation(sim, "CSB fell less than 1 us before SCK rose");
	else if (wire->hold_ns + half_bit_ns(wire) < MIN_CS_HOLD_NS)
		sim_violation(sim, "CSB rose less than 800 ns after SCK");
}

void sim_ltc681x_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ltc681x_chain *chain = sim->model;
	unsigned int data_bytes = wire->index - HEADER_BYTES;
	struct ltc681x_chip *chip;

	sim_ltc681x_link_deselect(chain);
	excuse_missed(chain);
	if (chain->check_cs_timing && chain->targets)
		check_chip_select(sim, wire);

	if (chain->phase == LTC681X_WRITING) {
		latch_write(chain);
	} else if (chain->phase == LTC681X_CLOCKING_COMM) {
		if (!data_bytes || data_bytes % BYTES_PER_COMM_WORD)
			sim_violation(sim, "STCOMM has %u clocks, not 24 for each byte",
				      data_bytes * BITS_PER_BYTE);
		ltc681x_for_each_chip(chip, chain, chain->targets & chain->listeners)
			chip->comm_spent = true;
	}
}
