# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The real upower, for end-to-end files; source it after lib.sh.
#
# The guest has no udev to tell upowerd of changes, so every look starts a new
# daemon, on a message bus of its own.

# upower_look: set UPOWER to what "upower --dump" shows now.
upower_look() {
	UPOWER=$(
		dir=$(mktemp -d)
		export DBUS_SYSTEM_BUS_ADDRESS="unix:path=$dir/bus"
		cat >"$dir/bus.conf" <<-END
		<busconfig>
		  <listen>$DBUS_SYSTEM_BUS_ADDRESS</listen>
		  <policy context="default">
		    <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
		  </policy>
		</busconfig>
		END
		bus=$(dbus-daemon --config-file="$dir/bus.conf" --fork --print-pid)
		UPOWER_HISTORY_DIR=$dir /usr/libexec/upowerd >"$dir/log" 2>&1 &
		daemon=$!
		trap 'kill "$daemon" "$bus"; wait; rm -rf "$dir"' EXIT

		# Virtual time races while the daemon loads, so count tries, not seconds.
		tries=0
		until dbus-send --system --print-reply --dest=org.freedesktop.UPower \
			/org/freedesktop/UPower org.freedesktop.UPower.EnumerateDevices \
			>/dev/null 2>&1; do
			tries=$((tries + 1))
			[ "$tries" -lt 100 ] || fail "upowerd does not answer: $(cat "$dir/log")"
			sleep "$tries"
		done
		upower --dump
	) || fail "upower failed: $UPOWER"
}

# upower_field SUPPLY FIELD: from the last look, such as "75%" for "percentage".
upower_field() {
	printf '%s\n' "$UPOWER" |
		sed -n "/^ *native-path: *$1\$/,/^\$/s/^ *$2: *//p"
}

# expect_upower SUPPLY FIELD VALUE
expect_upower() {
	expect_eq "$(upower_field "$1" "$2")" "$3" "upower's $2"
}
