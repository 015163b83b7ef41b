#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# source.sh [rust]: fetches Debian's Linux source, and the stock kernel of the same version, because
# backports drops old point releases. Then unpacks the source, or only what its Rust crates need.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/machine/archive.sh
. "$MACHINE/archive.sh"
choose_series "$@"

download() {
	local offered abi version package packages=()
	update_lists
	offered=$(offered_kernels)
	read -r _ abi version < <(awk -v series="$LINUX" '$1 "" == series ""' <<<"$offered" | tail -n 1) ||
		die "trixie-backports does not offer Linux $LINUX; it has $(cut -d' ' -f1 <<<"$offered" | uniq | xargs)"
	say "Fetching Linux ${abi%+*} from Debian"
	for package in $(kernel_packages "$LINUX" "$abi"); do packages+=("$package=$version"); done
	cd "$LINUX_DIR/debs"
	rm -f ./*.deb
	logged "$LINUX_DIR/download.log" archive apt-get -q download "${packages[@]}"
}

# unpack FOLDER COMMAND...: COMMAND gets the source's tar file as its input.
unpack() {
	say "Unpacking Linux $LINUX in $1"
	find "$1" -mindepth 1 -delete
	dpkg-deb --fsys-tarfile "$LINUX_DIR"/debs/linux-source-*.deb | tar -xO "./usr/src/linux-source-$LINUX.tar.xz" | "${@:2}" "$1"
}

once "$LINUX_DIR/debs" download
if [ "${1:-}" = rust ]; then
	once "$LINUX_DIR/rust-source" unpack "$LINUX_DIR/rust-source" "$TOP/tools/kdir/unpack.sh"
else
	once "$LINUX_DIR/source" unpack "$LINUX_DIR/source" tar -xJ --no-same-owner --strip-components=1 -C
fi
