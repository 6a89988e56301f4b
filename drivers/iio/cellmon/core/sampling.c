// SPDX-License-Identifier: GPL-2.0-only
/* How often, and through which filter, readers get their scans. */
#include <linux/sysfs.h>
#include <linux/units.h>

#include "attributes.h"
#include "consumers.h"

#define MIN_UHZ		10000
#define MAX_UHZ		1000000000

static int show_age(struct cellmon_core *core, void *buf)
{
	ktime_t ended = cellmon_snapshot(core)->ended;

	return sysfs_emit(buf, "%lld\n", ktime_ms_delta(ktime_get(), ended));
}

static ssize_t scan_age_ms_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return cellmon_run(cellmon_attr_core(dev), CELLMON_NEED_NOTHING, show_age, buf);
}

CELLMON_ATTR(scan_age_ms, 0444, scan_age_ms_show, NULL);

static int show_frequency(struct cellmon_core *core, void *buf)
{
	u32 uhz = cellmon_sampling_frequency(core);

	return sysfs_emit(buf, "%lu.%06lu\n", uhz / MICRO, uhz % MICRO);
}

static ssize_t sampling_frequency_show(struct device *dev, struct device_attribute *attr,
				       char *buf)
{
	return cellmon_run(cellmon_attr_core(dev), CELLMON_NEED_NOTHING, show_frequency, buf);
}

static int set_frequency(struct cellmon_core *core, void *uhz)
{
	cellmon_set_sampling_frequency(core, *(int *)uhz);
	cellmon_buffer_follow_frequency(core);
	return 0;
}

static ssize_t sampling_frequency_store(struct device *dev, struct device_attribute *attr,
					const char *buf, size_t len)
{
	struct cellmon_core *core = cellmon_attr_core(dev);
	int uhz = cellmon_parse_frequency(&core->cm, buf, MIN_UHZ, MAX_UHZ);

	return uhz < 0 ? uhz : cellmon_run(core, CELLMON_NEED_NOTHING, set_frequency, &uhz) ?: len;
}

CELLMON_ATTR(sampling_frequency, 0644, sampling_frequency_show, sampling_frequency_store);

/* Protection's deadline has half a period to spare. */
static bool filter_is_fast_enough(struct cellmon_core *core, unsigned int filter)
{
	const struct cellmon_filters *filters = core->info->filters;

	return filter == filters->initial ||
	       filters->conversion_us[filter] <= ktime_to_us(cellmon_watch_period(core) >> 1);
}

void cellmon_keep_filter_fast_enough(struct cellmon_core *core)
{
	if (!core->info->filters || filter_is_fast_enough(core, core->cm.filter))
		return;

	WRITE_ONCE(core->cm.filter, core->info->filters->initial);
	dev_info(core->cm.dev, "the filter was too slow for protection, and is reset\n");
}

static int set_filter(struct cellmon_core *core, void *arg)
{
	unsigned int filter = *(unsigned int *)arg;

	if (!filter_is_fast_enough(core, filter)) {
		dev_info_ratelimited(core->cm.dev, "that filter is too slow for protection\n");
		return -EBUSY;
	}
	WRITE_ONCE(core->cm.filter, filter);
	cellmon_settings_changed(core);
	return 0;
}

int cellmon_write_filter(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			 int val, int val2, long mask)
{
	struct cellmon_core *core = iio_priv(indio_dev);
	const struct cellmon_filters *filters = core->info->filters;

	if (mask != IIO_CHAN_INFO_LOW_PASS_FILTER_3DB_FREQUENCY || !filters)
		return -EINVAL;

	for (unsigned int i = 0; i < filters->count; i++)
		if (val == filters->hz[i] && !val2)
			return cellmon_run(core, CELLMON_NEED_NOTHING, set_filter, &i);

	dev_info_ratelimited(core->cm.dev,
			     "the filter takes a value of filter_low_pass_3db_frequency_available\n");
	return -EINVAL;
}

int cellmon_read_filters(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			 const int **vals, int *type, int *length, long mask)
{
	struct cellmon_core *core = iio_priv(indio_dev);

	if (mask != IIO_CHAN_INFO_LOW_PASS_FILTER_3DB_FREQUENCY || !core->info->filters)
		return -EINVAL;

	*vals = core->info->filters->hz;
	*length = core->info->filters->count;
	*type = IIO_VAL_INT;
	return IIO_AVAIL_LIST;
}
