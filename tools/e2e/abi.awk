# SPDX-License-Identifier: GPL-2.0-only
# For abi.sh: match the files that were found with the "What:" lines.

# X, Y, Z, <N> and <K> stand for a number, and any other <word> for a name.
function to_regex(path) {
	gsub(/\./, "[.]", path)
	gsub(/<[A-Z]>|[XYZ]/, "[0-9]+", path)
	gsub(/<[^>]*>/, "[^/]+", path)
	return "^" path "$"
}

# Where the documentation would look for a file under /sys/devices.
function usual_path(path) {
	if (match(path, /\/(iio:device|trigger)[0-9]+\//))
		return "/sys/bus/iio/devices" substr(path, RSTART)
	if (match(path, /\/power_supply\//))
		return "/sys/class" substr(path, RSTART)
	return path
}

function leaf(path) {
	sub(/.*\//, "", path)
	return path
}

part == "standard" && /^\// {
	standard = standard (standard ? "|" : "") to_regex($0)
}

part == "documented" && sub(/^What:[ \t]*/, "") {
	regex[$0] = to_regex($0)
	# Matching is slow, so a name without a placeholder only meets its own files.
	key = leaf($0) ~ /[<XYZ]/ ? "" : leaf($0)
	candidate[key, ++candidates[key]] = $0
}

function mark(key, path,    i, hits) {
	for (i = 1; (key, i) in candidate; i++)
		if (path ~ regex[candidate[key, i]])
			hits = found[candidate[key, i]] = 1
	return hits
}

part == "found" {
	path = usual_path($0)
	# One file stands for all that differ in their numbers alone.
	kind = path
	gsub(/[0-9]+/, "0", kind)
	# The numbers in a board's name tell it from another.
	if (match(path, /\/cellmon-sim\/[^\/]+\//))
		kind = substr(path, RSTART, RLENGTH) kind
	if (leaf(path) in candidates)
		kind = path
	if (seen[kind]++)
		next
	if (!(mark(leaf(path), path) + mark("", path)) && path !~ standard)
		print "not documented: " path
}

END {
	for (what in regex)
		if (!(what in found))
			print "not found: " what
}
