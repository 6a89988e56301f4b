// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: finding the chain that the description promises. */

#include <linux/gpio/consumer.h>
#include <linux/string.h>

#include "as8506c.h"

static int as8506c_explain_silence(struct as8506c *st)
{
	struct device *dev = st->cm->dev;
	u8 settings[4];
	int ret;

	ret = as8506c_read_once(st, AS8506C_REG_LINK_SPEED, settings, sizeof(settings));
	if (ret)
		return dev_err_probe(dev, ret, "SPI transfers fail\n");
	if (!memchr_inv(settings, 0xff, sizeof(settings)))
		return dev_err_probe(dev, -ENODEV,
				     "SDO stays high: check chip select, SDO, the supply and WAKE\n");
	if (!memchr_inv(settings, 0, sizeof(settings)))
		return dev_err_probe(dev, -ENODEV,
				     "SDO stays low: check the supply and wake-gpios\n");

	return dev_err_probe(dev, -EIO, "registers do not read back: check SDI and SCLK\n");
}

/*
 * A chip wakes as WAKE_IN falls. With the wrong polarity that is the end of the
 * pulse, which seems to work, but leaves WAKE_IN low as the chip goes to sleep.
 */
static int as8506c_find_master(struct as8506c *st)
{
	int ret;

	/* Twice, because a chip that has just been powered is deaf for 50 ms. */
	for (unsigned int try = 0; try < 2; try++) {
		ret = as8506c_hold_wake(st, true);
		if (ret)
			return ret;

		if (!as8506c_configure_master(st)) {
			gpiod_set_value_cansleep(st->wake, 0);
			return 0;
		}

		ret = as8506c_hold_wake(st, false);
		if (ret)
			return ret;

		if (!as8506c_configure_master(st)) {
			gpiod_set_value_cansleep(st->wake, 1);
			return dev_err_probe(st->cm->dev, -EINVAL,
					     "wake-gpios has the wrong polarity: make it active %s\n",
					     gpiod_is_active_low(st->wake) ? "high" : "low");
		}
	}

	return as8506c_explain_silence(st);
}

static int as8506c_find_slaves(struct as8506c *st)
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
					     "chip%u has a cell on input %d, which is described as unused: give it %u in cells-per-chip and 0x%x in cell-input-masks\n",
					     chip + 1, fls(found & ~described), hweight8(found),
					     found);
		if (found != described)
			dev_warn(dev, "chip%u finds no cell on input %d: check its wires\n",
				 chip + 1, ffs(described & ~found));
	}

	return 0;
}

int as8506c_find_chain(struct as8506c *st)
{
	return as8506c_find_master(st) ?: as8506c_find_slaves(st) ?: as8506c_find_cells(st);
}
