// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: whether the chain still follows the host, and getting it back. */

#include "as8506c.h"

/* Returns 0 if the master compares its cells twice, with the limits moved in between. */
static int as8506c_follows_trigger(struct as8506c *st)
{
	static const enum as8506c_purpose steps[] = { AS8506C_TEST_TRIPPED, AS8506C_TEST_CLEAR };

	for (unsigned int step = 0; step < ARRAY_SIZE(steps); step++) {
		bool tripped;
		int ret;

		st->purpose = steps[step];
		ret = as8506c_keep_awake(st) ?: as8506c_configure_master(st) ?: as8506c_convert(st);
		if (ret)
			return ret;

		as8506c_sleep_until(st->idle_at);
		ret = as8506c_read_inputs(st, 0, AS8506C_REG_BELOW_LIMIT);
		if (ret < 0)
			return ret;

		tripped = ret & as8506c_cell_mask(st, 0);
		if (st->purpose == AS8506C_TEST_TRIPPED ? !tripped : tripped)
			return -ENODATA;
	}

	return 0;
}

/* Between scans. The reference would be a quieter witness, but only by selecting cells. */
int as8506c_test_trigger(struct as8506c *st)
{
	enum as8506c_purpose purpose = st->purpose;
	bool alarm = READ_ONCE(st->alarm);
	int ret;

	/* A garbled frame can spoil one attempt. */
	ret = as8506c_follows_trigger(st);
	if (ret)
		ret = as8506c_follows_trigger(st);

	st->purpose = purpose;
	as8506c_configure(st);
	WRITE_ONCE(st->alarm, alarm);
	st->trigger_seen_at = ret ? 0 : ktime_get_boottime();

	return ret;
}

/*
 * Brings back a chain in which the @suspects slept, lost power or were cut off.
 * Those that answer only once they have a new address had lost power.
 */
void as8506c_recover(struct as8506c *st, u64 suspects)
{
	u64 nameless = 0;
	u8 address;

	as8506c_wake(st);
	for (unsigned int chip = 0; chip < st->cm->num_chips; chip++)
		if (suspects & BIT_ULL(chip))
			st->chips[chip].excited_at = ktime_get();

	if (as8506c_configure_master(st) || as8506c_read(st, 0, AS8506C_REG_ADDRESS, &address, 1))
		return;

	if (!address)
		nameless = BIT_ULL(0);

	for (unsigned int chip = 1; chip < st->cm->num_chips; chip++) {
		if (!(suspects & BIT_ULL(chip)))
			continue;

		as8506c_forget_settings(st, chip);
		if (st->reachable && !as8506c_keep_awake(st) && as8506c_check_address(st, chip))
			nameless |= BIT_ULL(chip);
	}

	if (!as8506c_keep_awake(st) && as8506c_allocate(st) > 0)
		st->were_reset |= nameless & (BIT_ULL(st->reachable) - 1);
}
