// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: a self test, made of ordinary operations because the chip has none. */

#include <linux/kernel.h>
#include <linux/string.h>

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

/* The line to the host is the bottom chip's. */
static unsigned long ata6870n_test_interrupt(struct ata6870n *ata)
{
	unsigned long chips = ata6870n_test_conversion(ata);

	return ata->irq_lost ? chips & ~BIT(0) : chips;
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

/* Other faults than one that @spoils_results leave them right, or fail a scan by themselves. */
static const struct ata6870n_test {
	const char *name;
	unsigned long (*run)(struct ata6870n *ata);
	bool spoils_results;
} ata6870n_tests[] = {
	{ "link", ata6870n_test_link },
	{ "registers", ata6870n_test_registers },
	{ "conversion", ata6870n_test_conversion },
	{ "interrupt line", ata6870n_test_interrupt },
	{ "offset", ata6870n_test_offsets },
	{ "readout", ata6870n_test_readout, .spoils_results = true },
	{ "undervoltage comparator", ata6870n_test_comparator },
};

static void ata6870n_record_verdicts(struct ata6870n *ata, const struct ata6870n_test *test,
				     struct cellmon_verdict *verdicts)
{
	unsigned long tested = ata->test_passed | ata->trusted;
	unsigned int chip;

	/* A chip that failed and cannot be set up again is out of reach, and may be sound. */
	ata6870n_configure(ata);

	ata6870n_for_each(chip, ata->all) {
		struct cellmon_verdict *verdict = &verdicts[chip];
		bool passed = ata->test_passed & BIT(chip);

		if (test->spoils_results && tested & BIT(chip))
			ata->cm->chips[chip].measures_wrong = !passed;

		if (passed)
			continue;
		if (!(ata->trusted & BIT(chip)))
			verdict->incomplete = true;
		else if (!verdict->failure[0])
			strscpy(verdict->failure, test->name, sizeof(verdict->failure));
	}
}

/* Noise on the bus is not a fault of a chip, so each test has several steps to pass in. */
bool ata6870n_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts)
{
	const struct ata6870n_test *test = &ata6870n_tests[step / ATA6870N_ATTEMPTS];
	unsigned int attempt = step % ATA6870N_ATTEMPTS;
	struct ata6870n *ata = cm->priv;

	if (!attempt)
		ata->test_passed = 0;

	if (ata->test_passed != ata->all) {
		ata6870n_configure(ata);
		ata->test_passed |= test->run(ata);
	}
	if (attempt == ATA6870N_ATTEMPTS - 1)
		ata6870n_record_verdicts(ata, test, verdicts);

	return step + 1 < ARRAY_SIZE(ata6870n_tests) * ATA6870N_ATTEMPTS;
}
