// SPDX-License-Identifier: GPL-2.0-only
/* A board with a chain of ATA6870Ns: power, CLK, the interrupt, options and controls. */

#include <linux/irq.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "ata6870n.h"
#include "sim/board-types.h"

/* The longest times of tables 7-1 and 7-14. */
#define SUPPLY_ON_US	3000
#define RESET_US	800
#define SUPPLY_OFF_US	10000

#define REVISION_B	2
#define MIN_OFFSET	385
#define MAX_OFFSET	435

enum irq_wiring { NO_IRQ_LINE, LEVEL_IRQ_LINE, EDGE_IRQ_LINE };

s64 ata_clock_ns(const struct ata_board *board, unsigned int periods)
{
	return div_u64((u64)periods * NSEC_PER_SEC, board->clock.rate_hz);
}

u16 ata_irq_word(struct ata_board *board)
{
	u16 word = 0;

	for (struct ata_chip *chip = board->chips; chip; chip = chip->above)
		if (ata_reachable(chip) &&
		    (chip->regs[ATA_STATUS] & ~chip->regs[ATA_IRQ_MASK] & ATA_IRQ_SOURCES))
			word |= 0x8000 >> chip->wiring->index;
	return word;
}

/* Figure 7-13: MISO and IRQ of the bottom chip are open drain. */
bool ata_outputs_float_high(const struct ata_board *board)
{
	return board->pull_ups && (!board->powered_chips || !ata_reachable(board->chips));
}

/* Figure 7-1: each chip's PD_N comes from the chip above it. */
static void lose_power(struct ata_board *board)
{
	struct ata_chip *chip = &board->chips[--board->powered_chips];

	ata_reset(chip, board->power_ends);
	sim_chip_excite(chip->wiring, 0, board->power_ends);
	if (!board->powered_chips)
		board->power_ends = KTIME_MAX;
	else if (board->power_down_ripples)
		board->power_ends = ktime_add_us(board->power_ends, SUPPLY_OFF_US);
}

/* Figure 7-10: TEMPREF has no switch of its own. */
static void gain_power(struct ata_board *board)
{
	struct sim_stack *stack = board->sim->stack;
	ktime_t when = board->sim->now;

	for (unsigned int i = stack->chip_count; i--;) {
		when = ktime_add_us(when, SUPPLY_ON_US);
		sim_chip_excite(&stack->chips[i], ATA_TEMPREF_UV, when);
	}
	board->powered_chips = stack->chip_count;
	board->power_ends = KTIME_MAX;
	board->accessible = ktime_add_us(when, RESET_US);
}

void ata_advance(struct cellmon_sim *sim)
{
	struct ata_board *board = sim->model;
	ktime_t next;
	bool request;

	while (sim->now >= board->power_ends)
		lose_power(board);

	next = board->power_ends;
	for (unsigned int i = 0; i < board->powered_chips; i++)
		next = min(next, ata_chip_advance(&board->chips[i], sim->now));

	if (!board->has_irq)
		return;
	request = (board->powered_chips && ata_irq_word(board)) || ata_outputs_float_high(board);
	sim_pin_drive(sim, &board->irq, request && !board->irq_lost);
	sim_set_alarm(sim, next);
}

/* The supply takes as long as it may to fall, so a shorter pulse resets nothing. */
static void pd_n_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	struct ata_board *board = sim->model;

	if (pin->level)
		gain_power(board);
	else
		board->power_ends = ktime_add_us(sim->now, SUPPLY_OFF_US);
	ata_advance(sim);
}

/* A conversion stands still for as long as CLK does. */
static void clock_changed(struct cellmon_sim *sim, struct sim_clock *clock)
{
	struct ata_board *board = sim->model;

	if (clock->enabled) {
		for (struct ata_chip *chip = board->chips; chip; chip = chip->above)
			chip->conversion_end += sim->now - board->clock_changed;
	} else {
		ata_spi_clock_stopped(board);
	}
	board->clock_changed = sim->now;
	ata_advance(sim);
}

static bool chip_awake(struct cellmon_sim *sim, unsigned int index)
{
	struct ata_board *board = sim->model;

	return index < board->powered_chips;
}

/* The supply has been away for long enough to empty the dividers' capacitors. */
static void reset_chip(struct cellmon_sim *sim, unsigned int index)
{
	struct ata_board *board = sim->model;
	struct ata_chip *chip = &board->chips[index];

	ata_reset(chip, sim->now);
	sim_chip_excite(chip->wiring, 0, sim->now - NSEC_PER_SEC);
	if (chip_awake(sim, index))
		sim_chip_excite(chip->wiring, ATA_TEMPREF_UV, sim->now);
}

