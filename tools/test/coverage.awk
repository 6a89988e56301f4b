# SPDX-License-Identifier: GPL-2.0-only
# Merge gcov's listings, COUNT:LINE:TEXT, and sum them up by driver. A line has
# run if it ran in any guest.

$2 + 0 == 0 && $3 == "Source" {
	file = index($4, build "drivers/") == 1 ? substr($4, length(build) + 1) : ""
}

file != "" && $2 + 0 > 0 && $1 ~ /[0-9#]/ {
	ran[file ":" ($2 + 0)] += $1 + 0
}

function driver_of(place) {
	sub(/\/[^\/]*$/, "", place)
	sub(/.*\//, "", place)
	return place == "core" ? "cellmon" : place
}

function row(name, hit, all) {
	return sprintf("%-16s %5d of %5d lines %6.1f%%", name, hit, all, all ? 100 * hit / all : 0)
}

END {
	by_place = "sort -t: -k1,1 -k2n"
	for (place in ran) {
		lines[driver_of(place)]++
		all++
		if (ran[place]) {
			hits[driver_of(place)]++
			hit++
		} else if (verbose) {
			print place ": never ran" | by_place
		}
	}
	close(by_place)

	for (driver in lines)
		print row(driver, hits[driver], lines[driver]) | "sort"
	close("sort")
	print row("drivers/", hit, all)
	exit !all || 100 * hit < target * all
}
