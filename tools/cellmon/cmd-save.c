// SPDX-License-Identifier: GPL-2.0-only
/* cellmon save and cellmon restore */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"
#include "replace.h"
#include "saved.h"

#define REFUSED_SUFFIX ".refused"

/* The next save would replace a refused file with the defaults, so it gets a second name. */
static void keep_refused(const char *path)
{
	char copy[PATH_MAX + sizeof(REFUSED_SUFFIX)];

	snprintf(copy, sizeof(copy), "%s" REFUSED_SUFFIX, path);
	unlink(copy);
	if (!link(path, copy))
		notice("not restored; the file is also kept as %s", copy);
}

static enum outcome restore_device(struct device *dev, const char *path)
{
	struct plan plan = { .dev = dev };
	FILE *file = fopen(path, "re");
	enum outcome outcome;

	if (!file && errno == ENOENT) {
		printf("%s: nothing is saved in %s\n", printable(dev->title.s).s,
		       printable(path).s);
		return HEALTHY;
	}
	if (!file)
		return fail("cannot read %s: %s", path, strerror(errno));

	outcome = saved_read(file, path, &plan) ?: plan_apply(&plan);
	fclose(file);
	free(plan.changes);
	if (outcome)
		keep_refused(path);
	else
		printf("%s: restored from %s\n", printable(dev->title.s).s, printable(path).s);
	return outcome;
}

static enum outcome save_device(struct device *dev, const char *path)
{
	if (replace_file(path, saved_write, dev))
		return FAILED;
	printf("%s: saved in %s\n", printable(dev->title.s).s, printable(path).s);
	return HEALTHY;
}

static enum outcome visit_files(struct system *system, const char *directory,
				enum outcome (*work)(struct device *dev, const char *path))
{
	enum outcome outcome = HEALTHY;
	char path[PATH_MAX];

	if (!*directory)
		return fail("--directory is empty");

	for_each_chosen(dev, system) {
		if (!(dev->kind & (MONITOR | STACK_BATTERY)))
			continue;
		if (!dev->dir)
			return fail("%s: %s", dev->title.s, explain(-EREMOTE));
		if (snprintf(path, sizeof(path), "%s/%s", directory, saved_name(dev).s) >= PATH_MAX)
			return fail("--directory is too long");
		outcome = worse(outcome, work(dev, path));
	}
	return outcome;
}

enum outcome run_save(struct system *system, const struct request *request)
{
	if (!system->uri && mkdir(request->directory, 0755) && errno != EEXIST)
		return fail("cannot make '%s': %s; use sudo, or another --directory",
			    request->directory, strerror(errno));
	return visit_files(system, request->directory, save_device);
}

enum outcome run_restore(struct system *system, const struct request *request)
{
	return visit_files(system, request->directory, restore_device);
}
