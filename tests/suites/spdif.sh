# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# S/PDIF from ALSA to the line and back, judged by alsa-lib, sigrok and ffmpeg.

# shellcheck source=tools/guest/spdif.sh
. "$TOP/tools/guest/spdif.sh"

RATES=(32000 44100 48000 88200 96000 176400 192000)
# The code of each rate in byte 3 of consumer status (IEC-6).
RATE_CODES=(03 00 02 08 0a 0c 0e)
FORMATS=(S16_LE S20_LE S24_LE S32_LE)
DEFAULT_STATUS='professional off audio on emphasis 0 copyright off category 2 original on'

setup() {
	make_clip
	hardware spdif loopback off
	set_control 'IEC958 Keep Alive Switch' off
	hardware spdif plug
	hardware spdif clock 256
	hardware spdif clear
}

# shellcheck disable=SC2086 # A list of words.
default_status() { iecset -D hw:sdca $DEFAULT_STATUS >/dev/null; }

# The controller's word comes from snd_hdac_stream_format, and the converter's from our driver.
# Rules: FMT-1, DIG-1, DIG-2
test_every_rate_and_format_plays_with_the_kernels_format_word() {
	local rate format
	for rate in "${RATES[@]}"; do
		for format in "${FORMATS[@]}"; do
			spdif_play "$format" -r "$rate" "$OUT/clip.raw"
			keep "$format-$rate"
			expect_eq "$(codec output_format)" "$(codec controller_output_format)" "$format at $rate"
		done
		spdif_play IEC958_SUBFRAME_LE -s $FRAMES -r "$rate" "$OUT/S32_LE-$rate.raw"
		keep "subframes-$rate"
	done
	for format in MSBITS_20:0x0021 MSBITS_24:0x0031; do
		spdif_play S32_LE --subformat="${format%:*}" "$OUT/clip.raw"
		keep "${format%:*}"
		expect_eq "$(codec output_format)" "${format#*:}"
	done
	expect_eq "$(codec faults)" 0
}

# Rules: FMT-2, DIG-1, DIG-2
judge_every_rate_and_format_arrives_exactly_and_states_its_rate() {
	local index rate format
	for index in "${!RATES[@]}"; do
		rate=${RATES[index]}
		for format in "${FORMATS[@]}"; do
			expect_samples "$format-$rate.raw" "$format" clip.raw
			expect_eq "$(statuses "$format-$rate.raw" | sort -u)" "048200${RATE_CODES[index]}"
		done
		cmp -n $((FRAMES * 8)) "subframes-$rate.raw" "S32_LE-$rate.raw"
	done
	expect_samples MSBITS_20.raw MSBITS_20 clip.raw
	expect_samples MSBITS_24.raw MSBITS_24 clip.raw
}

test_other_parameters_are_refused() {
	local limits
	limits=$(aplay -D $SPDIF --dump-hw-params -t raw -f S8 /dev/null 2>&1) && fail "S8 was taken"
	[[ $limits == *$'CHANNELS: 2\n'* && $limits == *'RATE: [32000 192000]'* ]] || fail "$limits"
	[[ $(spdif_play S16_LE -v -r 64000 /dev/null 2>&1) =~ \ rate\ +:\ (48000|88200) ]]
}

# Professional status, because in consumer status alsa-lib fills in a word length of its own.
test_s32_is_framed_for_any_access_period_and_rewind() {
	local access sizes device=iec958:sdca,AES0=0x05,AES1=0x82,AES2=0x2c,AES3=0x00
	[[ $(</sys/kernel/debug/sdca-spdif/form) == avx* ]] || fail "the vector form is not in use"
	for access in write mmap; do
		for sizes in 37:111 191:573 193:1000 1009:4036; do
			SPDIF=$device spdif_play S32_LE \
				--period-size="${sizes%:*}" --buffer-size="${sizes#*:}" \
				"$([ $access = mmap ] && echo --mmap || echo --quiet)" "$OUT/clip.raw"
			keep "$access-${sizes%:*}"
		done
	done
	cat "$OUT"/clip.raw{,,,,} >"$OUT/long.raw"
	for access in write mmap; do
		(($(sdca-rewind $device $access "$OUT/long.raw") > 4))
		keep "rewound-$access"
	done
	expect_eq "$(codec faults)" 0
}

# Rules: IEC-1, IEC-2, IEC-7
judge_the_vector_paths_subframes_equal_alsa_libs() {
	local file
	# The driver adds the rate, 0x80, to the first byte.
	alsa_subframes long.raw alsa.raw "$(with_crc 0x85 0x82 0x2c)"
	for file in {write,mmap}-{37,191,193,1009}.raw; do
		cmp -n $((FRAMES * 8)) "$file" alsa.raw
	done
	cmp -n $((5 * FRAMES * 8)) rewound-write.raw alsa.raw
	cmp -n $((5 * FRAMES * 8)) rewound-mmap.raw alsa.raw
}

