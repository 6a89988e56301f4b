// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATA6870N: one conversion, from its start to verified codes (section 7.7.1).
 *
 * A result is fresh if the chip's data-ready flag was clear when the conversion
 * started and set after it. The IRQ word of the start frame shows the former.
 */

#include <linux/spi/spi.h>

#include "ata6870n.h"

/* How long past its nominal end a conversion is waited for, and in what steps. */
#define ATA6870N_GRACE_US	2000
#define ATA6870N_POLL_US	250

/* Returns the chips that were started with no flag pending. */
static unsigned long ata6870n_start(struct ata6870n *ata, unsigned long chips, u8 operation)
{
	unsigned long pending = 0;
	unsigned int chip;

	for (int i = 0; i < ATA6870N_ATTEMPTS; i++) {
		int ret;

		chips &= ata->trusted;
		if (!chips)
			return 0;

		ret = ata6870n_write(ata, chips, ATA6870N_OPERATION, operation);
		if (ret) {
			ata6870n_distrust(ata, chips, ret);
			return 0;
		}

		/* A result that nobody asked for has replaced the one before it. */
		pending = ata6870n_last_irq_word(ata) & ata->trusted;
		ata->holding &= ~(chips | pending);
		if (!pending)
			return chips;
		if (i == ATA6870N_ATTEMPTS - 1)
			break;

		ata6870n_write(ata, chips, ATA6870N_OPERATION, ATA6870N_ABORT);
		ata6870n_for_each(chip, pending) {
			ret = ata6870n_read_status(ata, chip);
			if (ret > 0 && ret & ATA6870N_STATUS_DATA_READY)
				cellmon_count(ata->cm, CELLMON_COUNT_STALE_RESULTS);
		}
	}

	ata6870n_distrust(ata, pending, -ESTALE);
	return chips & ~pending;
}

/* Checks that cost no time, since the bus is idle during a conversion. */
static void ata6870n_check_registers(struct ata6870n *ata, unsigned long chips, u8 operation)
{
	unsigned int chip = ata->next_switch_check;

	/* Nothing else would open a switch that closed unasked while no other moves. */
	ata->next_switch_check = (chip + 1) % ata->cm->num_chips;
	if (ata->trusted & BIT(chip) &&
	    ata6870n_read(ata, chip, ATA6870N_DISCHARGE) != ata->chips[chip].closed)
		ata6870n_distrust(ata, BIT(chip), -EIO);

	if (ata->checksum)
		return;

	/* One flipped bit would have selected other inputs. */
	ata6870n_for_each(chip, chips) {
		int value = ata6870n_read(ata, chip, ATA6870N_OPERATION);

		if (value < 0 || (value | ATA6870N_OP_START) != operation)
			ata6870n_distrust(ata, BIT(chip), -EIO);
	}
}

static unsigned long ata6870n_poll_ready(struct ata6870n *ata, unsigned long chips)
{
	int ready = ata6870n_poll_irq_word(ata);

	if (ready < 0)
		return 0;

	/* The bottom chip's bit also stands for its timer. */
	if (ready & chips & BIT(0) && ata->timer.running &&
	    ata6870n_read_once(ata, 0, ATA6870N_OP_STATUS) == ATA6870N_OP_ONGOING)
		ready &= ~BIT(0);

	return ready & chips;
}

static unsigned long ata6870n_wait(struct ata6870n *ata, unsigned long chips, ktime_t end)
{
	ktime_t deadline = ktime_add_us(end, ATA6870N_GRACE_US);
	bool silent = false;
	unsigned long ready;

	if (ata->spi->irq > 0)
		silent = !ata6870n_wait_for_irq(ata, deadline);

	/* An early interrupt is the timer, or noise. */
	cellmon_sleep_until(end);

	for (;;) {
		bool last = ktime_after(ktime_get(), deadline);

		ready = ata6870n_poll_ready(ata, chips);
		if (ready == chips || last)
			break;
		cellmon_sleep_until(ktime_add_us(ktime_get(), ATA6870N_POLL_US));
	}

	if (ready) {
		if (silent && !ata->irq_lost)
			dev_warn_ratelimited(ata->cm->dev, "no interrupt came for a conversion\n");
		ata->irq_lost = silent;
	}

	return ready;
}

