// SPDX-License-Identifier: GPL-2.0-only
/*
 * An interrupt controller with one input. A timer that is due at once delivers
 * the interrupt: in hard interrupt context, and with no lock of the board held.
 * The IRQ core does the rest, which includes ending suspend-to-idle.
 */
#include <linux/cleanup.h>
#include <linux/device.h>
#include <linux/irq.h>

#include "compat/hrtimer.h"
#include "irq.h"

static bool is_due(const struct sim_irq *irq)
{
	unsigned int level_type = irq->level ? IRQ_TYPE_LEVEL_HIGH : IRQ_TYPE_LEVEL_LOW;

	return !irq->masked && (irq->edge_seen || irq->type & level_type);
}

static void deliver_if_due(struct sim_irq *irq)
{
	if (is_due(irq))
		hrtimer_start(&irq->delivery, 0, HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart deliver(struct hrtimer *timer)
{
	struct sim_irq *irq = container_of(timer, struct sim_irq, delivery);

	scoped_guard(raw_spinlock, &irq->lock) {
		if (!is_due(irq))
			return HRTIMER_NORESTART;
		irq->edge_seen = false;
	}
	generic_handle_irq(irq->number);

	return HRTIMER_NORESTART;
}

void sim_irq_set_level(struct sim_irq *irq, bool level)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&irq->lock, flags);
	if (level != irq->level) {
		irq->level = level;
		if (irq->type & (level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
			irq->edge_seen = true;
		deliver_if_due(irq);
	}
	raw_spin_unlock_irqrestore(&irq->lock, flags);
}

static void line_mask(struct irq_data *data)
{
	struct sim_irq *irq = irq_data_get_irq_chip_data(data);

	raw_spin_lock(&irq->lock);
	irq->masked = true;
	raw_spin_unlock(&irq->lock);
}

static void line_unmask(struct irq_data *data)
{
	struct sim_irq *irq = irq_data_get_irq_chip_data(data);

	raw_spin_lock(&irq->lock);
	irq->masked = false;
	deliver_if_due(irq);
	raw_spin_unlock(&irq->lock);
}

/* An edge from before the interrupt was requested is nobody's. */
static unsigned int line_startup(struct irq_data *data)
{
	struct sim_irq *irq = irq_data_get_irq_chip_data(data);

	scoped_guard(raw_spinlock, &irq->lock)
		irq->edge_seen = false;
	line_unmask(data);

	return 0;
}

/* Delivery has cleared the edge already, but the edge flow insists on this callback. */
static void line_ack(struct irq_data *data)
{
}

static int line_retrigger(struct irq_data *data)
{
	struct sim_irq *irq = irq_data_get_irq_chip_data(data);

	raw_spin_lock(&irq->lock);
	irq->edge_seen = true;
	deliver_if_due(irq);
	raw_spin_unlock(&irq->lock);

	return 1;
}

static int line_set_type(struct irq_data *data, unsigned int type)
{
	struct sim_irq *irq = irq_data_get_irq_chip_data(data);

	irq_set_handler_locked(data,
			       type & IRQ_TYPE_LEVEL_MASK ? handle_level_irq : handle_edge_irq);

	raw_spin_lock(&irq->lock);
	irq->type = type;
	deliver_if_due(irq);
	raw_spin_unlock(&irq->lock);

	return 0;
}

static const struct irq_chip line_chip = {
	.name = "cellmon-sim",
	.irq_startup = line_startup,
	.irq_mask = line_mask,
	.irq_unmask = line_unmask,
	.irq_ack = line_ack,
	.irq_retrigger = line_retrigger,
	.irq_set_type = line_set_type,
	.flags = IRQCHIP_SKIP_SET_WAKE,
};

static void stop_delivery(void *data)
{
	struct sim_irq *irq = data;

	hrtimer_cancel(&irq->delivery);
}

int sim_irq_create(struct device *dev, struct sim_irq *irq, bool level, unsigned int type)
{
	/* With no owner, or the driver that requests it would keep this module loaded. */
	int number = __devm_irq_alloc_descs(dev, -1, 1, 1, NUMA_NO_NODE, NULL, NULL);

	if (number < 0)
		return number;

	raw_spin_lock_init(&irq->lock);
	hrtimer_setup(&irq->delivery, deliver, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	irq->number = number;
	irq->level = level;
	irq->masked = true;

	irq_set_chip_data(number, irq);
	irq_set_chip_and_handler(number, &line_chip, handle_edge_irq);
	irq_modify_status(number, IRQ_NOREQUEST | IRQ_NOAUTOEN, IRQ_NOPROBE);

	return devm_add_action_or_reset(dev, stop_delivery, irq) ?: irq_set_irq_type(number, type);
}
