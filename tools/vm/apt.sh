# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# Take files out of Debian packages without installing them.

# The private apt state in use; empty for the machine's own.
archive=

# use_archive SUITE ARCHITECTURE: from here on, take packages from another suite
# or architecture of the machine's mirror. The machine's apt state is not touched.
use_archive() {
	archive=$CACHE/apt-$1-$2
	archive_suite=$1
	archive_arch=$2
}

# archive_apt get|cache ARGUMENT...
archive_apt() {
	apt_tool=apt-$1
	shift
	[ -z "$archive" ] || set -- -o "Dir::State=$archive" -o Dir::State::status=/dev/null \
		-o "Dir::Cache=$archive" -o Dir::Cache::pkgcache=pkgcache.bin \
		-o "Dir::Etc::sourcelist=$archive/sources.list" -o Dir::Etc::sourceparts=- \
		-o "APT::Architecture=$archive_arch" -o "APT::Architectures=$archive_arch" \
		-o Acquire::Languages=none "$@"
	"$apt_tool" "$@"
}

# mirror LABEL: where the machine gets Debian or Debian-Security from.
mirror() {
	# shellcheck disable=SC2016 # apt's own variable
	apt-get indextargets --format '$(REPO_URI)' "Label: $1" | head -n 1 | grep .
}

update_archive() {
	[ -n "$archive" ] || { as_root apt-get update; return; }
	case $archive_suite in
	*-security) label=Debian-Security ;;
	*) label=Debian ;;
	esac
	mirror $label >/dev/null || as_root apt-get update
	uri=$(mirror $label) || { say "apt has no source labelled $label"; return 1; }
	mkdir -p "$archive/lists/partial"
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
		"$uri $archive_suite main" >"$archive/sources.list"
	archive_apt get update --error-on=any
}

# apt_field PACKAGE FIELD, for the version that apt would install.
apt_field() {
	archive_apt cache show --no-all-versions "$1" 2>/dev/null | sed -n "s/^$2: //p"
}

# dependency PACKAGE PREFIX: the package it depends on whose name starts so.
dependency() {
	apt_field "$1" Depends | tr -s ', ' '\n' | grep -m 1 "^$2"
}

# Asking apt can take seconds, so the answer is kept until the machine's lists change.
version_of() {
	memo=$CACHE/$1${archive:+.${archive##*/}}.version
	if [ ! -s "$memo" ] || [ -n "$(find /var/lib/apt/lists -maxdepth 0 -newer "$memo")" ]; then
		if [ -n "$archive" ] || [ -z "$(apt_field "$1" Version)" ]; then
			step "updating the package lists" update_archive
		fi
		apt_field "$1" Version | sed 's/[~:]/-/g' >"$memo.$$"
		mv "$memo.$$" "$memo"
	fi
	grep . "$memo" ||
		die "apt does not know $1; is the ${archive_suite:-bookworm-security} source enabled?"
}

# unpack DIRECTORY PACKAGE...
unpack() (
	mkdir -p "$1/debs" && cd "$1/debs" && shift &&
		archive_apt get download "$@" &&
		printf '%s\n' ./*.deb | xargs -P "$JOBS" -I @ dpkg -x @ .. &&
		rm -r ../debs
)
