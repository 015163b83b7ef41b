#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Makes the Debian 13 tree.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/machine/bootstrap.sh
. "$MACHINE/bootstrap.sh"

# Nothing reads these. Of rust-src the kernel needs only the library. In these patterns * also matches a slash.
unused=('/usr/share/'{locale,doc,man,info}'/*' '/usr/lib/llvm-*/lib/*.a' '/usr/src/rustc-*')

make_tree() {
	say "Making a Debian 13 tree in $TREE"
	rm -rf "$TREE"
	mkdir -p "$TREE"
	logged "$TREE.log" bootstrap "$TREE" --include="$(words "${PACKAGES[@]}" | paste -sd,)" \
		--dpkgopt=force-unsafe-io "${unused[@]/#/--dpkgopt=path-exclude=}" --dpkgopt='path-include=/usr/src/rustc-*/library*'
}

"$MACHINE/host.sh"
once "$TREE" make_tree
