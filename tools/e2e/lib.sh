# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the end-to-end files, which run in a guest with the drivers loaded. A file
# sources this, defines test_NAME() functions and ends with run_tests. It runs
# on the stock kernel unless it has a comment such as "# guest: -k test -c 2 -r".
#
# The helpers are shell built-ins where they can be: under emulation, starting
# a program is what takes time.

SIM_ROOT=/sys/kernel/debug/cellmon-sim

fail() {
	echo "# $*"
	exit 1
}

# board NAME [PARAMETER...]: load the simulator; sets SIM, and DEV to the IIO device.
# shellcheck disable=SC2034 # for the tests
board() {
	board_name=$1
	shift
	modprobe cellmon-sim board="$board_name" "$@"
	SIM=$SIM_ROOT/${board_name%%,*}
	DEV=
	for device in /sys/bus/iio/devices/iio:device*; do
		[ -e "$device" ] && [ "$(get "$device/name")" = "${board_name%%,*}" ] && DEV=$device
	done
	return 0
}

# get FILE: its first line.
get() {
	IFS= read -r get_line <"$1" && printf '%s\n' "$get_line"
}

# put FILE VALUE
put() {
	echo "$2" >"$1" || fail "cannot write $2 to $1"
}

# expect_eq ACTUAL EXPECTED [WHAT]
expect_eq() {
	[ "$1" = "$2" ] || fail "${3:-value} is '$1', not '$2'"
}

# expect_near ACTUAL EXPECTED TOLERANCE [WHAT], all integers.
expect_near() {
	if ! [ "$1" -ge $(($2 - $3)) ] || ! [ "$1" -le $(($2 + $3)) ]; then
		fail "${4:-value} is '$1', not $2 +/- $3"
	fi
}

# expect_in TEXT PART [WHAT]
expect_in() {
	case $1 in
	*"$2"*) ;;
	*) fail "${3:-text} lacks '$2': $1" ;;
	esac
}

# expect_error MESSAGE COMMAND...: the command fails and says so.
expect_error() {
	error_wanted=$1
	shift
	if error_text=$("$@" 2>&1); then
		fail "'$*' succeeded: $error_text"
	fi
	expect_in "$error_text" "$error_wanted" "the error of '$*'"
}

# wait_for FILE TEXT: a program in the background is slow to load.
wait_for() {
	for _ in $(seq 50); do
		! grep -q "$2" "$1" || return 0
		sleep 0.2
	done
	fail "no '$2' in: $(cat "$1")"
}

# Every test ends here: no datasheet rule was broken, and the simulator unloads.
remove_boards() {
	remove_status=0
	for file in "$SIM_ROOT"/*/violations; do
		if [ -e "$file" ] && [ "$(get "$file")" != 0 ]; then
			echo "# $file is $(get "$file")"
			remove_status=1
		fi
	done
	[ ! -d /sys/module/cellmon_sim ] || rmmod cellmon-sim || remove_status=1
	return "$remove_status"
}

# run_tests [ARGUMENT...]: run every test, once per argument if there are any.
# shellcheck disable=SC2120
run_tests() {
	[ $# -gt 0 ] || set -- ''
	tests=$(sed -n 's/^\(test_[a-z0-9_]*\)().*/\1/p' "$0")
	for argument; do
		for test in $tests; do
			# shellcheck disable=SC2254 # CASE is a pattern
			case ${test#test_} in ${CASE:-*}) ;; *) continue ;; esac
			# Not in a condition, where set -e would do nothing.
			(
				set -e
				"$test" "$argument"
			)
			test_status=$?
			remove_boards || test_status=1
			[ "$test_status" -eq 0 ] || printf 'not '
			echo "ok - ${UNIT:-$0}: ${test#test_}${argument:+ $argument}"
		done
	done
}
