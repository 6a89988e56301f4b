// SPDX-License-Identifier: GPL-2.0-only
/*
 * For each number on standard input, sleep so many milliseconds and print an empty line.
 * Under emulation, starting sleep(1) costs as much as a dozen scans.
 */
#include <stdio.h>
#include <time.h>

int main(void)
{
	long ms;

	while (scanf("%ld", &ms) == 1) {
		nanosleep(&(struct timespec){ ms / 1000, ms % 1000 * 1000000 }, NULL);
		putchar('\n');
		fflush(stdout);
	}
	return 0;
}
