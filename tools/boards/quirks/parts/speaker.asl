// SPDX-License-Identifier: GPL-2.0

/*
 * The nodes of a sound little amplifier, for tables that show a fault elsewhere:
 * IT 1 (E001) > FU 2 (E002) > OT 3 (E003), with CS 4 (E004) and PDE 5 (E005).
 */

Name (E001, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 1" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-terminal-dp-numbers", Package () { 0, 1 } },
	},
	NODES, Package () { Package () { "mipi-sdca-terminal-clock-connection", "E004" } },
})
Name (E002, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", FU_LABEL },
		Package () { "mipi-sdca-control-list", 0x6 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", FU_SOURCE },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOLU" },
	},
})
Name (E003, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 3" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () { Package () { "mipi-sdca-input-pin-1", "E002" } },
})
Name (E004, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 4" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () { Package () { "mipi-sdca-control-0x10-subproperties", "RATE" } },
})
Name (E005, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 5" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 3 } },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "CLRW" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLRO" },
	},
})
Name (TYPE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-dc-value", 1 },
	},
})
#include "parts/controls.asl"
