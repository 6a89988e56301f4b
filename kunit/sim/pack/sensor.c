// SPDX-License-Identifier: GPL-2.0-only
/* An imperfect IIO current sensor. It has a driver of its own, so that it can be unbound. */
#include <linux/iio/iio.h>
#include <linux/math64.h>
#include <linux/platform_device.h>
#include <linux/units.h>

#include "pack.h"

#define SENSOR_NAME "cellmon-sim-current"

struct sensor {
	struct cellmon_sim *sim;
	struct software_node node;
	int gain_error_ppm;
	int offset_ua;
	bool fails;
	int flaps_ms;
	int stall_ms;
	ktime_t last_read;
	s64 longest_gap_us;
};

static bool sensor_is_down(const struct sensor *sensor)
{
	return sensor->fails ||
	       (sensor->flaps_ms && div_u64(ktime_to_ms(sensor->sim->now), sensor->flaps_ms) & 1);
}

static int sensor_measure(struct sensor *sensor, int *ua)
{
	struct cellmon_sim *sim = sensor->sim;

	sim_sleep_until(ktime_add_ms(ktime_get(), READ_ONCE(sensor->stall_ms)));

	guard(sim)(sim);
	if (sensor->last_read)
		sensor->longest_gap_us = max(sensor->longest_gap_us,
					     ktime_us_delta(sim->now, sensor->last_read));
	sensor->last_read = sim->now;
	if (sensor_is_down(sensor))
		return -EIO;

	*ua = sim->stack->current_ua;
	*ua += div_s64((s64)*ua * sensor->gain_error_ppm, MICRO) + sensor->offset_ua;

	return IIO_VAL_INT;
}

static int sensor_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *channel,
			   int *val, int *val2, long mask)
{
	if (mask == IIO_CHAN_INFO_RAW)
		return sensor_measure(iio_device_get_drvdata(indio_dev), val);

	/* Microamperes, in IIO's milliamperes. */
	*val = 1;
	*val2 = MILLI;

	return IIO_VAL_FRACTIONAL;
}

static const struct iio_info sensor_info = {
	.read_raw = sensor_read_raw,
};

static const struct iio_chan_spec sensor_channel = {
	.type = IIO_CURRENT,
	.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE),
};

static int sensor_probe(struct platform_device *pdev)
{
	struct sensor * const *sensor = dev_get_platdata(&pdev->dev);
	struct iio_dev *indio_dev;

	if (!sensor)
		return -ENODEV;

	indio_dev = devm_iio_device_alloc(&pdev->dev, 0);
	if (!indio_dev)
		return -ENOMEM;

	iio_device_set_drvdata(indio_dev, *sensor);
	indio_dev->name = SENSOR_NAME;
	indio_dev->info = &sensor_info;
	indio_dev->modes = INDIO_DIRECT_MODE;
	indio_dev->channels = &sensor_channel;
	indio_dev->num_channels = 1;

	return devm_iio_device_register(&pdev->dev, indio_dev);
}

static struct platform_driver sensor_driver = {
	.driver.name = SENSOR_NAME,
	.probe = sensor_probe,
};

int sim_sensor_driver_register(void)
{
	return platform_driver_register(&sensor_driver);
}

void sim_sensor_driver_unregister(void)
{
	platform_driver_unregister(&sensor_driver);
}

static const struct property_entry sensor_properties[] = {
	PROPERTY_ENTRY_U32("#io-channel-cells", 1),
	{ }
};

static const struct sim_control sensor_controls[] = {
	{ "sensor_gain_error_ppm", SIM_FIELD_RW(struct sensor, gain_error_ppm, -500000, 500000) },
	{ "sensor_offset_ua", SIM_FIELD_RW(struct sensor, offset_ua, -10000000, 10000000) },
	{ "sensor_fails", SIM_FIELD_RW(struct sensor, fails, 0, 1) },
	{ "sensor_flaps_ms", SIM_FIELD_RW(struct sensor, flaps_ms, 0, 3600000) },
	{ "sensor_stall_ms", SIM_FIELD_RW(struct sensor, stall_ms, 0, 60000) },
	{ "sensor_longest_gap_us", SIM_FIELD_RW(struct sensor, longest_gap_us, 0, 0) },
	{ }
};

static void unregister_device(void *pdev)
{
	platform_device_unregister(pdev);
}

static int add_device(struct cellmon_sim *sim, struct sensor *sensor)
{
	const struct platform_device_info info = {
		.parent = sim->dev,
		.fwnode = software_node_fwnode(&sensor->node),
		.name = SENSOR_NAME,
		.id = sim->id,
		.data = &sensor,
		.size_data = sizeof(sensor),
	};
	struct platform_device *pdev = platform_device_register_full(&info);

	return PTR_ERR_OR_ZERO(pdev) ?: devm_add_action_or_reset(sim->dev, unregister_device, pdev);
}

const struct software_node *sim_sensor_create(struct cellmon_sim *sim)
{
	struct sensor *sensor = devm_kzalloc(sim->dev, sizeof(*sensor), GFP_KERNEL);
	int ret;

	if (!sensor)
		return ERR_PTR(-ENOMEM);

	sensor->sim = sim;
	sensor->node.properties = sensor_properties;
	ret = sim_register_node(sim, &sensor->node) ?:
	      add_device(sim, sensor) ?:
	      sim_add_controls(sim, sensor_controls, sensor);

	return ret ? ERR_PTR(ret) : &sensor->node;
}
