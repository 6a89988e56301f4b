#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Events through the kernel's iio_event_monitor, poll(), and a real suspend.
. "$ROOT/tools/e2e/lib.sh"

test_events_name_their_channel() {
	board "$1" chips=2 options=cells=5
	ntc=$(basename "$(grep -l chip2-ntc1 "$DEV"/in_temp*_label)" _label)
	stdbuf -oL iio_event_monitor "$1" >/tmp/events 2>&1 &
	trap 'kill $!; wait' EXIT
	wait_for /tmp/events Found
	sleep 1

	put "$DEV/events/in_voltage6-voltage7_thresh_rising_value" 4100000
	put "$DEV/events/in_voltage6-voltage7_thresh_rising_en" 1
	put "$DEV/events/in_voltage2-voltage3_thresh_falling_en" 1
	put "$DEV/events/${ntc}_thresh_rising_en" 1

	# Over, hovering within the hysteresis, back, and over again. Cell 1 is not enabled.
	for uv in 4110000 4090000 4110000 4000000 4110000; do
		put "$SIM/cell7_uv" $uv
		sleep 1
	done
	put "$SIM/cell1_uv" 4400000
	put "$SIM/cell3_uv" 2400000
	sleep 1
	put "$SIM/chip2_ntc1_mc" 65000
	sleep 1

	expect_eq "$(sed -n 's/^Event: time: [0-9]*, //p' /tmp/events)" "\
type: voltage, channel: 6-7, evtype: thresh, direction: rising
type: voltage, channel: 6-7, evtype: thresh, direction: rising
type: voltage, channel: 2-3, evtype: thresh, direction: falling
type: temp, channel: ${ntc#in_temp}, evtype: thresh, direction: rising"
}

test_status_wakes_poll() {
	board "$1" chips=1
	put "$DEV/events/in_voltage0-voltage1_thresh_rising_en" 1
	for file in status in_voltage2-voltage3_status; do
		timeout 600 poll-attribute "$DEV/$file" >"/tmp/$file" &
		wait_for "/tmp/$file" ok
	done
	sleep 2
	put "$SIM/cell3_uv" 4300000
	wait
	expect_eq "$(cat /tmp/status /tmp/in_voltage2-voltage3_status | xargs)" \
		"ok overvoltage ok overvoltage"
}

start_bleeding() {
	put "$SIM/cell1_uv" 3900000
	if [ -e "$DEV/balance_target_voltage" ]; then
		put "$DEV/balance_target_voltage" 3800000
	else
		iio_attr -c "$1" voltage0-voltage1 balance_switch_en 1 >/dev/null
	fi
	sleep 0.5
	expect_eq "$(get "$DEV/balance_status")" balancing
	[ "$(get "$SIM/cell1_bled_ms")" -gt 0 ] || fail "the switch never closed"
}

test_suspend_ends_manual_balancing() {
	board "$1" chips=1
	put /sys/module/suspend/parameters/pm_test_delay 0
	put /sys/power/pm_test devices
	start_bleeding "$1"
	put /sys/power/state freeze
	put /sys/power/pm_test none

	bled=$(get "$SIM/cell1_bled_ms")
	sleep 10
	expect_eq "$(get "$SIM/cell1_bled_ms")" "$bled"
	expect_eq "$(get "$DEV/balance_status")" idle
	expect_near "$(get "$DEV/in_voltage0-voltage1_raw")" "$(get "$SIM/cell1_uv")" 1527
}

test_unloading_the_driver_opens_the_switches() {
	board "$1" chips=1
	start_bleeding "$1"
	rmmod "$1"
	expect_eq "$(get "$SIM/closed_switches")" 0
	modprobe "$1"
	expect_eq "$(cat /sys/bus/iio/devices/iio:device*/status)" ok
}

run_tests ltc6803 ata6870n as8506c
