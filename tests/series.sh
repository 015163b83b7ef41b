#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Tests the choice of a Linux series, and what is said of a kernel that cannot work. The rules are
# those of Documentation/kernel-series.rst.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
# shellcheck source=tools/machine/archive.sh
. "$MACHINE/archive.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
oldest=$(supported_series | sed -n 1p) newest=$(supported_series | tail -n 1) status=0

# expect NAME WANTED COMMAND...: the last line that COMMAND prints must match the pattern WANTED.
expect() {
	local found
	found=$("${@:3}" 2>&1 | tail -n 1) || true
	# shellcheck disable=SC2053 # It is a pattern.
	if [[ $found == $2 ]]; then
		echo "ok series: $1"
	else
		echo "FAIL series: $1: expected '$2', found '$found'"
		status=1
	fi
}

# offering 'SERIES...' COMMAND...: runs COMMAND with an empty cache whose package lists have only
# those kernels. One that ends in a hyphen lacks its source.
offering() {
	local series package
	rm -rf "$work/cache"
	mkdir -p "$work/cache/apt/etc/apt/apt.conf.d"
	for series in $1; do
		for package in $(kernel_packages "${series%-}" "${series%-}.1+deb13"); do
			[[ $series == *- && $package == linux-source-* ]] ||
				printf 'Package: %s\nVersion: %s.1-1\nArchitecture: amd64\n\n' "$package" "${series%-}"
		done
	done >"$work/Packages"
	echo "APT::Update::Post-Invoke { \"cp $work/Packages $work/cache/apt/var/lib/apt/lists/*_Packages\"; };" \
		>"$work/cache/apt/etc/apt/apt.conf.d/offer"
	LINUX='' SDCA_CACHE=$work/cache "${@:2}"
}

expect "the default is the newest supported one" "$newest" offering "6.1 $oldest $newest 99.1" "$MACHINE/series.sh"
expect "one that has left the archive is passed over" "$oldest" offering "$oldest 99.1" "$MACHINE/series.sh"
expect "one without its source is passed over" "$oldest" offering "$oldest $newest-" "$MACHINE/series.sh"
expect "with none supported, the newest is tried" 99.10 offering "99.9 99.10 6.1" "$MACHINE/series.sh"
expect "asking for one that is not offered names those that are" "error: *not offer Linux 99.1; it has 99.9 99.10" \
	offering "99.9 99.10" env LINUX=99.1 "$MACHINE/source.sh"

# kernel RELEASE OPTION...: makes up the headers of a kernel that has all it needs but those options.
kernel() {
	rm -rf "$work/headers"
	mkdir -p "$work/headers"/{rust,include/generated}
	touch "$work/headers/rust/libkernel.rmeta"
	echo "#define UTS_RELEASE \"$1\"" >"$work/headers/include/generated/utsrelease.h"
	printf 'CONFIG_%s=y\n' RUST ACPI PM SND_SOC SOUNDWIRE{,_GENERIC_ALLOCATION} SND_HDA{,_CORE} HID FW_LOADER DEBUG_FS |
		grep -vxFf <(printf 'CONFIG_%s=y\n' "${@:2}") >"$work/headers/.config"
}

# Reads dkms.conf as DKMS does, which passes over a kernel that BUILD_EXCLUSIVE_KERNEL does not match.
# shellcheck disable=SC2034 # The file reads these variables.
dkms_on() (
	kernel "$@"
	ln -sfn "$TOP" "$work/sdca-rs-#MODULE_VERSION#"
	kernelver=$1 kernel_source_dir=$work/headers source_tree=$work parallel_jobs=1
	# shellcheck source=/dev/null
	. "$TOP/tools/package/dkms.conf"
	if [[ $1 =~ ${BUILD_EXCLUSIVE_KERNEL:-.} ]]; then echo builds; else echo "passes over"; fi
)

for series in $(supported_series); do expect "DKMS builds for $series" builds dkms_on "$series.1+deb13-amd64"; done
expect "DKMS passes over another series" "passes over" dkms_on "${newest}0.1+deb13-amd64"
expect "DKMS passes over a kernel without sound" "passes over" dkms_on "$newest.1+deb13-cloud-amd64" SND_SOC

kernel 99.1.0 SOUNDWIRE HID
expect "missing options are named" "*lacks CONFIG_SOUNDWIRE CONFIG_HID" "$TOP/tools/kdir/build.sh" "$work/headers" "$work/out"

# The messages are rustc's own.
missing_interfaces() {
	echo 'use core::gone; pub fn call() { renamed() }' | rustc --edition 2021 --crate-type lib --out-dir "$work" - 2>&1 |
		"$TOP/tools/kdir/lacks.sh" 99.1
}
expect "missing interfaces are named" "*Linux 99.1 lacks core::gone renamed" missing_interfaces
exit $status
