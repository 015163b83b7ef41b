# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2317
#
# `sdcactl doctor` names each cause first, once that has been set up for real.
#
# acpi-tables: tools/boards/tables/setup.asl
# on virt: tools/boards/download.asl
# on virt: tools/boards/quirks/bad-neighbours.asl test_a_function_is_unusable
# on amd: tools/boards/default.asl test_a_healthy_machine test_the_machine_driver_does_not_know_the_part test_the_speakers_are_left_out
# on intel: tools/boards/stock-waits.asl test_a_healthy_machine test_a_card_waits test_the_c_driver_has_not_started_a_function
# not on virt: test_the_machine_driver_does_not_know_the_part: the virtual card takes any part
# not on virt: test_a_card_waits: the virtual card does not wait
# not on virt: test_the_speakers_are_left_out: only sdca_card leaves them out
# not on virt: test_the_c_driver_has_not_started_a_function: that driver does not bind this board

# shellcheck source=tools/guest/driver.sh
. "$TOP/tools/guest/driver.sh"

REPORT=/tmp/doctor.json

# examine STATUS [OPTION...]: whether doctor exits with that status.
examine() {
	local status=0
	sdcactl doctor --json "${@:2}" >$REPORT || status=$?
	((status == $1))
}

# first_is CODE TEXT [OPTION...]: whether that is the first finding, and holds the text.
first_is() {
	examine 1 "${@:3}" &&
		jq -e --arg code "$1" --arg text "$2" \
			'.findings[0] | .code == $code and any(.. | strings; contains($text))' $REPORT >/dev/null
}

expect_first() { first_is "$@" || fail "expected $1 with '$2': $(<$REPORT)"; }
expect_well() { examine 0 "$@" || fail "$(<$REPORT)"; }

