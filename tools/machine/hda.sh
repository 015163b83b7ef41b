# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
#
# What boot.sh does for an HD Audio controller on PCI: ours, which is a program on the host as the
# ACP is, or QEMU's own. It needs acp.sh.

# hda_options STAGE SOCKETS: adds the controller to QEMU.
# shellcheck disable=SC2054 # The commas are QEMU's.
hda_options() {
	case $HDA in
	pci)
		"$PROGRAMS/sdcactl" codec "${CODEC:-$TOP/tools/boards/codecs.txt}" -o "$1/codecs.txt"
		acp_options "$2"
		;;
	qemu)
		[ -z "${CODEC:-}" ] || die "CODEC: HDA=qemu has only QEMU's own codecs"
		# The WAV backend cannot feed an input, so a second codec hears a file through alsa-lib.
		"$PROGRAMS/sdca-measure" tone "$1/line-in.raw" --seconds 60 --level -12
		echo "pcm.in { type file; file /dev/null; infile \"$1/line-in.raw\"; slave.pcm.type null }
			pcm.out.type null" >"$1/asound.conf"
		export ALSA_CONFIG_PATH=$1/asound.conf
		QEMU+=(-audiodev "wav,id=wav,path=${OUT//,/,,}/qemu.wav,out.frequency=48000"
			-audiodev alsa,id=line,in.dev=in,out.dev=out,in.frequency=48000,in.try-poll=off,out.try-poll=off
			-device intel-hda,addr=10.0 -device hda-output,audiodev=wav -device hda-duplex,audiodev=line)
		;;
	esac
}

# start_hda STAGE SOCKETS LOG: like start_acp, so that stop_acp ends it.
start_hda() {
	rm -f "$2"/{device,files}
	"$PROGRAMS/sdca-hda-controller" "$1/codecs.txt" --device "$2/device" --files "$2/files" &>"$3" &
	ACP_PID=$!
	until [ -S "$2/device" ] || ! kill -0 $ACP_PID 2>/dev/null; do sleep 0.05; done
}
