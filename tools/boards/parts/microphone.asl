// SPDX-License-Identifier: GPL-2.0

/*
 * Built-in microphones.
 *
 *   IT 11 (array) +> SU 12 > FU 11 (platform gain) > MFPU 12 > FU 113 > OT 113 > port 4
 *   IT 12 (rear)  +
 *
 * MICROPHONE_DOWNLOAD: XU 12 follows MFPU 12 and wants firmware, but the table lists no files.
 */

#define FUNCTION_TYPE 0x03
#define STATUS_INTERRUPT 4
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
#ifdef MICROPHONE_DOWNLOAD
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x10, 0x11, 0x12,
			0x13, 0x20, 0x08,
		} },
#else
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x10, 0x11, 0x12,
			0x13, 0x20,
		} },
#endif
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
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "IT12" },
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "SU12" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "FU11" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "MF12" },
		Package () { "mipi-sdca-entity-id-0x6-subproperties", "F113" },
		Package () { "mipi-sdca-entity-id-0x7-subproperties", "O113" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS11" },
		Package () { "mipi-sdca-entity-id-0x11-subproperties", "CS18" },
		Package () { "mipi-sdca-entity-id-0x12-subproperties", "CX11" },
		Package () { "mipi-sdca-entity-id-0x13-subproperties", "C113" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD11" },
#ifdef MICROPHONE_DOWNLOAD
		Package () { "mipi-sdca-entity-id-0x8-subproperties", "XU12" },
#endif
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
		Package () { "mipi-sdca-terminal-clock-connection", "CX11" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (IT12, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 12" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_MICROPHONE },
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-terminal-clock-connection", "CX11" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (SU12, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 12" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT11" },
		Package () { "mipi-sdca-input-pin-2", "IT12" },
		Package () { "mipi-sdca-control-0x1-subproperties", "CSEL" },
	},
})

Name (CSEL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (FU11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 11" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x800 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU12" },
		Package () { "mipi-sdca-control-0xB-subproperties", "GAIN" },
	},
})

Name (GAIN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_PLATFORM | LAYER_EXTENSION },
		Package () { "mipi-sdca-control-default-value", 0x0000 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RGAN" },
	},
})

Name (RGAN, Buffer () {
	3, 0, 1, 0,
	0, 0, 0, 0,  0x00, 0x1E, 0x00, 0x00,  0x00, 0x0A, 0x00, 0x00, // 0 to +30 dB by 10
})

/* A Full MFPU with one algorithm. */
Name (MF12, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 12" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x232 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU11" },
		Package () { "mipi-sdca-control-0x1-subproperties", "BYPS" },
		Package () { "mipi-sdca-control-0x4-subproperties", "ARDY" },
		Package () { "mipi-sdca-control-0x5-subproperties", "AENA" },
		Package () { "mipi-sdca-control-0x9-subproperties", "APRP" },
	},
})

Name (BYPS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (ARDY, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RALG" },
	},
})

Name (AENA, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RALG" },
	},
})

Name (APRP, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RALG" },
	},
})

Name (RALG, Buffer () {
	3, 0, 1, 0,
	0, 0, 0, 0,  1, 0, 0, 0,  0, 0, 0, 0, // bit, behaviour set, string
})

Name (F113, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 113" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x86 },
	},
	NODES, Package () {
#ifdef MICROPHONE_DOWNLOAD
		Package () { "mipi-sdca-input-pin-1", "XU12" },
#else
		Package () { "mipi-sdca-input-pin-1", "MF12" },
#endif
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOIN" },
		Package () { "mipi-sdca-control-0x7-subproperties", "FLAG" },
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

/* The microphones run from the bus clock, or from an oscillator while that is stopped. */
Name (CS11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 11" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-clock-valid-max-delay", 20000 },
		Package () { "mipi-sdca-control-list", 0x4 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x2-subproperties", "VA11" },
	},
})

Name (VA11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 5 },
	},
})

Name (CS18, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 18" },
		Package () { "mipi-sdca-cs-type", 1 },
		Package () { "mipi-sdca-clock-valid-max-delay", 20000 },
		Package () { "mipi-sdca-control-list", 0x4 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x2-subproperties", "VA18" },
	},
})

Name (VA18, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 6 },
	},
})

Name (CX11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CX },
		Package () { "mipi-sdca-entity-label", "CX 11" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "CS11" },
		Package () { "mipi-sdca-input-pin-2", "CS18" },
		Package () { "mipi-sdca-control-0x1-subproperties", "CSEL" },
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
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
	},
})

Name (PD11, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 11" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x01, 0x02 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

#ifdef MICROPHONE_DOWNLOAD
#define DOWNLOAD_INTERRUPT 7
#define DOWNLOAD_BUFFER 0x00, 0x00, 0x02, 0x44
#include "parts/download.asl"

Name (XU12, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_XU },
		Package () { "mipi-sdca-entity-label", "XU 12" },
		Package () { "mipi-sdca-RxUMP-ownership-transition-max-delay", 1000000 },
		Package () { "mipi-sdca-FDL-reset-mechanism", 0 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x3D0002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MF12" },
		Package () { "mipi-sdca-control-0x1-subproperties", "XBYP" },
		Package () { "mipi-sdca-control-0x10-subproperties", "FOWN" },
		Package () { "mipi-sdca-control-0x12-subproperties", "FOFF" },
		Package () { "mipi-sdca-control-0x13-subproperties", "FLEN" },
		Package () { "mipi-sdca-control-0x14-subproperties", "FSTA" },
		Package () { "mipi-sdca-control-0x15-subproperties", "FSET" },
	},
})
#endif
