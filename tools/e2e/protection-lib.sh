# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of the battery's protection; source it after battery-lib.sh.

# protected_pack BOARD [OPTIONS]: four cells, with both switches closed.
protected_pack() {
	hush_guest
	battery_board "$1" "chips=1:cells=4${2:+:$2}"
	rm -f /run/nap.in /run/nap.out
	mkfifo /run/nap.in /run/nap.out
	# It ends with the test, and is nobody's child to wait for.
	(nap </run/nap.in >/run/nap.out &)
	exec 8>/run/nap.in 9</run/nap.out
	ELAPSED_MS=0
	pass_ms 2000
	expect_switches 1 1
}

# pass_ms MILLISECONDS, counted in ELAPSED_MS; after protected_pack.
pass_ms() {
	echo "$1" >&8
	read -r _ <&9
	ELAPSED_MS=$((ELAPSED_MS + $1))
}

# sim CONTROL=VALUE...
sim() {
	for sim_word; do
		put "$SIM/${sim_word%%=*}" "${sim_word#*=}"
	done
}

# expect_switches CHARGE DISCHARGE
expect_switches() {
	read -r charge_pin <"$SIM/pin_charge_enable"
	read -r discharge_pin <"$SIM/pin_discharge_enable"
	[ "$charge_pin $discharge_pin" = "$1 $2" ] ||
		fail "the switches are $charge_pin $discharge_pin, not $1 $2: $(cat "$BAT/protection_trips")"
}

# The discharge switch has closed once, and never opened.
expect_load_never_dropped() {
	read -r load_moves <"$SIM/discharge_moves"
	[ "$load_moves" = 1 ] || fail "the load was dropped: $(cat "$BAT/protection_trips")"
}

expect_no_trips() {
	expect_eq "$(cat "$BAT/protection_trips")" "" "the record of trips"
	expect_load_never_dropped
}

# One frame in 30 is damaged, lost or failed, and every reading is noisy.
noisy_bus() {
	sim corrupt_one_in=50 drop_one_in=150 error_one_in=150 noise_uv=2000
	[ ! -e "$SIM/link_error_one_in" ] || sim link_error_one_in=50
}

# As run_tests, on a monitor of each family, or on the one that CASE names.
run_on_each_monitor() {
	set -- ltc6803 ltc6811 ata6870n as8506c
	case " $* " in *" ${CASE-} "*) set -- "$CASE" && CASE='*' ;; esac
	run_tests "$@"
}

# The campaigns' length in milliseconds: HOURS from make's command line, or $1.
campaign_ms() {
	hours=$(cat /run/share/hours 2>/dev/null || true)
	awk -v hours="${hours:-$1}" 'BEGIN { printf "%d\n", hours * 3600000 }'
}
