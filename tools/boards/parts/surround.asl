// SPDX-License-Identifier: GPL-2.0

/*
 * An amplifier for two to eight speakers, whose stream spreads over up to four ports.
 *
 *   ports 5, 7, 9, 11 > IT 21 > FU 21 +> OT 23 (speakers)
 *                                     +> CRU 25 > OT 25 (echo reference) > port 6
 *
 * The stream has no Usage control, FU 21 has a main control beside one for each channel, and the
 * power domain has every state.
 */

#define FUNCTION_TYPE 0x01
#define STATUS_INTERRUPT 16
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x10, 0x20,
		} },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02, 0x04, 0x06, 0x08 } },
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
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "CR25" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "OT23" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "OT25" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS21" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD23" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
		Package () { "mipi-sdca-cluster-id-0x4-subproperties", "QUAD" },
		Package () { "mipi-sdca-cluster-id-0x6-subproperties", "SIX1" },
		Package () { "mipi-sdca-cluster-id-0x8-subproperties", "OCTO" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers: a 32-bit address and a byte each. */
Name (INIT, Buffer () {
	0x00, 0x25, 0x00, 0x00,  0x5A,
	0x01, 0x25, 0x00, 0x00,  0x01,
})

Name (IT21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 21" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
		Package () { "mipi-sdca-control-list", 0x70000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-terminal-clock-connection", "CS21" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLMC" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DPMC" },
		Package () { "mipi-sdca-control-0x12-subproperties", "GUID" },
	},
})

Name (CLMC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RCMC" },
	},
})

Name (RCMC, Buffer () {
	2, 0, 4, 0,
	1, 0, 0, 0,  2, 0, 0, 0, // 2 channels
	2, 0, 0, 0,  4, 0, 0, 0, // 4 channels
	3, 0, 0, 0,  6, 0, 0, 0, // 6 channels
	4, 0, 0, 0,  8, 0, 0, 0, // 8 channels
})

Name (DPMC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0xB975 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})

/* Matching_GUID, a byte for each control number. */
Name (GUID, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0xFFFF },
		Package () { "mipi-sdca-control-cn-0-dc-value", 0x00 },
		Package () { "mipi-sdca-control-cn-1-dc-value", 0x11 },
		Package () { "mipi-sdca-control-cn-2-dc-value", 0x22 },
		Package () { "mipi-sdca-control-cn-3-dc-value", 0x33 },
		Package () { "mipi-sdca-control-cn-4-dc-value", 0x44 },
		Package () { "mipi-sdca-control-cn-5-dc-value", 0x55 },
		Package () { "mipi-sdca-control-cn-6-dc-value", 0x66 },
		Package () { "mipi-sdca-control-cn-7-dc-value", 0x77 },
		Package () { "mipi-sdca-control-cn-8-dc-value", 0x88 },
		Package () { "mipi-sdca-control-cn-9-dc-value", 0x99 },
		Package () { "mipi-sdca-control-cn-10-dc-value", 0xAA },
		Package () { "mipi-sdca-control-cn-11-dc-value", 0xBB },
		Package () { "mipi-sdca-control-cn-12-dc-value", 0xCC },
		Package () { "mipi-sdca-control-cn-13-dc-value", 0xDD },
		Package () { "mipi-sdca-control-cn-14-dc-value", 0xEE },
		Package () { "mipi-sdca-control-cn-15-dc-value", 0xFF },
	},
})

Name (QUAD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 4 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHFL" },
		Package () { "mipi-sdca-channel-2-subproperties", "CHFR" },
		Package () { "mipi-sdca-channel-3-subproperties", "CHBL" },
		Package () { "mipi-sdca-channel-4-subproperties", "CHBR" },
	},
})

Name (SIX1, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHFL" },
		Package () { "mipi-sdca-channel-2-subproperties", "CHFR" },
		Package () { "mipi-sdca-channel-3-subproperties", "CHBL" },
		Package () { "mipi-sdca-channel-4-subproperties", "CHBR" },
		Package () { "mipi-sdca-channel-5-subproperties", "CHFC" },
		Package () { "mipi-sdca-channel-6-subproperties", "CHLF" },
	},
})

Name (OCTO, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 8 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHFL" },
		Package () { "mipi-sdca-channel-2-subproperties", "CHFR" },
		Package () { "mipi-sdca-channel-3-subproperties", "CHBL" },
		Package () { "mipi-sdca-channel-4-subproperties", "CHBR" },
		Package () { "mipi-sdca-channel-5-subproperties", "CHFC" },
		Package () { "mipi-sdca-channel-6-subproperties", "CHLF" },
		Package () { "mipi-sdca-channel-7-subproperties", "CHSL" },
		Package () { "mipi-sdca-channel-8-subproperties", "CHSR" },
	},
})

Name (CHFL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 1 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x0B },
	},
})

Name (CHFR, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 2 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x0C },
	},
})

Name (CHBL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 3 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x16 },
	},
})

Name (CHBR, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 4 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x17 },
	},
})

Name (CHFC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 5 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x0D },
	},
})

Name (CHLF, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 6 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x43 },
	},
})

Name (CHSL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 7 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x12 },
	},
})

Name (CHSR, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 8 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x13 },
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
		Package () { "mipi-sdca-control-0x1-subproperties", "MUMC" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOMC" },
	},
})

Name (MUMC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x1FF },
	},
})

Name (VOMC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x1FF },
		Package () { "mipi-sdca-control-default-value", 0x0000 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "ROUT" },
	},
})

Name (OT23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 23" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
		Package () { "mipi-sdca-terminal-transducer-count", 8 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU21" },
	},
})

/* The reference is the first two channels. */
Name (CR25, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CRU },
		Package () { "mipi-sdca-entity-label", "CRU 25" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU21" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (OT25, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 25" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_REFERENCE },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x20010 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "CR25" },
		Package () { "mipi-sdca-terminal-clock-connection", "CS21" },
		Package () { "mipi-sdca-control-0x4-subproperties", "USAG" },
		Package () { "mipi-sdca-control-0x11-subproperties", "DP06" },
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
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x02, 0x04 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", Package () {
			3, 0, 1000,  0, 3, 1000,  3, 1, 1000,  1, 3, 1000,
			0, 1, 1000,  1, 0, 1000,  0, 2, 1000,  2, 0, 1000,
			2, 3, 1000,  3, 2, 1000,  3, 4, 1000,  4, 3, 1000,
		} },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", Package () {
			3, 0, 100000,  0, 3, 100000,  3, 1, 100000,  1, 3, 100000,
			0, 1, 100000,  1, 0, 100000,  0, 2, 100000,  2, 0, 100000,
			2, 3, 100000,  3, 2, 100000,  3, 4, 100000,  4, 3, 100000,
		} },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RPS5" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (RPS5, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RRP5" },
	},
})

Name (RRP5, Buffer () {
	1, 0, 5, 0,
	0, 0, 0, 0,
	1, 0, 0, 0,
	2, 0, 0, 0,
	3, 0, 0, 0,
	4, 0, 0, 0,
})
