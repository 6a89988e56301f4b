#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k stock -S
# The command's log, and its work through iiod on the guest's loopback.
# shellcheck source=tools/e2e/command-lib.sh
. "${0%/*}/command-lib.sh"

URI=ip:127.0.0.1

# start_log ARGUMENT...: in the background, up to its first scan.
start_log() {
	: >"$WORK/log"
	cellmon log "$@" >"$WORK/log" 2>"$WORK/log.err" &
	logger=$!
	await grep -q Z "$WORK/log"
}

# stop_log STATUS
stop_log() {
	kill -INT "$logger"
	log_status=0
	wait "$logger" || log_status=$?
	ERR=$(cat "$WORK/log.err")
	expect_eq "$log_status" "$1" "the log's status ($ERR)"
	expect_eq "$(awk -F, '{ print NF }' "$WORK/log" | uniq | wc -l)" 1 "the kinds of line"
	expect_eq "$(tail -c 1 "$WORK/log" | wc -l)" 1 "the final newline"
}

start_iiod() {
	iiod >"$WORK/iiod" 2>&1 &
	server=$!
	trap 'kill -KILL "$server" 2>/dev/null || true; wait' EXIT
	# Port 30431, listening
	await grep -qs ':76DF .* 0A ' /proc/net/tcp /proc/net/tcp6
}

# lose_scans: five seconds without chip 2, then some with it.
lose_scans() {
	put "$SIM/reachable_chips" 1
	sleep 5
	await grep -q "scans are being dropped: chip 2 is unreachable" "$WORK/log.err"
	put "$SIM/reachable_chips" 2
	await grep -q "dropped before" "$WORK/log.err"
}

test_csv_and_json() {
	small_stack
	label=$DEV/in_temp1_label
	echo 'chip1-"a",b' >"$WORK/label"
	mount --bind "$WORK/label" "$label"
	trap 'umount "$label"' EXIT
	began=$(date +%s)
	run 0 log --count 2
	expect_eq "$ERR" ""
	expect_out 'time,dropped,cell1_V,' ',stack_V,chip1-die_C,"chip1-""a"",b_C",chip1-aux2_V,' \
		'Z,0,3.6,3.3,3.6,3.6,3.6,3.9,3.6,25.2,30.'
	last=${OUT##*
}
	time=$(date -d "${last%%,*}" +%s)
	[ "$time" -ge "$began" ] || fail "$last is too early"
	[ "$time" -le "$(date +%s)" ] || fail "$last is too late"

	run 0 log -n 2 --cells --json
	expect_json '[.dropped, .volts.cell6, .celsius]' '[0,3.9,{}]
[0,3.9,{}]'
}

test_busy_buffer_new_rate_and_interrupt() {
	small_stack
	start_log
	refused "its buffer is busy" log
	expect_file "$DEV/buffer/enable" 1
	# A slower rate is no loss of scans.
	put "$DEV/sampling_frequency" 0.1
	sleep 25
	stop_log 0
	put "$DEV/sampling_frequency" 2
	expect_file "$DEV/buffer/enable" 0

	{ cellmon log && echo 0 >"$WORK/status"; } | head -n 2 >/dev/null
	expect_file "$WORK/status" 0
	expect_file "$DEV/buffer/enable" 0
}

test_dropped_scans_are_counted() {
	small_stack
	start_log
	lose_scans
	stop_log 1
	# The driver's own count. A restart of the buffer moves the scans by part of a period.
	counted=$(get /sys/kernel/debug/cellmon/spi0.0/dropped_samples)
	logged=$(awk -F, '{ sum += $2 } END { print sum }' "$WORK/log")
	expect_near "$logged" "$counted" $((2 + counted / 6)) "dropped scans"
	expect_in "$ERR" "logged, $logged dropped"
}

