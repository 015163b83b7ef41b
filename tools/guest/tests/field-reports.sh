# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
# firmware: tools/boards/field-reports.asl
#
# Situations from public bug reports. The numbers are those of thesofproject/linux, but for
# thesofproject/sof 10060 and alsa-project/alsa-ucm-conf 527.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

HEADSET='sdca0 IT 33 Headset Jack'
HEADPHONE='sdca0 OT 43 Headphone Jack'

# Starts the machine again with one chip missing and one wrong, and keeps the log of that.
start_machine() {
	rmmod sdca_virt
	echo 'start of test' >/dev/kmsg
	load_module sdca_virt hold=1
	hardware fault detach peripheral=4
	hardware fault identity 0x025d 0x0711 peripheral=5
	hardware start
	wait_for_card
	wait_until logged 'answers on this link'
	test_log >/tmp/first.log
	cp "$VIRT/trace" /tmp/first.trace
	get_control 'sdca0 FU 36 Channel Volume' >/tmp/first.volume
	unmute_all
}

setup() {
	[ -e /tmp/first.log ] || start_machine
	# A plain `fault clear` would fit the missing chips.
	fresh_start peripheral=0
}

plug() {
	hardware jack "$@" peripheral=0
}

test_5770_no_file_sets() {
	arecord -q -D "hw:sdca,$(pcm_of 'sdca1 OT 113')" -f dat -s 480 /dev/null 2>/dev/null && fail "it captured zeros"
	{ cat /tmp/first.log && test_log; } | grep -q 'PDE 11.*mipi-sdca-file-set-id-list'
}

test_5923_a_firmware_file_is_not_installed() {
	local speaker
	speaker=$(pcm_of 'sdca2 IT 21')
	grep -q 'firmware sdca/fff0/1.bin is not installed' /tmp/first.log
	play "$speaker" 2>/dev/null && fail "it played with no firmware"
	feed_tone
	expect_capture "$(pcm_of 'sdca2 OT 113')" 0

	install_firmware . 1 1 disk-one
	install_firmware . 2 1 disk-two
	truncate -s 15 /lib/firmware/sdca/fff0/2.bin
	play "$speaker" 2>/dev/null && fail "it played with half a file"
	logged 'firmware sdca/fff0/2.bin is damaged'

	install_firmware . 2 1 disk-two
	expect_sound "$speaker" 'sdca2 OT 23' 0
}

test_5760_the_function_type_is_in_the_device() {
	grep -q 'read .*Function Type = 0x01' /tmp/first.trace
	grep -q type=0x01 /proc/asound/sdca/snd_soc_sdca.SmartAmp.sdw:0:1:fff0:5dca:01:2.3
	expect_sound "$(pcm_of 'sdca3 IT 21')" 'sdca3 OT 23' 0
}

test_5857_a_listed_codec_is_not_fitted() {
	status_is p4.attached no
	! control_names '^sdca4' || fail "the missing codec has controls"
	plug headphone
	expect_control "$HEADPHONE" on
	expect_sound headphone 'sdca0 OT 43' 0
}

test_5742_another_chip_answers() {
	expect_eq "$(grep -c 'fff0:5dca, but 025d:0711' /tmp/first.log)" 1
	! control_names '^sdca5' || fail "the wrong chip has controls"
	# Nothing but enumeration has touched it.
	status_is p5.f1.initialised no
	status_is p5.f1.Function_Status 0x63
	status_is p5.interrupt-mask 0x00000000
}

test_5916_the_microphones_are_switched_off() {
	! grep 'sdca0 OT 113' "$VIRT/card" || fail "the microphones have a PCM"
	expect_sound speaker 'sdca0 OT 23' 0
	plug headset
	expect_control "$HEADSET" on
	expect_sound headphone 'sdca0 OT 45' 0
}

test_2464_a_plug_wakes_a_bus_that_then_resets() {
	local accessory
	hardware fault wake-reset peripheral=0
	for accessory in none:off headset:on none:off headset:on; do
		expect_status link0.clock stopped
		plug "${accessory%:*}"
		expect_control "$HEADSET" "${accessory#*:}"
	done
}

# Rules: GE-H1, GE-H4, GE-H5
test_4872_detection_wavers() {
	plug none
	expect_control "$HEADSET" off
	plug 'headphone then headset'
	expect_control "$HEADSET" on
	expect_control 'sdca0 GE 35 Detected Mode' 3

	plug 'headset then unknown'
	expect_control 'sdca0 GE 35 Detected Mode' 1
	expect_control "$HEADSET" off
	expect_control "$HEADPHONE" on
	set_control 'sdca0 GE 35 Selected Mode' Headset
	expect_control "$HEADSET" on
}

test_5898_an_amplifier_attaches_long_after_resume() {
	set_volume 'sdca3 FU 21' -12dB
	hardware fault sleep-power-loss 6s peripheral=3
	sdcactl virt suspend
	expect_status p3.attached yes
	hardware fault clear peripheral=3
	expect_status p3.f3.initialised yes
	expect_sound "$(pcm_of 'sdca3 IT 21')" 'sdca3 OT 23' -12
}

# fidelity.sh measures every step.
test_2544_the_microphone_gain_is_what_its_scale_says() {
	local gain
	# Step 12 of -18 dB upwards by 1.5 is 0 dB.
	expect_eq "$(</tmp/first.volume)" 12,12 'the default'
	plug headset
	expect_control "$HEADSET" on
	feed_tone
	for gain in -18 0 30; do
		set_volume 'sdca0 FU 36' ${gain}dB
		expect_capture jack-microphone $gain
	done
}

# The hardware's POP rule also watches every other test.
test_10060_nothing_changes_while_the_output_is_unmuted() {
	expect_status link0.clock stopped
	hardware clear
	play speaker -r 44100
	expect_status p0.f3.PDE_23_Actual_PS 0x3
	expect_trace 'write .*CS 21 Sample Rate Index' 'write .*PDE 23 Requested PS = 0x00' \
		'write .*DP3.*ChannelEn.* = 0x03' 'write .*FU 21 Mute.* = 0x00' 'write .*FU 21 Mute.* = 0x01' \
		'write .*DP3.*ChannelEn.* = 0x00' 'write .*PDE 23 Requested PS = 0x03'
	expect_status p0.f3.FU_21_Mute[1] 0x1
}

# expect_led speaker|mic TRIGGER UNIT...: the LED is lit once all those units, and no others, are muted.
expect_led() {
	local led=(/sys/class/leds/input*::mute) unit commands=()
	echo "$2" >"${led[0]}/trigger"
	expect_eq "$(wc -w <"/sys/class/sound/ctl-led/$1/card0/list")" $(($# - 2)) "switches with the $1 LED"
	expect_status p0.f4.output-report 0200
	for unit in "${@:3}"; do commands+=("cset name='$unit Channel Switch' off"); done
	mixer "${commands[@]}"
	expect_status p0.f4.output-report 0201
	set_control "$3 Channel Switch" on
	expect_status p0.f4.output-report 0200
}

test_527_mute_leds_follow_the_switches() {
	modprobe snd-ctl-led
	expect_led speaker audio-mute 'sdca0 FU '{41,21} sdca{2,3}' FU 21'
	expect_led mic audio-micmute 'sdca0 FU 36' sdca{1,2}' FU 113'
}
