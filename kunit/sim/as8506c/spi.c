// SPDX-License-Identifier: GPL-2.0-only
/* AS8506C model: the four-wire link between the host and the master. */

#include <linux/spi/spi.h>

#include "as8506c.h"

#define MAX_SPEED_HZ	1000000
/* Figure 45 gives chip select no high time, but a frame is not over until SDO has let go. */
#define DESELECT_NS	80
#define HEADER_READ	BIT(7)
#define HEADER_RESERVED	BIT(6)

/* SDO floats, and the board pulls it up, while no chip drives it. */
#define SDO_FLOATING	0xff

/* One mistake can run through every byte of a block, so a frame counts once. */
static void blame(struct ams_chain *chain, const char *rule)
{
	if (!rule || chain->frame.blamed)
		return;

	chain->frame.blamed = true;
	sim_violation(chain->sim, "%s (register 0x%02x)", rule, chain->frame.address);
}

static void spi_select(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	struct ams_chain *chain = sim->model;

	chain->frame = (struct ams_frame){ .ignored = !sim->stack->reachable_chips };
	if (wire->inactive_ns < DESELECT_NS) {
		sim_violation(sim, "chip select high for %lld ns between frames",
			      wire->inactive_ns);
		chain->frame.ignored = true;
	}
}

static bool wire_is_usable(struct cellmon_sim *sim, const struct sim_spi_wire *wire)
{
	if (wire->mode != SPI_MODE_1 && wire->mode != SPI_MODE_3)
		sim_violation(sim, "SPI mode %#x is not mode 1 or 3", wire->mode);
	else if (wire->speed_hz > MAX_SPEED_HZ)
		sim_violation(sim, "SCLK at %u Hz is above 1 MHz", wire->speed_hz);
	else
		return true;
	return false;
}

static void take_header(struct ams_chain *chain, u8 header)
{
	chain->frame.read = header & HEADER_READ;
	chain->frame.address = header & AMS_ADDRESS_MASK;

	if (header & HEADER_RESERVED)
		blame(chain, "reserved bit set in the header");
	if (chain->chips->state == AMS_WAKE)
		blame(chain, "SPI access within the wake-up time");
}

static u8 host_read(struct ams_chain *chain, u8 address)
{
	struct ams_chip *master = chain->chips;

	blame(chain, ams_read_fault(address, AMS_PORT_HOST));
	if (address >= AMS_RESULTS && address <= AMS_RESULTS_END &&
	    master->state >= AMS_TRIGGERED && master->state <= AMS_CONVERT)
		blame(chain, "result read during a conversion");

	return ams_powered(master) ? ams_read(master, address, AMS_PORT_HOST) : 0;
}

static bool steers_link(u8 address)
{
	return address == AMS_LINK_SPEED ||
	       (address >= AMS_LINK_TARGET && address <= AMS_LINK_COMMAND);
}

static void host_write(struct ams_chain *chain, u8 address, u8 value, ktime_t when)
{
	blame(chain, ams_write_fault(address, value, AMS_PORT_HOST));
	if (!ams_powered(chain->chips))
		return;

	if (steers_link(address) && ams_link_busy(chain)) {
		ams_link_violation(chain, "link register written during a link operation");
		return;
	}

	ams_write(chain->chips, address, value, AMS_PORT_HOST);
	if (address == AMS_LINK_COMMAND)
		ams_link_start(chain, when);
}

static u8 spi_exchange(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi)
{
	struct ams_chain *chain = sim->model;
	struct ams_frame *frame = &chain->frame;
	u8 miso = SDO_FLOATING;

	if (frame->ignored || !wire_is_usable(sim, wire)) {
		frame->ignored = true;
		return miso;
	}

	ams_advance(sim);
	if (!wire->index) {
		take_header(chain, mosi);
		return miso;
	}

	if (frame->read)
		miso = host_read(chain, frame->address);
	else
		host_write(chain, frame->address, mosi, wire->byte_end);
	frame->address = (frame->address + 1) & AMS_ADDRESS_MASK;
	return miso;
}

int ams_spi_create(struct ams_chain *chain)
{
	const struct sim_spi_chip chip = {
		.id = chain->active ? "as8506c-active" : "as8506c",
		.compatible = chain->active ? "ams,as8506c-active" : "ams,as8506c",
		.mode = SPI_MODE_1,
		.speed_hz = MAX_SPEED_HZ,
		.idle_miso = SDO_FLOATING,
		.select = spi_select,
		.exchange = spi_exchange,
	};

	return sim_spi_create(chain->sim, &chip);
}
