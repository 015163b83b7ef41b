# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Makes Debian 13 trees from the mirror that the host already uses.

KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

debian_mirror() {
	local mirror=${DEBIAN_MIRROR:-}
	# shellcheck disable=SC2016 # apt expands these.
	[ -n "$mirror" ] || mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		awk '$1 ~ /^(bookworm|trixie|stable|oldstable)$/ && $2 ~ /debian\/?$|^mirror/ && !found++ { print $2 }')
	[ -n "$mirror" ] || die "apt's sources name no Debian mirror; set DEBIAN_MIRROR to one"
	# A list of mirrors is a file that the new tree does not have: take its first entry.
	[[ $mirror != mirror+file:* ]] || mirror=$(awk '/^[a-z]+:/ { print $1; exit }' "$(realpath -m "${mirror#*:}")")
	echo "$mirror"
}

# bootstrap DIR MMDEBSTRAP-OPTION...
bootstrap() {
	local dir=$1 mirror isolate=()
	shift
	mirror=$(debian_mirror) || return
	# Root's mounts would outlive an interruption; other users get a namespace anyway.
	((EUID)) || isolate=(unshare --mount)
	# Going through tar leaves every file owned by the caller.
	"${isolate[@]}" mmdebstrap --verbose --variant=apt --format=tar "$@" trixie - \
		"deb [signed-by=$KEYRING] $mirror trixie main" \
		"deb [signed-by=$KEYRING] $mirror trixie-backports main" |
		tar -x -C "$dir" --no-same-owner --exclude='./dev/*'
}
