// SPDX-License-Identifier: GPL-2.0-only
/* ATA6870N: CLK, from a clock or straight from a PWM (table 7-7 and section 7.6.4.6). */

#include <linux/clk.h>
#include <linux/math64.h>
#include <linux/property.h>

#include "compat/pwm.h"
#include "ata6870n.h"

#define ATA6870N_MIN_CLK_HZ		450000
#define ATA6870N_MAX_CLK_HZ		550000
#define ATA6870N_CONVERSION_CLOCKS	4097
#define ATA6870N_GAP_CLOCKS		4

static int ata6870n_get_pwm(struct ata6870n *ata, unsigned long *hz)
{
	struct device *dev = ata->cm->dev;
	struct pwm_args args;

	if (device_property_present(dev, "clocks"))
		return dev_err_probe(dev, -EINVAL, "pwms and clocks both give CLK: drop one\n");

	ata->pwm = devm_pwm_get(dev, NULL);
	if (IS_ERR(ata->pwm))
		return dev_err_probe(dev, PTR_ERR(ata->pwm), "pwms: cannot get the PWM for CLK\n");

	pwm_get_args(ata->pwm, &args);
	*hz = args.period ? div64_u64(NSEC_PER_SEC, args.period) : 0;
	return 0;
}

static int ata6870n_get_clk(struct ata6870n *ata, unsigned long *hz)
{
	struct device *dev = ata->cm->dev;

	ata->clk = devm_clk_get_optional(dev, NULL);
	if (IS_ERR(ata->clk))
		return dev_err_probe(dev, PTR_ERR(ata->clk), "clocks: cannot get CLK\n");
	if (!ata->clk)
		return dev_err_probe(dev, -ENOENT, "CLK needs either pwms or clocks\n");

	*hz = clk_get_rate(ata->clk);
	return 0;
}

/* Returns the rate of CLK, and sets the times that follow from it. */
int ata6870n_get_clock(struct ata6870n *ata)
{
	bool is_pwm = device_property_present(ata->cm->dev, "pwms");
	unsigned long hz = 0;
	int ret;

	ret = is_pwm ? ata6870n_get_pwm(ata, &hz) : ata6870n_get_clk(ata, &hz);
	if (ret)
		return ret;

	if (hz < ATA6870N_MIN_CLK_HZ || hz > ATA6870N_MAX_CLK_HZ)
		return dev_err_probe(ata->cm->dev, -EINVAL, "%s: CLK is %lu Hz, not %u to %u\n",
				     is_pwm ? "pwms" : "clocks", hz, ATA6870N_MIN_CLK_HZ,
				     ATA6870N_MAX_CLK_HZ);

	ata->gap_ns = DIV_ROUND_UP_ULL((u64)ATA6870N_GAP_CLOCKS * NSEC_PER_SEC, hz);
	ata->conversion_ns = DIV_ROUND_UP_ULL((u64)ATA6870N_CONVERSION_CLOCKS * NSEC_PER_SEC, hz);
	return hz;
}

static int ata6870n_enable_pwm(struct ata6870n *ata, bool enable)
{
	struct pwm_state state;

	pwm_init_state(ata->pwm, &state);
	pwm_set_relative_duty_cycle(&state, 1, 2);
	state.enabled = enable;

	return pwm_apply_might_sleep(ata->pwm, &state);
}

int ata6870n_start_clock(struct ata6870n *ata)
{
	int ret;

	if (ata->clocked)
		return 0;

	ret = ata->pwm ? ata6870n_enable_pwm(ata, true) : clk_prepare_enable(ata->clk);
	if (ret)
		return ret;

	/* A PWM may take a period to start. */
	ata->bus_free = ktime_add_ns(ktime_get(), 2 * ata->gap_ns);
	ata->clocked = true;
	return 0;
}

void ata6870n_stop_clock(struct ata6870n *ata)
{
	if (!ata->clocked)
		return;

	cellmon_sleep_until(ata->bus_free);
	if (ata->pwm)
		ata6870n_enable_pwm(ata, false);
	else
		clk_disable_unprepare(ata->clk);
	ata->clocked = false;
}
