#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What users of release 0.1.0 rely on. Never change the files in released/.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"
# shellcheck source=tools/e2e/released-lib.sh
. "${0%/*}/released-lib.sh"

RELEASED=$ROOT/tools/e2e/released
BATTERY=/sys/class/power_supply/cellmon-battery.0

# Of the released files, those that have gone or lost an access.
lost_files() {
	interface_files | awk '
		FILENAME == "-" { access[$2] = $1; next }
		!/^#/ && !index(access[$2], $1) { print $2 }' - "$RELEASED/$1.files"
}

check_saved_settings() {
	cp -r "$RELEASED" /run/saved
	trap 'rm -r /run/saved' EXIT
	expect_eq "$(cellmon restore -d /run/saved 2>&1 >/dev/null)" "" "what restore reports"
	limit=$DEV/events/in_voltage
	expect_eq "$(get "${limit}0-voltage1_thresh_rising_value")" 4200000
	expect_eq "$(get "${limit}6-voltage7_thresh_rising_value")" 4100000
	expect_eq "$(get "${limit}2-voltage3_thresh_falling_en")" 1
	expect_eq "$(get "$DEV/sampling_frequency")" 0.500000
	expect_eq "$(get "$DEV/balance_start_delta")" 50000
	expect_eq "$(get "$DEV/balance_mode")" auto
	[ -d $BATTERY ] || return 0
	expect_eq "$(get $BATTERY/balance_when)" rest
	expect_eq "$(get $BATTERY/cycle_count)" 3
}

test_files_and_saved_settings() {
	released_board "$1"
	expect_eq "$(lost_files "$1" | xargs)" "" "the list of lost files"
	case $1 in
	sb*) ;;
	*) check_saved_settings ;;
	esac
}

run_tests ltc6803 ata6870n as8506c sb202 sbs
