# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# guest: -k test
# A stack as a smart battery, judged by programs that know nothing of it.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"
. "$ROOT/tools/e2e/upower.sh"

# target_board OPTIONS: sets ADAPTER and its number BUS for the host, and CONTROLLER for
# the target. The load is 1.5 A.
target_board() {
	battery_board ltc6803 "chips=1:sbs-target=1:$1"
	put "$SIM/load_ua" -1500000
	for adapter in /sys/bus/i2c/devices/i2c-*; do
		case $(get "$adapter/name") in
		'cellmon-sim sbs-target') ADAPTER=$adapter ;;
		'simulated target side') CONTROLLER=$adapter ;;
		esac
	done
	BUS=${ADAPTER##*-}
	sleep 5
}

# Programs take virtual time to load, so each value is held against the battery's
# own from before and after: agrees PROPERTY TOLERANCE COMMAND...
agrees() {
	property=$1 tolerance=$2
	shift 2
	read -r before <"$BAT/$property"
	value=$("$@")
	read -r after <"$BAT/$property"
	drift=$((after - before))
	expect_near "$value" "$after" $((tolerance + ${drift#-})) "$property"
}

# word COMMAND FACTOR [OFFSET]: through i2cget, with PEC.
word() {
	word_hex=$(i2cget -y "$BUS" 0x0b "$1" wp)
	echo $(((word_hex + ${3:-0}) * $2))
}

test_i2c_tools_agree() {
	target_board cells=4
	agrees voltage_now 4000 word 0x09 1000
	agrees current_now 0 word 0x0a 1000 -65536
	agrees temp 1 word 0x08 1 -2731
	agrees capacity 1 word 0x0d 1
	agrees charge_now 2000 word 0x0f 1000
	agrees constant_charge_current 1000 word 0x14 1000
	# It moves either way by 1.5 mV for each cell when the highest reading takes a step.
	agrees constant_charge_voltage 7000 word 0x15 1000
	expect_near "$(word 0x3c 1000)" "$(get "$DEV/in_voltage3-voltage4_raw")" 4000 "cell 4"
	expect_eq "$(i2cget -y "$BUS" 0x0b 0x22 sp)" '0x4c 0x49 0x4f 0x4e' "LION"

	i2cset -y "$BUS" 0x0b 0x03 0x8000 wp
	agrees energy_now 30000 word 0x0f 10000
	expect_error 'Write failed' i2cset -y "$BUS" 0x0b 0x14 9000 wp
	expect_eq "$(word 0x16 1)" $((0x00c4)) "BatteryStatus"

	put "$SIM/reachable_chips" 0
	sleep 3
	expect_eq "$(word 0x16 1) $(word 0x14 1)" "$((0x4840)) 0" "BatteryStatus and ChargingCurrent"
	expect_error 'Read failed' i2cget -y "$BUS" 0x0b 0x09 wp
}

# expect_upower_near FIELD TOLERANCE, in thousandths of the unit that upower prints.
expect_upower_near() {
	for supply in "${BAT##*/}" "${HOST##*/}"; do
		set -- "$@" "$(upower_field "$supply" "$1" | awk '{ printf "%d", $1 * 1000 }')"
	done
	[ "$3" -gt 0 ] || fail "upower has no $1: $UPOWER"
	expect_near "$4" "$3" "$2" "upower's $1"
}

# On a controller that reports a repeated start as a stop.
test_mainline_and_upower_agree() {
	target_board cells=12:target-controller=imx
	modprobe sbs-battery
	put "$ADAPTER/new_device" 'sbs-battery 0x0b'
	HOST=/sys/class/power_supply/sbs-$BUS-000b

	for pair in voltage_now=8000 current_now=0 current_avg=30000 temp=1 capacity=1 \
		capacity_error_margin=1 charge_now=2000 charge_full=2000 charge_full_design=0 \
		energy_now=60000 energy_full=60000 energy_full_design=10000 cycle_count=0 \
		time_to_empty_now=120; do
		agrees "${pair%=*}" "${pair#*=}" get "$HOST/${pair%=*}"
	done
	agrees constant_charge_current 1000 get "$HOST/constant_charge_current_max"
	agrees constant_charge_voltage 19000 get "$HOST/constant_charge_voltage_max"
	for property in present status capacity_level technology model_name; do
		expect_eq "$(get "$HOST/$property")" "$(get "$BAT/$property")" "$property"
	done
	expect_in "$(cat "$HOST/uevent")" 'POWER_SUPPLY_MANUFACTURER=cellmon'

	# A light load, since the daemon takes minutes of virtual time to start.
	put "$SIM/load_ua" -300000
	sleep 5
	upower_look
	expect_upower "${HOST##*/}" state discharging
	expect_upower "${BAT##*/}" state discharging
	expect_upower_near percentage 1000
	expect_upower_near voltage 20
	expect_upower_near energy 200
	expect_upower_near energy-full-design 10
	expect_upower_near temperature 100

	put "$SIM/load_ua" 1000000
	sleep 5
	expect_eq "$(get "$HOST/status")" Charging
	put "$SIM/reachable_chips" 0
	sleep 3
	expect_eq "$(get "$HOST/constant_charge_current_max")" 0
	expect_eq "$(get "$HOST/capacity_level")" Unknown
	! get "$HOST/capacity" 2>/dev/null || fail "there is a capacity with no readings"
	put "$ADAPTER/delete_device" 0x0b
	rmmod sbs-battery
}

# Sixteen cells need VScale, which sbs-battery ignores and sbs-gauge does not.
test_new_device_and_scales() {
	target_board chips=2:cells=8,8
	put "$CONTROLLER/new_device" 'sbs-target 0x100d'
	target=/sys/bus/i2c/devices/${CONTROLLER##*-}-100d
	expect_eq "$(get "$target/supply")" "${BAT##*/}"
	put "$ADAPTER/new_device" 'sbs-gauge 0x0d'
	HOST=/sys/class/power_supply/sbs-gauge-$BUS-000d
	expect_eq "$(get "$HOST/specification_info")" 0x0131
	agrees voltage_now 30000 get "$HOST/voltage_now"

	# An address without the flag for our own is that of another chip.
	put "$CONTROLLER/new_device" 'sbs-target 0x0e'
	[ ! -e "${target%-*}-000e/driver" ] || fail "it took another's address"

	# abi.sh runs on a kernel that has no target mode.
	find "$target/" -maxdepth 1 -type f ! -name name ! -name modalias ! -name uevent >/run/abi.found
	expect_eq "$(awk -f "$ROOT/tools/e2e/abi.awk" part=standard "$ROOT/tools/e2e/abi-standard.list" \
		part=documented "$ROOT/Documentation/ABI/testing/sysfs-driver-sbs-target" \
		part=found /run/abi.found)" "" "the list of differences"
}

run_tests
