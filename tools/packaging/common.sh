# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# What gets installed, for install and debian/rules. They run at the top of the checkout.

PATH=$PATH:/usr/sbin:/sbin
VERSION=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"$/\1/p' dkms.conf)
umask 022

die() {
	printf 'cellmon: %s\n' "$*" >&2
	exit 1
}

# copy_module_source DESTDIR: what DKMS builds from.
copy_module_source() {
	find Kbuild dkms.conf drivers kunit/Kconfig kunit/Makefile kunit/sim \
		tools/packaging/check-options.mk -type f ! -name '*.mod.c' \
		\( -name '*.[ch]' -o -name '*.mk' -o -name '*.conf' -o -name 'K*' -o -name Makefile \) |
		while read -r file; do
			install -D -m 644 "$file" "$1/usr/src/cellmon-$VERSION/$file"
		done
}

# copy_tools DESTDIR PREFIX [MAKE-ARGUMENT...]: the command, its rules and service, and the manual.
copy_tools() (
	destdir=$1 prefix=$2
	shift 2
	"${MAKE:-make}" -C tools/cellmon DESTDIR="$destdir" PREFIX="$prefix" "$@" install
	install -D -t "$destdir$prefix/lib/cellmon" tools/packaging/grant-access
	for file in udev/rules.d/60-cellmon.rules systemd/system/cellmon-learned.service; do
		install -d "$destdir$prefix/lib/${file%/*}"
		sed "s|@PREFIX@|$prefix|g" "tools/packaging/${file##*/}.in" >"$destdir$prefix/lib/$file"
	done
	doc=$destdir$prefix/share/doc/cellmon
	for page in Documentation/*.rst Documentation/*/*.rst Documentation/ABI/testing/*; do
		install -D -m 644 "$page" "$doc/${page#*/}"
	done
	install -D -m 644 -t "$doc/overlays" dt-bindings/overlays/*.dtso
	install -m 644 -t "$doc" tools/packaging/cellmon-alerts.yml
)
