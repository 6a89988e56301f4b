// SPDX-License-Identifier: GPL-2.0-only
/*
 * ATA6870N: keeping the chips' registers as they should be.
 *
 * There is one way to recover. Whatever casts doubt on a chip takes it out of
 * the trusted set, and ata6870n_configure() brings it back from any state.
 */

#include <linux/string.h>

#include "ata6870n.h"

/*
 * These arise only in a scan or a write, whose Status read or read-back finds
 * them. Masked, they leave the IRQ word to say which chips have a result.
 */
#define ATA6870N_MASKED_IRQS	(ATA6870N_STATUS_COMM_ERROR | ATA6870N_STATUS_UNDERVOLTAGE | \
				 ATA6870N_STATUS_CHECK_ERROR)

void ata6870n_distrust(struct ata6870n *ata, unsigned long chips, int err)
{
	unsigned int chip;

	ata6870n_for_each(chip, chips)
		ata->chips[chip].err = err;
	ata->trusted &= ~chips;
	ata->holding &= ~chips;
}

/* Chips that get the same value share a frame. */
static void ata6870n_write_each(struct ata6870n *ata, unsigned long chips, u8 reg,
				const u16 *values)
{
	while (chips) {
		u16 value = values[__ffs(chips)];
		unsigned long alike = 0;
		unsigned int chip;

		ata6870n_for_each(chip, chips)
			if (values[chip] == value)
				alike |= BIT(chip);

		ata6870n_write(ata, alike, reg, value);
		if (reg == ATA6870N_DISCHARGE)
			ata->settled = ktime_add_ms(ktime_get(), ATA6870N_SETTLE_MS);
		chips &= ~alike;
	}
}

/* Without the checksum, zeros may also mean that nobody answered. */
static int ata6870n_read_back(struct ata6870n *ata, unsigned int chip, u8 reg)
{
	int value = ata6870n_read(ata, chip, reg);

	if (!value && !ata->checksum && ata6870n_read(ata, chip, ATA6870N_REVID) <= 0)
		return -ENXIO;

	return value;
}

/*
 * Write @reg on @chips, and see that every trusted chip ends up with its entry
 * of @values: the checksum does not cover the identification field, so a write
 * can land on any of them. A chip that does not is no longer trusted.
 */
void ata6870n_update(struct ata6870n *ata, unsigned long chips, u8 reg, const u16 *values)
{
	unsigned int chip;

	for (int i = 0; i < ATA6870N_ATTEMPTS; i++) {
		ata6870n_write_each(ata, chips & ata->trusted, reg, values);

		chips = 0;
		ata6870n_for_each(chip, ata->trusted) {
			int value = ata6870n_read_back(ata, chip, reg);

			if (value < 0)
				ata6870n_distrust(ata, BIT(chip), value);
			else if (value != values[chip])
				chips |= BIT(chip);
		}
		if (!chips)
			return;
		cellmon_count(ata->cm, CELLMON_COUNT_RETRIES);
	}

	ata6870n_distrust(ata, chips, -EIO);
}

void ata6870n_update_alike(struct ata6870n *ata, unsigned long chips, u8 reg, u16 value)
{
	u16 values[ATA6870N_MAX_CHIPS];

	memset16(values, value, ARRAY_SIZE(values));
	ata6870n_update(ata, chips, reg, values);
}

/* A chip that cannot be heard may still be listening. */
static void ata6870n_open_unverified(struct ata6870n *ata, unsigned long chips)
{
	static const u16 open[ATA6870N_MAX_CHIPS];

	ata6870n_write_each(ata, chips, ATA6870N_DISCHARGE, open);
}

/*
 * Close the requested switches on the chips in @bleeding, and open all others.
 * Leaves the bus alone if nothing changes, unless @verify is set.
 */
void ata6870n_drive_switches(struct ata6870n *ata, unsigned long bleeding, bool verify)
{
	unsigned long trusted = ata->trusted, changed = 0, closing = 0;
	u16 values[ATA6870N_MAX_CHIPS] = { };
	unsigned int chip;

	ata6870n_for_each(chip, trusted) {
		if (bleeding & BIT(chip))
			values[chip] = ata->chips[chip].requested;
		if (values[chip] != ata->chips[chip].closed)
			changed |= BIT(chip);
		if (values[chip])
			closing |= BIT(chip);
		ata->chips[chip].closed = values[chip];
	}
	if (!changed && !verify)
		return;

	ata6870n_update(ata, changed, ATA6870N_DISCHARGE, values);
	ata6870n_open_unverified(ata, trusted & ~ata->trusted);
	ata->may_bleed = closing | (ata->may_bleed & ~ata->trusted);
}

/*
 * Reading Status clears it, so this is the only place that does, and it acts on
 * every flag but the two that describe a result. If the reply is damaged, the
 * flags that it may have held are taken to have been set.
 */
