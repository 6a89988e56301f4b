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

/* The faster mode is blind to two inputs, so it waits until they are seen to be empty. */
bool ltc6803_in_cell10_mode(struct ltc6803 *ltc, unsigned int chip)
{
	return !(ltc->cm->chips[chip].inputs >> LTC6803_CELL10_CELLS) &&
	       ltc->chips[chip].top_inputs_empty;
}

/* In standby the multiplexer's pins are released, since their pull-ups drain the cells. */
static u8 released_pins(struct ltc6803 *ltc, unsigned int chip)
{
	if (ltc->cm->chips[chip].multiplexed && ltc->measuring && ltc->position)
		return ltc->position - 1;
	return ~ltc->chips[chip].gpio_low;
}

static void build_config(struct ltc6803 *ltc, unsigned int index)
{
	const struct cellmon_chip *limits = &ltc->cm->chips[index];
	struct ltc6803_chip *chip = &ltc->chips[index];
	u32 cells = chip->switches | ~limits->inputs << LTC6803_CELLS;
	u8 *config = chip->wanted;

	config[0] = FIELD_PREP(LTC6803_CFG0_GPIO, released_pins(ltc, index)) |
		    (ltc6803_in_cell10_mode(ltc, index) ? LTC6803_CFG0_CELL10 : 0) |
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
	const u8 *config = ltc->chips[index].config, *wanted = ltc->chips[index].wanted;
	u8 pins;

	build_config(ltc, index);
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
static u32 configured_chips(struct ltc6803 *ltc)
{
	u32 chips = 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++)
		if (is_configured(ltc, i))
			chips |= BIT(i);
	return chips & ~ltc->silent;
}

/* Learn what the configuration that a chip has just given tells of its past. */
static void track_state(struct ltc6803 *ltc, unsigned int index)
{
	struct ltc6803_chip *chip = &ltc->chips[index];
	unsigned int position = FIELD_GET(LTC6803_CFG0_GPIO, chip->config[0]) + 1;

	if (position != chip->position)
		chip->selected_at = ktime_get();
	chip->position = position;

	if (FIELD_GET(LTC6803_CFG0_CDC, chip->config[0]) != CDC_STANDBY && ltc->measuring) {
		ltc->awake |= BIT(index);
		chip->excited_at = chip->excited_at ?: ktime_get();
		return;
	}

	chip->excited_at = 0;
	if (ltc->awake & BIT(index)) {
		/* The watchdog, a thermal shutdown or a loss of supply. */
		ltc->awake &= ~BIT(index);
		chip->faults |= CELLMON_FAULT_RESET;
		chip->switches = 0;
	}
}

/* Returns the chips that are configured as wanted. */
u32 ltc6803_read_config(struct ltc6803 *ltc)
{
	ltc->silent = ltc->all & ~ltc6803_read(ltc, LTC6803_RDCFG, ltc->all);

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		if (ltc->silent & BIT(i))
			continue;
		memcpy(ltc->chips[i].config, ltc->chips[i].reply, LTC6803_CFG_BYTES);
		track_state(ltc, i);
	}
	return configured_chips(ltc);
}

static void write_once(struct ltc6803 *ltc)
{
	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		build_config(ltc, i);
		/* A silent chip may hear this write, which then hides a spell of standby. */
		if (ltc->silent & BIT(i) || !ltc->measuring) {
			ltc->chips[i].excited_at = 0;
			ltc->chips[i].position = 0;
		}
	}
	ltc6803_write(ltc);

	/* Any write may wake a chip: it can have reset since it was last read. */
	ltc->settled_at = ktime_add_ms(ktime_get(), SETTLE_MS);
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
		write_once(ltc);
		good = ltc6803_read_config(ltc);
		if ((good | (was_silent & ltc->silent)) == ltc->all)
			break;
	}
	return good;
}

/* Write only if a chip that answers is known to need it. Returns the configured chips. */
u32 ltc6803_update_config(struct ltc6803 *ltc)
{
	u32 good = configured_chips(ltc);

	if ((good | ltc->silent) == ltc->all)
		return good;

	ltc6803_read_config(ltc);
	return ltc6803_write_config(ltc);
}

/* The next conversion or write takes the chips out of standby. */
void ltc6803_wake(struct cellmon *cm)
{
	struct ltc6803 *ltc = cm->priv;

	ltc->measuring = true;
}

/* If the write does not get through, the watchdog has the same effect. */
void ltc6803_sleep(struct cellmon *cm)
{
	struct ltc6803 *ltc = cm->priv;

	ltc->measuring = false;
	ltc->awake = 0;
	for (unsigned int i = 0; i < cm->num_chips; i++)
		ltc->chips[i].switches = 0;
	ltc6803_write_config(ltc);
}

u64 ltc6803_set_switches(struct cellmon *cm, const u32 *closed)
{
	struct ltc6803 *ltc = cm->priv;
	u32 confirmed;

	ltc6803_read_config(ltc);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		ltc->chips[i].switches = closed[i];
	confirmed = ltc6803_write_config(ltc);

	/* A chip that reset meanwhile has been configured with its switches open. */
	for (unsigned int i = 0; i < cm->num_chips; i++)
		if (ltc6803_closed_switches(&ltc->chips[i]) != closed[i])
			confirmed &= ~BIT(i);
	return ltc->all & ~confirmed;
}
