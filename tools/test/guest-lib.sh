# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the scripts that run tests inside a guest.

kernel_log() {
	dmesg | sed -e '/Test should be marked slow/d' -e 's/^\[[ 0-9.]*\] //'
}

load_drivers() {
	# shellcheck disable=SC2046 # one word per module
	modprobe -a $(sed -n 's|.*/drivers/.*/\(.*\)\.k\{0,1\}o$|\1|p' "$MODULES/src/modules.order")
}
