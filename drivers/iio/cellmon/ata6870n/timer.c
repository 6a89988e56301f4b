// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATA6870N: the low-frequency timer (section 7.7.3), as an IIO trigger and to
 * wake the system. Only the bottom chip's runs: the oscillators drift apart.
 */

#include <linux/bitfield.h>
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/interrupt.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include <linux/units.h>

#include "ata6870n.h"

/* 4096 periods of a 50 kHz oscillator, which may be 10% off. */
#define ATA6870N_TIMER_STEP_US		81920
#define ATA6870N_TIMER_PRESCALER	6
#define ATA6870N_TIMER_MAX_STEPS	128
#define ATA6870N_TIMER_DEFAULT		0xf9
#define ATA6870N_TIMER_DUE_PERCENT	80
#define ATA6870N_TIMER_LATE_PERCENT	125

/* Half a step past the longest period, and half a step short of the shortest. */
#define ATA6870N_TIMER_MIN_UHZ		15833
#define ATA6870N_TIMER_MAX_UHZ		24414062

/* Half the shortest period. It bounds the work that a line stuck high can cause. */
#define ATA6870N_SERVICE_GAP_MS		40

static u32 ata6870n_period_us(u8 period)
{
	return (FIELD_GET(ATA6870N_TIMER_DELAY, period) + 1) * ATA6870N_TIMER_STEP_US *
	       (period & ATA6870N_TIMER_PRESCALE ? ATA6870N_TIMER_PRESCALER : 1);
}

/* The nearest setting. */
static u8 ata6870n_period_for(u32 microhertz)
{
	u64 us = div_u64((u64)MICRO * MICRO, microhertz);
	u64 steps = DIV_ROUND_CLOSEST_ULL(us, ATA6870N_TIMER_STEP_US);
	u8 prescale = 0;

	if (steps > ATA6870N_TIMER_MAX_STEPS) {
		steps = DIV_ROUND_CLOSEST_ULL(us, ATA6870N_TIMER_STEP_US *
						  ATA6870N_TIMER_PRESCALER);
		prescale = ATA6870N_TIMER_PRESCALE;
	}

	return prescale | FIELD_PREP(ATA6870N_TIMER_DELAY, steps - 1);
}

/* Microseconds until this much of the period will have passed. */
static s64 ata6870n_timer_left(const struct ata6870n_timer *timer, unsigned int percent)
{
	return ata6870n_period_us(timer->period) / 100 * percent -
	       ktime_us_delta(ktime_get(), timer->started);
}

bool ata6870n_timer_is_due(struct ata6870n *ata)
{
	return ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_DUE_PERCENT) <= 0;
}

static void ata6870n_timer_tick(struct irq_work *work)
{
	iio_trigger_poll(container_of(work, struct ata6870n_timer, tick)->trigger);
}

void ata6870n_timer_elapsed(struct ata6870n *ata)
{
	ata->timer.started = ktime_get();
	if (ata->timer.triggering)
		irq_work_queue(&ata->timer.tick);
}

void ata6870n_timer_interrupt(struct ata6870n *ata)
{
	struct ata6870n_timer *timer = &ata->timer;
	unsigned long next = READ_ONCE(timer->serviced) + msecs_to_jiffies(ATA6870N_SERVICE_GAP_MS);
	long wait = next - jiffies;

	if (READ_ONCE(timer->triggering))
		mod_delayed_work(system_freezable_wq, &timer->service, max(wait, 0L));
}

/* Wait for the interrupt, but not for ever. */
static void ata6870n_timer_watch(struct ata6870n *ata)
{
	s64 left = ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_LATE_PERCENT);

	WRITE_ONCE(ata->timer.serviced, jiffies);
	if (ata->timer.triggering)
		mod_delayed_work(system_freezable_wq, &ata->timer.service,
				 usecs_to_jiffies(max_t(s64, left, 0)) + 1);
	ata6870n_arm_irq(ata);
}

static void ata6870n_timer_service(struct work_struct *work)
{
	struct ata6870n *ata = container_of(work, struct ata6870n, timer.service.work);
	unsigned long pending;
	unsigned int chip;

	if (cellmon_claim(ata->cm))
		return;

	if (ata->timer.running) {
		pending = max(ata6870n_poll_irq_word(ata), 0) & ata->trusted;
		ata6870n_for_each(chip, pending)
			ata6870n_read_status(ata, chip);

		/* A reset stops the timer, and with it the scans that would notice. */
		if (ata6870n_timer_left(&ata->timer, ATA6870N_TIMER_LATE_PERCENT) <= 0) {
			ata6870n_distrust(ata, BIT(0), -ETIMEDOUT);
			ata->timer.started = ktime_get();
		}
		ata6870n_configure(ata);
		ata6870n_timer_watch(ata);
	}

	cellmon_release(ata->cm);
}

