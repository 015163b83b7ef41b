#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Fetches Debian's Linux source, and the stock kernel of the same version:
# backports drops old point releases, so a later download might not match.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

download() {
	local abi
	apt_get update
	abi=$(apt-cache pkgnames "linux-headers-$LINUX_SERIES" |
		sed -n 's/^linux-headers-\(.*\)-common$/\1/p' | sort -V | tail -n 1)
	[ -n "$abi" ] || die "trixie-backports no longer offers Linux $LINUX_SERIES"
	cd "$LINUX/debs"
	apt_get download "linux-source-$LINUX_SERIES" "linux-kbuild-$abi" \
		"linux-headers-$abi-common" linux-{base,binary,modules,headers}-"$abi-amd64"
}

unpack() {
	dpkg-deb --fsys-tarfile "$LINUX"/debs/linux-source-*.deb |
		tar -xO "./usr/src/linux-source-$LINUX_SERIES.tar.xz" |
		tar -xJ -C "$LINUX/source" --no-same-owner --strip-components=1
}

fetch() {
	say "Fetching Linux $LINUX_SERIES from Debian"
	rm -rf "$LINUX"/{debs,source}
	mkdir -p "$LINUX"/{debs,source}
	logged "$LINUX/download.log" download
	say "Unpacking it in $LINUX/source"
	unpack
}

once "$LINUX" fetch
