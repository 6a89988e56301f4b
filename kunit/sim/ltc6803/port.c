// SPDX-License-Identifier: GPL-2.0-only
/*
 * The LTC6803's serial lines: their timing, how far a frame gets, and what they
 * draw at rest. A link's delays have upper limits only, so each check takes the
 * slowest chip select with the fastest clock, or the other way round.
 */
#include <linux/spi/spi.h>

#include "ltc6803.h"

#define MAX_SCK_HZ	1000000
/* t5, t6 and t7, as the timing diagram draws them */
#define CS_HIGH_NS	400
#define CS_HOLD_NS	100
#define CS_SETUP_NS	100
#define LOW_LINE_UA	1300

/* The links between the host and the furthest chip that listens. */
static unsigned int links(const struct ltc_chain *chain)
{
	return chain->addressed || !chain->listening ? 0 : chain->listening - 1;
}

/* A byte starts half a period before its first rising edge, and ends as long after its last. */
static s64 half_period_ns(const struct sim_spi_wire *wire)
{
	return NSEC_PER_SEC / 2 / wire->speed_hz;
}

static void find_listeners(struct ltc_chain *chain)
{
	const struct sim_stack *stack = chain->sim->stack;
	bool cut = false;

	chain->listening = 0;
	for (unsigned int i = 0; i < stack->chip_count; i++) {
		struct ltc_chip *chip = &chain->chips[i];

		cut = chip->silent || i >= stack->reachable_chips ||
		      (!chain->addressed && (cut || (i && i == chain->top_of_stack)));
		if (cut)
			chip->surprised = true;
		else if (chain->supply.enabled)
			chain->listeners[chain->listening++] = chip;
	}
}

void ltc_port_select(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	s64 least_ns;

	if (!chain->supply.enabled)
		sim_violation(chain->sim, "frame while V+ is off");

	find_listeners(chain);
	least_ns = CS_HIGH_NS + links(chain) * chain->link_delay_ns;
	if (wire->inactive_ns < least_ns)
		sim_violation(chain->sim, "CSBI was high for less than %lld ns", least_ns);
}

/* A chip that the clock reaches before chip select misses the frame, as do those above it. */
static void check_setup(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	s64 spare_ns = wire->setup_ns + half_period_ns(wire) - CS_SETUP_NS;
	unsigned int listening = chain->listening;

	while (links(chain) && links(chain) * chain->link_delay_ns > spare_ns)
		chain->listeners[--chain->listening]->surprised = true;
	if (chain->listening < listening)
		sim_violation(chain->sim, "SCKI reaches chip %u before CSBI", chain->listening + 1);
}

bool ltc_port_hears_byte(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	if ((wire->mode & (SPI_MODE_X_MASK | SPI_LSB_FIRST | SPI_CS_HIGH)) != SPI_MODE_3) {
		sim_violation(chain->sim, "SPI mode %#x is not mode 3, top bit first", wire->mode);
		return false;
	}
	if (wire->speed_hz > MAX_SCK_HZ) {
		sim_violation(chain->sim, "SCK of %u Hz is above 1 MHz", wire->speed_hz);
		return false;
	}
	if (!wire->index)
		check_setup(chain, wire);

	return true;
}

void ltc_port_deselect(struct ltc_chain *chain, const struct sim_spi_wire *wire)
{
	s64 least_ns = CS_HOLD_NS + links(chain) * chain->link_delay_ns / 2;

	if (chain->phase != LTC_IGNORE && wire->hold_ns + half_period_ns(wire) < least_ns)
		sim_violation(chain->sim, "CSBI rose within %lld ns of the last clock", least_ns);

	chain->sdi_low = !wire->mosi_idle;
	chain->scki_low = !(wire->mode & SPI_CPOL);
}

/* Each link sinks this for a low line. So does figure 22's pull-up on a chip that has no link. */
int ltc_port_idle_ua(const struct ltc_chain *chain)
{
	return chain->supply.enabled ? (chain->sdi_low + chain->scki_low) * LOW_LINE_UA : 0;
}
