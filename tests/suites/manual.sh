# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The manual's examples for the guest's prompt, taken from its pages, do what the pages say.

# shellcheck source=tools/guest/audio.sh
. "$TOP/tools/guest/audio.sh"

# prints PAGE START TEXT: the example succeeds, and its output holds TEXT.
prints() {
	run_example "$1" "$2" >/tmp/printed
	grep -qF "$3" /tmp/printed || fail "'$2' printed: $(head -c 2000 /tmp/printed)"
}

test_debugging() {
	prints debugging 'dmesg | grep sdca_rs' 'function 1'
	prints debugging 'ls -l' /drivers/sdca_rs
	prints debugging 'grep .' manufacturer=0xfff0
	prints debugging 'cat /sys' 'function 3 (SmartAmp): ready'
	prints debugging "echo 'module" 'GE 35 Detected Mode is 3'
}

test_a_first_session() {
	run_example virtual-hardware 'sdca-measure tone'
	sdca-measure audible headset.wav
	run_example virtual-hardware 'sdcactl virt feed'
	sdca-measure audible microphones.wav
}

test_scenarios() {
	hardware clear
	run_example virtual-hardware 'sdcactl virt fault'
	expect_eq "$(grep -c 'function 1 .*resets' "$VIRT/trace")" 2 resets
}

test_measuring() { run_example fidelity 'sdca-measure tone'; }

test_spdif() {
	run_example spdif 'sdca-measure tone'
	sdca-measure audible spdif.wav
	prints spdif 'sdcactl virt spdif save --frames' 'Audio 0x'
	run_example spdif 'sdcactl virt spdif loopback'
	wait
	sdca-measure audible looped.wav
}

test_capping_the_framer() {
	prints performance 'cat /sys' avx
	expect_eq "$(</sys/kernel/debug/sdca-spdif/form)" scalar
}

test_holding_the_peripherals_back() {
	run_example virtual-hardware rmmod
	status_is p0.attached no
}
