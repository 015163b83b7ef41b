# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# Helpers for guest scripts and tests.

# What the kernel prints when it has found a fault in itself.
KERNEL_WARNING='WARNING:|BUG[: ]|Oops|Call Trace:|UBSAN:|ODEBUG:|INFO: (task|trying|rcu)|rust_kernel: panicked|Kernel panic'
MODULE_DIR=/usr/local/lib/sdca
# The hardware's files, and the device of Linux's machine driver.
VIRT=/sys/kernel/debug/sdca-virt
case ${PLATFORM:-virt} in
amd) VIRT=/run/sdca-virt MACHINE_DEVICE=amd_sdw ;;
intel) MACHINE_DEVICE=sof_sdw ;;
esac
[ "${HDA:-}" != pci ] || VIRT=/run/sdca-virt

# Whether the card is to come from Linux's own machine driver. load_modules finds that out.
card_is_stock() { [[ ${PLATFORM:-virt} != virt && ! -e /run/sdca-card-is-ours ]]; }

# Sets the card's ID, the prefix of the first peripheral's controls, and the file that holds what
# `sdcactl virt card` prints. For Linux's own cards, wait_for_card keeps a copy there.
name_card() {
	CARD=sdca PREFIX=sdca0 CARD_FILE=/sys/kernel/debug/sdca-card/card
	[ "${PLATFORM:-virt}" != virt ] || CARD_FILE=$VIRT/card
	if card_is_stock; then
		CARD=sofsoundwire PREFIX=cs42l45 CARD_FILE=/run/sdca-card
		[ "$PLATFORM" != amd ] || CARD=amdsoundwire
	fi
}
name_card
# The status of load_modules when the modules load but make no card.
NO_CARD=3

fail() {
	echo "failed: $*" >&2
	exit 1
}

# expect_eq GOT WANT [WHAT]
expect_eq() { [ "$1" = "$2" ] || fail "${3:+$3: }got '$1', expected '$2'"; }

# wait_until COMMAND...: gives COMMAND up to WAIT seconds (60) to succeed.
wait_until() {
	local deadline=$((SECONDS + ${WAIT:-60}))
	until "$@"; do
		((SECONDS < deadline)) || { echo "timed out waiting for: $*" >&2 && return 1; }
		sleep 0.1
	done
}

# suite_functions FILE test|judge: prints the names of those functions that match ONLY.
suite_functions() { sed -n "s/^\($2_[a-zA-Z0-9_]*\) *().*/\1/p" "$1" | grep -E "${ONLY:-.}" || true; }

# run_example PAGE START: runs the indented block of Documentation/PAGE.rst that begins with START.
run_example() {
	local block
	block=$(awk -v start="$2" '/^ / && !last && index($0, start) == match($0, /[^ ]/) { found = 1 }
		found && !NF { exit } found { print } { last = NF }' "$TOP/Documentation/$1.rst")
	[ -n "$block" ] || fail "no example in $1.rst begins with '$2'"
	eval "$block"
}

# load_module NAME [PARAMETER...]: loads one of ours, after what it depends on.
load_module() {
	local file=$MODULE_DIR/$1.ko depends
	shift
	depends=$(modinfo -F depends "$file") || return
	# shellcheck disable=SC2086 # A list of names.
	[ -z "$depends" ] || modprobe -a ${depends//,/ } || return
	insmod "$file" "$@"
}

# load_hardware [hold]: powers the hardware on, and loads its drivers.
load_hardware() {
	case $PLATFORM in
	virt) load_module sdca_virt ${1:+hold=1} ;;
	intel) modprobe snd-soc-sof-sdw && load_module sdca_virt intel=1 ${1:+hold=1} ;;
	amd)
		echo "power-cycle ${1:-}" >"$VIRT/control" &&
			modprobe -a soundwire-amd snd-ps-sdw-dma snd-acp-sdw-legacy-mach snd-pci-ps
		;;
	esac
}

# remove_modules NAME...: unloads those that are loaded.
remove_modules() {
	local module
	for module; do
		[ ! -e "/sys/module/$module" ] || rmmod "$module" || return
	done
}

# Takes the card down, and then the controller.
unload_hardware() {
	case $PLATFORM in
	virt) remove_modules sdca_virt ;;
	intel) remove_modules snd_soc_sof_sdw sdca_virt ;;
	amd) remove_modules snd_acp_sdw_legacy_mach snd_pci_ps ;;
	esac
}

# Prints the name of each of Linux's drivers that lists a part of the board.
vendor_modules() {
	local adr
	grep -hxE '0x.{14}01' /sys/bus/acpi/devices/*/adr | tr a-f A-F | while read -r adr; do
		modprobe -qR "sdw:m${adr:8:4}p${adr:12:4}v0${adr:6:1}c01"
	done | sort -u
}

load_driver() {
	# No udev loads these, which the buttons need. Our own kernels have them built in.
	modprobe -qa hid-generic evdev || true
	case $DRIVER in
	rust) load_module sdca_rs ;;
	c) modprobe -a snd-soc-sdca-class-function snd-soc-sdca-class ;;
	vendor) vendor_modules | xargs -r modprobe -a ;;
	esac
}

load_card() { load_module sdca_card speakers=1; }

card_appears() (
	# shellcheck source=/dev/null
	. "$TOP/tools/guest/audio.sh"
	wait_for_card
)

# Loads the driver that DRIVER names, then the hardware, and waits for the card. If Linux makes none
# for our driver, sdca_card is loaded, now and each time that this is called again.
# shellcheck disable=SC2119 # The argument of load_hardware is optional.
load_modules() {
	# shellcheck source=/dev/null
	[ "$HDA" = virt ] || { (. "$TOP/tools/guest/hda.sh" && load_hda); return; }
	load_driver && load_hardware || return
	[ "$DRIVER" != none ] || return 0
	if card_is_stock && [ "$DRIVER" = rust ]; then
		! card_appears 2>/dev/null || return 0
		: >/run/sdca-card-is-ours
		name_card
	fi
	[[ ! -e /run/sdca-card-is-ours || -e /sys/module/sdca_card ]] || load_card || return
	card_appears || return $NO_CARD
}

unload_modules() {
	local vendors=()
	[ "$DRIVER" != vendor ] || mapfile -t vendors < <(vendor_modules)
	remove_modules sdca_card && unload_hardware &&
		remove_modules sdca_rs snd_soc_sdca_class snd_soc_sdca_class_function "${vendors[@]}"
}
