#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the Debian packages, from a copy of the checkout, into OUT/deb.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../machine/lib.sh"
in_tree "$@"

work=$BUILD/deb debs=$(realpath -m "${OUT:-out}/deb")
rm -rf "$work" "$debs"
mkdir -p "$work/sdca-rs" "$debs"
tar -c -C "$TOP" --exclude=./.git --exclude=./out --exclude=target . | tar -x -C "$work/sdca-rs"
cd "$work/sdca-rs"
say "Building the packages"
logged "$work/build.log" env MAKEFLAGS='' dpkg-buildpackage --build=binary --no-sign
mv "$work"/*.{deb,changes,buildinfo} "$debs"
ls "$debs"/*.deb
