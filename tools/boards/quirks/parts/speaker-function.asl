// SPDX-License-Identifier: GPL-2.0

/* The value of the _DSD that goes with speaker.asl. */

Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-id-list", Package () { 1, 2, 3, 4, 5 } },
		Package () { "mipi-sdca-control-list", 0x20 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x5-subproperties", "TYPE" },
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "E001" },
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "E002" },
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "E003" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "E004" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "E005" },
	},
}
