// SPDX-License-Identifier: GPL-2.0-only
/* cellmon save and cellmon restore */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "command.h"
#include "notes.h"
#include "replace.h"
#include "saved.h"

#define SETTINGS_SUFFIX	".conf"
/* Apart from the settings, so that saving it unasked can never undo an edit. */
#define LEARNED_SUFFIX	".learned"
#define REFUSED_SUFFIX	".refused"

/* The next save would replace a refused file with the defaults, so it gets a second name. */
static void keep_refused(const char *path)
{
	char copy[sizeof(struct path) + sizeof(REFUSED_SUFFIX)];

	snprintf(copy, sizeof(copy), "%s" REFUSED_SUFFIX, path);
	unlink(copy);
	if (!link(path, copy))
		notice("not restored; the file is also kept as %s", copy);
}

/* A file of an earlier release has the learned state among the settings. */
static void drop_learned_state(struct plan *plan, const char *path)
{
	for (unsigned int i = 0; i < plan->count; i++) {
		if (plan->changes[i].setting->group != LEARNED)
			continue;
		notice("%s: line %u has no effect, as the " LEARNED_SUFFIX " file replaces it",
		       path, plan->changes[i].line);
		plan->changes[i] = plan->changes[--plan->count];
	}
}

static enum outcome restore_file(struct device *dev, const char *path, bool with_learned)
{
	struct plan plan = { .dev = dev };
	FILE *file = fopen(path, "re");
	enum outcome outcome;

	if (!file)
		return fail("cannot read %s: %s", path, strerror(errno));

	outcome = saved_read(file, path, &plan);
	if (!outcome && !with_learned)
		drop_learned_state(&plan, path);
	outcome = outcome ?: plan_apply(&plan);
	fclose(file);
	free(plan.changes);
	if (outcome)
		keep_refused(path);
	else
		print_line("%s: restored from %s", dev->title.s, path);
	return outcome;
}

static bool is_there(const char *path)
{
	return !access(path, F_OK) || errno != ENOENT;
}

static enum outcome restore_device(struct device *dev, const struct request *request)
{
	struct path conf = saved_path(dev, request->directory, SETTINGS_SUFFIX);
	struct path learned = saved_path(dev, request->directory, LEARNED_SUFFIX);
	bool has_learned = dev->kind == STACK_BATTERY && is_there(learned.s);
	enum outcome outcome = HEALTHY;

	notes_begin();
	if (is_there(conf.s))
		outcome = restore_file(dev, conf.s, !has_learned);
	else if (!has_learned)
		print_line("%s: nothing is saved in %s", dev->title.s, conf.s);
	if (has_learned)
		outcome = worse(outcome, restore_file(dev, learned.s, true));
	notes_end(dev, request->directory, outcome);
	return outcome;
}

static enum outcome write_contents(FILE *file, void *contents)
{
	fputs(contents, file);
	return HEALTHY;
}

static bool file_holds(const char *path, const char *contents)
{
	FILE *file = fopen(path, "re");
	bool same;

	if (!file)
		return false;
	while (*contents && getc(file) == (unsigned char)*contents)
		contents++;
	same = !*contents && getc(file) == EOF;
	fclose(file);
	return same;
}

/* A file that would not change is not written, to spare the flash. */
static enum outcome save_file(const struct device *dev, const char *path, unsigned int groups)
{
	enum outcome outcome;
	char *contents;
	size_t size;
	FILE *memory = open_memstream(&contents, &size);

	if (!memory)
		return fail("out of memory");
	outcome = saved_write(memory, dev, groups);
	if (fclose(memory))
		return fail("out of memory");

	if (!outcome && !file_holds(path, contents))
		outcome = replace_file(path, write_contents, contents);
	free(contents);
	if (!outcome)
		print_line("%s: saved in %s", dev->title.s, path);
	return outcome;
}

static enum outcome save_device(struct device *dev, const struct request *request)
{
	const char *directory = request->directory;

	if (!request->learned) {
		if (save_file(dev, saved_path(dev, directory, SETTINGS_SUFFIX).s, SAVED & ~LEARNED))
			return FAILED;
		notes_forget(dev, directory);
	}
	if (dev->kind != STACK_BATTERY)
		return HEALTHY;
	return save_file(dev, saved_path(dev, directory, LEARNED_SUFFIX).s, LEARNED);
}

static enum outcome visit(struct system *system, const struct request *request,
			  enum outcome (*work)(struct device *dev, const struct request *request))
{
	enum outcome outcome = HEALTHY;

	if (!*request->directory)
		return fail("--directory is empty");

	for_each_chosen(dev, system) {
		if (!(dev->kind & (MONITOR | STACK_BATTERY)))
			continue;
		if (!dev->dir)
			return fail("%s: %s", dev->title.s, explain(-EREMOTE));
		if (strlen(saved_path(dev, request->directory, LEARNED_SUFFIX).s) >= PATH_MAX)
			return fail("--directory is too long");
		outcome = worse(outcome, work(dev, request));
	}
	return outcome;
}

enum outcome run_save(struct system *system, const struct request *request)
{
	if (!system->uri && mkdir(request->directory, 0755) && errno != EEXIST)
		return fail("cannot make '%s': %s; use sudo, or another --directory",
			    request->directory, strerror(errno));
	return visit(system, request, save_device);
}

enum outcome run_restore(struct system *system, const struct request *request)
{
	return visit(system, request, restore_device);
}
