/* SPDX-License-Identifier: GPL-2.0-only */
/* An I2C adapter with one removable chip on it, a detect line and SMBALERT#. */
#ifndef SIM_I2C_H
#define SIM_I2C_H

#include <linux/i2c.h>

#include "sim/board.h"

/**
 * struct sim_i2c_chip - the far end of the bus
 * @id: the I2C device ID
 * @address: its 7-bit address, unless the option address says otherwise
 * @start: a start or repeated start, with this address byte; returns the ACK
 * @receive: a byte from the host; returns the ACK
 * @send: returns the next byte for the host, or -ETIMEDOUT to hold the clock
 * @stop: ends every transfer that reached @start. The stop falls at @when.
 */
struct sim_i2c_chip {
	const char *id;
	unsigned int address;
	bool (*start)(struct cellmon_sim *sim, u8 address_byte);
	bool (*receive)(struct cellmon_sim *sim, u8 byte);
	int (*send)(struct cellmon_sim *sim);
	void (*stop)(struct cellmon_sim *sim, ktime_t when);
};

/* @chip is copied. The bus is live on return, so build the model first. */
int sim_i2c_create(struct cellmon_sim *sim, const struct sim_i2c_chip *chip);

/* The SMBus packet error code so far, with @byte added. It starts at 0. */
u8 sim_i2c_pec(u8 pec, u8 byte);

/* Between the adapter and its SMBus controller. */
int sim_i2c_run(struct cellmon_sim *sim, struct i2c_msg *msgs, int count);
int sim_i2c_refuse(struct cellmon_sim *sim, const char *what);
int sim_smbus_xfer(struct i2c_adapter *adapter, u16 address, unsigned short flags,
		   char read_write, u8 command, int protocol, union i2c_smbus_data *data);

#endif
