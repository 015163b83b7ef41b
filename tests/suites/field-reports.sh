# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119
# firmware: tools/boards/field-reports.asl
#
# Situations from public bug reports. The numbers are those of thesofproject/linux, but for
# thesofproject/sof 10060 and alsa-project/alsa-ucm-conf 527.
#
# Linux's own cards take one codec of a part that they know, so there the faults are spread over
# several boards. They have no PCM for its amplifier, which is judged by the hardware's state.
# sdca_card has one.
#
# on amd intel: tools/boards/stock-faults.asl
# on amd intel: tools/boards/faults.asl
# on amd intel: tools/boards/stock-microphones-off.asl test_5916_the_microphones_are_switched_off
# on amd: tools/boards/stock-second-codec.asl test_5857_a_listed_codec_is_not_fitted
# not on intel: test_5857_a_listed_codec_is_not_fitted: sof_sdw links every part that ACPI lists, fitted or not

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

HEADSET="$PREFIX IT 33 Headset Jack"
HEADPHONE="$PREFIX OT 43 Headphone Jack"

is_virt() { [ "$PLATFORM" = virt ]; }

# start_machine [FAULT...]: starts the machine again with those faults, and keeps the log of that.
start_machine() {
	local fault
	unload_hardware
	echo 'start of test' >/dev/kmsg
	load_hardware hold
	for fault; do hardware fault "$fault"; done
	sdcactl virt start
}

first_start() {
	case $FIRMWARE in
	*/field-reports.asl)
		start_machine 'detach peripheral=4' 'identity 0x025d 0x0711 peripheral=5'
		wait_until logged 'answers on this link'
		;;
	*/stock-second-codec.asl) start_machine 'detach peripheral=1' ;;
	*) start_machine ;;
	esac
	wait_for_card
	test_log >/tmp/first.log
	cp "$VIRT/trace" /tmp/first.trace
	get_control "$PREFIX FU 36 Channel Volume" >/tmp/first.volume
	unmute_all
}

setup() {
	[ -e /tmp/first.log ] || first_start
	# A plain `fault clear` would fit the missing chips.
	fresh_start peripheral=0
}

plug() {
	hardware jack "$@" peripheral=0
}

expect_headphones() {
	plug headphone
	expect_control "$HEADPHONE" on
	expect_sound headphone 'sdca0 OT 43' "${1:-0}"
}

amplifier_is() { grep -q "function 3 (SmartAmp): $1" /sys/kernel/debug/sdca-rs/"$(first_peripheral)"/graph; }

test_5770_no_file_sets() {
	local device=4
	! is_virt || device=$(pcm_of 'sdca1 OT 113')
	arecord -q -D "hw:$CARD,$device" -f dat -s 480 /dev/null 2>/dev/null && fail "it captured zeros"
	{ cat /tmp/first.log && test_log; } | grep -q 'PDE 11.*mipi-sdca-file-set-id-list'
}

test_5923_a_firmware_file_is_not_installed() {
	local speaker
	grep -q "firmware $FIRMWARE_FOLDER/1.bin is not installed" /tmp/first.log
	if ! is_virt; then
		! amplifier_is ready || fail "it is ready with no firmware"
		card_is_stock || ! play speaker 2>/dev/null || fail "it played with no firmware"
		expect_headphones
		install_firmware . 1 1 disk-one
		install_firmware . 2 1 disk-two
		wait_until amplifier_is ready
		card_is_stock || expect_sound speaker 'sdca0 OT 23' 0
		return
	fi
	speaker=$(pcm_of 'sdca2 IT 21')
	play "$speaker" 2>/dev/null && fail "it played with no firmware"
	feed_tone
	expect_capture "$(pcm_of 'sdca2 OT 113')" 0

	# The driver retries by itself, so the first file stays missing until the second has been cut.
	install_firmware . 2 1 disk-two
	truncate -s 15 /lib/firmware/sdca/fff0/2.bin
	install_firmware . 1 1 disk-one
	play "$speaker" 2>/dev/null && fail "it played with half a file"
	logged 'firmware sdca/fff0/2.bin is damaged'

	install_firmware . 2 1 disk-two
	expect_sound "$speaker" 'sdca2 OT 23' 0
}

