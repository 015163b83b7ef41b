// SPDX-License-Identifier: GPL-2.0

/* A peripheral of SDCA 1.0, with sink port 1. */

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdw-sdca-interface-revision", 0x1000 },
		Package () { "mipi-sdw-paging-supported", 1 },
		Package () { "mipi-sdw-sink-port-list", 0x2 },
	},
	NODES, Package () { Package () { "mipi-sdw-dp-1-sink-subproperties", "PORT" } },
})
Name (PORT, Package () {
	PROPERTIES, Package () { Package () { "mipi-sdw-max-channel-number", 2 } },
})
