// SPDX-License-Identifier: GPL-2.0-only
/* cellmon watch: the terminal and the keys. */
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <termios.h>
#include <unistd.h>

#include "chart.h"
#include "command.h"

#define REFRESH_MS	500
#define FRAME_SIZE	65536

/* The other screen, with no cursor and no wrapping of long lines; and back. */
#define ENTER_SCREEN	"\033[?1049h\033[?25l\033[?7l"
#define LEAVE_SCREEN	"\033[?7h\033[?25h\033[?1049l"

enum input {
	REDRAW,
	NEXT_DEVICE,
	QUIT,
};

/* The locale's name is the only sign of what the terminal can draw. */
static bool terminal_has_unicode(void)
{
	static const char * const names[] = { "LC_ALL", "LC_CTYPE", "LANG" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *locale = getenv(names[i]);

		if (locale && *locale)
			return strcasestr(locale, "UTF-8") || strcasestr(locale, "UTF8");
	}
	return false;
}

/* A serial console does not know its size. */
static struct screen measure_screen(void)
{
	struct winsize size = { };

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
	return (struct screen){ size.ws_row ?: 24, size.ws_col ?: 80, terminal_has_unicode() };
}

static int open_signals(void)
{
	static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH };
	sigset_t signals;

	sigemptyset(&signals);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		sigaddset(&signals, numbers[i]);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC);
}

/* @keys is -1 if there is no keyboard. */
static enum input await_input(int signals, int keys)
{
	struct pollfd sources[] = { { signals, POLLIN, 0 }, { keys, POLLIN, 0 } };
	struct signalfd_siginfo info;
	char key;

	if (poll(sources, ARRAY_SIZE(sources), REFRESH_MS) <= 0)
		return REDRAW;
	if (sources[0].revents)
		return read(signals, &info, sizeof(info)) > 0 && info.ssi_signo == SIGWINCH ?
		       REDRAW : QUIT;
	if (read(keys, &key, 1) != 1 || key == 'q' || key == 'Q')
		return QUIT;
	return key == 'n' || key == '\t' ? NEXT_DEVICE : REDRAW;
}

/* A smart battery's supply and cells are two devices of one client. */
static const struct device *supply_of(struct system *system, const struct device *dev)
{
	for_each_device(supply, system)
		if (supply->kind == SMART_BATTERY && equal(supply->parent, dev->parent))
			return supply;
	return dev->battery;
}

/* Returns 0 or the error that ended it. @dev and @reading are then the last ones shown. */
static int show_until_quit(struct system *system, int signals, int keys, struct device **dev,
			   struct reading *reading)
{
	for (;;) {
		struct device *next = chosen_after(system, *dev) ?: chosen_after(system, NULL);
		int ret = reading_take(*dev, reading);
		enum input input;

		if (ret)
			return ret;
		chart_draw(*dev, reading, supply_of(system, *dev), measure_screen(), next != *dev);
		input = fflush(stdout) ? QUIT : await_input(signals, keys);
		if (input == QUIT)
			return 0;
		if (input == NEXT_DEVICE)
			*dev = next;
	}
}

enum outcome run_watch(struct system *system, const struct request *request)
{
	static char frame[FRAME_SIZE];
	struct device *dev = chosen_after(system, NULL);
	struct termios before, quiet;
	struct reading reading;
	int signals, keys, ret;

	(void)request;
	if (!isatty(STDOUT_FILENO) || equal(getenv("TERM"), "dumb"))
		return fail("watch needs a terminal; for a pipe, use 'status' or 'log'");
	signals = open_signals();
	if (signals < 0)
		return fail("cannot wait for signals");

	keys = tcgetattr(STDIN_FILENO, &before) ? -1 : STDIN_FILENO;
	if (keys >= 0) {
		quiet = before;
		quiet.c_lflag &= ~(ICANON | ECHO);
		quiet.c_cc[VMIN] = 1;
		/* Ctrl-Z would leave the shell on our screen, under readings that have stopped. */
		quiet.c_cc[VSUSP] = _POSIX_VDISABLE;
		tcsetattr(keys, TCSANOW, &quiet);
	}
	setvbuf(stdout, frame, _IOFBF, sizeof(frame));
	fputs(ENTER_SCREEN, stdout);

	ret = show_until_quit(system, signals, keys, &dev, &reading);

	fputs(LEAVE_SCREEN, stdout);
	if (keys >= 0)
		tcsetattr(keys, TCSANOW, &before);
	close(signals);
	if (ret)
		return fail("cannot read %s: %s", dev->title.s, explain(ret));
	return *reading.faults.s ? FAULTY : HEALTHY;
}
