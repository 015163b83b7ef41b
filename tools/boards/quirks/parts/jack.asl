// SPDX-License-Identifier: GPL-2.0

/*
 * The signal path of a jack, for tables that give it a GE. Each selector's control is the node SELE.
 *
 *   IT 1 > MU 2 > SU 3 > OT 4 (headphone)     IT 7 (microphone) > SU 9 > OT A
 *               > SU 5 > OT 6 (headset)       IT 8 (headset)    >
 */

Name (E001, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 1" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-terminal-dp-numbers", Package () { 0, 1 } },
	},
	NODES, Package () {
		Package () { "mipi-sdca-terminal-clock-connection", "E00B" },
	},
})
Name (E002, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MU },
		Package () { "mipi-sdca-entity-label", "MU 2" },
		Package () { "mipi-sdca-control-list", 0x2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E001" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MIXR" },
	},
})
Name (E003, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 3" },
		Package () { "mipi-sdca-control-list", 0x2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E002" },
		Package () { "mipi-sdca-control-0x1-subproperties", "SELE" },
	},
})
Name (E004, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 4" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADPHONE },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E003" },
	},
})
Name (E005, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 5" },
		Package () { "mipi-sdca-control-list", 0x2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E002" },
		Package () { "mipi-sdca-control-0x1-subproperties", "SELE" },
	},
})
Name (E006, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 6" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E005" },
	},
})
Name (E007, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 7" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_MIC_JACK },
	},
})
Name (E008, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 8" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
	},
})
Name (E009, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 9" },
		Package () { "mipi-sdca-control-list", 0x2 },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E007" },
		Package () { "mipi-sdca-input-pin-2", "E008" },
		Package () { "mipi-sdca-control-0x1-subproperties", "SELE" },
	},
})
Name (E00A, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT A" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-terminal-dp-numbers", Package () { 0, 2 } },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "E009" },
		Package () { "mipi-sdca-terminal-clock-connection", "E00B" },
	},
})
Name (E00B, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS B" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
	},
})
#include "parts/controls.asl"
