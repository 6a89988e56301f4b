# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# guest: -k stock -S
# Debian's node_exporter, unprivileged, on every kind of battery.
. "$ROOT/tools/e2e/lib.sh"

# The guest has no network but its own loopback.
ADDRESS=127.0.0.1:9100

scrape() {
	METRICS=$(busybox wget -q -O - "http://$ADDRESS/metrics" 2>/dev/null)
}

start_exporter() {
	cp "$(command -v prometheus-node-exporter)" /tmp/exporter
	setpriv --reuid=65534 --regid=65534 --clear-groups /tmp/exporter \
		--web.listen-address="$ADDRESS" --web.disable-exporter-metrics \
		--collector.disable-defaults --collector.powersupplyclass 2>/tmp/exporter.log &
	exporter=$!
	trap 'kill "$exporter"; remove_boards; reload_drivers 0' EXIT
	for _ in $(seq 50); do
		! scrape || return 0
		sleep 1
	done
	fail "the exporter does not answer: $(cat /tmp/exporter.log)"
}

reload_drivers() {
	for driver in sbs-gauge cellmon-battery; do
		rmmod "$driver"
		modprobe "$driver" node_exporter="$1"
	done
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

test_every_battery_in_every_state() {
	reload_drivers 1
	board ltc6803,sbs,sbs,sb202 options=ltc6803.chips=1:ltc6803.cells=3:ltc6803.battery=1
	put "$SIM_ROOT/sbs.2/capacity_mode" 1
	load_packs 0
	start_exporter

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

	# Nothing else has changed for it.
	pack=$(echo /sys/class/power_supply/*-0016)
	put "$pack/charge_behaviour" inhibit-charge
	expect_eq "$(get "$SIM_ROOT/sb202/charge_fet")" 0 "the charge FET"
	expect_in "$(cat /sys/class/power_supply/cellmon-battery.*/uevent)" PRESENT=1
	expect_eq "$(get "$pack/manufacturer_access")" 0x0000
	expect_error 'not supported' setpriv --reuid=65534 cat "$pack/manufacturer_access"
	cellmon battery "${pack##*/}" >/dev/null

	# The manual says that the parameter is needed.
	reload_drivers 0
	expect_scrape 0
}

run_tests
