// SPDX-License-Identifier: GPL-2.0-only
/*
 * Four real SPI controllers. Dividers, fill bytes, gaps in clocks and thresholds
 * are those of their drivers in Linux 6.12. The drivers give no latencies, so
 * the times in nanoseconds are estimates.
 */
#include <linux/log2.h>
#include <linux/module.h>
#include <linux/units.h>

#include "spi-host.h"

#define CS_WRITE_NS	50
#define POLLING_NS	(30 * NSEC_PER_USEC)

static u32 bcm2835_divider(u32 clock_hz, u32 speed_hz)
{
	return min(round_up(DIV_ROUND_UP(clock_hz, speed_hz), 2), 65536U);
}

static u32 omap2_divider(u32 clock_hz, u32 speed_hz)
{
	u32 divider = DIV_ROUND_UP(clock_hz, speed_hz);

	return divider <= 4096 ? divider : roundup_pow_of_two(divider);
}

/* A number up to 16, times a power of two. */
static u32 imx_divider(u32 clock_hz, u32 speed_hz)
{
	u32 divider = DIV_ROUND_UP(clock_hz, speed_hz);

	return round_up(divider, 1U << max(order_base_2(divider) - 4, 0));
}

/* It rounds to the nearest first, so SCK can be a little faster than was asked. */
static u32 stm32_divider(u32 clock_hz, u32 speed_hz)
{
	return roundup_pow_of_two(max(DIV_ROUND_CLOSEST(clock_hz, speed_hz), 2U));
}

static const char * const names[] = { "ideal", "bcm2835", "omap2-mcspi", "imx", "stm32", NULL };

/* In the order of names[] */
static const struct sim_spi_host hosts[] = {
	{
		.lsb_first = true,
	}, {	/* Raspberry Pi 4 */
		.clock_hz = 500 * HZ_PER_MHZ,
		.divider = bcm2835_divider,
		.dma_from = 96,
		.gap_clocks = 1,
		.polls_ns = POLLING_NS,
		.interrupt_ns = 15000,
		.message_ns = 2000,
		.cs_write_ns = CS_WRITE_NS,
	}, {	/* AM335x, as on the BeagleBone Black */
		.clock_hz = 48 * HZ_PER_MHZ,
		.divider = omap2_divider,
		.max_divider = 32768,
		.dma_from = 160,
		.gap_ns = 1000,
		.polls_ns = U32_MAX,
		.interrupt_ns = 50000,
		.message_ns = 15000,
		.cs_write_ns = CS_WRITE_NS,
		.hides_speed = true,
	}, {	/* The eCSPI of an i.MX 6 */
		.clock_hz = 60 * HZ_PER_MHZ,
		.divider = imx_divider,
		.dma_from = 64,
		.gap_clocks = 4,
		.polls_ns = POLLING_NS,
		.interrupt_ns = 30000,
		.message_ns = 10000,
		.cs_write_ns = CS_WRITE_NS,
		.mosi_idles_high = true,
	}, {	/* STM32MP15, on its internal oscillator */
		.clock_hz = 64 * HZ_PER_MHZ,
		.divider = stm32_divider,
		.max_divider = 256,
		.interrupt_ns = 50000,
		.message_ns = 30000,
		.cs_write_ns = CS_WRITE_NS,
		.lsb_first = true,
		.no_fill = true,
	},
};

static_assert(ARRAY_SIZE(hosts) == ARRAY_SIZE(names) - 1);

static unsigned int default_host;

static int set_default_host(const char *text, const struct kernel_param *param)
{
	int index = sysfs_match_string(names, text);

	if (index < 0)
		return index;
	default_host = index;

	return 0;
}

static int get_default_host(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%s\n", names[default_host]);
}

module_param_call(spi_host, set_default_host, get_default_host, NULL, 0444);
MODULE_PARM_DESC(spi_host, "The SPI controller: ideal, bcm2835, omap2-mcspi, imx or stm32");

int sim_spi_host_choose(struct cellmon_sim *sim, struct sim_spi_host *host)
{
	unsigned int index = default_host;
	int ret;

	ret = sim_option_choice(sim, "spi-host", names, &index);
	if (ret)
		return ret;

	*host = hosts[index];
	return sim_option_uint(sim, "spi-clock-hz", HZ_PER_MHZ, 1000 * HZ_PER_MHZ, &host->clock_hz);
}

u32 sim_spi_host_speed(const struct sim_spi_host *host, u32 speed_hz)
{
	return host->divider ? host->clock_hz / host->divider(host->clock_hz, speed_hz) : speed_hz;
}

static bool uses_dma(const struct sim_spi_host *host, unsigned int length)
{
	return host->dma_from && length >= host->dma_from;
}

u32 sim_spi_host_gap_ns(const struct sim_spi_host *host, u32 sck_hz, unsigned int length)
{
	if (uses_dma(host, length))
		return 0;

	return host->gap_ns + host->gap_clocks * DIV_ROUND_UP(NSEC_PER_SEC, sck_hz);
}

u32 sim_spi_host_latency_ns(const struct sim_spi_host *host, unsigned int length, u64 wire_ns)
{
	bool polled = !uses_dma(host, length) && wire_ns < host->polls_ns;

	return length && !polled ? host->interrupt_ns : 0;
}
