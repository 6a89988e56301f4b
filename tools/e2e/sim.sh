#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The simulator as a user meets it: module parameters, debugfs and binding by hand.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

test_loads_with_no_board() {
	modprobe cellmon-sim
	expect_eq "$(echo "$SIM_ROOT"/*)" "$SIM_ROOT/*" "the boards"
}

test_controls_are_files() {
	board ltc6803 bind=none options=cells=12,7
	put "$SIM/cell19_uv" -250000
	expect_eq "$(get "$SIM/cell19_uv")" -250000
	[ ! -e "$SIM/cell20_uv" ] || fail "there is a cell 20"
	for bad in '' volts 3.7 20000001; do
		! echo "$bad" 2>/dev/null >"$SIM/cell19_uv" || fail "cell19_uv took '$bad'"
	done
	expect_eq "$(get "$SIM/cell19_uv")" -250000
	expect_eq "$(get "$SIM/reachable_chips")" 2
	remove_boards
	expect_in "$(dmesg)" "removed: 0 violations, 0 switches closed"
}

test_two_boards_and_a_driver_by_hand() {
	modprobe spidev
	board ltc6803,ltc6803 chips=1 bind=none options=ltc6803.part=ltc6803-3:cells=4
	expect_eq "$(get "$SIM.2/reachable_chips")" 1
	for device in /sys/class/cellmon-sim/ltc6803.0/spi*/spi*.0; do
		[ ! -e "$device/driver" ] || fail "$device has a driver"
		expect_eq "$(get "$device/modalias")" spi:ltc6803-3
		put "$device/driver_override" spidev
		put /sys/bus/spi/drivers/spidev/bind "${device##*/}"
		# PLADC and its PEC
		printf '\100\007' >"/dev/spidev${device##*/spi}"
	done
	expect_eq "$(get "$SIM/bus_transfers")" 1
	expect_eq "$(get "$SIM.2/bus_transfers")" 0
}

test_bad_parameters_are_refused() {
	expect_error "Invalid argument" modprobe cellmon-sim board=ltc6803,ltc6805 chips=1
	expect_error "Invalid argument" modprobe cellmon-sim board=ltc6803 chips=1 options=sbs.chips=2
	log=$(dmesg)
	expect_in "$log" 'no board is called "ltc6805"'
	expect_in "$log" "no board here has the option sbs.chips"
}

test_battery_has_a_current_sensor() {
	board ltc6803 chips=1 bind=none options=battery=1:pack-switches=0
	put "$SIM/load_ua" -2000000
	put "$SIM/sensor_gain_error_ppm" 10000
	put "$SIM/sensor_offset_ua" 500
	for sensor in /sys/bus/platform/devices/cellmon-sim-current.0/iio:device*; do
		expect_eq "$(get "$sensor/in_current_raw")" -2019500
		expect_eq "$(get "$sensor/in_current_scale")" 0.001000000
	done
	put /sys/bus/platform/drivers/cellmon-sim-current/unbind cellmon-sim-current.0
	[ ! -e "$sensor" ] || fail "the sensor is still there"
}

run_tests
