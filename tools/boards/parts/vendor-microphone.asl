// SPDX-License-Identifier: GPL-2.0

/* The microphones of vendor.asl: IT 11 > FU 113 > OT 113 > port 6. */

#define FUNCTION_TYPE 0x03
#define STATUS_INTERRUPT 19
#include "parts/entity0.asl"
#include "parts/audio.asl"
#include "parts/vendor-rates.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0x301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () { 0x26, 0x1E, 0x20, 0x1F, 0x2A } },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02 } },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "CGMK" },
		Package () { "mipi-sdca-control-0x4-subproperties", "SVER" },
		Package () { "mipi-sdca-control-0x5-subproperties", "FTYP" },
		Package () { "mipi-sdca-control-0x6-subproperties", "MFID" },
		Package () { "mipi-sdca-control-0x7-subproperties", "PART" },
		Package () { "mipi-sdca-control-0x8-subproperties", "VERS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "STAT" },
		Package () { "mipi-sdca-control-0x11-subproperties", "ACTN" },
		Package () { "mipi-sdca-entity-id-0x26-subproperties", "IT11" },
		Package () { "mipi-sdca-entity-id-0x1E-subproperties", "F113" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "O113" },
		Package () { "mipi-sdca-entity-id-0x1F-subproperties", "C113" },
		Package () { "mipi-sdca-entity-id-0x2A-subproperties", "PD11" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers of 16 bits, with the upper byte first. */
Name (INIT, Buffer () {
	0x10, 0x20, 0x10, 0x06,  0x26,	0x10, 0x00, 0x10, 0x06,  0x26,
	0x15, 0x20, 0x10, 0x06,  0x1E,	0x15, 0x00, 0x10, 0x06,  0x00,
})

Name (IT11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 11" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_MICROPHONE_ARRAY },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (F113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 113" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT11" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOIN" },
	},
})

Name (O113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 113" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x20010 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "F113" },
		Package () { "mipi-sdca-terminal-clock-connection", "C113" },
		Package () { "mipi-sdca-control-0x4-subproperties", "USAG" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DP06" },
	},
})

Name (C113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 113" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RIDX" },
	},
})

Name (PD11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 11" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x26 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", SLOW_TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", SLOW_MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (DP06, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x0006 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})
