# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# Shared by the scripts under tools/, which set ROOT to the checkout first.

CACHE=${CELLMON_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/cellmon}
JOBS=${JOBS:-$(nproc)}
# shellcheck disable=SC2034 # for those who source this
SUITE=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release 2>/dev/null || true)
PATH=$PATH:/usr/sbin:/sbin
# A calling make's variables (ARCH, FILTER) must not reach kbuild.
unset MAKEFLAGS MFLAGS MAKELEVEL ARCH
mkdir -p "$CACHE"

say() {
	printf 'cellmon: %s\n' "$*" >&2
}

die() {
	say "$@"
	exit 1
}

# digest: a short cache key for standard input.
digest() {
	sha256sum | cut -c1-12
}

# lock NAME: wait for other users of the cache entry; held until the shell exits.
lock() {
	exec 9>"$CACHE/$1.lock"
	flock 9
}

# step TITLE COMMAND...: run quietly, with a sign of life and the log on failure.
step() {
	step_title=$1
	shift
	step_log=$(mktemp)
	say "$step_title"
	(
		seconds=0
		while sleep 1 && kill -0 $$ 2>/dev/null; do
			seconds=$((seconds + 1))
			[ $((seconds % 20)) -ne 0 ] ||
				say "  ${seconds}s: $(tail -n 1 "$step_log" | cut -c1-60)"
		done
	) >/dev/null 9>&- &
	step_ticker=$!
	step_status=0
	"$@" >"$step_log" 2>&1 || step_status=$?
	kill "$step_ticker"
	[ "$step_status" -eq 0 ] || tail -n 60 "$step_log" >&2
	rm -f "$step_log"
	[ "$step_status" -eq 0 ] || die "failed: $step_title"
}

as_root() {
	if [ "$(id -u)" -eq 0 ]; then
		"$@"
	else
		command -v sudo >/dev/null || die "install sudo, or run as root: $*"
		sudo "$@"
	fi
}

# kernel_arguments DIRECTORY: what kbuild needs for this kernel of tools/vm/kernel.
kernel_arguments() {
	[ ! -e "$1/make-arguments" ] || cat "$1/make-arguments"
}

# link_sources DIRECTORY: mirror the kernel code as links, for kbuild to build
# beside. It cannot put an external module's objects anywhere else before 6.13.
link_sources() (
	mkdir -p "$1"
	find "$1" -xtype l -delete
	cd "$ROOT" && find Kbuild drivers kunit dt-bindings -type f \
		\( -name '*.[ch]' -o -name '*.dtso' -o -name Kbuild -o -name Makefile \) \
		! -name '*.mod.c' | while read -r file; do
		[ -L "$1/$file" ] && continue
		mkdir -p "$1/$(dirname "$file")"
		ln -s "$ROOT/$file" "$1/$file"
	done
)

# stage_modules KERNEL DIRECTORY: from the build in its src/, make lib/modules/ for a guest.
stage_modules() (
	release=$(cat "$1/release")
	tree=$2/lib/modules/$release
	cd "$2/src" || exit
	built=$(sed 's/\.o$/.ko/' modules.order)
	# shellcheck disable=SC2086 # one word per module
	stamp=$(stat -c '%n %y' $built | digest)
	[ ! -e "$tree/.$stamp" ] || exit 0
	rm -rf "$tree"
	mkdir -p "$tree"
	# shellcheck disable=SC2086
	cp "$1"/modules/* $built "$tree"
	touch "$tree/modules.order"
	depmod -b "$2" "$release"
	touch "$tree/.$stamp"
)
