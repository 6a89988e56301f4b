// SPDX-License-Identifier: GPL-2.0-only
/* AS8506C model: the passing of time, and the pins that run from chip to chip. */

#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "as8506c.h"

/* Figure 46 */
#define WAKE_PULSE_MIN_NS	(100 * NSEC_PER_USEC)
#define LONG_TRIG_MIN_NS	(7000 * NSEC_PER_USEC)

/* The datasheet gives no width; this is one clock. */
#define ALERT_NS		(100 * NSEC_PER_USEC)

/* How long @nominal_ns lasts when the chips' RC oscillator counts it. */
s64 ams_oscillator_ns(const struct ams_chain *chain, s64 nominal_ns)
{
	return div_u64(nominal_ns * 100, chain->clock_percent);
}

static unsigned int reachable_chips(const struct ams_chain *chain)
{
	return min_t(unsigned int, chain->sim->stack->reachable_chips, chain->count);
}

/* Each chip repeats TRIG, the link and CVT_NOK, which takes its 5 V supply. */
unsigned int ams_linked_chips(const struct ams_chain *chain)
{
	unsigned int count = 0, reachable = reachable_chips(chain);

	while (count < reachable && ams_powered(&chain->chips[count]))
		count++;
	return count;
}

void ams_alert(struct ams_chip *chip)
{
	struct ams_chain *chain = chip->chain;

	if (chip->wiring->index >= ams_linked_chips(chain))
		return;

	if (chain->alert_ends == KTIME_MAX) {
		chain->alerts++;
		if (chain->has_irq)
			sim_pin_drive(chain->sim, &chain->alert, true);
	}
	chain->alert_ends = chain->now + ALERT_NS;
}

static void end_alert(struct ams_chain *chain)
{
	chain->alert_ends = KTIME_MAX;
	if (chain->has_irq)
		sim_pin_drive(chain->sim, &chain->alert, false);
}

/* Only an interrupt has to come on time; all else waits until somebody looks. */
static void set_alarm(struct ams_chain *chain)
{
	ktime_t alarm = chain->alert_ends;
	unsigned int i;

	if (ams_link_busy(chain) && ams_link_will_alert(chain))
		alarm = min(alarm, chain->link.end);
	for (i = 0; i < chain->count; i++)
		alarm = min(alarm, ams_next_compare(&chain->chips[i]));
	sim_set_alarm(chain->sim, alarm);
}

/* Work out all that follows from the states of the chips. */
static void settle(struct ams_chain *chain)
{
	bool done = reachable_chips(chain) == chain->count;
	unsigned int i;

	chain->next_event = min3(chain->link.end, chain->wake_spreads, chain->alert_ends);
	chain->balancing = false;
	for (i = 0; i < chain->count; i++) {
		const struct ams_chip *chip = &chain->chips[i];

		chain->next_event = min(chain->next_event, chip->deadline);
		chain->balancing |= ams_balancing(chip);
		done &= chip->done;
	}

	if (chain->has_done && done != chain->balance_done)
		sim_pin_drive(chain->sim, &chain->done, done);
	chain->balance_done = done;

	if (chain->active && (chain->balancing || chain->drain_ua))
		ams_drive_flyback(chain);
}

/* Call after changing a chip from outside the passing of time. */
void ams_reschedule(struct ams_chain *chain)
{
	settle(chain);
	if (chain->has_irq)
		set_alarm(chain);
}

static void run_events(struct ams_chain *chain)
{
	unsigned int i;

	if (chain->alert_ends <= chain->now)
		end_alert(chain);

	if (chain->link.end <= chain->now)
		ams_link_finish(chain);

	if (chain->wake_spreads <= chain->now) {
		chain->wake_spreads = KTIME_MAX;
		for (i = 1; i < reachable_chips(chain); i++)
			ams_wake(&chain->chips[i]);
	}

	for (i = 0; i < chain->count; i++)
		if (chain->chips[i].deadline <= chain->now)
			ams_step(&chain->chips[i]);
}

