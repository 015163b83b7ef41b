#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Runs in the guest: loads the modules, does the job that the host left in
# /etc/sdca, leaves its status in /out, and powers off.

export PATH=/usr/local/bin:/usr/sbin:/usr/bin:/usr/local/lib/selftests
export HOME=/root TOP=/src OUT=/out
busybox mount -t proc proc /proc
busybox mount -t sysfs sys /sys
busybox mount -t debugfs debug /sys/kernel/debug
busybox mount -t tracefs trace /sys/kernel/tracing
busybox mkdir /dev/pts /dev/shm
busybox mount -t devpts pts /dev/pts
busybox ln -s /proc/self/fd /dev/fd
busybox ln -s fd/0 /dev/stdin
busybox ln -s fd/1 /dev/stdout
busybox ln -s fd/2 /dev/stderr
# shellcheck source=/dev/null
. /etc/sdca/environment
[[ $PLATFORM != amd && $HDA == virt ]] || echo 1 >/sys/bus/pci/devices/0000:00:10.0/enable
# Every PCI device is mapped by now; boot.sh says why that matters.
for cpu in /sys/devices/system/cpu/cpu[1-9]*/online; do
	[ ! -e "$cpu" ] || echo 1 >"$cpu"
done
cd "$OUT" || exit

# Mounts the files of the ACP server. 9p cannot read a virtio port itself, so pipes stand between.
mount_hardware() {
	local name port
	wait_until grep -qsx sdca-virt /sys/class/virtio-ports/*/name || return
	name=$(grep -lx sdca-virt /sys/class/virtio-ports/*/name)
	name=${name%/name}
	exec {port}<>"/dev/${name##*/}" || return
	mkdir "$VIRT" && modprobe 9pnet_fd || return
	# In sessions of their own, the two are out of the reach of the prompt's Ctrl-C.
	busybox mount -t 9p -o trans=fd,rfdno=8,wfdno=9,version=9p2000.L,msize=131072 acp "$VIRT" \
		8< <(exec setsid cat <&"$port") 9> >(exec setsid cat >&"$port") || return
	exec {port}<&-
}

job() {
	set -a
	# shellcheck source=tools/guest/lib.sh
	. "$TOP/tools/guest/lib.sh"
	set +a
	[[ $PLATFORM != amd && $HDA != pci ]] || mount_hardware || return
	# A board with no usable function has no card, and is still worth examining.
	load_modules || [ $? = "$NO_CARD" ] || return
	case $JOB in
	shell)
		echo "Try: sdcactl dump, amixer, sdcactl virt --help. /out is shared with the host; exit powers off."
		PS1='guest:\w# ' setsid -cw bash --norc
		return 0
		;;
	script) bash /etc/sdca/script ;;
	suite) bash "$TOP/tools/guest/run-tests.sh" /etc/sdca/script ;;
	esac
}

# The console port appears a moment after its driver.
for _ in {1..100}; do
	(: <>/dev/hvc0) 2>/dev/null && break
	sleep 0.1
done
if [ "$JOB" = shell ]; then
	(job) <>/dev/hvc0 >&0 2>&0
else
	exec 3<>/dev/hvc0
	busybox stty -opost <&3
	(job) </dev/null >&3 2>&3 3>&-
fi
echo $? >"$OUT/.status"
busybox dmesg >"$OUT/dmesg.txt"
busybox sync
busybox reboot -f
