#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# check-loops.sh MODULE: disassembles the per-sample loops of the S/PDIF fast
# path, and fails if one is missing or holds a call, a division or a lock. It
# also fails if the module holds the line coder, which only test equipment needs.
#
# Each loop is a function of its own, and the whole function is checked: a
# bounds or overflow check branches to a call that lies outside the loop.

set -eu

if [ $# -ne 1 ] || [ ! -f "$1" ]; then
	echo "usage: $0 MODULE" >&2
	exit 2
fi

objdump --disassemble --reloc --demangle=rust --no-show-raw-insn -M intel "$1" | awk '
function fault(what) {
	print "FAIL loops: " name " " what
	bad[name] = failed = 1
}

BEGIN {
	split("framer::scalar::frame_shared framer::x86::frame_avx2 framer::x86::frame_avx512", stems)
	for (n in stems)
		wanted["iec958::" stems[n] "_loop"] = 1
}

# Until it is linked, a jump points at whatever follows it, so its relocation decides.
leaving != "" {
	if ($2 !~ /^R_/)
		fault("leaves by " leaving)
	leaving = ""
}

/^[0-9a-f]+ <.*>:$/ {
	symbol = substr($2, 2, length($2) - 3)
	name = symbol
	sub(/\[[0-9a-f]+\]/, "", name)
	split("", seen)
	sub(/^</, "", name)
	if (name ~ /iec958[^:]*::line::/)
		fault("is test equipment")
	next
}
!(name in wanted) || !/^[ \t]*[0-9a-f]+:/ { next }

# A jump that the linker completes leaves the function. One of them is how a kernel returns.
$2 ~ /^R_/ {
	if (jump != "" && $3 !~ /^__x86_return_thunk/)
		fault("jumps to " $3)
	next
}

{
	seen[$1] = 1
	jump = $2 ~ /^j/ || ($2 ~ /^(cs|notrack)$/ && $3 ~ /^j/) ? $0 : ""
	instruction = $0
	sub(/^[^\t]*\t/, "", instruction)

	if (instruction ~ /(^| )(call|i?div|lock) / || instruction ~ /^xchg .*\[/)
		fault("holds " instruction)
	else if (name ~ /scalar/ && instruction ~ /[xyz]mm[0-9]/)
		fault("uses a vector register: " instruction)
	else if (jump != "" && !index(jump, "<" symbol "+") && !index(jump, "<" symbol ">"))
		leaving = instruction
	else if (jump != "" && ($3 ":") in seen)
		loops[name] = 1
}

END {
	if (leaving != "")
		fault("leaves by " leaving)
	for (name in wanted)
		if (!(name in loops))
			fault("has no loop, or is missing")
		else if (!(name in bad))
			print "ok loops: " name
	exit failed
}
'
