#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Each monitor through Debian's libiio tools, with the same tests.
. "$ROOT/tools/e2e/lib.sh"

# The coarsest converter's step.
LSB=1527

# stack_of_96 BOARD
stack_of_96() {
	case $1 in
	ltc68*) board "$1" chips=8 ;;
	*) board "$1" chips=16 options=cells=6 ;;
	esac
}

# stream BOARD SAMPLES CHANNEL...: one line of numbers per sample.
stream() {
	stream_board=$1 stream_samples=$2
	shift 2
	iio_readdev -T 0 -b 1 -s "$stream_samples" "$stream_board" "$@" 2>/dev/null |
		od -An -v -td4 -w$((4 * $#))
}

counter() {
	cat /sys/kernel/debug/cellmon/*/"$1"
}

test_iio_info_and_iio_attr() {
	board "$1" chips=2 options=cells=5
	put "$SIM/cell7_uv" 3456000
	put "$SIM/chip2_ntc1_mc" 41000
	sleep 1

	info=$(iio_info)
	expect_in "$info" "$1 (buffer capable)"
	expect_in "$info" "voltage9-voltage10:  (input, index: 9, format: le:S32/32>>0)"
	expect_in "$info" "label value: chip2-aux2"
	expect_in "$(echo "$info" | grep "Current trigger")" "($1-dev0)"

	expect_near "$(iio_attr -c "$1" voltage6-voltage7 raw)" 3456000 $LSB cell7
	expect_eq "$(iio_attr -c "$1" voltage6-voltage7 scale | head -n 1)" 0.001000
	ntc=$(basename "$(grep -l chip2-ntc1 "$DEV"/in_temp*_label)" _label)
	expect_near "$(iio_attr -c "$1" "${ntc#in_}" raw)" 41000 200 chip2-ntc1
	iio_attr -d "$1" sampling_frequency 4.5 >/dev/null
	expect_eq "$(get "$DEV/sampling_frequency")" 4.500000
}

test_96_cells_stream() {
	stack_of_96 "$1"
	channels=
	for n in $(seq 96); do
		put "$SIM/cell${n}_uv" $((3000000 + 10000 * n))
		channels="$channels voltage$((n - 1))-voltage$n"
	done

	# shellcheck disable=SC2086 # one word per channel
	stream "$1" 3 $channels voltage0-voltage96 >/tmp/samples
	expect_eq "$(wc -l </tmp/samples)" 3 samples
	awk -v lsb=$LSB '{
		sum = 0
		for (n = 1; n <= 96; n++) {
			sum += $n
			if (($n - 3000000 - 10000 * n) ^ 2 > lsb ^ 2)
				exit 1
		}
		if ($97 != sum)
			exit 1
	}' /tmp/samples || fail "wrong samples: $(cat /tmp/samples)"
}

test_samples_keep_the_sampling_frequency() {
	board "$1" chips=1
	put "$DEV/sampling_frequency" 5
	# One cell, its padding, and the timestamp.
	iio_readdev -T 0 -b 1 -s 6 "$1" voltage0-voltage1 timestamp 2>/dev/null |
		od -An -v -td8 -w16 >/tmp/samples
	expect_near "$(awk 'NR == 2 { t = $2 } END { print int(($2 - t) / 1e6) }' /tmp/samples)" \
		800 20 "four periods"
}

# buffer_on CHANNEL...
buffer_on() {
	for channel; do
		put "$DEV/scan_elements/in_${channel}_en" 1
	done
	put "$DEV/buffer/length" 64
	put "$DEV/buffer/enable" 1
}

test_failed_channel_drops_the_sample() {
	board "$1" chips=2 options=cells=5
	put "$SIM/reachable_chips" 1
	expect_eq "$(stream "$1" 2 voltage4-voltage5 | wc -l)" 2 "samples from the good chip"

	put "$DEV/scan_elements/in_voltage4-voltage5_en" 0
	dropped=$(counter dropped_samples)
	buffer_on voltage0-voltage1 voltage5-voltage6
	sleep 3
	expect_eq "$(get "$DEV/buffer/data_available")" 0
	[ "$(counter dropped_samples)" -gt "$dropped" ] || fail "no drop was counted"

	put "$SIM/reachable_chips" 2
	sleep 3
	[ "$(get "$DEV/buffer/data_available")" -gt 0 ] || fail "the stream did not resume"
}

test_sysfs_and_hrtimer_triggers() {
	board "$1" chips=1
	modprobe -a iio-trig-sysfs iio-trig-hrtimer
	echo 7 2>/dev/null >/sys/bus/iio/devices/iio_sysfs_trigger/add_trigger || true
	now=$(dirname "$(grep -l sysfstrig7 /sys/bus/iio/devices/trigger*/name)")/trigger_now

	put "$DEV/trigger/current_trigger" sysfstrig7
	buffer_on voltage1-voltage2
	for uv in 3100000 3200000; do
		put "$SIM/cell2_uv" $uv
		put "$now" 1
		sleep 2
	done
	expect_eq "$(get "$DEV/buffer/data_available")" 2
	# shellcheck disable=SC2046 # one word per sample
	set -- "$1" $(od -An -td4 -N8 "/dev/${DEV##*/}")
	expect_near "$2" 3100000 $LSB
	expect_near "$3" 3200000 $LSB
	put "$DEV/buffer/enable" 0

	mkdir -p /sys/kernel/config/iio/triggers/hrtimer/tick
	put "$(dirname "$(grep -lx tick /sys/bus/iio/devices/trigger*/name)")/sampling_frequency" 5
	put "$DEV/trigger/current_trigger" tick
	expect_near "$(stream "$1" 3 voltage1-voltage2 | tail -n 1)" 3200000 $LSB
}

test_frames_are_traced() {
	tracing=/sys/kernel/debug/tracing
	put $tracing/trace ''
	put $tracing/events/cellmon/cellmon_frame/enable 1
	board "$1" chips=1
	put $tracing/events/cellmon/cellmon_frame/enable 0
	grep -qE 'cellmon_frame: .* tx [0-9a-f]{2} [0-9a-f]{2}' $tracing/trace || fail "no tx"
	grep -qE 'cellmon_frame: .* rx [0-9a-f]{2} [0-9a-f]{2}' $tracing/trace || fail "no rx"
}

run_tests ltc6803 ltc6811 ata6870n as8506c
