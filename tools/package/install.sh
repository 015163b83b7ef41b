#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# install.sh PROGRAMS [PART...]: installs the named parts, or all, under DESTDIR
# and PREFIX. PROGRAMS is the folder that holds the built sdcactl.

set -euo pipefail

programs=$(realpath "$1")
shift
root=$(realpath -m "${DESTDIR:-/}")
prefix=$root${PREFIX:-/usr}
cd "$(dirname "$0")/../.."
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
umask 022

# copy DESTINATION PATH...: copies source, without what only Cargo and the tests use.
copy() {
	mkdir -p "$1"
	tar -c --exclude=tests --exclude=Cargo.toml --mode=go-w,a+rX "${@:2}" | tar -x -C "$1" --no-same-owner
}

# emit FILE COMMAND...
emit() { mkdir -p "$(dirname "$1")" && "${@:2}" >"$1"; }

install_sdcactl() {
	install -D -t "$prefix/bin" "$programs/sdcactl"
	"$programs/sdcactl" man -o "$prefix/share/man/man1"
	emit "$prefix/share/bash-completion/completions/sdcactl" "$programs/sdcactl" completions bash
	emit "$prefix/share/zsh/vendor-completions/_sdcactl" "$programs/sdcactl" completions zsh
	emit "$prefix/share/fish/vendor_completions.d/sdcactl.fish" "$programs/sdcactl" completions fish
}

# DKMS, modprobe and alsa-lib look under /usr whatever the prefix.
install_dkms() {
	local source=$root/usr/src/sdca-rs-$version
	copy "$source" Kbuild Kconfig include rust tools/kdir
	emit "$source/dkms.conf" sed "s/#MODULE_VERSION#/$version/" tools/package/dkms.conf
	install -Dm644 tools/package/modprobe.conf "$root/usr/lib/modprobe.d/sdca-rs.conf"
	install -Dm644 -t "$prefix/share/sdca-rs" tools/package/*.rules patches/*.patch
}

install_alsa() {
	rm -rf "$root/usr/share/alsa/ucm2/conf.d/sdca-card"
	install -Dm644 -t "$root/usr/share/alsa/cards" tools/alsa/*.conf
	"$programs/sdcactl" ucm tools/boards/default.asl -o "$root/usr/share/alsa/ucm2"
	# The profile of sdca_card depends on the machine, so it is written where it is installed.
	rm -r "$root/usr/share/alsa/ucm2/conf.d/sdca-card"
	ln -s /var/lib/sdca-rs/ucm2/conf.d/sdca-card "$root/usr/share/alsa/ucm2/conf.d/"
}

install_machine() {
	copy "$prefix/lib/sdca-rs" Kbuild include rust tools/{alsa,boards,guest,kdir,machine,parts,scenarios}
	# The guest cannot see the host's /usr/bin.
	install -D -t "$prefix/lib/sdca-rs/bin" "$programs"/{sdcactl,sdca-measure,sdca-acp,sdca-hda-controller}
}

(($#)) || set -- sdcactl dkms alsa machine
for part; do "install_$part"; done
