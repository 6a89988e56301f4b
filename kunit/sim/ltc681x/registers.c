// SPDX-License-Identifier: GPL-2.0-only
/* The register groups, six bytes each, as the host reads, writes and clears them. */
#include <linux/string.h>

#include "ltc681x.h"

#define MUTE		BIT(7)
#define MUXFAIL		BIT(1)
#define THSD		BIT(0)
#define REVISION	GENMASK(7, 4)
/* Where the nibbles of switches 13 to 18 are, in pwm and sctrl */
#define UPPER_NIBBLES	6

static bool has_group(const struct ltc681x_part *part, enum ltc681x_group group)
{
	switch (group) {
	case LTC681X_CFGB:
	case LTC681X_PSB:
	case LTC681X_AUXC:
	case LTC681X_AUXD:
		return part->generation == LTC681X_THIRD;
	default:
		return true;
	}
}

static void put_results(const struct ltc681x_chip *chip, unsigned int first, unsigned int count,
			u8 *data)
{
	for (unsigned int i = 0; i < count; i++) {
		*data++ = chip->results[first + i];
		*data++ = chip->results[first + i] >> 8;
	}
}

/* The GPIO bits give the pins' levels, DTEN its pin, and DCTO the time that is left. */
static void read_cfga(struct ltc681x_chip *chip, u8 *data, ktime_t when)
{
	memcpy(data, chip->cfga, LTC681X_GROUP_BYTES);
	data[0] &= LTC681X_REFON | LTC681X_ADCOPT;
	data[0] |= FIELD_PREP(LTC681X_GPIOS_A, sim_ltc681x_gpio_levels(chip, 0, 5, when)) |
		   (chip->dten ? LTC681X_DTEN : 0);
	data[5] &= ~LTC681X_DCTO;
	data[5] |= FIELD_PREP(LTC681X_DCTO, sim_ltc681x_timer_code(chip, when));
}

static void read_cfgb(struct ltc681x_chip *chip, u8 *data, ktime_t when)
{
	memset(data, 0, LTC681X_GROUP_BYTES);
	data[0] = (chip->cfgb[0] & ~LTC681X_GPIOS_B) | sim_ltc681x_gpio_levels(chip, 5, 4, when);
	data[1] = chip->cfgb[1] | (chip->muted ? MUTE : 0);
}

static void read_statb(struct ltc681x_chip *chip, u8 *data)
{
	put_results(chip, LTC681X_VD, 1, data);
	data[2] = chip->flags;
	data[3] = chip->flags >> 8;
	data[4] = chip->flags >> 16;
	data[5] = FIELD_PREP(REVISION, chip->chain->revision) | (chip->muxfail ? MUXFAIL : 0) |
		  (chip->thsd ? THSD : 0);
	chip->thsd = false;
}

void sim_ltc681x_read_group(struct ltc681x_chip *chip, enum ltc681x_group group, u8 *data,
			    ktime_t when)
{
	memset(data, 0xff, LTC681X_GROUP_BYTES);
	if (chip->core_fault || !has_group(chip->chain->part, group))
		return;

	switch (group) {
	case LTC681X_CVA ... LTC681X_AUXC:
		put_results(chip, 3 * (group - LTC681X_CVA), 3, data);
		break;
	case LTC681X_AUXD:
		put_results(chip, LTC681X_GPIO9, 1, data);
		data[4] = chip->flags >> 24;
		data[5] = chip->flags >> 32;
		break;
	case LTC681X_STATA:
		put_results(chip, LTC681X_SUM, 3, data);
		break;
	case LTC681X_STATB:
		read_statb(chip, data);
		break;
	case LTC681X_CFGA:
		read_cfga(chip, data, when);
		break;
	case LTC681X_CFGB:
		read_cfgb(chip, data, when);
		break;
	case LTC681X_COMM:
		memcpy(data, chip->comm, LTC681X_GROUP_BYTES);
		break;
	case LTC681X_SCTRL:
		memcpy(data, chip->sctrl, LTC681X_GROUP_BYTES);
		break;
	case LTC681X_PWM:
		memcpy(data, chip->pwm, LTC681X_GROUP_BYTES);
		break;
	case LTC681X_PSB:
		memcpy(data, chip->pwm + UPPER_NIBBLES, 3);
		memcpy(data + 3, chip->sctrl + UPPER_NIBBLES, 3);
		break;
	}
}

void sim_ltc681x_write_group(struct ltc681x_chip *chip, enum ltc681x_group group, const u8 *data,
			     ktime_t when)
{
	if (!has_group(chip->chain->part, group))
		return;

	switch (group) {
	case LTC681X_CFGA:
		memcpy(chip->cfga, data, LTC681X_GROUP_BYTES);
		chip->cfga[0] &= ~LTC681X_DTEN;
		chip->surprised = false;
		chip->configured = when;
		sim_ltc681x_restart_timer(chip, when);
		break;
	case LTC681X_CFGB:
		chip->cfgb[0] = data[0];
		chip->cfgb[1] = data[1] & ~MUTE;
		break;
	case LTC681X_COMM:
		memcpy(chip->comm, data, LTC681X_GROUP_BYTES);
		chip->comm_spent = false;
		break;
	case LTC681X_SCTRL:
		memcpy(chip->sctrl, data, LTC681X_GROUP_BYTES);
		break;
	case LTC681X_PWM:
		memcpy(chip->pwm, data, LTC681X_GROUP_BYTES);
		break;
	default:
		memcpy(chip->pwm + UPPER_NIBBLES, data, 3);
		memcpy(chip->sctrl + UPPER_NIBBLES, data + 3, 3);
	}
	sim_ltc681x_apply(chip, when);
}

void sim_ltc681x_reject_write(struct ltc681x_chip *chip, enum ltc681x_group group)
{
	if (group == LTC681X_CFGA)
		chip->surprised = true;
	else if (group == LTC681X_COMM)
		memset(chip->comm, 0xff, sizeof(chip->comm));
	else if (group == LTC681X_SCTRL || group == LTC681X_PSB)
		memset(chip->sctrl, 0, sizeof(chip->sctrl));
}

void sim_ltc681x_clear_group(struct ltc681x_chip *chip, enum ltc681x_group group, ktime_t when)
{
	if (chip->lose_clears) {
		chip->lose_clears--;
		return;
	}

	switch (group) {
	case LTC681X_CVA:
		memset16(chip->results, LTC681X_BLANK, LTC681X_GPIO1);
		break;
	case LTC681X_AUXA:
		memset16(chip->results + LTC681X_GPIO1, LTC681X_BLANK, LTC681X_SUM - LTC681X_GPIO1);
		break;
	case LTC681X_STATA:
		memset16(chip->results + LTC681X_SUM, LTC681X_BLANK, LTC681X_RESULTS - LTC681X_SUM);
		chip->flags = U64_MAX;
		chip->muxfail = true;
		chip->thsd = true;
		break;
	default:
		memset(chip->sctrl, 0, sizeof(chip->sctrl));
		sim_ltc681x_drive_s_pins(chip, when);
	}
}

/* A nibble of 8 or more holds its switch closed. Pulses are too short to count. */
void sim_ltc681x_drive_s_pins(struct ltc681x_chip *chip, ktime_t when)
{
	chip->held_switches = 0;
	for (unsigned int input = 0; input < LTC681X_MAX_CELLS; input++)
		if (ltc681x_nibble(chip->sctrl, input) & 8)
			chip->held_switches |= BIT(input);
	sim_ltc681x_apply(chip, when);
}
