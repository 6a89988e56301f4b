#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k stock -S
# The command's reports: list, status, selftest, battery, metrics and watch.
# shellcheck source=tools/e2e/command-lib.sh
. "${0%/*}/command-lib.sh"

ESC=$(printf '\033')

test_typed_values_and_escaping() {
	pure-test
}

test_usage_and_no_devices() {
	run 0 limits --help
	expect_out "Usage: cellmon limits"
	refused "no command 'stat\\x1b'" "stat$ESC"
	refused "list does not take --count" list -n 3
	refused "a driver is loaded but has none" status
	run 0 save -d "$WORK/none"

	echo 'cellmon_healthy 1' >"$WORK/old.prom"
	run 2 metrics -o "$WORK/old.prom"
	expect_eq "$(grep -v '^#' "$WORK/old.prom")" "cellmon_devices 0"

	RUN_AS="unshare -m sh $WORK/no-modules"
	echo 'mount -t tmpfs none /sys/module && exec "$@"' >"$WORK/no-modules"
	refused "module is not loaded" list
}

test_status_of_a_healthy_stack() {
	small_stack
	put "$SIM/chip2_ntc1_mc" 41000
	sleep 1
	run 0 status --cells "/dev/${DEV##*/}"
	expect_out "ltc6803 (spi0.0): ok" "25.2000 V 7 cells" "lowest 3.3000 V cell2" \
		"highest 3.9000 V cell6" "spread 600.0 mV" "hottest 41.0 C chip2-ntc1" \
		"1 1-4 3.3000 3.6000 300.0 mV 30.0 25.0 ok" "5 3.6000 6 3.9000 7 3.6000"
	case $OUT in *"$ESC"*) fail "there is colour in a pipe" ;; esac
	refused "choose from ltc6803 (spi0.0)" status ltc6804
	expect_error "No space left" sh -c 'cellmon list >/dev/full'
}

test_faults_are_named() {
	small_stack
	put "$SIM/cell1_uv" 4350000
	put "$SIM/chip1_ntc1_fault" 1
	put "$SIM/chip1_die_mc" 90000
	put "$SIM/reachable_chips" 1
	sleep 1
	run 1 status
	expect_out "chip1-die: overtemperature at 90.0 C" \
		"cell1: overvoltage at 4.3500 V" "chip1-ntc1: sensor-fault" \
		"chip 2 is unreachable" "3 of 7 cells cannot be read" "2 5-7 - - - - - unreachable"
	run 1 status --json
	expect_json '.devices[0] | [.healthy, .stack_volts, [.cells[].volts], .cells[4]]' \
		'[false,null,[4.35,3.3,3.6,3.6,null,null,null],{"label":"cell5","cell":5,"chip":2,"volts":null,"faults":["unreachable"],"balancing":null}]'
	run 1 selftest
	expect_out "failed at chip2"

	put "$SIM/reachable_chips" 2
	put "$SIM/chip2_mux_fault" 1
	run 1 selftest
	# Until "unreachable" has left the status files.
	sleep 6
	run 1 status
	expect_out "3 of 7 cells cannot be read" "chip2-die: self-test-failed; chip 2 measures wrong"
}

test_every_chip() {
	board ltc6803,ata6870n,as8506c options=chips=2:cells=5
	run 0 list --json
	expect_json '[.devices[] | [.name, .chip_count, .cell_count]] | sort' \
		'[["as8506c",2,10],["ata6870n",2,10],["ltc6803",2,10]]'
	run 0 selftest --json
	expect_json '[.devices[].result]' '["pass","pass","pass"]'
	refused "name one device" limits overvoltage=4.2
}

test_a_missing_driver_is_explained() {
	small_stack battery=1
	put /sys/bus/platform/drivers/cellmon-sim-current/unbind cellmon-sim-current.0
	# The write fails, as the probe is put off.
	echo cellmon-battery.0 >/sys/bus/platform/drivers_probe 2>/dev/null || true
	run 0 list
	expect_in "$ERR" "cellmon-battery.0 waits for another driver (platform: supplier cellmon-sim-current.0 not ready)"

	put /sys/bus/spi/drivers/ltc6803/unbind spi0.0
	refused "spi0.0 has no driver: its probe failed" status
}

test_authentication() {
	board sb202 options=auth=aes-128
	await test -e /sys/class/power_supply/sbs-gauge-0-0016/cell1_voltage
	refused "keyctl padd logon sbs-gauge:0-0016" battery authenticate

	put "$SIM/auth_key" 30313233343536373839616263646566
	key=$(keyctl add logon sbs-gauge:default 0123456789abcdef @u)
	trap 'keyctl unlink "$key" @u >/dev/null' EXIT
	put "$SIM/current_ma" -1500
	sleep 2
	run 0 battery sb202 authenticate
	expect_out "authentication pass" "current -1.500 A"

	put "$SIM/auth_key" 00000000000000000000000000000000
	run 1 battery authenticate --json
	expect_json '.devices[0] | [.faults, .amperes]' '[["not-authentic"],-1.5]'
}

