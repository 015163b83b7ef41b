// SPDX-License-Identifier: GPL-2.0

/*
 * A universal audio jack.
 *
 *   port 1 > IT 41 > MU 35 > FU 41 +> SU 43 > OT 43 (headphone)
 *                      ^           +> SU 45 > OT 45 (headset)
 *                    FU 35 (sidetone)
 *                      ^
 *   IT 31 (microphone) +> SU 35 > FU 36 > OT 36 > port 2
 *   IT 33 (headset)    +
 *
 * FIXED_BIAS:  the modes leave MIC_Bias alone.
 * POLLED:      Detected_Mode has no interrupt.
 * SECOND_JACK: FU 41 also feeds SU 46 and OT 46, a line output with a group of its own.
 */

#define FUNCTION_TYPE 0x06
#define STATUS_INTERRUPT 0
#include "parts/entity0.asl"
#include "parts/audio.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
#ifdef SECOND_JACK
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A,
			0x0B, 0x0C, 0x0D, 0x10, 0x11, 0x20, 0x21, 0x49, 0x0E, 0x0F,
			0x22, 0x4A,
		} },
#else
		Package () { "mipi-sdca-entity-id-list", Package () {
			0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A,
			0x0B, 0x0C, 0x0D, 0x10, 0x11, 0x20, 0x21, 0x49,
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
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "IT41" },
		Package () { "mipi-sdca-entity-id-0x2-subproperties", "MU35" },
		Package () { "mipi-sdca-entity-id-0x3-subproperties", "FU41" },
		Package () { "mipi-sdca-entity-id-0x4-subproperties", "SU43" },
		Package () { "mipi-sdca-entity-id-0x5-subproperties", "OT43" },
		Package () { "mipi-sdca-entity-id-0x6-subproperties", "SU45" },
		Package () { "mipi-sdca-entity-id-0x7-subproperties", "OT45" },
		Package () { "mipi-sdca-entity-id-0x8-subproperties", "IT31" },
		Package () { "mipi-sdca-entity-id-0x9-subproperties", "IT33" },
		Package () { "mipi-sdca-entity-id-0xA-subproperties", "SU35" },
		Package () { "mipi-sdca-entity-id-0xB-subproperties", "FU35" },
		Package () { "mipi-sdca-entity-id-0xC-subproperties", "FU36" },
		Package () { "mipi-sdca-entity-id-0xD-subproperties", "OT36" },
		Package () { "mipi-sdca-entity-id-0x10-subproperties", "CS41" },
		Package () { "mipi-sdca-entity-id-0x11-subproperties", "CS36" },
		Package () { "mipi-sdca-entity-id-0x20-subproperties", "PD47" },
		Package () { "mipi-sdca-entity-id-0x21-subproperties", "PD34" },
		Package () { "mipi-sdca-entity-id-0x49-subproperties", "GE35" },
#ifdef SECOND_JACK
		Package () { "mipi-sdca-entity-id-0xE-subproperties", "SU46" },
		Package () { "mipi-sdca-entity-id-0xF-subproperties", "OT46" },
		Package () { "mipi-sdca-entity-id-0x22-subproperties", "PD46" },
		Package () { "mipi-sdca-entity-id-0x4A-subproperties", "GE46" },
#endif
		Package () { "mipi-sdca-cluster-id-0x2-subproperties", "STER" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
	},
})

/* Vendor registers: a 32-bit address and a byte each. */
Name (INIT, Buffer () {
	0x00, 0x21, 0x00, 0x00,  0x5A,
	0x01, 0x21, 0x00, 0x00,  0x01,
})

/* Playback. */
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

Name (MU35, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_MU },
		Package () { "mipi-sdca-entity-label", "MU 35" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT41" },
		Package () { "mipi-sdca-input-pin-2", "FU35" },
		Package () { "mipi-sdca-control-0x1-subproperties", "XPTS" },
	},
})

/* Left to left and right to right, from both pins. */
Name (XPTS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0xFF },
		Package () { "mipi-sdca-control-cn-0-default-value", 0x0000 },
		Package () { "mipi-sdca-control-cn-1-default-value", 0x8000 },
		Package () { "mipi-sdca-control-cn-2-default-value", 0x8000 },
		Package () { "mipi-sdca-control-cn-3-default-value", 0x0000 },
		Package () { "mipi-sdca-control-cn-4-default-value", 0x0000 },
		Package () { "mipi-sdca-control-cn-5-default-value", 0x8000 },
		Package () { "mipi-sdca-control-cn-6-default-value", 0x8000 },
		Package () { "mipi-sdca-control-cn-7-default-value", 0x0000 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RXPT" },
	},
})

Name (RXPT, Buffer () {
	3, 0, 1, 0,
	0x00, 0xC1, 0x00, 0x00,  0, 0, 0, 0,  192, 0, 0, 0, // -63 to 0 dB by 0.75
})

Name (FU41, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 41" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "MU35" },
		Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOUT" },
	},
})

/* A Selector that only a group steers. */
Name (DSEL, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_DEVICE },
	},
})

Name (SU43, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 43" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU41" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DSEL" },
	},
})

