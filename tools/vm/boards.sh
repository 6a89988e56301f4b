# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The devices of "make demo" and "make shell", for a guest to source.

SIM=/sys/kernel/debug/cellmon-sim

modprobe cellmon-sim board=ltc6803,ata6870n,as8506c,sb202 options=ltc6803.chips=8

# The smart battery's cells appear once its driver has met the pack.
tries=0
until grep -qx sb202 /sys/bus/iio/devices/*/name; do
	tries=$((tries + 1))
	if [ "$tries" -gt 50 ]; then
		echo "The simulated SB202 in $SIM has not appeared." >&2
		exit 1
	fi
	sleep 0.2
done
