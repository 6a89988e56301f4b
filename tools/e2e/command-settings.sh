#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k stock -S
# What the command changes: limits, balance, save and restore.
# shellcheck source=tools/e2e/command-lib.sh
. "${0%/*}/command-lib.sh"

# expect_limit CELL rising|falling MICROVOLTS
expect_limit() {
	expect_file "$DEV/events/in_voltage$(($1 - 1))-voltage$1_thresh_$2_value" "$3"
}

test_limits() {
	small_stack
	run 0 limits overvoltage=4,2 cell2-3.overvoltage=4100mV overtemperature=45.5C \
		overvoltage-event=on sampling-frequency=0.5
	expect_out "cell1,4-7.overvoltage 4.2 V" "cell2-3.overvoltage 4.1 V" \
		"die.overtemperature 85 C"
	expect_limit 7 rising 4200000
	expect_limit 3 rising 4100000
	expect_file "$DEV/events/in_temp1_thresh_rising_value" 45500
	expect_file "$DEV/events/in_voltage0-voltage1_thresh_rising_en" 1
	expect_file "$DEV/sampling_frequency" 0.500000

	refused "give -0.768 V to 5.3745 V" limits undervoltage=3 overvoltage=4200
	refused "cell2.undervoltage: 4.15 V is out of range; give at most 4.1 V" \
		limits undervoltage=4.15
	expect_limit 1 falling 2500000

	# Each pair passes where the other bound was, one up and one down.
	run 0 limits cell1.undervoltage=4.5 cell1.overvoltage=4.6 cell2.overvoltage=2 \
		cell2.undervoltage=1 --json
	expect_json '.devices[0].settings.undervoltage | [.cell1, .cell2, .cell3]' '[4.5,1,2.5]'

	RUN_AS="setpriv --reuid=65534 --inh-caps=+dac_read_search --ambient-caps=+dac_read_search"
	ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0
	refused "no permission; use sudo" limits cell5.overvoltage=4
}

