#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The battery's protection under pulsed loads, real chargers and a busy host.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"
. "$ROOT/tools/e2e/protection-lib.sh"

test_a_pulsed_load_is_no_open_wire_and_hides_none() {
	hush_guest
	battery_board ltc6803 chips=1
	sim resistance_uohm=50000 pulse_ua=-5000000
	sleep 300
	expect_no_trips

	sim cell5_open_wire=1
	sleep 32
	expect_switches 0 0
	expect_in "$(cat "$BAT/protection_trips")" " no-readings open-wire 5 "
}

test_a_charger_and_a_load_do_not_chatter() {
	protected_pack ltc6803
	sim cell2_uv=4230000 load_ua=-200000 charger_ua=2000000
	# The moves so far, every 5 s; a minute is 12 steps.
	set -- 1 1 1 1 1 1 1 1 1 1 1 1
	for _ in $(seq 30); do
		pass_ms 5000
		read -r moves <"$SIM/charge_moves"
		[ $((moves - $1)) -le 4 ] || fail "$((moves - $1)) moves in a minute"
		shift
		set -- "$@" "$moves"
	done
	expect_eq "$(get "$BAT/protection")" overvoltage-latched
	expect_load_never_dropped
}

test_slow_logging_does_not_slow_protection() {
	protected_pack ltc6803
	put "$DEV/sampling_frequency" 0.01
	sleep 2
	sim load_ua=12000000 cell2_uv=4600000 chip1_ntc1_mc=90000
	sleep 1
	expect_switches 0 0
	expect_eq "$(get "$BAT/health")" Overheat
	expect_in "$(get "$BAT/protection")" overvoltage
}

# Whatever it holds when the spinners start, it holds until they end.
idle_user() {
	# shellcheck disable=SC2016 # for the inner shell
	chrt -i 0 sh -c 'while [ -e /run/idle-user ]; do
		echo 4200000 >"$1/events/in_voltage0-voltage1_thresh_rising_value"
		read -r _ <"$1/in_voltage0-voltage1_raw"
		read -r _ <"$2/uevent"
		echo auto >"$2/charge_behaviour"
		echo 4250000 >"$2/cutoff_overvoltage"
	done' sh "$DEV" "$BAT"
}

# busy_for MILLISECONDS: four spinners for each processor, at the best ordinary priority.
busy_for() {
	spinners=
	for _ in $(seq $((4 * $(nproc)))); do
		chrt -o 0 nice -n -20 spin "$1" &
		spinners="$spinners $!"
	done
}

test_a_busy_host_neither_drops_the_load_nor_delays_a_trip() {
	# Only a real-time shell can look at the right moment.
	read -r self _ </proc/self/stat
	chrt -f -p 1 "$self"
	{ chrt -o 0 nice spin 1 & wait; } 2>/dev/null
	protected_pack ltc6803
	: >/run/idle-user
	idle_user &
	sleep 0.05
	sim sensor_longest_gap_us=0

	busy_for 2000
	# shellcheck disable=SC2086 # a list
	wait $spinners 2>/dev/null || true
	sleep 0.02
	busy_for 2000
	sleep 0.3
	sim cell2_uv=4600000
	sleep 1
	read -r charging <"$SIM/pin_charge_enable"
	rm /run/idle-user
	wait 2>/dev/null

	expect_eq "$charging" 0 "the charge switch, a second after the fault"
	expect_load_never_dropped
}

test_the_period_holds_with_every_processor_busy() {
	protected_pack ltc6803 battery-properties=protection-period-ms=100
	put "$DEV/sampling_frequency" 0.01
	sleep 1
	sim sensor_longest_gap_us=0
	busy_for 2000
	wait 2>/dev/null
	echo "# the longest period was $(get "$SIM/sensor_longest_gap_us") us"
	expect_near "$(get "$SIM/sensor_longest_gap_us")" 100000 10000 "the longest period"
	expect_no_trips
}

# Cold, aged and unequal cells, and no delay to hide an overshoot.
test_a_charger_and_a_load_that_obey_meet_no_trip() {
	protected_pack ltc6803
	sim resistance_uohm=60000 chip1_ntc1_mc=12000 soc=700000 cell3_soc=950000
	sleep 1
	sim obey_limits=1 charger_ua=20000000
	sleep 100
	expect_near "$(get "$SIM/cell3_uv")" 4200000 10000 "the highest cell"
	expect_near "$(get "$SIM/current_ua")" 600000 400000 "the charge current"

	sim charger_ua=0 soc=300000 cell3_soc=50000
	sleep 2
	sim load_ua=-30000000
	sleep 100
	expect_near "$(get "$SIM/cell3_uv")" 3100000 30000 "the lowest cell"
	expect_no_trips
}

# Half as much resistance again as described, and six times that in this cold.
test_a_load_that_obeys_meets_no_trip_in_a_frost() {
	protected_pack ltc6803
	sim resistance_uohm=30000 core_mc=-15000 chip1_ntc1_mc=-15000 soc=700000 obey_limits=1
	sleep 25
	for _ in 1 2 3; do
		sim load_ua=-30000000
		pass_ms 15000
		expect_near "$(get "$SIM/cell1_uv")" 3100000 60000 "a cell"
		sim load_ua=0
		pass_ms 15000
	done
	expect_load_never_dropped
}

run_tests
