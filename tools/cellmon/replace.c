// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replace.h"

static enum outcome cannot_write(const char *path)
{
	return fail("cannot write %s: %s%s", path, strerror(errno),
		    errno == EACCES ? "; use sudo, or another directory" : "");
}

/* Some file systems cannot, and the file is in place either way. */
static void sync_directory(char *path)
{
	int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
}

/* If @fill gives FAILED, the old file stays. */
enum outcome replace_file(const char *path, enum outcome (*fill)(FILE *file, void *data),
			  void *data)
{
	char temporary[PATH_MAX + sizeof(".XXXXXX")];
	enum outcome outcome;
	struct stat old;
	FILE *file;
	int fd;

	if (!lstat(path, &old) && !S_ISREG(old.st_mode))
		return fail("will not replace %s, which is not a plain file", path);

	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	fd = mkostemp(temporary, O_CLOEXEC);
	file = fd < 0 ? NULL : fdopen(fd, "w");
	if (!file)
		return cannot_write(path);

	outcome = fill(file, data);
	if (outcome != FAILED && (fflush(file) || ferror(file) || fchmod(fd, 0644) || fsync(fd) ||
				  rename(temporary, path)))
		outcome = cannot_write(path);
	fclose(file);

	if (outcome == FAILED)
		unlink(temporary);
	else
		sync_directory(temporary);
	return outcome;
}
