# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The guest records and the host measures. Documentation/fidelity.rst gives the
# reasons for the bounds.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

RAW=48000:32:2
GAIN_ERROR_DB=0.02

setup() {
	cd "$OUT" || return
	hardware jack headphone
	wait_until control_is 'sdca0 OT 43 Headphone Jack' on
}

# sweep_output ROLE CONTROL
sweep_output() {
	[ -e burst.raw ] || sdca-measure tone burst.raw --bits 32 --precision 24 --level -1 --frames 480
	hardware record start
	sdca-sweep play sdca "$(pcm "$1")" "$2" burst.raw >"$1.tlv"
	sdcactl virt record save "$1.wav"
}

# sweep_input ROLE CONTROL
sweep_input() {
	# Quiet enough not to clip at the highest gain.
	[ -e feed.wav ] || sdca-measure tone feed.wav --bits 32 --precision 24 --level -31 --frames 480
	sdcactl virt feed feed.wav
	sdca-sweep capture sdca "$(pcm "$1")" "$2" "$1.raw" >"$1.tlv"
}

# gains_match ROLE RECORDING CLIP STEPS: each burst's gain is what the TLV gave.
gains_match() {
	sdca-measure level "$2" --raw $RAW --bursts --hz 1000 --over "$3" | paste "$1.tlv" - |
		awk -v role="$1" -v steps="$4" -v bound=$GAIN_ERROR_DB '
			function check(stated, measured, error) {
				error = stated > measured ? stated - measured : measured - stated
				if (error > worst) worst = error
				if (NF != 4 || measured !~ /^-?[0-9]/ || error > bound) {
					print role ", step " NR - 1 ": the TLV says " stated " dB, but the gain is " measured
					failed = 1
				}
			}
			{ check($1, $3); check($2, $4) }
			END {
				printf "%s: %d steps of %d, worst gain error %.3f dB\n", role, NR, steps, worst
				exit failed || NR != steps
			}'
}

# measured LABEL ARGUMENT...: shows a measurement, and fails if it is out of bounds.
measured() {
	printf '%s: ' "$1"
	sdca-measure "${@:2}"
}

# Field report 2544. This comes first, while the volumes are still the driver's own.
test_record_microphones_at_their_default_gain() {
	local role
	sdca-measure tone loud.wav --bits 32 --precision 24 --level -1 --frames 4800 --hz 990
	set_control 'sdca0 FU 36 Channel Switch' on
	set_control 'sdca0 FU 113 Channel Switch' on
	hardware jack headset
	wait_until control_is 'sdca0 IT 33 Headset Jack' on
	for role in microphone jack-microphone; do
		feed_and_capture $role loud.wav $role-default.wav -f S32_LE
	done
}

test_record_tones() {
	unmute_all
	sdca-measure tone tone16.wav --bits 16 --level -1 --hz 997 --seconds 0.1
	sdca-measure tone tone24.wav --bits 32 --precision 24 --level -1 --hz 997 --seconds 0.1
	sdca-measure tone treble.wav --bits 32 --precision 24 --level -1 --hz 19997 --seconds 0.1
	set_volume 'sdca0 FU 41' -6dB
	for clip in tone16 tone24 treble; do
		play_and_record headphone $clip.wav $clip-out.wav
	done
}

# Each stream powers the path up from idle, and down again.
test_record_power_transitions() {
	local role clip
	unmute_all
	# Whole cycles from a zero crossing: lose a piece at either end, and there is a step.
	sdca-measure tone bass.wav --bits 32 --precision 24 --level -1 --hz 20 --frames 2400
	for role in headphone speaker; do
		hardware record start
		for clip in bass.wav bass.wav; do
			wait_until bus_is_idle
			aplay -q -D "$(pcm_name $role)" --period-size 1024 $clip
		done
		wait_until bus_is_idle
		sdcactl virt record save $role-power.wav
	done
}

test_record_every_output_step() {
	unmute_all
	sweep_output headphone 'sdca0 FU 41 Channel'
	sweep_output speaker 'sdca0 FU 21 Channel'
}

test_record_every_input_step() {
	unmute_all
	hardware jack headset
	wait_until control_is 'sdca0 IT 33 Headset Jack' on
	sweep_input microphone 'sdca0 FU 113 Channel'
	sweep_input jack-microphone 'sdca0 FU 36 Channel'
}

# The board's outputs go from -63 to 0 dB by 0.75.
judge_output_level_matches_the_tlv_at_every_step() {
	gains_match headphone headphone.wav burst.raw 85
	gains_match speaker speaker.wav burst.raw 85
}

# Field report 2544. The board's inputs go from -18 to 30 dB by 1.5.
judge_microphone_gain_matches_the_tlv_at_every_step() {
	gains_match microphone microphone.raw feed.wav 33
	gains_match jack-microphone jack-microphone.raw feed.wav 33
}

judge_microphones_default_to_no_gain_and_do_not_saturate() {
	local role
	for role in microphone jack-microphone; do
		measured "$role gain" level $role-default.wav --hz 990 --over loud.wav --max $GAIN_ERROR_DB
		measured "$role THD+N" thdn $role-default.wav --hz 990 --max -135
	done
}

judge_thd_n() {
	measured '16-bit THD+N' thdn tone16-out.wav --hz 997 --max -90
	measured '24-bit THD+N' thdn tone24-out.wav --hz 997 --max -130
}

judge_channel_phase_and_treble_level() {
	measured 'phase at 997 Hz' phase tone24-out.wav --hz 997 --expect 0 --within 0.01
	measured 'phase at 19997 Hz' phase treble-out.wav --hz 19997 --expect 0 --within 0.01
	measured 'gain at 19997 Hz' level treble-out.wav --over treble.wav --expect -6 --within $GAIN_ERROR_DB
}

judge_step_across_power_transitions() {
	local role
	for role in headphone speaker; do
		# The tone's own steepest step is 2 pi 20 / 48000 of its peak: -52.64 dB.
		measured "$role step" step $role-power.wav --expect -52.64 --within 0.1
		expect_eq "$(sdca-measure peak $role-power.wav --bursts --expect -1 | wc -l)" 2 "streams"
	done
}
