#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs the checks, the host tests and the short form of the guest tests, and ends with
# "N passed, N failed". With `virt` or `platforms`, runs only every guest suite on those.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../tools/machine/lib.sh"
in_tree "$@"
cd "$TOP"

logs=$TOP/out/logs
rm -rf "$logs"
mkdir -p "$logs"

# job NAME COMMAND...: keeps the output of COMMAND in a log, and prints its `ok`
# and `FAIL` lines. The job itself counts only if it printed no such line, or
# failed without saying so.
job() {
	local name=$1 log=$logs/${1//[\/ ]/-} status=0
	shift
	"$@" >"$log.log" 2>&1 </dev/null || status=$?
	grep -aE '^(ok|FAIL) [^ ]+: ' "$log.log" >"$log.result" || true
	if ((status)); then
		grep -q ^FAIL "$log.result" || echo "FAIL $name: status $status" >>"$log.result"
		tail -n 150 "$log.log" | sed 's/^/    | /'
	elif [ ! -s "$log.result" ]; then
		echo "ok $name" >"$log.result"
	fi
	grep ^FAIL "$log.result" || echo "ok $name: $(wc -l <"$log.result") passed"
}

host_tests() {
	cargo test --locked --workspace --no-fail-fast 2>&1 |
		sed -E 's/^test (.*) \.\.\. ok$/ok host: \1/; s/^test (.*) \.\.\. FAILED$/FAIL host: \1/'
}

# KSYM_NAME_LEN is 512.
symbols_fit() { nm "$MODULES"/*.ko | awk 'length($3) > 511 { print; long = 1 } END { exit long || !NR }'; }

# A kernel with CONFIG_OBJTOOL_WERROR would refuse the modules.
objtool_is_content() { ! grep -a 'warning: objtool' "$logs"/build*.log; }

# Lower these as the module shrinks.
debian_module_is_small() {
	KERNEL=debian bash -c '. tools/machine/lib.sh; "$TOP/tests/ceilings.sh" "$MODULES/sdca_rs.ko" 400000 250'
}

build_other_series() {
	local series
	for series in $(supported_series | grep -vxF "$LINUX"); do
		job "build-debian-$series" env LINUX="$series" KERNEL=debian "$MACHINE/modules.sh"
	done
}

# start_boot SUITE BOOT: starts one boot on PLATFORM as soon as a core is free.
start_boot() {
	while (($(jobs -rp | wc -l) >= ${JOBS:-$(nproc)})); do wait -n; done
	SDCA_BUILT=1 job "$(boot_name "$1" "$2")" "$TOP/tests/suite.sh" "$1" "$2" &
}

# Starts the boots that tests/short-form lists.
short_form() {
	local suite table
	while read -r PLATFORM suite table; do
		[[ $table == ../* && ! -e $table ]] || start_boot "tests/suites/$suite.sh" "$table"
	done < <(grep '^[a-z]' tests/short-form)
}

# long_form HEADER: starts each boot on PLATFORM of each suite that has a line which matches HEADER.
long_form() {
	local suite suites boot
	# Longest first, so that no core idles at the end.
	mapfile -t suites < <(grep -lE "$1" tests/suites/*.sh | xargs grep -Hc '^test_' | sort -t: -k2,2nr | cut -d: -f1)
	for suite in "${suites[@]}"; do
		while IFS= read -r boot; do start_boot "$suite" "$boot"; done < <(suite_boots "$suite")
	done
}

finish() {
	wait
	cat "$logs"/*.log | grep -a '^n/a ' | sort -u || true
	say "Logs are in $logs; this took $((SECONDS / 60)) minutes"
	cat "$logs"/*.result | awk '/^ok/ { passed++ } /^FAIL/ { failed++; print }
		END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 }'
	exit
}

export PLATFORM=virt
if (($#)); then
	PLATFORM=amd "$MACHINE/build.sh"
	KERNEL=debian "$MACHINE/modules.sh"
	case $1 in
	virt) long_form . ;;
	platforms) for PLATFORM in amd intel; do long_form "^# on [a-z ]*$PLATFORM"; done ;;
	*) die "the argument is virt or platforms, not '$1'" ;;
	esac
	finish
fi

# Called plainly, for their progress. What they fail to make fails the jobs below.
"$MACHINE/source.sh" || true
# Debian's kernels keep only one core busy.
for series in $(supported_series); do LINUX=$series KERNEL=debian "$MACHINE/kernel.sh" || true; done &
"$MACHINE/kernel.sh" || true
wait

say "Building, linting and testing on the host"
{
	job build env PLATFORM=amd "$MACHINE/build.sh"
	job host host_tests
	job conformance cargo run -q -p sdca-conformance
} &
{
	job build-debian env KERNEL=debian "$MACHINE/modules.sh"
	build_other_series
	job manual "$MACHINE/manual.sh"
} &
job lint "$TOP/tests/lint.sh"
job series tests/series.sh
wait
job objtool objtool_is_content
job sof-patch tests/patch.sh
job symbol-lengths symbols_fit
job ceilings debian_module_is_small
job stack-frames "$TOP/tests/frames.sh" 2048 "$MODULES"/*.ko
job fast-path-loops tests/bench/check-loops.sh "$MODULES/sdca_rs.ko"

say "Testing in the guest"
job demo env LINUX="$(supported_series | sed -n 1p)" tests/demo.sh &
short_form
finish
