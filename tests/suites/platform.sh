# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# What must hold under every controller and card: exact samples, the jack, the buttons, and streams
# that outlive faults.
#
# on virt intel: tools/boards/c-driver.asl
# on amd: tools/boards/c-driver.asl
# on amd intel: tools/boards/default.asl
# on amd: tools/boards/stock-link1.asl ACP_REVISION=70 ACP_POWER=power-off
# not on virt intel: test_a_late_player_has_a_real_underrun: the engine waits for a late application

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

JACK="$PREFIX IT 33 Headset Jack"

# Without PME, which the test machine lacks, nothing can wake an ACP that is powered off. So the
# guest keeps that device on, and only its links power off.
setup() {
	[ "$PLATFORM/$ACP_POWER" != amd/power-off ] || echo on >/sys/bus/pci/devices/0000:00:10.0/power/control
	fresh_start
	hardware jack headset
	mixer "sset '$PREFIX FU "{41,36,113}" Channel' 0dB on"
	expect_control "$JACK" on
}

test_the_card_is_the_platforms_own() {
	case $PLATFORM/$FIRMWARE in
	virt/*) grep ': sdca-virt ' /proc/asound/cards ;;
	*/default.asl) grep ': sdca-card ' /proc/asound/cards ;;
	intel/*) grep ': sof-soundwire ' /proc/asound/cards ;;
	amd/*) grep ': amd-soundwire ' /proc/asound/cards ;;
	esac
	[ "$PLATFORM" = amd ] || return 0
	[ ! -e /sys/module/sdca_virt ]
	expect_eq "$(</sys/bus/pci/devices/0000:00:10.0/revision)" "0x$ACP_REVISION"
}

# The clip fits in the buffer, so a slow machine cannot lose any of it.
test_playback_and_capture_are_sample_exact() {
	local role
	sdca-measure noise /tmp/noise.wav --seconds 0.2
	play_and_record headphone /tmp/noise.wav heard.wav 'OT 45'
	sdca-measure find /tmp/noise.wav heard.wav
	for role in microphone jack-microphone; do
		feed_and_capture $role /tmp/noise.wav $role.wav
		sdca-measure find /tmp/noise.wav $role.wav
	done
}

test_a_plug_wakes_the_idle_link() {
	local accessory
	for accessory in none:off headset:on; do
		wait_until bus_is_idle
		hardware jack "${accessory%:*}"
		expect_control "$JACK" "${accessory#*:}"
	done
}

test_the_buttons_report() {
	start_player headphone
	expect_key play 164
	expect_key volume-up 115
	end_stream
}

expect_both() {
	expect_stream 'OT 45' 0
	wait_until recorder_hears -36
}

test_a_player_and_a_recorder_outlive_resets_a_detach_and_a_late_wake() {
	local fault
	feed_tone
	start_player headphone
	start_recorder microphone
	expect_both
	for fault in reset bus-reset 'detach 1s'; do
		echo "fault $fault"
		hardware fault "$fault"
		expect_both
	done
	hardware fault sleep-power-loss 3s
	sdcactl virt suspend
	expect_trace 'detaches' 'attaches'
	expect_both
	end_recorder
	end_stream
}

# start_piped_player OPTION...: starts aplay on what is written to descriptor 3.
start_piped_player() {
	[ -p /tmp/pipe ] || mkfifo /tmp/pipe
	aplay -D "$(pcm_name headphone)" -t raw -f dat --period-size 2048 --buffer-size 16384 "$@" \
		</tmp/pipe 2>/tmp/player.log &
	PLAYER=$!
	exec 3>/tmp/pipe
}

# DPCM does not prepare a back end again that has not started since it was last prepared.
test_a_stream_that_was_only_prepared_before_a_sleep_is_heard() {
	start_piped_player
	wait_until pcm_is "$(pcm headphone)p" PREPARED
	sdcactl virt suspend
	hardware record start
	cat $TONE $TONE >&3
	exec 3>&-
	wait "$PLAYER"
	peak_is 'OT 45' 0
}

test_a_late_player_has_a_real_underrun() {
	start_piped_player --start-delay 1
	cat $TONE >&3
	wait_until pcm_is "$(pcm headphone)p" XRUN
	hardware record start
	cat $TONE $TONE >&3
	exec 3>&-
	wait "$PLAYER"
	grep underrun /tmp/player.log
	peak_is 'OT 45' 0
}

# The SoundWire core cannot stop a stream whose peripheral does not answer, and leaves it enabled.
test_a_stream_that_is_closed_while_the_chip_is_away_plays_again() {
	start_player headphone
	hardware fault detach
	end_stream
	hardware fault clear
	expect_sound headphone 'OT 45' 0
}

# aplay pauses at each space that is typed.
test_a_paused_stream_plays_on_after_a_reset() {
	local keys pcm
	pcm=$(pcm headphone)p
	sdca-measure tone /tmp/minute.raw -s 1 -l -6
	for _ in {1..60}; do cat /tmp/minute.raw; done >/tmp/paused.raw
	exec {keys}> >(exec script -qec "exec aplay -i -D $(pcm_name headphone) -f dat /tmp/paused.raw" /tmp/player.log >/dev/null)
	PLAYER=$! STREAM=
	trap 'kill $PLAYER' EXIT
	for fault in '' reset; do
		expect_stream 'OT 45' 0
		printf ' ' >&"$keys"
		wait_until pcm_is "$pcm" PAUSED
		expect_status 'p0.f1.FU_41_Mute[1]' 0x1
		[ -z "$fault" ] || hardware fault $fault
		printf ' ' >&"$keys"
	done
	expect_stream 'OT 45' 0
	end_stream
	wait_until pcm_is_closed "$pcm"
	rm /tmp/paused.raw
}

pcm_is_closed() { [ "$(<"/proc/asound/$CARD/pcm$1/sub0/status")" = closed ]; }
