#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Lawful use on a noisy bus, on each monitor: no load may be dropped. HOURS= sets the length.
# guest: -k stock -w
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"
. "$ROOT/tools/e2e/protection-lib.sh"

pass() {
	pass_ms $(($1 * 1000))
	expect_load_never_dropped
}

# These three heed no limit, so they run only well within the cells' range.
start_a_motor() {
	for _ in 1 2 3 4 5 6; do
		sim inrush_ua=-12000000 load_ua=-2000000
		pass 7
		sim load_ua=0
		pass 2
	done
	sim inrush_ua=0
}

pulse() {
	sim pulse_random=0 pulse_min_us=20000 pulse_max_us=50000 pulse_ua=-5000000 load_ua=-100000
	pass 120
}

drive() {
	sim pulse_random=1 pulse_min_us=200000 pulse_max_us=5000000 pulse_ua=-9000000
	pass 100
}

# These two ask for far too much, and take what the battery allows.
charge() {
	sim obey_limits=1 charger_ua=10000000 load_ua=-200000
	pass 600
}

drain() {
	sim obey_limits=1 pulse_random=1 pulse_min_us=200000 pulse_max_us=2000000 \
		pulse_ua=-20000000 load_ua=-1000000
	pass 300
}

look_after_the_monitor() {
	echo 1 2>/dev/null >"$DEV/self_test" || true
	pick 2
	put "$DEV/sampling_frequency" "$PICK.01"
	sim sensor_flaps_ms=700
	pass 20
	sim sensor_flaps_ms=0
	pass 100
}

# Every fifth change of the weather is a frost, which rightly stops the charger, and
# multiplies the cells' resistance.
change_the_weather() {
	pick 5
	frost=$((PICK == 0))
	pick 30000
	mc=$((frost ? -5000 - PICK / 3 : 10000 + PICK))
	sim chip1_ntc1_mc=$mc core_mc=$((frost ? mc : 25000))
}

test_no_load_is_dropped() {
	protected_pack "$1" delays=1
	SEED=1 charging=0 turns=0
	length=$(campaign_ms 0.5)
	sim resistance_uohm=30000 sensor_offset_ua=5000 sensor_gain_error_ppm=10000
	put "$DEV/balance_mode" auto
	noisy_bus

	while [ "$ELAPSED_MS" -lt "$length" ]; do
		read -r soc <"$SIM/soc"
		if [ $((charging ? soc > 960000 : soc < 30000)) = 1 ]; then
			charging=$((!charging)) turns=$((turns + 1))
		fi
		change_the_weather
		pass 2
		pick 6
		case $PICK$((soc > 400000 && !frost)) in
		01) start_a_motor ;;
		11) pulse ;;
		21) drive ;;
		3?) look_after_the_monitor ;;
		*) if [ "$charging" = 1 ]; then charge; else drain; fi ;;
		esac
		sim pulse_ua=0 load_ua=0 charger_ua=0 obey_limits=0
		! grep -v ' charge-undertemperature ' "$BAT/protection_trips" || fail "a sound pack tripped"
	done

	echo "# $1: $((ELAPSED_MS / 1000)) s, $turns times empty or full, $(get "$SIM/conversions") conversions," \
		"$(get "$SIM/faults_injected") damaged frames, 0 dropped loads"
	[ "$(get "$SIM/faults_injected")" -gt 0 ] || fail "the bus was clean"
	[ "$turns" -ge $((length / 20000000)) ] || fail "the pack was empty or full only $turns times"
}

run_on_each_monitor
