# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
# firmware: tools/boards/variety.asl
# acpi-tables: tools/boards/tables/swft.asl
#
# The entities and mechanisms that the default board lacks.

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

setup() {
	fresh_start
	[ -e /tmp/unmuted ] || { unmute_all && touch /tmp/unmuted; }
	SURROUND=$(pcm_of 'sdca0 IT 21')
}

# Rules: TERM-H1, IT-H1
test_eight_channels_spread_over_four_ports() {
	sdca-measure tone /tmp/eight.wav -s 0.05 -c 8 -l -6 --hz 500,1000,1500,2000,2500,3000,3500,4000
	play_and_record "$SURROUND" /tmp/eight.wav /tmp/heard.wav
	sdca-measure find /tmp/eight.wav /tmp/heard.wav >/dev/null
	expect_trace 'write .*DP'{5,7,9,11}'.*ChannelEn.* = 0x03'
}

test_without_usage_the_clock_and_clusters_set_the_limits() {
	local offer
	offer=$(aplay -D "hw:sdca,$SURROUND" --dump-hw-params -f dat -s 1 /dev/zero 2>&1)
	[[ $offer == *'CHANNELS: [2 8]'* && $offer == *'RATE: [44100 96000]'* ]] || fail "$offer"
	offer=$(aplay -D "hw:sdca,$SURROUND" -f dat -c 5 -s 1 /dev/zero 2>&1) && fail "no cluster has five channels"
	[[ $offer == *'Channels count non available'* ]] || fail "$offer"
}

test_channel_maps_follow_the_clusters() {
	local maps map
	maps=$(amixer -D hw:sdca cget "iface=PCM,name='Playback Channel Map',device=$SURROUND")
	for map in FL,FR FL,FR,RL,RR FL,FR,RL,RR,FC,LFE FL,FR,RL,RR,FC,LFE,SL,SR; do
		[[ $maps$'\n' == *"chmap-fixed=$map"$'\n'* ]] || fail "no $map in $maps"
	done
}

test_the_matching_guid_is_a_control() {
	expect_eq "$(get_control 'sdca0 IT 21 Matching GUID')" "$(seq -s, 0 17 255)"
}

test_a_main_control_acts_beside_one_for_each_channel() {
	mixer "sset 'sdca0 FU 21 Main' -6dB" "sset 'sdca0 FU 21 Channel' -3dB"
	expect_sound "$SURROUND" 'sdca0 OT 23' -9
	set_control 'sdca0 FU 21 Main Switch' off
	expect_silence "$SURROUND" 'sdca0 OT 23'
	mixer "sset 'sdca0 FU 21 "{Main,Channel}"' 0dB on"
}

# Rules: PDE-H2
test_a_shared_domain_stays_up_for_its_last_stream() {
	local samples reference
	reference=$(pcm_of 'sdca0 OT 25')
	start_stream "$SURROUND"
	exec {samples}< <(exec {STREAM}>&-; arecord -q -D "hw:sdca,$reference" -t raw -f dat || true)
	wait_until pcm_is "${reference}c" RUNNING
	end_stream
	expect_status p0.f3.PDE_23_Actual_PS 0x0
	exec {samples}<&-
	wait $!
	expect_status p0.f3.PDE_23_Actual_PS 0x3
}

test_a_shared_clock_holds_a_second_stream_to_its_rate() {
	local offer
	start_stream "$SURROUND"
	offer=$(arecord -D "hw:sdca,$(pcm_of 'sdca0 OT 25')" --dump-hw-params -f dat -s 1 /dev/null 2>&1)
	end_stream
	[[ $offer == *'RATE: 48000'$'\n'* ]] || fail "$offer"
}

# Rules: MFPU-H1, MFPU-H2
test_each_type_of_mfpu_is_brought_up_in_order() {
	expect_sound "$(pcm_of 'sdca1 IT 21')" 'sdca1 OT 23' 0
	expect_not_traced 'MFPU [12] |write .*MFPU 3 Algorithm Prepare'
	expect_trace 'read .*MFPU 3 Algorithm Ready = 0x01' 'write .*MFPU 3 Algorithm Enable = 0x01'
	expect_trace 'write .*MFPU 4 Algorithm Prepare = 0x03' 'read .*MFPU 4 Algorithm Ready = 0x03' \
		'write .*MFPU 4 Algorithm Enable = 0x03' 'write .*MFPU 4 Algorithm Enable = 0x00' \
		'write .*MFPU 4 Algorithm Prepare = 0x00'
}

# Rules: CRE-H6, CLO-H1
test_channels_are_prepared_after_power_and_released_before_it() {
	play "$(pcm_of 'sdca1 IT 21')"
	expect_status p1.f3.PDE_23_Actual_PS 0x3
	expect_trace 'read .*PDE 23 Actual PS = 0x00' 'write DP3_PrepareCtrl = 0x03' \
		'write DP3_ChannelEn.* = 0x03' 'write DP3_ChannelEn.* = 0x00' 'write DP3_PrepareCtrl = 0x00' \
		'write .*PDE 23 Requested PS = 0x03'
}