test_interval_log_goes_through_a_fault() {
	small_stack battery=1
	put "$SIM/load_ua" -1500000
	sleep 2
	start_log --interval 2s
	put "$SIM/reachable_chips" 1
	await grep -q "Z,unreachable,.*no-readings" "$WORK/log"
	expect_file "$DEV/buffer/enable" 0
	stop_log 1
	OUT=$(cat "$WORK/log")
	expect_out "time,status,cell1_V," ",current_A,capacity_percent,protection" "Z,ok,3." ",-1.5,"
	tail -n 1 "$WORK/log" | grep -qE '^[^,]*,unreachable(,3\.[0-9]*){4},,,,,30' ||
		fail "the last row is $(tail -n 1 "$WORK/log")"

	run 1 log -i 10min -n 3 --cells --json
	row='["unreachable",null,null,"no-readings"]'
	expect_json '[.status, .volts.cell5, .amperes, .protection[:11]]' "$row
$row
$row"
	# Seconds between the last two
	expect_near "$(printf '%s\n' "$OUT" |
		jq -s 'map(.time[:19] + "Z" | fromdate) | .[2] - .[1]')" 600 1 "the interval"
}

# expect_rows FILE COUNT: so many whole rows, under one header.
expect_rows() {
	expect_eq "$(awk -F, '{ rows += /Z,/; heads += /^time,/; kinds += !seen[NF]++ }
		END { print NR - 1, rows, heads, kinds }' "$1") $(tail -c 1 "$1" | wc -l)" \
		"$2 $2 1 1 1" "the lines, rows, headers, widths and last newline of $1"
}

test_a_file_has_whole_rows_under_one_header() {
	small_stack
	mkdir "$WORK/small"
	mount -t tmpfs -o size=4k tmpfs "$WORK/small"
	trap 'umount "$WORK/small"' EXIT
	file=$WORK/small/log
	refused "No space left" log -i 1s -o "$file"
	rows=$(grep -c Z, "$file")
	expect_rows "$file" "$rows"

	# As a power cut leaves it.
	mount -o remount,size=64k "$WORK/small"
	printf '2026-03-01T12:00:00.0\0\0\0' >>"$file"
	cellmon log -i 1s -n 2 >>"$file" 2>"$WORK/err"
	expect_in "$(cat "$WORK/err")" "dropped an unfinished row"
	refused "has other columns: 'status' in place of 'dropped'" log -o "$file"
	refused "has other columns: 'chip1-die_C' as well" log -i 1s --cells -o "$file"
	refused "something other than a JSON log" log -i 1s --json -o "$file"
	expect_rows "$file" $((rows + 2))

	printf 'time,drop' >"$file"
	run 0 log -n 1 -o "$file"
	expect_rows "$file" 1

	rm -f "$WORK/log"
	start_log -i 1min -o "$WORK/log"
	refused "another log is being written" log -i 1s -o "$WORK/log"
	: >"$WORK/log"
	await grep -q Z "$WORK/log"
	stop_log 0
	expect_rows "$WORK/log" "$(grep -c Z, "$WORK/log")"
}

test_remote() {
	# More than 32 channels, which is where libiio's mask takes a second word.
	board ltc6803 chips=3
	put "$SIM/cell36_uv" 3900000
	sleep 1
	refused "check the address (ip:HOST) and that iiod runs" --uri $URI list
	start_iiod

	run 0 --uri $URI balance on 36 max-temp=55
	expect_file "$SIM/cell36_bleeding" 1
	expect_file "$DEV/balance_max_temp" 55000
	put "$DEV/balance_mode" manual
	refused "run cellmon on that machine" --uri $URI limits sampling-frequency=1 overvoltage=4
	expect_file "$DEV/sampling_frequency" 2.000000
	put "$DEV/events/in_temp0_thresh_rising_value" 20000
	run 1 --uri $URI status
	expect_out "(iio:device0): overtemperature" "V cell36" " 3 25-36 " "25.0 cells ok"
	put "$DEV/events/in_temp0_thresh_rising_value" 85000
	get "$DEV/status" >/dev/null
	sleep 6
	run 0 --uri $URI log -n 1 --json
	expect_json '[(.volts.cell36 * 100 | round), (.celsius["chip3-die"] | round)]' '[390,30]'
}

test_remote_log_outlasts_a_fault() {
	small_stack
	start_iiod
	start_log --uri $URI
	lose_scans
	stop_log 1

	start_log --uri $URI
	kill -KILL "$server"
	log_status=0
	wait "$logger" || log_status=$?
	expect_eq "$log_status" 2 "the status without a server"
	expect_in "$(cat "$WORK/log.err")" "iiod still runs"
}

run_tests
