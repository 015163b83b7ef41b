#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Plants COUNT (150) bugs in the crates sdca and hda, one at a time, and lists those that no host
# test notices. The same SEED picks the same ones from the same source. Logs stay in out/mutants.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/../../tools/machine/lib.sh"
in_tree "$@"

# This release builds with Rust 1.85.
VERSION=25.3.1
tool=$CACHE/cargo-mutants-$VERSION
work=$BUILD/mutants
out=$TOP/out/mutants
seed=${SEED:-$RANDOM}
count=${COUNT:-150}
[[ $seed =~ ^[0-9]+$ ]] || die "SEED is a number, not '$seed'"
[[ $count =~ ^[1-9][0-9]*$ ]] || die "COUNT is a number above 0, not '$count'"

# Each line is a package, one of its test programs, and the files whose mutants that program gets.
# A mutant goes down the list until it is caught, so the likeliest and cheapest come first.
READER='rust/sdca/(address|disco|graph|spec|units)'
PROGRAMS="\
hda hda rust/hda/
model codec rust/hda/
sdca disco $READER
firmware firmware $READER
sdca class rust/sdca/
sdcactl cli $READER"

install_tool() {
	say "Installing cargo-mutants $VERSION in $tool"
	logged "$tool.log" cargo install --locked --debug --root "$tool" --version "$VERSION" cargo-mutants
}

# The mutants are made in a copy. Its files get new times, so that Cargo trusts no earlier build.
copy_checkout() {
	rm -rf "$work/tree" "$work/times" "$out"
	mkdir -p "$work/tree" "$work/times" "$out"
	tar -C "$TOP" -c .cargo Cargo.{toml,lock} Documentation rust tests tools | tar -C "$work/tree" -x --touch
}

mutants() { "$tool/bin/cargo-mutants" mutants --package sdca --package hda --colors never "$@"; }

# Prints the names of the sample, which are those with the lowest digests under this seed.
sample() {
	local name
	mutants --list | while IFS= read -r name; do
		echo "$(digest <<<"$seed $name") $name"
	done | sort | sed -n "1,${count}s/^[^ ]* //p"
}

# test_with PACKAGE PROGRAM FILES: gives a program the mutants of FILES that are still alive.
test_with() {
	local results=$out/$2/mutants.out filters status=0
	mapfile -t filters < <(grep -E "^$3" "$out/alive.txt" | sed 's/[][\\.*+?(){}|^$]/\\&/g; s/.*/--re=^&$/')
	((${#filters[@]})) || return 0
	say "Testing ${#filters[@]} mutants with the program '$2' of $1"
	# The program must pass without a mutant. That run also sets its limit of processor time.
	logged "$out/$2.log" cargo test --locked --profile mutants --package "$1" --test "$2"
	mutants --in-place --baseline skip --timeout 3600 --profile mutants --output "$out/$2" --caught \
		--test-package "$1" --cargo-arg=--test="$2" "${filters[@]}" >&2 || status=$?
	# The status is 2 if a mutant survived, and 3 if one waited for an hour, which is not counted.
	[[ $status == [023] ]] || die "cargo-mutants failed with status $status; see $results"
	(($(cat "$results"/{caught,missed,timeout,unviable}.txt | wc -l) == ${#filters[@]})) ||
		die "the mutants that ran are not those that were asked for; see $results"
	cat "$results/caught.txt" >>"$out/caught.txt"
	cat "$results/unviable.txt" >>"$out/unviable.txt"
	grep -vxF -f "$out/caught.txt" -f "$out/unviable.txt" "$out/sample.txt" >"$out/alive.txt" || true
}

once "$tool" install_tool
mkdir -p "$work"
exec 9>"$work/lock"
flock -n 9 || die "another run is using $work"
copy_checkout
cd "$work/tree"
export CARGO_TARGET_DIR=$work/cargo MUTANTS_TIMES=$work/times RUST_BACKTRACE=0
export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER=$work/tree/tests/mutants/runner.sh
# A mutant must not count as unbuildable because of a warning.
export RUSTFLAGS=--cap-lints=allow

say "Choosing $count mutants with SEED=$seed"
sample | tee "$out/alive.txt" >"$out/sample.txt"
[ -s "$out/sample.txt" ] || die "cargo-mutants lists no mutants"
touch "$out"/{caught,unviable}.txt
# The tests have a SEED of their own.
unset SEED
while read -r package program files; do
	test_with "$package" "$program" "$files" </dev/null
done <<<"$PROGRAMS"

caught=$(wc -l <"$out/caught.txt")
built=$((caught + $(wc -l <"$out/alive.txt")))
((built)) || die "no mutant of the sample builds; raise COUNT"
sort "$out/alive.txt" | sed 's/^/survived: /'
echo "seed=$seed"
echo "mutants_built=$built/$(wc -l <"$out/sample.txt")"
echo "mutants_timed_out=$({ grep -rlx 'out of processor time' "$out"/*/mutants.out/log || true; } | wc -l)"
echo "mutants_caught_percent=$((100 * caught / built))"
