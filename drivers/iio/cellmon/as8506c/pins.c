// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: the WAKE and TRIG lines, and the time that the chips keep. */

#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/ktime.h>

#include "as8506c.h"
#include "iio/cellmon/cellmon-panic.h"

/* The measuring pulse: 500 us at least, with a margin because udelay() may run short. */
#define AS8506C_PULSE_US		540
#define AS8506C_PULSE_MAX_US		1000

#define AS8506C_WAKE_PULSE_US		150

/* Enough to read all of one slave over the slowest link. */
#define AS8506C_CHIP_MS			300

/* @time is on the boot time clock, because the chips go on counting through a suspend. */
void as8506c_sleep_until(ktime_t time)
{
	ktime_t left = ktime_sub(time, ktime_get_boottime());

	if (left > 0)
		cellmon_sleep_until(ktime_add(ktime_get(), left));
}

/* The chips may be anywhere in a diagnosis, and a bled cell's filter has to settle. */
void as8506c_drop_trigger(struct as8506c *st)
{
	gpiod_set_value_cansleep(st->trigger, 0);
	st->idle_at = ktime_add_us(ktime_get_boottime(), AS8506C_DIAGNOSIS_US);
}

static void as8506c_set_trigger(struct as8506c *st, bool high)
{
	if (gpiod_cansleep(st->trigger))
		gpiod_set_value_cansleep(st->trigger, high);
	else
		gpiod_set_value(st->trigger, high);
}

/* Returns an upper bound on the width of the pulse. */
static s64 as8506c_timed_pulse(struct as8506c *st)
{
	ktime_t start = ktime_get_boottime();

	as8506c_set_trigger(st, true);
	st->triggered_at = ktime_get_boottime();
	udelay(AS8506C_PULSE_US);
	as8506c_set_trigger(st, false);

	return ktime_us_delta(ktime_get_boottime(), start);
}

/*
 * A longer pulse would mean "balance". It can still stretch with a GPIO that
 * sleeps, on PREEMPT_RT or under a hypervisor, so it is always measured.
 */
static bool as8506c_pulse(struct as8506c *st)
{
	s64 width_us;

	as8506c_sleep_until(st->idle_at);

	if (gpiod_cansleep(st->trigger)) {
		width_us = as8506c_timed_pulse(st);
	} else {
		spin_lock_irq(&st->pulse_lock);
		width_us = as8506c_timed_pulse(st);
		spin_unlock_irq(&st->pulse_lock);
	}

	if (width_us >= AS8506C_PULSE_MAX_US) {
		as8506c_drop_trigger(st);
		return false;
	}

	st->idle_at = ktime_add_us(st->triggered_at, AS8506C_DIAGNOSIS_US);
	return true;
}

/* Starts a comparison and a conversion on every chip that is awake. */
int as8506c_convert(struct as8506c *st)
{
	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		if (try)
			cellmon_count(st->cm, CELLMON_COUNT_RETRIES);
		if (!as8506c_pulse(st))
			continue;

		/* A pulse that came too late has not kept anything awake. */
		if (ktime_before(st->triggered_at, st->awake_until))
			st->awake_until = ktime_add_ms(st->triggered_at, AS8506C_AWAKE_MS);
		return 0;
	}

	return -ETIME;
}

/* WAKE was asserted just now. Only a pulse at @triggered_at can have kept a chip awake. */
static void as8506c_await_wake_up(struct as8506c *st)
{
	as8506c_sleep_until(ktime_add_us(ktime_get_boottime(), AS8506C_WAKE_UP_US));

	if (!ktime_before(st->triggered_at, st->awake_until))
		for (unsigned int chip = 0; chip < st->cm->num_chips; chip++)
			st->chips[chip].excited_at = ktime_get();
	st->awake_until = ktime_add_ms(st->triggered_at, AS8506C_AWAKE_MS);
}

/*
 * WAKE does nothing for a chip that is still awake, which might then doze off
 * while the others start up. TRIG does nothing for one that sleeps. Both, in
 * this order, leave every chip with a whole timeout ahead of it.
 */
void as8506c_wake(struct as8506c *st)
{
	as8506c_pulse(st);

	gpiod_set_value_cansleep(st->wake, 1);
	fsleep(AS8506C_WAKE_PULSE_US);
	gpiod_set_value_cansleep(st->wake, 0);
	as8506c_await_wake_up(st);
}

/* As as8506c_wake(), with only one edge of the pulse on WAKE. */
int as8506c_hold_wake(struct as8506c *st, bool asserted)
{
	int ret;

	as8506c_pulse(st);

	ret = gpiod_direction_output(st->wake, asserted);
	if (ret)
		return dev_err_probe(st->cm->dev, ret, "cannot drive wake-gpios\n");

	as8506c_await_wake_up(st);
	return 0;
}

/*
 * Makes time to deal with one more chip. Only a trigger holds off SLEEP, so
 * this may replace the results with newer ones.
 */
int as8506c_keep_awake(struct as8506c *st)
{
	s64 left_us = ktime_us_delta(st->awake_until, ktime_get_boottime());

	if (left_us > AS8506C_CHIP_MS * USEC_PER_MSEC)
		return 0;
	if (left_us > AS8506C_DIAGNOSIS_US)
		return as8506c_convert(st);

	as8506c_wake(st);
	return 0;
}

int as8506c_get_lines(struct as8506c *st)
{
	struct device *dev = st->cm->dev;

	spin_lock_init(&st->pulse_lock);
	st->trigger = devm_gpiod_get(dev, "trigger", GPIOD_OUT_LOW);
	if (IS_ERR(st->trigger))
		return dev_err_probe(dev, PTR_ERR(st->trigger), "cannot get trigger-gpios\n");
	/* Whoever had the line before may have left the chips balancing. */
	as8506c_drop_trigger(st);

	/* Not driven yet: its first edge is to show whether the polarity is right. */
	st->wake = devm_gpiod_get(dev, "wake", GPIOD_ASIS);
	if (IS_ERR(st->wake))
		return dev_err_probe(dev, PTR_ERR(st->wake), "cannot get wake-gpios\n");

	st->done = devm_gpiod_get_optional(dev, "balance-done", GPIOD_IN);
	if (IS_ERR(st->done))
		return dev_err_probe(dev, PTR_ERR(st->done), "cannot get balance-done-gpios\n");

	return devm_cellmon_set_on_panic(dev, st->trigger, 0);
}
