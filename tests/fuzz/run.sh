#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# run.sh [TARGET...]: runs each fuzz target for FUZZ_SECONDS (600), and prints its executions.
# The corpora, and any input that fails, stay in out/fuzz.

set -euo pipefail
cd "$(dirname "$0")/../.."
out=$PWD/out/fuzz
build=${CARGO_TARGET_DIR:-$PWD/target}
host=$(rustc -vV | sed -n 's/^host: //p')
(($#)) || set -- disco text binary codec eld archive report recording

# Naming a target keeps these flags from build scripts, which have no fuzzer to link with.
RUSTFLAGS="--cfg fuzzing -C passes=sancov-module -C llvm-args=-sanitizer-coverage-level=4 \
	-C llvm-args=-sanitizer-coverage-inline-8bit-counters -C llvm-args=-sanitizer-coverage-pc-table \
	-C llvm-args=-sanitizer-coverage-trace-compares" \
	cargo build -q --release --manifest-path tests/fuzz/Cargo.toml --target "$host" --target-dir "$build/fuzz"

seed_disco() {
	local board name
	for board in tools/boards/quirks/*.asl tools/boards/{download,surround}.asl; do
		name=$(basename "$board" .asl)
		iasl -vr -p "$out/table" "$board" >/dev/null
		# The target supplies the header.
		tail -c +37 "$out/table.aml" >"$1/$name"
	done
}

seed_text() {
	find tools -name '*.scenario' -exec cp -t "$1" {} +
	iasl -vr -p "$out/table" tools/boards/tables/swft.asl >/dev/null
	acpidump -f "$out/table.aml" | sed '1s/SWFT/SSDT/' >"$1/listing"
	iasl -vr -p "$out/table" tools/boards/quirks/guarded.asl >/dev/null
	acpiexec -b 'evaluate \_SB.GEAR' "$out/table.aml" 2>&1 | sed -n '/^Evaluation of/,$p' >"$1/object"
	printf 'jack headset\nfault reset\nspdif loop on\n' >"$1/commands"
	cp tools/boards/tables/setup.asl "$1"
}

seed_binary() {
	iasl -vr -p "$out/table" tools/boards/tables/swft.asl >/dev/null
	cp "$out/table.aml" "$1/swft"
}

seed_archive() {
	tar cf "$1/tar" -C tools/boards tables
	gzip <"$1/tar" >"$1/gzip"
	xz -0 --check=none <"$1/tar" >"$1/xz"
	python3 -m zipfile -c "$1/zip" tools/boards/tables
}

status=0
for target; do
	mkdir -p "$out/$target"
	case $target in
	disco) seed_disco "$out/disco" ;;
	text) seed_text "$out/text" ;;
	binary) seed_binary "$out/binary" ;;
	archive) seed_archive "$out/archive" ;;
	report) cp tools/sdcactl/doctor/tests/reports/* "$out/report" ;;
	recording) cp tests/fixtures/recording.txt "$out/recording" ;;
	codec) cp tests/fixtures/alsa-info.txt "$out/codec" ;;
	eld) printf '\020%040d' 0 >"$out/eld/seed" ;;
	*) echo "error: there is no target $target" >&2 && exit 2 ;;
	esac
	if "$build/fuzz/$host/release/$target" "$out/$target" -max_total_time="${FUZZ_SECONDS:-600}" \
		-timeout=60 -print_final_stats=1 -artifact_prefix="$out/$target-" 2>"$out/$target.log"; then
		echo "$target: clean, $(sed -n 's/^stat::number_of_executed_units: *//p' "$out/$target.log") executions"
	else
		grep -A 12 -m 1 -E 'panicked|ERROR' "$out/$target.log" | cut -c 1-300
		echo "$target: FAILED; see $out/$target.log"
		status=1
	fi
done
exit $status
