#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# tools/replay, as tools/test/run has compiled it.
. "$ROOT/tools/e2e/command-lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"

REPLAY=$(echo /run/share/replay/*)
HEADER=seconds,microvolts,microamps,millidegrees
# 1 Ah, with 10 mV a point.
CELL="charge-full-design-microamp-hours=1000000 ocv-capacity-celsius=25
ocv-capacity-table-0=4200000,100,3200000,0"

# replay INPUT [ARGUMENT...]: INPUT is a format for printf.
replay() {
	replay_input=$1
	shift
	# shellcheck disable=SC2059,SC2086 # as it says; one word per property
	printf "$replay_input" | "$REPLAY" $CELL "$@"
}

test_counts_and_keeps_its_state() {
	out=$(CELLMON_CACHE=/run/share "$ROOT/tools/replay" --help)
	expect_in "$out" Usage:
	# 3.6 A for 5 s is 5 mAh.
	out=$(replay "$HEADER\n7,3700000,0,25000\n7,3600000,-3600000,\"25000\"\n12,3600000,-3600000,25000" \
		--state "$WORK/state")
	expect_in "$out" "seconds,status,capacity_level,capacity,capacity_error_margin,charge_now,"
	expect_in "$out" "7,Not charging,Normal,50,"
	expect_in "$out" ",495000,1000000,"
	expect_in "$(get "$WORK/state")" "lowest_ppm=495000 "

	echo "version=1 lowest_uah=800000 highest_uah=800000 lowest_ppm=520000 highest_ppm=520000 \
measured=3 discharged_uah=7000000 cells=1 design_uah=1000000" >"$WORK/state"
	expect_in "$(replay "$HEADER\n0,3700000,0,\n" --state "$WORK/state")" ",416000,800000,,,7"
}

test_spreadsheets_and_json_give_the_same_result() {
	plain=$(replay "$HEADER\n0.5,3700000,-250000,25000\n2,3690000,-250000,25000\n")
	for input in \
		"\357\273\277$HEADER\r\n0.5,3700000,-250000,25000\r\n,,,\r\n2,3690000,-250000,25000" \
		"sep=;\rSeconds;Microvolts;Microamps;Millidegrees\r0,5;3,7E+06;-250000;25000\r2;3.690.000;-250000;25000\r" \
		"A day\n\nnote\tmillidegrees\tmicroamps\tmicrovolts\tseconds\nx\t25000\t-250000\t3700000\t.5\n\t25000\t-250000\t3690000\t2\n" \
		"$HEADER,note\r\n0.5,3700000,-250000,25000,\"two\r\nlines\"\r\n# a, b\r\n2,3690000,-250000,25000" \
		'{"time":"0.5","volts":{"cell1":3.7},"celsius":{"chip1-ntc1":25},"amperes":-0.25}
		{"time":"2","volts":{"cell1":3.69},"celsius":{"chip1-ntc1":25},"amperes":-0.25}' \
		"$HEADER,\n0.5, \"3,700,000\" ,\"-250,000\",25000.0,\n$HEADER\n2,3690000,\342\210\222250000,25000,\n"; do
		expect_eq "$(replay "$input")" "$plain" "the result of $input"
	done
	# shellcheck disable=SC2086
	expect_eq "$(printf '%s\n' $HEADER 0.5,3700000,-250000,25000 2,3690000,-250000,25000 |
		iconv -t UTF-16 | "$REPLAY" $CELL)" "$plain" "the result of UTF-16"
}

test_a_bad_row_is_refused_by_its_line() {
	good="$HEADER\n5,3700000,0,25000\n\n"
	expect_error 'line 4: microvolts "3.7V" is not a number' replay "${good}6,3.7V,0,25000\n"
	expect_error 'line 4: microamps "nan" is not' replay "${good}6,3700000,nan,25000\n"
	expect_error 'line 4: microamps "" is empty' replay "${good}6,3700000,,25000\n"
	expect_error 'line 4: microvolts "3e9" is out of range' replay "${good}6,3e9,0,25000\n"
	expect_error 'line 4 has 2 columns' replay "${good}6,37" --state "$WORK/unwritten"
	expect_error 'line 4: seconds "4" is earlier' replay "${good}4,3700000,0,25000\n"
	expect_error 'line 4: seconds "#REF!" is neither' replay "${good}#REF!,3700000,0,25000\n"
	expect_error 'line 4: a quote is not closed' replay "${good}6,3700000,0,\"25000\n7,1,0,0\n"
	expect_error 'line 4: microvolts "x"' replay "$HEADER,note\n5,3700000,0,0,\"a\nb\"\n6,x,0,0\n"
	json='{"time":"5","volts":{"cell1":3.7}}\n{"time":"6","volts":{"cell'
	expect_error 'line 2 is not a whole line of a JSON log' replay "${json}1\":3."
	expect_error 'line 2 has other members' replay "${json}2\":3.7}}\n"
	expect_error 'line 2: microvolts "3.7" is too small' replay "$HEADER\n0,3.7,0,25\n"
	expect_error 'line 1: expected the header' replay "0,3700000,0,25000\n"
	[ ! -e "$WORK/unwritten" ] || fail "a failed run wrote its state"
}

test_a_bad_description_is_refused_as_the_driver_would() {
	row="$HEADER\n0,3700000,0,25000\n"
	expect_error "rest-current-microamp must be from 1 to 100000" \
		replay "$row" rest-current-microamp=100001
	expect_error "rest-curent-microamp is no property" replay "$row" rest-curent-microamp=1
}

# expect_log_replays STATUS ROWS LOG-OPTION...: to the capacity that the driver gave.
expect_log_replays() {
	wanted_status=$1 rows=$2
	shift 2
	cellmon log --count "$rows" "$@" >"$WORK/log"
	# Time runs on after the last row, so take the driver's figure from that if it has one.
	capacity=$(sed -n '$s/.*,\([0-9]*\),ok$/\1/p' "$WORK/log" | grep . || get "$BAT/capacity")
	# The part of the simulator's table that these tests pass.
	"$REPLAY" charge-full-design-microamp-hours=2500000 ocv-capacity-celsius=25 \
		factory-internal-resistance-micro-ohms=80000 \
		ocv-capacity-table-0=16800000,100,15160000,60,14820000,50,14620000,40,14440000,30,12000000,0 \
		<"$WORK/log" >"$WORK/results"
	expect_eq "$(wc -l <"$WORK/results")" $((rows + 1)) "the number of lines"
	IFS=, read -r _ status _ replayed _ <<-END
		$(tail -n 1 "$WORK/results")
	END
	expect_eq "$status" "$wanted_status" "the status after cellmon log $*"
	expect_near "$replayed" "$capacity" 3 "the capacity after cellmon log $*"
}

test_a_log_gives_what_the_driver_gave() {
	battery_board ltc6803 chips=1:cells=4
	# A log of scans has no current.
	expect_log_replays Unknown 5
	expect_log_replays Unknown 5 --json
	expect_log_replays "Not charging" 5 --interval 1s --json
	put "$SIM/load_ua" -2500000
	expect_log_replays Discharging 60 --interval 5s
}

test_the_log_of_a_battery_without_a_sensor_replays() {
	battery_board ltc6803 chips=1:cells=4:current-sensor=0
	sleep 2
	expect_log_replays Unknown 5 --interval 1s
}

test_a_failed_reading_in_a_log_is_a_gap() {
	out=$(replay "time,status,cell1_V,stack_V,chip1-die_C,chip1-ntc1_C,current_A
2026-03-01T12:00:00.250131Z,ok,3.7,3.7,80,25,0\n2026-03-01T13:00:01+01:00,open-wire,,,80,25,0\n")
	expect_in "$out" "1772366400.250,Not charging,Normal,50,"
	expect_in "$out" "1772366401,Unknown,Unknown,,,"
}

run_tests
