#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Documentation/ABI against the files that every board really has.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

# The simulator names its boards when it refuses one.
all_boards() {
	modprobe cellmon-sim board=none 2>/dev/null || true
	dmesg | sed -n 's/.*no board is called "none"; there are: //p' | tail -n 1 | tr ' ' ,
}

device_files() {
	find /sys/devices/platform /sys/devices/virtual/cellmon-sim /sys/kernel/debug/cellmon* \
		/sys/kernel/debug/sbs-gauge* -name power -prune -o -type f -print 2>/dev/null || true
}

# compare FILE: print what is wrong, given a list of the files that exist.
compare() {
	# sbs-target.sh checks its own page, on a kernel that has target mode.
	# shellcheck disable=SC2046 # one word per page
	awk -f "$ROOT/tools/e2e/abi.awk" part=standard "$ROOT/tools/e2e/abi-standard.list" \
		part=documented $(find "$ROOT/Documentation/ABI/testing" -type f ! -name '*sbs-target') \
		part=found "$1"
}

test_files_and_documentation_agree() {
	boards=$(all_boards)
	expect_in "$boards" ltc6803 "the list of boards"
	device_files >/run/abi.before
	# These options add files.
	board "$boards" chips=1 options=battery=1:precharge=1:supply=1:sb202.thermistors=2:ltc6803.multiplexer=2
	sleep 2
	device_files | grep -vxFf /run/abi.before >/run/abi.found
	expect_eq "$(compare /run/abi.found)" "" "the list of differences"

	# The comparison can fail, in both directions.
	sed 's|/balance_mode$|/balance_mood|' /run/abi.found >/run/abi.changed
	differences=$(compare /run/abi.changed)
	expect_in "$(echo "$differences" | grep "^not documented: ")" /balance_mood
	expect_in "$differences" "not found: /sys/bus/iio/devices/iio:deviceX/balance_mode"
}

run_tests
