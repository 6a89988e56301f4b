// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "notes.h"
#include "replace.h"
#include "saved.h"

#define SUFFIX		".notes"
/* The first line of the file; the notices follow. */
#define REFUSED		"refused"
#define RESTORED	"restored"
#define MAX_SHOWN	5

static FILE *collector;
static char *collected;
static size_t collected_size;

void notes_begin(void)
{
	collector = open_memstream(&collected, &collected_size);
	if (!collector)
		exit(fail("out of memory"));
	copy_notices_to(collector);
}

static enum outcome write_notes(FILE *file, void *refused)
{
	fprintf(file, "%s\n%s", *(bool *)refused ? REFUSED : RESTORED, collected);
	return HEALTHY;
}

void notes_end(const struct device *dev, const char *directory, bool refused)
{
	copy_notices_to(NULL);
	fclose(collector);
	if (!collected_size)
		notes_forget(dev, directory);
	else if (!access(directory, W_OK))
		replace_file(saved_path(dev, directory, SUFFIX).s, write_notes, &refused);
	free(collected);
}

void notes_forget(const struct device *dev, const char *directory)
{
	unlink(saved_path(dev, directory, SUFFIX).s);
}

void notes_load(struct system *system, const char *directory)
{
	for_each_chosen(dev, system)
		if (dev->dir && equal(first_line(saved_path(dev, directory, SUFFIX).s).s, REFUSED))
			dev->settings_refused = true;
}

void notes_print(const struct device *dev, const char *directory)
{
	FILE *file = dev->dir ? fopen(saved_path(dev, directory, SUFFIX).s, "re") : NULL;
	struct text line;

	if (!file)
		return;

	puts(dev->settings_refused ?
	     "\n  Saved settings were refused. Correct them and run 'cellmon restore':" :
	     "\n  When the saved settings were restored:");
	for (int number = 0; number <= MAX_SHOWN && fgets(line.s, sizeof(line.s), file); number++) {
		line.s[strcspn(line.s, "\n")] = '\0';
		if (number)
			print_line("  %s", line.s);
	}
	fclose(file);
}
