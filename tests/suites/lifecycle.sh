# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# firmware: tools/boards/second-codec.asl
#
# Loading, unloading and unbinding, and peripherals that come late.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

CONTROLLER=/sys/bus/platform/drivers/sdca_virt

setup() { [ -e /tmp/tone.wav ] || sdca-measure tone /tmp/tone.wav --seconds 0.1; }

card_is() {
	local state
	read -r _ state <"$VIRT/card" && [ "$state" = "$1" ] && [ -e /proc/asound/sdca ]
}

plays() {
	unmute_all
	play_and_record speaker /tmp/tone.wav /tmp/heard.wav
	sdca-measure find /tmp/tone.wav /tmp/heard.wav >/dev/null
}

# Starts a player that ends only when its device goes, or it is killed.
start_player() {
	local device
	device=$(pcm speaker)
	aplay -q -D "hw:sdca,$device" -f dat /dev/zero 2>/dev/null &
	player=$!
	wait_until pcm_is "${device}p" RUNNING
}

test_the_driver_does_not_depend_on_the_virtual_hardware() {
	local depends
	depends=$(modinfo -F depends "$MODULE_DIR/sdca_rs.ko")
	[[ $depends == *snd?hda?core* && $depends != *sdca?virt* ]] || fail "depends on $depends"
}

# Both orders of loading take turns, and some rounds unload without waiting for the card. The card
# keeps the driver loaded, so the hardware goes first.
test_twenty_rounds_of_insmod_and_rmmod() {
	local modules=(sdca_rs sdca_virt sdca_rs) round
	grep -q 'debug_locks: *1' /proc/lockdep_stats
	for round in {1..20}; do
		rmmod sdca_virt
		rmmod sdca_rs
		has_no_card
		insmod "$MODULE_DIR/${modules[round % 2]}.ko"
		insmod "$MODULE_DIR/${modules[round % 2 + 1]}.ko"
		(((round + 1) / 2 % 2 == 1)) || wait_until card_is complete
	done
	plays
	grep -q 'debug_locks: *1' /proc/lockdep_stats
}

test_an_open_pcm_keeps_both_modules() {
	start_player
	! command rmmod sdca_rs 2>/dev/null || fail 'sdca_rs was unloaded'
	! command rmmod sdca_virt 2>/dev/null || fail 'sdca_virt was unloaded'
	kill $player
	wait $player || true
}

test_unbinding_a_peripheral_while_it_plays() {
	local peripheral=(/sys/bus/soundwire/devices/sdw:0:0:*) driver
	driver=$(realpath "${peripheral[0]}/driver")
	start_player
	echo "${peripheral[0]##*/}" >"$driver/unbind"
	! wait $player || fail 'the player did not notice'
	wait_until card_is partial
	echo "${peripheral[0]##*/}" >"$driver/bind"
	wait_until card_is complete
	plays
}

test_unbinding_the_controller_with_files_open() {
	start_player
	exec 3<"$VIRT/trace"
	echo SDCA0001:00 >$CONTROLLER/unbind
	! wait $player || fail 'the player did not notice'
	has_no_card
	! cat <&3 >/dev/null 2>&1 || fail 'a removed file could be read'
	echo SDCA0001:00 >$CONTROLLER/bind
	wait_until card_is complete
	plays
}

test_a_latecomer_joins_once_no_pcm_is_open() {
	rmmod sdca_virt
	load_module sdca_virt hold=1
	sdcactl virt fault detach peripheral=1
	sdcactl virt start
	wait_until card_is partial
	start_player
	sdcactl virt fault clear
	wait_until grep -q '^pcm .* present sdca1 ' "$VIRT/card"
	card_is pending
	kill $player
	wait $player || true
	wait_until card_is complete
	control_names '^sdca1 ' >/dev/null
	plays
}

# The part is 0x5dca, its amplifier is function 3, and entity 0x32 has Requested_PS at 0x40c01908.
test_the_parameters_add_a_domain_and_a_delay() {
	unload_modules
	printf 'sdca-part 1\npart 0xfff0 0x5dca\ncontrol 3.0x32.1.0 3\n' >/lib/firmware/sdca-virt/parts.txt
	load_module sdca_rs extra_domain=0x5dca332 init_delay_ms=1500
	load_hardware
	wait_for_card
	plays
	# The table of the jack and that of the amplifier each begin at an address of their own.
	awk '/register 0x00002100/ { first = $1 } /register 0x00002300/ { gap = $1 - first; exit } END { exit gap < 1.5 }' "$VIRT/trace"
	grep 'write vendor register 0x40c01908 = 0x00' "$VIRT/trace"
	wait_until status_is p0.register-0x40c01908 0x3
}
