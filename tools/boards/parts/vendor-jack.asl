// SPDX-License-Identifier: GPL-2.0

/*
 * The jack of vendor.asl.
 *
 *   port 1 > IT 41 > FU 41 > SU 45 > OT 45 (headset)
 *   IT 33 (headset) > FU 36 > OT 36 > port 2
 */

#define FUNCTION_TYPE 0x06
#define STATUS_INTERRUPT 3
#include "parts/entity0.asl"
#include "parts/audio.asl"
#include "parts/vendor-rates.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0x301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () { 0x02, 0x05, 0x47, 0x48, 0x43, 0x0F, 0x10, 0x01, 0x11, 0x40, 0x12, 0x49 } },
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
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "IT41" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "FU41" },
		Package () { "mipi-sdca-entity-id-0x47-subproperties", "SU45" },
		Package () { "mipi-sdca-entity-id-0x48-subproperties", "OT45" },
		Package () { "mipi-sdca-entity-id-0x43-subproperties", "IT33" },
		Package () { "mipi-sdca-entity-id-0xF-subproperties", "FU36" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "OT36" },
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "CS41" },
		Package () { "mipi-sdca-entity-id-0x11-subproperties", "CS36" },
		Package () { "mipi-sdca-entity-id-0x40-subproperties", "PD47" },
		Package () { "mipi-sdca-entity-id-0x12-subproperties", "PD34" },
		Package () { "mipi-sdca-entity-id-0x49-subproperties", "GE35" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers of 16 bits, with the upper byte first. */
Name (INIT, Buffer () {
	0x22, 0x20, 0x10, 0x06,  0x40,	0x22, 0x00, 0x10, 0x06,  0x40,
	0x76, 0x20, 0x10, 0x06,  0x41,	0x76, 0x00, 0x10, 0x06,  0x41,
})

Name (IT41, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 41" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-control-list", 0x30010 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-terminal-clock-connection", "CS41" },
		Package () { "mipi-sdca-control-0x4-subproperties", "USAG" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLIX" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DP01" },
	},
})

Name (FU41, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 41" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT41" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOUT" },
	},
})

Name (SU45, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 45" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU41" },
		Package () { "mipi-sdca-control-0x1-subproperties", "SELE" },
	},
})

Name (OT45, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 45" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x0 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU45" },
	},
})

Name (IT33, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 33" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (FU36, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 36" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT33" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOIN" },
	},
})

Name (OT36, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 36" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x20010 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU36" },
		Package () { "mipi-sdca-terminal-clock-connection", "CS36" },
		Package () { "mipi-sdca-control-0x4-subproperties", "USAG" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DP02" },
	},
})

Name (CS41, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 41" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RIDX" },
	},
})

Name (CS36, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 36" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RIDX" },
	},
})

Name (PD47, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 47" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x48 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", SLOW_TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", SLOW_MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (PD34, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 34" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x43 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", SLOW_TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", SLOW_MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (GE35, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_GE },
		Package () { "mipi-sdca-entity-label", "GE 35" },
		Package () { "mipi-sdca-ge-managed-terminal-reference-number", 1 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "SMOD" },
		Package () { "mipi-sdca-control-0x2-subproperties", "DMOD" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-ge-selectedmode-controls-affected", "AFFC" },
	},
})

Name (DP01, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x0001 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})

Name (DP02, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x0002 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})

Name (SELE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_DEVICE },
	},
})

Name (SMOD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RMOD" },
	},
})

Name (RMOD, Buffer () {
	2, 0, 1, 0,
	5, 0, 0, 0,  0xD0, 0x06, 0x00, 0x00, // headset
})

Name (DMOD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 0 },
	},
})

/* For each mode, its number and a count; then entity, selector, control number and value. */
Name (AFFC, Buffer () {
	2,
	0, 1,  0x47, 0x01, 0,  0, 0, 0, 0, // safe
	5, 1,  0x47, 0x01, 0,  1, 0, 0, 0, // headset
})
