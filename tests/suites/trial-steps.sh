# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The long form of trial.sh.
#
# kernel: debian
# driver: vendor
# on virt: none
# on amd intel: tools/boards/vendor.asl

# shellcheck source=tools/guest/trial.sh
. "$TOP/tools/guest/trial.sh"

setup() { prepare_trial; }

test_an_interrupted_trial_gives_them_back_too() {
	interrupt_at Taking 'Headphones: playing'
}

test_it_can_be_interrupted_at_every_other_step() {
	interrupt_at Loading Waiting 'Plug in' 'Did you hear' 'Press each' 'Pull the' Built-in Giving
}

# udev opens each new card for a moment. Here the card is open during the first try to unload it.
test_they_come_back_although_the_card_is_open_for_a_moment() {
	mkdir /tmp/bin
	cat >/tmp/bin/rmmod <<-'END'
		#!/bin/sh
		[ "$1" = sdca_card ] && mkdir /tmp/opened 2>/dev/null && exec 8</dev/snd/controlC0
		exec /usr/sbin/rmmod "$@"
	END
	chmod +x /tmp/bin/rmmod
	PATH=/tmp/bin:$PATH interrupt_at 'Plug in'
	[ -e /tmp/opened ]
}

test_it_plays_through_the_speakers_when_asked() {
	trial loud never --speakers
	expect_eq $STATUS 0
	grep '^Speakers: ok' loud.txt
	expect_all_is_back
}

test_record_restarts_the_drivers_and_keeps_the_mixer() {
	sdcactl record --restart -o restart.tar.gz -- true
	expect_all_is_back
	sdcactl replay restart.tar.gz | grep -E 'no difference in [0-9]{3,} messages'
}

test_it_refuses_while_a_program_plays() {
	start_player speaker
	trial busy never
	end_stream
	expect_eq $STATUS 2
	grep 'must end first: aplay' busy.txt
	expect_eq "$(machine_state)" "$BEFORE"
}
