// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: finding the chain that the description promises. */

#include <linux/dev_printk.h>

#include "ata6870n.h"

static int ata6870n_check_identity(struct ata6870n *ata, unsigned int chip)
{
	int revid = ata6870n_read_steady(ata, chip, ATA6870N_REVID);
	struct device *dev = ata->cm->dev;

	if (revid < 0)
		return dev_err_probe(dev, revid, "chip%u: no steady reply; check the SPI lines\n",
				     chip + 1);
	if (!revid && !chip)
		return dev_err_probe(dev, -ENODEV,
				     "replies are all zeros; check CLK, PD_N and the pull-up on MISO\n");
	if (!revid)
		return dev_err_probe(dev, -ENODEV,
				     "chip%u does not answer: the chain ends after %u of the %u chips in cells-per-chip\n",
				     chip + 1, chip, ata->cm->num_chips);
	if (revid == GENMASK(4, 0))
		return dev_err_probe(dev, -ENODEV,
				     "chip%u: replies are all ones; check its supply, PD_N and MISO\n",
				     chip + 1);
	if (!ata6870n_is_revision_b(revid))
		return dev_err_probe(dev, -ENODEV, "chip%u: unknown revision %lu\n", chip + 1,
				     FIELD_GET(ATA6870N_REVID_REVISION, revid));
	if (!ata6870n_is_strapped(chip, revid))
		return dev_err_probe(dev, -ENODEV, "chip%u: MFIRST must be tied %s\n", chip + 1,
				     chip ? "low" : "high");

	return 0;
}

/* Chips above the described ones answer too, and power reaches the others through them. */
static void ata6870n_find_length(struct ata6870n *ata)
{
	for (ata->length = ata->cm->num_chips; ata->length < ATA6870N_MAX_CHIPS; ata->length++) {
		int revid = ata6870n_read_steady(ata, ata->length, ATA6870N_REVID);

		if (revid < 0 || !ata6870n_is_revision_b(revid))
			break;
	}

	if (ata->length > ata->cm->num_chips)
		dev_warn(ata->cm->dev,
			 "the chain is longer than cells-per-chip says: its top is not watched\n");
}

/* The datasheet says both that the chip sends the checksum of a read and that the host does. */
static bool ata6870n_checksum_works(struct ata6870n *ata)
{
	for (int i = 0; i < 2; i++)
		if (!ata6870n_set_checksum(ata, 0) && ata6870n_read(ata, 0, ATA6870N_CTRL) >= 0)
			return true;

	return false;
}

/* Check the chain against its description, and configure it. */
int ata6870n_find_chain(struct ata6870n *ata)
{
	unsigned int chip;
	int ret = 0;

	ata6870n_for_each(chip, ata->all) {
		ret = ata6870n_check_identity(ata, chip);
		if (ret)
			break;
	}

	/* Even in a chain that is refused, an earlier host may have left switches closed. */
	if (ret && !chip) {
		ata6870n_write_framed(ata, ata->all, ATA6870N_DISCHARGE, 0, true);
		ata6870n_write_framed(ata, ata->all, ATA6870N_DISCHARGE, 0, false);
		return ret;
	}

	if (!ret)
		ata6870n_find_length(ata);

	ata->checksum = true;
	if (!ata6870n_checksum_works(ata)) {
		dev_warn(ata->cm->dev,
			 "the checksum does not work; reading everything twice instead\n");
		ata->checksum = false;
		ata->toggle_differs = false;
	}

	for (int i = 0; i < ATA6870N_ATTEMPTS && ata->trusted != ata->all; i++)
		ata6870n_configure(ata);
	if (ret || ata->trusted == ata->all)
		return ret;

	chip = ffz(ata->trusted);
	return dev_err_probe(ata->cm->dev, ata->chips[chip].err,
			     "chip%u does not keep its configuration\n", chip + 1);
}
