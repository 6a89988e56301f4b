# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2034 # for the tests
# For the files that treat every driver alike: each on its smallest board.
. "$ROOT/tools/e2e/lib.sh"

# by_length QUICK SOAK: sets LENGTH. A soak unit sets SOAK and runs the quick one.
by_length() {
	LENGTH=$1
	[ -z "${SOAK-}" ] || LENGTH=$2
}

# driver_on_board NAME [OPTION]: NAME is a board, or "battery" for cellmon-battery.
# Sets DRIVER to the driver's directory, DEVICE to its device's name, and READING
# to a pattern for a file that holds TRUTH, within TOLERANCE.
driver_on_board() {
	case $1 in
	sbs | sb202)
		board "$1" options=detect=1
		DRIVER=/sys/bus/i2c/drivers/sbs-gauge
		find_device '*-00*'
		READING="$DRIVER/$DEVICE/power_supply/*/voltage_now" TRUTH=11430000 TOLERANCE=0
		;;
	battery)
		board ltc6803 options=chips=1:cells=3:battery=1
		DRIVER=/sys/bus/platform/drivers/cellmon-battery
		find_device 'cellmon-battery.*'
		READING="$DRIVER/$DEVICE/power_supply/*/voltage_now" TRUTH=11100000 TOLERANCE=32000
		;;
	*)
		board "$1" options="chips=1:cells=3${2:+:$2}"
		put "$SIM/bleed_ohms" 0
		DRIVER=/sys/bus/spi/drivers/$1
		[ "$1" != ltc6811 ] || DRIVER=/sys/bus/spi/drivers/ltc681x
		find_device 'spi*'
		READING="$DRIVER/$DEVICE/iio:device*/in_voltage1-voltage2_raw" TOLERANCE=1527
		read -r TRUTH <"$SIM/cell2_uv"
		;;
	esac
}

find_device() {
	# shellcheck disable=SC2086 # a pattern
	set -- "$DRIVER"/$1
	[ -e "$1" ] || fail "nothing is bound to $DRIVER"
	DEVICE=${1##*/}
}

# try_reading: fails if there is none, and ends the test if it is wrong.
try_reading() {
	for reading_file in $READING; do
		{ read -r reading <"$reading_file"; } 2>/dev/null || return 1
	done
	expect_near "$reading" "$TRUTH" "$TOLERANCE" "$reading_file"
}

expect_reading() {
	for _ in 1 2 3 4 5 6 7 8 9 10; do
		! try_reading || return 0
		sleep 0.3
	done
	fail "$DEVICE gives no reading"
}

expect_switches_open() {
	for switch in closed_switches pin_charge_enable pin_discharge_enable; do
		[ -e "$SIM/$switch" ] || continue
		read -r switch_state <"$SIM/$switch"
		expect_eq "$switch_state" 0 "$switch"
	done
}
