// SPDX-License-Identifier: GPL-2.0-only
/* Atmel ATA6870N stackable battery monitor: probe, and the operations for the core. */

#include <linux/clk.h>
#include <linux/math64.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

#include "ata6870n.h"

/* Table 7-7 and section 7.6.4.6. */
#define ATA6870N_MIN_CLK_HZ		450000
#define ATA6870N_TYPICAL_CLK_HZ		500000
#define ATA6870N_MAX_CLK_HZ		550000
#define ATA6870N_CONVERSION_CLOCKS	4097
#define ATA6870N_GAP_CLOCKS		4

static void ata6870n_wake(struct cellmon *cm)
{
	int ret = ata6870n_power_up(cm->priv);

	if (ret)
		dev_err_ratelimited(cm->dev, "cannot start CLK: %pe\n", ERR_PTR(ret));
}

static int ata6870n_set_switches(struct cellmon *cm, const u16 *closed)
{
	struct ata6870n *ata = cm->priv;
	unsigned int chip;

	for (int i = 0; i < ATA6870N_ATTEMPTS; i++) {
		/* Not at first, so that a bad chip cannot delay the good ones. */
		if (i)
			ata6870n_configure(ata);

		ata6870n_for_each(chip, ata->all)
			ata->chips[chip].requested =
				ata6870n_cells_to_inputs(cm->chips[chip].num_cells, closed[chip]);

		ata6870n_drive_switches(ata, ata->all, true);
		if (ata->trusted == ata->all)
			return 0;
	}

	return ata->chips[ffz(ata->trusted)].err ?: -EIO;
}

static void ata6870n_sleep(struct cellmon *cm)
{
	static const u16 open[ATA6870N_MAX_CHIPS];
	struct ata6870n *ata = cm->priv;

	/*
	 * The power-down line takes 10 ms to act and may be broken, so open the
	 * switches first, unless the chain has not been used since it was off.
	 */
	if (!ata->powerdown || ata->configured)
		ata6870n_set_switches(cm, open);
	ata6870n_power_down(ata);
}

static const struct cellmon_ops ata6870n_ops = {
	.wake = ata6870n_wake,
	.sleep = ata6870n_sleep,
	.suspend = ata6870n_timer_suspend,
	.resume = ata6870n_timer_resume,
	.scan = ata6870n_scan,
	.set_switches = ata6870n_set_switches,
	.self_test = ata6870n_self_test,
};

static const struct cellmon_chip_info ata6870n_info = {
	.name = "ata6870n",
	.ops = &ata6870n_ops,
	.max_chips = ATA6870N_MAX_CHIPS,
	.min_cells = 3,
	.max_cells = ATA6870N_CELL_INPUTS,
	.min_uv = ATA6870N_MIN_UV,
	.max_uv = ATA6870N_MAX_UV,
	.resolution_uv = 1527,
	.aux_ref_uv = ATA6870N_TEMPREF_UV,
};

/* Table 7-8, which is for the typical CLK. A slower CLK slows SCK in proportion. */
static u32 ata6870n_max_sck(unsigned long clk_hz, unsigned int num_chips)
{
	u32 hz = min_t(u32, clk_hz, ATA6870N_TYPICAL_CLK_HZ);

	if (num_chips <= 5)
		return hz / 2;
	if (num_chips <= 9)
		return hz / 4;
	return hz / 8;
}

static int ata6870n_set_timing(struct ata6870n *ata)
{
	unsigned long clk_hz = clk_get_rate(ata->clk);
	struct spi_device *spi = ata->spi;
	int ret;

	if (clk_hz < ATA6870N_MIN_CLK_HZ || clk_hz > ATA6870N_MAX_CLK_HZ)
		return dev_err_probe(&spi->dev, -EINVAL, "clocks: CLK is %lu Hz, not %u to %u\n",
				     clk_hz, ATA6870N_MIN_CLK_HZ, ATA6870N_MAX_CLK_HZ);

	ata->gap_ns = DIV_ROUND_UP_ULL((u64)ATA6870N_GAP_CLOCKS * NSEC_PER_SEC, clk_hz);
	ata->conversion_ns = DIV_ROUND_UP_ULL((u64)ATA6870N_CONVERSION_CLOCKS * NSEC_PER_SEC,
					      clk_hz);

	if (min(spi_max_transfer_size(spi), spi_max_message_size(spi)) < ATA6870N_MAX_FRAME)
		return dev_err_probe(&spi->dev, -EMSGSIZE,
				     "the SPI controller cannot send a frame of %d bytes\n",
				     ATA6870N_MAX_FRAME);

	ata->sck_hz = min_not_zero(spi->max_speed_hz, ata6870n_max_sck(clk_hz, ata->cm->num_chips));
	if (ata->sck_hz < spi->controller->min_speed_hz)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "the SPI controller cannot run as slowly as %u Hz\n",
				     ata->sck_hz);

	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | SPI_MODE_0;
	ret = spi_setup(spi);
	if (ret)
		return dev_err_probe(&spi->dev, ret, "cannot set SPI mode 0\n");

	return 0;
}

static void ata6870n_release_power(void *data)
{
	ata6870n_power_down(data);
}

static int ata6870n_get_resources(struct ata6870n *ata)
{
	struct device *dev = &ata->spi->dev;
	int ret;

	/* First, so that a probe that gets no further leaves no switch closed. */
	ret = ata6870n_get_powerdown(ata);
	if (ret)
		return ret;

	ata->clk = devm_clk_get(dev, NULL);
	if (IS_ERR(ata->clk))
		return dev_err_probe(dev, PTR_ERR(ata->clk), "clocks: cannot get CLK\n");

	ret = ata6870n_set_timing(ata);
	if (ret)
		return ret;

	if (ata->spi->irq > 0)
		return ata6870n_request_irq(ata);

	if (device_property_read_bool(dev, "wakeup-source"))
		return dev_err_probe(dev, -EINVAL, "wakeup-source needs an interrupt\n");

	return 0;
}

static int ata6870n_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct ata6870n *ata;
	struct cellmon *cm;
	int ret;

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
	ata->all = GENMASK(cm->num_chips - 1, 0);
	ata6870n_timer_init(ata);

	ret = ata6870n_get_resources(ata);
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
		ret = ata6870n_timer_register(ata);
		if (ret)
			return ret;
	}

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
