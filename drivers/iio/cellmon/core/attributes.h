/* SPDX-License-Identifier: GPL-2.0-only */
/* What the consumers show to users, for the lists that IIO takes. */
#ifndef CELLMON_ATTRIBUTES_H
#define CELLMON_ATTRIBUTES_H

#include "compat/iio.h"
#include "core.h"

#define CELLMON_ATTR(_name, _mode, _show, _store) \
	struct device_attribute cellmon_attr_##_name = __ATTR(_name, _mode, _show, _store)

/* chain.c */
extern struct device_attribute cellmon_attr_cells_per_chip, cellmon_attr_cell_input_masks,
	cellmon_attr_chip_ids;

/* channels.c */
int cellmon_read_raw(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
		     int *val, int *val2, long mask);
int cellmon_read_label(struct iio_dev *indio_dev, const struct iio_chan_spec *chan, char *label);
int cellmon_xlate(struct iio_dev *indio_dev, const struct fwnode_reference_args *spec);

/* sampling.c */
extern struct device_attribute cellmon_attr_sampling_frequency, cellmon_attr_scan_age_ms;
int cellmon_read_filters(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			 const int **vals, int *type, int *length, long mask);
int cellmon_write_filter(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			 int val, int val2, long mask);

/* events.c */
extern const struct iio_event_spec cellmon_event_specs[2];
int cellmon_read_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      enum iio_event_type type, enum iio_event_direction dir);
int cellmon_write_event_config(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			       enum iio_event_type type, enum iio_event_direction dir,
			       compat_event_state state);
int cellmon_read_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			     enum iio_event_type type, enum iio_event_direction dir,
			     enum iio_event_info info, int *val, int *val2);
int cellmon_write_event_value(struct iio_dev *indio_dev, const struct iio_chan_spec *chan,
			      enum iio_event_type type, enum iio_event_direction dir,
			      enum iio_event_info info, int val, int val2);

/* status.c */
extern struct device_attribute cellmon_attr_status;
ssize_t cellmon_cell_status_read(struct iio_dev *indio_dev, uintptr_t private,
				 const struct iio_chan_spec *chan, char *buf);

/* balance-sysfs.c */
extern struct device_attribute cellmon_attr_balance_mode, cellmon_attr_balance_status,
	cellmon_attr_balance_start_delta, cellmon_attr_balance_stop_delta,
	cellmon_attr_balance_min_voltage, cellmon_attr_balance_max_temp,
	cellmon_attr_balance_max_switches;
ssize_t cellmon_switch_read(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, char *buf);

/* balance-switches.c */
ssize_t cellmon_switch_write(struct iio_dev *indio_dev, uintptr_t private,
			     const struct iio_chan_spec *chan, const char *buf, size_t len);
ssize_t cellmon_timer_read(struct iio_dev *indio_dev, uintptr_t private,
			   const struct iio_chan_spec *chan, char *buf);
ssize_t cellmon_timer_write(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, const char *buf, size_t len);

/* balance-rounds.c */
extern struct device_attribute cellmon_attr_balance_target_voltage;

/* self-test.c */
extern struct device_attribute cellmon_attr_self_test, cellmon_attr_self_test_result;

#endif
