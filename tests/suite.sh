#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# suite.sh FILE [BOOT]: boots one guest suite on PLATFORM as its header says, or
# with one table or line of suite_boots, then runs its judges on the host. Prints
# `ok` or `FAIL` for every test, whether or not the guest got that far, and `n/a`
# with the reason for each that cannot apply to the platform.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
in_tree "$@"
# shellcheck source=tools/guest/lib.sh
. "$TOP/tools/guest/lib.sh"

[ -f "$1" ] || die "SUITE is one of: $(basename -s .sh "$TOP"/tests/suites/*.sh | xargs)"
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

# Prints "TEST: REASON" for each test that the header rules out on this platform.
exceptions() { sed -nE "s/^# not on [a-z ]*\<$PLATFORM\>[a-z ]*: *//p" "$suite"; }

# run BOOT: a boot that names no tests gets those that no other boot or exception names.
run() (
	local name booted=ok test failed=0 start=$SECONDS word words=("$1") named=()
	name=$(boot_name "$suite" "$1")
	[ -e "$1" ] || read -ra words <<<"$1"
	export FIRMWARE='' OUT=$TOP/out/tests/$name
	for word in "${words[@]}"; do
		case $word in
		test_*) named+=("$word") ;;
		ACP_*=*) export "${word?}" ;;
		*) FIRMWARE=$word ;;
		esac
	done
	ONLY=$({ suite_functions "$suite" test && suite_functions "$suite" judge; } | if ((${#named[@]})); then
		grep -xFf <(printf '%s\n' "${named[@]}")
	else
		grep -vxFf <({ exceptions | cut -d: -f1 && suite_boots "$suite"; } | xargs -n1)
	fi | paste -sd'|') || true
	[ -n "$ONLY" ] || return 0
	export ONLY="^($ONLY)\$"
	rm -rf "$OUT"
	mkdir -p "$OUT"
	# The guest sees nothing outside the checkout, and what is there is optional.
	for word in $(suite_header "$suite" inputs); do
		[ ! -e "$word" ] || cp -r --no-preserve=mode "$word" "$OUT"
	done
	! grep -q '^prepare()' "$suite" || judge prepare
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
)

DRIVER=${DRIVER:-$(suite_header "$suite" driver)}
ACPI_TABLES=$(suite_header "$suite" acpi-tables)
KERNEL=$(suite_header "$suite" kernel | grep . || echo "$KERNEL")
CODEC=$(suite_header "$suite" codec)
HDA=$(suite_header "$suite" hda | grep . || echo virt)
export HDA CODEC DRIVER ACPI_TABLES KERNEL
[ -n "${SDCA_BUILT:-}" ] || "$MACHINE/build.sh"

status=0
if [ -n "${2+set}" ]; then boots=("$2"); else mapfile -t boots < <(suite_boots "$suite"); fi
for boot in "${boots[@]}"; do
	run "$boot" || status=1
done
exceptions | sed "s|^|n/a $(boot_name "$suite" ''): |"
exit $status
