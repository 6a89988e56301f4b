// SPDX-License-Identifier: GPL-2.0-only
/* spin MILLISECONDS: keep a processor busy. No-ops pass virtual time at the least real cost. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

int main(int argc, char **argv)
{
	long ms = argc == 2 ? atol(argv[1]) : 0;
	struct itimerval end = { .it_value = { ms / 1000, ms % 1000 * 1000 } };

	if (ms <= 0 || setitimer(ITIMER_REAL, &end, NULL)) {
		fputs("usage: spin MILLISECONDS; it ends by SIGALRM\n", stderr);
		return 2;
	}
	for (;;)
		__asm__ volatile(".rept 400; nop; .endr");
}
