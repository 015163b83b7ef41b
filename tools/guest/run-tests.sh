#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# run-tests.sh FILE: runs the test_* functions of a suite in the guest. A test
# also fails if the kernel warns, or if our driver breaks a host rule.

# shellcheck source=tools/guest/lib.sh
. "$TOP/tools/guest/lib.sh"
# shellcheck source=/dev/null
. "$1"

warnings() { busybox dmesg | grep -acE "$KERNEL_WARNING"; }

# The list goes with the hardware, so it is also read before a test unloads that.
note_violations() {
	[ "$DRIVER" != rust ] || [ ! -e "$VIRT/violations" ] || sdcactl virt violations >>/tmp/violations 2>&1
}
rmmod() {
	[[ ! " $* " =~ \ (sdca_virt|snd_pci_ps)\  ]] || note_violations || true
	command rmmod "$@"
}

mapfile -t tests < <(suite_functions "$1" test)
before=$(warnings)
for test in "${tests[@]}"; do
	echo "--- $test" | tee /dev/kmsg
	: >/tmp/violations
	start=$SECONDS
	(
		set -eE
		trap 'echo "failed: line $LINENO: $BASH_COMMAND" >&2' ERR
		if declare -F setup >/dev/null; then setup; fi
		"$test"
	)
	status=$?
	note_violations
	if [ -s /tmp/violations ]; then
		echo "failed: the driver broke host rules:" && sort -u /tmp/violations | head -n 20
		status=1
	fi
	after=$(warnings)
	((after == before)) || { echo "failed: the kernel warned" && status=1; }
	before=$after
	echo "--- status $status after $((SECONDS - start)) s"
	((status)) || echo "ok $test" >>"$OUT/results"
done
