// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C battery cell monitor and balancer: probe, and the operations for the core. */

#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "as8506c.h"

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
	st->test_results = devm_kcalloc(dev, cm->num_chips, sizeof(*st->test_results), GFP_KERNEL);
	if (!st->chips || !st->test_results)
		return -ENOMEM;

	cm->priv = st;
	st->cm = cm;
	st->spi = spi;
	st->purpose = AS8506C_WATCH;

	/* Early, so that a probe that gets no further leaves TRIG low. */
	ret = as8506c_get_lines(st);
	if (ret)
		return ret;

	ret = as8506c_read_description(st);
	if (ret)
		return ret;

	ret = as8506c_setup_spi(spi);
	if (ret)
		return ret;

	ret = as8506c_request_alarm(st);
	if (ret)
		return ret;

	ret = as8506c_find_chain(st);
	if (ret)
		return ret;

	cm->scan_time = as8506c_scan_time(st);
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

static const struct cellmon_chip_ops as8506c_ops = {
	.sleep = as8506c_sleep,
	.scan = as8506c_scan,
	.reread = as8506c_reread,
	.self_test = as8506c_self_test,
};

/* Two cells are the fewest that can make the 6 V that a chip needs. */
#define AS8506C_INFO(active) {							\
	.name = "as8506c",							\
	.chip_ops = &as8506c_ops,						\
	.round_ops = &as8506c_round_ops,					\
	.max_chips = AS8506C_MAX_CHIPS,						\
	.min_cells = 2,								\
	.max_cells = AS8506C_MAX_CELLS,						\
	.num_aux = AS8506C_AUX_INPUTS,						\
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
