# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tests/fixtures/version-1/board.asl
#
# A board, a mixer state and a scenario as users stored them in version 1. Never make the files anew.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

STORED=$TOP/tests/fixtures/version-1

test_a_saved_mixer_state_restores_whole() {
	expect_eq "$(alsactl --no-init-fallback --no-ucm --file "$STORED/mixer.state" restore sdca 2>&1; echo $?)" 0
	expect_eq "$(get_control 'sdca0 FU 41 Channel Switch')" on,off
	expect_eq "$(get_control 'sdca0 FU 41 Channel Volume')" 76,68
	amixer -D hw:sdca controls | sed "s/.*name=//" >/tmp/names
	expect_eq "$(sed -n 's/^\t\tname //p' "$STORED/mixer.state" | grep -vxFf <(sed 's/,.*//' /tmp/names))" '' 'lost controls'
}

test_a_scenario_runs() { sdcactl virt run "$STORED/reset.scenario"; }
