// SPDX-License-Identifier: GPL-2.0-only
/*
 * Write seeded rubbish to sysfs attributes. A write that is refused must change
 * nothing, and unless -k says that the kernel's own lenient parsers read these
 * files, one that is taken must be a line of text with no overlong number in it.
 */
#include <ctype.h>
#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PAGE		4096

static size_t random_bytes(char *text, size_t len)
{
	for (size_t i = 0; i < len; i++)
		text[i] = random();
	return len;
}

/* Pure noise never gets past a parser's first character, so most rubbish starts well. */
static size_t make_rubbish(char *text, const char *present)
{
	static const char * const edges[] = {
		"-1", "-0", "2147483647", "2147483648", "-2147483648", "4294967296", "4294967297",
		"9223372036854775807", "-9223372036854775808", "18446744073709551617",
		"0x", "1e9", "1.", ".", "0.0000001", "-", "+", "\n", "%s%n",
	};
	size_t len = strcspn(present, "\n");

	memcpy(text, present, len);
	switch (random() % 6) {
	case 0:
		return random_bytes(text, 1 + random() % 16);
	case 1:
		return random_bytes(text, 1 + random() % PAGE);
	case 2:
		return sprintf(text, "%s", edges[random() % (sizeof(edges) / sizeof(*edges))]);
	case 3:
		return sprintf(text, "%d", (int)mrand48() >> random() % 32);
	case 4:
		return len + random_bytes(text + len, 1 + random() % 4);
	default:
		random_bytes(text + random() % (len + 1), 1);
		return len + !len;
	}
}

/* To sysfs, text ends at a NUL. */
static bool could_be_meant(const char *text)
{
	double number = strtod(text, NULL);

	if (text[strspn(text, "+-0123456789")] == '\0' && (number >= 0x1p32 || number < -0x1p31))
		return false;
	while (isprint((unsigned char)*text))
		text++;
	return !*text || !strcmp(text, "\n");
}

/* Empty for a file that cannot be read. */
static void fetch(int fd, char *text)
{
	ssize_t len = pread(fd, text, PAGE / 2, 0);

	text[len < 0 ? 0 : len] = '\0';
}

static void complain(const char *path, const char *problem, const char *text, size_t len)
{
	printf("# %s %s:", path, problem);
	for (size_t i = 0; i < len && i < 24; i++)
		printf(" %02x", (unsigned char)text[i]);
	putchar('\n');
}

static bool scribble(const char *path, int writes, bool lenient)
{
	static char text[PAGE + 1], before[PAGE], after[PAGE];
	int out = open(path, O_WRONLY), in = open(path, O_RDONLY);
	const char *problem = NULL;
	size_t len = 0;

	if (out < 0)
		err(1, "%s", path);

	fetch(in, after);
	while (writes-- && !problem) {
		bool taken;

		memcpy(before, after, sizeof(before));
		len = make_rubbish(text, before);
		text[len] = '\0';
		taken = pwrite(out, text, len, 0) >= 0;
		fetch(in, after);

		if (!taken && strcmp(before, after))
			problem = "changed on refusing";
		else if (taken && !lenient && !could_be_meant(text))
			problem = "took";
	}
	if (problem)
		complain(path, problem, text, len);

	close(in);
	close(out);
	return !problem;
}

int main(int argc, char **argv)
{
	bool lenient = argc > 1 && !strcmp(argv[1], "-k"), good = true;

	argv += lenient;
	if (argc - lenient < 3)
		errx(2, "usage: scribble [-k] WRITES FILE...");

	srandom(1);
	srand48(1);
	for (char **path = argv + 2; *path; path++)
		good &= scribble(*path, atoi(argv[1]), lenient);
	return !good;
}
