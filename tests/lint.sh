#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# lint.sh [CHECK...]: runs the named checks, or all, and prints `ok` or `FAIL` for each.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
in_tree "$@"
cd "$TOP"

sources() { find . \( -name .git -o -name target -o -path ./out -o -name corpus \) -prune -o -type f "$@" -print; }

check_rustfmt() { sources -name '*.rs' | xargs rustfmt --check; }

check_clippy() {
	local manifest
	for manifest in $(sources -name Cargo.toml | xargs grep -l '^\[workspace\]'); do
		cargo clippy -q --locked --manifest-path "$manifest" --workspace --all-targets -- -D warnings || return
	done
}

check_clippy_kernel() { DENY=1 "$MACHINE/modules.sh" check; }

check_shellcheck() {
	{ sources -name '*.sh' && sources -perm -u+x | xargs grep -lE '^#!.*sh$'; } | sort -u | xargs shellcheck -x
}

# Every source file states its licence in its first lines.
check_spdx() {
	sources -regextype egrep -regex '.*(\.(rs|c|h|sh|asl|rst|toml|config)|Makefile|Kbuild|Kconfig)' |
		xargs awk 'FNR == 1 { missing[FILENAME] } FNR <= 3 && /SPDX-License-Identifier: GPL-2.0/ { delete missing[FILENAME] }
			END { for (file in missing) { print file ": no SPDX line"; failed = 1 } exit failed }'
}

# Only the abstractions and the vector routines may use it.
check_unsafe() {
	! grep -rnE --include='*.rs' '\bunsafe +(\{|fn|impl|extern|trait)' \
		rust/{card,card_asoc,disco_acpi,driver,fallible,hda,hda_codec,hda_driver,machine,model,sdca,virt} --exclude-dir=tests
}

status=0
(($#)) || set -- rustfmt shellcheck spdx unsafe clippy clippy_kernel
for check; do
	say "Checking $check"
	if "check_$check"; then echo "ok lint: $check"; else echo "FAIL lint: $check" && status=1; fi
done
exit $status
