// SPDX-License-Identifier: GPL-2.0

/* The amplifier of vendor.asl: port 3 > IT 21 > FU 21 > OT 23. Its table gives PDE 23 its ID. */

#define FUNCTION_TYPE 0x01
#define STATUS_INTERRUPT 27
#include "parts/entity0.asl"
#include "parts/audio.asl"
#include "parts/vendor-rates.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0x301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () { 0x30, 0x06, 0x42, 0x31, 0x41 } },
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
		Package () { "mipi-sdca-entity-id-0x30-subproperties", "IT21" },
		Package () { "mipi-sdca-entity-id-0x6-subproperties", "FU21" },
		Package () { "mipi-sdca-entity-id-0x42-subproperties", "OT23" },
		Package () { "mipi-sdca-entity-id-0x31-subproperties", "CS21" },
		Package () { "mipi-sdca-entity-id-0x41-subproperties", "PD23" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers of 16 bits, with the upper byte first. */
Name (INIT, Buffer () {
	0x29, 0x20, 0x10, 0x06,  0x41,	0x29, 0x00, 0x10, 0x06,  0x41,
	0x55, 0x20, 0x10, 0x06,  0x00,	0x55, 0x00, 0x10, 0x06,  0x02,
})

Name (IT21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 21" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-control-list", 0x30010 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-terminal-clock-connection", "CS21" },
		Package () { "mipi-sdca-control-0x4-subproperties", "USAG" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLIX" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DP03" },
	},
})

Name (FU21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 21" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT21" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOUT" },
	},
})

Name (OT23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 23" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x0 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU21" },
	},
})

Name (CS21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 21" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RIDX" },
	},
})

Name (PD23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 23" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x42 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", SLOW_TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", SLOW_MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (DP03, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x0003 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})
