#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Installs the few packages that the host needs to make and enter the Debian 13 tree, and to unpack
# Linux. This is the only step that needs root.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

missing=() as_root=()
for package in mmdebstrap bubblewrap uidmap debian-archive-keyring ca-certificates xz-utils; do
	[ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
done
((${#missing[@]})) || exit 0

say "Installing ${missing[*]}"
if ((EUID)); then
	command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
	as_root=(sudo)
fi
# One unreachable third-party source must not stop the installation.
"${as_root[@]}" apt-get update -qq || true
mkdir -p "$CACHE"
logged "$CACHE/host.log" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
	apt-get install -qqy --no-install-recommends "${missing[@]}" debian-archive-keyring
