// SPDX-License-Identifier: GPL-2.0-only
/* Atmel ATA6870N stackable battery monitor: probe, and the operations for the core. */

#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "ata6870n.h"

/* Section 7.3: whatever the number of cells, these two inputs have one. */
#define ATA6870N_OUTER_INPUTS		(BIT(0) | BIT(ATA6870N_CELL_INPUTS - 1))

static void ata6870n_wake(struct cellmon *cm)
{
	int ret = ata6870n_power_up(cm->priv);

	if (ret)
		dev_err_ratelimited(cm->dev, "cannot start CLK: %pe\n", ERR_PTR(ret));
}

static void ata6870n_sleep(struct cellmon *cm)
{
	struct ata6870n *ata = cm->priv;

	/*
	 * The power-down line takes 10 ms to act and may be broken, so open the
	 * switches first, unless the chain has not been used since it was off.
	 */
	if (!ata->powerdown || ata->configured)
		ata6870n_open_switches(ata);
	ata6870n_power_down(ata);
}

/* The unused inputs are just below the top cell's. Figure 7-4 differs, and needs a mask. */
static u32 ata6870n_default_inputs(unsigned int num_cells)
{
	return GENMASK(num_cells - 2, 0) | ATA6870N_OUTER_INPUTS;
}

static const struct cellmon_chip_ops ata6870n_ops = {
	.wake = ata6870n_wake,
	.sleep = ata6870n_sleep,
	.suspend = ata6870n_timer_suspend,
	.resume = ata6870n_timer_resume,
	.scan = ata6870n_scan,
	.reread = ata6870n_reread,
	.set_switches = ata6870n_set_switches,
	.self_test = ata6870n_self_test,
};

static const struct cellmon_chip_info ata6870n_info = {
	.name = "ata6870n",
	.chip_ops = &ata6870n_ops,
	.default_inputs = ata6870n_default_inputs,
	.max_chips = ATA6870N_MAX_CHIPS,
	.min_cells = 3,
	.max_cells = ATA6870N_CELL_INPUTS,
	.num_aux = 2,
	.min_uv = ATA6870N_MIN_UV,
	.max_uv = ATA6870N_MAX_UV,
	.resolution_uv = 1527,
	.aux_ref_uv = ATA6870N_TEMPREF_UV,
};

static int ata6870n_check_description(struct ata6870n *ata)
{
	struct cellmon *cm = ata->cm;

	for (unsigned int chip = 0; chip < cm->num_chips; chip++)
		if (~cm->chips[chip].inputs & ATA6870N_OUTER_INPUTS)
			return dev_err_probe(cm->dev, -EINVAL,
					     "cell-input-masks: chip%u has 0x%x, but inputs 1 and 6 must have cells\n",
					     chip + 1, cm->chips[chip].inputs);

	if (ata->spi->irq <= 0 && device_property_read_bool(cm->dev, "wakeup-source"))
		return dev_err_probe(cm->dev, -EINVAL, "wakeup-source needs an interrupt\n");

	return 0;
}

static void ata6870n_release_power(void *data)
{
	ata6870n_power_down(data);
}

static int ata6870n_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct ata6870n *ata;
	struct cellmon *cm;
	int clk_hz, ret;

	/* First, so that it outlives everything that the core releases. */
	ata = devm_kzalloc(dev, sizeof(*ata), GFP_KERNEL);
	if (!ata)
		return -ENOMEM;

	cm = devm_cellmon_alloc(dev, &ata6870n_info);
	if (IS_ERR(cm))
		return PTR_ERR(cm);

	cm->priv = ata;
	ata->cm = cm;
	ata->spi = spi;
	ata->length = ATA6870N_MAX_CHIPS;
	ata->all = GENMASK(cm->num_chips - 1, 0);

	/* Early, so that a probe that gets no further leaves no switch closed. */
	ret = ata6870n_get_powerdown(ata);
	if (ret)
		return ret;

	ret = ata6870n_check_description(ata);
	if (ret)
		return ret;

	clk_hz = ata6870n_get_clock(ata);
	if (clk_hz < 0)
		return clk_hz;

	ret = ata6870n_setup_spi(ata, clk_hz);
	if (ret)
		return ret;

	ret = ata6870n_power_up(ata);
	if (ret)
		return dev_err_probe(dev, ret, "cannot start CLK\n");

	ret = devm_add_action_or_reset(dev, ata6870n_release_power, ata);
	if (ret)
		return ret;

	ret = ata6870n_find_chain(ata);
	if (ret)
		return ret;

	if (spi->irq > 0) {
		ret = ata6870n_request_irq(ata);
		if (ret)
			return ret;

		ret = ata6870n_register_trigger(ata);
		if (ret)
			return ret;
	}

	cm->scan_time = ata6870n_scan_time(ata);
	return devm_cellmon_register(cm);
}

static void ata6870n_shutdown(struct spi_device *spi)
{
	cellmon_shutdown(&spi->dev);
}

static const struct of_device_id ata6870n_of_match[] = {
	{ .compatible = "atmel,ata6870n" },
	{ }
};
MODULE_DEVICE_TABLE(of, ata6870n_of_match);

static const struct spi_device_id ata6870n_ids[] = {
	{ "ata6870n" },
	{ }
};
MODULE_DEVICE_TABLE(spi, ata6870n_ids);

static struct spi_driver ata6870n_driver = {
	.driver = {
		.name = "ata6870n",
		.of_match_table = ata6870n_of_match,
		.pm = pm_ptr(&cellmon_pm_ops),
	},
	.probe = ata6870n_probe,
	.shutdown = ata6870n_shutdown,
	.id_table = ata6870n_ids,
};

static int ata6870n_register(struct spi_driver *driver)
{
	ata6870n_bus_init();
	return spi_register_driver(driver);
}
module_driver(ata6870n_driver, ata6870n_register, spi_unregister_driver);

MODULE_AUTHOR("The cellmon project");
MODULE_DESCRIPTION("Atmel ATA6870N battery stack monitor");
MODULE_LICENSE("GPL");
