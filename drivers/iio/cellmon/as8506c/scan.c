// SPDX-License-Identifier: GPL-2.0-only
/* ams AS8506C: measuring the whole chain. */

#include <linux/ktime.h>
#include <linux/string.h>

#include "as8506c.h"

/* How long the master's results may stand still before TRIG is tested. */
#define AS8506C_STANDSTILL_MS		5000

/*
 * The most that a scan asks of a slave on a sound link, which is one after a
 * round with new limits: 23 results and flags, its 18 values again, and 19 for
 * its settings. Each takes 35 clocks of the link, and 20 bytes in two messages,
 * with pauses between the bytes on some SPI controllers.
 */
#define AS8506C_SCAN_REGISTERS		60
#define AS8506C_REGISTER_CLOCKS		35
#define AS8506C_REGISTER_SCLKS		240
#define AS8506C_REGISTER_LATENCY_US	200

/* Ending a round, staying awake, converting, and two each to test TRIG and to stop. */
#define AS8506C_SCAN_DIAGNOSES		7

ktime_t as8506c_scan_time(const struct as8506c *st)
{
	u32 spi_us = AS8506C_REGISTER_SCLKS * USEC_PER_SEC / st->spi->max_speed_hz +
		     AS8506C_REGISTER_LATENCY_US;
	u32 link_us = AS8506C_AT_MOST(AS8506C_REGISTER_CLOCKS * st->board.link_clock_us);
	u64 us = (u64)AS8506C_SCAN_REGISTERS *
		 (st->cm->num_chips * spi_us + (st->cm->num_chips - 1) * link_us);

	return ktime_add_us(0, us + AS8506C_WAKE_UP_US +
				AS8506C_SCAN_DIAGNOSES * AS8506C_DIAGNOSIS_US);
}

/* Measures, and reads the chips in @pending. Returns those that failed. */
static u64 as8506c_read_chain(struct as8506c *st, u64 pending, bool sensors,
			      struct cellmon_result *results)
{
	int ret;

	if (!(pending & (BIT_ULL(st->reachable) - 1)))
		return pending;

	/* The results do not depend on the settings, and no round starts without them. */
	if (as8506c_is_selecting(st, sensors))
		as8506c_reload_reference(st);
	else
		as8506c_configure(st);
	ret = st->reachable ? as8506c_convert(st) : -ENXIO;

	for (unsigned int chip = 0; chip < st->reachable; chip++) {
		struct cellmon_result *result = &results[chip];

		if (!(pending & BIT_ULL(chip)))
			continue;

		*result = (struct cellmon_result) {
			.faults = result->faults,
			.aux_err = { -ENODATA, -ENODATA },
			.die_err = -ENODATA,
		};
		result->err = ret ?: as8506c_keep_awake(st) ?:
			    as8506c_read_chip(st, chip, sensors, result);
		if (!result->err)
			pending &= ~BIT_ULL(chip);
	}

	return pending;
}

void as8506c_measure(struct as8506c *st, bool sensors, struct cellmon_result *results)
{
	u64 failed = as8506c_all_chips(st);

	WRITE_ONCE(st->alarm, false);
	for (unsigned int chip = 0; chip < st->cm->num_chips; chip++)
		results[chip].err = -ENXIO;

	failed = as8506c_read_chain(st, failed, sensors, results);
	if (!failed)
		return;

	cellmon_count(st->cm, CELLMON_COUNT_RETRIES);
	as8506c_recover(st, failed);
	as8506c_read_chain(st, failed, sensors, results);
}

/*
 * Nothing counts conversions, and with TRIG stuck high the chips neither convert
 * nor fall asleep: they would offer their last results for ever.
 */
static bool as8506c_frozen(struct as8506c *st, const struct cellmon_result *master)
{
	ktime_t now = ktime_get_boottime();

	if (master->err)
		return false;

	if (!memcmp(st->master_uv, master->cell_uv, sizeof(st->master_uv))) {
		if (ktime_ms_delta(now, st->trigger_seen_at) < AS8506C_STANDSTILL_MS)
			return false;
		if (as8506c_test_trigger(st))
			return true;
	}

	memcpy(st->master_uv, master->cell_uv, sizeof(st->master_uv));
	st->trigger_seen_at = now;
	return false;
}

void as8506c_scan(struct cellmon *cm, const struct cellmon_scan_request *request,
		  struct cellmon_result *results)
{
	struct as8506c *st = cm->priv;
	bool frozen;

	as8506c_end_round(st);
	as8506c_measure(st, request->sensors, results);
	frozen = as8506c_frozen(st, results);

	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		struct cellmon_result *result = &results[chip];

		/* The slaves get their trigger from the master. */
		if (frozen) {
			cellmon_count(cm, CELLMON_COUNT_STALE_RESULTS);
			result->err = -ENODATA;
		}
		if (st->were_reset & BIT_ULL(chip))
			result->faults |= CELLMON_FAULT_RESET;
		if (result->err)
			continue;

		result->excited_at = st->chips[chip].excited_at;
		result->weak = st->chips[chip].weak;
		st->chips[chip].weak = 0;
	}
	st->were_reset = 0;
	st->confirmed = 0;
}

static int as8506c_read_until_steady(struct as8506c *st, unsigned int chip, bool sensors,
				     struct cellmon_result *result)
{
	for (unsigned int try = 0; try < AS8506C_TRIES; try++) {
		struct cellmon_result before = *result;
		int ret = as8506c_keep_awake(st);

		if (ret)
			return ret;

		as8506c_sleep_until(st->idle_at);
		ret = as8506c_read_values(st, chip, sensors, result);
		if (ret)
			return ret;

		if (!memcmp(before.cell_uv, result->cell_uv, sizeof(before.cell_uv)) &&
		    !memcmp(before.aux_uv, result->aux_uv, sizeof(before.aux_uv)) &&
		    before.open_wire == result->open_wire)
			return 0;
	}

	return -EIO;
}

/*
 * Staying awake takes a trigger, which converts again. So on a long chain two
 * passes would never agree, and each chip is settled before the next one's turn.
 */
void as8506c_reread(struct cellmon *cm, const struct cellmon_scan_request *request, u64 chips,
		    struct cellmon_result *results)
{
	struct as8506c *st = cm->priv;

	for (unsigned int chip = 0; chip < cm->num_chips; chip++) {
		struct cellmon_result *result = &results[chip];

		if (!(chips & ~st->confirmed & BIT_ULL(chip)))
			continue;

		result->err = as8506c_read_until_steady(st, chip, request->sensors, result);
		if (!result->err)
			st->confirmed |= BIT_ULL(chip);
	}
}
