#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# frames.sh LIMIT MODULE...: fails if a function takes more than LIMIT bytes of
# the 16 KiB kernel stack. rustc has no -Wframe-larger-than.

set -euo pipefail

limit=$1
shift
objdump --disassemble --demangle=rust --no-show-raw-insn "$@" | awk -v limit="$limit" '
function hex(text, value, n) {
	for (n = 1; n <= length(text); n++)
		value = value * 16 + index("0123456789abcdef", substr(text, n, 1)) - 1
	return value
}

/^[0-9a-f]+ <.*>:$/ { name = substr($0, index($0, "<"), 150) }

$2 == "sub" && $3 ~ /^\$0x[0-9a-f]+,%rsp$/ {
	frames++
	size = hex(substr($3, 4, length($3) - 8))
	if (size > limit && size < 2 ^ 31 && !seen[name]++) {
		print size " bytes: " name
		failed = 1
	}
}

END { exit failed || !frames }' | sort -rn
