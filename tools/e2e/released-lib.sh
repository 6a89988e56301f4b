# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The boards and the names of tools/e2e/released/, which were taken from release 0.1.0.

# released_board NAME
released_board() {
	case $1 in
	ltc6803) board "$1" options=cells=4,3:battery=1:supply=1 ;;
	sb202) board "$1" options=thermistors=2 ;;
	sbs) board "$1" ;;
	*) board "$1" options=cells=4,3 ;;
	esac
	sleep 3
}

# Lines of "ACCESS PLACE/FILE", where the access is r, w or rw.
interface_files() {
	for place in iio=/sys/bus/iio/devices/iio:device* supply=/sys/class/power_supply/* \
		debug=/sys/kernel/debug/cellmon/* debug=/sys/kernel/debug/sbs-gauge*/* sim="$SIM" \
		parameter=/sys/module/cellmon_sim/parameters parameter=/sys/module/sbs_gauge/parameters; do
		# shellcheck disable=SC2086 # a pattern
		find -H ${place#*=} \( -name power -o -name 'hwmon*' -o -name 'wakeup*' \) -prune -o \
			-type f -printf "%M ${place%%=*}/%P\n" 2>/dev/null || true
	done | sed 's/^.\(..\)[^ ]*/\1/; s/^r-/r/; s/^-w/w/' | sort -u -k 2
}