# The command's own table of ranges must be the drivers'.
test_ranges_are_the_drivers() {
	for entry in 'ltc6803 -768000 5374500 1500' 'ata6870n -20000 5020000 1527' \
		'as8506c 0 5000000 1099'; do
		# shellcheck disable=SC2086 # four words
		set -- $entry
		board "$1" chips=1
		run 0 save -d "$WORK/$1"
		sed -i -e "s/^\(undervoltage\) .*/\1=$2uV/" -e "s/^stop-delta .*/stop-delta=0/" \
			-e "s/^\(overvoltage\) .*/\1=$3uV/" -e "s/^start-delta .*/start-delta=$4uV/" \
			"$WORK/$1"/*
		run 0 restore -d "$WORK/$1"
		expect_file "$DEV/balance_start_delta" "$4"
		limit=$DEV/events/in_voltage0-voltage1_thresh
		for beyond in "${limit}_falling_value $(($2 - 1))" "${limit}_rising_value $(($3 + 1))" \
			"$DEV/balance_start_delta $(($4 - 1))"; do
			! echo "${beyond#* }" 2>/dev/null >"${beyond% *}" || fail "$1 takes $beyond"
		done
		remove_boards
	done
}

test_switches() {
	small_stack
	run 0 balance on 1,6 timer=2h
	expect_out "cells 1,6" "cell1,6.timer 7200 s"
	expect_file "$SIM/cell6_bleeding" 1
	run 0 balance off 6 --json
	expect_json '.devices[0].balancing_cells' '[1]'

	# Cell 3 closes, cell 4 is refused, and all is taken back.
	refused "max-switches is used up" balance on 3-4 max-switches=2
	expect_file "$SIM/closed_switches" 1
	expect_file "$DEV/balance_max_switches" 0
	refused "at 3.3000 V, is not clear of min-voltage" balance on 2 min-voltage=3.4
	refused "give cells from 1 to 7" balance on 8

	run 0 balance auto stop-delta=50mV start-delta=0.4
	await grep -qx 1 "$SIM/cell6_bleeding"
	refused "run 'cellmon balance manual' first" balance on 1
	run 0 balance off
	expect_file "$SIM/closed_switches" 0
	expect_file "$DEV/balance_mode" manual

	put "$SIM/reachable_chips" 1
	sleep 1
	refused "chip 2 is unreachable" balance on 1
}

test_target() {
	board as8506c chips=1
	put "$SIM/cell3_uv" 3900000
	refused "use 'target VOLTAGE'" balance on 3
	run 0 balance target 3,8
	expect_file "$DEV/balance_target_voltage" 3800000
	run 0 save -d "$WORK/target"
	! grep target "$WORK/target"/* || fail "a manual target was saved"
}

test_battery_reset() {
	small_stack battery=1
	put "$SIM/cell1_uv" 4300000
	sleep 1
	put "$SIM/cell1_uv" 4200000
	sleep 1
	expect_file "$SIM/pin_charge_enable" 0
	# The report that follows may come before the scan that acts on it.
	cellmon battery reset >/dev/null 2>&1 || [ $? -eq 1 ]
	sleep 1
	run 0 battery
	expect_file "$SIM/pin_charge_enable" 1
}

test_limits_are_alarms_and_cutoffs_are_not() {
	small_stack battery=1
	run 0 limits overvoltage=4.1
	expect_out "overvoltage 4.1 V" "These limits are alarms" "cutoff-overvoltage 4.25 V"
	run 0 limits --json
	expect_json '.devices[0].battery.settings["cutoff-discharge-overcurrent"]' 10

	refused "to 4.25 V; a cut-off cannot be looser" battery cutoff-overvoltage=4.3
	refused "cannot be looser" battery cutoff-discharge-overcurrent=none
	run 0 battery cutoff-overvoltage=4.1 cutoff-discharge-overcurrent=8A charge-end=80%
	expect_out "cutoff-discharge-overcurrent 8 A" "charge-end 80 %"

	put "$SIM/cell6_uv" 4150500
	sleep 1
	run 1 battery
	expect_out "Trips, oldest first:" " overvoltage at cell 6" "cells 3.300 to 4.15" "0.000 A"
	run 1 battery --json
	expect_json '.devices[0].trips | map([.cause, .cell, .detail, .amperes])' \
		'[["overvoltage",6,null,0]]'
	expect_json "(.devices[0].trips[0].time | fromdate) - now | fabs < 600" true
}

test_saved_cutoffs_never_loosen_a_new_description() {
	small_stack battery=1
	battery=/sys/class/power_supply/cellmon-battery.0
	run 0 battery cutoff-overvoltage=4.1 cutoff-discharge-overcurrent=8 charge-start=60 charge-end=80
	run 0 save -d "$WORK/cutoffs"
	remove_boards

	small_stack battery=1:battery-properties=discharge-overcurrent-microamp=5000000,\
cell-undervoltage-microvolt=2800000
	run 0 restore -d "$WORK/cutoffs"
	expect_in "$ERR" "cutoff-discharge-overcurrent stays at 5 A"
	expect_file "$battery/cutoff_overvoltage" 4100000
	expect_file "$battery/cutoff_undervoltage" 2800000
	expect_file "$battery/charge_control_start_threshold" 60
	expect_file "$battery/charge_control_end_threshold" 80
}

test_save_and_restore() {
	small_stack battery=1
	battery=/sys/class/power_supply/cellmon-battery.0
	run 0 limits undervoltage=4.3 overvoltage=4.4 chip2-ntc1.overtemperature=33 \
		sampling-frequency=4
	run 0 battery balance-when=rest balance-min-capacity=80% charge-behaviour=inhibit-charge
	expect_out "charge-behaviour inhibit-charge"
	put "$battery/learned_state" "$(sed 's/discharged_uah=[0-9]*/discharged_uah=7600000/' \
		"$battery/learned_state")"
	run 1 balance on 6 stop-delta=0.1 start-delta=0.2
	run 0 save -d "$WORK/kept"
	remove_boards

	# Another device now takes the first IIO number and the first SPI bus.
	board ltc6803,ata6870n options=ltc6803.cells=4,3:ltc6803.battery=1:ata6870n.chips=1
	put /sys/bus/spi/drivers/ltc6803/unbind spi0.0
	put /sys/bus/spi/drivers/ata6870n/unbind spi1.0
	put /sys/bus/spi/drivers/ata6870n/bind spi1.0
	put /sys/bus/spi/drivers/ltc6803/bind spi0.0
	before=$DEV
	DEV=$(echo /sys/bus/spi/devices/spi0.0/iio:device*)
	[ "${DEV##*/}" != "${before##*/}" ] || fail "the number is still ${DEV##*/}"
	await test -e "$battery/learned_state"

	run 0 restore -d "$WORK/kept"
	expect_out "ata6870n (spi1.0): nothing is saved" "ltc6803@virtual-cellmon-sim-ltc6803.0-cs0.conf"
	expect_limit 7 falling 4300000
	expect_file "$DEV/events/in_temp3_thresh_rising_value" 33000
	expect_file "$DEV/sampling_frequency" 4.000000
	expect_file "$DEV/balance_stop_delta" 100000
	expect_file "$SIM/cell6_closures" 0
	expect_file "$battery/balance_when" rest
	expect_file "$battery/cycle_count" 3
	expect_in "$(get "$battery/charge_behaviour")" "[inhibit-charge]"
}

