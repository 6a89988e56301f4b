// SPDX-License-Identifier: GPL-2.0-only
/* LTC6803: at probe, whether the described chips answer, and the likely reason if not. */
#include <linux/string.h>

#include "ltc6803.h"

static int explain_silence(struct ltc6803 *ltc)
{
	unsigned int address = ltc->addressed ? ltc->chips[0].address : LTC6803_BROADCAST;
	struct device *dev = ltc->cm->dev;
	int ret = ltc6803_ping(ltc, address, 0);

	if (ret < 0)
		return dev_err_probe(dev, ret, "the SPI controller fails\n");
	if (!memchr_inv(ltc->rx, 0xff, LTC6803_CFG_BYTES + 1))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads FF: check the supply, the wiring, chip select, %s and that SPI mode 3 gets through\n",
				     ltc->addressed ? "the address straps against adi,addresses" :
						      "the bottom chip's VMODE strap (high)");
	if (!memchr_inv(ltc->rx, 0, LTC6803_CFG_BYTES + 1))
		return dev_err_probe(dev, -ENODEV,
				     "every byte reads 00: SDO needs a pull-up resistor\n");
	return dev_err_probe(dev, -ENODEV,
			     "no reply has a valid PEC: check for noise, or lower spi-max-frequency\n");
}

static int check_chain(struct ltc6803 *ltc, u32 answering)
{
	struct device *dev = ltc->cm->dev;

	if (answering == ltc->all) {
		if (ltc6803_ping(ltc, LTC6803_BROADCAST, ltc->cm->num_chips) > 0)
			dev_warn(dev,
				 "the chain is longer than cells-per-chip says: its top is not watched\n");
		return 0;
	}

	if (answering == BIT(0))
		return dev_err_probe(dev, -ENODEV,
				     "only the bottom chip answers: check its TOS strap (low), chip2's VMODE strap (low), the link between them, and that the parts are not -2 or -4\n");
	return dev_err_probe(dev, -ENODEV,
			     "chip%u of %u does not answer: check its supply, the link and TOS strap below it, and cells-per-chip\n",
			     (unsigned int)ffz(answering) + 1, ltc->cm->num_chips);
}

/* A silent chip fails alone here, so the others are still worth watching. */
static void check_addresses(struct ltc6803 *ltc, u32 answering)
{
	struct device *dev = ltc->cm->dev;
	u32 described = 0;

	for (unsigned int i = 0; i < ltc->cm->num_chips; i++) {
		described |= BIT(ltc->chips[i].address);
		if (!(answering & BIT(i)))
			dev_warn(dev,
				 "chip%u does not answer at address %u: check its supply, its straps and adi,addresses\n",
				 i + 1, ltc->chips[i].address);
	}

	for (unsigned int address = 0; address < LTC6803_ADDRESSES; address++)
		if (!(described & BIT(address)) && ltc6803_ping(ltc, address, 0) > 0)
			dev_warn(dev, "the chip at address %u is not described, and not watched\n",
				 address);
}

int ltc6803_detect(struct ltc6803 *ltc)
{
	u32 answering = ltc6803_read(ltc, LTC6803_RDCFG, ltc->all);

	if (!answering)
		return explain_silence(ltc);
	if (!ltc->addressed)
		return check_chain(ltc, answering);

	check_addresses(ltc, answering);
	return 0;
}
