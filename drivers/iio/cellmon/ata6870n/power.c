// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: CLK and the power-down line (section 7.1). */

#include <linux/clk.h>
#include <linux/dev_printk.h>
#include <linux/gpio/consumer.h>

#include "ata6870n.h"
#include "iio/cellmon/cellmon-panic.h"

/* Tables 7-1 and 7-14. Each chip is switched on by the one above it. */
#define ATA6870N_POWER_ON_US		3000
#define ATA6870N_RESET_US		800
#define ATA6870N_POWER_OFF_MS		10

/* A power cycle disturbs the sound chips too, and cannot mend a broken wire. */
#define ATA6870N_POWER_CYCLE_SCANS	3
#define ATA6870N_POWER_CYCLE_MS		60000

int ata6870n_get_powerdown(struct ata6870n *ata)
{
	struct device *dev = ata->cm->dev;

	ata->powerdown = devm_gpiod_get_optional(dev, "powerdown", GPIOD_OUT_HIGH);
	if (IS_ERR(ata->powerdown))
		return dev_err_probe(dev, PTR_ERR(ata->powerdown), "cannot get powerdown-gpios\n");

	ata->power_off_done = ktime_add_ms(ktime_get(), ATA6870N_POWER_OFF_MS);
	return devm_cellmon_set_on_panic(dev, ata->powerdown, 1);
}

static void ata6870n_supply_on(struct ata6870n *ata)
{
	if (!ata->powerdown || ata->powered)
		return;

	cellmon_sleep_until(ata->power_off_done);
	gpiod_set_value_cansleep(ata->powerdown, 0);
	ata->bus_free = ktime_add_us(ktime_get(), ata->cm->num_chips * ATA6870N_POWER_ON_US +
						  ATA6870N_RESET_US);
	ata->powered = true;
}

static void ata6870n_supply_off(struct ata6870n *ata)
{
	if (!ata->powerdown || !ata->powered)
		return;

	cellmon_sleep_until(ata->bus_free);
	gpiod_set_value_cansleep(ata->powerdown, 1);
	ata->power_off_done = ktime_add_ms(ktime_get(), ATA6870N_POWER_OFF_MS);
	ata->powered = false;
	ata->trusted = 0;
	ata->configured = 0;
	ata->checksummed = 0;
}

int ata6870n_power_up(struct ata6870n *ata)
{
	int ret;

	if (!ata->clocked) {
		ret = clk_prepare_enable(ata->clk);
		if (ret)
			return ret;

		ata->clocked = true;
		ata->bus_free = ktime_add_ns(ktime_get(), ata->gap_ns);
	}

	ata6870n_supply_on(ata);
	return 0;
}

/* The timer has its own oscillator, so it needs the supply but not CLK. */
void ata6870n_power_down(struct ata6870n *ata)
{
	if (!ata->timer.running)
		ata6870n_supply_off(ata);

	if (ata->clocked) {
		cellmon_sleep_until(ata->bus_free);
		clk_disable_unprepare(ata->clk);
		ata->clocked = false;
	}
}

/* After each scan: the last resort for a chip that registers cannot bring back. */
void ata6870n_recover(struct ata6870n *ata, bool failed)
{
	if (!failed || !ata->powerdown) {
		ata->failed_scans = 0;
		return;
	}

	if (++ata->failed_scans < ATA6870N_POWER_CYCLE_SCANS ||
	    ktime_before(ktime_get(), ata->power_cycle_allowed))
		return;

	if (ata->failed_scans == ATA6870N_POWER_CYCLE_SCANS)
		dev_warn(ata->cm->dev, "a chip keeps failing; cycling the chain's power\n");

	ata->power_cycle_allowed = ktime_add_ms(ktime_get(), ATA6870N_POWER_CYCLE_MS);
	ata6870n_supply_off(ata);
	ata6870n_supply_on(ata);
}
