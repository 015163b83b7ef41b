# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# What each kind of entity gives a user on the default board. Expected values come from the tables
# in tools/boards/parts.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

MODE='sdca0 GE 35 Selected Mode'

setup() {
	fresh_start
	[ -e /tmp/mixer.state ] && return
	mixer "sset 'sdca0 FU "{41,36,113,21}" Channel' 0dB on"
	touch /tmp/mixer.state
}

plug() {
	hardware jack "$1"
	expect_control 'sdca0 GE 35 Detected Mode' "$2"
}

# Rules: TERM-H1, CS-H2
test_a_terminal_offers_only_the_formats_in_its_usage() {
	local offer
	offer=$(aplay -D "$(pcm_name speaker)" --dump-hw-params -f dat -s 1 /dev/zero 2>&1)
	[[ $offer == *'FORMAT:  S16_LE S24_LE S32_LE'* ]] || fail "$offer"
	[[ $offer == *'CHANNELS: 2'$'\n'* && $offer == *'RATE: [44100 96000]'* ]] || fail "$offer"

	# Usage lists 96 kHz for 24 bits alone, so the nearest rate to ask for in 16 bits is 48 kHz.
	offer=$(aplay -v -D "$(pcm_name speaker)" -f S16_LE -c 2 -r 96000 -s 480 /dev/zero 2>&1)
	[[ $offer == *'exact rate   : 48000 '* ]] || fail "$offer"
	aplay -q -D "$(pcm_name speaker)" -f S24_LE -c 2 -r 96000 -s 480 /dev/zero
	expect_status p0.f3.IT_21_Usage 0x7
	expect_status p0.f3.CS_21_Sample_Rate_Index 0x9
}

# Rules: CS-H2
test_both_rate_families_play() {
	play speaker -r 44100
	peak_is 'OT 23' 0
	grep -q '^1 44100 2 ' "$VIRT/takes"
	expect_status p0.f3.CS_21_Sample_Rate_Index 0x2
	expect_sound speaker 'OT 23' 0
	expect_status p0.f3.CS_21_Sample_Rate_Index 0x1
}

# Rules: IT-H2, LOAD-H7
test_microphone_bias_starts_at_its_default_and_can_be_set() {
	expect_status p0.f1.IT_31_Mic_Bias 0x5
	set_control 'sdca0 IT 31 Microphone Mic Bias' 0
	plug microphone 5
	arecord -q -D "$(pcm_name jack-microphone)" -f dat -s 480 /dev/null
	expect_status p0.f1.IT_31_Mic_Bias 0x0
}

# Rules: FU-H1
test_each_channel_has_its_own_volume_and_mute() {
	mixer "sset 'sdca0 FU 21 Channel' -6dB,-12dB"
	play speaker
	sdcactl virt record save /tmp/heard.wav >/dev/null
	sdca-measure level /tmp/heard.wav --raw 48000:16:2 --over $TONE --expect -6,-12 >/dev/null
	set_control 'sdca0 FU 21 Channel Switch' off,on
	expect_sound speaker 'OT 23' -12
	mixer "sset 'sdca0 FU 21 Channel' 0dB on"
}

# Rules: DUAL-H1, MBQ-H1
test_dual_ranked_channels_change_together() {
	start_stream speaker
	hardware clear
	# One write for both channels, which `amixer sset` does not make. Step 76 is -6 dB.
	set_control 'sdca0 FU 21 Channel Volume' 76,76
	expect_trace 'FU 21 Channel Volume\[1\] next' 'FU 21 Channel Volume\[2\] next' 'write .*Commit'
	expect_not_traced 'write .*FU 21 Channel Volume\[.\]( MBQ)? ='
	expect_stream 'OT 23' -6
	end_stream
	set_volume 'sdca0 FU 21' 0dB
}

test_agc_bass_boost_and_loudness_reach_the_device() {
	mixer "cset name='sdca0 FU "{'21 Bass Boost','21 Loudness','113 AGC'}" Switch' on"
	play speaker
	arecord -q -D "$(pcm_name microphone)" -f dat -s 480 /dev/null
	expect_status p0.f3.FU_21_Bass_Boost 0x1
	expect_status p0.f3.FU_21_Loudness 0x1
	expect_status p0.f2.FU_113_AGC 0x1
	mixer "cset name='sdca0 FU "{'21 Bass Boost','21 Loudness','113 AGC'}" Switch' off"
}

# Rules: ACC-H2, FU-H2, SU-H1
test_platform_and_device_controls_are_not_offered() {
	local names
	names=$(control_names)
	[[ $names == *'sdca0 SU 12'* ]] || fail "the class selector is missing"
	[[ $names != *'FU 11 Gain'* ]] || fail "$names"
	! set_control 'sdca0 IT 33 Headset Mic Bias' 1 2>/dev/null || fail "a Device control was written"
	[[ ! $names =~ SU\ (35|43|45) ]] || fail "$names"
}

