#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds everything that a boot needs.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

# Where KVM does not work, finding that out takes 15 seconds.
try_kvm() { "$MACHINE/accelerator.sh" >/dev/null; }

modules() { "$MACHINE/kernel.sh" && side_by_side "$MACHINE/modules.sh" try_kvm; }

others() {
	[ -n "${SDCA_DEMO:-}" ] || "$MACHINE/selftests.sh"
	[[ $PLATFORM != amd && $HDA != pci ]] || "$MACHINE/qemu.sh"
	"$MACHINE/programs.sh"
}

# Each crate of the kernel and the modules waits for the one before it, which leaves a core for the rest.
side_by_side modules others
