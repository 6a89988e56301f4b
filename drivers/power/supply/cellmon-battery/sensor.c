// SPDX-License-Identifier: GPL-2.0-only
/* The battery's current, from any IIO current channel or the voltage across a shunt. */
#include <linux/device.h>
#include <linux/iio/iio.h>
#include <linux/math64.h>
#include <linux/overflow.h>
#include <linux/property.h>
#include <linux/units.h>

#include "compat/iio-consumer.h"
#include "cellmon-battery.h"

/* The class counts microamperes in an int. */
#define MAX_UA (INT_MAX - 1000)

#define SHUNT "shunt-resistor-micro-ohms"

int cellmon_battery_get_sensor(struct cellmon_battery *bat)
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

	if (!device_property_read_u32(dev, SHUNT, &bat->shunt_uohm) && !bat->shunt_uohm)
		return dev_err_probe(dev, -EINVAL, SHUNT " cannot be 0\n");

	spec = sensor->channel;
	if (!spec || spec->type != (bat->shunt_uohm ? IIO_VOLTAGE : IIO_CURRENT))
		return dev_err_probe(dev, -EINVAL,
				     "io-channels must measure a current, or with %s a voltage\n",
				     SHUNT);

	bat->sensor_has_raw = iio_channel_has_info(spec, IIO_CHAN_INFO_RAW) &&
			      iio_channel_has_info(spec, IIO_CHAN_INFO_SCALE);
	if (!bat->sensor_has_raw && !iio_channel_has_info(spec, IIO_CHAN_INFO_PROCESSED))
		return dev_err_probe(dev, -EINVAL, "the channel in io-channels has no scale\n");

	bat->sensor_inverted = device_property_read_bool(dev, "current-sense-inverted");
	bat->sensor = sensor;
	return 0;
}

/*
 * Multiply @value by one of the channel's attributes. IIO's own conversions will
 * not do: they wrap, take the numerator of a processed fraction for the whole,
 * and go on without an offset or a scale that could not be read.
 */
static int multiply_by(struct iio_channel *sensor, enum iio_chan_info_enum attribute, s64 *value)
{
	s64 numerator, denominator;
	int val = 0, val2 = 0, type;

	type = iio_read_channel_attribute(sensor, &val, &val2, attribute);
	numerator = val;

	switch (type) {
	case IIO_VAL_INT:
		denominator = 1;
		break;
	case IIO_VAL_INT_PLUS_MICRO:
	case IIO_VAL_INT_PLUS_NANO:
		denominator = type == IIO_VAL_INT_PLUS_MICRO ? MICRO : NANO;
		numerator = abs(numerator) * denominator + abs((s64)val2);
		if (val < 0 || val2 < 0)
			numerator = -numerator;
		break;
	case IIO_VAL_FRACTIONAL:
		denominator = val2;
		break;
	case IIO_VAL_FRACTIONAL_LOG2:
		denominator = val2 >= 0 && val2 < 63 ? BIT_ULL(val2) : 0;
		break;
	default:
		return type < 0 ? type : -EINVAL;
	}

	if (!denominator || check_mul_overflow(*value, numerator, &numerator))
		return -ERANGE;

	*value = div64_s64(numerator, denominator);
	return 0;
}

static int read_scaled(struct iio_channel *sensor, s64 *ua)
{
	s64 raw = MILLI, offset = 0;
	int ret;

	if (iio_channel_has_info(sensor->channel, IIO_CHAN_INFO_OFFSET)) {
		offset = MILLI;
		ret = multiply_by(sensor, IIO_CHAN_INFO_OFFSET, &offset);
		if (ret)
			return ret;
	}
	ret = multiply_by(sensor, IIO_CHAN_INFO_RAW, &raw);
	if (ret)
		return ret;

	*ua = raw + offset;
	return multiply_by(sensor, IIO_CHAN_INFO_SCALE, ua);
}

int cellmon_battery_read_sensor(struct cellmon_battery *bat, s32 *ua)
{
	s64 value = MILLI;
	int ret;

	ret = bat->sensor_has_raw ? read_scaled(bat->sensor, &value) :
				    multiply_by(bat->sensor, IIO_CHAN_INFO_PROCESSED, &value);
	if (ret)
		return ret;
	if (bat->shunt_uohm) {
		if (check_mul_overflow(value, (s64)MICRO, &value))
			return -ERANGE;
		value = div64_s64(value, bat->shunt_uohm);
	}
	if (value < -MAX_UA || value > MAX_UA)
		return -ERANGE;

	*ua = bat->sensor_inverted ? -value : value;
	return 0;
}
