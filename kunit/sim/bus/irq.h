/* SPDX-License-Identifier: GPL-2.0-only */
/* The interrupt of a GPIO line. */
#ifndef SIM_IRQ_H
#define SIM_IRQ_H

#include <linux/hrtimer.h>
#include <linux/spinlock.h>

struct device;

struct sim_irq {
	raw_spinlock_t lock; /* the fields below; nests inside the descriptor's lock */
	struct hrtimer delivery;
	int number;
	unsigned int type;
	bool level;
	bool edge_seen;
	bool masked;
};

int sim_irq_create(struct device *dev, struct sim_irq *irq, bool level, unsigned int type);
/* May be called in any context. */
void sim_irq_set_level(struct sim_irq *irq, bool level);

#endif
