#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The gauge against the simulator's cells, over days.
. "$ROOT/tools/e2e/lib.sh"
. "$ROOT/tools/e2e/battery-lib.sh"

test_capacity_is_within_3_points_after_rest() {
	worn_battery 10000 5000
	live_for 48 1 3
	expect_near "$(get "$BAT/charge_full")" 2250000 125000 charge_full
}

test_the_same_with_unequal_cells_noise_and_the_errors_reversed() {
	worn_battery -10000 -5000
	put "$SIM/capacity_spread_ppm" 50000
	put "$SIM/noise_uv" 2000
	live_for 48 3 3
	expect_in "$(get "$BAT/learned_state")" measured=3
}

# On the plateau nothing corrects the count, so only the margin is promised.
test_lifepo4_stays_within_its_margin() {
	worn_battery 10000 5000 chemistry=lfp
	live_for 24 4 100
}

run_tests
