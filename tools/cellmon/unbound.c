// SPDX-License-Identifier: GPL-2.0-only
/* Devices that are described, but that no driver has taken yet. */
#include <fnmatch.h>
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "device.h"

#define DEFERRED "/sys/kernel/debug/devices_deferred"

static bool is_ours(const char *modalias)
{
	static const char * const patterns[] = {
		"*ltc68[01][0-9]*", "*ata6870n*", "*as8506c*", "*sb202*", "*sbs-gauge*",
		"*sbs-target*", "*cellmon-battery*",
	};

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		if (!fnmatch(patterns[i], modalias, 0))
			return true;
	return false;
}

/* Each line of @list is a device's name, a tab, and the reason if the kernel has one. */
static struct text deferral(FILE *list, const char *name)
{
	struct text line;

	while (fgets(line.s, sizeof(line.s), list)) {
		const char *reason = after(line.s, text("%s\t", name).s);

		line.s[strcspn(line.s, "\n")] = '\0';
		if (reason && *reason)
			return text("waits for another driver (%s)", reason);
		if (reason)
			return text("waits for the driver of something that it refers to");
	}
	return text("has no driver: its probe failed (see dmesg), or the module is not loaded");
}

static struct text why_unbound(const char *dir)
{
	FILE *list = fopen(DEFERRED, "re");
	struct text why;

	if (list) {
		why = deferral(list, basename(dir));
		fclose(list);
		return why;
	}
	if (equal(first_line(text("%s/waiting_for_supplier", dir).s).s, "1"))
		return text("waits for another driver; 'sudo cellmon list' says which");
	return text("has no driver; see dmesg, and 'sudo cellmon list' for what it waits for");
}

/* Returns how many there are. */
unsigned int explain_unbound(const struct system *system)
{
	unsigned int count = 0;
	glob_t found;

	if (system->uri ||
	    glob("/sys/bus/{spi,i2c,platform}/devices/*", GLOB_BRACE, NULL, &found))
		return 0;

	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *dir = found.gl_pathv[i];

		if (!access(text("%s/driver", dir).s, F_OK) ||
		    !is_ours(first_line(text("%s/modalias", dir).s).s))
			continue;
		notice("%s %s", basename(dir), why_unbound(dir).s);
		count++;
	}
	globfree(&found);
	return count;
}