# Rules: MU-H1
test_sidetone_is_mixed_into_playback_at_its_crosspoint_gain() {
	plug headset 3
	feed_tone
	sdca-measure tone /tmp/music.wav -s 0.1 -l -6 --hz 3000
	mixer "sset 'sdca0 FU 35 Channel' 0dB on" "sset 'sdca0 MU 35 Mixer 2' -6dB"
	play_and_record headphone /tmp/music.wav "$OUT/sidetone.wav"
	set_control 'sdca0 MU 35 Mixer 2' off
	play_and_record headphone /tmp/music.wav "$OUT/no-sidetone.wav"
	mixer "sset 'sdca0 FU 35 Channel' off" "cset name='sdca0 MU 35 Mixer 2' on"
}

judge_sidetone() {
	sdca-measure level sidetone.wav --frames 4800 --hz 3000 --expect -6
	sdca-measure level sidetone.wav --frames 4800 --hz 1000 --expect -42
	sdca-measure level no-sidetone.wav --frames 4800 --hz 1000 --max -90
}

test_a_class_selector_picks_the_microphone() {
	feed_tone 'IT 12'
	set_control 'sdca0 SU 12' 'IT 12'
	expect_capture microphone 0
	set_control 'sdca0 SU 12' 'IT 11'
	arecord -q -D "$(pcm_name microphone)" -f dat -s 2400 /tmp/capture.wav
	sdca-measure silent /tmp/capture.wav
}

# Rules: GE-H1, GE-H2, SU-H1
test_the_jack_steers_the_device_selectors() {
	plug headphone 4
	expect_control 'sdca0 OT 43 Headphone Jack' on
	expect_sound headphone 'OT 43' 0
	expect_eq "$(peak_at 'OT 45')" 0
	plug headset 3
	expect_control 'sdca0 IT 33 Headset Jack' on
	expect_sound headphone 'OT 45' 0
	expect_eq "$(peak_at 'OT 43')" 0
	plug none 0
	expect_control 'sdca0 OT 43 Headphone Jack' off
}

# Rules: GE-H3, GE-H4
test_an_unknown_accessory_gets_the_default_until_the_user_chooses() {
	plug unknown 1
	expect_status p0.f1.GE_35_Selected_Mode 0x4
	expect_control 'sdca0 OT 43 Headphone Jack' on
	expect_control 'sdca0 IT 33 Headset Jack' off
	set_control "$MODE" Headset
	expect_control 'sdca0 IT 33 Headset Jack' on
	expect_sound headphone 'OT 45' 0
	plug none 0
}

test_a_jack_change_is_announced() {
	local events
	exec {events}< <(timeout 60 stdbuf -oL amixer -D hw:sdca events)
	read -ru "$events" _
	hardware jack headset
	grep -qm1 "Detected Mode" <&"$events"
	kill $!
}

# Rules: CS-H1, RUN-H3
test_a_stream_waits_for_its_clock() {
	play speaker
	expect_trace 'read .*CS 21 Clock Valid = 0x01' 'write .*DP3.*Channel.* = 0x03'
	hardware fault stuck clock
	play speaker 2>/dev/null && fail "it played with no clock"
	expect_logged_once 'CS 21: Clock_Valid is still 0'
}

# Rules: PDE-H5, CRE-H3, CLO-H3
test_power_follows_the_stream_and_a_timeout_fails_it() {
	expect_status p0.f3.PDE_23_Actual_PS 0x3
	start_stream speaker
	expect_status p0.f3.PDE_23_Actual_PS 0x0
	expect_status p0.f2.PDE_11_Actual_PS 0x3
	end_stream
	expect_status p0.f3.PDE_23_Actual_PS 0x3
	hardware fault stuck power
	play speaker 2>/dev/null && fail "it played with no power"
	expect_logged_once 'PDE 23 did not reach PS0'
}

# Rules: HID-H1, UMP-H2
test_buttons_are_input_events() {
	expect_key play 164
	expect_key volume-up 115
	expect_key volume-down 114
}

# Rules: HID-H1, UMP-H3
test_a_led_reaches_the_device() {
	local led=(/sys/class/leds/input*::mute)
	echo 1 >"${led[0]}/brightness"
	expect_status p0.f4.output-report 0201
	echo 0 >"${led[0]}/brightness"
	expect_status p0.f4.output-report 0200
}

test_each_function_shows_its_identity() {
	local file
	for file in UAJ.*.1:0x06 SmartMic.*.2:0x03 SmartAmp.*.3:0x01 HID.*.4:0x0a; do
		# shellcheck disable=SC2086 # A pattern.
		grep -q "type=${file#*:} manufacturer=0xfff0 id=0x5dca" /proc/asound/sdca/snd_soc_sdca.${file%:*}
	done
}

