# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh disable=SC2154 # the settings are those of tools/vm/run
# The emulated machine. It is booted once and saved, since under emulation a
# boot takes longer than most jobs.

BOOT_MODULES="virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci
	netfs fscache 9pnet 9pnet_virtio 9p overlay"
MEMORY_MB=${GUEST_MB:-512}

append="console=ttyS0 loglevel=4 panic=-1 log_buf_len=2M $append"
# These only save time.
append="mitigations=off cryptomgr.notests pty.legacy_count=0 $append"
if [ "$flavour" = arm ] || [ "$flavour" = arm64 ]; then
	[ "$bare" = yes ] || die "an ARM guest cannot run the host's programs; use -b"
	"$ROOT/tools/vm/packages" arm-guest
	machine="qemu-system-arm -machine virt,highmem=off" uart=pci-serial
	[ "$flavour" = arm ] || machine="qemu-system-aarch64 -machine virt -cpu cortex-a72"
	busybox=$kernel/root/bin/busybox
else
	# Without RDRAND, the first wait for random numbers can take minutes of virtual time.
	machine="qemu-system-x86_64 -cpu qemu64,+rdrand" uart=isa-serial
	busybox=/bin/busybox
	append="reboot=t i8042.nokbd i8042.noaux tsc=reliable no_timer_check $append"
	[ "$time" = real ] || append="tsc_early_khz=1000000 $append"
fi
if [ "$time" = virtual ]; then
	# One instruction per nanosecond, and idle time is skipped.
	clock="-icount shift=0,sleep=off"
else
	clock="-accel tcg,thread=multi"
fi

# Descriptor 3 writes to the guest's third serial port.
mkfifo "$job/start"
exec 3<>"$job/start"

# qemu ARGUMENT...: these must define the character device "output".
qemu() {
	access=security_model=none,multidevs=remap
	# shellcheck disable=SC2086 # options and their values
	timeout --foreground "$limit" $machine "$@" $clock \
		-nodefaults -display none -no-reboot -m "$MEMORY_MB" -smp "$cpus,sockets=$cpus" \
		-kernel "$kernel/vmlinuz" -initrd "$job/initramfs.cpio" -append "$append" \
		-chardev "file,id=console,path=$console" -device "$uart,chardev=console" \
		-device "$uart,chardev=output" \
		-chardev "pipe,id=start,path=$job/start" -device "$uart,chardev=start" \
		-virtfs "local,path=/,mount_tag=host,readonly=on,$access" \
		-virtfs "local,path=$job,mount_tag=job,$access" \
		-virtfs "local,path=$share,mount_tag=share,$access" 2>"$job/qemu.log"
}

make_initramfs() (
	mkdir -p "$job/initramfs/bin"
	cd "$job/initramfs" || exit
	cp "$busybox" bin
	cp "$ROOT/tools/vm/init" init
	for module in $BOOT_MODULES; do
		[ ! -e "$kernel/modules/$module.ko" ] ||
			{ cp "$kernel/modules/$module.ko" . && echo "$module.ko"; }
	done >load-order
	find . | cpio --quiet -o -H newc >"$job/initramfs.cpio"
)

# boot_and_save FILE: a guest saved while it runs can come back with stale memory, so
# it is stopped first. That state is left out of the file, so that it starts by itself.
boot_and_save() {
	: >"$console"
	{
		until grep -q 'cellmon: booted' "$console" || [ -e "$job/stopped" ]; do
			sleep 0.2
		done
		printf '%s\n' stop 'migrate_set_parameter max-bandwidth 100G' \
			"migrate \"exec:cat >'$1.part'\"" quit
	} | {
		qemu -chardev null,id=output -monitor stdio \
			-global migration.store-global-state=off >/dev/null || true
		touch "$job/stopped"
	}
	if ! grep -q 'cellmon: booted' "$console" || ! mv "$1.part" "$1"; then
		cat "$job/qemu.log" "$console"
		return 1
	fi
}

# booted_guest: print the file that holds this machine, ready for a job.
booted_guest() (
	make_initramfs
	name=guest-$({
		echo "$kernel $cpus $MEMORY_MB $append"
		"${machine%% *}" --version
		cat "$ROOT/tools/vm/init" "$ROOT/tools/vm/qemu.sh" "$busybox"
	} | digest)
	lock "$name"
	[ -e "$CACHE/$name" ] || step "booting the guest (once)" boot_and_save "$CACHE/$name"
	echo "$CACHE/$name"
)
