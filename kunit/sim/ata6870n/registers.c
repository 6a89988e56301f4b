// SPDX-License-Identifier: GPL-2.0-only
/* The registers of one ATA6870N, its operations and its low-frequency timer. */

#include <linux/math64.h>
#include <linux/minmax.h>

#include "ata6870n.h"

#define REV_ID_MFIRST		BIT(3)
#define REV_ID_POW_ENA		BIT(4)
#define RSTR_MUST_BE_ZERO	BIT(0)
#define RSTR_TIMER		BIT(1)
#define READ_SEL_TIMER		7
#define TIMER_DELAY		GENMASK(6, 0)
#define TIMER_PRESCALER		BIT(7)
#define TIMER_WRITE_GAP_US	100

#define R	.readable = true
#define W	.writable = true

static const struct ata_register registers[] = {
	[ATA_REV_ID]	 = { .bytes = 1, R, .bits = 0x1f },
	[ATA_CTRL]	 = { .bytes = 1, R, W, .bits = 0x1c },
	[ATA_OPERATION]	 = { .bytes = 1, R, W, .bits = 0x3f, .reset = 0x02 },
	[ATA_OP_STATUS]	 = { .bytes = 1, R, .bits = 0x03 },
	[ATA_RSTR]	 = { .bytes = 1, W, .bits = 0x03 },
	[ATA_IRQ_MASK]	 = { .bytes = 1, R, W, .bits = 0x1f },
	[ATA_STATUS]	 = { .bytes = 1, R, .bits = 0x7f, .reset = ATA_POWER_ON },
	[ATA_UDV_STATUS] = { .bytes = 1, R, .bits = 0x3f },
	[ATA_DISCH_SEL]	 = { .bytes = 1, R, W, .bits = 0x3f },
	[ATA_READ_SEL]	 = { .bytes = 1, R, W, .bits = 0x07 },
	[ATA_LF_TIMER]	 = { .bytes = 1, R, W, .bits = 0xff, .reset = 0xf9 },
	[ATA_TEST_1]	 = { .bytes = 1, R, .factory = true, .bits = 0xff, .reset = 0x03 },
	[ATA_TEST_2]	 = { .bytes = 1, R, W, .factory = true, .bits = 0xff, .reset = 0x07 },
	[ATA_UDV_THRESH] = { .bytes = 2, R, W, .bits = 0x0fff, .reset = 0x0570 },
	[ATA_DATA]	 = { .bytes = 2, R, .bits = 0x0fff },
	[ATA_TEST_3]	 = { .bytes = 2, R, W, .factory = true, .bits = 0xffff, .reset = 0x0e00 },
	[ATA_BURST]	 = { .bytes = ATA_MAX_DATA_BYTES, R, .bits = 0x0fff },
};

const struct ata_register *ata_find_register(unsigned int address)
{
	return registers[address].bytes ? &registers[address] : NULL;
}

static bool timer_runs(const struct ata_chip *chip)
{
	return chip->regs[ATA_CTRL] & ATA_CTRL_TIMER;
}

static s64 timer_step_ns(const struct ata_chip *chip)
{
	u64 cycles = chip->regs[ATA_LF_TIMER] & TIMER_PRESCALER ? 6 * 4096 : 4096;

	return div_u64(cycles * NSEC_PER_SEC, chip->board->oscillator_hz);
}

s64 ata_timer_period_ns(const struct ata_chip *chip)
{
	return timer_step_ns(chip) * (s64)((chip->regs[ATA_LF_TIMER] & TIMER_DELAY) + 1);
}

static s64 timer_count_ns(const struct ata_chip *chip)
{
	return timer_runs(chip) ? chip->board->sim->now - chip->timer_zero : chip->timer_held;
}

static void set_timer_count(struct ata_chip *chip, s64 ns)
{
	chip->timer_held = ns;
	chip->timer_zero = chip->board->sim->now - ns;
}

static ktime_t advance_timer(struct ata_chip *chip, ktime_t until)
{
	s64 period;

	if (!timer_runs(chip))
		return KTIME_MAX;

	period = ata_timer_period_ns(chip);
	if (until - chip->timer_zero >= period) {
		chip->timer_zero += div64_s64(until - chip->timer_zero, period) * period;
		chip->regs[ATA_STATUS] |= ATA_TIMER_DONE;
	}
	return chip->regs[ATA_STATUS] & ATA_TIMER_DONE ? KTIME_MAX : chip->timer_zero + period;
}

static ktime_t advance_conversion(struct ata_chip *chip, ktime_t until)
{
	if (chip->regs[ATA_OP_STATUS] != ATA_ONGOING || chip->never_ready ||
	    !chip->board->clock.enabled)
		return KTIME_MAX;
	if (until < chip->conversion_end)
		return chip->conversion_end;

	ata_finish_conversion(chip);
	return KTIME_MAX;
}

ktime_t ata_chip_advance(struct ata_chip *chip, ktime_t until)
{
	if (chip->stuck_ready)
		chip->regs[ATA_STATUS] |= ATA_DATA_READY;
	if (chip->stuck_ready || chip->never_ready || !ata_reachable(chip))
		chip->host_misled = true;

	return min(advance_conversion(chip, until), advance_timer(chip, until));
}

void ata_reset(struct ata_chip *chip, ktime_t when)
{
	ata_set_discharge(chip, 0, when);
	for (unsigned int i = 0; i < ATA_STORED_REGISTERS; i++)
		chip->regs[i] = registers[i].reset;
	memset(chip->results, 0, sizeof(chip->results));
	chip->timer_held = 0;

	if (chip->stuck_ready == ATA_FAULT_UNTIL_RESET)
		chip->stuck_ready = ATA_HEALTHY;
	if (chip->never_ready == ATA_FAULT_UNTIL_RESET)
		chip->never_ready = ATA_HEALTHY;
}