# Rules: BUSY-H2
test_a_deferred_write_is_repeated() {
	start_stream speaker
	hardware fault defer 1
	set_volume 'sdca0 FU 21' -12dB
	expect_trace 'write .*FU 21 Channel Volume.*Ignored' 'read .*Function Status' 'write .*FU 21 Channel Volume.* = 0x..$'
	expect_stream 'OT 23' -12
	end_stream
	set_volume 'sdca0 FU 21' 0dB
}

# Rules: CRE-H1, CRE-H2, CRE-H3, RUN-H2, RUN-H3, CLO-H1, CLO-H2, CLO-H3
test_a_stream_is_created_started_and_closed_in_order() {
	arecord -q -D "$(pcm_name microphone)" -f S24_LE -c 2 -r 44100 -s 480 /dev/null
	expect_status p0.f2.PDE_11_Requested_PS 0x3
	expect_trace 'write .*CS 113 Sample Rate Index = 0x02' 'write .*PDE 11 Requested PS = 0x00' \
		'write .*Algorithm Prepare = 0x01' 'read .*PDE 11 Actual PS = 0x00' \
		'read .*Algorithm Ready = 0x01' 'write .*Algorithm Enable = 0x01' \
		'write .*DP4.*Channel.* = 0x03' 'write .*DP4.*Channel.* = 0x00' \
		'write .*Algorithm Enable = 0x00' 'write .*Algorithm Prepare = 0x00' \
		'write .*PDE 11 Requested PS = 0x03'
}

# Rules: PDE-H4
test_the_bus_clock_stops_when_idle_and_a_jack_wakes_it() {
	start_stream speaker
	sleep 1
	status_is link0.clock running
	end_stream
	wait_until bus_is_idle
	# Jack controls are read without waking the bus.
	hardware jack none
	expect_control 'sdca0 OT 43 Headphone Jack' off
	wait_until bus_is_idle
	hardware jack headset
	expect_control 'sdca0 OT 43 Headphone Jack' on
	wait_until bus_is_idle
	expect_key play 164
}

test_a_setting_made_while_the_bus_is_stopped_applies_later() {
	wait_until bus_is_idle
	set_control 'sdca0 FU 21 Channel Switch' off
	expect_silence speaker 'OT 23'
	wait_until bus_is_idle
	mixer "sset 'sdca0 FU 21 Channel' -6dB on"
	expect_sound speaker 'OT 23' -6
}

test_a_stream_comes_through_system_suspend() {
	set_volume 'sdca0 FU 21' -12dB
	start_stream speaker
	sdcactl virt suspend
	expect_stream 'OT 23' -12
	end_stream
}

# Rules: PDE-H3
test_settings_made_while_detached_apply_on_return() {
	hardware fault detach
	expect_status p0.attached no
	set_volume 'sdca0 FU 21' -18dB
	hardware fault clear
	expect_sound speaker 'OT 23' -18
	expect_trace 'write SCP_BusClock_Base' 'write SCP_BusClock_Scale bank '{0,1} 'write .*PDE 23 Requested PS = 0x00'
}

test_dapm_shows_the_path_of_a_stream() {
	local widgets=(/sys/kernel/debug/asoc/*/snd_soc_sdca.SmartAmp.*/dapm)
	widget_is() { [[ $(<"${widgets[0]}/sdca0 $1") == *": $2 "* ]]; }
	start_stream speaker
	wait_until widget_is 'OT 23' On
	wait_until widget_is 'PDE 23' On
	end_stream
	wait_until widget_is 'OT 23' Off
}

test_debugfs_shows_the_live_graph() {
	local graph=(/sys/kernel/debug/sdca-rs/*/graph)
	grep -qx 'function 1: jack (UAJ), 18 entities' "${graph[0]}"
	grep -q 'FU "FU 41" <- MU 35' "${graph[0]}"
	start_stream speaker
	grep -q 'stream IT 21: .*48000 Hz, 16 bits, 2 channels, ports 3' "${graph[0]}"
	end_stream
	! grep 'stream IT 21' "${graph[0]}" || fail "the stream is still shown"
}

test_tracing_is_switched_at_run_time() {
	local control=/proc/dynamic_debug/control
	play speaker
	! logged 'register:|event:' || fail "tracing is on by default"
	echo 'module sdca_rs format register: +p' >$control
	play speaker
	logged 'register: write 0x40c0.... \(function 3, PDE 23, selector 0x01, number 0\): 00'
	! logged 'event:' || fail "events came with registers"
	echo 'module sdca_rs -p; module sdca_rs format event: +p' >$control
	plug headphone 4
	hardware fault reset function=3
	wait_until logged 'event: function 3 .*Function_Status is .*Has_Been_Reset'
	logged 'event: function 1 .*Detected Mode is 4'
	echo 'module sdca_rs -p' >$control
}
