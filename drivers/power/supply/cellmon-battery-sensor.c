// SPDX-License-Identifier: GPL-2.0-only
/* The battery's current, from any IIO current channel. */
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/property.h>

#include "compat/iio-consumer.h"
#include "cellmon-battery.h"

/* The class counts microamperes in an int. */
#define MAX_MA (INT_MAX / 1000 - 1)

int battery_get_sensor(struct cellmon_battery *bat)
{
	struct device *dev = bat->dev, *provider;
	bool described = device_property_present(dev, "io-channels");
	struct iio_channel *sensor = devm_iio_channel_get(dev, "current");
	const struct iio_chan_spec *spec;

	if (sensor == ERR_PTR(-ENODEV) && !described)
		return 0;
	if (IS_ERR(sensor))
		return dev_err_probe(dev, PTR_ERR(sensor),
				     "cannot get the one of io-channels named \"current\"\n");

	/* Unbinding the sensor then unbinds us first, and binding it brings us back. */
	provider = sensor->indio_dev->dev.parent;
	if (provider && !device_link_add(dev, provider, DL_FLAG_AUTOPROBE_CONSUMER))
		return dev_err_probe(dev, -EINVAL, "cannot link to %s\n", dev_name(provider));

	spec = sensor->channel;
	if (!spec || spec->type != IIO_CURRENT)
		return dev_err_probe(dev, -EINVAL,
				     "io-channels must measure a current; describe a shunt as current-sense-shunt\n");

	bat->sensor_has_raw = iio_channel_has_info(spec, IIO_CHAN_INFO_RAW) &&
			      iio_channel_has_info(spec, IIO_CHAN_INFO_SCALE);
	if (!bat->sensor_has_raw && !iio_channel_has_info(spec, IIO_CHAN_INFO_PROCESSED))
		return dev_err_probe(dev, -EINVAL, "the channel in io-channels has no scale\n");

	bat->sensor_inverted = device_property_read_bool(dev, "current-sense-inverted");
	bat->sensor = sensor;
	return 0;
}

/* IIO wraps a result that does not fit, so milliamperes come first. */
int battery_read_sensor(struct cellmon_battery *bat, s32 *ua)
{
	int raw, ma, ret;

	if (bat->sensor_has_raw) {
		ret = iio_read_channel_raw(bat->sensor, &raw);
		if (ret >= 0)
			ret = iio_convert_raw_to_processed(bat->sensor, raw, &ma, 1);
	} else {
		ret = iio_read_channel_processed(bat->sensor, &ma);
	}
	if (ret < 0)
		return ret;
	if (ma < -MAX_MA || ma > MAX_MA)
		return -ERANGE;

	*ua = ma * 1000;
	if (bat->sensor_has_raw) {
		ret = iio_convert_raw_to_processed(bat->sensor, raw, ua, 1000);
		if (ret < 0)
			return ret;
	}
	if (bat->sensor_inverted)
		*ua = -*ua;
	return 0;
}
