// SPDX-License-Identifier: GPL-2.0-only
/*
 * A chip's I2C master and the multiplexers on it. The COMM group holds three
 * words, each of a code for what comes before a byte, the byte, and a code for
 * what follows it. Sending a word replaces it with what happened.
 */
#include "ltc681x.h"

#define ICOM		GENMASK(15, 12)
#define DATA		GENMASK(11, 4)
#define FCOM		GENMASK(3, 0)

enum { BLANK = 0x0, STOP = 0x1, START = 0x6, NO_TRANSMIT = 0x7, BLANK_HIGH = 0x7, SPI = 0x8 };
enum { MASTER_ACK = 0x0, MASTER_NACK = 0x8, NACK_AND_STOP = 0x9 };
enum { ACKED_AND_STOPPED = 0x1, ACKED = 0x7, NACKED_AND_STOPPED = 0x9, NACKED = 0xf };

#define LTC1380_ENABLE	BIT(3)
#define LTC1380_CHANNEL	GENMASK(2, 0)

static u16 make_word(unsigned int icom, u8 data, unsigned int fcom)
{
	return FIELD_PREP(ICOM, icom) | FIELD_PREP(DATA, data) | FIELD_PREP(FCOM, fcom);
}

static bool is_ltc1380(const struct ltc681x_chip *chip)
{
	return chip->chain->mux == LTC681X_MUX_LTC1380;
}

/* Returns whether a multiplexer acknowledges. An LTC1380 cannot be read. */
static bool send_address(struct ltc681x_chip *chip, u8 byte)
{
	unsigned int target = (byte >> 1) - ltc681x_i2c_base(chip->chain);
	bool reading = byte & 1;

	chip->i2c_state = LTC681X_I2C_IDLE;
	if (target >= chip->chain->i2c_muxes || chip->i2c_absent & BIT(target) ||
	    (reading && is_ltc1380(chip)))
		return false;

	chip->i2c_state = reading ? LTC681X_I2C_READING : LTC681X_I2C_WRITING;
	chip->i2c_target = target;
	chip->i2c_pending = -1;

	return true;
}

static bool send_data(struct ltc681x_chip *chip, u8 *byte)
{
	if (chip->i2c_state == LTC681X_I2C_READING)
		*byte &= chip->i2c_switches[chip->i2c_target];
	if (chip->i2c_state != LTC681X_I2C_WRITING)
		return false;

	if (is_ltc1380(chip))
		chip->i2c_pending = *byte;
	else
		chip->i2c_switches[chip->i2c_target] = *byte;

	return true;
}

static void send_stop(struct ltc681x_chip *chip)
{
	int byte = chip->i2c_pending;

	if (chip->i2c_state == LTC681X_I2C_WRITING && byte >= 0)
		chip->i2c_switches[chip->i2c_target] =
			byte & LTC1380_ENABLE ? BIT(byte & LTC1380_CHANNEL) : 0;
	chip->i2c_state = LTC681X_I2C_IDLE;
	chip->sda_held_low = false;
}

/* A line that is held low lets nothing through, and a low SDA looks like an acknowledgment. */
static u16 send_byte(struct ltc681x_chip *chip, unsigned int icom, u8 byte, unsigned int fcom,
		     ktime_t when)
{
	unsigned int before = icom == START ? START : chip->sda_held_low ? BLANK : BLANK_HIGH;
	unsigned int lines = sim_ltc681x_gpio_levels(chip, 0, 5, when);
	bool acked;

	if (~lines & (LTC681X_SDA | LTC681X_SCL)) {
		chip->i2c_state = LTC681X_I2C_IDLE;
		acked = !(lines & LTC681X_SDA);
		byte = acked ? 0 : byte;
	} else {
		acked = icom == START ? send_address(chip, byte) : send_data(chip, &byte);
	}

	chip->sda_held_low = fcom == MASTER_ACK;
	if (fcom == MASTER_ACK)
		return make_word(before, byte, MASTER_ACK);
	if (fcom == MASTER_NACK)
		return make_word(before, byte, acked ? ACKED : NACKED);

	send_stop(chip);

	return make_word(before, byte, acked ? ACKED_AND_STOPPED : NACKED_AND_STOPPED);
}

static void check_rules(struct ltc681x_chip *chip, unsigned int icom, unsigned int fcom,
			const struct sim_spi_wire *wire)
{
	unsigned int number = chip->board->index + 1, max_hz = is_ltc1380(chip) ? 100000 : 400000;
	struct cellmon_sim *sim = chip->chain->sim;

	if ((icom != START && icom != BLANK) ||
	    (fcom != MASTER_ACK && fcom != MASTER_NACK && fcom != NACK_AND_STOP)) {
		/* A second STCOMM sends what the first left, if the write between was lost. */
		if (!chip->comm_spent)
			sim_violation(sim, "chip %u: ICOM %x with FCOM %x is not defined", number,
				      icom, fcom);
	} else if (ltc681x_pulled_down(chip) & (LTC681X_SDA | LTC681X_SCL)) {
		sim_violation(sim, "chip %u: STCOMM while GPIO4 or GPIO5 is pulled down", number);
	} else if (chip->chain->i2c_muxes && wire->speed_hz / 2 > max_hz) {
		sim_violation(sim, "chip %u: SCL of %u Hz is above the multiplexer's %u Hz", number,
			      wire->speed_hz / 2, max_hz);
	}
}

void sim_ltc681x_send_word(struct ltc681x_chip *chip, unsigned int index,
			   const struct sim_spi_wire *wire)
{
	u8 *bytes = &chip->comm[2 * index];
	u16 word = bytes[0] << 8 | bytes[1];
	unsigned int icom = FIELD_GET(ICOM, word), fcom = FIELD_GET(FCOM, word);

	if (icom & SPI) {
		/* Nothing on these boards listens to the SPI master. */
		word = make_word(BLANK_HIGH, FIELD_GET(DATA, word), NACKED);
	} else if (icom == NO_TRANSMIT) {
		word = make_word(BLANK_HIGH, 0xff, NACKED);
	} else if (icom == STOP) {
		send_stop(chip);
		word = make_word(STOP, 0xff, NACKED);
	} else {
		check_rules(chip, icom, fcom, wire);
		word = send_byte(chip, icom, FIELD_GET(DATA, word), fcom, wire->byte_end);
	}

	bytes[0] = word >> 8;
	bytes[1] = word;
	sim_ltc681x_update_multiplexers(chip, wire->byte_end);
}
