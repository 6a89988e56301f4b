#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -c 2
# The tests of races.sh on the AS8506C. In virtual time, with the processors taking
# turns: in real time, this kernel under emulation cannot keep a pulse under 1 ms.
SOAK=1 BOARDS=as8506c exec sh "$ROOT/tools/e2e/races.sh"
