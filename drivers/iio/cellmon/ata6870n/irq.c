// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: the interrupt line, which serves conversions and the timer (section 7.6.3). */

#include <linux/interrupt.h>
#include <linux/spi/spi.h>

#include "ata6870n.h"

/* The line stays high until Status is read, which sleeps; so each arming is for one shot. */
static irqreturn_t ata6870n_interrupt(int irq, void *data)
{
	struct ata6870n *ata = data;

	disable_irq_nosync(irq);
	clear_bit_unlock(0, &ata->irq_armed);

	if (READ_ONCE(ata->converting))
		wake_up(&ata->irq_wait);
	else
		ata6870n_timer_interrupt(ata);

	return IRQ_HANDLED;
}

void ata6870n_arm_irq(struct ata6870n *ata)
{
	if (!test_and_set_bit_lock(0, &ata->irq_armed))
		enable_irq(ata->spi->irq);
}

int ata6870n_request_irq(struct ata6870n *ata)
{
	struct device *dev = ata->cm->dev;
	int ret;

	init_waitqueue_head(&ata->irq_wait);
	ret = devm_request_any_context_irq(dev, ata->spi->irq, ata6870n_interrupt, IRQF_NO_AUTOEN,
					   dev_name(dev), ata);
	if (ret < 0)
		return dev_err_probe(dev, ret, "cannot get the interrupt\n");

	return 0;
}

bool ata6870n_wait_for_irq(struct ata6870n *ata, ktime_t deadline)
{
	ktime_t left = max_t(ktime_t, ktime_sub(deadline, ktime_get()), 1);

	return !wait_event_hrtimeout(ata->irq_wait, !test_bit(0, &ata->irq_armed), left);
}
