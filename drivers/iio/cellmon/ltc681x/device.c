// SPDX-License-Identifier: GPL-2.0-only
/* LTC6804, LTC6811, LTC6812 and LTC6813 battery stack monitors. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>

#include "ltc681x.h"

/* The first conversion or write turns the references on. */
static void ltc681x_wake(struct cellmon *cm)
{
	struct ltc681x *ltc = cm->priv;

	ltc->measuring = true;

	/* Other software may have left these, and they override the switch bits. */
	if (ltc->part->family >= LTC6811)
		ltc681x_command(ltc, LTC681X_CLRSCTRL);
	if (ltc->part->family >= LTC6813)
		ltc681x_command(ltc, LTC681X_UNMUTE);
}

/* The watchdog takes the chips on to sleep, and does all this if the write is lost. */
static void ltc681x_sleep(struct cellmon *cm)
{
	struct ltc681x *ltc = cm->priv;
	unsigned int i;

	ltc->measuring = false;
	ltc->referenced = 0;
	ltc->gpio_low = 0;
	ltc681x_for_each_chip(i, ltc->all) {
		ltc->chips[i].switches = 0;
		ltc->chips[i].position = 0;
	}
	ltc681x_write_config(ltc);
}

static u64 ltc681x_set_switches(struct cellmon *cm, const u32 *closed)
{
	struct ltc681x *ltc = cm->priv;
	unsigned int i;
	u32 good;

	/* A chip that has overheated stays open until the core knows. */
	ltc681x_read_config(ltc, false);
	ltc681x_for_each_chip(i, ltc->all)
		ltc->chips[i].switches =
			ltc->chips[i].faults & CELLMON_FAULT_DIE_SHUTDOWN ? 0 : closed[i];

	good = ltc681x_write_config(ltc);
	ltc681x_for_each_chip(i, good)
		if (ltc681x_closed_switches(ltc, i) != closed[i])
			good &= ~BIT(i);
	return ltc->all & ~good;
}

static const struct cellmon_chip_ops ltc681x_ops = {
	.wake = ltc681x_wake,
	.sleep = ltc681x_sleep,
	.scan = ltc681x_scan,
	.reread = ltc681x_reread,
	.set_switches = ltc681x_set_switches,
	.check_wires = ltc681x_check_wires,
	.self_test = ltc681x_self_test,
};

#define LTC681X_INFO(_name, _cells, _gpios, _filters, _max_chips)			\
	.info = {									\
		.name = _name,								\
		.chip_ops = &ltc681x_ops,						\
		.filters = &(_filters),							\
		.max_chips = _max_chips,						\
		.min_cells = 1,								\
		.max_cells = _cells,							\
		.num_aux = _gpios,							\
		.max_positions = CELLMON_MAX_MUX_POSITIONS,				\
		.min_uv = 0,								\
		.max_uv = LTC681X_CODE_MAX * LTC681X_LSB_UV,				\
		.resolution_uv = LTC681X_LSB_UV,					\
		.aux_ref_uv = LTC681X_VREF2_UV,						\
		.has_die_temp = true,							\
		.has_watchdog = true,							\
	}

#define LTC6804_PART(_max_chips) {							\
	LTC681X_INFO("ltc6804", 12, 5, ltc681x_six_filters, _max_chips),		\
	.family = LTC6804,								\
	.sum_lsb_uv = 2000,								\
	.sum_error_ppm = 7500,								\
	.die_steps_per_kelvin = 75,							\
	.die_zero_mc = -273000,								\
	.vref2_error_uv = 15000,							\
}

#define LTC6811_PART(_max_chips) {							\
	LTC681X_INFO("ltc6811", 12, 5, ltc681x_eight_filters, _max_chips),		\
	.family = LTC6811,								\
	.sum_lsb_uv = 2000,								\
	.sum_error_ppm = 2500,								\
	.die_steps_per_kelvin = 75,							\
	.die_zero_mc = -273000,								\
	.vref2_error_uv = 10000,							\
}

#define LTC6813_PART(_name, _cells) {							\
	LTC681X_INFO(_name, _cells, 9, ltc681x_eight_filters, LTC681X_MAX_CHIPS),	\
	.family = LTC6813,								\
	.sum_lsb_uv = 3000,								\
	.sum_error_ppm = 3500,								\
	.die_steps_per_kelvin = 76,							\
	.die_zero_mc = -276000,								\
	.vref2_error_uv = 12000,							\
}

