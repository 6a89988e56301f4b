# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# guest: -k stock -S
# Debian 12's and 13's node_exporter (1.5 and 1.9), unprivileged, on every kind of battery.
. "$ROOT/tools/e2e/lib.sh"

# The guest has no network but its own loopback.
ADDRESS=127.0.0.1:9100
NOBODY='setpriv --reuid=65534 --regid=65534 --clear-groups'

scrape() {
	METRICS=$(busybox wget -q -O - "http://$ADDRESS/metrics" 2>/dev/null)
}

# start_exporter SUITE NAME
start_exporter() {
	cp "$(command -v "node-exporter-$1")" "/tmp/$2"
	$NOBODY "/tmp/$2" --web.listen-address="$ADDRESS" --web.disable-exporter-metrics \
		--collector.disable-defaults --collector.powersupplyclass 2>/tmp/exporter.log &
	exporter=$!
	trap 'kill "$exporter"; wait; rm "/tmp/'"$2"'"' EXIT
	for _ in $(seq 50); do
		! scrape || return 0
		sleep 1
	done
	fail "the exporter does not answer: $(cat /tmp/exporter.log)"
}

# expect_scrape SUCCESS
expect_scrape() {
	sleep 3
	scrape
	case $METRICS in
	*"success{collector=\"powersupplyclass\"} $1"*) ;;
	*) fail "the collector's success is not $1: $(tail -n 1 /tmp/exporter.log)" ;;
	esac
}

# expect_metric NAME VALUES: of the stack, the two plain packs and the SB202, in that order.
expect_metric() {
	expect_eq "$(echo "$METRICS" | awk -v name="node_power_supply_$1{" \
		'index($0, name) == 1 { printf "%s%.4g", n++ ? " " : "", $2 }')" "$2" "$1"
}

load_packs() {
	for pack in sbs sbs.2 sb202; do
		put "$SIM_ROOT/$pack/current_ma" "$1"
	done
	put "$SIM/load_ua" $(($1 * 1000))
}

# every_battery_in_every_state SUITE NAME
every_battery_in_every_state() {
	board ltc6803,sbs,sbs,sb202 options=ltc6803.chips=1:ltc6803.cells=3:ltc6803.battery=1
	put "$SIM_ROOT/sbs.2/capacity_mode" 1
	load_packs 0
	start_exporter "$@"

	expect_scrape 1
	expect_metric current_ampere '0 0 0 0'
	expect_metric capacity "$(cat /sys/class/power_supply/cellmon-battery.*/capacity) 75 75 75"

	load_packs -500
	expect_scrape 1
	expect_metric current_ampere '-0.5 -0.5 -0.5 -0.5'

	# A swap gives the SB202 new files. Then one of its cells, and all else, goes.
	put "$SIM_ROOT/sb202/cells" 4
	sleep 6
	put "$SIM_ROOT/sb202/registers" '0x3c 0xffff'
	put "$SIM/reachable_chips" 0
	put "$SIM_ROOT/sbs/reachable_chips" 0
	expect_scrape 1
	expect_metric present '1 0 1 1'
	expect_metric capacity '75 75'
	expect_in "$METRICS" 'health="Unspecified failure"'
}

test_version_1_5_under_debians_name() {
	every_battery_in_every_state bookworm prometheus-node-exporter
}

test_version_1_9_under_its_own_name() {
	every_battery_in_every_state trixie node_exporter
}

test_another_name_needs_the_parameter() {
	board sbs
	start_exporter trixie collector
	expect_scrape 0
	rmmod sbs-gauge
	modprobe sbs-gauge node_exporter=other,collector
	expect_scrape 1
	expect_metric capacity 75
	rmmod sbs-gauge
	modprobe sbs-gauge
}

# shellcheck disable=SC2086 # a command and its options
test_other_programs_get_the_released_errors() {
	board ltc6803,sb202 options=ltc6803.chips=1:ltc6803.battery=1
	sleep 3
	stack=/sys/class/power_supply/cellmon-battery.0
	pack=$(echo /sys/class/power_supply/*-0016)
	expect_error 'No data available' cat "$stack/time_to_empty_now"
	expect_error 'No data available' cat "$pack/time_to_full_avg"
	expect_error 'Permission denied' cat "$stack/protection_reset"
	expect_error 'Permission denied' $NOBODY cat "$pack/manufacturer_access"
	expect_error 'Permission denied' $NOBODY sh -c "echo 1 >$stack/protection_reset"
	expect_eq "$(get "$pack/manufacturer_access")" 0x0000
}

run_tests
