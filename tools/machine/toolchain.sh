#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Makes the Debian 13 tree. Root is needed only if the host lacks the few
# packages that make and enter it.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/machine/bootstrap.sh
. "$MACHINE/bootstrap.sh"

install_host_packages() {
	local missing=() package as_root=()
	for package in mmdebstrap bubblewrap uidmap debian-archive-keyring ca-certificates; do
		[ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	((${#missing[@]})) || return 0

	say "Installing ${missing[*]}"
	if ((EUID)); then
		command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
		as_root=(sudo)
	fi
	# One unreachable third-party source must not stop the installation.
	"${as_root[@]}" apt-get update -qq || true
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
		apt-get install -qqy --no-install-recommends "${missing[@]}" debian-archive-keyring >&2
}

make_tree() {
	say "Making a Debian 13 tree in $TREE (about three minutes, once)"
	rm -rf "$TREE"
	mkdir -p "$TREE"
	logged "$TREE.log" bootstrap "$TREE" --include="$(words "$MACHINE/packages" | paste -sd,)" \
		--dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/doc/*'
}

install_host_packages
once "$TREE" make_tree
