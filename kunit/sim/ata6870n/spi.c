// SPDX-License-Identifier: GPL-2.0-only
/*
 * Frames on a chain of ATA6870Ns. Every chip judges a frame by its own
 * checksum setting. A read acts as its data starts, a write as the frame ends.
 */

#include <linux/bitops.h>
#include <linux/minmax.h>
#include <linux/spi/spi.h>

#include "ata6870n.h"

#define ID_BYTES	2
#define DATA_START	(ID_BYTES + 1)
#define GAP_PERIODS	4
#define MIN_CLK_HZ	450000
#define MAX_CLK_HZ	550000

/* The shift register of 7.6.4.7, after @bytes and then a zero byte have gone in. */
static u8 checksum(u8 control, const u8 *data, unsigned int bytes)
{
	unsigned int lfsr = control;

	for (unsigned int i = 0; i <= bytes; i++) {
		u8 input = i < bytes ? data[i] : 0;

		for (int bit = 7; bit >= 0; bit--) {
			lfsr = lfsr << 1 | (input >> bit & 1);
			if (lfsr & BIT(8))
				lfsr ^= BIT(8) | BIT(2) | BIT(1) | BIT(0);
		}
	}
	return lfsr;
}

static unsigned int address_of(const struct ata_frame *frame)
{
	return frame->body[0] >> 1;
}

static bool is_write(const struct ata_frame *frame)
{
	return frame->body[0] & 1;
}

static u16 value_of(const struct ata_frame *frame, const struct ata_register *reg)
{
	return reg->bytes == 1 ? frame->body[1] : frame->body[1] << 8 | frame->body[2];
}

static bool addressed(const struct ata_chip *chip)
{
	return ata_reachable(chip) &&
	       (chip->board->frame.identification & BIT(chip->wiring->index));
}

static void report(struct ata_board *board, const char *rule)
{
	if (rule)
		sim_violation(board->sim, "%s (identification %#06x, control %#04x)", rule,
			      board->frame.identification, board->frame.body[0]);
}

static void flag_all_chips(struct ata_board *board)
{
	for (struct ata_chip *chip = board->chips; chip; chip = chip->above)
		if (ata_reachable(chip))
			chip->regs[ATA_STATUS] |= ATA_COMM_ERROR;
}

/* Table 7-8 */
static unsigned int chain_max_sck_hz(unsigned int chips)
{
	if (chips <= 5)
		return 250000;
	return chips <= 9 ? 125000 : 62500;
}

static bool can_hear(struct ata_board *board)
{
	struct cellmon_sim *sim = board->sim;

	if (!board->pd_n.level)
		sim_violation(sim, "access while powered down");
	else if (sim->now < board->accessible)
		sim_violation(sim, "access %lld us before power-up has ended",
			      ktime_us_delta(board->accessible, sim->now));
	else if (!board->clock.enabled)
		sim_violation(sim, "access without CLK");
	else
		return true;
	return false;
}

static bool can_follow(struct ata_board *board, const struct sim_spi_wire *wire)
{
	struct cellmon_sim *sim = board->sim;
	s64 gap = ata_clock_ns(board, GAP_PERIODS);

	if (wire->mode != SPI_MODE_0)
		sim_violation(sim, "SPI mode %#x in place of mode 0, MSB first", wire->mode);
	else if (sim->now - board->clock_changed < gap)
		sim_violation(sim, "fewer than 4 CLK periods before a frame");
	else if (sim->now - board->last_frame_end < gap)
		sim_violation(sim, "fewer than 4 CLK periods between frames");
	else
		return true;
	return false;
}

static void check_sck(struct ata_board *board, u32 hz)
{
	struct cellmon_sim *sim = board->sim;
	unsigned int chips = sim->stack->chip_count;

	if (hz > board->clock.rate_hz / 2)
		sim_violation(sim, "SCK of %u Hz is above half of CLK", hz);
	else if (hz > chain_max_sck_hz(chips))
		sim_violation(sim, "SCK of %u Hz is too fast for %u chips", hz, chips);
	else
		return;
	board->frame.garbled = true;
}

static void ata_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ata_board *board = sim->model;
	struct ata_frame *frame = &board->frame;

	board->selected = true;
	*frame = (struct ata_frame){ .start = sim->now, .unheard = !can_hear(board) };
	if (frame->unheard)
		return;

	if (board->clock.rate_hz < MIN_CLK_HZ || board->clock.rate_hz > MAX_CLK_HZ)
		sim_violation(sim, "CLK of %u Hz is outside 450 to 550 kHz", board->clock.rate_hz);
	frame->garbled = !can_follow(board, wire);
	frame->irq_word = ata_irq_word(board);
}

static void prepare_replies(struct ata_board *board)
{
	struct ata_frame *frame = &board->frame;
	const struct ata_register *reg = ata_find_register(address_of(frame));
	const char *rule = NULL;

	ata_advance(board->sim);
	for (struct ata_chip *chip = board->chips; chip; chip = chip->above) {
		memset(chip->reply, 0, sizeof(chip->reply));
		if (!addressed(chip) || !reg || !reg->readable)
			continue;

		rule = ata_read(chip, address_of(frame), chip->reply) ?: rule;
		if ((chip->regs[ATA_CTRL] & ATA_CTRL_CHECKSUM) &&
		    board->read_checksum == ATA_CHIP_SENDS)
			chip->reply[reg->bytes] = checksum(frame->body[0], chip->reply, reg->bytes);
	}
	report(board, rule);
	/* Reading Status has released the interrupt. */
	ata_advance(board->sim);
}