test_iecset_changes_the_status_of_a_running_stream() {
	local format bytes
	for format in S16_LE:4 S32_LE:8; do
		bytes=$((1000 * ${format#*:}))
		default_status
		hardware spdif clear
		{
			head -c $bytes /dev/zero
			wait_until codec_reaches recorded_subframes 1990 >&2
			iecset -D hw:sdca copyright on emphasis 1 category 25 >/dev/null
			head -c $bytes /dev/zero
		} | spdif_play "${format%:*}" --period-size=100 --buffer-size=400
		keep "change-${format%:*}"
	done
	expect_eq "$(iecset -x -D hw:sdca)" AES0=0x08,AES1=0x99,AES2=0x00,AES3=0x02
	default_status
}

# The change came at frame 1000, which is in the sixth block.
# Rules: DIG-3, DIG-4
judge_the_status_changes_at_a_block_boundary() {
	local file
	for file in change-S16_LE.raw change-S32_LE.raw; do
		expect_eq "$(statuses $file | uniq -c | xargs)" '6 04820002 5 08990002' $file
	done
}

# Rules: IEC-7, IEC-8
test_the_driver_completes_the_status() {
	SPDIF=iec958:sdca,AES0=0x04,AES1=0x82,AES2=0x10,AES3=0x85 spdif_play S32_LE "$OUT/clip.raw"
	keep status
	expect_eq "$(whole_status "$OUT/status.raw" 0 | cut -c 1-10)" 048210020b left
	expect_eq "$(whole_status "$OUT/status.raw" 1 | cut -c 1-10)" 048220020b right
	[[ $(with_crc 0x01) == *0x32 ]]
	SPDIF=iec958:sdca,AES0=0x01,AES1=0,AES2=0,AES3=0 spdif_play S32_LE "$OUT/clip.raw"
	keep status
	expect_eq "$(whole_status "$OUT/status.raw" 1)" "$(with_crc 0x81 | sed 's/ *0x//g')"
}

# constant FILE FRAME: writes 16,384 times a frame that is given as escapes.
constant() {
	# shellcheck disable=SC2059 # The frame is the format.
	printf "$2%.0s" {1..1024} >/tmp/piece
	cat /tmp/piece{,,,}{,,,} >"$1"
}

sums_in() { samples_in "$1" | paste - - | grep -c $'333333\t210021'; }

# overlaps APLAY-OPTION...: plays the second clip, and says whether the first was heard with it.
overlaps() {
	hardware spdif clear
	aplay "$@" /tmp/second.raw || fail "the second player has failed"
	keep dmix
	(($(sums_in "$OUT/dmix.raw") > 4096))
}

test_two_players_share_the_output_through_dmix() {
	local first options=(-q -D 'plug:"dmix:sdca,30"' -t raw -c 2 -r 48000 -f S32_LE)
	constant /tmp/first.raw '\0\x11\x11\x11\0\x01\0\x01'
	constant /tmp/second.raw '\0\x22\x22\x22\0\x20\0\x20'
	cat /tmp/first.raw{,,,}{,,,}{,,,} >/tmp/long.raw
	aplay "${options[@]}" < <(while cat /tmp/long.raw; do :; done) &
	first=$!
	wait_until codec_reaches recorded_subframes 2000
	# On a busy host the first player can be held up for as long as the second one plays.
	wait_until overlaps "${options[@]}"
	kill $first
	wait $first || true
	expect_eq "$(codec faults)" 0
}

# A player may be late under emulation, and then only the other is heard.
# Rules: DIG-10
judge_the_line_has_their_sum() {
	local sums
	expect_eq "$(samples_in dmix.raw | paste - - | grep -cvP '^(000000|111111|222222|333333)\t(000000|010001|200020|210021)$')" 0
	sums=$(sums_in dmix.raw)
	echo "$sums of 16384 frames hold the sum"
	((sums > 4096))
}

# restless FORMAT UNDERRUN ACTIONS SEED: see sdca-restless. Something must be heard, and underrun.
restless() {
	local report
	report=$(sdca-restless $SPDIF "$VIRT/spdif/subframes" "$@")
	echo "$*: frames heard and underruns: $report"
	((${report% *} > 1000))
	[[ $3 != *u* || ${report#* } -gt 0 ]]
	expect_eq "$(codec faults)" 0
}

# Rules: DIG-10
test_an_underrun_with_silence_fill_is_silent() { restless samples silence wwu 1; }

# Rules: DIG-10
test_a_skip_forward_makes_no_noise() { restless samples stop wf 1; }

# Rules: CTL-11, DIG-10
test_nothing_that_a_player_does_makes_noise_when_dma_never_waits() {
	local seed=1 format underrun
	trap 'hardware spdif dma wait' EXIT
	sdcactl virt spdif dma run
	for format in samples samples subframes; do
		for underrun in stop silence loop; do
			restless $format $underrun wwwwwwrrffupdz $((seed++))
		done
	done
}

# Rules: CTL-11
test_dma_that_never_waits_drains_to_the_end_of_the_period() {
	trap 'hardware spdif dma wait' EXIT
	hardware spdif dma run
	head -c 8000 "$OUT/clip.raw" >/tmp/short.raw
	# ALSA gives up on a drain if the machine stalls.
	wait_until sdca-rewind $SPDIF write /tmp/short.raw >/dev/null
	keep drained
	(cd /tmp && expect_samples "$OUT/drained.raw" S32_LE short.raw)
	# The periods are 600 frames.
	expect_eq "$(samples_in "$OUT/drained.raw" | tail -n +2001 | uniq -c | xargs)" '400 000000'
}

# Rules: CTL-12
test_an_idle_codec_gets_no_verb_and_is_suspended() {
	local power=/sys/bus/hdaudio/devices/sdca-virt-hda/power/runtime_status
	spdif_play S16_LE "$OUT/clip.raw"
	hardware spdif unplug input
	wait_until control_is 'SPDIF In Jack' off
	hardware spdif clear
	sleep 5
	expect_eq "$(codec verbs) $(codec power) $(<$power)" '0 D3 suspended'
	exec 8>/dev/snd/pcmC0D30p
	expect_eq "$(<$power)" active
}

# Rules: ALSA-4
test_the_codec_has_its_file_in_proc() {
	grep -qx 'Vendor Id: 0xfff00958' /proc/asound/card0/codec#2
	grep -qx '     0x07 0x02\*' /proc/asound/card0/codec#2
}

test_the_streams_have_channel_maps() {
	local name
	for name in Playback Capture; do
		[[ $(amixer -D hw:sdca cget iface=PCM,device=30,name="$name Channel Map") == *chmap-fixed=FL,FR* ]]
	done
}

# Rules: COD-8
test_the_amplifier_resets_to_0_db() {
	hardware fault codec reset
	expect_eq "$(sdcactl virt spdif verb 0x204ba000)" 0x00000083
	spdif_play S16_LE "$OUT/clip.raw"
}

# Rules: ALSA-1, ALSA-2
test_the_masks_and_the_switch() {
	expect_eq "$(get_control 'IEC958 Playback Con Mask')" '[AES0=0x0f AES1=0xff AES2=0x00 AES3=0x00]'
	expect_eq "$(get_control 'IEC958 Playback Pro Mask')" '[AES0=0x0f AES1=0x00 AES2=0x00 AES3=0x00]'
	set_control 'IEC958 Playback Switch' off
	spdif_play S16_LE "$OUT/clip.raw"
	expect_eq "$(codec recorded_subframes)" 0
	# The iec958 device turns the output on.
	SPDIF=iec958:sdca spdif_play S24_LE -s $FRAMES "$OUT/clip.raw"
	expect_eq "$(codec recorded_subframes)" $((2 * FRAMES))
}

test_the_line_is_saved_at_every_clock_ratio() {
	local setting ratio rate format
	for setting in 128:192000:S32_LE 256:44100:S24_LE 512:48000:S16_LE; do
		IFS=: read -r ratio rate format <<<"$setting"
		sdcactl virt spdif clock "$ratio"
		spdif_play "$format" -r "$rate" "$OUT/clip.raw"
		sdcactl virt spdif save --frames 201 "$OUT/line-$ratio.sr"
	done
	sdcactl virt spdif clock 384 2>/dev/null && fail "384 was taken"
	expect_eq "$(sdcactl virt spdif status clock_ratio)" 512
}

# The decoder spends the first subframe on finding the clock, and cannot see the last one end.
# Rules: IEC-3, IEC-4
judge_sigrok_recovers_the_samples_from_the_line() {
	local setting ratio rate format
	for setting in 128:192000:S32_LE 256:44100:S24_LE 512:48000:S16_LE; do
		IFS=: read -r ratio rate format <<<"$setting"
		sigrok-cli -i "line-$ratio.sr" --show | grep -qx "Samplerate: $((2 * ratio * rate))"
		sigrok-cli -i "line-$ratio.sr" -P spdif:data=spdif -A spdif=samples:preamble >decoded.txt
		sed -n 's/.*Audio //p' decoded.txt | tail -n 399 | xargs printf '%06x\n' >samples.txt
		samples_of "$format" clip.raw | sed -n 3,401p | cmp - samples.txt
		expect_eq "$(grep -c 'Preamble B' decoded.txt)" 1
	done
}

test_ac3_is_sent_as_non_audio() {
	ffmpeg -v error -f lavfi -i sine=1000:r=48000:d=0.16 -c:a ac3 -f spdif "$OUT/ac3.spdif"
	SPDIF=iec958:sdca,AES0=0x06 spdif_play S16_LE -s 7680 "$OUT/ac3.spdif"
	keep ac3
	sdcactl virt spdif save "$OUT/ac3.wav"
}

# Rules: DIG-4
judge_ffmpeg_decodes_the_ac3_that_arrived() {
	expect_eq "$(statuses ac3.raw | sort -u)" 06820002
	sox -D ac3.wav -b 16 -t raw arrived.spdif
	cmp arrived.spdif ac3.spdif
	ffmpeg -v error -xerror -err_detect crccheck+explode -f spdif -i arrived.spdif decoded.wav
	# That source's sine has an eighth of full scale.
	sdca-measure level decoded.wav --from 1536 --frames 4800 --hz 1000 --expect -18.06 --within 0.2
}

test_the_input_captures_what_is_looped_to_it() {
	sdcactl virt spdif loopback on
	loop S16_LE 44100 "$OUT/clip.raw"
	loop S24_LE 32000 "$OUT/clip.raw"
	loop S32_LE 48000 "$OUT/clip.raw"
	keep framed
	loop IEC958_SUBFRAME_LE 96000 -s $FRAMES "$OUT/framed.raw"
	expect_eq "$(codec input_format)" "$(codec controller_input_format)"
	expect_eq "$(codec faults)" 0
}

# Rules: DIG-1, DIG-2
judge_the_capture_is_the_clip_between_silences() {
	local format
	[[ -s clip.raw && -s framed.raw ]] || fail "nothing was played"
	for format in S16_LE S24_LE S32_LE; do
		samples_of $format clip.raw >wanted.txt
		samples_of $format looped-$format.raw | sed -n '/[^0]/,$p' |
			head -n "$(wc -l <wanted.txt)" | cmp - wanted.txt
	done
	words looped-IEC958_SUBFRAME_LE.raw | grep -v '^0*$' |
		cmp - <(words framed.raw | head -n $((2 * FRAMES)))
}

lock_is() { [[ $(amixer -D hw:sdca cget iface=CARD,name='IEC958 Capture Lock') == *values=$1 ]]; }

# Rules: DIG-7
test_lock_is_polled_for_while_the_input_is_plugged() {
	wait_until control_is 'SPDIF In Jack' off
	hardware spdif clear
	hardware spdif loopback on
	wait_until control_is 'SPDIF In Jack' on
	wait_until codec_reaches wakes 2
	lock_is off

	iecset -D hw:sdca audio off category 25 >/dev/null
	set_control 'IEC958 Keep Alive Switch' on
	wait_until lock_is on
	expect_eq "$(get_control 'IEC958 Capture Default')" '[AES0=0x06 AES1=0x99 AES2=0x00 AES3=0x00]'
	set_control 'IEC958 Keep Alive Switch' off
	wait_until lock_is off
	default_status
}

# Rules: COD-6, DIG-5, DIG-6
test_keep_alive_follows_the_plug() {
	wait_until control_is 'SPDIF Jack' on
	expect_eq "$(codec line)" off
	set_control 'IEC958 Keep Alive Switch' on
	expect_eq "$(codec line) $(codec power)" 'keep-alive D3'
	wait_until codec_reaches recorded_subframes 1000
	sdcactl virt spdif save /tmp/idle.wav
	sdca-measure silent /tmp/idle.wav

	sdcactl virt spdif unplug
	wait_until control_is 'SPDIF Jack' off
	expect_eq "$(codec line)" off
	sdcactl virt spdif plug
	wait_until control_is 'SPDIF Jack' on
	expect_eq "$(codec line) $(codec unsolicited)" 'keep-alive 2'
	set_control 'IEC958 Keep Alive Switch' off
}

# Rules: DIG-10
test_bad_subframes_of_an_application_become_silence() {
	spdif_play IEC958_SUBFRAME_LE -s $FRAMES /dev/zero
	expect_eq "$(codec recorded_subframes) $(codec bad_subframes)" "$((2 * FRAMES)) 0"
	sdcactl virt spdif save /tmp/repaired.wav
	sdca-measure silent /tmp/repaired.wav
}

test_a_reserved_format_is_counted() {
	expect_eq "$(sdcactl virt spdif verb 0x20220051)" 0x00000000
	expect_eq "$(codec reserved_formats)" 1
	hardware fault codec reset
}