static const struct ltc681x_part ltc6804_1 = LTC6804_PART(LTC681X_MAX_CHIPS);
static const struct ltc681x_part ltc6804_2 = LTC6804_PART(LTC681X_MAX_ADDRESSED);
static const struct ltc681x_part ltc6811_1 = LTC6811_PART(LTC681X_MAX_CHIPS);
static const struct ltc681x_part ltc6811_2 = LTC6811_PART(LTC681X_MAX_ADDRESSED);
/* Written without its datasheet, as an LTC6813 with three cells fewer. */
static const struct ltc681x_part ltc6812_1 = LTC6813_PART("ltc6812", 15);
static const struct ltc681x_part ltc6813_1 = LTC6813_PART("ltc6813", 18);

static int ltc681x_probe(struct spi_device *spi)
{
	const struct spi_device_id *id = spi_get_device_id(spi);
	struct device *dev = &spi->dev;
	struct ltc681x *ltc;
	int ret;

	ltc = devm_kzalloc(dev, sizeof(*ltc), GFP_KERNEL);
	if (!ltc)
		return -ENOMEM;

	ltc->bus.spi = spi;
	ltc->part = device_get_match_data(dev);
	if (!ltc->part && id)
		ltc->part = (const struct ltc681x_part *)id->driver_data;
	if (!ltc->part)
		return -ENODEV;

	ltc->cm = devm_cellmon_alloc(dev, &ltc->part->info);
	if (IS_ERR(ltc->cm))
		return PTR_ERR(ltc->cm);
	ltc->cm->priv = ltc;
	ltc->all = GENMASK(ltc->cm->num_chips - 1, 0);
	ltc->thsd_forced = ltc->all;

	ret = ltc681x_read_properties(ltc) ?: ltc681x_bus_setup(ltc) ?: ltc681x_check_chain(ltc);
	if (ret)
		return ret;

	/* Other software may have left switches closed, with the discharge timer running. */
	ltc681x_write_config(ltc);

	/* With ADCOPT, which some filters need, these take a third longer. */
	ltc->cm->scan_time = (ktime_t)(ltc681x_scan_us(ltc) + ltc681x_check_wires_us(ltc)) *
			     (NSEC_PER_USEC * 4 / 3);
	return devm_cellmon_register(ltc->cm);
}

static void ltc681x_shutdown(struct spi_device *spi)
{
	cellmon_shutdown(&spi->dev);
}

static const struct of_device_id ltc681x_of_match[] = {
	{ .compatible = "adi,ltc6804-1", .data = &ltc6804_1 },
	{ .compatible = "adi,ltc6804-2", .data = &ltc6804_2 },
	{ .compatible = "adi,ltc6811-1", .data = &ltc6811_1 },
	{ .compatible = "adi,ltc6811-2", .data = &ltc6811_2 },
	{ .compatible = "adi,ltc6812-1", .data = &ltc6812_1 },
	{ .compatible = "adi,ltc6813-1", .data = &ltc6813_1 },
	{ }
};
MODULE_DEVICE_TABLE(of, ltc681x_of_match);

static const struct spi_device_id ltc681x_ids[] = {
	{ .name = "ltc6804-1", .driver_data = (kernel_ulong_t)&ltc6804_1 },
	{ .name = "ltc6804-2", .driver_data = (kernel_ulong_t)&ltc6804_2 },
	{ .name = "ltc6811-1", .driver_data = (kernel_ulong_t)&ltc6811_1 },
	{ .name = "ltc6811-2", .driver_data = (kernel_ulong_t)&ltc6811_2 },
	{ .name = "ltc6812-1", .driver_data = (kernel_ulong_t)&ltc6812_1 },
	{ .name = "ltc6813-1", .driver_data = (kernel_ulong_t)&ltc6813_1 },
	{ }
};
MODULE_DEVICE_TABLE(spi, ltc681x_ids);

static struct spi_driver ltc681x_driver = {
	.driver = {
		.name = "ltc681x",
		.of_match_table = ltc681x_of_match,
		.pm = pm_ptr(&cellmon_pm_ops),
	},
	.id_table = ltc681x_ids,
	.probe = ltc681x_probe,
	.shutdown = ltc681x_shutdown,
};
module_spi_driver(ltc681x_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("LTC6804, LTC6811, LTC6812 and LTC6813 battery stack monitors");
MODULE_LICENSE("GPL");
