# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# Paths and helpers shared by the scripts of the test machine.

set -euo pipefail

MACHINE=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
TOP=$(realpath "$MACHINE/../..")
CACHE=$(realpath -m "${SDCA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sdca-rs}")
LINUX_SERIES=7.3

say() { printf '==> %s\n' "$*" >&2; }

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# A short name for standard input. Cache entries carry the digest of what they
# are made from, so a changed input is never served stale.
digest() { sha256sum | cut -c1-10; }

# The words of list files, without their comments.
words() { sed 's/#.*//' "$@" | xargs -n1; }

TREE=$CACHE/trixie-$(words "$MACHINE/packages" | digest)
# What is built from this checkout.
BUILD=$CACHE/build-$(digest <<<"$TOP")

# once DIR COMMAND...: runs COMMAND unless it has finished for DIR before.
# Concurrent callers wait, and an interrupted run is taken up by the next one.
once() {
	local dir=$1
	shift
	[ -e "$dir/.done" ] && return
	mkdir -p "$dir"
	(
		flock -n 9 || { say "Waiting for another run to finish $dir" && flock 9; }
		[ -e "$dir/.done" ] && exit
		"$@"
		touch "$dir/.done"
	) 9>"$dir.lock"
}

# logged LOG COMMAND...: keeps the output in LOG, and shows the latest line now
# and then, or the last ones on failure.
logged() {
	local log=$1 start=$SECONDS shown=$SECONDS line
	shift
	"$@" 2>&1 | tee "$log" | while IFS= read -r line; do
		((SECONDS - shown >= 20)) || continue
		shown=$SECONDS
		printf '    [%3ds] %.68s\n' $((SECONDS - start)) "$line" >&2
	done && return
	tail -n 40 "$log" >&2
	die "$1 failed; its whole output is in $log"
}

LINUX=$CACHE/linux-$LINUX_SERIES
# The script continues inside the Debian 13 tree.
in_tree() { [ -n "${SDCA_IN_TREE:-}" ] || exec "$MACHINE/enter" "$0" "$@"; }

KERNEL=${KERNEL:-test}
case $KERNEL in
test) KERNEL_CONFIGS=("$MACHINE/config/test.config") KERNEL_FLAGS=() ;;
kasan) KERNEL_CONFIGS=("$MACHINE"/config/{test,kasan}.config) KERNEL_FLAGS=(LLVM=1) ;;
debian) KERNEL_CONFIGS=(/dev/null) KERNEL_FLAGS=() ;;
*) die "KERNEL is test, kasan or debian, not '$KERNEL'" ;;
esac
# Holds `build` to compile modules against, `vmlinuz`, and `lib/modules`.
KERNEL_DIR=$CACHE/kernel-$KERNEL-$(sed -n '/CONFIG_/p' "${KERNEL_CONFIGS[@]}" | digest)
