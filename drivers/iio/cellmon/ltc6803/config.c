// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: keeping each chip's configuration register group as it should be. */
#include <linux/bitfield.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "ltc6803.h"

#define CDC_STANDBY		0
/* Reference on and no comparator cycles, which could swallow a start command. */
#define CDC_ON_DEMAND		1

#define COMPARATOR_STEP_UV	(16 * LTC6803_LSB_UV)
#define VUV_OFFSET		31
#define VOV_OFFSET		32

/* A conversion sooner than this after standby can read wrong. */
#define SETTLE_MS		10
#define WRITE_TRIES		4

static void wanted_config(struct ltc6803 *ltc, unsigned int index, u8 *config)
{
	const struct cellmon_chip *limits = &ltc->cm->chips[index];
	const struct ltc6803_chip *chip = &ltc->chips[index];
	u32 unused = GENMASK(LTC6803_CELLS - 1, 0) & ~(BIT(limits->num_cells) - 1);
	u32 cells = chip->switches | unused << LTC6803_CELLS;

	config[0] = FIELD_PREP(LTC6803_CFG0_GPIO, ~chip->gpio_low) |
		    (limits->num_cells <= 10 ? LTC6803_CFG0_CELL10 : 0) |
		    (ltc->measuring ? CDC_ON_DEMAND : CDC_STANDBY);
	config[1] = cells;
	config[2] = cells >> 8;
	config[3] = cells >> 16;

	/* Rounded inwards, so that neither comparator trips later than its limit. */
	config[4] = min(DIV_ROUND_UP(limits->under_uv + VUV_OFFSET * COMPARATOR_STEP_UV,
				     COMPARATOR_STEP_UV), U8_MAX);
	config[5] = min((limits->over_uv + VOV_OFFSET * COMPARATOR_STEP_UV) / COMPARATOR_STEP_UV,
			U8_MAX);
}

static bool is_configured(struct ltc6803 *ltc, unsigned int index)
{
	const u8 *config = ltc->chips[index].config;
	u8 wanted[LTC6803_CFG_BYTES], pins;

	wanted_config(ltc, index, wanted);
	/* WDT and a released GPIO read back the pin, which can be anything. */
	pins = BIT(7) | (wanted[0] & LTC6803_CFG0_GPIO);
	return !((config[0] ^ wanted[0]) & ~pins) &&
	       !memcmp(config + 1, wanted + 1, LTC6803_CFG_BYTES - 1);
}

u16 ltc6803_closed_switches(const struct ltc6803_chip *chip)
{
	return chip->config[1] | (chip->config[2] & 0x0f) << 8;
}

/* The chips whose configuration, when last read, was what is wanted now. */
u32 ltc6803_configured(struct ltc6803 *ltc)
{
	u32 chips = 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (is_configured(ltc, i))
			chips |= BIT(i);
	return chips & ~ltc->silent;
}

static bool in_standby(const struct ltc6803_chip *chip)
{
	return FIELD_GET(LTC6803_CFG0_CDC, chip->config[0]) == CDC_STANDBY;
}

/* Returns the chips that are configured as wanted. */
u32 ltc6803_read_config(struct ltc6803 *ltc)
{
	ltc->silent = ltc->all & ~ltc6803_read(ltc, LTC6803_RDCFG, ltc->all);

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		struct ltc6803_chip *chip = &ltc->chips[i];

		if (ltc->silent & BIT(i))
			continue;
		memcpy(chip->config, chip->reply, sizeof(chip->config));

		if (!in_standby(chip) && ltc->measuring) {
			ltc->watched |= BIT(i);
		} else if (ltc->watched & BIT(i)) {
			/* The watchdog, a thermal shutdown or a loss of supply. */
			ltc->watched &= ~BIT(i);
			chip->faults |= CELLMON_FAULT_RESET;
			chip->switches = 0;
		}
	}
	return ltc6803_configured(ltc);
}

/*
 * Returns the chips that are configured as wanted. Read the configuration
 * first, or the write covers up a reset.
 */
u32 ltc6803_write_config(struct ltc6803 *ltc)
{
	u32 good = 0;

	for (unsigned int n = 0; n < WRITE_TRIES; n++) {
		u32 was_silent = ltc->silent;

		if (n)
			cellmon_count(ltc->cm, CELLMON_COUNT_RETRIES);

		ltc6803_write(ltc, wanted_config);
		/* Any write may wake a chip: it can have reset since it was last read. */
		ltc->settled_at = ktime_add_ms(ktime_get(), SETTLE_MS);

		good = ltc6803_read_config(ltc);
		if ((good | (was_silent & ltc->silent)) == ltc->all)
			break;
	}
	return good;
}
