# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# Paths and helpers shared by the scripts of the test machine.

set -euo pipefail

MACHINE=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
TOP=$(realpath "$MACHINE/../..")
CACHE=$(realpath -m "${SDCA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sdca-rs}")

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

tree_of() { echo "$CACHE/trixie-$(words "$@" | sort | digest)"; }

# run.sh sets SDCA_DEMO, to get no more than the demonstration needs. The whole tree serves it too.
PACKAGES=("$MACHINE"/packages{,-test})
[[ -z ${SDCA_DEMO:-} || -e $(tree_of "${PACKAGES[@]}")/.done ]] || PACKAGES=("$MACHINE/packages")
TREE=$(tree_of "${PACKAGES[@]}")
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

# side_by_side FIRST SECOND: runs two commands at once, waits for both, and fails if either does.
side_by_side() {
	local first second status=0
	"$1" &
	first=$!
	"$2" &
	second=$!
	wait $first || status=$?
	wait $second || status=$?
	return $status
}

supported_series() { words "$TOP/tools/kdir/series"; }

# The series that series.sh chose stays the default once it has been downloaded, so that later runs need no network.
DEFAULT_SERIES=$CACHE/series-$(supported_series | digest)
if [[ -z ${LINUX:-} && -s $DEFAULT_SERIES && -e $CACHE/linux-$(<"$DEFAULT_SERIES")/debs/.done ]]; then
	LINUX=$(<"$DEFAULT_SERIES")
fi
export LINUX=${LINUX:-}
[[ $LINUX =~ ^([0-9]+\.[0-9]+)?$ ]] || die "LINUX is a series, such as $(supported_series | tail -n 1), not '$LINUX'"
LINUX_DIR=$CACHE/linux-$LINUX
SELFTESTS=$LINUX_DIR/selftests

# The paths here depend on the series, so a script that has none starts again with one.
choose_series() {
	[ -z "$LINUX" ] || return 0
	LINUX=$("$MACHINE/series.sh") || exit
	exec "$0" "$@"
}

is_supported() { grep -qxF "$LINUX" "$TOP/tools/kdir/series"; }

warn_if_untested() { is_supported || say "Linux $LINUX is untested; this release supports these: $(supported_series | xargs)"; }

# The script continues inside the Debian 13 tree.
in_tree() {
	choose_series "$@"
	[ -n "${SDCA_IN_TREE:-}" ] || exec "$MACHINE/enter" "$0" "$@"
}

KERNEL=${KERNEL:-test}
case $KERNEL in
test) KERNEL_CONFIGS=("$MACHINE/config/test.config") KERNEL_FLAGS=() ;;
kasan) KERNEL_CONFIGS=("$MACHINE"/config/{test,kasan}.config) KERNEL_FLAGS=(LLVM=1) ;;
debian) KERNEL_CONFIGS=(/dev/null) KERNEL_FLAGS=() ;;
*) die "KERNEL is test, kasan or debian, not '$KERNEL'" ;;
esac
export PLATFORM=${PLATFORM:-virt} ACP_REVISION=${ACP_REVISION:-63} ACP_POWER=${ACP_POWER:-clock-stop}
[[ $PLATFORM =~ ^(virt|amd|intel)$ ]] || die "PLATFORM is virt, amd or intel, not '$PLATFORM'"
[[ $ACP_REVISION =~ ^(63|70)$ ]] || die "ACP_REVISION is 63 or 70, not '$ACP_REVISION'"
[[ $ACP_POWER =~ ^(clock-stop|power-off)$ ]] || die "ACP_POWER is clock-stop or power-off, not '$ACP_POWER'"
export HDA=${HDA:-virt}
[[ $HDA == virt || $HDA/$PLATFORM =~ ^(pci|qemu)/virt$ ]] || die "HDA is virt, or on PLATFORM=virt pci or qemu, not '$HDA'"
NEW_QEMU=$CACHE/qemu-backports

# Holds `build` to compile modules against, `vmlinuz`, and `lib/modules`.
KERNEL_DIR=$CACHE/kernel-$LINUX-$KERNEL-$(sed -n '/CONFIG_/p' "${KERNEL_CONFIGS[@]}" | digest)
MODULES=$BUILD/modules-${KERNEL_DIR##*/kernel-}
# The programs that the guest gets. A package ships them built.
PROGRAMS=$BUILD/bin
[[ -z ${SDCA_DEMO:-} || -e $PROGRAMS/sdcactl ]] || PROGRAMS=$BUILD/bin-demo
[ -e "$TOP/Cargo.toml" ] || PROGRAMS=$TOP/bin

# qemu_command KERNEL ACCELERATOR CMDLINE: sets QEMU to the command for a guest
# with no network. Only microvm has a DSDT that keeps _ADR 64 bits wide, and it
# hangs in calibration unless it is told the TSC frequency. A CPU that starts
# late can take minutes to calibrate its delay loop, so that is given too, for
# the HZ of 250 that every kernel here has.
qemu_command() {
	local khz
	khz=$(awk '/^cpu MHz/ { printf "%d", $4 * 1000; exit }' /proc/cpuinfo)
	khz=${khz:-2000000}
	QEMU=(qemu-system-x86_64 -M "microvm,pcie=on,rtc=on,pit=on,pic=on" -accel "$2" -cpu max
		-smp "${CPUS:-2}" -m "${MEMORY:-2G}" -nodefaults -nic none -display none -no-reboot -kernel "$1"
		-append "console=ttyS0 loglevel=5 panic=-1 reboot=t mitigations=off \
tsc=reliable tsc_early_khz=$khz lpj=$((khz * 1000 / 250)) $3")
}

# suite_header FILE KEY: the value of the suite's "# KEY:" lines.
suite_header() { sed -n "s/^# $2: *//p" "$1" | paste -sd' '; }

# suite_boots FILE: a line for each boot of the suite on PLATFORM. It holds the
# table, if not the default board, and then any settings and any tests that are
# only for that boot. Tables from outside the checkout are optional. A platform
# whose line is empty gets the tables of the "firmware" line, and one whose line
# is "none" gets no boot.
suite_boots() (
	cd "$TOP"
	boots=$(sed -nE "s/^# on [a-z ]*\<$PLATFORM\>[a-z ]*: *//p" "$1")
	if [ -n "$boots" ]; then
		while read -r table rest; do
			[[ $table == none || ($table == ../* && ! -e $table) ]] || echo "$table${rest:+ $rest}"
		done <<<"$boots"
		exit
	fi
	tables=$(suite_header "$1" firmware)
	[ -n "$tables" ] || echo
	for table in $tables; do
		[[ $table == ../* && ! -e $table ]] || echo "$table"
	done
)

# boot_name FILE BOOT: the name under which a boot of a suite is reported.
boot_name() {
	local name word
	name=$(basename "$1" .sh)
	[ "$PLATFORM" = virt ] || name=$PLATFORM/$name
	for word in $2; do
		case $word in
		test_*) ;;
		*=*) name+=-${word#*=} ;;
		*) name+=/$(basename "${word%.*}") ;;
		esac
	done
	echo "$name"
}
