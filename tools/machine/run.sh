#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The demonstration behind `make run` and `sdcactl run`. It prints its progress and a summary, and
# keeps the rest in OUT/run.log, which V=1 prints too.

# Nothing of Debian's kernel has to be compiled but its Rust crates, so it is ready soonest.
export KERNEL=${KERNEL:-debian} SDCA_DEMO=1
# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"

[ -z "${FIRMWARE:-}" ] || [ -e "$FIRMWARE" ] || die "FIRMWARE: no such file: $FIRMWARE"
[ -z "${CODEC:-}" ] || [ -e "$CODEC" ] || die "CODEC: no such file: $CODEC"
# This may ask for a password, so it has the terminal.
[ -n "${SDCA_IN_TREE:-}" ] || "$MACHINE/host.sh"
choose_series "$@"
OUT=$(realpath -m "${OUT:-out}")
export OUT
mkdir -p "$OUT"

# Prints the step that is being waited for, and how many seconds it and those after it take on two cores.
next_step() {
	if [ ! -e "$TREE/.done" ]; then
		echo "300 Making a Debian 13 tree, and fetching Linux $LINUX"
	elif [ ! -e "$KERNEL_DIR/.done" ]; then
		echo "$([ "$KERNEL" = debian ] && echo 230 || echo 800) Preparing Linux $LINUX, and building sdcactl"
	elif ! grep -qs '^==> Booting' "$OUT/run.log"; then
		echo "$([ -e "$MODULES/sdca_rs.ko" ] && echo 40 || echo 100) Building the modules"
	else
		echo "30 Booting the guest, and playing"
	fi
}

# Shows each step as it begins, and every minute that it lasts. Ends with its input.
show_progress() {
	local seconds step shown='' began=0 last=0 left
	while read -rt 1 _ || (($? > 128)); do
		read -r seconds step < <(next_step)
		[[ $step != "$shown" ]] || ((SECONDS - last >= 60)) || continue
		[[ $step == "$shown" ]] || began=$SECONDS
		shown=$step last=$SECONDS left=$(((seconds - (SECONDS - began) + 30) / 60))
		if ((left > 1)); then left="about $left minutes left"; else left="a minute or less left"; fi
		printf '[%d:%02d] %s (%s)\n' $((SECONDS / 60)) $((SECONDS % 60)) "$step" "$left" >&2
	done
}

toolchain() { [ -n "${SDCA_IN_TREE:-}" ] || "$MACHINE/toolchain.sh"; }
sources() { "$MACHINE/source.sh" "$([ "$KERNEL" != debian ] || echo rust)"; }

demonstrate() {
	side_by_side toolchain sources && "$MACHINE/build.sh" &&
		"$MACHINE/boot.sh" script "$TOP/tools/guest/demo$([ "$HDA" = virt ] || echo -hda).sh"
}

: >"$OUT/run.log"
if [ "${V:-0}" != 0 ]; then
	demonstrate 2>&1 | tee "$OUT/run.log"
else
	warn_if_untested
	# The pipe carries nothing: it only tells show_progress when the work has ended.
	if ! { demonstrate &>"$OUT/run.log" || exit; } | show_progress; then
		# Steps run side by side, so the one that failed need not have written last.
		{ grep -a '^sdca-rs: ' "$OUT/run.log" || grep -a -m 1 -B 20 -A 5 '^error' "$OUT/run.log" || tail -n 25 "$OUT/run.log"; } >&2
		die "the run failed; its whole output is in $OUT/run.log"
	fi
fi
"$MACHINE/enter" "$MACHINE/summary.sh"
