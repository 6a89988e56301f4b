// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C battery cell monitor and balancer: the board's description, and probing. */

#include <linux/bitfield.h>
#include <linux/gpio/consumer.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/string.h>

#include "as8506c.h"
#include "iio/cellmon/cellmon-panic.h"

#define AS8506C_MAX_SPI_HZ		1000000

/* The values that a register field stands for, up to a 0. The first is the chip's default. */
static const u32 as8506c_link_hz[] = { 5000, 20000, 40000, 0 };
static const u32 as8506c_slot_ms[] = { 1000, 8000, 16000, 32000, 0 };
static const u32 as8506c_filter_us[] = { 8, 6, 4, 2, 0 };
static const u32 as8506c_pwm_hz[] = { 100000, 25000, 50000, 200000, 0 };
static const u32 as8506c_duty_percent[] = { 25, 15, 20, 30, 35, 40, 45, 50, 0 };

/* Returns the index of the property's value in @values, or 0 if there is no such property. */
static int as8506c_choice(struct device *dev, const char *name, const u32 *values)
{
	u32 value;
	int ret;

	if (!device_property_present(dev, name))
		return 0;

	ret = device_property_read_u32(dev, name, &value);
	if (ret)
		return dev_err_probe(dev, -EINVAL, "%s must be a number\n", name);

	for (int i = 0; values[i]; i++)
		if (values[i] == value)
			return i;

	return dev_err_probe(dev, -EINVAL, "%s: the chip has no setting for %u\n", name, value);
}

static int as8506c_parse_flyback(struct as8506c *st)
{
	static const char * const names[] = {
		"ams,pwm-frequency-hz", "ams,pwm-duty-cycle-percent", "ams,pwm-cmos-pad",
	};
	struct device *dev = st->cm->dev;
	int pwm, duty;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!st->cm->info->charges_cells && device_property_present(dev, names[i]))
			return dev_err_probe(dev, -EINVAL, "%s is for ams,as8506c-active only\n",
					     names[i]);

	pwm = as8506c_choice(dev, names[0], as8506c_pwm_hz);
	duty = as8506c_choice(dev, names[1], as8506c_duty_percent);
	if (pwm < 0 || duty < 0)
		return -EINVAL;

	st->board.timer |= FIELD_PREP(AS8506C_TIMER_PWM, pwm) |
			   FIELD_PREP(AS8506C_TIMER_DUTY, duty);
	st->board.pad = device_property_read_bool(dev, names[2]) ? AS8506C_PAD_NORMAL :
								   AS8506C_PAD_OPTOCOUPLER;
	return 0;
}

static int as8506c_parse_comparators(struct as8506c *st)
{
	const char *hot = "ams,temperature-threshold-microvolt";
	struct as8506c_board *board = &st->board;
	struct device *dev = st->cm->dev;

	board->hot_uv = AS8506C_HOT_MAX_UV;
	if (device_property_present(dev, hot) &&
	    (device_property_read_u32(dev, hot, &board->hot_uv) ||
	     board->hot_uv < AS8506C_HOT_MIN_UV || board->hot_uv > AS8506C_HOT_MAX_UV))
		return dev_err_probe(dev, -EINVAL, "%s must be from %u to %u\n", hot,
				     AS8506C_HOT_MIN_UV, AS8506C_HOT_MAX_UV);

	if (device_property_read_bool(dev, "ams,external-limits"))
		board->features |= AS8506C_FEATURE_LIMIT_PINS;

	st->cm->external_target = device_property_read_bool(dev, "ams,external-reference");
	if (st->cm->external_target)
		board->reference_features |= AS8506C_FEATURE_REFERENCE_PIN;

	if (device_property_read_bool(dev, "ams,reference-divider")) {
		if (!st->cm->external_target)
			return dev_err_probe(dev, -EINVAL,
					     "ams,reference-divider needs ams,external-reference\n");
		board->reference_features |= AS8506C_FEATURE_DIVIDER;
	}

	return 0;
}

static int as8506c_parse(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	int link, slot, filter;
	u32 slots_ms;

	link = as8506c_choice(dev, "ams,link-frequency-hz", as8506c_link_hz);
	slot = as8506c_choice(dev, "ams,balance-slot-ms", as8506c_slot_ms);
	filter = as8506c_choice(dev, "ams,weak-cell-filter-us", as8506c_filter_us);
	if (link < 0 || slot < 0 || filter < 0)
		return -EINVAL;

	st->board = (struct as8506c_board) {
		.link_speed = link,
		.link_clock_us = USEC_PER_SEC / as8506c_link_hz[link],
		.timer = FIELD_PREP(AS8506C_TIMER_SLOT, slot),
		.features = AS8506C_FEATURE_ZERO_CROSS | FIELD_PREP(AS8506C_FEATURE_FILTER, filter),
	};

	/* Dropping TRIG restarts a round, so it must be over even on the slowest chip. */
	slots_ms = AS8506C_AT_MOST(AS8506C_MAX_CELLS * as8506c_slot_ms[slot]);
	st->cm->round_time = ktime_add_us(ms_to_ktime(slots_ms), AS8506C_DIAGNOSIS_US);

	return as8506c_parse_flyback(st) ?: as8506c_parse_comparators(st);
}

