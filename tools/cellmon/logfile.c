// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio_ext.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "logfile.h"

/* Room for the longest chain's row, which then leaves in one write. */
#define ROW_SIZE	262144
#define JSON_START	"{\"time\":"

static const char *header;
static bool header_due;

/* The size of standard output, or -1 if it is not a plain file. */
static off_t output_size(void)
{
	struct stat status;

	return !fstat(STDOUT_FILENO, &status) && S_ISREG(status.st_mode) ? status.st_size : -1;
}

static struct text column_at(const char *line, size_t offset)
{
	while (offset && line[offset - 1] != ',')
		offset--;
	return text("%.*s", (int)strcspn(line + offset, ",\r\n"), line + offset);
}

/* A file that ends within its first line passes, since that part will be dropped. */
static enum outcome check_header(int fd, const char *name, char *first)
{
	const char *wanted = *header ? header : JSON_START;
	ssize_t length = pread(fd, first, ROW_SIZE - 1, 0);
	size_t same = 0;

	if (length < 0)
		return fail("cannot read %s: %s", name, strerror(errno));
	first[length] = '\0';
	while (wanted[same] && first[same] == wanted[same])
		same++;
	/* A power cut may leave zeros where the text should be. */
	if (!wanted[same] || (!first[same] && !memchr(first, '\n', length)))
		return HEALTHY;

	if (!*header || !after(first, "time,"))
		return fail("%s holds something other than a %s log; choose another file", name,
			    *header ? "CSV" : "JSON");
	if (first[same] == '\r')
		return fail("%s was saved with other line ends; choose another file", name);
	if (first[same] == '\n' && wanted[same] == ',')
		return fail("%s has other columns: it lacks '%s'; choose another file", name,
			    column_at(wanted, same + 1).s);
	if (wanted[same] == '\n' && first[same] == ',')
		return fail("%s has other columns: '%.40s' as well; choose another file", name,
			    column_at(first, same + 1).s);
	return fail("%s has other columns: '%.40s' in place of '%s'; choose another file", name,
		    column_at(first, same).s, column_at(wanted, same).s);
}

static enum outcome drop_unfinished_row(int fd, const char *name, char *block)
{
	off_t size = output_size(), end = size;

	while (end) {
		size_t length = end < ROW_SIZE ? end : ROW_SIZE;
		const char *newline;

		end -= length;
		if (pread(fd, block, length, end) != (ssize_t)length)
			return fail("cannot read the end of %s", name);
		newline = memrchr(block, '\n', length);
		if (newline) {
			end += newline + 1 - block;
			break;
		}
	}

	if (end == size)
		return HEALTHY;
	if (ftruncate(STDOUT_FILENO, end))
		return fail("cannot drop the unfinished row of %s: %s", name, strerror(errno));
	notice("dropped an unfinished row at the end of %s", name);
	return HEALTHY;
}

static enum outcome resume(const char *name, char *scratch)
{
	enum outcome outcome;
	int fd;

	/* Each would cut off what it takes for the other's unfinished row. */
	if (flock(STDOUT_FILENO, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		return fail("another log is being written to %s", name);
	if (!output_size())
		return HEALTHY;

	fd = open("/proc/self/fd/1", O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return fail("cannot read the header of %s: %s", name, strerror(errno));
	outcome = check_header(fd, name, scratch) ?: drop_unfinished_row(fd, name, scratch);
	close(fd);
	header_due = false;
	return outcome;
}

enum outcome logfile_open(const char *path, const char *first_line)
{
	static char row[ROW_SIZE];

	header = first_line;
	header_due = true;
	if (path) {
		int fd = open(path, O_WRONLY | O_APPEND | O_CREAT, 0666);

		if (fd < 0 || dup2(fd, STDOUT_FILENO) < 0)
			return fail("cannot write %s: %s", path, strerror(errno));
		if (fd != STDOUT_FILENO)
			close(fd);
	}
	if (output_size() >= 0 && fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND &&
	    resume(path ?: "the output file", row))
		return FAILED;

	/* Dying of either would leave half a row, and the chips running. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	setvbuf(stdout, row, _IOFBF, sizeof(row));
	return HEALTHY;
}

/* Past stdio's buffer, which may hold a row already. */
static bool write_header(void)
{
	for (const char *rest = header; *rest;) {
		ssize_t written = write(STDOUT_FILENO, rest, strlen(rest));

		if (written < 0)
			return false;
		rest += written;
	}
	header_due = false;
	return true;
}

bool logfile_flush(enum outcome *outcome)
{
	off_t before = output_size();
	int err;

	/* logrotate may have emptied the file. */
	header_due |= !before;
	if ((!header_due || write_header()) && !fflush(stdout) && !ferror(stdout))
		return true;

	err = errno;
	__fpurge(stdout);
	clearerr(stdout);
	if (before >= 0 && !ftruncate(STDOUT_FILENO, before))
		lseek(STDOUT_FILENO, before, SEEK_SET);
	/* A reader that has had enough, such as head, is no failure. */
	if (err != EPIPE)
		*outcome = fail("cannot write the log: %s", strerror(err));
	return false;
}
