#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -c 2 -r
# Readers, writers, the buffer, events, self test, suspend and unbind, all at
# once on two processors. cellmon-battery sits on each monitor.
. "$ROOT/tools/e2e/drivers.sh"

test_everything_at_once() {
	by_length 1 10
	driver_on_board "$1" battery=1
	# On a busy host, real time breaks the chips' timing rules, so leave no count to check.
	trap 'rmmod cellmon-sim' EXIT
	if [ "$1" = sb202 ]; then
		READING=${READING%/*}/temp TRUTH=250 TOLERANCE=1
	else
		put "$SIM/cell1_uv" 3800000
	fi
	put /sys/module/suspend/parameters/pm_test_delay 0
	put /sys/power/pm_test devices

	jostle "$LENGTH" "$DRIVER" "$DEVICE" "$READING" "$TRUTH" "$TOLERANCE"
	[ -e "$DRIVER/$DEVICE" ] || put "$DRIVER/bind" "$DEVICE"
	expect_reading
}

# shellcheck disable=SC2086 # one word per board
run_tests ${BOARDS:-ltc6803}
