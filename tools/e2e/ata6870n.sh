#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k stock -c 1
# What only the ATA6870N has: its timer, as a trigger and to wake the system.
# The options get it a guest of its own: after other files, standby was sometimes missed.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

# timer_board [OPTION:...]: sets TIMER to the trigger's directory.
timer_board() {
	board ata6870n chips=2 "options=cells=3${1:+:$1}"
	TIMER=
	for trigger in /sys/bus/iio/devices/trigger*; do
		read -r name <"$trigger/name"
		[ "$name" != "ata6870n-timer${DEV##*device}" ] || TIMER=$trigger
	done
}

# Two steps of the timer: 163.84 ms.
start_stream() {
	put "$TIMER/sampling_frequency" 6.1
	put "$DEV/trigger/current_trigger" "$(get "$TIMER/name")"
	put "$DEV/scan_elements/in_timestamp_en" 1
	put "$DEV/scan_elements/in_voltage0-voltage1_en" 1
	put "$DEV/buffer/length" 1024
	put "$DEV/buffer/enable" 1
}

# Sets ticks to the samples so far, and now to the time in milliseconds.
count_ticks() {
	read -r ticks <"$DEV/buffer/data_available"
	read -r now _ </proc/uptime
	now=$((${now%.*} * 1000 + 1${now#*.}0 - 1000))
}

# expect_ticks SECONDS PERIOD_MS. Starting sleep takes time too, so go by the clock.
expect_ticks() {
	count_ticks
	first_tick=$ticks start=$now
	sleep "$1"
	count_ticks
	expect_near $((ticks - first_tick)) $(((now - start + $2 / 2) / $2)) 1 ticks
}

test_timer_periods() {
	timer_board
	# The datasheet's default is 59.965 s, and its ends are 0.082 s and 62.915 s.
	expect_eq "$(get "$TIMER/sampling_frequency")" 0.016676272
	put "$TIMER/sampling_frequency" 12.2
	expect_eq "$(get "$TIMER/sampling_frequency")" 12.207031250
	put "$TIMER/sampling_frequency" 24.414062
	expect_eq "$(get "$TIMER/sampling_frequency")" 12.207031250
	put "$TIMER/sampling_frequency" 0.015833
	for bad in 0 -1 -0.5 24.414063 0.015832 4294967297 fast; do
		if echo "$bad" 2>/dev/null >"$TIMER/sampling_frequency"; then
			fail "$bad was accepted"
		fi
	done
	expect_eq "$(get "$TIMER/sampling_frequency")" 0.015894571
}

test_timer_paces_the_buffer() {
	timer_board oscillator-hz=45000
	start_stream
	expect_eq "$(get "$SIM/chip2_timer_us")" 0
	expect_ticks 5 182

	# The chain stays up between slow ticks.
	put "$TIMER/sampling_frequency" 0.5
	expect_ticks 9 2185

	put "$DEV/buffer/enable" 0
	expect_eq "$(get "$SIM/chip1_timer_us")" 0
	# Standby does not come at a fixed time after this.
	sleep 10
	expect_eq "$(get "$SIM/pin_pd_n")" 0 "the power-down pin"
}

test_timer_outlives_faults() {
	timer_board
	start_stream
	put "$SIM/chip1_reset" 1
	sleep 1
	expect_ticks 2 164
	put "$SIM/irq_lost" 1
	# Polled, a quarter of a period late.
	expect_ticks 2 210
	# The board is removed with the buffer still running.
}

test_no_timer_without_interrupt() {
	timer_board irq=0
	expect_eq "$TIMER" ""
}

test_timer_wakes_the_system() {
	timer_board
	put "$TIMER/sampling_frequency" 0.5
	put "$DEV/../power/wakeup" enabled
	put "$DEV/in_voltage0-voltage1_balance_switch_en" 1
	put /sys/power/state freeze

	irq=$(get /sys/power/pm_wakeup_irq)
	expect_in "$(grep "^ *$irq:" /proc/interrupts)" spi "the interrupt that woke the system"
	expect_eq "$(get "$SIM/closed_switches")" 0
	expect_eq "$(get "$SIM/chip1_timer_us")" 0
	expect_eq "$(get "$DEV/status")" ok
}

run_tests
