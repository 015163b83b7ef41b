#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# unpack.sh FOLDER: takes from Linux's source, a .tar.xz on standard input, the tenth that
# configuring it and building its Rust crates need.

set -euo pipefail

# The kernel's bindings include private headers of these two drivers.
wanted=(Makefile Kbuild arch/x86 include kernel rust scripts security tools/{arch,include} drivers/{base,android})

xz -dT0 | tar -x -C "$1" --no-same-owner --strip-components=1 \
	--wildcards --no-wildcards-match-slash "${wanted[@]/#/*/}" --wildcards-match-slash '*/Kconfig*'
