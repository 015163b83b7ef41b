#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# boot.sh shell | script FILE | suite FILE: boots what build.sh built. Fails if
# the job fails, the guest does not finish, or the kernel warns.

# shellcheck source=tools/machine/lib.sh
. "$(dirname "$0")/lib.sh"
in_tree "$@"
# shellcheck source=tools/machine/acp.sh
. "$MACHINE/acp.sh"
# shellcheck source=tools/machine/hda.sh
. "$MACHINE/hda.sh"

job=$1 script=${2:-}
export DRIVER=${DRIVER:-rust}
case $DRIVER in
rust | none) board=default ;;
c) board=c-driver ;;
vendor) board=vendor ;;
*) die "DRIVER is rust, c, vendor or none, not '$DRIVER'" ;;
esac
[[ $DRIVER != vendor || $PLATFORM != virt ]] || die "DRIVER=vendor needs the machine driver of PLATFORM=amd or intel"
export FIRMWARE=${FIRMWARE:-$TOP/tools/boards/$board.asl}
[ -e "$FIRMWARE" ] || die "FIRMWARE: no such file: $FIRMWARE"
OUT=$(realpath -m "${OUT:-out}")
[ "$job" != shell ] || TIMEOUT=0
TIMEOUT=${TIMEOUT:-1800}

mkdir -p "$OUT" "$BUILD"
stage=$(mktemp -d "$BUILD/boot.XXXXXX")
# The path of a socket can have only about a hundred bytes.
sockets=$(mktemp -d /tmp/sdca.XXXXXX)
trap 'rm -rf "$stage" "$sockets"' EXIT
"$MACHINE/initramfs.sh" "$stage" "$job" "$script"

# If the guest's memory map changes while another emulated CPU runs, QEMU can lose that CPU's write to
# its interrupt controller, and the CPU never wakes again. So the guest boots on one CPU until its PCI
# devices are mapped, and they have no D3 state, which would unmap them in system sleep.
#
# 9p cannot come back from the reset that system sleep gives a virtio device. Linux spares one that
# sets No_Soft_Reset, which QEMU offers only behind a port.
# The newer QEMU cannot leave D3 out, so there the guest sleeps on one CPU.
shares=() ports=0 no_d3=,x-pcie-pm-init=off
[[ $PLATFORM != amd && $HDA != pci ]] || no_d3=
share() {
	shares+=(-fsdev "local,id=$1,path=${2//,/,,},security_model=none,multidevs=remap,readonly=$3"
		-device "pcie-root-port,id=$1-port,chassis=$((++ports))"
		-device "virtio-9p-pci,fsdev=$1,mount_tag=$1,bus=$1-port,x-pcie-pm-no-soft-reset=on$no_d3")
}
share tree "$TREE" on
share modules "$KERNEL_DIR/lib/modules" on
share top "$TOP" on
share out "$OUT" off

[ "$job" = shell ] || exec </dev/null
signal=$([ "$job" = shell ] && echo off || echo on)
say "Booting the $KERNEL kernel on $PLATFORM with ${FIRMWARE#"$TOP"/}"
qemu_command "$KERNEL_DIR/vmlinuz" "$("$MACHINE/accelerator.sh")" \
	"maxcpus=1 oops=panic sysctl.kernel.panic_on_rcu_stall=1 ${CMDLINE:-}"
[ "$PLATFORM" != amd ] || acp_options "$sockets"
hda_options "$stage" "$sockets"

# On an overloaded host the guest can miscalibrate its emulated timer, and would hang.
timer_failed() { grep -qs 'APIC frequency too slow' "$OUT/console.txt"; }

# Ends a guest whose timer has failed, or whose ACP server has gone.
watch_guest() {
	until timer_failed || ! kill -0 "${ACP_PID:-$$}"; do
		[ -d "$stage" ] || return 0
		sleep 1
	done
	[ ! -s "$stage/pid" ] || kill "$(<"$stage/pid")"
}

boot() {
	rm -f "$OUT"/{.status,results,console.txt,dmesg.txt}
	[ "$PLATFORM" != amd ] || start_acp "$stage" "$sockets" "$OUT/acp.txt"
	[ "$HDA" != pci ] || start_hda "$stage" "$sockets" "$OUT/hda.txt"
	watch_guest &>/dev/null &
	timeout --foreground "$TIMEOUT" "${QEMU[@]}" -initrd "$stage/initramfs" "${shares[@]}" \
		-pidfile "$stage/pid" -serial "file:$OUT/console.txt" -chardev "stdio,id=job,signal=$signal" \
		-device virtio-serial-pci,id=job-serial -device virtconsole,bus=job-serial.0,chardev=job ||
		say "QEMU failed, or ran past TIMEOUT=$TIMEOUT seconds"
	kill $! 2>/dev/null || true
	[ "$PLATFORM" != amd ] || stop_acp "$OUT/acp.txt"
	[ "$HDA" != pci ] || stop_acp "$OUT/hda.txt"
}

boot
if timer_failed; then
	say "The emulated timer failed; booting once more"
	boot
fi

if [ ! -s "$OUT/.status" ]; then
	tail -n 60 "$OUT/console.txt" >&2
	die "the guest did not finish; its console is in $OUT/console.txt"
fi
status=$(<"$OUT/.status")
rm "$OUT/.status"
# shellcheck source=tools/guest/lib.sh
. "$TOP/tools/guest/lib.sh"
if grep -aE -m 1 -B 2 -A 45 "$KERNEL_WARNING" "$OUT/console.txt" >&2; then
	die "the kernel warned; its log is in $OUT/dmesg.txt"
fi
exit "$status"
