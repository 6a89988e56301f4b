// SPDX-License-Identifier: GPL-2.0-only
/*
 * Run a command, and cut the power to an ext4 file system at the Nth system call
 * after the command has begun to write a file. The journal is flushed and the data
 * are not, which is the worst case. Exits with 3 after a cut, and with 0 if the command
 * ended first.
 * Usage: power-cut MOUNT-POINT N COMMAND...
 */
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXT4_IOC_SHUTDOWN	_IOR('X', 125, uint32_t)
#define FLUSH_JOURNAL_ONLY	1

static int cut(const char *mount_point, pid_t child)
{
	uint32_t how = FLUSH_JOURNAL_ONLY;
	int ret = ioctl(open(mount_point, O_RDONLY), EXT4_IOC_SHUTDOWN, &how);

	if (ret)
		perror(mount_point);
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
	return ret ? 1 : 3;
}

int main(int argc, char **argv)
{
	int status, calls = -1;
	pid_t child;

	if (argc < 4)
		return 1;
	child = fork();
	if (!child) {
		ptrace(PTRACE_TRACEME, 0, 0, 0);
		execv(argv[3], &argv[3]);
		return 1;
	}

	waitpid(child, &status, 0);
	ptrace(PTRACE_SETOPTIONS, child, 0, PTRACE_O_TRACESYSGOOD);
	while (!ptrace(PTRACE_SYSCALL, child, 0, 0) && waitpid(child, &status, 0) > 0 &&
	       WIFSTOPPED(status)) {
		struct __ptrace_syscall_info info;

		if (ptrace(PTRACE_GET_SYSCALL_INFO, child, sizeof(info), &info) < 0 ||
		    info.op != PTRACE_SYSCALL_INFO_ENTRY)
			continue;
		if (calls >= 0 || (info.entry.nr == SYS_openat && info.entry.args[2] & O_CREAT))
			calls++;
		if (calls == atoi(argv[2]))
			return cut(argv[1], child);
	}
	return !WIFEXITED(status) || WEXITSTATUS(status);
}
