# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# A simulated stack as a battery, for end-to-end files; source it after lib.sh.

# battery_board NAME [OPTION:OPTION...]: as board(), and sets BAT to the supply.
battery_board() {
	board "$1" options="battery=1${2:+:$2}"
	for BAT in /sys/class/power_supply/cellmon-battery.*; do
		[ -e "$BAT" ] || fail "no battery appeared"
	done
}

# period SECONDS: the option for a battery that is scanned so seldom, which makes hours cheap.
period() {
	echo "battery-properties=protection-period-ms=${1}000"
}

# Until the test ends, stop the guest's housekeeping: it is most of what an idle hour costs.
hush_guest() {
	restore=
	for setting in vm/compaction_proactiveness=0 vm/dirty_writeback_centisecs=0 \
		vm/stat_interval=600 kernel/watchdog=0; do
		file=/proc/sys/${setting%=*}
		restore="$restore put $file $(cat "$file");"
		put "$file" "${setting#*=}"
	done
	# shellcheck disable=SC2064 # expanded now on purpose
	trap "$restore" EXIT
}

# The next of a fixed series of numbers, from 0 to $1 - 1, in PICK.
pick() {
	SEED=$(((SEED * 1103515245 + 12345) % 2147483648))
	PICK=$((SEED / 65536 % $1))
}

# One spell of up to two hours that keeps a worn_battery within 4 and 97 percent.
spell() {
	read -r soc <"$SIM/soc"
	pick 930
	to_move=$((40 + PICK - soc / 1000))
	pick 1400
	ma=$((400 + PICK))
	[ "$to_move" -ge 0 ] || ma=$((-ma))
	seconds=$((to_move * 8100 / ma))
	[ "$seconds" -le 7200 ] || seconds=7200
	put "$SIM/load_ua" $((ma * 1000))
	sleep "$seconds"
	ELAPSED=$((ELAPSED + seconds))
}

# live_for HOURS SEED POINTS: irregular use, with a rest after about every second spell.
# After each, the capacity must be within its margin, and within POINTS, of the truth.
live_for() {
	SEED=$2 ELAPSED=0 worst=0 rests=0
	while [ "$ELAPSED" -lt $(($1 * 3600)) ]; do
		spell
		pick 2
		[ "$PICK" -eq 0 ] || continue

		put "$SIM/load_ua" 0
		pick 3600
		sleep $((2100 + PICK))
		ELAPSED=$((ELAPSED + 2100 + PICK))
		read -r soc <"$SIM/soc"
		read -r capacity <"$BAT/capacity"
		read -r margin <"$BAT/capacity_error_margin"
		expect_near $((capacity * 10000)) "$soc" $(($3 * 10000)) "capacity in ppm"
		expect_near $((capacity * 10000)) "$soc" $((margin * 10000)) "capacity by its margin"
		error=$((capacity * 10000 - soc))
		[ "${error#-}" -le "$worst" ] || worst=${error#-}
		rests=$((rests + 1))
		echo "# after $((ELAPSED / 60)) minutes: $capacity +/- $margin percent for $soc ppm"
	done
	[ "$rests" -ge $(($1 / 6)) ] || fail "only $rests rests"
	echo "# worst of $rests rests: $worst ppm; $(get "$BAT/learned_state")"
}

# worn_battery GAIN-ERROR-PPM OFFSET-UA [OPTIONS]: four cells that have lost
# a tenth of their capacity, 4 percent apart, scanned every 100 s.
worn_battery() {
	hush_guest
	battery_board ltc6803 "chips=1:cells=4:$(period 100)${3:+:$3}"
	put "$DEV/sampling_frequency" 0.01
	put "$SIM/capacity_uah" 2250000
	put "$SIM/sensor_gain_error_ppm" "$1"
	put "$SIM/sensor_offset_ua" "$2"
}
