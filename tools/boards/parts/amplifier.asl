// SPDX-License-Identifier: GPL-2.0

/*
 * A stereo amplifier.
 *
 *   port 3 > IT 21 > FU 21 > MFPU 21 > OT 23 (speakers)
 *
 * AMPLIFIER_DOWNLOAD: XU 22 follows MFPU 21 and wants files 1 and 2 of the chip's manufacturer.
 * AMPLIFIER_MONO: there is one speaker.
 * AMPLIFIER_CLUSTER: PPU 21 follows MFPU 21, and its posture passes on the left channel (3) or the
 *   right (4). It cannot be combined with AMPLIFIER_DOWNLOAD.
 */

#define FUNCTION_TYPE 0x01
#define STATUS_INTERRUPT 8
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
#ifdef AMPLIFIER_DOWNLOAD
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x10, 0x20, 0x05,
		} },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02 } },
#else
#ifdef AMPLIFIER_CLUSTER
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x10, 0x20, 0x06,
		} },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02, 0x03, 0x04 } },
#else
		Package () { "mipi-sdca-entity-id-list", Package () { 0x01, 0x02, 0x03, 0x04, 0x10, 0x20 } },
		Package () { "mipi-sdca-cluster-id-list", Package () { 0x02 } },
#endif
#endif
		Package () { "mipi-sdca-function-busy-max-delay", 100000 },
		Package () { "mipi-sdca-function-reset-max-delay", 100000 },
#ifdef AMPLIFIER_DOWNLOAD
		Package () { "mipi-sdca-file-set-id-list", Package () { 1 } },
		Package () { "mipi-sdca-file-set-id-0x1", Package () {
			MANUFACTURER_ID, 1, 0x000, // vendor, file, offset
			MANUFACTURER_ID, 2, 0x800,
		} },
#endif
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
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "MF21" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "OT23" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS21" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD23" },
#ifdef AMPLIFIER_DOWNLOAD
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "XU22" },
#endif
#ifdef AMPLIFIER_CLUSTER
		Package () { "mipi-sdca-entity-id-0x6-subproperties", "PP21" },
		Package () { "mipi-sdca-cluster-id-0x3-subproperties", "LEFT" },
		Package () { "mipi-sdca-cluster-id-0x4-subproperties", "RGHT" },
#endif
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
		Package () { "mipi-sdca-control-0x11-subproperties", "DP03" },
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

Name (FU21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 21" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x606 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT21" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOUT" },
		Package () { "mipi-sdca-control-0x9-subproperties", "FLAG" },
		Package () { "mipi-sdca-control-0xA-subproperties", "FLAG" },
	},
})

/* A Fixed MFPU: its algorithm always runs. */
Name (MF21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MFPU },
		Package () { "mipi-sdca-entity-label", "MFPU 21" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x32 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU21" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DC00" },
		Package () { "mipi-sdca-control-0x4-subproperties", "DC01" },
		Package () { "mipi-sdca-control-0x5-subproperties", "DC01" },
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

Name (OT23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 23" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
#ifdef AMPLIFIER_MONO
		Package () { "mipi-sdca-terminal-transducer-count", 1 },
#else
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
#endif
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
#ifdef AMPLIFIER_DOWNLOAD
		Package () { "mipi-sdca-input-pin-1", "XU22" },
#else
#ifdef AMPLIFIER_CLUSTER
		Package () { "mipi-sdca-input-pin-1", "PP21" },
#else
		Package () { "mipi-sdca-input-pin-1", "MF21" },
#endif
#endif
	},
})

/* A clock that takes time to lock. */
Name (CS21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 21" },
		Package () { "mipi-sdca-cs-type", 2 },
		Package () { "mipi-sdca-clock-valid-max-delay", 20000 },
		Package () { "mipi-sdca-control-list", 0x10004 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x2-subproperties", "VA21" },
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
	},
})

Name (VA21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 9 },
	},
})

Name (PD23, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 23" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x04 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

#ifdef AMPLIFIER_DOWNLOAD
#define DOWNLOAD_INTERRUPT 10
#define DOWNLOAD_BUFFER 0x00, 0x00, 0x03, 0x44
#include "parts/download.asl"

Name (XU22, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_XU },
		Package () { "mipi-sdca-entity-label", "XU 22" },
		Package () { "mipi-sdca-RxUMP-ownership-transition-max-delay", 1000000 },
		Package () { "mipi-sdca-FDL-reset-mechanism", 0 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x3D0002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MF21" },
		Package () { "mipi-sdca-control-0x1-subproperties", "XBYP" },
		Package () { "mipi-sdca-control-0x10-subproperties", "FOWN" },
		Package () { "mipi-sdca-control-0x12-subproperties", "FOFF" },
		Package () { "mipi-sdca-control-0x13-subproperties", "FLEN" },
		Package () { "mipi-sdca-control-0x14-subproperties", "FSTA" },
		Package () { "mipi-sdca-control-0x15-subproperties", "FSET" },
	},
})
#endif

#ifdef AMPLIFIER_CLUSTER
Name (PP21, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PPU },
		Package () { "mipi-sdca-entity-label", "PPU 21" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MF21" },
		Package () { "mipi-sdca-control-0x10-subproperties", "POST" },
	},
})

Name (POST, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RPOS" },
	},
})

/* Posture 1 holds for every angle from 0 to 359 degrees. */
Name (RPOS, Buffer () {
	11, 0, 1, 0,
	0, 0, 0, 0,  0x67, 1, 0, 0,  0, 0, 0, 0,  0x67, 1, 0, 0,
	0, 0, 0, 0,  0x67, 1, 0, 0,  0, 0, 0, 0,  0x67, 1, 0, 0,
	0, 0, 0, 0,  1, 0, 0, 0,  AMPLIFIER_CLUSTER, 0, 0, 0,
})

Name (LEFT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 1 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHLT" },
	},
})

Name (RGHT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 1 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHRT" },
	},
})
#endif