test_5760_the_function_type_is_in_the_device() {
	grep -q 'read .*Function Type = 0x01' /tmp/first.trace
	is_virt || { grep -q "snd_soc_sdca.SmartAmp.$(first_peripheral).3" /sys/kernel/debug/asoc/components && return; } || return
	grep -q type=0x01 /proc/asound/sdca/snd_soc_sdca.SmartAmp.sdw:0:1:fff0:5dca:01:2.3
	expect_sound "$(pcm_of 'sdca3 IT 21')" 'sdca3 OT 23' 0
}

test_5857_a_listed_codec_is_not_fitted() {
	local missing=1 link=1
	! is_virt || missing=4 link=2
	status_is p$missing.attached no
	! grep "sdw:0:$link:" /sys/kernel/debug/asoc/components || fail "the missing codec has components"
	expect_headphones
}

test_5742_another_chip_answers() {
	local chip=p5 listed=fff0:5dca
	if is_virt; then
		expect_eq "$(grep -c 'fff0:5dca, but 025d:0711' /tmp/first.log)" 1
		! control_names '^sdca5' || fail "the wrong chip has controls"
	else
		chip=p0
		rm /tmp/first.log
		start_machine 'identity 0x025d 0x0711'
		! card_is_stock || listed=01fa:4245
		expect_logged_once "$listed, but 025d:0711"
		! grep snd_soc_sdca /sys/kernel/debug/asoc/components || fail "the wrong chip has components"
	fi
	# Nothing but enumeration has touched it.
	status_is $chip.f1.initialised no
	status_is $chip.f1.Function_Status 0x63
	status_is $chip.interrupt-mask 0x00000000
}

test_5916_the_microphones_are_switched_off() {
	! grep "$PREFIX OT 113" "$CARD_FILE" || fail "the microphones have a PCM"
	! is_virt || expect_sound speaker 'sdca0 OT 23' 0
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
	expect_control "$PREFIX GE 35 Detected Mode" 3

	plug 'headset then unknown'
	expect_control "$PREFIX GE 35 Detected Mode" 1
	expect_control "$HEADSET" off
	expect_control "$HEADPHONE" on
	set_control "$PREFIX GE 35 Selected Mode" Headset
	expect_control "$HEADSET" on
}

test_5898_an_amplifier_attaches_long_after_resume() {
	local chip=0 unit="$PREFIX FU 41"
	! is_virt || chip=3 unit='sdca3 FU 21'
	set_volume "$unit" -12dB
	hardware fault sleep-power-loss 6s peripheral=$chip
	sdcactl virt suspend
	expect_status p$chip.attached yes
	hardware fault clear peripheral=$chip
	if is_virt; then
		expect_status p3.f3.initialised yes
		expect_sound "$(pcm_of 'sdca3 IT 21')" 'sdca3 OT 23' -12
	else
		expect_status p0.f1.initialised yes
		expect_headphones -12
		card_is_stock || expect_sound speaker 'sdca0 OT 23' 0
		set_volume "$unit" 0dB
	fi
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
		set_volume "$PREFIX FU 36" ${gain}dB
		expect_capture jack-microphone $gain
	done
}

# The hardware's POP rule also watches every other test.
test_10060_nothing_changes_while_the_output_is_unmuted() {
	local domain=47 unit=41 port=1 function=1 clock=()
	if is_virt; then
		domain=23 unit=21 port=3 function=3 clock=('write .*CS 21 Sample Rate Index')
	else
		plug headset
		expect_control "$HEADSET" on
	fi
	expect_status link0.clock stopped
	hardware clear
	if is_virt; then play speaker -r 44100; else play headphone; fi
	expect_status p0.f$function.PDE_${domain}_Actual_PS 0x3
	expect_trace "${clock[@]}" "write .*PDE $domain Requested PS = 0x00" \
		"write .*DP$port.*ChannelEn.* = 0x03" "write .*FU $unit Mute.* = 0x00" "write .*FU $unit Mute.* = 0x01" \
		"write .*DP$port.*ChannelEn.* = 0x00" "write .*PDE $domain Requested PS = 0x03"
	expect_status "p0.f$function.FU_${unit}_Mute[1]" 0x1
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
	local outputs=("$PREFIX FU 41")
	modprobe snd-ctl-led
	if is_virt; then
		expect_led speaker audio-mute 'sdca0 FU '{41,21} sdca{2,3}' FU 21'
		expect_led mic audio-micmute 'sdca0 FU 36' sdca{1,2}' FU 113'
	else
		card_is_stock || outputs+=("$PREFIX FU 21")
		expect_led speaker audio-mute "${outputs[@]}"
		expect_led mic audio-micmute "$PREFIX FU "{36,113}
	fi
}
