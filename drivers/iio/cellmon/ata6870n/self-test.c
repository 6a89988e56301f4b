// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: a self test, made of ordinary operations because the chip has none. */

#include <linux/kernel.h>

#include "ata6870n.h"

/* Each test returns the chips that pass. */

static unsigned long ata6870n_test_link(struct ata6870n *ata)
{
	ata->trusted = 0;
	ata6870n_configure(ata);

	return ata->trusted;
}

static void ata6870n_force_threshold(struct ata6870n *ata, u16 code)
{
	unsigned int chip;

	ata6870n_update_alike(ata, ata->all, ATA6870N_UDV_THRESHOLD, code);

	/* The next scan puts the real one back. */
	ata6870n_for_each(chip, ata->all)
		ata->chips[chip].threshold = 0;
}

static unsigned long ata6870n_test_registers(struct ata6870n *ata)
{
	ata6870n_force_threshold(ata, 0x555);
	ata6870n_force_threshold(ata, 0xaaa);

	return ata->trusted;
}

static unsigned long ata6870n_test_conversion(struct ata6870n *ata)
{
	unsigned long chips = ata6870n_convert(ata, ata->all, ATA6870N_MEASURE_CELLS);

	return ata6870n_collect(ata, chips, ATA6870N_MEASURE_CELLS);
}

static unsigned long ata6870n_test_interrupt(struct ata6870n *ata)
{
	unsigned long chips = ata6870n_test_conversion(ata);

	return ata->irq_lost ? 0 : chips;
}

static unsigned long ata6870n_test_offsets(struct ata6870n *ata)
{
	ata6870n_calibrate(ata, ata->all);

	return ata->calibrated;
}

/* Each channel, read by itself, must be what the burst says. */
static unsigned long ata6870n_test_readout(struct ata6870n *ata)
{
	unsigned long chips = ata6870n_test_conversion(ata);
	unsigned int chip;

	for (int i = 0; i < ATA6870N_CHANNELS; i++) {
		ata6870n_update_alike(ata, ata->all, ATA6870N_READ_SELECT, i);
		ata6870n_for_each(chip, chips)
			if (ata6870n_read(ata, chip, ATA6870N_DATA) != ata->chips[chip].codes[i])
				chips &= ~BIT(chip);
	}

	return chips & ata->trusted;
}

static unsigned long ata6870n_trips_on(struct ata6870n *ata, u16 threshold, u8 inputs)
{
	unsigned long chips;
	unsigned int chip;

	ata6870n_force_threshold(ata, threshold);
	chips = ata6870n_convert(ata, ata->all, ATA6870N_MEASURE_CELLS);

	/* Before Status, whose reading may clear these flags too. */
	ata6870n_for_each(chip, chips)
		if (ata6870n_read(ata, chip, ATA6870N_UDV_STATUS) != inputs)
			ata6870n_distrust(ata, BIT(chip), -EIO);

	return ata6870n_collect(ata, chips, ATA6870N_MEASURE_CELLS);
}

static unsigned long ata6870n_test_comparator(struct ata6870n *ata)
{
	unsigned long chips = ata6870n_trips_on(ata, 0, 0);

	return chips & ata6870n_trips_on(ata, ATA6870N_CODE_MASK, ATA6870N_ALL_INPUTS);
}

/* The other faults leave the results right, or fail a scan by themselves. */
static void ata6870n_judge_readout(struct ata6870n *ata, unsigned long passed)
{
	unsigned long heard = passed | ata->trusted;
	unsigned int chip;

	ata6870n_for_each(chip, heard)
		ata->cm->chips[chip].measures_wrong = !(passed & BIT(chip));
}

static const struct {
	const char *name;
	unsigned long (*run)(struct ata6870n *ata);
	void (*judge)(struct ata6870n *ata, unsigned long passed);
} ata6870n_tests[] = {
	{ "link", ata6870n_test_link },
	{ "registers", ata6870n_test_registers },
	{ "conversion", ata6870n_test_conversion },
	{ "interrupt line", ata6870n_test_interrupt },
	{ "offset", ata6870n_test_offsets },
	{ "readout", ata6870n_test_readout, ata6870n_judge_readout },
	{ "undervoltage comparator", ata6870n_test_comparator },
};

int ata6870n_self_test(struct cellmon *cm, char *failure, size_t size)
{
	struct ata6870n *ata = cm->priv;

	for (size_t test = 0; test < ARRAY_SIZE(ata6870n_tests); test++) {
		unsigned long passed = 0;

		/* Noise on the bus is not a fault of a chip. */
		for (int i = 0; i < ATA6870N_ATTEMPTS && passed != ata->all; i++) {
			ata6870n_configure(ata);
			passed |= ata6870n_tests[test].run(ata);
		}
		if (ata6870n_tests[test].judge)
			ata6870n_tests[test].judge(ata, passed);

		if (passed != ata->all) {
			snprintf(failure, size, "chip%u: %s", (unsigned int)ffz(passed) + 1,
				 ata6870n_tests[test].name);
			return -EIO;
		}
	}

	return 0;
}