# Rules: PAU-H1, RES-H2
test_a_stream_pauses_and_resumes() {
	local keys device
	device=$(pcm_of 'sdca1 IT 21')
	mkfifo /tmp/keys /tmp/samples
	# aplay takes the space bar only from a terminal, and only between writes.
	script -qec "aplay -q -i -D hw:sdca,$device -t raw -f dat --period-size 240 --buffer-size 960 /tmp/samples" \
		/dev/null </tmp/keys >/dev/null &
	PLAYER=$!
	exec {keys}>/tmp/keys {STREAM}>/tmp/samples
	expect_stream 'sdca1 OT 23' 0
	printf ' ' >&"$keys"
	nudge() { head -c 960 "$TONE" >&"$STREAM" && pcm_is "${device}p" PAUSED; }
	wait_until nudge
	expect_status p1.port3 0x00
	expect_not_traced 'write DP3_PrepareCtrl = 0x00'
	hardware clear
	printf ' ' >&"$keys"
	expect_stream 'sdca1 OT 23' 0
	expect_trace 'write DP3_ChannelEn.* = 0x03'
	expect_not_traced 'write .*(Requested PS|Algorithm Enable)'
	end_stream
}

# Rules: CX-H1, CS-H1
test_a_clock_selector_follows_the_rate_family() {
	local device
	device=hw:sdca,$(pcm_of 'sdca1 OT 113')
	arecord -q -D "$device" -f cd -s 480 /dev/null
	arecord -q -D "$device" -f dat -s 480 /dev/null
	expect_trace 'write .*CX 113 Clock Select = 0x02' 'read .*CS 44 Clock Valid = 0x01' \
		'write .*CX 113 Clock Select = 0x01' 'read .*CS 48 Clock Valid = 0x01'
}

# Rules: PAU-H2
test_a_stopped_trigger_microphone_listens_again() {
	set_control 'sdca1 SMPU 17 Trigger Enable' 1
	trap "set_control 'sdca1 SMPU 17 Trigger Enable' 0" EXIT
	arecord -q -D "hw:sdca,$(pcm_of 'sdca1 OT 113')" -f dat -s 480 /dev/null
	expect_trace 'write DP4_ChannelEn.* = 0x0[1-9a-f]' 'write DP4_ChannelEn.* = 0x00' \
		'write .*PDE 11 Requested PS = 0x02' 'write .*PDE 11 Requested PS = 0x03'
}

# Rules: GE-H1
test_two_jacks_are_reported_apart() {
	local line='sdca2 OT 46 LineOut Stereo Jack' headphone='sdca2 OT 43 Headphone Jack'
	hardware jack line-out peripheral=2 entity=0x4a
	expect_control "$line" on
	expect_control "$headphone" off
	expect_sound "$(pcm_of 'sdca2 IT 41')" 'sdca2 OT 46' 0
	hardware jack headphone peripheral=2 entity=0x49
	expect_control "$headphone" on
	expect_control "$line" on
	hardware jack none peripheral=2 entity=0x4a
	expect_control "$line" off
	expect_sound "$(pcm_of 'sdca2 IT 41')" 'sdca2 OT 43' 0
}

# Rules: GE-H1
test_a_jack_with_no_interrupt_is_polled() {
	hardware jack headset peripheral=3
	expect_control 'sdca3 IT 33 Headset Jack' on
	expect_sound "$(pcm_of 'sdca3 IT 41')" 'sdca3 OT 45' 0
	hardware jack none peripheral=3
	expect_control 'sdca3 IT 33 Headset Jack' off
}

# expect_download TEXT: the amplifier asks for its firmware again, and its last file is TEXT.
expect_download() {
	hardware fault firmware-lost peripheral=4
	expect_status p4.f3.firmware-last "$(printf %s "$1" | od -An -tx1 | tr -d ' ')"
	expect_sound "$(pcm_of 'sdca4 IT 21')" 'sdca4 OT 23' 0
}

# Rules: LOAD-H6, UMP-H3
test_firmware_comes_from_the_newest_of_acpi_and_the_disk() {
	local dmi=/sys/class/dmi/id
	expect_download ACPI-two
	install_firmware . 2 1 disk-tie
	expect_download disk-tie
	install_firmware . 2 0 disk-old
	expect_download ACPI-two

	# The machine's own folder comes first. This one has no SKU.
	install_firmware . 2 3 disk-new
	install_firmware "$(<$dmi/sys_vendor)/$(<$dmi/product_name)" 2 2 machines
	expect_download machines
	rm -r /lib/firmware/sdca
}

test_a_part_that_another_driver_lists_is_left_to_it() {
	local devices=/sys/bus/soundwire/devices
	[ -e $devices/sdw:0:2:01fa:4245:01/driver ]
	unload_modules
	echo 0 >/sys/bus/soundwire/drivers_autoprobe
	load_hardware
	modprobe snd-soc-sdca-class
	echo 1 >/sys/bus/soundwire/drivers_autoprobe
	load_module sdca_rs
	[ -e $devices/sdw:0:0:fff0:5dca:01/driver ]
	[ ! -e $devices/sdw:0:2:01fa:4245:01/driver ] || fail "it took a listed part"
	expect_eq "$(modinfo -F alias "$MODULE_DIR/sdca_rs.ko")" '' aliases
}
