#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What `make run` shows with HDA=pci or qemu: the card, and a tone on each of its PCMs.

set -e
# shellcheck source=tools/guest/hda.sh
. "$TOP/tools/guest/hda.sh"
[ "$DRIVER" != none ] || exit 0

aplay -l
amixer -c0 controls | sed 's/^numid=[0-9]*,//'
open_outputs
sdca-measure tone /tmp/tone.wav
if [ -n "$([ "$HDA" = qemu ] || state hdmi0.pin)" ]; then
	sdcactl virt hdmi plug receiver
	wait_until grep -qs 'eld_valid.*1' /proc/asound/card0/eld#*
fi
[ "$HDA" = qemu ] || sdcactl virt record start
for pcm in /proc/asound/card0/pcm*p; do
	pcm=${pcm##*pcm}
	play_whole "plughw:0,${pcm%p}" /tmp/tone.wav
done
[ "$HDA" = qemu ] || { sdcactl virt record list && sdcactl virt record save "$OUT/hda.wav"; }
