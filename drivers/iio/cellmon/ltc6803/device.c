// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803-1 and LTC6803-3 battery stack monitors, in a daisy chain. */
#include <linux/delay.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/regulator/consumer.h>
#include <linux/string.h>
#include <linux/units.h>

#include "ltc6803.h"

#define REFERENCE_UV		3065000
#define DIE_UV_PER_MILLIKELVIN	8
/* The datasheet gives no start-up time; VREG's capacitor charges in under 1 ms. */
#define POWER_UP_US		10000

/* The next conversion or write takes the chips out of standby. */
static void ltc6803_wake(struct cellmon *cm)
{
	struct ltc6803 *ltc = cm->priv;

	ltc->measuring = true;
}

/* If the write does not get through, the watchdog has the same effect. */
static void ltc6803_sleep(struct cellmon *cm)
{
	struct ltc6803 *ltc = cm->priv;

	ltc->measuring = false;
	ltc->watched = 0;
	for (unsigned int i = 0; i < cm->num_chips; i++)
		ltc->chips[i].switches = 0;
	ltc6803_write_config(ltc);
}

static bool saturated(u16 code)
{
	return code == 0 || code == LTC6803_CODE_BLANK;
}

static void report_cells(struct ltc6803_chip *chip, unsigned int num_cells,
			 struct cellmon_chip_scan *scan)
{
	memcpy(chip->untested, chip->codes, sizeof(chip->codes));
	for (unsigned int i = 0; i < num_cells; i++) {
		scan->cell_uv[i] = ltc6803_microvolts(chip->codes[i]);
		if (saturated(chip->codes[i]))
			scan->out_of_range |= BIT(i);
	}
}

static void report_sensors(const struct ltc6803_chip *chip, struct cellmon_chip_scan *scan)
{
	for (unsigned int i = LTC6803_ETMP1; i <= LTC6803_ETMP2; i++) {
		scan->aux_uv[i] = ltc6803_microvolts(chip->codes[i]);
		scan->aux_err[i] = saturated(chip->codes[i]) ? -ERANGE : 0;
	}
	scan->die_mc = ltc6803_microvolts(chip->codes[LTC6803_ITMP]) / DIE_UV_PER_MILLIKELVIN +
		       ABSOLUTE_ZERO_MILLICELSIUS;
	scan->die_err = saturated(chip->codes[LTC6803_ITMP]) ? -ERANGE : 0;
}

static void ltc6803_scan(struct cellmon *cm, bool sensors, struct cellmon_chip_scan *scans)
{
	struct ltc6803 *ltc = cm->priv;
	u32 good = ltc6803_convert(ltc, LTC6803_STCVAD, ltc->all);
	u32 faults = 0;

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		if (good & BIT(i))
			report_cells(&ltc->chips[i], cm->chips[i].num_cells, &scans[i]);
		faults |= ltc->chips[i].faults;
	}

	/* The temperature registers also tell whether heat caused a reset. */
	if (sensors && good)
		good = ltc6803_convert(ltc, LTC6803_STTMPAD, good);
	else if (faults || good != ltc->all)
		ltc6803_read(ltc, LTC6803_RDTMP, 0);

	for (unsigned int i = 0; i < cm->num_chips; i++) {
		struct ltc6803_chip *chip = &ltc->chips[i];

		scans[i].err = good & BIT(i) ? 0 : -EIO;
		scans[i].switches = ltc6803_closed_switches(chip);
		swap(scans[i].faults, chip->faults);
		if (sensors && !scans[i].err)
			report_sensors(chip, &scans[i]);
	}
}

static int ltc6803_set_switches(struct cellmon *cm, const u16 *closed)
{
	struct ltc6803 *ltc = cm->priv;

	ltc6803_read_config(ltc);
	for (unsigned int i = 0; i < cm->num_chips; i++)
		ltc->chips[i].switches = closed[i];
	if (ltc6803_write_config(ltc) != ltc->all)
		return -EIO;

	/* A chip that reset meanwhile has been configured with its switches open. */
	for (unsigned int i = 0; i < cm->num_chips; i++)
		if (ltc6803_closed_switches(&ltc->chips[i]) != closed[i])
			return -EIO;
	return 0;
}

static const struct cellmon_ops ltc6803_ops = {
	.wake = ltc6803_wake,
	.sleep = ltc6803_sleep,
	.scan = ltc6803_scan,
	.set_switches = ltc6803_set_switches,
	.check_wires = ltc6803_check_wires,
	.self_test = ltc6803_self_test,
};

static const struct cellmon_chip_info ltc6803_info = {
	.name = "ltc6803",
	.ops = &ltc6803_ops,
	.max_chips = LTC6803_MAX_CHIPS,
	.min_cells = 1,
	.max_cells = LTC6803_CELLS,
	.min_uv = -LTC6803_CODE_ZERO * LTC6803_LSB_UV,
	.max_uv = (LTC6803_CODE_BLANK - LTC6803_CODE_ZERO) * LTC6803_LSB_UV,
	.resolution_uv = LTC6803_LSB_UV,
	.aux_ref_uv = REFERENCE_UV,
	.has_die_temp = true,
};

static int ltc6803_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct ltc6803 *ltc;
	int ret;

	ltc = devm_kzalloc(dev, sizeof(*ltc), GFP_KERNEL);
	if (!ltc)
		return -ENOMEM;

	ltc->spi = spi;
	ltc->cm = devm_cellmon_alloc(dev, &ltc6803_info);
	if (IS_ERR(ltc->cm))
		return PTR_ERR(ltc->cm);
	ltc->cm->priv = ltc;
	ltc->all = GENMASK(ltc->cm->num_chips - 1, 0);

	ret = ltc6803_bus_setup(ltc);
	if (ret)
		return ret;

	ret = devm_regulator_get_enable_optional(dev, "vplus");
	if (!ret)
		fsleep(POWER_UP_US);
	else if (ret != -ENODEV)
		return dev_err_probe(dev, ret, "cannot enable vplus-supply\n");

	return ltc6803_check_chain(ltc) ?: devm_cellmon_register(ltc->cm) ?:
	       ltc6803_gpio_setup(ltc);
}

static void ltc6803_shutdown(struct spi_device *spi)
{
	struct cellmon *cm = spi_get_drvdata(spi);

	ltc6803_gpio_release_all(cm->priv);
	cellmon_shutdown(&spi->dev);
}

static const struct of_device_id ltc6803_of_match[] = {
	{ .compatible = "adi,ltc6803-1" },
	{ .compatible = "adi,ltc6803-3" },
	{ }
};
MODULE_DEVICE_TABLE(of, ltc6803_of_match);

static const struct spi_device_id ltc6803_ids[] = {
	{ .name = "ltc6803-1" },
	{ .name = "ltc6803-3" },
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
MODULE_DESCRIPTION("LTC6803-1 and LTC6803-3 battery stack monitors");
MODULE_LICENSE("GPL");
