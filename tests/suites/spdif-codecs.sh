# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# codec: tests/fixtures/alsa-info.txt
# inputs: ../shared/codecs
#
# S/PDIF on codecs that are built from dumps: a report of our own, and real dumps if they are there.

# shellcheck source=tools/guest/spdif.sh
. "$TOP/tools/guest/spdif.sh"

REPORT=$TOP/tests/fixtures/alsa-info.txt
DUMPS=/lib/firmware/sdca-virt/codecs.txt

setup() { make_clip; }

# facts FILE: prints the IDs, nodes, capabilities and connections in a dump.
facts() {
	awk '{ sub(/^ +/, ""); gsub(/\*/, "") }
		/^(Node|Pincap|Pin Default)/ { sub(/:.*/, ""); print }
		/^(Vendor|Subsystem|Revision) Id|^(Default )?Amp-(In|Out) caps|^(rates|bits|formats|Connection|Power states)/ { print }
		/^0x/ && last ~ /^Connection/ { print }
		{ last = $0 }' "$1"
}

# expect_24_bits RATE: plays the clip to the card's iec958 device, and checks what is on the line.
expect_24_bits() {
	hardware spdif clear
	SPDIF=iec958:sdca spdif_play S32_LE -r "$1" "$OUT/clip.raw"
	[ -e /tmp/wanted ] || samples_of S32_LE "$OUT/clip.raw" >/tmp/wanted
	head -c $((8 * FRAMES)) "$VIRT/spdif/subframes" >/tmp/heard
	samples_in /tmp/heard | cmp - /tmp/wanted
	expect_eq "$(codec faults)" 0
}

# Rules: ALSA-4, DUMP-1
test_every_codec_of_the_report_reads_back_from_proc() {
	cat /proc/asound/card0/codec#{1,0} >/tmp/both
	diff <(facts "$REPORT") <(facts /tmp/both)
	# The HDA core has its own reader of the same answers.
	cd /sys/bus/hdaudio/devices || return
	expect_eq "$(cat sdca-virt-hda/widgets/0a/{caps,pin_cfg} sdca-virt-hda/widgets/07/connections \
		sdca-virt-hda.1/vendor_id | xargs)" '0x00400385 0x01451030 0x02 0x04 0xfff00001'
}

# Rules: CTL-10, DIG-9, DIG-11, DIG-12
test_24_bits_reach_the_jack_and_the_second_output() {
	expect_eq "$(codec output_pin)" 0x0a
	expect_24_bits 96000
	expect_eq "$(statuses /tmp/heard | sort -u)" 0482000a
	sdcactl virt spdif pin 0x09
	expect_24_bits 48000
	sdcactl virt spdif pin 0x0a
	[[ $(sdcactl virt spdif pin 0x08 2>&1 || true) == *'not a wired S/PDIF output'* ]]
}

# Rules: CTL-9
test_no_format_is_offered_that_dma_would_have_to_shift() {
	[[ $(aplay -D $SPDIF --dump-hw-params -t raw -f S8 /dev/null 2>&1 || true) == *$'FORMAT:  S16_LE S32_LE\n'* ]]
}

# Rules: DIG-13
test_the_input_records_and_claims_no_lock() {
	expect_recording
	expect_eq "$(amixer -D hw:sdca controls | grep -c 'IEC958 Capture')" 2
}

# Rules: CTL-4
test_binding_leaves_the_analogue_output_playing() {
	hardware spdif verb 0x00870740
	echo sdca-virt-hda >/sys/bus/hdaudio/drivers/sdca_rs/unbind
	echo sdca-virt-hda >/sys/bus/hdaudio/drivers/sdca_rs/bind
	wait_until has_spdif
	expect_eq "$(sdcactl virt spdif verb 0x008f0700) $(codec power)" '0x00000040 D0'
}

expect_recording() {
	hardware spdif loopback on
	loop S32_LE 48000 "$OUT/clip.raw"
	[ -e /tmp/wanted ] || samples_of S32_LE "$OUT/clip.raw" >/tmp/wanted
	# The clip begins with the first frame that is not silent.
	[[ $(cmp "$OUT/looped-S32_LE.raw" /dev/zero || true) =~ (byte|char)\ ([0-9]+) ]]
	dd if="$OUT/looped-S32_LE.raw" of=/tmp/recorded bs=$((8 * FRAMES)) count=1 status=none \
		iflag=skip_bytes skip=$(((BASH_REMATCH[2] - 1) / 8 * 8))
	samples_of S32_LE /tmp/recorded | cmp - /tmp/wanted
}

# The host tests take every real dump. So does this one with GUEST_ENV=CODECS CODECS=.
test_real_dumps_read_back_play_and_record() {
	local dump
	for dump in "$OUT"/codecs/*.txt; do
		[[ -e $dump && ${dump##*/} =~ ${CODECS:-cmi9880|cs4207} ]] || continue
		unload_hardware
		cp "$dump" $DUMPS
		load_hardware
		wait_for_card
		diff <(facts "$dump") <(facts "/proc/asound/card0/codec#$(codec address)")
		[ "$(codec output_pin)" = 0x00 ] || expect_24_bits 48000
		[ "$(codec input_pin)" = 0x00 ] || expect_recording
		echo "${dump##*/}: output $(codec output_pin), input $(codec input_pin)"
	done
}

test_the_module_refuses_a_dump_that_is_cut_short() {
	unload_hardware
	head -n 60 "$REPORT" >$DUMPS
	load_hardware
	[ ! -e "$VIRT" ] || fail "the hardware was made"
	busybox dmesg | grep -q 'codecs.txt: line 60: the dump is cut short'
}
