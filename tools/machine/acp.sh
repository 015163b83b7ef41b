# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
#
# What boot.sh does for PLATFORM=amd, where the hardware is a program on the host.

# acp_options SOCKETS: switches QEMU to the newer one, and adds the ACP and the port for its files.
# shellcheck disable=SC2054 # The commas are QEMU's.
acp_options() {
	export QEMU_MODULE_DIR=$NEW_QEMU/usr/lib/x86_64-linux-gnu/qemu
	QEMU[0]=$NEW_QEMU/usr/bin/qemu-system-x86_64
	# The port must come through system sleep unreset, as the shares do.
	QEMU+=(-L "$NEW_QEMU/usr/share/qemu" -L "$NEW_QEMU/usr/share/seabios"
		-object "memory-backend-memfd,id=ram,size=${MEMORY:-2G},share=on" -M memory-backend=ram
		-device "{\"driver\":\"vfio-user-pci\",\"addr\":\"10.0\",\"socket\":{\"type\":\"unix\",\"path\":\"$1/device\"}}"
		-chardev "socket,id=files,path=$1/files" -device pcie-root-port,id=files-port,chassis=9
		-device virtio-serial-pci,id=files-serial,bus=files-port,x-pcie-pm-no-soft-reset=on
		-device virtserialport,bus=files-serial.0,chardev=files,name=sdca-virt)
}

# start_acp STAGE SOCKETS LOG: sets ACP_PID, and returns when the server listens or has ended.
start_acp() {
	rm -f "$2"/{device,files}
	"$PROGRAMS/sdca-acp" "$1/board.aml" --parts "$1/parts.txt" --revision "$ACP_REVISION" \
		--device "$2/device" --files "$2/files" &>"$3" &
	ACP_PID=$!
	until [ -S "$2/device" ] || ! kill -0 $ACP_PID 2>/dev/null; do sleep 0.05; done
}

# stop_acp LOG: fails if the server did not end just because QEMU had.
stop_acp() {
	local status=0 waits=0
	while kill -0 "$ACP_PID" 2>/dev/null && ((waits++ < 40)); do sleep 0.05; done
	# A server that QEMU never reached has nothing to report.
	! kill "$ACP_PID" 2>/dev/null || return 0
	wait "$ACP_PID" || status=$?
	((status == 0)) || die "the ACP server ended with status $status: $(tail -n 5 "$1")"
}
