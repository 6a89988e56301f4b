#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -b
# Load and unload every driver, with its device present. The runner looks for leaks.
. "$ROOT/tools/e2e/drivers.sh"

DRIVERS="ltc6803 ltc681x ata6870n as8506c sbs-gauge cellmon-battery"

test_load_and_unload() {
	by_length 1 200
	board ltc6803,ltc6811,ata6870n,as8506c,sb202 options=chips=1:cells=3:ltc6803.battery=1

	# From memory, since the host's files are slow to reach.
	for module in cellmon $DRIVERS; do
		cp "$(find /lib/modules/ -name "$module.ko")" /tmp
	done
	for _ in $(seq "$LENGTH"); do
		# shellcheck disable=SC2086 # one word per module
		rmmod $DRIVERS cellmon
		expect_switches_open
		for module in cellmon $DRIVERS; do
			insmod "/tmp/$module.ko"
		done
		for device in /sys/bus/spi/devices/* /sys/bus/i2c/devices/*-00* \
			/sys/bus/platform/devices/cellmon-battery.*; do
			[ -e "$device/driver" ] || fail "$device has no driver"
		done
	done
	sleep 1
	expect_eq "$(get "$SIM/pin_discharge_enable")" 1 "the battery's switch"
}

run_tests
