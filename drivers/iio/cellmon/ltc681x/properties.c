// SPDX-License-Identifier: GPL-2.0-only
/* LTC681x: the properties of a board, beyond those that the core reads. */
#include <linux/property.h>
#include <linux/string.h>

#include "ltc681x.h"

#define ADDRESSES		"adi,addresses"
#define FILTER			"adi,filter-capacitance-picofarads"
#define SETTLING		"adi,discharge-settling-time-us"
#define SELECT_PINS		"adi,mux-select-pins"
#define MUX_TYPE		"adi,mux-i2c-type"
#define MUX_ADDRESSES		"adi,mux-i2c-addresses"

/* Ten times the datasheets' advice, and common on real boards. Too much only costs time. */
#define DEFAULT_FILTER_PF	100000
#define MAX_FILTER_PF		1000000
#define DEFAULT_SETTLING_US	2000
#define MAX_SETTLING_US		100000

/* GPIO4 is SDA and GPIO5 is SCL. */
#define I2C_PINS		(BIT(3) | BIT(4))
#define FIRST_I2C_ADDRESS	0x08
#define LAST_I2C_ADDRESS	0x77

static const struct ltc681x_mux_type mux_types[] = {
	{ "ltc1380", 100000, { 0x08, 0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f } },
	{ "adg728", 400000, { 0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80 } },
};

#define refuse(ltc, ...) dev_err_probe((ltc)->cm->dev, -EINVAL, __VA_ARGS__)

static int read_number(struct ltc681x *ltc, const char *name, u32 *value, u32 highest)
{
	struct device *dev = ltc->cm->dev;

	if (device_property_present(dev, name) &&
	    (device_property_read_u32(dev, name, value) || *value > highest))
		return refuse(ltc, "%s must be a number up to %u\n", name, highest);
	return 0;
}

/* Numbers that all differ. Returns how many, 0 without the property, or an error. */
static int read_list(struct ltc681x *ltc, const char *name, u32 *values, int most, u32 lowest,
		     u32 highest)
{
	struct device *dev = ltc->cm->dev;
	int count;

	if (!device_property_present(dev, name))
		return 0;

	count = device_property_count_u32(dev, name);
	if (count < 1 || count > most || device_property_read_u32_array(dev, name, values, count))
		return refuse(ltc, "%s must have 1 to %d entries\n", name, most);

	for (int i = 0; i < count; i++) {
		if (values[i] < lowest || values[i] > highest)
			return refuse(ltc, "%s: %u is not within %u to %u\n", name, values[i],
				      lowest, highest);
		for (int j = 0; j < i; j++)
			if (values[j] == values[i])
				return refuse(ltc, "%s has %u twice\n", name, values[i]);
	}
	return count;
}

static int read_addresses(struct ltc681x *ltc)
{
	int count = read_list(ltc, ADDRESSES, ltc->board.addresses, LTC681X_MAX_ADDRESSED, 0,
			      LTC681X_MAX_ADDRESSED - 1);

	if (count < 0)
		return count;
	if (count && !ltc681x_is_addressed(ltc))
		return refuse(ltc, ADDRESSES " is for the -2 parts: a daisy chain has none\n");
	if (count && count != ltc->cm->num_chips)
		return refuse(ltc, ADDRESSES " has %d entries and cells-per-chip has %u\n", count,
			      ltc->cm->num_chips);

	for (unsigned int i = count; i < LTC681X_MAX_ADDRESSED; i++)
		ltc->board.addresses[i] = i;
	return 0;
}

static int check_mux(struct ltc681x *ltc, const char *name, u32 pins, unsigned int positions)
{
	unsigned int i;

	if (ltc->cm->num_positions > positions)
		return refuse(ltc, "%s selects among %u positions, and a thermistor is at %u\n",
			      name, positions, ltc->cm->num_positions);

	ltc681x_for_each_chip(i, ltc->all) {
		u32 both = pins & ltc->cm->chips[i].thermistors;

		if (both)
			return refuse(ltc, "%s needs GPIO%d, where chip%u has a thermistor\n", name,
				      ffs(both), i + 1);
	}
	ltc->board.mux_pins = pins;
	return 0;
}

static int read_select_pins(struct ltc681x *ltc)
{
	struct ltc681x_board *board = &ltc->board;
	int count = read_list(ltc, SELECT_PINS, board->select_pins, LTC681X_MAX_SELECT_PINS, 1,
			      ltc->part->info.num_aux);
	u32 pins = 0;

	if (count <= 0)
		return count;

	board->num_select_pins = count;
	while (count--)
		pins |= BIT(board->select_pins[count] - 1);
	return check_mux(ltc, SELECT_PINS, pins, BIT(board->num_select_pins));
}

static int read_i2c_muxes(struct ltc681x *ltc)
{
	u32 slowest_hz = ltc->bus.spi->controller->min_speed_hz;
	struct ltc681x_board *board = &ltc->board;
	int count = read_list(ltc, MUX_ADDRESSES, board->mux_addresses, LTC681X_MAX_MUXES,
			      FIRST_I2C_ADDRESS, LAST_I2C_ADDRESS);
	const char *name = "";

	if (count < 0 || (!count && !device_property_present(ltc->cm->dev, MUX_TYPE)))
		return count;
	if (!count)
		return refuse(ltc, MUX_TYPE " needs " MUX_ADDRESSES "\n");
	if (board->num_select_pins)
		return refuse(ltc, "give " SELECT_PINS " or " MUX_ADDRESSES ", not both\n");

	device_property_read_string(ltc->cm->dev, MUX_TYPE, &name);
	for (unsigned int i = 0; i < ARRAY_SIZE(mux_types); i++)
		if (!strcmp(name, mux_types[i].name))
			board->mux_type = &mux_types[i];
	if (!board->mux_type)
		return refuse(ltc, MUX_TYPE " must be ltc1380 or adg728\n");
	if (slowest_hz > 2 * board->mux_type->max_scl_hz)
		return refuse(ltc, "%s: an %s needs SCK at %u Hz; the controller stops at %u\n",
			      MUX_TYPE, name, 2 * board->mux_type->max_scl_hz, slowest_hz);

	board->num_muxes = count;
	return check_mux(ltc, MUX_ADDRESSES, I2C_PINS, count * LTC681X_MUX_CHANNELS);
}

int ltc681x_read_properties(struct ltc681x *ltc)
{
	struct ltc681x_board *board = &ltc->board;
	struct device *dev = ltc->cm->dev;
	int ret;

	board->has_bridge = device_property_read_bool(dev, "adi,ltc6820");
	board->unused_inputs_float = device_property_read_bool(dev, "adi,unused-inputs-floating");
	board->filter_pf = DEFAULT_FILTER_PF;
	board->discharge_settling_us = DEFAULT_SETTLING_US;

	ret = read_number(ltc, FILTER, &board->filter_pf, MAX_FILTER_PF) ?:
	      read_number(ltc, SETTLING, &board->discharge_settling_us, MAX_SETTLING_US) ?:
	      read_addresses(ltc) ?: read_select_pins(ltc) ?: read_i2c_muxes(ltc);
	if (ret)
		return ret;

	if (ltc->cm->num_positions && !board->num_select_pins && !board->num_muxes)
		return refuse(ltc, "a thermistor behind a multiplexer needs %s or %s\n",
			      SELECT_PINS, MUX_ADDRESSES);
	return 0;
}
