# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# With the driver loaded first, it probes deep within the manager's own probe. Only Debian's kernel
# has the tracer that shows how much of that stack it takes.
#
# kernel: debian
# firmware: tools/boards/default.asl ../shared/firmware/realtek-rt722-slimboot-ptl.asl

TRACING=/sys/kernel/tracing

# stack_below FUNCTION: prints how many bytes the stack tracer's deepest trace has below a function.
stack_below() {
	awk -v name="$1+" 'index($4, name) == 1 { print sum; exit } $1 ~ /^[0-9]+\)$/ { sum += $3 }' $TRACING/stack_trace
}

# The tracer keeps one trace for the whole system. Looking only where the probing thread sleeps or
# allocates keeps the workers' deeper stacks from hiding it, unless they are very deep.
test_probe_takes_under_4_kib_of_its_callers_stack() {
	local used
	unload_modules
	load_driver
	printf '%s\n' __flush_work __kmalloc_noprof __kmalloc_node_track_caller_noprof acpi_ns_lookup >$TRACING/stack_trace_filter
	echo 0 >$TRACING/stack_max_size
	echo 1 >/proc/sys/kernel/stack_tracer_enabled
	load_hardware
	echo 0 >/proc/sys/kernel/stack_tracer_enabled
	cat $TRACING/stack_trace
	used=$(stack_below sdw_bus_probe)
	echo "probe_stack_bytes=$used"
	[ -n "$used" ] && ((used < 4096))
}