static int as8506c_get_lines(struct as8506c *st)
{
	struct device *dev = st->cm->dev;

	st->trigger = devm_gpiod_get(dev, "trigger", GPIOD_OUT_LOW);
	if (IS_ERR(st->trigger))
		return dev_err_probe(dev, PTR_ERR(st->trigger), "cannot get trigger-gpios\n");
	/* Whoever had the line before may have left the chips balancing. */
	as8506c_drop_trigger(st);

	st->wake = devm_gpiod_get(dev, "wake", GPIOD_OUT_LOW);
	if (IS_ERR(st->wake))
		return dev_err_probe(dev, PTR_ERR(st->wake), "cannot get wake-gpios\n");

	st->done = devm_gpiod_get_optional(dev, "balance-done", GPIOD_IN);
	if (IS_ERR(st->done))
		return dev_err_probe(dev, PTR_ERR(st->done), "cannot get balance-done-gpios\n");

	return devm_cellmon_set_on_panic(dev, st->trigger, 0) ?: as8506c_request_alarm(st);
}

static int as8506c_setup_spi(struct spi_device *spi)
{
	int ret;

	/* The chip takes either polarity, and samples on the second edge. */
	spi->mode |= SPI_CPHA;
	spi->max_speed_hz = min_not_zero(spi->max_speed_hz, (u32)AS8506C_MAX_SPI_HZ);
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "the controller cannot do SPI mode 1 or 3\n");

	if (spi_max_transfer_size(spi) < AS8506C_MAX_FRAME_SIZE ||
	    spi_max_message_size(spi) < 2 * AS8506C_MAX_FRAME_SIZE)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "the controller must carry two transfers of %d bytes\n",
				     AS8506C_MAX_FRAME_SIZE);
	return 0;
}

static int as8506c_find_master(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	u8 settings[4];
	int ret;

	/* Twice, because a chip that has just been powered is deaf for 50 ms. */
	for (unsigned int try = 0; try < 2; try++) {
		as8506c_wake(st);
		if (!as8506c_configure_master(st))
			return 0;
	}

	ret = as8506c_read_once(st, AS8506C_REG_LINK_SPEED, settings, sizeof(settings));
	if (ret)
		return dev_err_probe(dev, ret, "SPI transfers fail\n");
	if (!memchr_inv(settings, 0xff, sizeof(settings)))
		return dev_err_probe(dev, -ENODEV,
				     "SDO stays high: check chip select, SDO, the supply and WAKE\n");
	if (!memchr_inv(settings, 0, sizeof(settings)))
		return dev_err_probe(dev, -ENODEV,
				     "SDO stays low: check the supply, and wake-gpios (active low)\n");

	return dev_err_probe(dev, -EIO, "registers do not read back: check SDI and SCLK\n");
}

static int as8506c_find_chain(struct as8506c *st)
{
	struct cellmon *cm = st->cm;
	int length;

	length = as8506c_allocate(st);
	if (length < 0)
		return dev_err_probe(cm->dev, length,
				     "address allocation fails: check MS_SL and the link, or lower ams,link-frequency-hz\n");
	if (length < cm->num_chips)
		return dev_err_probe(cm->dev, -ENODEV,
				     "only %d of %u chips answer: check the link and the supply of chip%d\n",
				     length, cm->num_chips, length + 1);
	/* The others would balance along, with nobody watching. */
	if (length > cm->num_chips)
		return dev_err_probe(cm->dev, -EINVAL,
				     "the chain has %d chips, but cells-per-chip lists %u\n",
				     length, cm->num_chips);

	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		int ret = as8506c_read_id(st, chip, &cm->chips[chip].id) ?:
			  as8506c_check_address(st, chip);

		if (ret)
			return dev_err_probe(cm->dev, ret,
					     "chip%u does not answer to its address: check the link, or lower ams,link-frequency-hz\n",
					     chip + 1);
		as8506c_forget_settings(st, chip);
	}

	return 0;
}

