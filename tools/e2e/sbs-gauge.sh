# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The smart battery driver, as other people's programs see it.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/upower.sh"

# supply ADDRESS: the name of the supply at this address, such as 000b.
supply() {
	for supply_path in /sys/class/power_supply/sbs-*-"$1"; do
		echo "${supply_path##*/}"
	done
}

# Both packs are three cells of 3.6 V nominal, with 3000 of 4000 mAh left,
# giving 1.2 A at 11.43 V. One counts charge and the other energy.
test_upower_and_sensors() {
	board sb202,sbs options=sbs.capacity_mode=1
	upower_look
	readings=$(sensors -u)
	for name in "$(supply 0016)" "$(supply 000b)"; do
		expect_upower "$name" state discharging
		expect_upower "$name" percentage 75%
		expect_upower "$name" energy '32.4 Wh'
		expect_upower "$name" energy-full '43.2 Wh'
		expect_upower "$name" energy-full-design '47.52 Wh'
		expect_upower "$name" voltage '11.43 V'
		expect_upower "$name" temperature '25.1 degrees C'
		expect_upower "$name" technology lithium-ion
		expect_upower "$name" charge-cycles 42
		expect_upower "$name" serial 1234

		chip=$(echo "$readings" | sed -n "/^$(echo "$name" | tr - _)-/,/^\$/p")
		expect_in "$chip" 'in0_input: 11.430'
		expect_in "$chip" 'curr1_input: -1.200'
		expect_in "$chip" 'temp1_input: 25.100'
	done
	# From charge, upower works out the power at the nominal voltage.
	expect_upower "$(supply 0016)" energy-rate '12.96 W'
	expect_upower "$(supply 0016)" 'time to empty' '2.5 hours'
	expect_upower "$(supply 0016)" model 'SB202-3 - three cells'
	expect_upower "$(supply 000b)" energy-rate '13.716 W'
	expect_in "$chip" 'power1_input: -13.716'
}

test_sensors_finds_no_error() {
	board sbs,sb202,ltc6803 options=ltc6803.chips=1:ltc6803.battery=1
	sleep 2
	readings=$(sensors 2>&1)
	expect_eq "$(echo "$readings" | grep -c '^in0: .* V')" 3 "the number of voltages"
	expect_in "$readings" '(avg = -13.72 W)'
	! echo "$readings" | grep ERROR || fail "sensors complains"
}

test_libiio_reads_the_cells() {
	board sb202
	expect_eq "$(iio_attr -c sb202 voltage1-voltage2 raw)" 3810000
}

# cold_uevent: sets UEVENT, and COST to the transfers that it took.
cold_uevent() {
	uevent=/sys/class/power_supply/$(supply 000b)/uevent
	# Whatever a driver keeps for good, it has after one read.
	UEVENT=$(cat "$uevent")
	sleep 2
	COST=$(get "$SIM/bus_transfers")
	UEVENT=$(cat "$uevent")
	COST=$(($(get "$SIM/bus_transfers") - COST))
}

# compare_with_mainline CAPACITY_MODE
compare_with_mainline() {
	modprobe sbs-battery
	board sbs bind=none options="capacity_mode=$1"
	for adapter in /sys/bus/i2c/devices/i2c-*; do
		case $(get "$adapter/name") in cellmon*) break ;; esac
	done
	[ ! -e "/sys/bus/i2c/devices/${adapter##*-}-000b" ] || fail "the address is taken"

	put "$adapter/new_device" 'sbs-gauge 0x0b'
	put "/sys/class/power_supply/$(supply 000b)/poll_interval_ms" 0
	cold_uevent
	ours=$UEVENT our_cost=$COST
	put "$adapter/delete_device" 0x0b
	put "$adapter/new_device" 'sbs-battery 0x0b'
	cold_uevent
	rmmod sbs-battery

	echo "# a cold uevent takes $our_cost transfers, and $COST with sbs-battery"
	[ "$our_cost" -gt 0 ] || fail "the uevent was not cold"
	[ $((2 * our_cost)) -le "$COST" ] || fail "that is more than half"

	# sbs-battery has no power, and knows the health of TI gauges only.
	compared=0
	for line in $ours; do
		case $line in
		POWER_SUPPLY_NAME=* | POWER_SUPPLY_POWER_* | POWER_SUPPLY_HEALTH=*) ;;
		*)
			expect_in "$UEVENT
" "$line
" "sbs-battery's uevent"
			compared=$((compared + 1))
			;;
		esac
	done
	[ "$compared" -ge 25 ] || fail "only $compared properties were compared"
}

test_mainline_agrees_on_charge() {
	compare_with_mainline 0
}

test_mainline_agrees_on_energy() {
	compare_with_mainline 1
}

# The last transfer of that kind and length in the trace, in hex.
traced() {
	sed -n "s/.* $1: .* l=$2 \[\(.*\)\]/\1/p" "$TRACE/trace" | tail -n 1 | tr -d -
}

# authenticate ALGORITHM KEY: pass, and set CHALLENGE and REPLY to the bytes on the bus.
authenticate() {
	TRACE=/sys/kernel/debug/tracing
	board sb202 options="auth=$1"
	pack=/sys/class/power_supply/$(supply 0016)
	key=$(keyctl add logon sbs-gauge:default "$2" @u)
	put "$TRACE/events/i2c/enable" 1
	put "$pack/authenticate" 1
	put "$TRACE/events/i2c/enable" 0
	expect_eq "$(get "$pack/authentication_result")" pass
	keyctl unlink "$key" @u >/dev/null

	# Without the command and count before them, and the reply's PEC.
	CHALLENGE=$(traced i2c_write 34 | cut -c 5-)
	REPLY=$(traced i2c_reply 34 | cut -c 3-66)
}

hex_to_bytes() {
	echo "$1" | busybox xxd -r -p
}

test_openssl_agrees_on_hmac() {
	secret='This is a long key for HMAC-SHA2'
	authenticate hmac-sha256 "$secret"
	digest=$(hex_to_bytes "$CHALLENGE" | openssl dgst -sha256 -hmac "$secret" -r)
	expect_eq "$REPLY" "04$(echo "$digest" | cut -c -62)"
}

test_openssl_agrees_on_aes() {
	secret='You cannot pass!'
	authenticate aes-128 "$secret"
	block=$(hex_to_bytes "$(echo "$CHALLENGE" | cut -c 3-34)" |
		openssl enc -aes-128-ecb -nopad -K "$(printf %s "$secret" | busybox xxd -p)" |
		busybox xxd -p)
	expect_eq "$(echo "$REPLY" | cut -c -34)" "04$block"
}

run_tests
