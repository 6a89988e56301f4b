# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of the cellmon command, which run its ASan and UBSan build.
# shellcheck source=tools/e2e/lib.sh
. "${0%/*}/lib.sh"

# A sanitiser's report must not pass for one of the command's own statuses.
export ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99
WORK=$(mktemp -d)

# small_stack [OPTIONS]: seven cells on two LTC6803, all at 3.6 V but for two.
# shellcheck disable=SC2120 # the options are optional
small_stack() {
	board ltc6803 "options=cells=4,3${1:+:$1}"
	for cell in 1 3 4 5 7; do
		put "$SIM/cell${cell}_uv" 3600000
	done
	put "$SIM/cell2_uv" 3300000
	put "$SIM/cell6_uv" 3900000
	sleep 1
}

# run STATUS ARGUMENT...: cellmon ends with STATUS. Sets OUT and ERR.
run() {
	run_wanted=$1 run_status=0
	shift
	OUT=$(${RUN_AS-} cellmon "$@" 2>"$WORK/err") || run_status=$?
	ERR=
	[ ! -s "$WORK/err" ] || ERR=$(cat "$WORK/err")
	expect_eq "$run_status" "$run_wanted" "the status of 'cellmon $*' ($ERR)"
}

# refused MESSAGE ARGUMENT...
refused() {
	refused_message=$1
	shift
	run 2 "$@"
	expect_in "$ERR" "$refused_message" "the error of 'cellmon $*'"
}

# expect_out PART...: OUT has each, with runs of spaces taken as one.
expect_out() {
	out_squeezed=$(printf '%s\n' "$OUT" | tr -s ' ')
	for out_part; do
		expect_in "$out_squeezed" "$out_part" "the output"
	done
}

# expect_json FILTER EXPECTED
expect_json() {
	expect_eq "$(printf '%s\n' "$OUT" | jq -c "$1")" "$2" "$1"
}

# expect_file FILE VALUE
expect_file() {
	expect_eq "$(get "$1")" "$2" "$1"
}

# await COMMAND...: virtual time races while programs load, so this counts tries.
await() {
	await_tries=0
	until "$@"; do
		await_tries=$((await_tries + 1))
		[ "$await_tries" -lt 300 ] || fail "waited in vain for: $*"
		sleep "$((await_tries / 20)).5"
	done
}
