#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# guest: -k test
# The tests of abuse.sh, at full length.
SOAK=1 exec sh "$ROOT/tools/e2e/abuse.sh"
