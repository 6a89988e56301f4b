#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -b
# The tests of reload.sh, at full length.
SOAK=1 exec sh "$ROOT/tools/e2e/reload.sh"
