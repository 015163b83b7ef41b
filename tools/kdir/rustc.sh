#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Stands in for rustc while a kernel's crates are built, and leaves out work that nothing gains from.
# The metadata describes the same crates as it would without this.

set -euo pipefail

arguments=()
for argument; do
	case $argument in
	# Only libraries for the host get this, and optimising them takes longer than they ever run.
	-O) continue ;;
	# Of these crates metadata.sh reads no object, but Kbuild wants one.
	--emit=obj=rust/core.o | --emit=obj=rust/bindings.o | --emit=obj=rust/uapi.o | --emit=obj=rust/zerocopy.o)
		if [ -n "${SDCA_METADATA_ONLY:-}" ]; then
			as -o "${argument#--emit=obj=}" </dev/null
			arguments+=(-Zno-codegen)
		fi
		;;
	esac
	arguments+=("$argument")
done
exec rustc "${arguments[@]}"
