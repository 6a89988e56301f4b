#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test -c 2
# The tests of races.sh on the LTC6811. In virtual time, with the processors taking
# turns: its port goes idle in 4 ms, which is little for this kernel under emulation.
SOAK=1 BOARDS=ltc6811 exec sh "$ROOT/tools/e2e/races.sh"
