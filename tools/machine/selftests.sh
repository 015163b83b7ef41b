#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Builds the kernel's ALSA selftests, unchanged, for the guest.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

build() {
	local from=$LINUX_DIR/source/tools/testing/selftests test
	say "Building the kernel's ALSA selftests"
	for test in mixer-test pcm-test; do
		gcc -O2 -D_GNU_SOURCE -I"$from" -o "$SELFTESTS/$test" \
			"$from/alsa/$test.c" "$from/alsa/conf.c" -lasound -lpthread
	done
	cp -r "$from"/alsa/{conf.d,pcm-test.conf} "$SELFTESTS"
}

"$MACHINE/source.sh"
once "$SELFTESTS" build