test_metrics_and_foreign_text() {
	board ltc6803,sb202 options=ltc6803.cells=4,3:ltc6803.battery=1
	put "$SIM/cell2_uv" 3300000
	put "$SIM/reachable_chips" 1
	# The driver cleans a pack's strings, so this stands in for one that does not.
	model=/sys/class/power_supply/sbs-gauge-0-0016/model_name
	printf 'a"} 1\nevil 2\033[2J\\\377\n' >"$WORK/model"
	mount --bind "$WORK/model" "$model"
	trap 'umount "$model"' EXIT
	sleep 2

	run 0 metrics --output "$WORK/cellmon.prom"
	promtool check metrics <"$WORK/cellmon.prom"
	OUT=$(cat "$WORK/cellmon.prom")
	stack='device="ltc6803",location="spi0.0"'
	expect_out "cellmon_cell_voltage_volts{$stack,chip=\"1\",cell=\"2\"} 3.3" \
		"cellmon_fault{$stack,fault=\"unreachable\"} 1" \
		"cellmon_fault{$stack,fault=\"overvoltage\"} 0" \
		'cellmon_battery_capacity_ratio{device="sbs-gauge-0-0016",location="0-0016"} 0.75' \
		'model="a\"} 1\\x0aevil 2\\x1b[2J\\\\xff"' "cellmon_devices 4"
	promtool test rules "$ROOT/tools/e2e/alerts-test.yml" >"$WORK/rules" 2>&1 ||
		fail "$(cat "$WORK/rules")"
	# shellcheck disable=SC2046 # one word per metric
	expect_out $(grep -o 'cellmon_[a-z_]*' "$ROOT/tools/packaging/cellmon-alerts.yml")
	! grep -E "^evil|^cellmon_(cell_voltage.*cell=\"5\"|stack_voltage.*ltc6803)" \
		"$WORK/cellmon.prom" || fail "that line has no place here"

	run 1 battery
	expect_out 'model a"} 1\x0aevil 2\x1b[2J\\xff' "protection no-readings"
	run 0 battery 0-0016 --json
	expect_json '.devices[0].model_name' '"a\"} 1\nevil 2\u001b[2J\\�"'
}

test_locale_changes_nothing() {
	small_stack
	run 0 limits overvoltage=4,15
	plain=$OUT
	# The source of a locale with a decimal comma; the other categories are warned of.
	printf '%s\n' LC_NUMERIC 'decimal_point ","' 'thousands_sep "."' 'grouping 3' \
		'END LC_NUMERIC' | localedef -c "$WORK/comma" 2>/dev/null || true
	RUN_AS="env LC_ALL= LOCPATH=$WORK LC_NUMERIC=comma"
	expect_eq "$($RUN_AS printf %.1f 1)" 1,0 "the locale's own number"
	run 0 limits overvoltage=4.15
	expect_eq "$OUT" "$plain"
}

screen() {
	tmux -S "$WORK/tmux" "$@"
}

shows() {
	OUT=$(screen capture-pane -p)
	case $OUT in *"$1"*) ;; *) return 1 ;; esac
}

test_watch_fits_200_cells() {
	board as8506c
	put "$SIM/cell200_uv" 4300000
	mkfifo "$WORK/ended"
	screen -f /dev/null new-session -d -x 80 -y 24 \
		"NO_COLOR=1 cellmon watch; echo \$? >$WORK/ended"
	trap 'screen kill-server 2>/dev/null || true' EXIT
	await shows "q quit"
	expect_out "overvoltage" "high 4.300 (200)" " cell 141 151 161 171 181 191 !"
	# The foot of each band has a bar for every cell.
	expect_eq "$(printf '%s\n' "$OUT" | sed -n 's/^ 3\.6. //p' | tr -d ' \n' | wc -m)" 200 bars
	expect_eq "$(screen capture-pane -p -e)" "$OUT" "the screen with its colours"
	screen send-keys q
	expect_file "$WORK/ended" 1
	refused "needs a terminal" watch
}

test_watch_shows_the_battery() {
	small_stack battery=1
	put "$SIM/load_ua" -1500000
	screen -f /dev/null new-session -d -x 80 -y 24 "cellmon watch"
	trap 'screen kill-server 2>/dev/null || true' EXIT
	await shows "-1.50 A  Discharging"
	expect_out "battery: ok" " 7 3.5"
}

# tmux joins the lines that the terminal itself had to wrap, so those show as too long.
test_nothing_wraps_or_is_cut_at_80_columns() {
	board ltc6813,sbs options=ltc6813.chips=3:ltc6813.battery=1:ltc6813.thermistors=both
	run 0 limits ltc6813 overvoltage=4.2 "cell$(seq -s, 1 2 53).overvoltage=4.1" \
		overtemperature=50 undertemperature=0
	sleep 2
	put "$SIM/cell3_uv" 1000000
	put "$SIM/cell20_uv" 4400000
	put "$SIM/chip1_ntc1_mc" 90000
	put "$SIM/chip1_ntc2_mc" -30000
	put "$SIM_ROOT/sbs/registers" '0x16 0xdbe0'
	sleep 3
	put "$SIM/reachable_chips" 2
	sleep 8
	cat >"$WORK/commands" <<-END
		cellmon list; cellmon status; cellmon limits ltc6813; cellmon battery
		cellmon limits ltc6813 overvoltage=4200 2>&1
	END
	whole=$(sh "$WORK/commands" || true)
	printf '%s\n' "$whole" | grep -q '.\{100\}' || fail "a pipe gets no whole lines"

	screen -f /dev/null new-session -d -x 80 -y 250 "sh $WORK/commands; echo THE-END; cat"
	trap 'screen kill-server 2>/dev/null || true' EXIT
	await shows THE-END
	OUT=$(screen capture-pane -p -J | sed 's/ *$//')
	expect_eq "$(printf '%s\n' "$OUT" | grep '.\{81\}')" "" "the lines that wrap"
	expect_eq "$(printf %s "$OUT" | tr -d ' \n')" "$(printf %s "${whole}THE-END" | tr -d ' \n')"

	screen new-session -d -s watch -x 80 -y 24 "cellmon watch ltc6813"
	await shows "q quit"
	# shellcheck disable=SC2046 # one word per fault
	expect_out blocked:unreachable $(get "$DEV/status") \
		$(get /sys/class/power_supply/cellmon-battery.0/protection)
}

run_tests
