#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Random sequences of real faults, under pulses and on a noisy bus, on each monitor.
# Each must open its switch within its delay and two periods. HOURS= sets the length.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"
. "$ROOT/tools/e2e/protection-lib.sh"

SLOW=3000
AT_ONCE=1000
# A known miss, which is counted: after a bus error an AS8506C may have slept, so its
# thermistors give nothing new for their settling time and up to a period.
RESETTLING=1000

# fault NUMBER CELL: sets its CAUSE, the switches that it OPENS and their DEADLINE in ms.
fault() {
	DEADLINE=$SLOW
	case $1 in
	0) CAUSE="cell$2_uv=4320000" OPENS=charge ;;
	1) CAUSE="cell$2_uv=4450000" OPENS=charge DEADLINE=$AT_ONCE ;;
	2) CAUSE="cell$2_uv=2940000" OPENS=discharge ;;
	3) CAUSE="cell$2_uv=2700000" OPENS=discharge DEADLINE=$AT_ONCE ;;
	4) CAUSE="cell$2_uv=1000000" OPENS="charge discharge" DEADLINE=$AT_ONCE ;;
	5) CAUSE="chip1_ntc1_mc=63000" OPENS="charge discharge" ;;
	6) CAUSE="chip1_ntc1_mc=75000" OPENS="charge discharge" DEADLINE=$AT_ONCE ;;
	7) CAUSE="chip1_ntc1_mc=-23000" OPENS="charge discharge" ;;
	8) CAUSE="chip1_ntc1_mc=-3000" OPENS=charge ;;
	9) CAUSE="chip1_ntc1_mc=48000" OPENS=charge ;;
	10) CAUSE="load_ua=-11000000" OPENS=discharge ;;
	11) CAUSE="load_ua=-21000000" OPENS=discharge DEADLINE=$AT_ONCE ;;
	12) CAUSE="load_ua=4500000" OPENS=charge ;;
	13) CAUSE="load_ua=8000000" OPENS=charge DEADLINE=$AT_ONCE ;;
	14) CAUSE="reachable_chips=0" OPENS="charge discharge" ;;
	15) CAUSE="stuck_miso=1" OPENS="charge discharge" ;;
	16) CAUSE="chip1_ntc1_fault=1" OPENS="charge discharge" ;;
	17) CAUSE="sensor_fails=1" OPENS="charge discharge" ;;
	18) CAUSE="sensor_stall_ms=4000" OPENS="charge discharge" ;;
	esac
}

are_open() {
	for switch in $OPENS; do
		read -r closed <"$SIM/pin_${switch}_enable"
		[ "$closed" = 0 ] || return 1
	done
}

# Faults 0 to 4 are of a cell, 5 to 9 of the temperature, 10 to 13 of the current, and the
# rest blind protection. What is blind cannot act at once, and two of a kind undo each other.
play_sequence() {
	story='' kinds='' blind=0
	pick 3
	left=$((PICK + 1))
	while [ $((left -= 1)) -ge 0 ]; do
		pick 19
		number=$PICK kind=$((PICK < 5 ? 0 : PICK < 10 ? 1 : PICK < 14 ? 2 : 3))
		case $kinds in *$kind*) continue ;; esac
		kinds=$kinds$kind
		pick 4
		fault "$number" $((PICK + 1))
		[ "$blind" = 0 ] || DEADLINE=$SLOW
		[ "$kind" != 3 ] || blind=1

		pick 1000
		pass_ms "$PICK"
		story="$story $CAUSE"
		# One that finds its switches open shows nothing.
		are_open || FAULTS=$((FAULTS + 1))
		sim "$CAUSE"
		pass_ms "$DEADLINE"
		if ! are_open && [ "$kind $BOARD" = "1 as8506c" ]; then
			LATE=$((LATE + 1))
			pass_ms $RESETTLING
		fi
		are_open || fail "$switch is on too long after the last of:$story"
	done
}

# A sound pack gets its switches back. Over-current is not retried for 10 s.
heal() {
	sim load_ua=0 soc=500000 chip1_ntc1_mc=25000 chip1_ntc1_fault=0 reachable_chips=1 \
		stuck_miso=-1 sensor_fails=0 sensor_stall_ms=0
	for _ in 1 2 3 4 5 6 7 8; do
		put "$BAT/protection_reset" 1
		pass_ms 2000
		read -r faults <"$BAT/protection"
		[ "$faults" != ok ] || break
	done
	expect_switches 1 1
}

test_every_fault_opens_its_switch_in_time() {
	protected_pack "$1" delays=1
	SEED=1 FAULTS=0 LATE=0 BOARD=$1
	length=$(campaign_ms 0.2)
	# So low that cutting a current does not cure a cell's fault.
	sim resistance_uohm=2000 relaxation_uohm=0 capacity_uah=100000000 pulse_ua=-1000000
	put "$DEV/balance_mode" auto
	noisy_bus

	while [ "$ELAPSED_MS" -lt "$length" ]; do
		play_sequence
		heal
	done
	echo "# $1: $FAULTS faults in $((ELAPSED_MS / 1000)) s, $LATE late"
	[ "$FAULTS" -gt 0 ] || fail "no fault found a switch closed"
}

run_on_each_monitor
