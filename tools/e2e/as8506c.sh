#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The AS8506C at full size: 200 cells through libiio, and balancing in closed loop.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

# spread_cells COUNT: from 3.65 V to 3.75 V, in no order.
spread_cells() {
	for n in $(seq "$1"); do
		put "$SIM/cell${n}_uv" $((3650000 + n * 37 % $1 * 100000 / ($1 - 1)))
	done
}

# Sets lowest and highest from the true voltages of COUNT cells.
find_extremes() {
	lowest=9999999 highest=0
	for n in $(seq "$1"); do
		read -r uv <"$SIM/cell${n}_uv"
		[ "$uv" -ge "$lowest" ] || lowest=$uv
		[ "$uv" -le "$highest" ] || highest=$uv
	done
}

stream_200_cells() {
	board as8506c options="link=$1"
	spread_cells 200

	# Every channel, of which the cells come first.
	iio_readdev -T 20000 -b 1 -s 1 as8506c >/tmp/sample
	n=0
	for uv in $(od -An -v -td4 -N800 /tmp/sample); do
		n=$((n + 1))
		read -r true_uv <"$SIM/cell${n}_uv"
		expect_near "$uv" "$true_uv" 1099 "cell $n"
	done
	expect_eq "$n" 200 "the number of cells"
}

test_200_cells_at_5_khz() {
	stream_200_cells 5000
}

test_200_cells_at_20_khz() {
	stream_200_cells 20000
}

test_200_cells_at_40_khz() {
	stream_200_cells 40000
}

# The cells are small, so that a slot moves one by about 3 mV.
converge() {
	board as8506c chips=14 options="cells=7,7,7,7,7,7,7,7,7,7,7,7,7,5:active=$1"
	put "$SIM/capacity_uah" 6000
	spread_cells 96
	put "$DEV/balance_mode" auto

	looks=0
	while read -r status <"$DEV/balance_status" && [ "$status" = balancing ]; do
		read -r uv <"$DEV/in_voltage6-voltage7_raw"
		expect_near "$uv" 3700000 70000 "cell 7"
		[ $((looks += 1)) -lt 100 ] || fail "still balancing after 1500 s"
		sleep 15
	done

	expect_eq "$status" "done" balance_status
	expect_eq "$(get "$SIM/trig")" 0 TRIG
	find_extremes 96
	echo "# within $((highest - lowest)) uV of $lowest after $(get "$SIM/rounds") rounds"
	expect_near "$highest" "$lowest" "$(get "$DEV/balance_stop_delta")" "the highest cell"
}

test_passive_stack_converges() {
	converge 0
	expect_near "$lowest" 3650000 1099 "the lowest cell"
}

test_active_stack_converges() {
	converge 1
	# The charge comes from the whole stack, so the cells meet in the middle.
	expect_near "$lowest" 3690000 20000 "the lowest cell"
}

run_tests
