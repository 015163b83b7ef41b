#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unpacks the QEMU of trixie-backports, which has the vfio-user device that
# PLATFORM=amd needs. The other platforms keep Debian 13's own.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/machine/archive.sh
. "$MACHINE/archive.sh"

fetch() {
	local package
	say "Fetching QEMU from trixie-backports"
	rm -rf "${NEW_QEMU:?}"/*
	update_lists
	cd "$NEW_QEMU"
	logged "$NEW_QEMU.log" archive apt-get -q download qemu-system-{x86,common,data} seabios
	for package in "$NEW_QEMU"/*.deb; do
		dpkg-deb -x "$package" "$NEW_QEMU"
		rm "$package"
	done
}

once "$NEW_QEMU" fetch
