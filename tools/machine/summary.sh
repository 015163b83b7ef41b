#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Sums up the demonstration that has just run in OUT: one screen, and the page index.html.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"

OUT=$(realpath -m "${OUT:-out}")
[ -e "$OUT/findings.txt" ] || die "no demonstration has left its findings in $OUT"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

finding() { sed -n "s/^$1 //p" "$OUT/findings.txt"; }

board=$(finding board) codecs=${CODEC:-}
case $HDA in
virt) machine="PLATFORM=$PLATFORM, ${board#"$TOP"/}" ;;
pci)
	codecs=${CODEC:-$TOP/tools/boards/codecs.txt}
	machine="HDA=pci, ${codecs#"$TOP"/}"
	;;
qemu)
	machine=HDA=qemu
	[ -z "$(finding codecs)" ] || codecs=$OUT/$(finding codecs)
	;;
esac
options=(--machine "$machine")

# A graph that cannot be drawn does not cost the user the rest.
for source in "$board" "$codecs"; do
	[ -n "$source" ] || continue
	graph=$work/${#options[@]}.svg
	if "$PROGRAMS/sdcactl" graph -o "$graph" -- "$source" 2>"$work/errors"; then
		options+=(--graph "$graph")
	else
		options+=(--note "No graph: $(tail -n 1 "$work/errors")")
	fi
done

suggest() { options+=(--next "$(printf '%-33s # %s' "$@")"); }

other=amd maker=AMD
[ "$PLATFORM" != amd ] || other=intel maker=Intel
if [ -e "$TOP/Cargo.toml" ]; then
	suggest "make shell KERNEL=$KERNEL" "a prompt in the guest"
	suggest "make run PLATFORM=$other" "under Linux's $maker drivers"
	suggest "make run FIRMWARE=acpidump.txt" "your laptop's tables"
else
	suggest "sdcactl run --platform $other" "under Linux's $maker drivers"
	suggest "sdcactl run acpidump.txt" "your laptop's tables"
	suggest "sudo sdcactl doctor" "why this machine is silent"
fi

"$PROGRAMS/sdca-measure" summary "$OUT" "${options[@]}"
