// SPDX-License-Identifier: GPL-2.0-only
/* From faults to the pack's switches. */
#include <linux/device.h>
#include <linux/gpio/consumer.h>

#include "iio/cellmon/cellmon-panic.h"
#include "switches.h"

/* For a relay to pull in. Before that, no current proves nothing. */
#define RELAY_MS 100

int cellmon_switches_get(struct device *dev, struct switches *switches)
{
	static const char * const names[SWITCH_LINES] = {
		[SWITCH_CHARGE] = "charge-enable",
		[SWITCH_DISCHARGE] = "discharge-enable",
		[SWITCH_PRECHARGE] = "precharge",
	};
	int ret;

	for (int i = 0; i < SWITCH_LINES; i++) {
		switches->lines[i] = devm_gpiod_get_optional(dev, names[i], GPIOD_OUT_LOW);
		if (IS_ERR(switches->lines[i]))
			return dev_err_probe(dev, PTR_ERR(switches->lines[i]),
					     "cannot get %s-gpios\n", names[i]);

		ret = devm_cellmon_set_on_panic(dev, switches->lines[i], 0);
		if (ret)
			return ret;
	}
	return 0;
}

/* Returns whether the discharge switch may close. */
static bool precharge_done(const struct switches *switches, struct protect *p, s64 ms)
{
	bool measured = switches->precharge_done_ua &&
			p->read_ms[PROTECT_CURRENT] >= switches->since_ms + RELAY_MS;

	if (measured && abs(p->current_ua) <= switches->precharge_done_ua)
		return true;
	if (ms < switches->since_ms + switches->precharge_timeout_ms)
		return false;

	/* With no sensor, or a charger that hides the load's current, time has to do. */
	if (!switches->precharge_done_ua || (measured && p->current_ua > 0))
		return true;

	cellmon_protect_trip(p, PROTECT_PRECHARGE, ms);
	return false;
}

/* Returns which of the discharge and precharge lines are to be active. */
static unsigned long decide_discharge(struct switches *switches, struct protect *p, s64 ms)
{
	if (!cellmon_protect_allows(p, PROTECT_DISCHARGE))
		return 0;
	if (!switches->lines[SWITCH_PRECHARGE])
		return BIT(SWITCH_DISCHARGE);

	if (!switch_is_closed(switches, SWITCH_DISCHARGE)) {
		if (!switch_is_closed(switches, SWITCH_PRECHARGE))
			switches->since_ms = ms;
		if (!precharge_done(switches, p, ms))
			return protect_has(p, PROTECT_PRECHARGE) ? 0 : BIT(SWITCH_PRECHARGE);
		switches->since_ms = ms;
	}
	return BIT(SWITCH_DISCHARGE) |
	       (ms < switches->since_ms + RELAY_MS ? BIT(SWITCH_PRECHARGE) : 0);
}

static void note_opening(const struct switches *switches, struct protect *p,
			 enum protect_direction direction, bool conducts, s64 ms)
{
	if (conducts || !switches->lines[direction])
		p->open_ms[direction] = PROTECT_NEVER;
	else if (!p->open_ms[direction] || p->open_ms[direction] == PROTECT_NEVER)
		p->open_ms[direction] = ms;
}

s64 cellmon_switches_decide(struct switches *switches, struct protect *p, bool charge_wanted,
			    s64 ms)
{
	bool charge = charge_wanted && cellmon_protect_allows(p, PROTECT_CHARGE);
	unsigned long discharge = decide_discharge(switches, p, ms);

	switches->closed = discharge | (charge ? BIT(SWITCH_CHARGE) : 0);
	note_opening(switches, p, PROTECT_CHARGE, charge, ms);
	note_opening(switches, p, PROTECT_DISCHARGE, discharge, ms);

	if (!switch_is_closed(switches, SWITCH_PRECHARGE))
		return PROTECT_NEVER;
	if (switch_is_closed(switches, SWITCH_DISCHARGE))
		return switches->since_ms + RELAY_MS;
	return switches->since_ms + switches->precharge_timeout_ms;
}

void cellmon_switches_write(const struct switches *switches, unsigned long closed)
{
	/* Opening is what is urgent, and a line may be slow. */
	for (int value = 0; value <= 1; value++)
		for (int i = 0; i < SWITCH_LINES; i++)
			if (!!(closed & BIT(i)) == value)
				gpiod_set_value_cansleep(switches->lines[i], value);
}
