# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# hda: qemu
#
# sdca_hda under snd-hda-intel, on a controller and codecs that QEMU's authors wrote.

# shellcheck source=tools/guest/hda.sh
. "$TOP/tools/guest/hda.sh"

POWER=/sys/bus/hdaudio/devices/hdaudioC0D0/power

# QEMU records only while a stream runs, so each tone brings the silence that sets it apart.
play_tone() {
	sdca-measure tone /tmp/tone.raw --seconds 0.3 --level "$1"
	truncate -s +38400 /tmp/tone.raw
	play_whole hw:0,0 -t raw -f dat /tmp/tone.raw
}

is_suspended() { [ "$(<$POWER/runtime_status)" = suspended ]; }

# Rules: CTL-1, CTL-2, CTL-5, CTL-6, JDG-6
test_it_plays() {
	expect_eq "$(driver_of 0) $(driver_of 1)" 'sdca_hda sdca_hda'
	open_outputs
	play_tone -6
	set_control 'Line Out Playback Switch' off
	play_tone -3
	set_control 'Line Out Playback Switch' on
}

test_it_records() {
	arecord -q -D hw:0,2 -f dat -s 48000 --buffer-time=2000000 "$OUT/line-in.wav"
	sdca-measure peak "$OUT/line-in.wav" --expect -12 --within 0.2
}

# Rules: CTL-12
test_it_plays_after_runtime_and_system_sleep() {
	echo 1 >/sys/module/snd_hda_intel/parameters/power_save
	wait_until is_suspended
	play_tone -12
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo platform >/sys/power/pm_test
	echo freeze >/sys/power/state
	play_tone -18
	echo 0 >/sys/module/snd_hda_intel/parameters/power_save
}

test_it_can_be_unbound_and_bound_again() {
	echo hdaudioC0D1 >/sys/bus/hdaudio/drivers/sdca_hda/unbind
	expect_eq "$(control_names Capture || true)" ''
	echo hdaudioC0D1 >/sys/bus/hdaudio/drivers/sdca_hda/bind
	arecord -q -D hw:0,2 -f dat -s 4800 --buffer-time=2000000 /dev/null
}

# Rules: CTL-3
test_without_its_parameter_it_takes_nothing() {
	unload_hda
	load_module sdca_hda
	load_controller
	expect_eq "$(driver_of 0) $(driver_of 1)" 'snd_hda_codec_generic snd_hda_codec_generic'
	expect_eq "$(modinfo -F alias "$MODULE_DIR/sdca_hda.ko")" ''
	[[ $(modinfo -F depends "$MODULE_DIR/sdca_rs.ko") != *snd-hda-codec* ]]
}

# The guest's reset ends QEMU before it has finished the header, which has 44 bytes.
judge_qemu_recorded_each_tone_at_its_level() {
	tail -c +45 qemu.wav >qemu.raw
	expect_eq "$(sdca-measure peak qemu.raw --raw 48000:16:2 --bursts | xargs printf '%.1f\n' | uniq | xargs)" '-6.0 -12.0 -18.0'
}
