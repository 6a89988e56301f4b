/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a monitor's driver is wired to: SPI, GPIO lines, an interrupt, a clock
 * and a supply. Call the _create() functions from the board type's create().
 */
#ifndef SIM_PROVIDERS_H
#define SIM_PROVIDERS_H

#include "board.h"

/**
 * struct sim_spi_wire - how the host drives the bus
 * @mode: SPI_MODE_0 to SPI_MODE_3, with SPI_LSB_FIRST and SPI_CS_HIGH
 * @speed_hz: the rate of SCK, as the host rounded it
 * @index: the bytes exchanged since chip select was asserted
 * @byte_end: when the last bit of the latest byte ends
 * @inactive_ns: how long chip select was released before this frame
 * @setup_ns: from chip select to the first byte; known from that byte on
 * @hold_ns: from the last byte to the release; known in deselect()
 * @mosi_idle: the level at which MOSI stays if no more bytes follow
 *
 * The three times are the least that a fast processor would leave. Check those
 * and not sim->now, since an emulated one is slow enough to hide a missing delay.
 */
struct sim_spi_wire {
	u32 mode;
	u32 speed_hz;
	unsigned int index;
	ktime_t byte_end;
	s64 inactive_ns;
	s64 setup_ns;
	s64 hold_ns;
	bool mosi_idle;
};

/**
 * struct sim_spi_chip - the far end of the SPI bus
 * @id: the SPI device ID, such as "ltc6803-1"
 * @compatible: such as "adi,ltc6803-1"
 * @mode: the mode that the board's description asks for
 * @speed_hz: spi-max-frequency, unless the option spi-hz says otherwise
 * @idle_miso: what the host reads of a dropped frame
 * @select: chip select is asserted
 * @exchange: one byte each way; returns MISO. sim->now is the start of the
 *	byte, but advance() has not run for it: call it if it matters.
 * @deselect: chip select is released
 */
struct sim_spi_chip {
	const char *id;
	const char *compatible;
	u32 mode;
	u32 speed_hz;
	u8 idle_miso;
	void (*select)(struct cellmon_sim *sim, const struct sim_spi_wire *wire);
	u8 (*exchange)(struct cellmon_sim *sim, const struct sim_spi_wire *wire, u8 mosi);
	void (*deselect)(struct cellmon_sim *sim, const struct sim_spi_wire *wire);
};

/* @chip is copied. */
int sim_spi_create(struct cellmon_sim *sim, const struct sim_spi_chip *chip);

/**
 * struct sim_pin - a line of the board's GPIO chip; the model owns the memory
 * @name: the name of the line
 * @property: such as "trig-gpios", to describe it to the driver; or NULL
 * @active_low: for that description
 * @irq_type: an IRQ_TYPE_ makes this line the interrupt of the SPI device
 * @changed: optional; the host has changed @level, at sim->now
 * @level: the electrical level. Preset it to what the line rests at while the
 *	host does not drive it.
 */
struct sim_pin {
	const char *name;
	const char *property;
	bool active_low;
	unsigned int irq_type;
	void (*changed)(struct cellmon_sim *sim, struct sim_pin *pin);
	bool level;

	/* private: the GPIO chip's */
	unsigned int offset;
};

/* Also adds the read-only control pin_<name>. */
int sim_pin_create(struct cellmon_sim *sim, struct sim_pin *pin);
/* Drive a line towards the host, which may interrupt it. Needs the lock. */
void sim_pin_drive(struct cellmon_sim *sim, struct sim_pin *pin, bool level);

/**
 * struct sim_clock - the one clock of the bus device; the model owns the memory
 * @rate_hz: preset it to the default, which the option clock-hz replaces
 * @enabled: whether it runs
 * @changed: optional; @enabled has changed, at sim->now
 */
struct sim_clock {
	unsigned int rate_hz;
	bool enabled;
	void (*changed)(struct cellmon_sim *sim, struct sim_clock *clock);
};

/* The driver finds it under any name, or none. Adds the control clock_enabled. */
int sim_clock_create(struct cellmon_sim *sim, struct sim_clock *clock);

/**
 * struct sim_supply - a regulator of the bus device; the model owns the memory
 * @name: such as "vplus" for vplus-supply
 * @enabled: whether it is on
 * @changed: optional; @enabled has changed, at sim->now
 */
struct sim_supply {
	const char *name;
	bool enabled;
	void (*changed)(struct cellmon_sim *sim, struct sim_supply *supply);
};

/* Without the option supply=1 there is no regulator, and @enabled stays true. */
int sim_supply_create(struct cellmon_sim *sim, struct sim_supply *supply);

#endif
