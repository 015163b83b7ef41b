// SPDX-License-Identifier: GPL-2.0

/*
 * An amplifier with every kind of processing unit.
 *
 *   port 3 > IT 21 > FU 21 > MFPU 1 (Null) > MFPU 2 (Fixed) > MFPU 3 (Simple) > MFPU 4 (Full)
 *          > PPU 21 > UDMPU 23 > SAPU 29 > XU 22 > SU 23 > OT 23 (speakers)
 *                                           TG 23 ^
 */

#define FUNCTION_TYPE 0x01
#define STATUS_INTERRUPT 8
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A,
			0x0B, 0x0C, 0x0D, 0x10, 0x20,
		} },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02 } },
		Package () { "mipi-sdca-function-busy-max-delay", 100000 },
		Package () { "mipi-sdca-function-reset-max-delay", 100000 },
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
		Package () { "mipi-sdca-control-0x2C-subproperties", "MFID" },
		Package () { "mipi-sdca-control-0x2D-subproperties", "PART" },
		Package () { "mipi-sdca-control-0x2E-subproperties", "VERS" },
		Package () { "mipi-sdca-control-0x2F-subproperties", "SVER" },
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "IT21" },
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "FU21" },
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "MFP1" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "MFP2" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "MFP3" },
		Package () { "mipi-sdca-entity-id-0x6-subproperties", "MFP4" },
		Package () { "mipi-sdca-entity-id-0x7-subproperties", "PP21" },
		Package () { "mipi-sdca-entity-id-0x8-subproperties", "UD23" },
		Package () { "mipi-sdca-entity-id-0x9-subproperties", "SA29" },
		Package () { "mipi-sdca-entity-id-0xA-subproperties", "XU22" },
		Package () { "mipi-sdca-entity-id-0xB-subproperties", "TG23" },
		Package () { "mipi-sdca-entity-id-0xC-subproperties", "SU23" },
		Package () { "mipi-sdca-entity-id-0xD-subproperties", "OT23" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS21" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD23" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers: a 32-bit address and a byte each. */
Name (INIT, Buffer () {
	0x00, 0x23, 0x00, 0x00,  0x5A,
	0x01, 0x23, 0x00, 0x00,  0x01,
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
		Package () { "mipi-sdca-control-0x11-subproperties", "DPRW" },
	},
})

Name (DPRW, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-default-value", 0x0003 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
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

Name (DC00, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0 },
	},
})

Name (DC01, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 1 },
	},
})

Name (RWCL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (MFP1, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 1" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU21" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DC01" },
	},
})

Name (MFP2, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 2" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x32 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MFP1" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DC00" },
		Package () { "mipi-sdca-control-0x4-subproperties", "DC01" },
		Package () { "mipi-sdca-control-0x5-subproperties", "DC01" },
	},
})

/* One algorithm, which prepares itself. */
Name (MFP3, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 3" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x232 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MFP2" },
		Package () { "mipi-sdca-control-0x1-subproperties", "RWCL" },
		Package () { "mipi-sdca-control-0x4-subproperties", "RDY1" },
		Package () { "mipi-sdca-control-0x5-subproperties", "ENA1" },
		Package () { "mipi-sdca-control-0x9-subproperties", "DC01" },
	},
})

Name (RDY1, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RAL1" },
	},
})

Name (ENA1, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RAL1" },
	},
})

Name (RAL1, Buffer () {
	3, 0, 1, 0,
	0, 0, 0, 0,  1, 0, 0, 0,  0, 0, 0, 0, // bit, behaviour set, string
})

/* Two algorithms, which the host prepares. */
Name (MFP4, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 4" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10232 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MFP3" },
		Package () { "mipi-sdca-control-0x1-subproperties", "RWCL" },
		Package () { "mipi-sdca-control-0x4-subproperties", "RDY2" },
		Package () { "mipi-sdca-control-0x5-subproperties", "ENA2" },
		Package () { "mipi-sdca-control-0x9-subproperties", "ENA2" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLFO" },
	},
})

Name (RDY2, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RAL2" },
	},
})

Name (ENA2, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RAL2" },
	},
})

Name (RAL2, Buffer () {
	3, 0, 2, 0,
	0, 0, 0, 0,  1, 0, 0, 0,  0, 0, 0, 0,
	1, 0, 0, 0,  2, 0, 0, 0,  0, 0, 0, 0,
})

Name (CLFO, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RCFO" },
	},
})

Name (RCFO, Buffer () {
	2, 0, 2, 0,
	0, 0, 0, 0,  0, 0, 0, 0, // as the input
	1, 0, 0, 0,  2, 0, 0, 0, // stereo
})

Name (PP21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PPU },
		Package () { "mipi-sdca-entity-label", "PPU 21" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MFP4" },
		Package () { "mipi-sdca-control-0x10-subproperties", "POST" },
	},
})

Name (POST, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-default-value", 0 },
	},
})

Name (UD23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_UDMPU },
		Package () { "mipi-sdca-entity-label", "UDMPU 23" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "PP21" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLIX" },
	},
})

Name (SA29, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SAPU },
		Package () { "mipi-sdca-entity-label", "SAPU 29" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "UD23" },
		Package () { "mipi-sdca-control-0x10-subproperties", "DC00" },
	},
})

Name (XU22, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_XU },
		Package () { "mipi-sdca-entity-label", "XU 22" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SA29" },
		Package () { "mipi-sdca-control-0x1-subproperties", "RWCL" },
	},
})

Name (TG23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_TG },
		Package () { "mipi-sdca-entity-label", "TG 23" },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RWCL" },
	},
})

Name (SU23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 23" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "XU22" },
		Package () { "mipi-sdca-input-pin-2", "TG23" },
		Package () { "mipi-sdca-control-0x1-subproperties", "RWCL" },
	},
})

Name (OT23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 23" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU23" },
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
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
	},
})

Name (PD23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 23" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x0D } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})
