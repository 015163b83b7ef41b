# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# Several amplifiers as one speaker. The sides are those that parts/six-amplifiers.asl gives, and the
# default for the last two that Documentation/speakers.rst states.
#
# on virt intel: tools/boards/amplifiers.asl
# on virt intel: tools/boards/amplifiers-two-links.asl
# on amd: tools/boards/amplifiers.asl
# on amd: tools/boards/amplifiers-two-links.asl test_a_controller_that_cannot_join_links_says_so
# not on virt intel: test_a_controller_that_cannot_join_links_says_so: this one can
# not on amd intel: test_each_amplifier_keeps_a_pcm_of_its_own: only the virtual card has those

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

SIDES=(right left left right left right)

setup() { fresh_start; }

# Enables the profile's Speaker, and sets SPEAKER to its device number.
enable_speaker() {
	SPEAKER=$(alsaucm -c hw:0 set _verb HiFi set _enadev Speaker get PlaybackPCM/Speaker)
	SPEAKER=${SPEAKER##*,}
}

# play_side left|right: plays the tone on one channel.
play_side() {
	local channels=(1 0)
	[ "$1" = left ] || channels=(0 1)
	[ -e "/tmp/$1.raw" ] || sox -D -t s16 -r 48000 -c 2 $TONE "/tmp/$1.raw" remix "${channels[@]}"
	hardware record start
	aplay -q -D "hw:$CARD,$SPEAKER" -f dat "/tmp/$1.raw"
}

# expect_sides SIDE...: each amplifier in turn plays that channel at full level, and not the other.
expect_sides() {
	local side amplifier sides=("$@")
	for side in left right; do
		play_side $side
		for amplifier in "${!sides[@]}"; do
			if [ "${sides[amplifier]}" = $side ]; then
				peak_is "sdca$amplifier OT 23" 0
			else
				(($(peak_at "sdca$amplifier OT 23") == 0))
			fi || fail "sdca$amplifier is wrong for the $side channel: $(<"$VIRT/takes")"
		done
	done
}

# Whether the card lists so many amplifiers.
has_amplifiers() {
	local card
	card=$(<"$CARD_FILE")
	[[ $card != 'card pending'* && $(grep -c ^side <<<"$card") == "$1" ]]
}

test_the_first_two_then_four_then_six_play_their_own_sides() {
	local count
	unload_hardware
	load_hardware hold
	for count in 2 3 4 5; do hardware fault detach peripheral=$count; done
	set_links on
	hardware start
	for count in 2 4 6; do
		hardware fault clear peripheral=$((count - 2))
		hardware fault clear peripheral=$((count - 1))
		wait_until has_amplifiers $count
		enable_speaker
		expect_sides "${SIDES[@]:0:count}"
	done
	set_links auto
}

test_they_start_together() {
	enable_speaker
	play "$SPEAKER"
	sdcactl virt record save first.wav --terminal sdca1 >/dev/null
	sdcactl virt record save second.wav --terminal sdca2 >/dev/null
	sdca-measure audible first.wav
	cmp first.wav second.wav
	expect_eq "$(cut -d' ' -f4 "$VIRT/takes" | uniq -c | awk '{ print $1 }')" 6 'takes of one length'
}

# all_are GAIN: whether the last recording has the tone with that gain at every amplifier.
all_are() {
	local amplifier
	for amplifier in "${!SIDES[@]}"; do peak_is "sdca$amplifier OT 23" "$1" || return; done
}

test_one_volume_and_one_switch_set_them_all() {
	enable_speaker
	mixer 'sset Speaker -12dB'
	play "$SPEAKER"
	all_are -12
	mixer 'sset Speaker 0dB off'
	play "$SPEAKER"
	expect_eq "$(cut -d' ' -f5 "$VIRT/takes" | sort -u)" 0 peaks
	expect_eq "$(get_control 'Speaker Playback Switch')" off
}

test_a_saved_state_keeps_the_trim_of_one_amplifier() {
	enable_speaker
	set_volume 'sdca1 FU 21' -6dB
	set_control 'sdca2 FU 21 Channel Switch' off
	alsactl -f /tmp/trimmed.state store "$CARD"
	mixer 'sset Speaker -24dB on'
	alsactl -U -f /tmp/trimmed.state restore "$CARD"
	play "$SPEAKER"
	peak_is 'sdca0 OT 23' 0
	peak_is 'sdca1 OT 23' -6
	expect_eq "$(peak_at 'sdca2 OT 23')" 0
	set_volume 'sdca1 FU 21' 0dB
}

stream_is_heard_from_all() { stream_sounds 'sdca0 OT 23' 0 && all_are 0; }

test_a_stream_outlives_a_reset_a_detach_and_a_sleep() {
	local fault
	enable_speaker
	start_player "$SPEAKER"
	for fault in 'reset peripheral=1' 'detach 1s peripheral=2' bus-reset; do
		echo "fault $fault"
		hardware fault "$fault"
		wait_until stream_is_heard_from_all
	done
	hardware fault sleep-power-loss 100ms
	sdcactl virt suspend
	wait_until stream_is_heard_from_all
	end_stream
}

test_one_that_dies_gives_one_message_and_the_others_go_on() {
	enable_speaker
	start_player "$SPEAKER"
	hardware fault detach peripheral=2
	expect_logged_once 'has left the bus, and has not come back'
	expect_stream 'sdca4 OT 23' 0
	end_stream
	expect_sides right left none right left right
	# The SoundWire core has a line of its own for each change to a stream, and Intel's manager one
	# for each attach of a sixth amplifier on a link.
	expect_eq "$(test_log | grep -vE 'BUSCLOCK_SCALE|invalid dev_num 6' | grep -c 'sdca_rs ')" 1 "messages of the driver"
	set_links on
	hardware fault clear
	expect_status p2.f3.initialised yes
	set_links auto
	expect_sides "${SIDES[@]}"
}

test_each_amplifier_keeps_a_pcm_of_its_own() {
	enable_speaker
	expect_eq "$(pcms speaker | xargs) $SPEAKER" '0 1 2 3 4 5 6'
	start_stream 1
	expect_stream 'sdca1 OT 23' 0
	expect_eq "$(peak_at 'sdca2 OT 23')" 0
	play "$SPEAKER" 2>/tmp/busy.log && fail "two streams shared an amplifier"
	grep busy /tmp/busy.log
	end_stream
}

# Bit 5 is sdca5, and bit 4 is sdca4. Bit 0 is for an amplifier whose table names its side.
test_the_user_names_the_sides_that_the_table_does_not() {
	if [ "$PLATFORM" = virt ]; then
		unload_hardware
		load_module sdca_virt left=0x21 right=0x10
	else
		rmmod sdca_card
		load_module sdca_card speakers=1 left=0x21 right=0x10
	fi
	wait_until has_amplifiers 6
	enable_speaker
	expect_sides right left left right right left
}

test_a_controller_that_cannot_join_links_says_so() {
	enable_speaker
	expect_sides right none left none left none
	expect_eq "$(busybox dmesg | grep -c 'sdca[135] IT 21 (speaker) is left out: .* on two links')" 3
}
