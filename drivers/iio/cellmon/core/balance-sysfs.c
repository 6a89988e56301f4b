// SPDX-License-Identifier: GPL-2.0-only
/* The balancing attributes that every chip has. */
#include <linux/string.h>
#include <linux/sysfs.h>

#include "attributes.h"
#include "balance.h"

#define MAX_DELTA_UV		1000000
/* Every chip takes this many, whether or not it has them. */
#define USUAL_MAX_SWITCHES	12

static const char * const cellmon_modes[] = { "manual", "auto" };

static int get_switch(struct cellmon_core *core, void *arg)
{
	unsigned int cell = *(unsigned int *)arg;

	if ((cellmon_snapshot(core)->unreachable | core->balance->unconfirmed) &
	    BIT_ULL(core->channels[cell].chip))
		return -EIO;
	return core->balance->policy.cells[cell].closed;
}

ssize_t cellmon_switch_read(struct iio_dev *indio_dev, uintptr_t private,
			    const struct iio_chan_spec *chan, char *buf)
{
	unsigned int cell = chan->address;
	int closed = cellmon_run(iio_priv(indio_dev), CELLMON_NEED_CELLS, get_switch, &cell);

	return closed < 0 ? closed : sysfs_emit(buf, "%d\n", closed);
}

static ssize_t mode_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_policy *policy = &cellmon_attr_core(dev)->balance->policy;

	return sysfs_emit(buf, "%s\n", cellmon_modes[READ_ONCE(policy->automatic)]);
}

/* Either mode starts from all off, so writing "manual" is also the way to stop. */
static int set_mode(struct cellmon_core *core, void *arg)
{
	struct cellmon_balance *balance = core->balance;
	bool automatic = *(int *)arg;
	int ret;

	if (automatic && balance->policy.automatic)
		return 0;

	ret = cellmon_balance_reset(balance);
	if (ret) {
		dev_warn_ratelimited(core->cm.dev, "cannot confirm that every switch is open\n");
		return ret;
	}
	balance->policy.automatic = automatic;
	cellmon_balance_request_scans(balance);
	return 0;
}

static ssize_t mode_store(struct device *dev, struct device_attribute *attr, const char *buf,
			  size_t len)
{
	struct cellmon_core *core = cellmon_attr_core(dev);
	int automatic = sysfs_match_string(cellmon_modes, buf), ret;

	if (automatic < 0) {
		dev_info_ratelimited(core->cm.dev, "balance_mode takes manual or auto\n");
		return -EINVAL;
	}
	if (automatic && !IS_ENABLED(CONFIG_CELLMON_AUTO_BALANCE)) {
		dev_info_ratelimited(core->cm.dev, "auto needs CONFIG_CELLMON_AUTO_BALANCE\n");
		return -EOPNOTSUPP;
	}

	ret = cellmon_run(core, CELLMON_NEED_RUNNING, set_mode, &automatic);
	if (!ret && automatic)
		cellmon_run(core, CELLMON_NEED_GUARDS, NULL, NULL);
	return ret ?: len;
}

CELLMON_ATTR(balance_mode, 0644, mode_show, mode_store);

static int show_status(struct cellmon_core *core, void *buf)
{
	return sysfs_emit(buf, "%s\n", cellmon_balance_status(core->balance));
}

static ssize_t status_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return cellmon_run(cellmon_attr_core(dev), CELLMON_NEED_TEMPERATURES, show_status, buf);
}

CELLMON_ATTR(balance_status, 0444, status_show, NULL);

struct setting {
	s32 *value;
	s32 lowest;
	s32 highest;
};

static struct setting find_setting(struct cellmon_core *core, const struct device_attribute *attr)
{
	struct cellmon_policy *policy = &core->balance->policy;

	if (attr == &cellmon_attr_balance_start_delta)
		return (struct setting){ &policy->start_delta_uv,
					 max(policy->stop_delta_uv, policy->resolution_uv),
					 MAX_DELTA_UV };
	if (attr == &cellmon_attr_balance_stop_delta)
		return (struct setting){ &policy->stop_delta_uv, 0, policy->start_delta_uv };
	if (attr == &cellmon_attr_balance_min_voltage)
		return (struct setting){ &core->balance->min_uv, 0,
					 cellmon_highest_limit_uv(core) };
	if (attr == &cellmon_attr_balance_max_temp)
		return (struct setting){ &policy->max_mc, CELLMON_MIN_MC, CELLMON_MAX_MC };
	return (struct setting){ &policy->max_switches, 0,
				 max_t(s32, core->info->max_cells, USUAL_MAX_SWITCHES) };
}

static ssize_t setting_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct setting setting = find_setting(cellmon_attr_core(dev), attr);

	return sysfs_emit(buf, "%d\n", READ_ONCE(*setting.value));
}

struct setting_write {
	const struct device_attribute *attr;
	const char *text;
};

/* A setting stands even if the chain is down: balance_status tells of that. */
static int set_setting(struct cellmon_core *core, void *arg)
{
	const struct setting_write *write = arg;
	struct setting setting = find_setting(core, write->attr);
	s32 value;
	int ret;

	ret = cellmon_parse_int(core, write->attr->attr.name, write->text, setting.lowest,
				setting.highest, &value);
	if (ret)
		return ret;

	if (write->attr == &cellmon_attr_balance_max_temp)
		cellmon_balance_set_max_temp(core->balance, value);
	else
		*setting.value = value;

	cellmon_settings_changed(core);
	if (core->balance->consumer.period)
		cellmon_request_fresh(core, CELLMON_NEED_GUARDS);
	return 0;
}

static ssize_t setting_store(struct device *dev, struct device_attribute *attr, const char *buf,
			     size_t len)
{
	struct cellmon_core *core = cellmon_attr_core(dev);
	struct setting_write write = { attr, buf };

	return cellmon_run(core, CELLMON_NEED_NOTHING, set_setting, &write) ?: len;
}

CELLMON_ATTR(balance_start_delta, 0644, setting_show, setting_store);
CELLMON_ATTR(balance_stop_delta, 0644, setting_show, setting_store);
CELLMON_ATTR(balance_min_voltage, 0644, setting_show, setting_store);
CELLMON_ATTR(balance_max_temp, 0644, setting_show, setting_store);
CELLMON_ATTR(balance_max_switches, 0644, setting_show, setting_store);
