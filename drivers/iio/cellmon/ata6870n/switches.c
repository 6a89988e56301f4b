// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: the core's requests for the discharge switches (section 7.7.2). */

#include "ata6870n.h"

/* Returns the chips that did not confirm @closed. */
static unsigned long ata6870n_request_switches(struct ata6870n *ata, const u32 *closed)
{
	unsigned int chip;

	for (int i = 0; i < ATA6870N_ATTEMPTS; i++) {
		/* Not at first, so that a bad chip cannot delay the good ones. */
		if (i)
			ata6870n_configure(ata);

		ata6870n_for_each(chip, ata->all)
			ata->chips[chip].requested = closed[chip];

		ata6870n_drive_switches(ata, ata->all, true);
		if (ata->trusted == ata->all)
			break;
	}

	return ata->all & ~ata->trusted;
}

u64 ata6870n_set_switches(struct cellmon *cm, const u32 *closed)
{
	struct ata6870n *ata = cm->priv;
	unsigned long unconfirmed = ata6870n_request_switches(ata, closed);

	if (!ata->powerdown || !(unconfirmed & ata->may_bleed))
		return unconfirmed;

	/* The chip has no watchdog. Even this counts only once the chip has confirmed it. */
	dev_warn_ratelimited(cm->dev, "a chip was lost with a switch closed; cycling the power\n");
	ata6870n_cycle_power(ata);
	return ata6870n_request_switches(ata, closed);
}

void ata6870n_open_switches(struct ata6870n *ata)
{
	static const u32 open[ATA6870N_MAX_CHIPS];

	ata6870n_request_switches(ata, open);
}
