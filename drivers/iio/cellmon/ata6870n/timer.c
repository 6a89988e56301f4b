// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATA6870N: the periods and ticks of the low-frequency timer (section 7.7.3).
 * Only the bottom chip's runs: the oscillators drift apart.
 */

#include <linux/math64.h>
#include <linux/units.h>

#include "ata6870n.h"

/* 4096 periods of a 50 kHz oscillator, which may be 10% off. */
#define ATA6870N_TIMER_STEP_US		81920
#define ATA6870N_TIMER_PRESCALER	6
#define ATA6870N_TIMER_MAX_STEPS	128
#define ATA6870N_TIMER_DUE_PERCENT	80
#define ATA6870N_TIMER_LATE_PERCENT	125

/* Half the shortest period. It bounds the work that a line stuck high can cause. */
#define ATA6870N_SERVICE_GAP_MS		40

u32 ata6870n_timer_period_us(u8 period)
{
	return (FIELD_GET(ATA6870N_TIMER_DELAY, period) + 1) * ATA6870N_TIMER_STEP_US *
	       (period & ATA6870N_TIMER_PRESCALE ? ATA6870N_TIMER_PRESCALER : 1);
}

/* The nearest setting. */
u8 ata6870n_timer_period_for(u32 microhertz)
{
	u64 us = div_u64((u64)MICRO * MICRO, microhertz);
	u64 steps = DIV_ROUND_CLOSEST_ULL(us, ATA6870N_TIMER_STEP_US);
	u8 prescale = 0;

	if (steps > ATA6870N_TIMER_MAX_STEPS) {
		steps = DIV_ROUND_CLOSEST_ULL(us, ATA6870N_TIMER_STEP_US *
						  ATA6870N_TIMER_PRESCALER);
		prescale = ATA6870N_TIMER_PRESCALE;
	}

	return prescale | FIELD_PREP(ATA6870N_TIMER_DELAY, steps - 1);
}

/* Microseconds until this much of the period will have passed. */
static s64 ata6870n_timer_left(const struct ata6870n_timer *timer, unsigned int percent)
{
	return ata6870n_timer_period_us(timer->period) / 100 * percent -
	       ktime_us_delta(ktime_get(), timer->started);
}

bool ata6870n_timer_is_due(struct ata6870n *ata)
{
	return ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_DUE_PERCENT) <= 0;
}

bool ata6870n_timer_is_late(struct ata6870n *ata)
{
	return ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_LATE_PERCENT) <= 0;
}

void ata6870n_timer_elapsed(struct ata6870n *ata)
{
	ata->timer.started = ktime_get();
	if (ata->timer.triggering)
		irq_work_queue(&ata->timer.tick);
}

void ata6870n_timer_interrupt(struct ata6870n *ata)
{
	struct ata6870n_timer *timer = &ata->timer;
	unsigned long next = READ_ONCE(timer->serviced) + msecs_to_jiffies(ATA6870N_SERVICE_GAP_MS);
	long wait = next - jiffies;

	if (READ_ONCE(timer->triggering))
		mod_delayed_work(system_freezable_wq, &timer->service, max(wait, 0L));
}

/* Wait for the interrupt, but not for ever. */
void ata6870n_timer_set_timeout(struct ata6870n *ata)
{
	s64 left = ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_LATE_PERCENT);

	WRITE_ONCE(ata->timer.serviced, jiffies);
	if (ata->timer.triggering)
		mod_delayed_work(system_freezable_wq, &ata->timer.service,
				 usecs_to_jiffies(max_t(s64, left, 0)) + 1);
}
