// SPDX-License-Identifier: GPL-2.0-only
/* cellmon list */
#include "command.h"
#include "json.h"

static const char *kind_name(const struct device *dev)
{
	if (dev->kind & BATTERIES)
		return "battery";
	return dev->kind == MONITOR ? "monitor" : "pack-cells";
}

static void print_row(const char *name, const char *location, const char *id, const char *what)
{
	int column = printf("%-18s %-18s %-12s ", printable(name).s, printable(location).s,
			    printable(id).s);

	print_folded(PLAIN, what, column, column);
	putchar('\n');
}

static enum outcome list_device(struct device *dev, const struct request *request)
{
	const char *label = dev->iio ? iio_device_get_label(dev->iio) : NULL;
	struct text what = text("%s", kind_name(dev));

	if (request->json) {
		json_open(NULL, '{');
		json_identity(dev);
		json_string("kind", kind_name(dev));
		json_string("label", label);
		if (dev->iio) {
			json_integer("chip_count", dev->num_chips);
			json_integer("cell_count", dev->num_cells);
		}
		json_close('}');
		return HEALTHY;
	}

	if (dev->iio)
		append(&what, ", ", "%u cell%s on %u chip%s", dev->num_cells,
		       dev->num_cells == 1 ? "" : "s", dev->num_chips,
		       dev->num_chips == 1 ? "" : "s");
	if (label)
		append(&what, ", ", "label %s", label);
	print_row(dev->name.s, device_location(dev), dev->iio ? dev->id.s : "-", what.s);
	return HEALTHY;
}

enum outcome run_list(struct system *system, const struct request *request)
{
	enum outcome outcome;

	if (!request->json)
		print_row("NAME", "LOCATION", "IIO", "KIND");
	outcome = report_each(system, request, list_device);
	explain_unbound(system);
	return outcome;
}
