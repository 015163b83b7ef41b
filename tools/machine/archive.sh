# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Asks trixie-backports what it offers, and downloads from it. apt keeps these lists in the cache,
# so this works before the Debian 13 tree exists, and changes nothing on the host.

# shellcheck source=tools/machine/bootstrap.sh
. "$MACHINE/bootstrap.sh"

APT=$CACHE/apt

# archive apt-get|apt-cache ARGUMENT...
archive() { APT_CONFIG=$APT/apt.conf "$@"; }

update_lists() {
	local mirror
	[ -n "${SDCA_IN_TREE:-}" ] || "$MACHINE/host.sh" || return
	mirror=$(debian_mirror) || return
	mkdir -p "$APT"/{etc/apt/{apt.conf,preferences}.d,var/lib/apt/lists,var/cache/apt}
	(
		flock 9
		echo "Dir \"$APT\"; Dir::State::status \"/dev/null\"; APT::Sandbox::User \"$(id -un)\";
			APT::Update::Error-Mode any; Acquire::Languages none; Acquire::Retries 3;" >"$APT/apt.conf.new"
		mv "$APT/apt.conf"{.new,}
		echo "deb [signed-by=$KEYRING] $mirror trixie-backports main" >"$APT/etc/apt/sources.list"
		logged "$APT/update.log" archive apt-get -q update
	) 9>"$APT.lock"
}

# kernel_packages SERIES ABI: the source and the stock kernel. Debian signs a kernel days after it
# has published the rest, and the guest has no secure boot, so this takes the unsigned one.
kernel_packages() {
	echo "linux-source-$1" "linux-kbuild-$2" "linux-headers-$2-common" \
		linux-{base,binary-unsigned,modules,headers}-"$2-amd64"
}

# Prints "SERIES ABI VERSION", oldest first, for each kernel of which every package is there.
offered_kernels() {
	local offered package version abi series
	# shellcheck disable=SC2046 # A list of names.
	offered=$(archive apt-cache madison $(archive apt-cache pkgnames linux- | grep -E '^linux-[a-z-]+-[0-9]') |
		awk '{ print $1, $3 }')
	sed -nE 's/^linux-headers-(([0-9]+\.[0-9]+).*)-common /\2 \1 /p' <<<"$offered" | sort -V |
		while read -r series abi version; do
			for package in $(kernel_packages "$series" "$abi"); do
				grep -qxF "$package $version" <<<"$offered" || continue 2
			done
			echo "$series $abi $version"
		done
}
