// SPDX-License-Identifier: GPL-2.0

/* Four headset buttons (input report 1) and a mute LED (output report 2). */

#define FUNCTION_TYPE 0x0A
#define STATUS_INTERRUPT 12
#include "parts/entity0.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0xF000000301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () { 0x01 } },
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
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "HIDE" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-hid-descriptor", "HIDD" },
		Package () { "mipi-sdca-report-descriptor", "REPD" },
	},
})

Name (HIDE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_HIDE },
		Package () { "mipi-sdca-entity-label", "HIDE 101" },
		Package () { "mipi-sdca-hide-related-audio-function-list", Package () { 1 } },
		Package () { "mipi-sdca-HIDTx-supported-report-ids", Package () { 1 } },
		Package () { "mipi-sdca-HIDRx-supported-report-ids", Package () { 2 } },
		Package () { "mipi-sdca-RxUMP-ownership-transition-max-delay", 100000 },
		Package () { "mipi-sdca-control-list", 0xDD0000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "TOWN" },
		Package () { "mipi-sdca-control-0x12-subproperties", "TOFF" },
		Package () { "mipi-sdca-control-0x13-subproperties", "TLEN" },
		Package () { "mipi-sdca-control-0x14-subproperties", "ROWN" },
		Package () { "mipi-sdca-control-0x16-subproperties", "ROFF" },
		Package () { "mipi-sdca-control-0x17-subproperties", "RLEN" },
	},
})

Name (TOWN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1S },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 13 },
	},
})

Name (TOFF, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RTOF" },
	},
})

Name (RTOF, Buffer () {
	3, 0, 1, 0,
	0x00, 0x00, 0x00, 0x44,  64, 0, 0, 0,  0, 0, 0, 0, // address, length, direct
})

Name (TLEN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (ROWN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1S },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 14 },
	},
})

Name (ROFF, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RROF" },
	},
})

Name (RROF, Buffer () {
	3, 0, 1, 0,
	0x00, 0x01, 0x00, 0x44,  64, 0, 0, 0,  0, 0, 0, 0, // address, length, direct
})

Name (RLEN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

/* HID 1.11, with one report descriptor of 43 bytes. */
Name (HIDD, Buffer () { 9, 0x21, 0x11, 0x01, 0, 1, 0x22, 43, 0 })

Name (REPD, Buffer () {
	0x05, 0x0C, // Usage Page (Consumer)
	0x09, 0x01, // Usage (Consumer Control)
	0xA1, 0x01, // Collection (Application)
	0x85, 0x01, //   Report ID (1)
	0x15, 0x00, //   Logical Minimum (0)
	0x25, 0x01, //   Logical Maximum (1)
	0x75, 0x01, //   Report Size (1)
	0x95, 0x04, //   Report Count (4)
	0x09, 0xCD, //   Usage (Play/Pause)
	0x09, 0xE9, //   Usage (Volume Increment)
	0x09, 0xEA, //   Usage (Volume Decrement)
	0x09, 0xCF, //   Usage (Voice Command)
	0x81, 0x02, //   Input (Data, Variable)
	0x81, 0x03, //   Input (Constant)
	0x85, 0x02, //   Report ID (2)
	0x05, 0x08, //   Usage Page (LED)
	0x09, 0x09, //   Usage (Mute)
	0x95, 0x01, //   Report Count (1)
	0x91, 0x02, //   Output (Data, Variable)
	0x95, 0x07, //   Report Count (7)
	0x91, 0x03, //   Output (Constant)
	0xC0,       // End Collection
})
