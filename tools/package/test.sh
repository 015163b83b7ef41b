#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Installs the packages in a clean Debian 13 tree and uses them there.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../machine/lib.sh"
# shellcheck source=tools/machine/bootstrap.sh
. "$MACHINE/bootstrap.sh"
choose_series "$@"

export OUT=$TOP/out/packages
clean=$BUILD/clean-tree

step() {
	"${@:2}"
	echo "ok packages: $1"
}

# Debian's headers and source are there, so DKMS builds as the package is configured.
install_cleanly() {
	local packages=("$OUT"/deb/*.deb "$LINUX_DIR"/debs/linux-{source,kbuild,headers,base}-*.deb)
	rm -rf "$clean"
	mkdir -p "$clean"
	logged "$clean.log" bootstrap "$clean" "${packages[@]/#/--include=}" \
		--hook-dir=/usr/share/mmdebstrap/hooks/file-mirror-automount
}

dkms_build_plays() {
	local module
	mkdir -p "$OUT/dkms"
	for module in sdca_rs sdca_card sdca_hda sdca_virt; do
		xz -dcf "$clean"/usr/lib/modules/*/updates/dkms/$module.ko* >"$OUT/dkms/$module.ko"
	done
	"$MACHINE/programs.sh"
	GUEST_MODULES=$OUT/dkms SDCA_BUILT=1 "$TOP/tests/suite.sh" "$TOP/tests/suites/stock-kernel.sh"
}

# installed_run_plays PLATFORM: the clean tree sees nothing of this machine but the cache.
installed_run_plays() {
	rm -rf "$clean/tmp/elsewhere"
	mkdir -p "$clean/tmp/elsewhere"
	bwrap --bind "$clean" / --proc /proc --dev-bind /dev /dev --bind "$CACHE" "$CACHE" --die-with-parent \
		--clearenv --setenv PATH /usr/sbin:/usr/bin --setenv HOME /root --setenv SDCA_CACHE "$CACHE" \
		--setenv LINUX "$LINUX" --chdir /tmp/elsewhere sdcactl run --platform "$1"
	"$MACHINE/enter" sox "$clean/tmp/elsewhere/out/headphone.wav" -n stat 2>&1 |
		awk '/^RMS +amplitude/ && $3 > 0.01 { heard = 1 } END { exit !heard }'
}

step "they build" "$TOP/tools/package/deb.sh"
step "lintian finds no error" "$MACHINE/enter" lintian --allow-root --fail-on error "$OUT"/deb/*.changes
"$MACHINE/selftests.sh"
KERNEL=debian "$MACHINE/kernel.sh"
step "they install in a clean tree" install_cleanly
step "the DKMS build plays on Debian's kernel" dkms_build_plays
for platform in virt amd intel; do
	step "the installed sdcactl run plays on $platform" installed_run_plays $platform
done
rm -rf "$clean"
