#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What `make run` shows with HDA=pci or qemu: the card, and a tone on each of its PCMs.

set -e
# shellcheck source=tools/guest/hda.sh
. "$TOP/tools/guest/hda.sh"
# shellcheck source=tools/guest/findings.sh
. "$TOP/tools/guest/findings.sh"

case $DRIVER in
rust) begin_findings sdca_hda ;;
c) begin_findings "Linux's codec drivers" ;;
*) begin_findings "no driver" ;;
esac
if [ "$DRIVER" = none ]; then
	remark "No driver has made a sound card, so there is nothing to play."
	exit 0
fi

aplay -l
controls=$(amixer -c0 controls | sed 's/^numid=[0-9]*,//')
echo "$controls"
card_finding
for codec in /sys/bus/hdaudio/devices/*; do
	finding part "codec ${codec##*D}, $(<"$codec/vendor_name") $(<"$codec/chip_name")"
done
# Only the guest can describe QEMU's codecs, for the graph.
if [ "$HDA" = qemu ]; then
	cat /proc/asound/card0/codec#* >"$OUT/qemu-codecs.txt"
	finding codecs qemu-codecs.txt
fi
sed -E 's/^[0-9]+-0?([0-9]+): ([^:]*) :.*/\1 \2/' /proc/asound/pcm | findings pcm
sed -n "/Phantom/!s/.*name='\(.*\) Jack'.*/\1/p" <<<"$controls" | findings jack

open_outputs
sdca-measure tone /tmp/tone.wav
if [ -n "$([ "$HDA" = qemu ] || state hdmi0.pin)" ]; then
	sdcactl virt hdmi plug receiver
	wait_until grep -qs 'eld_valid.*1' /proc/asound/card0/eld#*
fi
[ "$HDA" = qemu ] || sdcactl virt record start
finding played "a 1 kHz tone at -6 dBFS, for 0.2 s on each playback PCM"
for pcm in /proc/asound/card0/pcm*p; do
	pcm=${pcm##*pcm}
	play_whole "plughw:0,${pcm%p}" /tmp/tone.wav
done
if [ "$HDA" = qemu ]; then
	finding recording "qemu.wav what QEMU's first codec played"
else
	sdcactl virt record list
	take=$(sdcactl virt record save "$OUT/hda.wav")
	echo "$take"
	finding recording "hda.wav what reached ${take% from PCM *}"
fi
