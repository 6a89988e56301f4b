// SPDX-License-Identifier: GPL-2.0-only
/* Print a sysfs attribute, sleep in poll() until it changes, and print it again. */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

static void show(int fd)
{
	char text[256];
	ssize_t len = pread(fd, text, sizeof(text), 0);

	if (len < 0)
		err(1, "read");
	fwrite(text, 1, len, stdout);
	fflush(stdout);
}

int main(int argc, char **argv)
{
	struct pollfd wait = { .events = POLLPRI };

	if (argc != 2)
		errx(2, "usage: poll-attribute FILE");
	wait.fd = open(argv[1], O_RDONLY);
	if (wait.fd < 0)
		err(1, "%s", argv[1]);

	show(wait.fd);
	if (poll(&wait, 1, -1) < 0)
		err(1, "poll");
	show(wait.fd);
	return 0;
}