/* While chips balance, heat and the loss of TRIG act at once. */
static void watch_balancing(struct ams_chain *chain)
{
	unsigned int i, linked = ams_linked_chips(chain);

	for (i = 0; i < chain->count; i++) {
		struct ams_chip *chip = &chain->chips[i];

		if (!ams_balancing(chip))
			continue;
		if (i < linked)
			ams_watch_temperatures(chip);
		else
			ams_trig_falls(chip);
	}
}

static void catch_up(struct ams_chain *chain, ktime_t until)
{
	bool eventful = chain->next_event <= until;

	while (chain->next_event <= until) {
		chain->now = max(chain->now, chain->next_event);
		run_events(chain);
		settle(chain);
	}
	chain->now = max(chain->now, until);

	if (chain->balancing) {
		watch_balancing(chain);
		ams_reschedule(chain);
	} else if (eventful && chain->has_irq) {
		set_alarm(chain);
	}
}

void ams_advance(struct cellmon_sim *sim)
{
	catch_up(sim->model, sim->now);
}

/* Any edge wakes the master; it takes a pulse of full width to climb the chain. */
void ams_wake_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	struct ams_chain *chain = sim->model;

	if (ams_wake_is_low(chain)) {
		chain->wake_fell = chain->now;
		chain->wake_spreads = chain->now + WAKE_PULSE_MIN_NS;
		if (reachable_chips(chain))
			ams_wake(chain->chips);
	} else if (chain->wake_spreads != KTIME_MAX) {
		chain->wake_spreads = KTIME_MAX;
		sim_violation(sim, "WAKE pulse of %lld us is shorter than 100 us",
			      ktime_us_delta(chain->now, chain->wake_fell));
	}
	ams_reschedule(chain);
}

static void trig_rises(struct ams_chain *chain)
{
	enum ams_state state = chain->chips->state;
	unsigned int i, linked = ams_linked_chips(chain);

	if (state == AMS_WAKE) {
		sim_violation(chain->sim, "TRIG within the wake-up time");
	} else if (state > AMS_WAIT) {
		sim_violation(chain->sim, "TRIG during a conversion");
	} else if (ams_link_busy(chain)) {
		ams_link_violation(chain, "TRIG during a link operation");
		chain->link.request_damaged = true;
	}

	chain->trig_level = true;
	chain->trig_rose = chain->now;
	for (i = 0; i < linked; i++)
		ams_trig_rises(&chain->chips[i]);
}

/* Hold the host up just before its falling edge, where its own clock can see it. */
static void stretch_pulse(struct ams_chain *chain)
{
	ktime_t end = ktime_add_us(chain->trig_rose, chain->stretch_us);

	chain->stretch_pulses--;
	while (ktime_get() < end)
		udelay(1);
	catch_up(chain, end);
}

static void trig_falls(struct ams_chain *chain)
{
	s64 width_ns = chain->now - chain->trig_rose;
	unsigned int i;

	if (width_ns < AMS_SHORT_TRIG_MIN_NS ||
	    (width_ns > AMS_SHORT_TRIG_MAX_NS && width_ns < LONG_TRIG_MIN_NS))
		sim_violation(chain->sim, "TRIG pulse of %lld us is neither short nor long",
			      ktime_to_us(width_ns));
	else if (width_ns <= AMS_SHORT_TRIG_MAX_NS && chain->stretch_pulses)
		stretch_pulse(chain);

	chain->trig_level = false;
	for (i = 0; i < chain->count; i++)
		ams_trig_falls(&chain->chips[i]);
}

void ams_trig_changed(struct cellmon_sim *sim, struct sim_pin *pin)
{
	struct ams_chain *chain = sim->model;
	bool level = chain->stuck_trig < 0 ? pin->level : chain->stuck_trig;

	if (level == chain->trig_level)
		return;

	if (level)
		trig_rises(chain);
	else
		trig_falls(chain);
	ams_reschedule(chain);
}

int ams_set_stuck_trig(struct cellmon_sim *sim, void *object, s64 value)
{
	struct ams_chain *chain = object;

	chain->stuck_trig = value;
	ams_trig_changed(sim, &chain->trig);
	return 0;
}
