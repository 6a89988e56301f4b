#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A stack as a battery, as user space meets it.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"
. "$ROOT/tools/e2e/upower.sh"

# rebind SUPPLY: start its driver afresh.
rebind() {
	put /sys/bus/platform/drivers/cellmon-battery/unbind "${1##*/}"
	put /sys/bus/platform/drivers/cellmon-battery/bind "${1##*/}"
}

test_learned_state_survives_the_driver() {
	battery_board ltc6803 chips=1:cells=4:chemistry=lfp
	sleep 1
	fresh=$(get "$BAT/capacity")
	put "$BAT/learned_state" "version=1 lowest_uah=2000000 highest_uah=2000000 \
lowest_ppm=750000 highest_ppm=750000 measured=3 discharged_uah=31000000 cells=4 design_uah=2500000"
	cat "$BAT/learned_state" >/run/stack.state

	rebind "$BAT"
	sleep 1
	expect_near "$(get "$BAT/capacity")" "$fresh" 2 "the capacity of a new gauge"
	expect_error "Invalid argument" dd if=/run/stack.state of="$BAT/learned_state" bs=100
	expect_in "$(dmesg)" "learned_state refused: malformed or cut short"
	expect_eq "$(get "$BAT/cycle_count")" 0

	cat /run/stack.state >"$BAT/learned_state"
	expect_eq "$(get "$BAT/cycle_count")" 12
	expect_eq "$(get "$BAT/capacity")" 75
	expect_near "$(get "$BAT/charge_full")" 2000000 1
}

# The udev rules that restore settings and grant access wait for this event.
test_both_kinds_of_battery_are_added_with_a_uevent() {
	# shellcheck disable=SC2016 # for the inner shell
	busybox uevent sh -c 'echo "$ACTION $POWER_SUPPLY_NAME"' >/run/uevents &
	listener=$!
	trap 'kill $listener' EXIT
	sleep 1
	board sb202,ltc6803 options=ltc6803.battery=1:ltc6803.chips=1
	sleep 3
	expect_in "$(cat /run/uevents)" "add sbs-gauge-"
	expect_in "$(cat /run/uevents)" "add cellmon-battery."
}

test_an_empty_battery_charges_again() {
	battery_board ltc6803 "chips=1:cells=4:$(period 20)"
	put "$DEV/sampling_frequency" 0.05
	put "$SIM/soc" 20000
	put "$SIM/load_ua" -500000
	sleep 500
	expect_eq "$(get "$BAT/health") $(get "$SIM/current_ua")" "Dead 0"
	expect_near $(($(get "$BAT/capacity") * 10000)) "$(get "$SIM/soc")" 10000 "capacity in ppm"
	expect_eq "$(get "$BAT/capacity_level")" Critical

	put "$SIM/load_ua" 1000000
	sleep 180
	expect_eq "$(get "$BAT/health") $(get "$BAT/status")" "Good Charging"
	expect_eq "$(get "$SIM/pin_discharge_enable")" 1
	expect_near "$(get "$BAT/capacity")" 2 1
}

test_the_load_is_back_after_a_suspend() {
	battery_board ltc6803 chips=1:cells=4
	put "$SIM/load_ua" -2500000
	# The test mode's delay is a busy loop, which virtual time cannot skip.
	put /sys/module/suspend/parameters/pm_test_delay 0
	put /sys/power/pm_test devices
	sleep 1
	put /sys/power/state freeze
	put /sys/power/pm_test none
	sleep 1
	expect_eq "$(get "$BAT/status")" Discharging
}

test_capacity_follows_six_hours_of_use() {
	worn_battery -10000 -5000
	live_for 6 2 3
}

test_upower_shows_96_cells_on_every_monitor() {
	hush_guest
	board ltc6803,ata6870n,as8506c \
		"options=battery=1:$(period 100):ltc6803.chips=8:ata6870n.chips=16:as8506c.chips=16:as8506c.cells=6"
	# Virtual time races while upower loads, and every scan costs real time.
	for frequency in /sys/bus/iio/devices/iio:*/sampling_frequency; do
		put "$frequency" 0.01
	done
	for sim in "$SIM_ROOT"/*/; do
		put "$sim/soc" 700000
		put "$sim/load_ua" -50000
	done
	# A new gauge starts from the new voltage.
	for battery in /sys/class/power_supply/cellmon-battery.*; do
		rebind "$battery"
	done
	# The switches close at the first scan, so the second one sees the load.
	sleep 105

	upower_look
	set -- /sys/class/power_supply/cellmon-battery.*
	expect_eq $# 3 "the number of batteries"
	for battery; do
		name=${battery##*/}
		expect_upower "$name" model "96-cell stack"
		expect_upower "$name" state discharging
		expect_upower "$name" technology lithium-ion
		expect_near "$(upower_field "$name" percentage | tr -d %)" 70 2 percentage
		expect_near "$(upower_field "$name" voltage | sed 's/[. ].*//')" 371 2 voltage
	done
}

run_tests
