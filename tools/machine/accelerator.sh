#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Prints kvm or tcg. /dev/kvm can exist while every guest hangs, so KVM has to
# get a kernel as far as its missing root first.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

verdict=$CACHE/accelerator-$(digest </proc/sys/kernel/random/boot_id)

try_kvm() {
	qemu_command "$KERNEL_DIR/vmlinuz" kvm root=/dev/null
	[ ! -w /dev/kvm ] || timeout -s KILL 15 "${QEMU[@]}" -serial "file:$verdict/console" || true
	if grep -qs 'Kernel panic.*\(root\|init\)' "$verdict/console"; then echo kvm; else echo tcg; fi >"$verdict/name"
}

if [ -n "${ACCEL:-}" ]; then
	echo "$ACCEL"
else
	once "$verdict" try_kvm 2>/dev/null
	cat "$verdict/name"
fi