# bad_file MESSAGE LINE...: a file with a good line before these changes nothing.
bad_file() {
	bad_message=$1
	shift
	printf '%s\n' "${HEAD-cellmon-settings 1}" "device ltc6803 with ${CELLS-7} cells" \
		"overvoltage = 4" "$@" >"$file"
	refused "$bad_message" restore -d "$WORK" "${DEV##*/}"
	expect_limit 1 rising 4250000
}

test_bad_files() {
	small_stack battery=1
	file=$WORK/ltc6803@virtual-cellmon-sim-ltc6803.0-cs0.conf
	bad_file "is cut short"
	bad_file ".conf:4: there is no setting 'switch'" "cell6.switch = on" end
	bad_file "give at least 0.5 V" "start-delta = 0.1" "stop-delta = 0.5" end
	(HEAD="cellmon-settings 2" bad_file "version '2' is unknown" end)
	(CELLS=8 bad_file "but this is 'device ltc6803 with 7 cells'" end)
	cmp "$file" "$file.refused"

	printf '\357\273\277cellmon-settings 1\r\n\r\ndevice ltc6803 with 7 cells\r\n%s\r\nend' \
		' overvoltage=4,1 # a note' >"$file"
	run 0 restore -d "$WORK" spi0.0
	expect_limit 1 rising 4100000

	# Only the driver can judge this, after the setting before it has been written.
	printf '%s\n' "cellmon-settings 1" "device cellmon-battery" "balance-when = rest" \
		"learned-state = version=9" end \
		>"$WORK/cellmon-battery@virtual-cellmon-sim-ltc6803.0-cellmon-battery.0.conf"
	refused "cannot set learned-state" restore -d "$WORK" cellmon-battery.0
	expect_file /sys/class/power_supply/cellmon-battery.0/balance_when always
}

test_files_are_short_and_no_line_is_lost() {
	small_stack
	file=$WORK/short/ltc6803@virtual-cellmon-sim-ltc6803.0-cs0.conf
	run 0 limits overvoltage=4.2 cell1.overvoltage=4.15
	run 0 save -d "$WORK/short"
	expect_eq "$(grep 'overvoltage =' "$file" | xargs)" \
		"overvoltage = 4.2 V cell1.overvoltage = 4.15 V"

	sed -i '3i overvoltage = 4.1 V' "$file"
	run 0 restore -d "$WORK/short"
	expect_in "$ERR" ".conf:5: line 3 has no effect"
	run 0 status -d "$WORK/short"
	expect_out "line 3 has no effect"

	echo more >>"$file"
	refused "there is text after" restore -d "$WORK/short"
	run 1 status -d "$WORK/short"
	expect_out "(spi0.0): settings-refused" "there is text after 'end'"

	for encoding in UTF-16 UTF-16BE; do
		put "$DEV/events/in_temp1_thresh_rising_value" 60000
		printf '%s\r\n' "CELLMON-Settings 1" "Device LTC6803 with 7 cells" \
			"Chip1-NTC1.OverTemperature = 41 °C # 🔋" END | iconv -t $encoding >"$file"
		run 0 restore -d "$WORK/short"
		expect_file "$DEV/events/in_temp1_thresh_rising_value" 41000
	done
	[ ! -e "${file%.conf}.notes" ] || fail "the refusal is still noted"
}

test_full_disk_keeps_the_old_file() {
	small_stack
	mkdir "$WORK/small"
	mount -t tmpfs -o size=4k tmpfs "$WORK/small"
	trap 'umount "$WORK/small"' EXIT
	file=$WORK/small/ltc6803@virtual-cellmon-sim-ltc6803.0-cs0.conf
	echo old >"$file"
	refused "No space left" save -d "$WORK/small"
	expect_file "$WORK/small"/* old
}

run_tests
