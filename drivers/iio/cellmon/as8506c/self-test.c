// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: the chip has no self test, so this one is made of what it does have. */

#include <linux/slab.h>
#include <linux/string.h>

#include "compat/unaligned.h"
#include "as8506c.h"

static const enum as8506c_purpose as8506c_steps[] = { AS8506C_TEST_TRIPPED, AS8506C_TEST_CLEAR };

int as8506c_read_id(struct as8506c *st, unsigned int chip, u32 *id)
{
	u8 bytes[3];
	int ret;

	ret = as8506c_keep_awake(st) ?:
	      as8506c_read(st, chip, AS8506C_REG_ID, bytes, sizeof(bytes));
	if (!ret)
		*id = get_unaligned_le24(bytes) & AS8506C_ID;

	return ret;
}

/* Returns 0 if the master compares its cells twice, with the limits moved in between. */
static int as8506c_follows_trigger(struct as8506c *st)
{
	for (unsigned int step = 0; step < ARRAY_SIZE(as8506c_steps); step++) {
		bool tripped;
		int ret;

		st->purpose = as8506c_steps[step];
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

	return ret;
}

/* Returns the name of the test that the chip fails, if any. */
static const char *as8506c_test_chip(struct as8506c *st, unsigned int chip,
				     const struct cellmon_chip_scan *scan)
{
	u8 cells = as8506c_cell_mask(st, chip);
	u8 tripped = st->purpose == AS8506C_TEST_TRIPPED ? cells : 0;
	u8 limits[2];
	u32 id;

	if (scan->err == -ENODATA || scan->err == -ETIME)
		return "conversion";
	if (scan->err || as8506c_read_id(st, chip, &id))
		return "link";
	if (id != st->cm->chips[chip].id)
		return "chip ID";

	as8506c_sleep_until(st->idle_at);
	if (as8506c_read_inputs(st, chip, AS8506C_REG_DETECTED) != cells)
		return "cell detection";
	if (as8506c_read(st, chip, AS8506C_REG_BELOW_LIMIT, limits, sizeof(limits)))
		return "link";
	if ((limits[0] & cells) != tripped || (limits[1] & cells) != tripped)
		return "comparators";

	return NULL;
}

/*
 * Both limits go to the far end of the range, and then to the near one. That
 * every comparator follows also shows that each trigger got to each chip.
 */
int as8506c_self_test(struct cellmon *cm, char *failure, size_t size)
{
	struct cellmon_chip_scan *scans __free(kfree) =
		kcalloc(cm->num_chips, sizeof(*scans), GFP_KERNEL);
	struct as8506c *st = cm->priv;
	const char *test = NULL;

	if (!scans) {
		strscpy(failure, "out of memory", size);
		return -ENOMEM;
	}

	for (unsigned int step = 0; step < ARRAY_SIZE(as8506c_steps) && !test; step++) {
		as8506c_end_round(st);
		st->purpose = as8506c_steps[step];
		as8506c_measure(st, false, scans);

		for (unsigned int chip = 0; chip < cm->num_chips && !test; chip++) {
			test = as8506c_test_chip(st, chip, &scans[chip]);
			if (test)
				snprintf(failure, size, "chip%u: %s", chip + 1, test);
		}
	}

	st->purpose = AS8506C_WATCH;
	as8506c_configure(st);

	return test ? -EIO : 0;
}
