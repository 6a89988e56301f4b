// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: standby and the power-down line (section 7.1). */

#include <linux/dev_printk.h>
#include <linux/gpio/consumer.h>

#include "ata6870n.h"
#include "iio/cellmon/cellmon-panic.h"

/* Tables 7-1 and 7-14. Each chip is switched by the one above it (figure 7-1). */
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

	ata->power_on_allowed = ktime_add_ms(ktime_get(), ATA6870N_POWER_OFF_MS);
	return devm_cellmon_set_on_panic(dev, ata->powerdown, 1);
}

/* The longest from standby to the first frame. */
unsigned int ata6870n_power_up_us(const struct ata6870n *ata)
{
	if (!ata->powerdown)
		return 0;

	return ATA6870N_POWER_OFF_MS * USEC_PER_MSEC + ata->length * ATA6870N_POWER_ON_US +
	       ATA6870N_RESET_US;
}

static void ata6870n_supply_on(struct ata6870n *ata)
{
	unsigned int chip;
	ktime_t supplied;

	if (!ata->powerdown || ata->powered)
		return;

	cellmon_sleep_until(ata->power_on_allowed);
	gpiod_set_value_cansleep(ata->powerdown, 0);
	supplied = ktime_add_us(ktime_get(), ata->length * ATA6870N_POWER_ON_US);
	ata6870n_for_each(chip, ata->all)
		ata->chips[chip].excited_at = supplied;
	ata->bus_free = ktime_add_us(supplied, ATA6870N_RESET_US);
	ata->powered = true;
}

/* Lower chips may miss a short power-down, so nothing counts on their having been reset. */
static void ata6870n_supply_off(struct ata6870n *ata, unsigned int at_least_ms)
{
	if (!ata->powerdown || !ata->powered)
		return;

	cellmon_sleep_until(ata->bus_free);
	gpiod_set_value_cansleep(ata->powerdown, 1);
	ata->power_on_allowed = ktime_add_ms(ktime_get(), at_least_ms);
	ata->powered = false;
	ata->trusted = 0;
	ata->configured = 0;
	ata->checksummed = 0;
}

int ata6870n_power_up(struct ata6870n *ata)
{
	int ret = ata6870n_start_clock(ata);

	if (!ret)
		ata6870n_supply_on(ata);
	return ret;
}

/* The timer has its own oscillator, so it needs the supply but not CLK. */
void ata6870n_power_down(struct ata6870n *ata)
{
	if (!ata->timer.running)
		ata6870n_supply_off(ata, ATA6870N_POWER_OFF_MS);
	ata6870n_stop_clock(ata);
}

/* The last resort for a chip that registers cannot reach. It opens every switch. */
void ata6870n_cycle_power(struct ata6870n *ata)
{
	if (!ata->powerdown || !ata->powered)
		return;

	ata6870n_supply_off(ata, ata->length * ATA6870N_POWER_OFF_MS);
	ata6870n_supply_on(ata);
	ata->may_bleed = 0;
	ata->power_cycle_due = false;
}

/* The cycle waits for the next scan, since the sound chips' results may yet be read again. */
void ata6870n_count_scan(struct ata6870n *ata, bool failed)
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
	ata->power_cycle_due = true;
}
