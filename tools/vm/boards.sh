# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The devices of "make demo" and "make shell", for a guest to source.

SIM=/sys/kernel/debug/cellmon-sim

modprobe cellmon-sim board=ltc6803,ata6870n,as8506c,ltc6811,sb202 options=ltc6803.chips=8

# appears NAME: waits, as a smart battery's cells come once its driver has met the pack.
appears() {
	for _ in 1 2 3 4 5; do
		! grep -qsx "$1" /sys/bus/iio/devices/*/name || return 0
		sleep 0.5
	done
	echo "No driver has taken the simulated $SIM/$1:" >&2
	dmesg | grep "$1" | tail -n 3 >&2
	return 1
}
