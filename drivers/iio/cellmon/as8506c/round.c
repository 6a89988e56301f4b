// SPDX-License-Identifier: GPL-2.0-only
/*
 * ams AS8506C: rounds of balancing.
 *
 * While TRIG is high every chip compares its cells with the reference, gives
 * each of its seven inputs a slot, and starts over. TRIG is also the link's data
 * line, so all that can be seen meanwhile is the master, CVT_NOK and BD.
 */

#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/ktime.h>

#include "as8506c.h"

/* TRIG means "balance" from this width on, and nothing defined just below it. */
#define AS8506C_LONG_PULSE_US		7000

static irqreturn_t as8506c_alarm(int irq, void *data)
{
	struct as8506c *st = data;
	/* Pairs with as8506c_start_round(). */
	bool running = smp_load_acquire(&st->round.running);

	/* A known alarm, such as a warning, must not keep every round from getting anywhere. */
	if (running && st->round.alarm_expected &&
	    ktime_before(ktime_get_boottime(), st->round.compared_at))
		return IRQ_HANDLED;

	WRITE_ONCE(st->alarm, true);
	if (running)
		cellmon_scan_soon(st->cm);

	return IRQ_HANDLED;
}

int as8506c_request_alarm(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	int irq = st->spi->irq;
	int ret;

	if (irq <= 0)
		return 0;

	ret = devm_request_any_context_irq(dev, irq, as8506c_alarm,
					   irq_get_trigger_type(irq) ?: IRQF_TRIGGER_RISING,
					   dev_name(dev), st);
	return ret < 0 ? dev_err_probe(dev, ret, "cannot request the CVT_NOK interrupt\n") : 0;
}

static int as8506c_start_round(struct cellmon *cm, s32 target_uv)
{
	struct as8506c *st = cm->priv;
	struct as8506c_round *round = &st->round;
	ktime_t now;
	int ret;

	round->ignore_done = round->saw_done;
	round->saw_done = false;
	round->alarm_expected = READ_ONCE(st->alarm);
	/* Round so that no cell is taken past the target. */
	round->target = as8506c_dac_code(target_uv, !cm->info->charges_cells);
	st->purpose = AS8506C_BALANCE;

	ret = as8506c_reload_reference(st);
	if (!ret && st->reachable < cm->num_chips)
		ret = -ENXIO;
	if (!ret)
		ret = as8506c_read(st, 0, AS8506C_REG_DETECTED, round->flags, sizeof(round->flags));
	if (ret)
		return ret;
	round->flags[AS8506C_REG_HEAT] = st->chips[0].heat;

	now = ktime_get_boottime();
	round->compared_at = ktime_add_us(now, AS8506C_DIAGNOSIS_US);
	round->ends_at = ktime_add(now, cm->round_time);
	round->may_run = true;
	WRITE_ONCE(st->alarm, false);
	/* The interrupt handler reads what is above. */
	smp_store_release(&round->running, true);
	gpiod_set_value_cansleep(st->trigger, 1);
	st->triggered_at = ktime_get_boottime();

	return 0;
}

void as8506c_end_round(struct as8506c *st)
{
	if (!st->round.running)
		return;

	WRITE_ONCE(st->round.running, false);
	as8506c_sleep_until(ktime_add_us(st->triggered_at, AS8506C_LONG_PULSE_US + 1));
	st->awake_until = ktime_add_ms(ktime_get_boottime(), AS8506C_AWAKE_MS);
	as8506c_drop_trigger(st);

	if (st->spi->irq > 0)
		synchronize_irq(st->spi->irq);
}

/* Returns the chips that may still balance. A slave that answers has a low TRIG: it is the link. */
static u64 as8506c_confirm_stop(struct as8506c *st)
{
	u64 unconfirmed = 0;

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++)
		st->chips[chip].held[AS8506C_REFERENCE] = AS8506C_UNKNOWN;

	/* This ends with loading the settings, and reading back those that are unknown. */
	if (as8506c_test_trigger(st))
		return as8506c_all_chips(st);

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++)
		if (st->chips[chip].held[AS8506C_REFERENCE] != as8506c_idle_reference(st))
			unconfirmed |= BIT_ULL(chip);

	return unconfirmed;
}

/* No register shows the switches, and TRIG may be stuck high. */
static int as8506c_stop_round(struct cellmon *cm)
{
	struct as8506c *st = cm->priv;
	u64 unconfirmed;

	as8506c_end_round(st);
	st->round.saw_done = false;
	st->purpose = AS8506C_WATCH;
	if (!st->round.may_run)
		return 0;

	unconfirmed = as8506c_confirm_stop(st);
	if (unconfirmed) {
		as8506c_recover(st, unconfirmed);
		if (as8506c_confirm_stop(st))
			return -EIO;
	}

	st->round.may_run = false;
	return 0;
}

/* Touches only read-only registers, where a read that turns into a write does no harm. */
static bool as8506c_master_in_trouble(struct as8506c *st)
{
	const u8 *before = st->round.flags;
	u8 flags[sizeof(st->round.flags)];
	u8 cells = as8506c_cell_mask(st, 0);

	if (as8506c_read(st, 0, AS8506C_REG_DETECTED, flags, sizeof(flags)))
		return true;

	return flags[AS8506C_REG_DETECTED] != before[AS8506C_REG_DETECTED] ||
	       (flags[AS8506C_REG_BELOW_LIMIT] & ~before[AS8506C_REG_BELOW_LIMIT] & cells) ||
	       (flags[AS8506C_REG_ABOVE_LIMIT] & ~before[AS8506C_REG_ABOVE_LIMIT] & cells) ||
	       (flags[AS8506C_REG_HEAT] & ~before[AS8506C_REG_HEAT]);
}

static ktime_t as8506c_time_left(struct cellmon *cm)
{
	struct as8506c *st = cm->priv;
	struct as8506c_round *round = &st->round;
	ktime_t now = ktime_get_boottime();

	if (!round->running || READ_ONCE(st->alarm) || !ktime_before(now, round->ends_at))
		return 0;
	if (ktime_before(now, round->compared_at))
		return ktime_sub(round->ends_at, now);

	/* If more balancing follows BD, the line may be stuck: that round runs to its end. */
	if (!round->ignore_done && gpiod_get_value_cansleep(st->done) > 0)
		round->saw_done = true;
	if (round->saw_done || as8506c_master_in_trouble(st))
		return 0;

	return ktime_sub(round->ends_at, now);
}

const struct cellmon_round_ops as8506c_round_ops = {
	.start = as8506c_start_round,
	.stop = as8506c_stop_round,
	.time_left = as8506c_time_left,
};
