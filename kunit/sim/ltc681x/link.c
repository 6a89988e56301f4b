// SPDX-License-Identifier: GPL-2.0-only
/*
 * Who hears a frame. A serial port goes idle after a few silent milliseconds, and
 * so does an LTC6820. Each edge of chip select passes through the ports that are
 * ready and wakes the first that is not; a frame that it has missed the start of
 * means nothing to a chip.
 */
#include "ltc681x.h"

#define READY_US		10
#define BRIDGE_READY_US		8

bool sim_ltc681x_port_is_ready(const struct ltc681x_chip *chip, ktime_t when)
{
	return !chip->asleep && !chip->port_waking &&
	       when < ktime_add_us(chip->port_heard, chip->idle_us);
}

/* Returns whether the port was ready for the pulse. */
static bool hear_pulse(struct ltc681x_chip *chip, ktime_t when)
{
	const struct ltc681x_chain *chain = chip->chain;
	bool ready = sim_ltc681x_port_is_ready(chip, when);

	if (!ready && !chip->port_waking) {
		chip->port_waking = true;
		chip->port_ready = ktime_add_us(when, chip->asleep ? chain->wake_us : READY_US);
	}
	if (chip->asleep || chain->part->generation == LTC681X_FIRST)
		sim_ltc681x_feed_watchdog(chip, when);
	chip->asleep = false;
	chip->port_heard = when;

	return ready;
}

/* In a chain, those above it lose the frame too. */
static void stop_listening(struct ltc681x_chain *chain, unsigned int index)
{
	chain->listeners &= chain->addressed ? ~BIT(index) : BIT(index) - 1;
}

/* A port that has come up sends one pulse onwards. One that was ready does not pass it on. */
void sim_ltc681x_advance(struct ltc681x_chain *chain, ktime_t now)
{
	const struct sim_stack *stack = chain->sim->stack;
	bool ripples = chain->wake_ripple && !chain->addressed;

	for (unsigned int i = 0; i < stack->chip_count; i++) {
		struct ltc681x_chip *chip = &chain->chips[i];

		if (chip->port_waking && chip->port_ready <= now) {
			chip->port_waking = false;
			if (ripples && i + 1 < stack->reachable_chips) {
				sim_ltc681x_advance_chip(chip + 1, chip->port_ready);
				hear_pulse(chip + 1, chip->port_ready);
			}
		}
		sim_ltc681x_advance_chip(chip, now);
		if (chip->asleep || i >= stack->reachable_chips)
			stop_listening(chain, i);
	}
}

/* Returns the chips that were ready for it. */
static unsigned long send_edge(struct ltc681x_chain *chain, ktime_t when)
{
	unsigned long heard = 0;

	if (when != chain->sim->now)
		sim_ltc681x_advance(chain, when);

	for (unsigned int i = 0; i < chain->sim->stack->reachable_chips; i++) {
		if (hear_pulse(&chain->chips[i], when))
			heard |= BIT(i);
		else if (!chain->addressed)
			break;
	}

	return heard;
}

void sim_ltc681x_link_select(struct ltc681x_chain *chain)
{
	ktime_t now = chain->sim->now;

	if (chain->has_bridge && !chain->bridge_enabled &&
	    now >= ktime_add_us(chain->released, chain->bridge_idle_us))
		chain->bridge_ready = ktime_add_us(now, BRIDGE_READY_US);

	chain->last_clock = max(now, chain->bridge_ready);
	chain->listeners = send_edge(chain, chain->last_clock);
}

/* A chip that is wired to the host sees the level of chip select, and needs no edge. */
static void join_late(struct ltc681x_chain *chain, ktime_t now)
{
	unsigned int wired = chain->sim->stack->reachable_chips;

	if (chain->has_bridge) {
		if (now < chain->bridge_ready)
			chain->listeners = 0;
		return;
	}

	for (unsigned int i = 0; i < (chain->addressed ? wired : min(wired, 1U)); i++) {
		struct ltc681x_chip *chip = &chain->chips[i];

		if (chip->port_waking && chip->port_ready <= now)
			sim_ltc681x_advance(chain, now);
		if (sim_ltc681x_port_is_ready(chip, now))
			chain->listeners |= BIT(i);
	}
}

static void keep_ports_up(struct ltc681x_chain *chain)
{
	struct ltc681x_chip *chip;

	ltc681x_for_each_chip(chip, chain, chain->listeners)
		chip->port_heard = chain->last_clock;
}

/* A host that stalls with chip select asserted loses the rest of its frame. */
static void check_silence(struct ltc681x_chain *chain, ktime_t now)
{
	struct ltc681x_chip *chip;

	if (now - chain->last_clock < LTC681X_MIN_IDLE_US * NSEC_PER_USEC)
		return;

	keep_ports_up(chain);
	ltc681x_for_each_chip(chip, chain, chain->listeners)
		if (!sim_ltc681x_port_is_ready(chip, now))
			stop_listening(chain, chip->board->index);
}

void sim_ltc681x_link_start_clock(struct ltc681x_chain *chain, bool first_byte)
{
	if (first_byte)
		join_late(chain, chain->sim->now);
	check_silence(chain, chain->sim->now);
}

void sim_ltc681x_link_deselect(struct ltc681x_chain *chain)
{
	ktime_t now = chain->sim->now;

	check_silence(chain, now);
	keep_ports_up(chain);
	chain->listeners &= send_edge(chain, max(now, chain->bridge_ready));
	chain->released = now;
}
