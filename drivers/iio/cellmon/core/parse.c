// SPDX-License-Identifier: GPL-2.0-only
/* Numbers that users write to attributes. */
#include <linux/ctype.h>
#include <linux/kstrtox.h>
#include <linux/string.h>
#include <linux/units.h>

#include "core.h"

/* Parse what a user wrote to attribute @name. Anything but a number in range is -EINVAL. */
int cellmon_parse_int(struct cellmon_core *core, const char *name, const char *text,
		      s32 lowest, s32 highest, s32 *value)
{
	if (!kstrtos32(text, 10, value) && *value >= lowest && *value <= highest)
		return 0;

	dev_info_ratelimited(core->cm.dev, "%s takes a whole number from %d to %d\n",
			     name, lowest, highest);
	return -EINVAL;
}

/**
 * cellmon_parse_frequency() - parse what a user wrote to a sampling_frequency
 * @cm: the chain
 * @text: hertz, with or without a fraction
 * @lowest: microhertz
 * @highest: microhertz
 *
 * Return: microhertz, or -EINVAL after logging the range.
 */
int cellmon_parse_frequency(struct cellmon *cm, const char *text, int lowest, int highest)
{
	int hz, fraction;

	/* IIO's parser would let a long number wrap around into the range. */
	if (isdigit(text[0]) && strspn(text, "0123456789") <= 6 &&
	    !iio_str_to_fixpoint(text, MICRO / 10, &hz, &fraction)) {
		s64 uhz = (s64)hz * MICRO + fraction;

		if (uhz >= lowest && uhz <= highest)
			return uhz;
	}

	dev_info_ratelimited(cm->dev, "sampling_frequency takes %lu.%06lu to %lu.%06lu\n",
			     lowest / MICRO, lowest % MICRO, highest / MICRO, highest % MICRO);
	return -EINVAL;
}
EXPORT_SYMBOL_GPL(cellmon_parse_frequency);
