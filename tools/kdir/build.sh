#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# build.sh KDIR OUTPUT [MAKE-ARGUMENT...]: builds the modules for somebody's own
# kernel, with their own toolchain. `make KDIR=...` and DKMS both come here.

set -euo pipefail

here=$(dirname "$(realpath "$0")")
kdir=$(realpath -m "$1") output=$(realpath -m "$2")
shift 2

"$here/check.sh" "$kdir" source
release=$(cut -d'"' -f2 "$kdir/include/generated/utsrelease.h")
series=$(cut -d. -f1,2 <<<"$release")

mkdir -p "$output"
if [ ! -e "$kdir/rust/libkernel.rmeta" ]; then
	work=$output/metadata-$release
	if [ ! -e "$work/build/Module.symvers" ]; then
		mkdir -p "$work/source"
		"$here/unpack.sh" "$work/source" <"/usr/src/linux-source-$series.tar.xz"
		"$here/metadata.sh" "$kdir" "$work/source" "$work/build"
	fi
	kdir=$work/build
fi

if ! make -C "$kdir" M="$(realpath "$here/../..")" MO="$output" "$@" modules 2>&1 | tee "$output/build.log"; then
	grep -qxF "$series" "$here/series" || "$here/lacks.sh" "$release" <"$output/build.log"
	exit 1
fi
echo "The modules are in $output"
