#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# initramfs.sh DIR JOB [SCRIPT]: packs the tables, modules, programs and job of
# one boot into DIR/initramfs.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

stage=$1 job=$2 script=${3:-}
overlay=$stage/root/overlay

add_tables() {
	local dir=$stage/early/kernel/firmware/acpi number=0 table name controller=manager power_mode=1
	[ "$PLATFORM" != amd ] || controller=acp
	[ "$ACP_POWER" != power-off ] || power_mode=2
	mkdir -p "$dir"
	"$PROGRAMS/sdcactl" extract "$FIRMWARE" --platform "$PLATFORM" -o "$stage/board.aml" >&2
	sed "s/\", POWER_MODE/\", $power_mode/" "$MACHINE/$controller.asl" >"$stage/controller.asl"
	# shellcheck disable=SC2086 # A list of files.
	for table in "$stage/controller.asl" "$stage/board.aml" ${ACPI_TABLES:-}; do
		name=$dir/$((number++))
		case ${table,,} in
		*.asl | *.dsl) logged "$stage/iasl.log" iasl -vs -p "$stage/table" "$table" && mv "$stage/table.aml" "$name.aml" ;;
		*) cp "$table" "$name.aml" ;;
		esac
	done
}

# What a modular kernel needs to reach the host's files, numbered in load order.
add_boot_modules() {
	local number=10 file
	mkdir -p "$stage/root/boot-modules"
	modprobe -d "$KERNEL_DIR" -S "$(ls "$KERNEL_DIR/lib/modules")" --show-depends \
		-a virtio_pci virtio_console 9pnet_virtio 9p overlay |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r file; do
		number=$((number + 1))
		xz -dcf "$file" >"$stage/root/boot-modules/$number.ko"
	done
}

add_product() {
	install -D -t "$overlay/usr/local/bin" "$PROGRAMS"/*
	install -D -t "$overlay/usr/local/lib/sdca" "${GUEST_MODULES:-$MODULES}"/*.ko
	strip --strip-debug "$overlay"/usr/local/lib/sdca/*.ko
	[ -n "${SDCA_DEMO:-}" ] || cp -r "$SELFTESTS" "$overlay/usr/local/lib/selftests"
	install -Dm644 -t "$overlay/usr/share/alsa/cards" "$TOP"/tools/alsa/*.conf
	# A table that describes nothing usable has no profile, and boots all the same.
	"$PROGRAMS/sdcactl" ucm "$stage/board.aml" -o "$overlay/usr/share/alsa/ucm2" &>/dev/null || true
	mkdir -p "$overlay/usr/lib/firmware"
}

add_codecs() {
	[ -n "${CODEC:-}" ] || return 0
	[ "$PLATFORM" = virt ] || die "CODEC: only PLATFORM=virt has an HD Audio link"
	mkdir -p "$overlay/usr/lib/firmware/sdca-virt"
	"$PROGRAMS/sdcactl" codec "$CODEC" -o "$overlay/usr/lib/firmware/sdca-virt/codecs.txt"
}

# Those of the user come first, so that they replace ours.
add_parts() {
	# shellcheck disable=SC2086 # A list of files.
	"$PROGRAMS/sdcactl" part ${PARTS:-} "$TOP"/tools/parts/*.part -o "$stage/parts.txt"
	install -Dm644 -t "$overlay/usr/lib/firmware/sdca-virt" "$stage/parts.txt"
}

# DRIVER chooses the codec driver. On a laptop, sdca_rs would leave a part to the one that lists it.
add_blacklist() {
	mkdir -p "$overlay/etc/modprobe.d"
	awk '$2 ~ /^sdw:/ && !seen[$3]++ { print "blacklist", $3 }' "$KERNEL_DIR"/lib/modules/*/modules.alias \
		>"$overlay/etc/modprobe.d/codecs.conf"
}

add_job() {
	local name
	mkdir -p "$overlay/etc/sdca"
	[ -z "$script" ] || cp "$script" "$overlay/etc/sdca/script"
	export JOB=$job
	for name in JOB DRIVER KERNEL PLATFORM HDA ACP_REVISION ACP_POWER FIRMWARE ONLY TERM ${GUEST_ENV:-}; do
		[ -z "${!name:-}" ] || printf 'export %s=%q\n' "$name" "${!name}"
	done >"$overlay/etc/sdca/environment"
}

pack() { (cd "$1" && find . | sort | cpio --quiet -o -H newc -R 0:0); }

add_tables
add_boot_modules
add_product
add_codecs
add_parts
add_blacklist
add_job
install -D /usr/bin/busybox "$stage/root/bin/busybox"
install "$MACHINE/init" "$stage/root/init"
# The microvm machine ignores -acpitable, so the tables go in front of the initramfs.
{ pack "$stage/early" && pack "$stage/root"; } >"$stage/initramfs"
# QEMU puts the file as high as it fits, over the DSDT in the last page of memory.
# A whole number of pages does not fit there, and ends one page lower.
truncate -s %4096 "$stage/initramfs"
