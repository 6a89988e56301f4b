// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: choosing a thermistor, by GPIO pins or through the chips' I2C master. */
#include <linux/bitfield.h>

#include "compat/unaligned.h"
#include "ltc681x.h"

/* The COMM register has three of these words. */
#define COMM_BEFORE		GENMASK(15, 12)
#define COMM_BYTE		GENMASK(11, 4)
#define COMM_AFTER		GENMASK(3, 0)

#define BEFORE_START		0x6
#define BEFORE_NOTHING		0x0
#define BEFORE_NO_TRANSMIT	0x7
#define AFTER_RELEASE		0x8
#define AFTER_RELEASE_AND_STOP	0x9
/* As read back */
#define AFTER_ACK		0x7
#define AFTER_ACK_AND_STOP	0x1

/* 24 clocks for each word */
#define STCOMM_BYTES		9
#define SCK_PER_SCL		2

static u16 comm_word(u8 before, u8 byte, u8 after)
{
	return FIELD_PREP(COMM_BEFORE, before) | FIELD_PREP(COMM_BYTE, byte) |
	       FIELD_PREP(COMM_AFTER, after);
}

/* Those of @chips whose COMM register starts with these two words, as far as @mask goes. */
static u32 comm_holds(struct ltc681x *ltc, u32 chips, u16 first, u16 second, u16 mask)
{
	unsigned int i;
	u32 good = 0;

	ltc681x_for_each_chip(i, ltc681x_read(ltc, LTC681X_RDCOMM, chips)) {
		const u8 *data = ltc->chips[i].data;

		if (!((get_unaligned_be16(data) ^ first) & mask) &&
		    !((get_unaligned_be16(data + 2) ^ second) & mask))
			good |= BIT(i);
	}
	return good;
}

static u32 i2c_speed_hz(const struct ltc681x *ltc)
{
	return min(ltc->bus.spi->max_speed_hz, SCK_PER_SCL * ltc->board.mux_type->max_scl_hz);
}

/* Returns the chips whose multiplexer acknowledged. */
static u32 i2c_write_once(struct ltc681x *ltc, u8 address, u8 byte, bool last_try)
{
	u16 first = comm_word(BEFORE_START, address << 1, AFTER_RELEASE);
	u16 second = comm_word(BEFORE_NOTHING, byte, AFTER_RELEASE_AND_STOP);
	unsigned int i;
	u32 loaded;

	ltc681x_for_each_chip(i, ltc->all) {
		put_unaligned_be16(first, ltc->chips[i].data);
		put_unaligned_be16(second, ltc->chips[i].data + 2);
		put_unaligned_be16(comm_word(BEFORE_NO_TRANSMIT, 0, 0), ltc->chips[i].data + 4);
	}
	ltc681x_write(ltc, LTC681X_WRCOMM);

	/*
	 * A chip that missed the write would send what is left of its last exchange.
	 * One that keeps missing it has no position, and must not cost the others theirs.
	 */
	loaded = comm_holds(ltc, ltc->all, first, second, COMM_BYTE | COMM_AFTER);
	if (ltc681x_expected(ltc) & ~loaded && !last_try)
		return 0;

	ltc681x_clock_out(ltc, LTC681X_STCOMM, STCOMM_BYTES, i2c_speed_hz(ltc));
	return comm_holds(ltc, loaded, comm_word(0, address << 1, AFTER_ACK),
			  comm_word(0, byte, AFTER_ACK_AND_STOP), COMM_BYTE | COMM_AFTER);
}

static u32 i2c_write(struct ltc681x *ltc, u8 address, u8 byte)
{
	u32 good = i2c_write_once(ltc, address, byte, false);

	for (unsigned int n = 1; n < LTC681X_TRIES && ltc681x_expected(ltc) & ~good; n++) {
		cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);
		good |= i2c_write_once(ltc, address, byte, n == LTC681X_TRIES - 1);
	}
	return good;
}

/* The multiplexers may share an input, so the others let go of it first. */
static u32 select_by_i2c(struct ltc681x *ltc, unsigned int index)
{
	const struct ltc681x_board *board = &ltc->board;
	unsigned int chosen = index / LTC681X_MUX_CHANNELS;
	u32 good = ltc->all;

	for (unsigned int mux = 0; mux < board->num_muxes; mux++)
		if (mux != chosen)
			good &= i2c_write(ltc, board->mux_addresses[mux], 0);
	return good & i2c_write(ltc, board->mux_addresses[chosen],
				board->mux_type->select[index % LTC681X_MUX_CHANNELS]);
}

static u32 select_by_pins(struct ltc681x *ltc, unsigned int index)
{
	unsigned int i;
	u32 good = 0;

	ltc681x_read_config(ltc, false);
	ltc->gpio_low = 0;
	for (unsigned int n = 0; n < ltc->board.num_select_pins; n++)
		if (!(index & BIT(n)))
			ltc->gpio_low |= BIT(ltc->board.select_pins[n] - 1);

	for (unsigned int n = 0; n < LTC681X_TRIES && ltc681x_expected(ltc) & ~good; n++) {
		good = 0;
		ltc681x_for_each_chip(i, ltc681x_write_config(ltc))
			if (ltc681x_mux_pins_match(ltc, i))
				good |= BIT(i);
	}
	return good;
}

void ltc681x_select(struct ltc681x *ltc, unsigned int position)
{
	u32 good = ltc->board.num_muxes ? select_by_i2c(ltc, position - 1) :
					  select_by_pins(ltc, position - 1);
	unsigned int i;

	ltc681x_for_each_chip(i, ltc->all) {
		struct ltc681x_chip *chip = &ltc->chips[i];

		if (chip->position != position)
			chip->selected_at = ktime_get();
		chip->position = good & BIT(i) ? position : 0;
	}
}

unsigned int ltc681x_select_us(const struct ltc681x *ltc)
{
	unsigned int bits = (LTC681X_COMMAND_BYTES + STCOMM_BYTES) * BITS_PER_BYTE;

	if (ltc->board.num_muxes)
		return ltc->board.num_muxes *
		       (3 * ltc681x_group_us(ltc) + bits * USEC_PER_SEC / i2c_speed_hz(ltc));
	return ltc->board.num_select_pins ? 5 * ltc681x_group_us(ltc) : 0;
}
