#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Makes the Debian 13 tree. Root is needed only if the host lacks the few
# packages that make and enter it.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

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
	local mirror keyring=/usr/share/keyrings/debian-archive-keyring.gpg isolate=()
	mirror=$(debian_mirror)
	say "Making a Debian 13 tree in $TREE (about two minutes)"
	rm -rf "$TREE"
	mkdir -p "$TREE"
	# Root's mounts would outlive an interruption; other users get a namespace anyway.
	((EUID)) || isolate=(unshare --mount)
	# Going through tar leaves every file owned by the caller.
	bootstrap() {
		"${isolate[@]}" mmdebstrap --verbose --variant=apt --format=tar \
			--include="$(words "$MACHINE/packages" | paste -sd,)" \
			--dpkgopt='path-exclude=/usr/share/locale/*' \
			--dpkgopt='path-exclude=/usr/share/doc/*' \
			trixie - \
			"deb [signed-by=$keyring] $mirror trixie main" \
			"deb [signed-by=$keyring] $mirror trixie-backports main" |
			tar -x -C "$TREE" --no-same-owner --exclude='./dev/*'
	}
	logged "$TREE.log" bootstrap
}

debian_mirror() {
	local mirror=${DEBIAN_MIRROR:-}
	# shellcheck disable=SC2016 # apt expands these.
	[ -n "$mirror" ] || mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		awk '$1 ~ /^(bookworm|trixie|stable|oldstable)$/ && $2 ~ /debian\/?$|^mirror/ && !found++ { print $2 }')
	[ -n "$mirror" ] || die "apt's sources name no Debian mirror; set DEBIAN_MIRROR to one"
	echo "$mirror"
}

install_host_packages
once "$TREE" make_tree