static int as8506c_find_cells(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	int ret;

	ret = as8506c_configure(st) ?: as8506c_convert(st);
	if (ret == -ETIME)
		return dev_err_probe(dev, ret, "trigger-gpios is too slow for a pulse of 1 ms\n");
	if (ret)
		return dev_err_probe(dev, ret, "the chips do not take their settings\n");

	for (unsigned int chip = 0; chip < st->cm->num_chips; chip++) {
		u8 described = as8506c_cell_mask(st, chip);
		int found = as8506c_keep_awake(st);

		as8506c_sleep_until(st->idle_at);
		found = found ?: as8506c_read_inputs(st, chip, AS8506C_REG_DETECTED);
		if (found < 0)
			return dev_err_probe(dev, found, "cannot read chip%u\n", chip + 1);
		if (!found)
			return dev_err_probe(dev, -ENODEV,
					     "chip%u does not measure: check trigger-gpios and TRIG\n",
					     chip + 1);
		if (found & ~described)
			return dev_err_probe(dev, -EINVAL,
					     "chip%u has a cell on input %d, but cells-per-chip gives it %u\n",
					     chip + 1, fls(found), st->cm->chips[chip].num_cells);
		if (found != described)
			dev_warn(dev, "chip%u finds no cell on input %d: check its wires\n",
				 chip + 1, ffs(described & ~found));
	}

	return 0;
}

static int as8506c_probe(struct spi_device *spi)
{
	const struct cellmon_chip_info *info = spi_get_device_match_data(spi);
	struct device *dev = &spi->dev;
	struct as8506c *st;
	struct cellmon *cm;
	int ret;

	if (!info)
		return -ENODEV;

	/* First, so that it outlasts whatever the core does when it lets go. */
	st = devm_kzalloc(dev, sizeof(*st), GFP_KERNEL);
	if (!st)
		return -ENOMEM;

	cm = devm_cellmon_alloc(dev, info);
	if (IS_ERR(cm))
		return PTR_ERR(cm);

	st->chips = devm_kcalloc(dev, cm->num_chips, sizeof(*st->chips), GFP_KERNEL);
	if (!st->chips)
		return -ENOMEM;

	cm->priv = st;
	st->cm = cm;
	st->spi = spi;
	st->purpose = AS8506C_WATCH;
	spin_lock_init(&st->pulse_lock);

	/* The lines first, so that a probe that gets no further leaves TRIG low. */
	ret = as8506c_get_lines(st) ?: as8506c_parse(st) ?: as8506c_setup_spi(spi);
	if (ret)
		return ret;

	ret = as8506c_find_master(st) ?: as8506c_find_chain(st) ?: as8506c_find_cells(st);
	if (ret)
		return ret;

	return devm_cellmon_register(cm);
}

/* The chips go to sleep by themselves, and keep their settings: so take the target away. */
static void as8506c_sleep(struct cellmon *cm)
{
	struct as8506c *st = cm->priv;

	as8506c_end_round(st);
	st->purpose = AS8506C_REST;
	if (st->armed && !as8506c_configure(st))
		st->armed = false;
	st->purpose = AS8506C_WATCH;
}

static void as8506c_shutdown(struct spi_device *spi)
{
	cellmon_shutdown(&spi->dev);
}

static const struct cellmon_ops as8506c_ops = {
	.sleep = as8506c_sleep,
	.scan = as8506c_scan,
	.start_round = as8506c_start_round,
	.stop_round = as8506c_stop_round,
	.round_left = as8506c_round_left,
	.self_test = as8506c_self_test,
};

/* Two cells are the fewest that can make the 6 V that a chip needs. */
#define AS8506C_INFO(active) {							\
	.name = "as8506c",							\
	.ops = &as8506c_ops,							\
	.max_chips = AS8506C_MAX_CHIPS,						\
	.min_cells = 2,								\
	.max_cells = AS8506C_MAX_CELLS,						\
	.min_uv = AS8506C_MIN_CELL_UV,						\
	.max_uv = AS8506C_REFERENCE_UV,						\
	.resolution_uv = DIV_ROUND_UP(AS8506C_REFERENCE_UV, AS8506C_CODES),	\
	.aux_ref_uv = AS8506C_REFERENCE_UV,					\
	.has_id = true,								\
	.thermistor_high_side = true,						\
	.charges_cells = (active),						\
}

static const struct cellmon_chip_info as8506c_passive = AS8506C_INFO(false);
static const struct cellmon_chip_info as8506c_active = AS8506C_INFO(true);

static const struct of_device_id as8506c_of_ids[] = {
	{ .compatible = "ams,as8506c", .data = &as8506c_passive },
	{ .compatible = "ams,as8506c-active", .data = &as8506c_active },
	{ }
};
MODULE_DEVICE_TABLE(of, as8506c_of_ids);

static const struct spi_device_id as8506c_spi_ids[] = {
	{ "as8506c", (kernel_ulong_t)&as8506c_passive },
	{ "as8506c-active", (kernel_ulong_t)&as8506c_active },
	{ }
};
MODULE_DEVICE_TABLE(spi, as8506c_spi_ids);

static struct spi_driver as8506c_driver = {
	.driver = {
		.name = "as8506c",
		.of_match_table = as8506c_of_ids,
		.pm = pm_ptr(&cellmon_pm_ops),
	},
	.id_table = as8506c_spi_ids,
	.probe = as8506c_probe,
	.shutdown = as8506c_shutdown,
};
module_spi_driver(as8506c_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("ams AS8506C battery cell monitor and balancer");
MODULE_LICENSE("GPL");