static u8 reply_byte(struct ata_board *board, unsigned int index)
{
	u8 miso = 0;

	if (index == 0)
		prepare_replies(board);
	if (index > ATA_MAX_DATA_BYTES)
		return 0;

	for (struct ata_chip *chip = board->chips; chip; chip = chip->above)
		miso |= chip->reply[index];
	return miso;
}

static u8 ata_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi)
{
	struct ata_board *board = sim->model;
	struct ata_frame *frame = &board->frame;
	unsigned int index = wire->index;

	if (index < ID_BYTES)
		frame->identification = frame->identification << 8 | mosi;
	else if (index - ID_BYTES < sizeof(frame->body))
		frame->body[index - ID_BYTES] = mosi;

	if (!frame->unheard && !frame->garbled)
		check_sck(board, wire->speed_hz);

	if (ata_outputs_float_high(board))
		return 0xff;
	if (frame->unheard)
		return 0;
	if (index < ID_BYTES)
		return index ? frame->irq_word & 0xff : frame->irq_word >> 8;
	if (index < DATA_START || is_write(frame))
		return 0;
	return reply_byte(board, index - DATA_START);
}

/* Why no chip can accept a frame with @bytes after its control field, or NULL. */
static const char *malformed(const struct ata_frame *frame, const struct ata_register *reg,
			     unsigned int bytes)
{
	if (!reg)
		return "no such register";
	if (is_write(frame) && !reg->writable)
		return "write to a read-only register";
	if (!is_write(frame) && !reg->readable)
		return "read of a write-only register";
	if (bytes != reg->bytes && bytes != reg->bytes + 1)
		return "wrong length for the register";
	return NULL;
}

/* Why a well-formed frame should not have been sent, or NULL. */
static const char *forbidden(const struct ata_frame *frame, const struct ata_register *reg)
{
	if (reg->factory)
		return "access to a factory test register";
	if (is_write(frame))
		return ata_check_value(address_of(frame), value_of(frame, reg));
	return hweight16(frame->identification) > 1 ? "read of several chips at once" : NULL;
}

static bool expects_checksum(const struct ata_chip *chip)
{
	const struct ata_frame *frame = &chip->board->frame;

	if (chip->regs[ATA_CTRL] & ATA_CTRL_CHECKSUM)
		return true;
	return chip->board->enable_has_checksum && is_write(frame) &&
	       address_of(frame) == ATA_CTRL && (frame->body[1] & ATA_CTRL_CHECKSUM);
}

/* What the host must put in the checksum field. */
static u8 due_from_host(const struct ata_board *board, const struct ata_register *reg)
{
	const struct ata_frame *frame = &board->frame;

	if (!is_write(frame) && board->read_checksum == ATA_CHIP_SENDS)
		return 0;
	return checksum(frame->body[0], frame->body + 1, reg->bytes);
}

static void deliver(struct ata_board *board, const struct ata_register *reg, bool has_checksum)
{
	struct ata_frame *frame = &board->frame;
	bool wrong = has_checksum && frame->body[1 + reg->bytes] != due_from_host(board, reg);
	const char *rule = NULL;
	bool refused = false;

	for (struct ata_chip *chip = board->chips; chip; chip = chip->above) {
		u16 error = wrong ? ATA_CHK_ERROR : 0;

		if (!addressed(chip))
			continue;
		if (has_checksum != expects_checksum(chip))
			error = ATA_COMM_ERROR;

		chip->regs[ATA_STATUS] |= error;
		if (error)
			refused = true;
		else if (is_write(frame))
			rule = ata_write(chip, address_of(frame), value_of(frame, reg)) ?: rule;
	}
	board->checksum_errors += refused;
	report(board, rule);
}

static void end_frame(struct ata_board *board, unsigned int length)
{
	struct ata_frame *frame = &board->frame;
	const struct ata_register *reg = ata_find_register(address_of(frame));
	const char *rule;

	if (length == 1)
		sim_violation(board->sim, "half an identification field");
	if (length == 1 || frame->garbled) {
		flag_all_chips(board);
		return;
	}
	/* The identification field alone is how a host fetches the IRQ word. */
	if (length < DATA_START)
		return;

	rule = malformed(frame, reg, length - DATA_START);
	if (rule) {
		report(board, rule);
		for (struct ata_chip *chip = board->chips; chip; chip = chip->above)
			if (addressed(chip))
				chip->regs[ATA_STATUS] |= ATA_COMM_ERROR;
		return;
	}
	report(board, forbidden(frame, reg));
	deliver(board, reg, length - DATA_START > reg->bytes);
}

static void ata_deselect(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ata_board *board = sim->model;

	if (!board->frame.unheard)
		end_frame(board, wire->index);
	board->selected = false;
	board->last_frame_end = sim->now;
	ata_advance(sim);
}

void ata_spi_clock_stopped(struct ata_board *board)
{
	struct cellmon_sim *sim = board->sim;

	if (board->frame.unheard)
		return;

	if (board->selected) {
		sim_violation(sim, "CLK stopped during a frame");
		board->frame.garbled = true;
	} else if (sim->now - board->last_frame_end < ata_clock_ns(board, GAP_PERIODS)) {
		sim_violation(sim, "fewer than 4 CLK periods after a frame");
		flag_all_chips(board);
	}
}

const struct sim_spi_chip ata_spi_chip = {
	.id = "ata6870n",
	.compatible = "atmel,ata6870n",
	.mode = SPI_MODE_0,
	/* The limit of one chip: slowing down for a long chain is the driver's job. */
	.speed_hz = 250000,
	.select = ata_select,
	.exchange = ata_exchange,
	.deselect = ata_deselect,
};