/* Run @operation on @chips, and return those that have finished it. */
unsigned long ata6870n_convert(struct ata6870n *ata, unsigned long chips, u8 operation)
{
	unsigned long ready;
	ktime_t end;

	chips = ata6870n_start(ata, chips, operation);
	if (!chips)
		return 0;
	end = ktime_add_ns(ktime_get(), ata->conversion_ns);

	WRITE_ONCE(ata->converting, true);
	if (ata->spi->irq > 0)
		ata6870n_arm_irq(ata);
	ata6870n_check_registers(ata, chips, operation);
	ready = ata6870n_wait(ata, chips, end);
	WRITE_ONCE(ata->converting, false);

	if (ready != chips) {
		cellmon_count(ata->cm, CELLMON_COUNT_STALE_RESULTS);
		ata6870n_distrust(ata, chips & ~ready, -ETIMEDOUT);
	}

	return ready & ata->trusted;
}

/*
 * A flipped bit in the identification field makes a second chip answer a read.
 * Its reply then replaces the right one or is ORed into it, and the checksum
 * can be good. Either way the codes hold every bit of that other chip's.
 */
static bool ata6870n_may_be_echo(struct ata6870n *ata, unsigned int chip)
{
	const u16 *codes = ata->chips[chip].codes;
	unsigned int other;

	ata6870n_for_each(other, ata->all) {
		u16 missing = 0, any = 0;

		for (int i = 0; i < ATA6870N_CHANNELS && !missing; i++) {
			missing |= ata->chips[other].codes[i] & ~codes[i];
			any |= ata->chips[other].codes[i];
		}
		if (other != chip && any && !missing)
			return true;
	}

	return false;
}

/* The comparator is a second witness to the codes, and to its threshold register. */
static bool ata6870n_explains_undervoltage(const struct ata6870n_chip *chip)
{
	for (int input = 0; input < ATA6870N_CELL_INPUTS; input++)
		if (chip->codes[input] <= chip->threshold)
			return true;

	return !chip->threshold;
}

static int ata6870n_collect_chip(struct ata6870n *ata, unsigned int chip, u8 operation)
{
	int status, ret;

	status = ata6870n_read_status(ata, chip);
	if (status < 0)
		return status;

	if (!(status & ATA6870N_STATUS_DATA_READY)) {
		cellmon_count(ata->cm, CELLMON_COUNT_STALE_RESULTS);
		return -ESTALE;
	}

	/* Nothing else would confirm an offset. */
	ret = ata6870n_read_codes(ata, chip, operation == ATA6870N_MEASURE_OFFSETS);
	if (ret)
		return ret;

	if (status & ATA6870N_STATUS_UNDERVOLTAGE && !(operation & ATA6870N_OP_TEMP_ONLY) &&
	    !ata6870n_explains_undervoltage(&ata->chips[chip]))
		return -EIO;

	return 0;
}

/* Acknowledge @operation on @chips, and return those whose codes were read. */
unsigned long ata6870n_collect(struct ata6870n *ata, unsigned long chips, u8 operation)
{
	unsigned int chip;
	int ret;

	chips &= ata->trusted;
	ata6870n_for_each(chip, chips) {
		ret = ata6870n_collect_chip(ata, chip, operation);
		if (ret)
			ata6870n_distrust(ata, BIT(chip), ret);
	}

	/* Without the checksum, every burst has been read twice already. */
	chips &= ata->trusted;
	ata6870n_for_each(chip, chips) {
		if (!ata->checksum || !ata6870n_may_be_echo(ata, chip))
			continue;

		ret = ata6870n_read_codes(ata, chip, true);
		if (ret)
			ata6870n_distrust(ata, BIT(chip), ret);
	}

	if (ata->timer.running)
		ata6870n_arm_irq(ata);

	return chips & ata->trusted;
}
