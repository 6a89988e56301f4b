/* SPDX-License-Identifier: GPL-2.0-only */
/* The habits of a real SPI controller, for the simulated one to take on. */
#ifndef SIM_SPI_HOST_H
#define SIM_SPI_HOST_H

#include "sim/board.h"

/**
 * struct sim_spi_host - a kind of controller
 * @clock_hz: what it divides to make SCK
 * @divider: the divisor that its driver picks for @speed_hz; NULL for an exact rate
 * @max_divider: the SPI core refuses a slower transfer; 0 if it is let through
 * @dma_from: the length from which a transfer goes by DMA, which leaves no gaps
 * @gap_clocks: idle periods of SCK after each other byte
 * @gap_ns: the same, where the processor feeds each byte
 * @polls_ns: a transfer without DMA that is shorter than this needs no interrupt
 * @interrupt_ns: from the last bit until the driver runs again, for the others
 * @message_ns: preparing the controller, before chip select is asserted
 * @cs_write_ns: one write to the chip select line
 * @lsb_first: it can send the low bit first
 * @hides_speed: its driver leaves effective_speed_hz unset
 * @mosi_idles_high: otherwise MOSI keeps the last bit that was sent
 * @no_fill: a transfer that only receives leaves MOSI alone, in place of sending zeros
 */
struct sim_spi_host {
	unsigned int clock_hz;
	u32 (*divider)(u32 clock_hz, u32 speed_hz);
	u32 max_divider;
	u32 dma_from;
	u32 gap_clocks;
	u32 gap_ns;
	u32 polls_ns;
	u32 interrupt_ns;
	u32 message_ns;
	u32 cs_write_ns;
	bool lsb_first;
	bool hides_speed;
	bool mosi_idles_high;
	bool no_fill;
};

/* Fill in @host from the board's options. */
int sim_spi_host_choose(struct cellmon_sim *sim, struct sim_spi_host *host);

/* The rate of SCK when a driver asks for @speed_hz. */
u32 sim_spi_host_speed(const struct sim_spi_host *host, u32 speed_hz);
/* The pause after each byte of a transfer of @length bytes. */
u32 sim_spi_host_gap_ns(const struct sim_spi_host *host, u32 sck_hz, unsigned int length);
/* The pause after a transfer that took @wire_ns. */
u32 sim_spi_host_latency_ns(const struct sim_spi_host *host, unsigned int length, u64 wire_ns);

#endif
