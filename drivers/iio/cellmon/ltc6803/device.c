// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803 battery stack monitors: the -1 and -3 in a daisy chain, the -2 and -4 on a bus. */
#include <linux/delay.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>

#include "ltc6803.h"

#define REFERENCE_UV	3065000
/* The datasheet gives no start-up time; VREG's capacitor charges in under 1 ms. */
#define POWER_UP_US	10000
/* The cells, the wires, and as long as one more for waking and the temperatures. */
#define LONGEST_SCAN_CONVERSIONS	(1 + LTC6803_WIRE_PASSES + 1)

static const struct cellmon_chip_ops ltc6803_ops = {
	.wake = ltc6803_wake,
	.sleep = ltc6803_sleep,
	.scan = ltc6803_scan,
	.reread = ltc6803_reread,
	.set_switches = ltc6803_set_switches,
	.check_wires = ltc6803_check_wires,
	.self_test = ltc6803_self_test,
};

#define LTC6803_INFO(chips) {							\
	.name = "ltc6803",							\
	.chip_ops = &ltc6803_ops,						\
	.max_chips = (chips),							\
	.min_cells = 1,								\
	.max_cells = LTC6803_CELLS,						\
	.num_aux = 2,								\
	.max_positions = 4,							\
	.min_uv = -LTC6803_CODE_ZERO * LTC6803_LSB_UV,				\
	.max_uv = (LTC6803_CODE_BLANK - LTC6803_CODE_ZERO) * LTC6803_LSB_UV,	\
	.resolution_uv = LTC6803_LSB_UV,					\
	.aux_ref_uv = REFERENCE_UV,						\
	.has_die_temp = true,							\
	.has_watchdog = true,							\
}

static const struct cellmon_chip_info ltc6803_chained = LTC6803_INFO(LTC6803_MAX_CHIPS);
static const struct cellmon_chip_info ltc6803_addressed = LTC6803_INFO(LTC6803_ADDRESSES);

static int read_addresses(struct ltc6803 *ltc)
{
	unsigned int count = ltc->cm->num_chips;
	u32 addresses[LTC6803_ADDRESSES], taken = 0;
	struct device *dev = ltc->cm->dev;

	if (!device_property_present(dev, "adi,addresses")) {
		for (unsigned int i = 0; i < count; i++)
			ltc->chips[i].address = i;
		return 0;
	}

	if (!ltc->addressed)
		return dev_err_probe(dev, -EINVAL, "adi,addresses is for the LTC6803-2 and -4\n");
	if (device_property_count_u32(dev, "adi,addresses") != count ||
	    device_property_read_u32_array(dev, "adi,addresses", addresses, count))
		return dev_err_probe(dev, -EINVAL,
				     "adi,addresses must list %u chips, as cells-per-chip does\n",
				     count);

	for (unsigned int i = 0; i < count; i++) {
		if (addresses[i] >= LTC6803_ADDRESSES || taken & BIT(addresses[i]))
			return dev_err_probe(dev, -EINVAL,
					     "adi,addresses gives chip%u %u; each needs its own, from 0 to 15\n",
					     i + 1, addresses[i]);
		taken |= BIT(addresses[i]);
		ltc->chips[i].address = addresses[i];
	}
	return 0;
}

static int power_up(struct device *dev)
{
	int ret = devm_regulator_get_enable_optional(dev, "vplus");

	if (ret == -ENODEV)
		return 0;
	if (ret)
		return dev_err_probe(dev, ret, "cannot enable vplus-supply\n");

	fsleep(POWER_UP_US);
	return 0;
}

static int ltc6803_probe(struct spi_device *spi)
{
	const struct cellmon_chip_info *info = spi_get_device_match_data(spi);
	struct device *dev = &spi->dev;
	struct ltc6803 *ltc;
	struct cellmon *cm;
	int ret;

	/* Bound by hand, under another name. */
	cm = devm_cellmon_alloc(dev, info ?: &ltc6803_chained);
	if (IS_ERR(cm))
		return PTR_ERR(cm);

	ltc = devm_kzalloc(dev, sizeof(*ltc), GFP_KERNEL);
	if (!ltc)
		return -ENOMEM;

	ltc->chips = devm_kcalloc(dev, cm->num_chips, sizeof(*ltc->chips), GFP_KERNEL);
	if (!ltc->chips)
		return -ENOMEM;

	cm->priv = ltc;
	ltc->cm = cm;
	ltc->spi = spi;
	ltc->addressed = info == &ltc6803_addressed;
	ltc->all = GENMASK(cm->num_chips - 1, 0);

	ret = read_addresses(ltc);
	if (ret)
		return ret;

	ret = ltc6803_bus_setup(ltc);
	if (ret)
		return ret;

	ret = ltc6803_wires_setup(ltc);
	if (ret)
		return ret;

	ret = power_up(dev);
	if (ret)
		return ret;

	ret = ltc6803_detect(ltc);
	if (ret)
		return ret;

	cm->scan_time = LONGEST_SCAN_CONVERSIONS * ltc6803_conversion_time(ltc);
	ret = devm_cellmon_register(cm);
	if (ret)
		return ret;

	return ltc6803_gpio_setup(ltc);
}

static void ltc6803_shutdown(struct spi_device *spi)
{
	ltc6803_gpio_release_all(spi_get_drvdata(spi));
	cellmon_shutdown(&spi->dev);
}

static const struct of_device_id ltc6803_of_match[] = {
	{ .compatible = "adi,ltc6803-1", .data = &ltc6803_chained },
	{ .compatible = "adi,ltc6803-2", .data = &ltc6803_addressed },
	{ .compatible = "adi,ltc6803-3", .data = &ltc6803_chained },
	{ .compatible = "adi,ltc6803-4", .data = &ltc6803_addressed },
	{ }
};
MODULE_DEVICE_TABLE(of, ltc6803_of_match);

static const struct spi_device_id ltc6803_ids[] = {
	{ .name = "ltc6803-1", .driver_data = (kernel_ulong_t)&ltc6803_chained },
	{ .name = "ltc6803-2", .driver_data = (kernel_ulong_t)&ltc6803_addressed },
	{ .name = "ltc6803-3", .driver_data = (kernel_ulong_t)&ltc6803_chained },
	{ .name = "ltc6803-4", .driver_data = (kernel_ulong_t)&ltc6803_addressed },
	{ }
};
MODULE_DEVICE_TABLE(spi, ltc6803_ids);

static struct spi_driver ltc6803_driver = {
	.driver = {
		.name = "ltc6803",
		.of_match_table = ltc6803_of_match,
		.pm = pm_ptr(&cellmon_pm_ops),
	},
	.id_table = ltc6803_ids,
	.probe = ltc6803_probe,
	.shutdown = ltc6803_shutdown,
};
module_spi_driver(ltc6803_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("LTC6803 battery stack monitors");
MODULE_LICENSE("GPL");