/* @rule, unless a fault explains why the host has lost track of the operation. */
static const char *unless_misled(const struct ata_chip *chip, const char *rule)
{
	if (chip->host_misled || sim_disturbed_since(chip->board->sim, chip->requested))
		return NULL;
	return rule;
}

static u16 take_status(struct ata_chip *chip)
{
	u16 status = chip->regs[ATA_STATUS];

	chip->regs[ATA_STATUS] = chip->stuck_ready ? ATA_DATA_READY : 0;
	if (chip->regs[ATA_OP_STATUS] != ATA_ONGOING)
		chip->regs[ATA_OPERATION] &= ~ATA_OP_REQUEST;
	return status;
}

static u16 read_word(struct ata_chip *chip, unsigned int address)
{
	u16 value = chip->regs[address];

	switch (address) {
	case ATA_REV_ID:
		return chip->revision | (chip->mfirst ? REV_ID_MFIRST : 0) |
		       (chip->pow_ena ? REV_ID_POW_ENA : 0);
	case ATA_OP_STATUS:
		if (value != ATA_ONGOING)
			chip->regs[address] = ATA_IDLE;
		return value;
	case ATA_STATUS:
		return take_status(chip);
	case ATA_DATA:
		if (chip->regs[ATA_READ_SEL] == READ_SEL_TIMER)
			return div64_s64(timer_count_ns(chip), timer_step_ns(chip));
		return chip->results[chip->regs[ATA_READ_SEL]];
	default:
		return value;
	}
}

/* Cell inputs from the top down, then the temperature. */
static u16 burst_word(const struct ata_chip *chip, unsigned int word)
{
	unsigned int channel = word < ATA_CELL_INPUTS ? ATA_CELL_INPUTS - 1 - word : word;

	return chip->results[channel] ^ chip->burst_flips;
}

const char *ata_read(struct ata_chip *chip, unsigned int address, u8 *data)
{
	const struct ata_register *reg = &registers[address];
	bool results = address == ATA_BURST ||
		       (address == ATA_DATA && chip->regs[ATA_READ_SEL] != READ_SEL_TIMER);

	for (unsigned int i = 0; i < reg->bytes; i += 2) {
		u16 word = address == ATA_BURST ? burst_word(chip, i / 2) :
						  read_word(chip, address);

		if (chip->board->undefined_bits)
			word |= ~reg->bits;
		if (reg->bytes > 1)
			*data++ = word >> 8;
		*data++ = word;
	}

	if (results && chip->regs[ATA_OP_STATUS] == ATA_ONGOING)
		return unless_misled(chip, "results read during a conversion");
	return NULL;
}

static const char *write_operation(struct ata_chip *chip, u16 value)
{
	struct ata_board *board = chip->board;
	bool request = value & ATA_OP_REQUEST;

	if (chip->regs[ATA_OP_STATUS] == ATA_ONGOING) {
		if (request)
			return unless_misled(chip, "operation requested during another");
		chip->regs[ATA_OPERATION] &= ~ATA_OP_REQUEST;
		chip->regs[ATA_OP_STATUS] = ATA_CANCELLED;
		return NULL;
	}
	if (chip->regs[ATA_STATUS] & ATA_DATA_READY)
		return request ? unless_misled(chip, "operation requested before Status was read") :
				 NULL;

	chip->regs[ATA_OPERATION] = value;
	if (!request)
		return NULL;

	/* From before this frame, which may itself be a damaged one. */
	chip->requested = board->last_frame_end;
	chip->host_misled = false;
	ata_start_conversion(chip);
	if (chip == board->chips)
		board->sim->stack->conversions++;
	return NULL;
}

static const char *write_timer(struct ata_chip *chip, u16 value)
{
	struct ata_board *board = chip->board;
	bool early = board->frame.start < chip->timer_writable;

	chip->timer_writable = ktime_add_us(board->sim->now, TIMER_WRITE_GAP_US);
	chip->regs[ATA_LF_TIMER] = value;
	if (ata_timer_period_ns(chip) < timer_count_ns(chip))
		set_timer_count(chip, 0);
	return early ? "LFTimer written twice within 100 us" : NULL;
}

/* What is wrong with writing @value, whichever chip takes it and in whatever state. */
const char *ata_check_value(unsigned int address, u16 value)
{
	if (address == ATA_CTRL && (value & ATA_CTRL_TEST_MODE))
		return "test mode enabled";
	if (address == ATA_OPERATION && (value & ATA_OP_FORBIDDEN))
		return "forbidden VoltMode";
	if (address == ATA_RSTR && (value & RSTR_MUST_BE_ZERO))
		return "bit 0 of Rstr set";
	return NULL;
}

const char *ata_write(struct ata_chip *chip, unsigned int address, u16 value)
{
	value &= registers[address].bits;

	switch (address) {
	case ATA_OPERATION:
		return write_operation(chip, value);
	case ATA_LF_TIMER:
		return write_timer(chip, value);
	case ATA_DISCH_SEL:
		ata_set_discharge(chip, value, chip->board->sim->now);
		return NULL;
	case ATA_RSTR:
		if (value & RSTR_TIMER)
			set_timer_count(chip, 0);
		return NULL;
	case ATA_CTRL:
		/* Carry the count over, whether the timer now starts or stops. */
		set_timer_count(chip, timer_count_ns(chip));
		if (value & ATA_CTRL_TEST_MODE)
			chip->regs[ATA_STATUS] |= ATA_TEST_MODE_ON;
		break;
	}
	chip->regs[address] = value;
	return NULL;
}
