# SPDX-License-Identifier: GPL-2.0-only
# Plant the listed faults in the tree at "tree", and print a line for each:
# NUMBER DRIVER/FAULT LIKELY-TEST SUITE...
#
# A list names the KUnit "suites" that concern its driver. Then each "fault" has
#   in     a file under drivers/
#   at     text that occurs once in it, with an expression marked [[so]]
#   to     the expression that takes its place
#   test   the SUITE.CASE to try first

function fail(message) {
	printf "%s:%d: %s\n", FILENAME, FNR, message >"/dev/stderr"
	exit 1
}

function read_file(path,    text, line) {
	while ((getline line <path) > 0)
		text = text line "\n"
	close(path)
	return text
}

function plant(number,    path, text, from, until, before, old, whole, start) {
	from = index(field["at"], "[[")
	if (!from || !match(field["at"], /\]\]+/))
		fail("no expression is marked")
	until = RSTART + RLENGTH - 2
	before = substr(field["at"], 1, from - 1)
	old = substr(field["at"], from + 2, until - from - 2)
	whole = before old substr(field["at"], until + 2)

	path = tree "/drivers/" field["in"]
	text = read_file(path)
	start = index(text, whole)
	if (!start || index(substr(text, start + 1), whole))
		fail(field["in"] " does not have exactly one: " whole)

	start += length(before)
	printf "%s(({ extern int mutant; mutant == %d; }) ? (%s) : (%s))%s",
		substr(text, 1, start - 1), number, field["to"], old,
		substr(text, start + length(old)) >path
	close(path)
}

/^(#|$)/ { next }

{
	key = $1
	sub(/^[a-z]+[ \t]+/, "")
	field[key] = $0
}

key == "test" {
	driver = FILENAME
	sub(/.*\//, "", driver)
	plant(++count)
	print count, driver "/" field["fault"], field["test"], field["suites"]
}
