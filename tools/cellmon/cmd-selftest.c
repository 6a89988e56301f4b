// SPDX-License-Identifier: GPL-2.0-only
/* cellmon selftest */
#include "command.h"
#include "json.h"

static enum outcome test_device(struct device *dev, const struct request *request)
{
	struct text result;
	bool passed;
	int ret;

	ret = attribute_write(dev, NULL, "self_test", "1") ?:
	      attribute_read(dev, NULL, "self_test_result", &result);
	if (ret)
		return fail("cannot test %s: %s", dev->title.s, explain(ret));

	passed = equal(result.s, "pass");
	if (request->json) {
		json_open(NULL, '{');
		json_identity(dev);
		json_bool("passed", passed);
		json_string("result", result.s);
		json_close('}');
	} else {
		int column = printf("%s: %s", printable(dev->title.s).s,
				    passed ? "" : "failed at ");

		print_folded(passed ? GREEN : RED, result.s, column, CONTINUED_INDENT);
		putchar('\n');
	}
	return passed ? HEALTHY : FAULTY;
}

enum outcome run_selftest(struct system *system, const struct request *request)
{
	return report_each(system, request, test_device);
}
