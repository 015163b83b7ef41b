#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds everything that a boot needs.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

"$MACHINE/selftests.sh"
[[ $PLATFORM != amd && $HDA != pci ]] || "$MACHINE/qemu.sh"
"$MACHINE/programs.sh"
"$MACHINE/modules.sh"
