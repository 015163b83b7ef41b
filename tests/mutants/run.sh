#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Plants COUNT (150) bugs in the crates sdca and hda, one at a time, and lists those that no host
# test notices. The same SEED picks the same ones from the same source. Logs stay in out/mutants.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../../tools/machine/lib.sh"
in_tree "$@"
cd "$TOP"

# This release builds with Rust 1.85.
VERSION=25.3.1
tool=$CACHE/cargo-mutants-$VERSION
out=$TOP/out/mutants
seed=${SEED:-$RANDOM}
count=${COUNT:-150}
[[ $seed =~ ^[0-9]+$ ]] || die "SEED is a number, not '$seed'"
[[ $count =~ ^[1-9][0-9]*$ ]] || die "COUNT is a number above 0, not '$count'"

# Mutants are built in a copy of the checkout, and must stay out of the usual build folder.
unset CARGO_TARGET_DIR

install_tool() {
	say "Installing cargo-mutants $VERSION in $tool"
	logged "$tool.log" cargo install --locked --debug --root "$tool" --version "$VERSION" cargo-mutants
}

mutants() { "$tool/bin/cargo-mutants" mutants --package sdca --package hda --colors never "$@"; }

# Prints the names of the sample, which are those with the lowest digests under this seed.
sample() {
	local name
	mutants --list | while IFS= read -r name; do
		echo "$(digest <<<"$seed $name") $name"
	done | sort | sed -n "1,${count}s/^[^ ]* //p"
}

outcomes() { wc -l <"$out/mutants.out/$1.txt"; }

once "$tool" install_tool
mkdir -p "$out"
sample >"$out/sample.txt"
mapfile -t filters < <(sed 's/[][\\.*+?(){}|^$]/\\&/g; s/.*/--re=^&$/' "$out/sample.txt")
((${#filters[@]})) || die "cargo-mutants lists no mutants"
say "Testing ${#filters[@]} mutants with SEED=$seed"

# A mutant may allocate without end, so each process gets 4 GiB at most.
ulimit -d $((4 << 20))
status=0
mutants --output "$out" --caught --unviable "${filters[@]}" >&2 || status=$?
# The status is 2 if a mutant survived, and 3 if one ran out of time.
[[ $status == [023] ]] || die "cargo-mutants failed with status $status; see $out/mutants.out"

caught=$(($(outcomes caught) + $(outcomes timeout)))
built=$((caught + $(outcomes missed)))
((built + $(outcomes unviable) == ${#filters[@]})) || die "the mutants that ran are not the sample"
((built)) || die "no mutant of the sample builds; raise COUNT"
sed 's/^/survived: /' "$out/mutants.out/missed.txt"
echo "seed=$seed"
echo "mutants_built=$built/${#filters[@]}"
echo "mutants_timed_out=$(outcomes timeout)"
echo "mutants_caught_percent=$((100 * caught / built))"
