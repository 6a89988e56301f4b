#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -c 2 -r
# The tests of races.sh, at full length.
SOAK=1 BOARDS="ltc6803 ata6870n sb202" exec sh "$ROOT/tools/e2e/races.sh"
