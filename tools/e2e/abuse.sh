#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test
# Every driver under the sanitisers: rubbish in its attributes, unbinding with
# files open, probing without memory, and reloading.
. "$ROOT/tools/e2e/drivers.sh"

test_rubbish_in_every_attribute() {
	by_length 6 100
	driver_on_board "$1"
	expect_reading

	ours='' kernels=''
	for file in $(find "$DRIVER/$DEVICE/" -mindepth 2 -type f -perm -200 ! -name uevent \
		! -path '*/power/*' ! -path '*/buffer0/*' ! -path '*/wakeup*' | sort); do
		case $file in
		*/events/* | */scan_elements/* | */buffer/* | */trigger/* | */hwmon* | *_clock | \
			*/charge_behaviour | */charge_control_*)
			kernels="$kernels $file"
			;;
		*) ours="$ours $file" ;;
		esac
	done
	# shellcheck disable=SC2086 # one word per file
	scribble "$LENGTH" $ours
	# shellcheck disable=SC2086
	[ -z "$kernels" ] || scribble -k "$LENGTH" $kernels
	expect_reading
}

test_unbind_with_files_open() {
	driver_on_board "$1"
	expect_reading
	exec 3<"$reading_file"
	directory=${reading_file%/*}

	if [ -d "$directory/buffer" ]; then
		put "$directory/events/in_voltage0-voltage1_thresh_rising_en" 1
		stdbuf -oL iio_event_monitor "$1" >/tmp/events 2>&1 &
		wait_for /tmp/events Found
		sleep 1
		put "$directory/scan_elements/in_voltage0-voltage1_en" 1
		put "$directory/buffer/enable" 1
		exec 4<"/dev/${directory##*/}"
		cat <&4 >/tmp/samples 2>/dev/null &
		sleep 1
	fi
	if [ -e "$directory/status" ]; then
		poll-attribute "$directory/status" >/tmp/polled 2>&1 &
		wait_for /tmp/polled .
	fi

	put "$DRIVER/unbind" "$DEVICE"
	expect_switches_open
	# The old files outlive the driver's code, and a new device.
	module=$(basename "$DRIVER")
	rmmod "$module"
	modprobe "$module"
	expect_error "No such device" cat <&3
	expect_reading
	if [ -e /proc/self/fd/4 ]; then
		[ -s /tmp/samples ] || fail "the buffer never ran"
		expect_error "No such device" cat <&4
	fi

	jobs -p >/tmp/jobs
	xargs -r kill </tmp/jobs 2>/dev/null || true
	wait
}

# bind_failing N: the Nth allocation fails. Sets LEFT, to 0 if there were that many.
# shellcheck disable=SC2094 # the file is a counter, and opening it later would allocate
bind_failing() {
	{
		echo "$1" >&3
		echo "$DEVICE" >&5 || true
		read -r LEFT <&4
		echo 0 >&3
	} 3>/proc/self/fail-nth 4</proc/self/fail-nth 5>"$DRIVER/bind" 2>/dev/null
}

# If software_node_notify() of 6.12 cannot make its links, the kernel later frees the
# simulator's node while it is in use. So the allocations below it never fail.
spare_software_nodes() {
	# shellcheck disable=SC2046 # its address, and that of the function after it
	set -- $(grep -m 1 -A 1 ' software_node_notify$' /proc/kallsyms | cut -d' ' -f1)
	put /sys/kernel/debug/failslab/reject-start "0x$1"
	put /sys/kernel/debug/failslab/reject-end "0x$2"
}

test_probe_without_memory() {
	by_length 149 1
	driver_on_board "$1"
	put /sys/kernel/debug/failslab/ignore-gfp-wait N
	put /sys/kernel/debug/failslab/verbose 0
	spare_software_nodes
	put "$DRIVER/unbind" "$DEVICE"

	nth=1 LEFT=0 refused=0
	[ "$LENGTH" -eq 1 ] || nth=20
	while [ "$LEFT" -eq 0 ]; do
		bind_failing "$nth"
		if [ -e "$DRIVER/$DEVICE" ]; then
			expect_reading
			put "$DRIVER/unbind" "$DEVICE"
		else
			[ "$LEFT" -eq 0 ] || fail "no probe, although no allocation failed"
			refused=$((refused + 1))
		fi
		expect_switches_open
		nth=$((nth + LENGTH))
	done
	echo "# $1: $((nth - LENGTH - LEFT)) allocations, $refused failed probes"
	[ "$refused" -gt 0 ] || fail "no probe failed"
}

# shellcheck disable=SC2086 # one word per board
run_tests ${BOARDS:-ltc6803 sb202 battery ${SOAK:+ltc6811 ata6870n as8506c}}
