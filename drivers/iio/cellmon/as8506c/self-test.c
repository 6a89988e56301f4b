// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: the chip has no self test, so this one is made of what it does have. */

#include <linux/string.h>

#include "as8506c.h"

/*
 * Both limits go to the far end of the range, and then to the near one. That
 * every comparator follows also shows that each trigger got to each chip.
 */
static const enum as8506c_purpose as8506c_steps[] = { AS8506C_TEST_TRIPPED, AS8506C_TEST_CLEAR };

static void as8506c_fail(struct cellmon_verdict *verdict, const char *test)
{
	if (!verdict->failure[0])
		strscpy(verdict->failure, test, sizeof(verdict->failure));
}

/* Returns an error if the chip is out of reach. */
static int as8506c_test_chip(struct as8506c *st, unsigned int chip, struct cellmon_verdict *verdict)
{
	int measured = st->test_results[chip].err, detected, ret;
	u8 cells = as8506c_cell_mask(st, chip);
	u8 tripped = st->purpose == AS8506C_TEST_TRIPPED ? cells : 0;
	u8 limits[2];
	u32 id;

	if (chip >= st->reachable)
		return -ENXIO;

	ret = as8506c_read_id(st, chip, &id);
	if (ret)
		return ret;

	if (measured == -ENODATA || measured == -ETIME)
		as8506c_fail(verdict, "conversion");
	if (measured)
		return measured;
	if (id != st->cm->chips[chip].id)
		as8506c_fail(verdict, "chip ID");

	as8506c_sleep_until(st->idle_at);
	detected = as8506c_read_inputs(st, chip, AS8506C_REG_DETECTED);
	if (detected < 0)
		return detected;
	if (detected != cells)
		as8506c_fail(verdict, "cell detection");

	ret = as8506c_read(st, chip, AS8506C_REG_BELOW_LIMIT, limits, sizeof(limits));
	if (!ret && ((limits[0] & cells) != tripped || (limits[1] & cells) != tripped))
		as8506c_fail(verdict, "comparators");

	return ret;
}

bool as8506c_self_test(struct cellmon *cm, unsigned int step, struct cellmon_verdict *verdicts)
{
	struct as8506c *st = cm->priv;

	as8506c_end_round(st);
	st->purpose = as8506c_steps[step];
	as8506c_measure(st, false, st->test_results);

	for (unsigned int chip = 0; chip < cm->num_chips; chip++)
		if (as8506c_test_chip(st, chip, &verdicts[chip]))
			verdicts[chip].incomplete = true;

	/* A scan may come before the next step, and would load the real limits by itself. */
	st->purpose = AS8506C_WATCH;
	if (step + 1 < ARRAY_SIZE(as8506c_steps))
		return true;

	as8506c_configure(st);
	return false;
}