Name (OT43, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 43" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADPHONE },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-terminal-connector-type", 2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU43" },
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
		Package () { "mipi-sdca-control-0x1-subproperties", "DSEL" },
	},
})

Name (OT45, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 45" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-terminal-connector-type", 2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU45" },
	},
})

/* Capture. */
Name (IT31, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 31" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_MIC_JACK },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-terminal-connector-type", 2 },
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
		Package () { "mipi-sdca-control-list", 0x10008 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x3-subproperties", "BIAS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

Name (IT33, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_IT },
		Package () { "mipi-sdca-entity-label", "IT 33" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_HEADSET },
		Package () { "mipi-sdca-terminal-reference-number", 1 },
		Package () { "mipi-sdca-terminal-connector-type", 2 },
		Package () { "mipi-sdca-terminal-transducer-count", 2 },
		Package () { "mipi-sdca-control-list", 0x10008 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x3-subproperties", "HSBS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "CLDC" },
	},
})

/* MIC_Bias: 2.75 V. */
Name (BIAS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-default-value", 5 },
	},
})

#ifdef FIXED_BIAS
Name (HSBS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-default-value", 5 },
	},
})
#else
Name (HSBS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_DEVICE },
	},
})
#endif

Name (SU35, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 35" },
		Package () { "mipi-sdca-input-pin-list", 0x6 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "IT31" },
		Package () { "mipi-sdca-input-pin-2", "IT33" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DSEL" },
	},
})

Name (FU35, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_FU },
		Package () { "mipi-sdca-entity-label", "FU 35" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU35" },
		Package () { "mipi-sdca-control-0x1-subproperties", "STMU" },
		Package () { "mipi-sdca-control-0x2-subproperties", "VOUT" },
	},
})

/* Sidetone starts off. */
Name (STMU, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
		Package () { "mipi-sdca-control-default-value", 1 },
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
		Package () { "mipi-sdca-input-pin-1", "SU35" },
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

/* Clocks and power. */
Name (CS41, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_CS },
		Package () { "mipi-sdca-entity-label", "CS 41" },
		Package () { "mipi-sdca-cs-type", 0 },
		Package () { "mipi-sdca-control-list", 0x10000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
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
		Package () { "mipi-sdca-control-0x10-subproperties", "RATE" },
	},
})

Name (PD47, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 47" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x05, 0x07 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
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
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x08, 0x09 } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

/* The jack. An accessory that is not recognised is taken for headphones. */
Name (GE35, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_GE },
		Package () { "mipi-sdca-entity-label", "GE 35" },
		Package () { "mipi-sdca-ge-managed-terminal-reference-number", 1 },
		Package () { "mipi-sdca-ge-default-selectedmode", 4 },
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
	2, 0, 3, 0,
	3, 0, 0, 0,  0xD0, 0x06, 0x00, 0x00, // headset
	4, 0, 0, 0,  0xC0, 0x06, 0x00, 0x00, // headphone
	5, 0, 0, 0,  0xA0, 0x06, 0x00, 0x00, // microphone
})

Name (DMOD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
#ifndef POLLED
		Package () { "mipi-sdca-control-interrupt-position", 1 },
#endif
	},
})

/* For each mode, its number and a count; then entity, selector, control number and value. */
#ifdef FIXED_BIAS
#define AFFECTED_COUNT 3
#else
#define AFFECTED_COUNT 4
#endif
Name (AFFC, Buffer () {
	4,
	0, AFFECTED_COUNT, // safe
		0x04, 0x01, 0,  0, 0, 0, 0, // SU 43
		0x06, 0x01, 0,  0, 0, 0, 0, // SU 45
		0x0A, 0x01, 0,  0, 0, 0, 0, // SU 35
#ifndef FIXED_BIAS
		0x09, 0x03, 0,  0, 0, 0, 0, // IT 33 MIC_Bias
#endif
	3, AFFECTED_COUNT, // headset
		0x04, 0x01, 0,  0, 0, 0, 0, // SU 43
		0x06, 0x01, 0,  1, 0, 0, 0, // SU 45
		0x0A, 0x01, 0,  2, 0, 0, 0, // SU 35
#ifndef FIXED_BIAS
		0x09, 0x03, 0,  5, 0, 0, 0, // IT 33 MIC_Bias
#endif
	4, AFFECTED_COUNT, // headphone
		0x04, 0x01, 0,  1, 0, 0, 0, // SU 43
		0x06, 0x01, 0,  0, 0, 0, 0, // SU 45
		0x0A, 0x01, 0,  0, 0, 0, 0, // SU 35
#ifndef FIXED_BIAS
		0x09, 0x03, 0,  0, 0, 0, 0, // IT 33 MIC_Bias
#endif
	5, AFFECTED_COUNT, // microphone
		0x04, 0x01, 0,  0, 0, 0, 0, // SU 43
		0x06, 0x01, 0,  0, 0, 0, 0, // SU 45
		0x0A, 0x01, 0,  1, 0, 0, 0, // SU 35
#ifndef FIXED_BIAS
		0x09, 0x03, 0,  0, 0, 0, 0, // IT 33 MIC_Bias
#endif
})
#undef AFFECTED_COUNT

#ifdef SECOND_JACK
#include "parts/second-jack.asl"
#endif
