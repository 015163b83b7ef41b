# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# With the driver loaded first, it probes deep within the manager's own probe. Only Debian's kernel
# has the kprobes that show how much of that stack it takes.
#
# kernel: debian
# firmware: tools/boards/default.asl ../shared/firmware/realtek-rt722-slimboot-ptl.asl

TRACING=/sys/kernel/tracing

# Prints how far below sdw_bus_probe() the stack pointer of the same thread has been.
deepest() {
	local thread event pointer depth most=0
	local -A top=()
	while read -r thread event pointer; do
		case $event in
		enter:) top[$thread]=$((pointer)) ;;
		leave:) unset 'top[$thread]' ;;
		*)
			depth=$((${top[$thread]:-0} - pointer))
			# An interrupt has a stack of its own.
			((depth > 16384 || depth < most)) || most=$depth
			;;
		esac
	done < <(awk '/ enter: / { thread = $1 } $1 == thread { sub("sp=", "", $NF); print $1, $5, $NF }' $TRACING/trace)
	echo $most
}

# It looks wherever the thread allocates, asks ACPI or sleeps.
# shellcheck disable=SC2016
test_probe_takes_under_4_kib_of_its_callers_stack() {
	local name used
	unload_modules
	load_driver
	{
		echo 'p:stack/enter sdw_bus_probe sp=$stack'
		echo 'r:stack/leave sdw_bus_probe'
		for name in __kmalloc_noprof __kmalloc_node_track_caller_noprof kmem_cache_alloc_noprof acpi_ns_lookup schedule; do
			echo "p:stack/$name $name sp=\$stack"
		done
	} >$TRACING/kprobe_events
	echo 16384 >$TRACING/buffer_size_kb
	echo 1 >$TRACING/events/stack/enable
	load_hardware
	echo 0 >$TRACING/events/stack/enable
	used=$(deepest)
	echo "probe_stack_bytes=$used"
	((used > 0 && used < 4096))
}
