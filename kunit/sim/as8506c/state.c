// SPDX-License-Identifier: GPL-2.0-only
/* AS8506C model: the state machine of one chip (figures 24, 25 and 29). */

#include <linux/bitfield.h>

#include "as8506c.h"

#define INIT_NS			(50 * NSEC_PER_MSEC)
#define WAIT_NS			(2LL * NSEC_PER_SEC)
#define CHANNEL_NS		(1400 * NSEC_PER_USEC)
#define MEASUREMENT_NS		(16 * NSEC_PER_MSEC)
#define COMPARE_NS		(MEASUREMENT_NS - AMS_CHANNELS * CHANNEL_NS)

/* Ten more clocks of 100 us for each of the four comparisons of figure 25. */
#define SLOW_COMPARE_EXTRA_NS	(4 * NSEC_PER_MSEC)

static s64 compare_ns(const struct ams_chip *chip)
{
	bool slow = chip->regs[AMS_TIMER] & AMS_TIMER_SLOW_COMPARE;

	return ams_oscillator_ns(chip->chain, COMPARE_NS + (slow ? SLOW_COMPARE_EXTRA_NS : 0));
}

static s64 slot_ns(const struct ams_chip *chip)
{
	static const u8 seconds[] = { 1, 8, 16, 32 };
	s64 length = seconds[FIELD_GET(AMS_TIMER_SLOT, chip->regs[AMS_TIMER])];

	return ams_oscillator_ns(chip->chain, length * NSEC_PER_SEC);
}

static void enter(struct ams_chip *chip, enum ams_state state, ktime_t deadline)
{
	bool switches_move = state == AMS_SLOT || chip->state == AMS_SLOT;

	chip->state = state;
	chip->deadline = deadline;
	if (!ams_balancing(chip))
		chip->done = false;
	if (switches_move)
		ams_drive_switches(chip);
}

static void lose_power(struct ams_chip *chip, bool vsup)
{
	ams_reset_registers(chip, vsup);
	sim_chip_excite(chip->wiring, 0, chip->chain->now);
	chip->reached = 0;
	chip->to_balance = 0;
	chip->slot = 0;
	if (chip == chip->chain->chips)
		chip->chain->link.end = KTIME_MAX;
}

void ams_power_on(struct ams_chip *chip)
{
	enter(chip, AMS_INIT, chip->chain->now + INIT_NS);
	lose_power(chip, true);
}

void ams_sleep(struct ams_chip *chip)
{
	enter(chip, AMS_SLEEP, KTIME_MAX);
	lose_power(chip, false);
}

void ams_wake(struct ams_chip *chip)
{
	if (chip->state == AMS_SLEEP)
		enter(chip, AMS_WAKE, chip->chain->wake_fell + AMS_WAKE_UP_NS);
}

static void enter_wait(struct ams_chip *chip)
{
	chip->timeout = chip->chain->now + ams_oscillator_ns(chip->chain, WAIT_NS);
	enter(chip, AMS_WAIT, chip->timeout);
}

void ams_trig_rises(struct ams_chip *chip)
{
	if (chip->state == AMS_WAIT)
		enter(chip, AMS_TRIGGERED, chip->chain->now + AMS_SHORT_TRIG_MAX_NS + 1);
}

void ams_trig_falls(struct ams_chip *chip)
{
	struct ams_chain *chain = chip->chain;

	if (ams_balancing(chip)) {
		enter_wait(chip);
		if (!chain->round_resumes)
			chip->slot = 0;
	} else if (chip->state == AMS_TRIGGERED) {
		if (chain->now - chain->trig_rose < AMS_SHORT_TRIG_MIN_NS)
			enter(chip, AMS_WAIT, max(chip->timeout, chain->now));
		else
			enter(chip, AMS_DIAGNOSE, chain->trig_rose + compare_ns(chip));
	}
}

static void convert_channel(struct ams_chip *chip, unsigned int channel)
{
	chip->channel = channel;
	enter(chip, AMS_CONVERT, chip->chain->now + ams_oscillator_ns(chip->chain, CHANNEL_NS));
}

static void end_channel(struct ams_chip *chip)
{
	u8 *result = &chip->regs[AMS_RESULTS + 2 * chip->channel];
	struct ams_chain *chain = chip->chain;

	result[0] = chip->codes[chip->channel] & 0xff;
	result[1] = chip->codes[chip->channel] >> 8;

	if (chip->channel + 1 < AMS_CHANNELS)
		convert_channel(chip, chip->channel + 1);
	else if (chain->trig_level)
		enter(chip, AMS_COMPARE, chain->now + compare_ns(chip));
	else
		enter_wait(chip);
}

static void end_slot(struct ams_chip *chip)
{
	struct ams_chain *chain = chip->chain;

	if (++chip->slot < AMS_CELLS) {
		enter(chip, AMS_SLOT, chain->now + slot_ns(chip));
		return;
	}

	chip->slot = 0;
	enter(chip, AMS_COMPARE, chain->now + compare_ns(chip));
	if (chip == chain->chips)
		chain->rounds++;
}

/* The chip's deadline has come. */
void ams_step(struct ams_chip *chip)
{
	struct ams_chain *chain = chip->chain;
	bool master = chip == chain->chips;

	switch (chip->state) {
	case AMS_WAIT:
		if (master && ams_wake_is_low(chain) &&
		    chain->now - chain->wake_fell > AMS_WAKE_UP_NS)
			sim_violation(chain->sim, "WAKE still low when the chip goes to sleep");
		fallthrough;
	case AMS_INIT:
	case AMS_SLEEP:
		ams_sleep(chip);
		break;
	case AMS_WAKE:
		/* Figure 29 has the reference up some time before this, but gives no figure. */
		sim_chip_excite(chip->wiring, AMS_REF_T_UV, chain->now);
		ams_load_otp(chip);
		enter_wait(chip);
		break;
	case AMS_TRIGGERED:
		enter(chip, AMS_COMPARE, chain->trig_rose + compare_ns(chip));
		break;
	case AMS_DIAGNOSE:
		ams_compare(chip);
		convert_channel(chip, 0);
		if (master)
			chain->sim->stack->conversions++;
		break;
	case AMS_CONVERT:
		end_channel(chip);
		break;
	case AMS_COMPARE:
		ams_compare(chip);
		chip->done = !chip->to_balance;
		enter(chip, AMS_SLOT, chain->now + slot_ns(chip));
		break;
	case AMS_SLOT:
		end_slot(chip);
		break;
	}
}

/* When the chip may next pulse CVT_NOK, if left alone. */
ktime_t ams_next_compare(const struct ams_chip *chip)
{
	if (chip->state == AMS_SLOT)
		return chip->deadline + (AMS_CELLS - 1 - chip->slot) * slot_ns(chip) +
		       compare_ns(chip);
	if (chip->state == AMS_CONVERT && !chip->chain->trig_level)
		return KTIME_MAX;
	return chip->state > AMS_WAIT ? chip->deadline : KTIME_MAX;
}
