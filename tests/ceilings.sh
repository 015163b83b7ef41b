#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# ceilings.sh MODULE TEXT_BYTES PANIC_SITES: fails if the module has more text or more calls that
# panic than that, or any such call in the DisCo reader. In the kernel a panic is a BUG().
#
# A call is the reader's if the function that holds it names sdca::disco, as the instances of
# generic code for the reader's types and closures do.

set -euo pipefail

if [[ $# != 3 || ! -f $1 || ! $2 =~ ^[0-9]+$ || ! $3 =~ ^[0-9]+$ ]]; then
	echo "usage: $0 MODULE TEXT_BYTES PANIC_SITES" >&2
	exit 2
fi

text=$(size -A "$1" | awk '$1 ~ /\.text/ { sum += $2 } END { print sum + 0 }')

objdump --disassemble --reloc --demangle=rust --no-show-raw-insn "$1" |
	awk -v text="$text" -v max_text="$2" -v max_sites="$3" '
function fail(why) {
	print "FAIL ceilings: " why
	failed = 1
}

/^[0-9a-f]+ <.*>:$/ {
	name = substr($0, index($0, "<"))
	gsub(/\[[0-9a-f]+\]/, "", name)
	is_disco = name ~ /sdca::disco::/
	has_disco += is_disco
}

# Besides core::panicking, there is a function for each failure of a slice, an unwrap or a cell.
# A generic one is compiled into the crate that calls it, so that call has no relocation.
($2 ~ /^R_/ && $3 ~ /^(core|<).*(::panicking::|::panic_|_fail)/) ||
($2 == "call" && $4 ~ /^<core[^:]*::panicking::/ && $0 !~ /\+0x[0-9a-f]+>$/) {
	sites++
	if (is_disco && !seen[name]++)
		fail("the DisCo reader can panic in " substr(name, 1, 150))
	disco_sites += is_disco
}

END {
	if (!has_disco)
		fail("no function of the DisCo reader was found")
	if (text > max_text)
		fail("more than " max_text " bytes of text")
	if (sites > max_sites)
		fail("more than " max_sites " panic sites")
	printf "text_bytes=%d\npanic_sites=%d\ndisco_panic_sites=%d\n", text, sites, disco_sites
	exit failed
}'
