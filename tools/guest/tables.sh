# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Helpers for the suites that boot firmware tables. They need lib.sh.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

# Prints NUMBER:KIND:ENTITIES for each function that the driver took, sorted, on one line.
driver_functions() {
	cat /sys/kernel/debug/sdca-rs/*/graph |
		sed -n 's/^function \([0-7]\): \([a-z]*\) (.*), \([0-9]*\) entities$/\1:\2:\3/p' | sort | xargs
}

# The same, from what sdcactl finds in the running machine's tables.
tool_functions() {
	sdcactl dump --brief | sed -n 's/^  Function \([0-7]\): \([a-z]*\) (.*), \([0-9]*\) entit.*/\1:\2:\3/p' | sort | xargs
}

# Sends a tone through the first PCM of each role of each peripheral, with a headset in every
# jack. Leaves $OUT/PREFIX-ROLE.wav for each.
# Real terminals differ in sample width, hence plughw.
exercise_card() {
	local kind device role prefix file pcms
	sdca-measure tone "$OUT/tone.wav" -l -30 -s 0.1
	plug_headsets
	unmute_all
	# A long label leaves a switch with a shortened name, which that does not know.
	amixer -D hw:sdca controls | sed -nE "s/^(numid=[0-9]+),.*(Channel|~[0-9.]+) Switch'$/cset \1 on/p" |
		amixer -q -D hw:sdca -s
	pcms=$(<"$VIRT/card")
	while read -r -u 3 kind device _ role _ prefix _; do
		file=$OUT/$prefix-$role.wav
		[[ $kind == pcm && ! -e $file ]] || continue
		case $role in
		headphone | speaker)
			hardware record start
			aplay -q -D "plughw:sdca,$device" "$OUT/tone.wav"
			sdcactl virt record save "$file" >/dev/null
			;;
		*microphone)
			sdcactl virt feed "$OUT/tone.wav"
			arecord -q -D "plughw:sdca,$device" -f dat -s 4800 "$file"
			hardware feed none
			;;
		esac
	done 3<<<"$pcms"
}

plug_headsets() {
	local kind role prefix pcms
	pcms=$(<"$VIRT/card")
	while read -r -u 3 kind _ _ role _ prefix _; do
		[[ $kind == pcm && $role == headphone ]] || continue
		hardware "jack headset peripheral=${prefix#sdca}"
		wait_until control_is "$(control_names "^$prefix .*Headset Jack" | head -n 1)" on
	done 3<<<"$pcms"
}

# expect_tones ROLE COUNT: on the host, checks that so many recordings hold the tone at its level.
expect_tones() {
	local file count=0
	for file in sdca*[0-9]-"$1".wav; do
		[ -e "$file" ] || continue
		sdca-measure level "$file" --over tone.wav --hz 1000 --expect 0 --within 1 >/dev/null || fail "$file"
		count=$((count + 1))
	done
	expect_eq $count "$2" "$1 recordings"
}

# On the host, checks that the kernel's own C discovery found as many functions as lint predicts.
expect_linux_as_predicted() {
	local all lost
	all=$(sdcactl dump --json "$1" | jq '[.peripherals[].functions[]] | length')
	lost=$(sdcactl lint --json "$1" | jq '[.findings[] | select(.code == "linux-no-function") | .path] | unique | length')
	expect_eq "$(grep -c 'SDCA function .* (type ' dmesg.txt)" $((all - lost)) "functions that Linux finds"
}
