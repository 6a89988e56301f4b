// SPDX-License-Identifier: GPL-2.0-only
/* The guest's clock and its attribute files. */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "bench.h"

double now_ms(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

void sleep_until(double ms)
{
	long long ns = ms * 1e6;
	struct timespec time = { ns / 1000000000, ns % 1000000000 };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
}

void sleep_ms(double ms)
{
	sleep_until(now_ms() + ms);
}

/* Never inside a timed stretch: virtual time jumps while the guest waits for the host. */
void run(const char *command, ...)
{
	char text[PATH_SIZE];
	va_list values;

	va_start(values, command);
	vsnprintf(text, PATH_SIZE, command, values);
	va_end(values);
	if (system(text))
		errx(2, "'%s' failed", text);
}

/* Sets @path to the one file that matches. */
void find(char *path, const char *pattern, ...)
{
	glob_t found;
	va_list values;

	va_start(values, pattern);
	vsnprintf(path, PATH_SIZE, pattern, values);
	va_end(values);
	if (glob(path, 0, NULL, &found) || found.gl_pathc != 1)
		errx(2, "not exactly one %s", path);
	snprintf(path, PATH_SIZE, "%s", found.gl_pathv[0]);
	globfree(&found);
}

int open_in(const char *directory, const char *name, int flags)
{
	char path[2 * PATH_SIZE];
	int file;

	snprintf(path, sizeof(path), "%s/%s", directory, name);
	file = open(path, flags);
	if (file < 0)
		err(2, "%s", path);
	return file;
}

/* The text lasts until the next call. */
const char *get_text(const char *directory, const char *name)
{
	int file = open_in(directory, name, O_RDONLY);
	static char text[65536];
	size_t length = 0;
	ssize_t count;

	while ((count = read(file, text + length, sizeof(text) - 1 - length)) > 0)
		length += count;
	if (count < 0)
		err(2, "%s/%s", directory, name);
	close(file);
	text[length] = '\0';
	return text;
}

long long get(const char *directory, const char *name)
{
	return atoll(get_text(directory, name));
}

/* The number on a line such as "label: 12". */
long long get_field(const char *directory, const char *name, const char *label)
{
	const char *line = strstr(get_text(directory, name), label);

	if (!line)
		errx(2, "%s/%s has no %s", directory, name, label);
	return atoll(line + strcspn(line, "0123456789"));
}

void put(const char *directory, const char *name, const char *format, ...)
{
	int file = open_in(directory, name, O_WRONLY);
	char text[PATH_SIZE];
	va_list values;

	va_start(values, format);
	vsnprintf(text, PATH_SIZE, format, values);
	va_end(values);
	if (write(file, text, strlen(text)) < 0)
		err(2, "writing %s to %s/%s", text, directory, name);
	close(file);
}