/* Stop the timer, or start a whole period. */
static int ata6870n_timer_run(struct ata6870n *ata, bool run)
{
	if (!run && !ata->timer.running)
		return 0;

	/* Stopping it and configuring the chip anew also drops a tick that is pending. */
	ata->timer.running = false;
	ata6870n_distrust(ata, BIT(0), -EIO);
	ata6870n_configure(ata);
	if (!run)
		return 0;

	ata6870n_write(ata, BIT(0), ATA6870N_RSTR, ATA6870N_RSTR_TIMER);
	ata->timer.running = true;
	ata6870n_configure_timer(ata);
	ata->timer.started = ktime_get();
	ata6870n_timer_watch(ata);

	return ata->trusted & BIT(0) ? 0 : ata->chips[0].err;
}

void ata6870n_timer_suspend(struct cellmon *cm, bool may_wake)
{
	struct ata6870n *ata = cm->priv;

	ata->timer.waking = may_wake && ata->timer.trigger && !enable_irq_wake(ata->spi->irq);
	if (ata6870n_timer_run(ata, ata->timer.waking) || may_wake != ata->timer.waking)
		dev_warn(cm->dev, "the timer cannot wake the system\n");
}

void ata6870n_timer_resume(struct cellmon *cm)
{
	struct ata6870n *ata = cm->priv;

	if (ata->timer.waking) {
		disable_irq_wake(ata->spi->irq);
		ata->timer.waking = false;

		/* The point of waking is to look at the cells. */
		cellmon_scan_soon(cm);
	}

	ata6870n_timer_run(ata, ata->timer.triggering);
}

static int ata6870n_set_trigger_state(struct iio_trigger *trigger, bool on)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(trigger);
	int ret;

	ret = cellmon_claim(ata->cm);
	if (ret) {
		/* The core has stopped, and the timer with it. */
		WRITE_ONCE(ata->timer.triggering, false);
		return on ? ret : 0;
	}

	WRITE_ONCE(ata->timer.triggering, on);
	ret = ata6870n_timer_run(ata, on);
	if (ret) {
		WRITE_ONCE(ata->timer.triggering, false);
		ata6870n_timer_run(ata, false);
	}

	cellmon_release(ata->cm);

	/* A tick that found its handler gone would leave the trigger busy for ever. */
	irq_work_sync(&ata->timer.tick);
	return ret;
}

static const struct iio_trigger_ops ata6870n_trigger_ops = {
	.set_trigger_state = ata6870n_set_trigger_state,
	.validate_device = iio_trigger_validate_own_device,
};

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(to_iio_trigger(dev));
	int fraction[] = { MICRO, ata6870n_period_us(READ_ONCE(ata->timer.period)) };

	return iio_format_value(buf, IIO_VAL_FRACTIONAL, ARRAY_SIZE(fraction), fraction);
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(to_iio_trigger(dev));
	int uhz, ret;

	uhz = cellmon_parse_frequency(ata->cm, buf, ATA6870N_TIMER_MIN_UHZ, ATA6870N_TIMER_MAX_UHZ);
	if (uhz < 0)
		return uhz;

	ret = cellmon_claim(ata->cm);
	if (ret)
		return ret;

	WRITE_ONCE(ata->timer.period, ata6870n_period_for(uhz));
	ret = ata6870n_timer_run(ata, ata->timer.running);
	cellmon_release(ata->cm);

	return ret ?: len;
}
static DEVICE_ATTR_RW(sampling_frequency);

static struct attribute *ata6870n_trigger_attrs[] = {
	&dev_attr_sampling_frequency.attr,
	NULL
};
ATTRIBUTE_GROUPS(ata6870n_trigger);

void ata6870n_timer_init(struct ata6870n *ata)
{
	ata->timer.period = ATA6870N_TIMER_DEFAULT;
	ata->timer.tick = IRQ_WORK_INIT_HARD(ata6870n_timer_tick);
	INIT_DELAYED_WORK(&ata->timer.service, ata6870n_timer_service);
}

static void ata6870n_timer_release(void *data)
{
	struct ata6870n *ata = data;

	synchronize_irq(ata->spi->irq);
	cancel_delayed_work_sync(&ata->timer.service);
	irq_work_sync(&ata->timer.tick);
	device_init_wakeup(ata->cm->dev, false);
}

int ata6870n_timer_register(struct ata6870n *ata)
{
	struct device *dev = ata->cm->dev;
	struct iio_trigger *trigger;
	int ret;

	trigger = devm_iio_trigger_alloc(dev, "%s-timer%d", ata->cm->info->name,
					 iio_device_id(ata->cm->indio_dev));
	if (!trigger)
		return -ENOMEM;

	trigger->ops = &ata6870n_trigger_ops;
	trigger->dev.groups = ata6870n_trigger_groups;
	iio_trigger_set_drvdata(trigger, ata);
	ata->timer.trigger = trigger;

	ret = devm_add_action_or_reset(dev, ata6870n_timer_release, ata);
	if (ret)
		return ret;

	device_set_wakeup_capable(dev, true);
	if (device_property_read_bool(dev, "wakeup-source")) {
		ret = device_wakeup_enable(dev);
		if (ret)
			return ret;
	}

	return devm_iio_trigger_register(dev, trigger);
}
