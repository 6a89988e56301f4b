// SPDX-License-Identifier: GPL-2.0-only
/* The self test: the chips' own checks, then every wire and every reading. */
#include <linux/mutex.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "attributes.h"
#include "consumers.h"

/**
 * struct cellmon_self_test - the self test of a chain
 * @lock: held by the task that runs a test or reads its result, never by the scanner
 * @step: the next step
 * @result: the text of self_test_result
 * @verdicts: for each chip
 */
struct cellmon_self_test {
	struct mutex lock; /* see above */
	unsigned int step;
	char result[96];
	struct cellmon_verdict verdicts[];
};

static int begin_test(struct cellmon_core *core, void *unused)
{
	struct cellmon_self_test *test = core->self_test;

	memset(test->verdicts, 0, flex_array_size(test, verdicts, core->cm.num_chips));
	test->step = 0;
	return cellmon_balance_set_testing(core, true);
}

static int run_step(struct cellmon_core *core, void *unused)
{
	return cellmon_request_self_test(core, core->self_test->step++, core->self_test->verdicts);
}

static int end_test(struct cellmon_core *core, void *unused)
{
	cellmon_settings_changed(core);
	return cellmon_balance_set_testing(core, false);
}

static int describe_failure(struct cellmon_core *core, char *text, size_t size)
{
	const struct cellmon_verdict *verdicts = core->self_test->verdicts;
	const struct cellmon_snapshot *snapshot = cellmon_snapshot(core);

	for (unsigned int i = 0; i < core->cm.num_chips; i++) {
		if (verdicts[i].failure[0])
			return snprintf(text, size, "chip%u: %s", i + 1, verdicts[i].failure);
		if (snapshot->chips[i].live_inputs)
			return snprintf(text, size,
					"chip%u: unwatched-cell; give it 0x%x in cell-input-masks",
					i + 1, snapshot->chips[i].live_inputs);
	}

	for (unsigned int i = 0; i < core->num_channels; i++) {
		unsigned long flags = snapshot->readings[i].flags;
		unsigned int chip = core->channels[i].chip + 1;

		if (flags & BIT(CELLMON_UNREACHABLE))
			return snprintf(text, size, "chip%u: unreachable", chip);
		if (flags & BIT(CELLMON_OPEN_WIRE))
			return snprintf(text, size, "chip%u: open-wire at cell%u", chip, i + 1);
		if (flags & BIT(CELLMON_SENSOR_FAULT))
			return snprintf(text, size, "chip%u: sensor-fault", chip);
	}

	for (unsigned int i = 0; i < core->cm.num_chips; i++)
		if (verdicts[i].incomplete)
			return snprintf(text, size, "chip%u: unreachable", i + 1);
	return 0;
}

static int write_result(struct cellmon_core *core, void *unused)
{
	struct cellmon_self_test *test = core->self_test;

	if (describe_failure(core, test->result, sizeof(test->result)))
		dev_warn_ratelimited(core->cm.dev, "self test failed: %s\n", test->result);
	else
		strscpy(test->result, "pass", sizeof(test->result));
	return 0;
}

static ssize_t self_test_store(struct device *dev, struct device_attribute *attr,
			       const char *buf, size_t len)
{
	struct cellmon_core *core = cellmon_attr_core(dev);
	int ret, opened;
	s32 one;

	ret = cellmon_parse_int(core, attr->attr.name, buf, 1, 1, &one);
	if (ret)
		return ret;

	/* A request for each step, so that the scans of protection go on in between. */
	guard(mutex)(&core->self_test->lock);
	opened = cellmon_run(core, CELLMON_NEED_RUNNING, begin_test, NULL);
	do
		ret = cellmon_run(core, CELLMON_NEED_RUNNING, run_step, NULL);
	while (ret > 0);
	cellmon_run(core, CELLMON_NEED_NOTHING, end_test, NULL);

	return ret ?: cellmon_run(core, CELLMON_NEED_TEMPERATURES, write_result, NULL) ?:
	       opened ?: len;
}

CELLMON_ATTR(self_test, 0200, NULL, self_test_store);

static ssize_t self_test_result_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct cellmon_self_test *test = cellmon_attr_core(dev)->self_test;

	guard(mutex)(&test->lock);
	return sysfs_emit(buf, "%s\n", test->result);
}

CELLMON_ATTR(self_test_result, 0444, self_test_result_show, NULL);

int cellmon_self_test_init(struct cellmon_core *core)
{
	struct cellmon_self_test *test;

	test = devm_kzalloc(core->cm.dev, struct_size(test, verdicts, core->cm.num_chips),
			    GFP_KERNEL);
	if (!test)
		return -ENOMEM;

	mutex_init(&test->lock);
	strscpy(test->result, "not-run", sizeof(test->result));
	core->self_test = test;
	return 0;
}
