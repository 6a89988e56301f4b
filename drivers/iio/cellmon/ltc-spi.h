/* SPDX-License-Identifier: GPL-2.0-only */
/* What the LTC6803 and the LTC681x both ask of an SPI controller. */
#ifndef CELLMON_LTC_SPI_H
#define CELLMON_LTC_SPI_H

#include <linux/spi/spi.h>

#include "iio/cellmon/cellmon.h"

#define LTC_SPI_MAX_HZ	1000000

/* A frame runs through the whole chain, so its @longest bytes must fit one message. */
static inline int ltc_spi_check_limits(struct cellmon *cm, struct spi_device *spi, size_t longest)
{
	if (spi->max_speed_hz > LTC_SPI_MAX_HZ)
		return dev_err_probe(&spi->dev, -EINVAL,
				     "spi-max-frequency is %u; the limit is %u\n",
				     spi->max_speed_hz, LTC_SPI_MAX_HZ);
	if (longest > spi_max_message_size(spi))
		return dev_err_probe(&spi->dev, -EINVAL,
				     "cells-per-chip: %u chips need %zu bytes in one message, and the SPI controller takes %zu\n",
				     cm->num_chips, longest, spi_max_message_size(spi));

	spi->max_speed_hz = spi->max_speed_hz ?: LTC_SPI_MAX_HZ;
	return 0;
}

/* The description may have asked for more. */
static inline void ltc_spi_lengthen_delay(struct spi_delay *delay, unsigned int ns)
{
	if (spi_delay_to_ns(delay, NULL) < (int)ns)
		*delay = (struct spi_delay){ .value = ns, .unit = SPI_DELAY_UNIT_NSECS };
}

#endif