condition_is() { grep -q "^function $1 (.*): $2" /sys/kernel/debug/sdca-rs/*/graph; }

install_both_files() {
	install_firmware . 1 1 disk-one
	install_firmware . 2 1 disk-two
}

# Makes the machine of download.asl healthy.
mend() {
	install_both_files
	wait_until condition_is 3 ready
	unmute_all
}

restart() {
	unload_modules
	load_modules
}

test_a_firmware_file_is_missing() {
	expect_first firmware-missing /lib/firmware/sdca/fff0/1.bin
	install_firmware . 1 1 disk-one
	expect_first firmware-missing /lib/firmware/sdca/fff0/2.bin
	expect_eq "$(jq -c '.findings[0].files' $REPORT)" '["/lib/firmware/sdca/fff0/2.bin"]'
}

test_a_healthy_machine() {
	if [ "$PLATFORM" = virt ]; then mend; else unmute_all; fi
	amixer -D "hw:$CARD" contents >/tmp/controls
	expect_well
	expect_eq "$(jq -c .missed $REPORT)" '[]'
	amixer -D "hw:$CARD" contents | cmp - /tmp/controls
}

test_a_path_is_muted() {
	mend
	set_control 'sdca0 FU 41 Channel Switch' off,off
	expect_well
	hardware jack headphone
	expect_control 'sdca0 OT 43 Headphone Jack' on
	expect_first muted 'sdca0 FU 41 Channel Switch'
	hardware jack none
	expect_control 'sdca0 OT 43 Headphone Jack' off
	set_control 'sdca0 FU 21 Channel Switch' off,off
	expect_first muted 'sdca0 FU 21 Channel Switch'
}

test_a_report_of_alsa_info_shows_the_same() {
	mend
	mixer "cset name='sdca0 FU "{21,41}" Channel Switch' off,off" "cset name='sdca0 FU 36 Channel Switch' on,on"
	# The script wants dmesg. It would quote the faults of earlier tests, but not their mending.
	fresh_start
	dmesg() { test_log; }
	export -f dmesg test_log
	alsa-info --stdout >"$OUT/alsa-info.txt" 2>/dev/null
	expect_first muted 'sdca0 FU 21 Channel Switch' "$OUT/alsa-info.txt" /sys/firmware/acpi/tables/*
}

test_the_profile_is_missing() {
	mend
	mv /usr/share/alsa/ucm2/conf.d/sdca-virt /tmp/profile
	expect_first no-profile conf.d/sdca-virt/sdca-virt.conf
	eval "$(jq -r '.findings[0].next_step' $REPORT | grep -o 'sdcactl ucm [^`]*')"
	expect_well
}

test_a_function_is_switched_off_in_the_bios() {
	mend
	expect_eq "$(</sys/bus/acpi/devices/SDCA0002:00/hrv)" 0
	trap 'cat /sys/bus/acpi/devices/SDCA0002:00/hrv; restart' EXIT
	restart
	! pcm speaker || fail "the amplifier has a PCM"
	expect_first switched-off '3 (amplifier)'
}

test_a_part_has_no_driver() {
	trap restart EXIT
	unload_modules
	load_hardware
	expect_status p0.attached yes
	expect_first no-driver 'modprobe -a sdca_rs'
}

test_a_function_has_failed() {
	mend
	trap 'hardware fault clear; restart' EXIT
	hardware fault stuck busy function=1
	hardware fault bus-reset
	aplay -q -D "$(pcm_name headphone)" -f dat -s 480 /dev/zero 2>/dev/null && fail "it played"
	wait_until condition_is 1 failed
	expect_first function-failed '1 (jack)'
}

test_a_listed_part_is_not_fitted() {
	local path='\_SB_.SDW0.PER0'
	trap restart EXIT
	unload_hardware
	load_hardware hold
	hardware fault detach
	hardware start
	expect_first not-fitted "$path" --override "$OUT/off.aml"
	acpiexec -b "evaluate $path._STA" /sys/firmware/acpi/tables/SSDT[12] "$OUT/off.aml" 2>&1 |
		grep '\[Integer\] = 0*$'
}

test_without_root_it_says_what_it_missed() {
	local status=0
	mend
	echo 1 >/proc/sys/kernel/dmesg_restrict
	setpriv --reuid 1000 --regid 1000 --clear-groups sdcactl doctor >/tmp/doctor.txt || status=$?
	expect_eq $status 0 "$(</tmp/doctor.txt)"
	grep 'attached, driver sdca_rs' /tmp/doctor.txt
	expect_eq "$(sed '1,/^Not examined/d' /tmp/doctor.txt | grep -cE 'ACPI tables|kernel log|debugfs|mutes')" 4
}

# Each mark is also put where doctor is sure to meet it: in the model's name, or in a firmware path.
test_a_bundle_holds_no_serial_number_key_or_name() {
	local field key=MARK1-MARK2-MARK3-MARK4-MARK5 tables=/sys/firmware/acpi/tables
	local folder=/srv/markuser/markhost/$key
	mend
	echo markhost >/proc/sys/kernel/hostname
	echo 'markuser:x:1000:1000::/home/markuser:/bin/sh' >>/etc/passwd
	echo MARK-SERIAL-42 >/tmp/serial
	for field in product_serial product_name; do busybox mount --bind /tmp/serial /sys/class/dmi/id/$field; done
	# The kernel takes no MSDM table from an initramfs. The key follows 56 bytes of headers.
	cp -r $tables /tmp/tables
	{ printf MSDM && head -c 52 /dev/zero && printf %s $key; } >/tmp/tables/MSDM
	busybox mount --bind /tmp/tables $tables
	mkdir -p $folder/sdca/fff0
	echo short >$folder/sdca/fff0/1.bin
	printf %s $folder >/sys/module/firmware_class/parameters/path
	trap 'echo >/sys/module/firmware_class/parameters/path
		busybox umount /sys/class/dmi/id/product_{serial,name} /sys/firmware/acpi/tables' EXIT
	set_control 'sdca0 FU 21 Channel Switch' off,off
	expect_first muted 'FU 21' --bundle "$OUT/bundle.tar.gz"
	grep -q $folder $REPORT
	! gzip -dc "$OUT/bundle.tar.gz" | grep -ai mark || fail "the bundle has a mark"
	expect_first muted 'FU 21' "$OUT/bundle.tar.gz"
	# The test machine takes its table through this command.
	sdcactl extract "$OUT/bundle.tar.gz" -o /tmp/bundle.aml
	sdcactl extract 2>/dev/null | cmp - /tmp/bundle.aml
}

test_a_function_is_unusable() { expect_first function-unusable BADN.DANG; }

test_the_machine_driver_does_not_know_the_part() {
	trap 'load_card; wait_for_card' EXIT
	rmmod sdca_card
	expect_first unknown-part fff0:5dca
}

test_the_speakers_are_left_out() {
	rmmod sdca_card
	load_module sdca_card
	wait_for_card
	unmute_all
	expect_first speakers-left-out speakers=1
}

test_a_card_waits() {
	rmmod sdca_card
	expect_first card-waits snd-soc-rt722-sdca
}

test_the_c_driver_has_not_started_a_function() {
	local folder=/sys/bus/auxiliary/drivers/snd_soc_sdca_class_function
	unload_modules
	modprobe -a snd-soc-sdca-class-function snd-soc-sdca-class
	load_driver
	load_hardware
	wait_until grep -q snd_soc_sdca.SmartMic /sys/kernel/debug/asoc/components
	basename $folder/snd_soc_sdca.SmartMic.* >$folder/unbind
	expect_first function-failed snd_soc_sdca.SmartMic
}
