// SPDX-License-Identifier: GPL-2.0

/*
 * A microphone with a voice trigger and a privacy switch, whose stream can run from either of two
 * clocks.
 *
 *   IT 11 > SPE 11 > SMPU 17 > FU 113 > OT 113 > port 4
 */

#define FUNCTION_TYPE 0x03
#define STATUS_INTERRUPT 4
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x10, 0x11, 0x12, 0x20,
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
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "IT11" },
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "SP11" },
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "SM17" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "F113" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "O113" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS48" },
		Package () { "mipi-sdca-entity-id-0x11-subproperties", "CS44" },
		Package () { "mipi-sdca-entity-id-0x12-subproperties", "C113" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD11" },
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers: a 32-bit address and a byte each. */
Name (INIT, Buffer () {
	0x00, 0x22, 0x00, 0x00,  0x5A,
	0x01, 0x22, 0x00, 0x00,  0x01,
})

Name (IT11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 11" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_MICROPHONE_ARRAY },
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (SP11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SPE },
		Package () { "mipi-sdca-entity-label", "SPE 11" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT11" },
		Package () { "mipi-sdca-control-0x1-subproperties", "PRIV" },
	},
})

Name (PRIV, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (SM17, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SMPU },
		Package () { "mipi-sdca-entity-label", "SMPU 17" },
		Package () { "mipi-sdca-smpu-trigger-ready-max-delay", 50000 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x470000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SP11" },
		Package () { "mipi-sdca-control-0x10-subproperties", "TENA" },
		Package () { "mipi-sdca-control-0x11-subproperties", "TSTA" },
		Package () { "mipi-sdca-control-0x12-subproperties", "HMOD" },
		Package () { "mipi-sdca-control-0x16-subproperties", "TRDY" },
	},
})

Name (TENA, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RTRG" },
	},
})

Name (TSTA, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1C },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 5 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RTRG" },
	},
})

Name (TRDY, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RTRG" },
	},
})

Name (RTRG, Buffer () {
	3, 0, 1, 0,
	0, 0, 0, 0,  1, 0, 0, 0,  0, 0, 0, 0, // bit, behaviour set, string
})

Name (HMOD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RHMO" },
	},
})

Name (RHMO, Buffer () {
	1, 0, 2, 0,
	0, 0, 0, 0, // fixed delay
	3, 0, 0, 0, // no history
})

Name (F113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 113" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SM17" },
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
		Package () { "mipi-sdca-control-0x11-subproperties", "DP04" },
	},
})

Name (DP04, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x0004 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "PMAP" },
	},
})

Name (CS48, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 48" },
		Package () { "mipi-sdca-cs-type", 2 },
		Package () { "mipi-sdca-clock-valid-max-delay", 20000 },
		Package () { "mipi-sdca-control-list", 0x10004 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x2-subproperties", "VA48" },
		Package () { "mipi-sdca-control-0x10-subproperties", "RA48" },
	},
})

Name (VA48, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 6 },
	},
})

Name (RA48, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RR48" },
	},
})

Name (RR48, Buffer () {
	2, 0, 2, 0,
	1, 0, 0, 0,  HZ_48000,
	2, 0, 0, 0,  HZ_96000,
})

Name (CS44, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 44" },
		Package () { "mipi-sdca-cs-type", 2 },
		Package () { "mipi-sdca-clock-valid-max-delay", 20000 },
		Package () { "mipi-sdca-control-list", 0x10004 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x2-subproperties", "VA44" },
		Package () { "mipi-sdca-control-0x10-subproperties", "RA44" },
	},
})

Name (VA44, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 7 },
	},
})

Name (RA44, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RR44" },
	},
})

Name (RR44, Buffer () {
	2, 0, 2, 0,
	1, 0, 0, 0,  HZ_44100,
	2, 0, 0, 0,  HZ_88200,
})

Name (C113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CX },
		Package () { "mipi-sdca-entity-label", "CX 113" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "CS48" },
		Package () { "mipi-sdca-input-pin-2", "CS44" },
		Package () { "mipi-sdca-control-0x1-subproperties", "CSEL" },
	},
})

Name (CSEL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (PD11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 11" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x01 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", Package () {
			3, 0, 1000,  0, 3, 500,  0, 2, 500,  2, 0, 1000,  2, 3, 500,  3, 2, 1000,
		} },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", Package () {
			3, 0, 100000,  0, 3, 100000,  0, 2, 100000,
			2, 0, 100000,  2, 3, 100000,  3, 2, 100000,
		} },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RPS3" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

/* Requested_PS, with the PS2 in which the microphone listens for its trigger. */
Name (RPS3, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RRP3" },
	},
})

Name (RRP3, Buffer () {
	1, 0, 3, 0,
	0, 0, 0, 0,
	2, 0, 0, 0,
	3, 0, 0, 0,
})