static int ata6870n_take_status(struct ata6870n *ata, unsigned int chip, u8 bad_flags)
{
	bool timed = !chip && ata->timer.running;
	int status;

	status = ata6870n_read_once(ata, chip, ATA6870N_STATUS);
	if (status < 0) {
		if (timed && ata6870n_last_irq_word(ata) & BIT(0) && ata6870n_timer_is_due(ata))
			ata6870n_timer_elapsed(ata);
		ata6870n_distrust(ata, BIT(chip), status);
		return status;
	}

	if (timed && status & ATA6870N_STATUS_TIMER)
		ata6870n_timer_elapsed(ata);

	if (status & bad_flags) {
		if (status & bad_flags & (ATA6870N_STATUS_COMM_ERROR | ATA6870N_STATUS_CHECK_ERROR))
			cellmon_count(ata->cm, CELLMON_COUNT_CHECKSUM_ERRORS);
		ata6870n_distrust(ata, BIT(chip), -EIO);
		return -EIO;
	}

	return status;
}

/* The datasheet does not promise that a chip ignores a frame that it flags. */
int ata6870n_read_status(struct ata6870n *ata, unsigned int chip)
{
	return ata6870n_take_status(ata, chip,
				    ATA6870N_STATUS_COMM_ERROR | ATA6870N_STATUS_CHECK_ERROR |
				    ATA6870N_STATUS_POWER_ON | ATA6870N_STATUS_TEST_MODE);
}

static u8 ata6870n_ctrl(struct ata6870n *ata, unsigned int chip)
{
	return (ata->checksum ? ATA6870N_CTRL_CHECKSUM : 0) |
	       (!chip && ata->timer.running ? ATA6870N_CTRL_TIMER : 0);
}

static void ata6870n_update_ctrl(struct ata6870n *ata)
{
	u16 values[ATA6870N_MAX_CHIPS];

	for (unsigned int chip = 0; chip < ARRAY_SIZE(values); chip++)
		values[chip] = ata6870n_ctrl(ata, chip);
	ata6870n_update(ata, 0, ATA6870N_CTRL, values);
}

/* The read-back keeps writes to LFTimer more than the required 100 us apart. */
void ata6870n_configure_timer(struct ata6870n *ata)
{
	if (ata->timer.running)
		ata6870n_update_alike(ata, ata->all, ATA6870N_TIMER, ata->timer.period);
	ata6870n_update_ctrl(ata);
}

/* The datasheet does not say how the write that changes the setting is framed: try both. */
int ata6870n_set_checksum(struct ata6870n *ata, unsigned int chip)
{
	for (int i = 0; ; i++) {
		int ctrl = ata6870n_read_steady(ata, chip, ATA6870N_CTRL);
		bool on;

		if (ctrl < 0)
			return ctrl;

		on = ctrl & ATA6870N_CTRL_CHECKSUM;
		__assign_bit(chip, &ata->checksummed, on);
		if (on == ata->checksum)
			return 0;
		if (i == ATA6870N_ATTEMPTS)
			return -EPROTO;
		if (i)
			ata->toggle_differs = !ata->toggle_differs;

		ata6870n_write_framed(ata, BIT(chip), ATA6870N_CTRL, ata6870n_ctrl(ata, chip),
				      on != ata->toggle_differs);
		__assign_bit(chip, &ata->checksummed, ata->checksum);
	}
}

/* Get a chip in any state to where it understands the chain's frames. */
static int ata6870n_establish_link(struct ata6870n *ata, unsigned int chip)
{
	int ret;

	ret = ata6870n_read_steady(ata, chip, ATA6870N_REVID);
	if (ret < 0)
		return ret;
	if (!ata6870n_is_revision_b(ret) || !ata6870n_is_strapped(chip, ret))
		return -ENXIO;

	/* Unlike the power-on flag, the mask's reset value survives being read. */
	if (ata->configured & BIT(chip)) {
		ret = ata6870n_read_steady(ata, chip, ATA6870N_IRQ_MASK);
		if (ret < 0)
			return ret;
		if (!ret) {
			ata->chips[chip].requested = 0;
			ata->chips[chip].excited_at = ktime_get();
			ata->was_reset |= BIT(chip);
			ata->configured &= ~BIT(chip);
			ata->checksummed &= ~BIT(chip);
			ata->calibrated &= ~BIT(chip);
		}
	}

	return ata6870n_set_checksum(ata, chip);
}

/* Make every chip that answers trusted: idle, with its switches open and no flag set. */
void ata6870n_configure(struct ata6870n *ata)
{
	unsigned long doubtful = ata->all & ~ata->trusted, found = 0, bleeding = 0;
	unsigned int chip;

	ata6870n_for_each(chip, doubtful) {
		int ret = ata6870n_establish_link(ata, chip);

		if (ret)
			ata6870n_distrust(ata, BIT(chip), ret);
		else
			found |= BIT(chip);
		ata->chips[chip].closed = 0;
		ata->chips[chip].threshold = 0;
	}

	ata6870n_open_unverified(ata, doubtful);
	if (!found)
		return;

	ata->trusted |= found;
	ata6870n_write(ata, found, ATA6870N_OPERATION, ATA6870N_ABORT);
	ata6870n_for_each(chip, found)
		ata6870n_take_status(ata, chip, 0);

	ata6870n_configure_timer(ata);
	ata6870n_update_alike(ata, found, ATA6870N_IRQ_MASK, ATA6870N_MASKED_IRQS);

	ata6870n_for_each(chip, ata->trusted)
		if (ata->chips[chip].closed)
			bleeding |= BIT(chip);
	ata6870n_drive_switches(ata, bleeding, true);
	ata->configured |= ata->trusted;
}
