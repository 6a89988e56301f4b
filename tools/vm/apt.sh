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
	mirror Debian >/dev/null || as_root apt-get update
	uri=$(mirror Debian) || { say "apt has no source labelled Debian"; return 1; }
	case $archive_suite in
	# A minimal system has no such source, but mirrors keep it next door.
	*-security) uri=$(mirror Debian-Security) || uri=$(mirror Debian | sed 's|/*$|-security|') ;;
	esac
	mkdir -p "$archive/lists/partial"
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
		"$uri $archive_suite main" >"$archive/sources.list"
	archive_apt get update --error-on=any
}

# is_stale FILE: asking apt takes seconds, so answers are kept until the machine's lists change.
is_stale() {
	[ ! -s "$1" ] || [ -n "$(find /var/lib/apt/lists -maxdepth 0 -newer "$1")" ]
}

refresh_archive() (
	lock "${archive##*/}"
	is_stale "$archive/updated" || exit 0
	step "updating the package lists of $archive_suite for $archive_arch" update_archive
	date >"$archive/updated"
)

# apt_field PACKAGE FIELD, for the version that apt would install.
apt_field() {
	archive_apt cache show --no-all-versions "$1" 2>/dev/null | sed -n "s/^$2: //p"
}

# dependency PACKAGE PREFIX: the package it depends on whose name starts so.
dependency() {
	apt_field "$1" Depends | tr -s ', ' '\n' | grep -m 1 "^$2"
}

version_of() {
	memo=$CACHE/$1.${archive##*/}.version
	if is_stale "$memo"; then
		refresh_archive || exit
		apt_field "$1" Version | sed 's/[~:+]/-/g' >"$memo.$$"
		mv "$memo.$$" "$memo"
	fi
	grep . "$memo" || die "$archive_suite has no package $1"
}

# unpack DIRECTORY PACKAGE...
unpack() (
	mkdir -p "$1/debs" && cd "$1/debs" && shift &&
		archive_apt get download "$@" &&
		printf '%s\n' ./*.deb | xargs -P "$JOBS" -I @ dpkg -x @ .. &&
		rm -r ../debs
)
