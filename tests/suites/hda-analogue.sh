# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# hda: pci
# inputs: ../shared/codecs
#
# Analogue pins under snd-hda-intel, with Linux's generic driver on the same codecs as a judge.

# shellcheck source=tools/guest/hda.sh
. "$TOP/tools/guest/hda.sh"

ALC892=$OUT/codecs/realtek-alc892-two-out-one-in.txt
# The dump with the 7.1 output, then its front, back, centre, side and headphone pins, and its line input.
if [ -e "$ALC892" ]; then
	DUMP=$ALC892 PINS=(0x14 0x15 0x16 0x17 0x1b) LINE=0x1a
else
	DUMP=$TOP/tools/boards/codecs.txt PINS=(0x09 0x0a 0x0b 0x0c 0x0d) LINE=0x10
fi

setup() { [ -e /tmp/8.wav ] || sdca-measure noise /tmp/8.wav -c 8 --seconds 0.05; }

# Prints the pins that sound when 7.1 is played.
sounding() {
	hardware record start
	play_whole hw:0,0 /tmp/8.wav
	state heard | grep -o '0x..' | sort | xargs
}

# Rules: PIN-4, PIN-5, PIN-6
test_each_pair_reaches_its_jack_until_headphones_are_plugged() {
	local pair
	reload_hda rust "$DUMP"
	open_outputs
	expect_eq "$(sounding)" "${PINS[*]}"
	for pair in 0 1 2 3; do
		sdcactl virt record save "$OUT/pair$pair.wav" --terminal "${PINS[pair]}"
	done
	cp /tmp/8.wav "$OUT"
	sdcactl virt pin plug "${PINS[4]}"
	wait_until control_is 'Front Headphone Jack' on
	expect_eq "$(sounding)" "${PINS[4]}"
	set_control 'Auto-Mute Mode' Disabled
	expect_eq "$(sounding)" "${PINS[*]}"
}

judge_the_pairs_are_in_order() {
	local pair
	for pair in 0 1 2 3; do
		sox -D 8.wav wanted.wav remix $((2 * pair + 1)) $((2 * pair + 2))
		sdca-measure find wanted.wav pair$pair.wav
	done
}

# Rules: PIN-7
test_the_chosen_input_is_recorded() {
	sdca-measure tone /tmp/tone.wav
	sdcactl virt feed /tmp/tone.wav --terminal $LINE
	set_control 'Input Source' Line
	arecord -q -D hw:0,0 -f dat -s 9600 --buffer-time=2000000 --period-time=100000 /tmp/line.wav
	sdca-measure level /tmp/line.wav --expect -6
	set_control 'Input Source' 'Front Mic'
	arecord -q -D hw:0,0 -f dat -s 9600 --buffer-time=2000000 --period-time=100000 /tmp/mic.wav
	sdca-measure silent /tmp/mic.wav
}

test_the_controls_pass_the_kernels_test() {
	mixer-test >/tmp/mixer-test || true
	grep -q '^ok' /tmp/mixer-test
	expect_eq "$(grep '^not ok' /tmp/mixer-test || true)" ''
}

# Prints the converter of each output pin, and the converter that records.
choices() {
	open_outputs
	set_control 'Capture Switch' on
	arecord -q -D hw:0,0 -f dat /dev/null 2>/dev/null &
	wait_until pcm_is 0c RUNNING
	sed -n 's/^codec.\.\(0x..\) /\1:/p' "$VIRT/status" | xargs
	kill $!
	wait $! || true
}

# Rules: PIN-3
test_linux_chooses_the_same_converters() {
	local dump ours
	reload_hda rust "$DUMP"
	set_control 'Input Source' Line
	ours=$(choices)
	reload_hda c "$DUMP"
	set_control 'Input Source' Line || set_control 'Capture Source' Line
	expect_eq "$ours" "$(choices)"
	# With GUEST_ENV=CODECS CODECS=. this prints what the host tests expect of every dump.
	for dump in "$OUT"/codecs/*.txt; do
		[[ ${dump##*/} =~ ${CODECS:-^$} && $(<"$dump") == *'Audio Input'* ]] || continue
		reload_hda c "$dump"
		echo "${dump##*/}: $(choices)"
	done
}
