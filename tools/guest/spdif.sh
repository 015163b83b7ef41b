# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# S/PDIF helpers for guest tests and their judges. They need lib.sh.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

SPDIF=hw:sdca,30
# The frames in a clip: ten blocks, and a whole number of periods.
FRAMES=1920

# codec NAME: prints a value of `sdcactl virt spdif status`.
codec() {
	local status
	status=$'\n'$(<"$VIRT/spdif/status")
	status=${status#*$'\n'"$1"=}
	echo "${status%%$'\n'*}"
}

codec_is() { [ "$(codec "$1")" = "$2" ]; }
codec_reaches() { (($(codec "$1") >= $2)); }

# Makes $OUT/clip.raw, once: S32 noise, which is also noise in every other format.
make_clip() {
	[ -e "$OUT/clip.raw" ] || sdca-measure noise "$OUT/clip.raw" -b 32 -l 0 --frames $FRAMES
}

# spdif_play FORMAT [APLAY-OPTION...] FILE: without -s, aplay adds a period of zeros.
spdif_play() {
	aplay -q -D "$SPDIF" -t raw -c 2 -r 48000 --period-size=480 --buffer-size=1920 -f "$@"
}

# keep NAME: saves the subframes of the last stream as $OUT/NAME.raw.
keep() { cat "$VIRT/spdif/subframes" >"$OUT/$1.raw"; }

# words FILE [BYTES]: prints each word in hexadecimal, one a line.
words() { od -An -v -w"${2:-4}" -tx"${2:-4}" "$1" | tr -d ' '; }

# samples_in SUBFRAMES: prints bits 27:4 of each.
samples_in() { words "$1" | cut -c 2-7; }

# samples_of FORMAT CLIP: prints the 24 bits that each sample should have on the line.
samples_of() {
	case $1 in
	S16_LE) words "$2" 2 | sed 's/$/00/' ;;
	S20_LE) words "$2" | cut -c 4-8 | sed 's/$/0/' ;;
	S24_LE) words "$2" | cut -c 3-8 ;;
	MSBITS_20) words "$2" | cut -c 1-5 | sed 's/$/0/' ;;
	MSBITS_24 | S32_LE) words "$2" | cut -c 1-6 ;;
	esac
}

# expect_samples SUBFRAMES FORMAT CLIP: the subframes must begin with the whole clip.
expect_samples() {
	samples_of "$2" "$3" >wanted.txt
	[ -s wanted.txt ] || fail "$3 is empty"
	samples_in "$1" | head -n "$(wc -l <wanted.txt)" | cmp - wanted.txt || fail "$1 is not $3"
}

# statuses SUBFRAMES: prints the first four status bytes of each block, such as 04820002.
statuses() {
	words "$1" | awk '
		/8$/ { frame = 0; begun = 1; split("0 0 0 0", byte) }
		!begun || /4$/ { next }
		frame < 32 && /^[4-7c-f]/ { byte[int(frame / 8) + 1] += 2 ^ (frame % 8) }
		++frame == 32 { printf "%02x%02x%02x%02x\n", byte[1], byte[2], byte[3], byte[4] }'
}

# whole_status SUBFRAMES 0|1: prints the 24 status bytes of the first block, in the left or right channel.
whole_status() {
	head -c 1536 "$1" | words - | awk -v channel="$2" '(NR - 1) % 2 != channel { next }
		/^[4-7c-f]/ { byte += 2 ^ (frame % 8) }
		++frame % 8 == 0 { printf "%02x", byte; byte = 0 }'
}

# with_crc BYTE...: prints professional status that begins so, padded and with its CRC (IEC-7).
with_crc() {
	local crc=0xff index bytes=("$@")
	for index in {0..22}; do
		printf '0x%02x ' $((bytes[index]))
		crc=$((crc ^ bytes[index]))
		for _ in {1..8}; do crc=$((crc >> 1 ^ (crc & 1) * 0xb8)); done
	done
	printf '0x%02x' $crc
}

# alsa_subframes CLIP OUTPUT STATUS-BYTES: frames S32 at 48 kHz with alsa-lib's iec958 plugin.
alsa_subframes() {
	cat >plugin.conf <<-EOF
		pcm.plugin {
			type iec958
			status [ $3 ]
			slave.format IEC958_SUBFRAME_LE
			slave.pcm { type file format raw file "$2" slave.pcm { type null } }
		}
	EOF
	ALSA_CONFIG_PATH=$PWD/plugin.conf SPDIF=plugin spdif_play S32_LE "$1"
}

# Whether the capture stream has collected this many frames.
captured() {
	[[ $(</proc/asound/sdca/pcm30c/sub0/status) =~ appl_ptr\ +:\ ([0-9]+) ]] &&
		echo "${BASH_REMATCH[1]}" >/tmp/captured && ((BASH_REMATCH[1] >= $1))
}

# loop FORMAT RATE [APLAY-OPTION...] CLIP: plays the clip, and captures the input as $OUT/looped-FORMAT.raw.
loop() {
	local recorder
	arecord -q -D iec958:sdca -t raw -c 2 -r "$2" -f "$1" "/tmp/looped-$1.raw" &
	recorder=$!
	wait_until captured 1
	spdif_play "$1" -r "$2" "${@:3}"
	captured 1
	wait_until captured $(($(</tmp/captured) + $2))
	kill $recorder
	wait $recorder || true
	mv "/tmp/looped-$1.raw" "$OUT"
}

has_spdif() { pcm spdif >/dev/null && [ -e /proc/asound/sdca/pcm30p ]; }