/* Section 7.3: inputs 1 and 6 are always in use. */
static u32 default_inputs(unsigned int cells)
{
	return (BIT(cells - 1) - 1) | BIT(ATA_CELL_INPUTS - 1);
}

static const struct sim_stack_type stack_type = {
	.default_chips = 16,
	.max_chips = 20,
	.min_cells = 3,
	.max_cells = ATA_CELL_INPUTS,
	.default_inputs = default_inputs,
	.awake = chip_awake,
	.reset = reset_chip,
};

/* What a host leaves behind if it dies in the middle of a scan. */
static int abandon(struct cellmon_sim *sim, void *object, s64 value)
{
	struct ata_board *board = object;

	if (!board->pd_n.level)
		return -EHOSTDOWN;

	for (struct ata_chip *chip = board->chips; chip; chip = chip->above) {
		chip->regs[ATA_CTRL] |= ATA_CTRL_CHECKSUM;
		chip->regs[ATA_STATUS] = 0;
		chip->regs[ATA_OPERATION] = ATA_OP_CELLS | ATA_OP_REQUEST;
		chip->requested = sim->now;
		chip->host_misled = false;
		ata_start_conversion(chip);
	}
	/* If CLK is off, the conversion's wait for it starts here. */
	if (!board->clock.enabled)
		board->clock_changed = sim->now;
	return 0;
}

static const struct sim_control board_controls[] = {
	{ "abandon", SIM_RANGE(1, 1), .set = abandon },
	{ "checksum_errors", SIM_FIELD(struct ata_board, checksum_errors) },
	{ "irq_lost", SIM_FIELD_RW(struct ata_board, irq_lost, 0, 1) },
	{ "offset_drift", SIM_FIELD_RW(struct ata_board, offset_drift, -1000, 1000) },
	{ "temp_gain_error", SIM_FIELD_RW(struct ata_board, temp_gain_error, -50, 50) },
	{ "undefined_bits", SIM_FIELD_RW(struct ata_board, undefined_bits, 0, 1) },
	{ }
};

static u16 peek(void *object, enum ata_address address)
{
	struct ata_chip *chip = object;

	return chip->regs[address];
}

static int poke(struct ata_chip *chip, enum ata_address address, u16 value)
{
	if (!chip_awake(chip->board->sim, chip->wiring->index))
		return -EHOSTDOWN;

	ata_write(chip, address, value);
	return 0;
}

static s64 get_status(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_STATUS);
}

static s64 get_op_status(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_OP_STATUS);
}

static s64 get_irq_mask(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_IRQ_MASK);
}

static s64 get_udv_threshold(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_UDV_THRESH);
}

static s64 get_timer_us(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_CTRL) & ATA_CTRL_TIMER ? ktime_to_us(ata_timer_period_ns(chip)) : 0;
}

static s64 get_checksum(struct cellmon_sim *sim, void *chip)
{
	return !!(peek(chip, ATA_CTRL) & ATA_CTRL_CHECKSUM);
}

static int set_checksum(struct cellmon_sim *sim, void *chip, s64 on)
{
	u16 others = peek(chip, ATA_CTRL) & ~ATA_CTRL_CHECKSUM;

	return poke(chip, ATA_CTRL, others | (on ? ATA_CTRL_CHECKSUM : 0));
}

static s64 get_discharge(struct cellmon_sim *sim, void *chip)
{
	return peek(chip, ATA_DISCH_SEL);
}

static int set_discharge(struct cellmon_sim *sim, void *chip, s64 inputs)
{
	return poke(chip, ATA_DISCH_SEL, inputs);
}

static int set_comm_error(struct cellmon_sim *sim, void *chip, s64 value)
{
	return poke(chip, ATA_STATUS, peek(chip, ATA_STATUS) | ATA_COMM_ERROR);
}

static int set_chk_error(struct cellmon_sim *sim, void *chip, s64 value)
{
	return poke(chip, ATA_STATUS, peek(chip, ATA_STATUS) | ATA_CHK_ERROR);
}

static const struct sim_control chip_controls[] = {
	{ "chip#_status", .get = get_status },
	{ "chip#_op_status", .get = get_op_status },
	{ "chip#_irq_mask", .get = get_irq_mask },
	{ "chip#_udv_threshold", .get = get_udv_threshold },
	{ "chip#_timer_us", .get = get_timer_us },
	{ "chip#_checksum", SIM_RANGE(0, 1), .get = get_checksum, .set = set_checksum },
	{ "chip#_discharge", SIM_RANGE(0, 0x3f), .get = get_discharge, .set = set_discharge },
	{ "chip#_comm_error", SIM_RANGE(1, 1), .set = set_comm_error },
	{ "chip#_chk_error", SIM_RANGE(1, 1), .set = set_chk_error },
	{ "chip#_stuck_ready", SIM_FIELD_RW(struct ata_chip, stuck_ready, 0, 2) },
	{ "chip#_never_ready", SIM_FIELD_RW(struct ata_chip, never_ready, 0, 2) },
	{ "chip#_burst_flips", SIM_FIELD_RW(struct ata_chip, burst_flips, 0, 4095) },
	{ "chip#_revision", SIM_FIELD_RW(struct ata_chip, revision, 0, 7) },
	{ "chip#_mfirst", SIM_FIELD_RW(struct ata_chip, mfirst, 0, 1) },
	{ "chip#_pow_ena", SIM_FIELD_RW(struct ata_chip, pow_ena, 0, 1) },
	{ }
};

