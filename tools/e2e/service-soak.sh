#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k stock -c 1
# cellmon-learned.service under real systemd and udev, on a disk that loses power.
# The options above get it a guest of its own, since it leaves the system changed.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

STATE=/var/lib/cellmon
FILE=$STATE/cellmon-battery@virtual-cellmon-sim-ltc6803.0-cellmon-battery.0
BATTERY=/sys/class/power_supply/cellmon-battery.0
DROP_IN=/etc/systemd/system/cellmon-learned.service.d

# The guest has only a few of Debian's modules; the rest are in the unpacked package.
load_modules() {
	for module in crypto/crc32c_generic lib/crc16 fs/mbcache fs/jbd2/jbd2 fs/ext4/ext4 \
		drivers/block/loop; do
		for file in "$MODULES"/kernel/root/lib/modules/*/kernel/"$module".ko*; do
			[ ! -e "$file" ] || insmod "$file"
		done
	done
}

# Without the guess by which ext4 rescues programs that do not sync.
mount_disk() {
	mount -o loop,data=writeback,noauto_da_alloc /run/disk $STATE
}

install_files() {
	install -D "$PROGRAMS/cellmon" /usr/local/bin/cellmon
	install -D -t /usr/local/lib/cellmon "$ROOT/tools/packaging/grant-access"
	for file in systemd/system/cellmon-learned.service udev/rules.d/60-cellmon.rules; do
		mkdir -p "/usr/local/lib/${file%/*}"
		sed 's|@PREFIX@|/usr/local|' "$ROOT/tools/packaging/${file##*/}.in" >"/usr/local/lib/$file"
	done
	# None of the host's own services and rules are to run.
	for directory in /etc/systemd/system /lib/udev/rules.d /lib/systemd/system-generators \
		/lib/systemd/system/*.target.wants; do
		mount -t tmpfs tmpfs "$directory"
	done
	mkdir $DROP_IN
}

await() {
	for _ in $(seq 200); do
		! "$@" 2>/dev/null || return 0
		sleep 0.5
	done
	fail "waited in vain for: $*"
}

ctl() {
	nsenter -t "$(pgrep -xo systemd)" -p -m systemctl "$@"
}

# systemd is the first process of a namespace, which ends when it powers off.
boot() {
	rm -rf /run/systemd /run/udev
	mount_disk
	unshare --pid --fork --mount-proc env container=other /lib/systemd/systemd \
		--unit=basic.target </dev/null >/dev/null 2>&1 &
	namespace=$!
	await test -S /run/systemd/private
	ctl start systemd-udevd
	board ltc6803 options=cells=4:battery=1
	await ctl -q is-active cellmon-learned
}

power_off() {
	ctl poweroff || true
	wait "$namespace" || true
	remove_boards
	umount $STATE
}

# learn CYCLES
learn() {
	put $BATTERY/learned_state "$(sed "s/discharged_uah=[0-9]*/discharged_uah=$(($1 * 2500000 + 100000))/" \
		$BATTERY/learned_state)"
}

test_hourly_at_shutdown_and_through_a_power_cut() {
	boot
	cellmon save >/dev/null
	echo "# my own note" >>"$FILE.conf"
	learn 3
	power_off

	printf '[Service]\nExecStart=\nExecStart=/bin/sleep 20\n' >$DROP_IN/test.conf
	boot
	expect_eq "$(get $BATTERY/cycle_count)" 3 "the cycles after a shutdown"
	learn 4
	await grep -q discharged_uah=101 "$FILE.learned"
	written=$(stat -c %i.%y "$FILE.conf")
	restarts=$(ctl show -P NRestarts cellmon-learned)
	sleep 70
	[ "$(ctl show -P NRestarts cellmon-learned)" -gt "$restarts" ] || fail "it has not saved again"
	expect_eq "$(stat -c %i.%y "$FILE.conf")" "$written" "the settings' file"

	printf '[Service]\nExecStopPost=\nExecStopPost=%s\n' \
		"$(command -v power-cut) $STATE 3 /usr/local/bin/cellmon save --learned" >$DROP_IN/test.conf
	printf 'ExecStart=\nExecStart=/bin/sleep 1d\n' >>$DROP_IN/test.conf
	ctl daemon-reload
	ctl restart cellmon-learned
	learn 5
	power_off

	rm $DROP_IN/test.conf
	boot
	expect_eq "$(get $BATTERY/cycle_count)" 4 "the cycles after a power cut"
	expect_eq "$(tail -n 1 "$FILE.conf")" "# my own note" "the user's edit"
	power_off
}

test_a_cut_at_any_moment_leaves_the_old_or_the_new() {
	board ltc6803 options=cells=4:battery=1
	mount_disk
	old=0 new=0
	for call in $(seq 0 30); do
		learn 1
		cellmon save --learned >/dev/null
		learn 2
		status=0
		power-cut $STATE "$call" /usr/local/bin/cellmon save --learned >/dev/null || status=$?
		umount $STATE
		mount_disk
		learn 0
		cellmon restore >/dev/null
		case $(get $BATTERY/cycle_count) in
		1) old=$((old + 1)) ;;
		2) new=$((new + 1)) ;;
		*) fail "a cut at call $call has left neither state" ;;
		esac
		[ "$status" -eq 3 ] || break
	done
	umount $STATE
	expect_eq "$status $((old > 2)) $((new > 2))" "0 1 1" "the status, and that both were seen"
}

load_modules
truncate -s 16M /run/disk
mkfs.ext4 -q -b 4096 /run/disk
mkdir -p $STATE
install_files
run_tests
