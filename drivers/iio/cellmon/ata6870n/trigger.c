// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: the low-frequency timer as an IIO trigger, and to wake the system. */

#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/iio/trigger.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/spi/spi.h>
#include <linux/units.h>

#include "ata6870n.h"

#define ATA6870N_TIMER_DEFAULT		0xf9

/* Half a step past the longest period, and half a step short of the shortest. */
#define ATA6870N_TIMER_MIN_UHZ		15833
#define ATA6870N_TIMER_MAX_UHZ		24414062

static void ata6870n_timer_tick(struct irq_work *work)
{
	iio_trigger_poll(container_of(work, struct ata6870n_timer, tick)->trigger);
}

static void ata6870n_await_tick(struct ata6870n *ata)
{
	ata6870n_timer_set_timeout(ata);
	ata6870n_arm_irq(ata);
}

static int ata6870n_acknowledge_tick(struct cellmon *cm, void *unused)
{
	struct ata6870n *ata = cm->priv;
	unsigned long pending;
	unsigned int chip;

	if (!ata->timer.running)
		return 0;

	pending = max(ata6870n_poll_irq_word(ata), 0) & ata->trusted;
	ata6870n_for_each(chip, pending)
		ata6870n_read_status(ata, chip);

	/* A reset stops the timer, and with it the scans that would notice. */
	if (ata6870n_timer_is_late(ata)) {
		ata6870n_distrust(ata, BIT(0), -ETIMEDOUT);
		ata->timer.started = ktime_get();
	}
	ata6870n_configure(ata);
	ata6870n_await_tick(ata);
	return 0;
}

static void ata6870n_timer_service(struct work_struct *work)
{
	struct ata6870n *ata = container_of(work, struct ata6870n, timer.service.work);

	cellmon_call(ata->cm, ata6870n_acknowledge_tick, NULL);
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
	ata6870n_await_tick(ata);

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

static int ata6870n_switch_trigger(struct cellmon *cm, void *arg)
{
	struct ata6870n *ata = cm->priv;
	bool on = *(bool *)arg;
	int ret;

	WRITE_ONCE(ata->timer.triggering, on);
	ret = ata6870n_timer_run(ata, on);
	if (ret)
		ata6870n_timer_run(ata, false);
	return ret;
}

static int ata6870n_set_trigger_state(struct iio_trigger *trigger, bool on)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(trigger);
	int ret;

	/* If the core has stopped, so has the timer. */
	ret = cellmon_call(ata->cm, ata6870n_switch_trigger, &on);
	if (ret)
		WRITE_ONCE(ata->timer.triggering, false);

	/* A tick that found its handler gone would leave the trigger busy for ever. */
	irq_work_sync(&ata->timer.tick);
	return on ? ret : 0;
}

static const struct iio_trigger_ops ata6870n_trigger_ops = {
	.set_trigger_state = ata6870n_set_trigger_state,
	.validate_device = iio_trigger_validate_own_device,
};

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(to_iio_trigger(dev));
	int fraction[] = { MICRO, ata6870n_timer_period_us(READ_ONCE(ata->timer.period)) };

	return iio_format_value(buf, IIO_VAL_FRACTIONAL, ARRAY_SIZE(fraction), fraction);
}

static int ata6870n_set_rate(struct cellmon *cm, void *microhertz)
{
	struct ata6870n *ata = cm->priv;

	WRITE_ONCE(ata->timer.period, ata6870n_timer_period_for(*(int *)microhertz));
	return ata6870n_timer_run(ata, ata->timer.running);
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	struct ata6870n *ata = iio_trigger_get_drvdata(to_iio_trigger(dev));
	int uhz;

	uhz = cellmon_parse_frequency(ata->cm, buf, ATA6870N_TIMER_MIN_UHZ, ATA6870N_TIMER_MAX_UHZ);
	if (uhz < 0)
		return uhz;

	return cellmon_call(ata->cm, ata6870n_set_rate, &uhz) ?: len;
}
static DEVICE_ATTR_RW(sampling_frequency);

static struct attribute *ata6870n_trigger_attrs[] = {
	&dev_attr_sampling_frequency.attr,
	NULL
};
ATTRIBUTE_GROUPS(ata6870n_trigger);

static void ata6870n_timer_release(void *data)
{
	struct ata6870n *ata = data;

	synchronize_irq(ata->spi->irq);
	cancel_delayed_work_sync(&ata->timer.service);
	irq_work_sync(&ata->timer.tick);
	device_init_wakeup(ata->cm->dev, false);
}

int ata6870n_register_trigger(struct ata6870n *ata)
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
	ata->timer.period = ATA6870N_TIMER_DEFAULT;
	ata->timer.tick = IRQ_WORK_INIT_HARD(ata6870n_timer_tick);
	INIT_DELAYED_WORK(&ata->timer.service, ata6870n_timer_service);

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
