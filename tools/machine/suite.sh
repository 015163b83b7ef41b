#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# suite.sh FILE [TABLE]: boots one guest suite on the machine that its header
# names, once for each table, then runs its judges on the host. Prints `ok` or
# `FAIL` for every test, whether or not the guest got that far.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"
# shellcheck source=tools/guest/lib.sh
. "$TOP/tools/guest/lib.sh"

[ -f "$1" ] || die "SUITE is one of: $(basename -s .sh "$TOP"/tools/guest/tests/*.sh | xargs)"
suite=$(realpath "$1")
[ -n "$(suite_functions "$suite" test)$(suite_functions "$suite" judge)" ] ||
	die "no test of ${1##*/} matches ONLY='${ONLY:-}'"
cd "$TOP"

judge() (
	cd "$OUT"
	export TOP PATH=$PROGRAMS:$PATH
	# shellcheck disable=SC2016 # The inner shell expands these.
	bash -ec '. "$TOP/tools/guest/lib.sh"; . "$1"; "$2"' judge "$suite" "$1"
)

run() {
	local name booted=ok test failed=0 start=$SECONDS
	name=$(basename "$suite" .sh)${1:+/$(basename "${1%.*}")}
	export FIRMWARE=$1 OUT=$TOP/out/tests/$name
	rm -rf "$OUT"
	mkdir -p "$OUT"
	"$MACHINE/boot.sh" suite "$suite" || booted=FAIL
	for test in $(suite_functions "$suite" judge); do
		if judge "$test"; then echo "ok $test" >>"$OUT/results"; fi
	done
	for test in $(suite_functions "$suite" test) $(suite_functions "$suite" judge); do
		if grep -qsx "ok $test" "$OUT/results"; then
			echo "ok $name: $test"
		else
			echo "FAIL $name: $test"
			failed=1
		fi
	done
	echo "$booted $name: boots and ends with a clean kernel log ($((SECONDS - start)) s)"
	[ "$booted$failed" = ok0 ]
}

DRIVER=${DRIVER:-$(suite_header "$suite" driver)}
ACPI_TABLES=$(suite_header "$suite" acpi-tables)
KERNEL=$(suite_header "$suite" kernel | grep . || echo "$KERNEL")
export DRIVER ACPI_TABLES KERNEL TIMEOUT=${TIMEOUT:-900}
[ -n "${SDCA_BUILT:-}" ] || "$MACHINE/build.sh"

status=0
if [ -n "${2+set}" ]; then tables=("$2"); else mapfile -t tables < <(suite_tables "$suite"); fi
for table in "${tables[@]}"; do
	run "$table" || status=1
done
exit $status