/* Neighbours lie far apart, and the bottom chip has both extremes. */
static u16 spread_offset(unsigned int channel)
{
	return MIN_OFFSET + channel * 25 % (MAX_OFFSET - MIN_OFFSET + 1);
}

static int create_chips(struct ata_board *board)
{
	struct cellmon_sim *sim = board->sim;
	unsigned int count = sim->stack->chip_count;
	unsigned int offset = 0;
	int ret;

	ret = sim_option_uint(sim, "offset", MIN_OFFSET, MAX_OFFSET, &offset);
	if (ret)
		return ret;

	board->chips = devm_kcalloc(sim->dev, count, sizeof(*board->chips), GFP_KERNEL);
	if (!board->chips)
		return -ENOMEM;

	for (unsigned int i = 0; i < count; i++) {
		struct ata_chip *chip = &board->chips[i];

		chip->board = board;
		chip->above = i + 1 < count ? chip + 1 : NULL;
		chip->wiring = &sim->stack->chips[i];
		chip->revision = REVISION_B;
		chip->mfirst = i == 0;
		for (unsigned int j = 0; j < ATA_CHANNELS; j++)
			chip->offsets[j] = offset ?: spread_offset(i * ATA_CHANNELS + j);
		ata_reset(chip, sim->now);
		sim_chip_excite(chip->wiring, ATA_TEMPREF_UV, sim->now - NSEC_PER_SEC);
	}
	board->powered_chips = count;
	return sim_add_control_array(sim, chip_controls, board->chips, sizeof(*board->chips),
				     count);
}

static int create_pins(struct ata_board *board)
{
	static const char * const irq_choices[] = { "0", "1", "edge", NULL };
	struct cellmon_sim *sim = board->sim;
	unsigned int irq = LEVEL_IRQ_LINE;
	bool powerdown = true;
	int ret;

	ret = sim_option_choice(sim, "irq", irq_choices, &irq) ?:
	      sim_option_bool(sim, "powerdown", &powerdown);
	if (ret)
		return ret;

	board->pd_n = (struct sim_pin){
		.name = "pd_n",
		.property = "powerdown-gpios",
		.active_low = true,
		.changed = pd_n_changed,
		.level = true,
	};
	if (powerdown) {
		ret = sim_pin_create(sim, &board->pd_n);
		if (ret)
			return ret;
	}

	if (irq == NO_IRQ_LINE)
		return 0;
	board->has_irq = true;
	board->irq.name = "irq";
	board->irq.irq_type = irq == EDGE_IRQ_LINE ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_LEVEL_HIGH;
	return sim_pin_create(sim, &board->irq);
}

static int ata_create(struct cellmon_sim *sim)
{
	static const char * const senders[] = { "chip", "host", NULL };
	struct ata_board *board;

	board = devm_kzalloc(sim->dev, sizeof(*board), GFP_KERNEL);
	if (!board)
		return -ENOMEM;

	sim->model = board;
	board->sim = sim;
	board->clock.rate_hz = 500000;
	board->clock.changed = clock_changed;
	board->oscillator_hz = 50000;
	board->pull_ups = true;
	board->power_ends = KTIME_MAX;

	return sim_option_choice(sim, "read-checksum", senders, &board->read_checksum) ?:
	       sim_option_bool(sim, "enable-has-checksum", &board->enable_has_checksum) ?:
	       sim_option_bool(sim, "pull-ups", &board->pull_ups) ?:
	       sim_option_bool(sim, "power-down-ripples", &board->power_down_ripples) ?:
	       sim_option_uint(sim, "oscillator-hz", 45000, 55000, &board->oscillator_hz) ?:
	       sim_stack_create(sim, &stack_type) ?:
	       create_chips(board) ?:
	       create_pins(board) ?:
	       sim_clock_create(sim, &board->clock) ?:
	       sim_add_controls(sim, board_controls, board) ?:
	       sim_spi_create(sim, &ata_spi_chip);
}

const struct sim_board_type sim_ata6870n_board = {
	.name = "ata6870n",
	.create = ata_create,
	.advance = ata_advance,
};
