# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The modules on Debian's own kernel, on a part that one of its drivers also knows.
#
# kernel: debian
# firmware: tools/boards/c-driver.asl

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"
# shellcheck source=tools/guest/desktop.sh
. "$TOP/tools/guest/desktop.sh"

bound_to() { [[ $(readlink /sys/bus/soundwire/devices/sdw:*/driver) == */$1 ]]; }

test_it_is_debians_kernel() { [[ $(uname -v) == *Debian* ]]; }

test_the_speaker_plays_bit_exactly() {
	sdca-measure noise /tmp/clip.wav --seconds 0.1
	unmute_all
	play_and_record speaker /tmp/clip.wav speaker.wav
	sdca-measure find /tmp/clip.wav speaker.wav
}

test_spdif_plays_bit_exactly() {
	sdca-measure noise /tmp/clip.wav --seconds 0.1 --bits 32 --precision 24
	sdcactl virt record start
	aplay -q -D "$(pcm_name spdif)" /tmp/clip.wav
	sdcactl virt spdif save spdif.wav
	sdca-measure find /tmp/clip.wav spdif.wav
}

test_nothing_makes_the_driver_load_itself() {
	expect_eq "$(modinfo -F alias "$MODULE_DIR/sdca_rs.ko")" "" "the aliases of sdca_rs"
}

test_autoloading_leaves_the_part_to_its_vendor_driver() {
	unload_modules
	mkdir -p /etc/udev/rules.d
	rm /etc/modprobe.d/codecs.conf
	echo "install sdca_rs insmod $MODULE_DIR/sdca_rs.ko" >/etc/modprobe.d/guest.conf
	ln -s "$TOP/tools/package/90-sdca-rs.rules" /etc/udev/rules.d
	start_udev
	load_module sdca_virt
	wait_until test -e /sys/module/sdca_rs
	udevadm settle
	bound_to sdca_class
}
