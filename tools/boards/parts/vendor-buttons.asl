// SPDX-License-Identifier: GPL-2.0

/* The three buttons of vendor.asl, in input report 0x11. */

#define FUNCTION_TYPE 0x0A
#define STATUS_INTERRUPT 10
#include "parts/entity0.asl"

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-list", 0x301F2 },
		Package () { "mipi-sdca-entity-id-list", Package () { 0x01 } },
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
		Package () { "mipi-sdca-entity-id-0x1-subproperties", "HIDE" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-function-initialization-table", "INIT" },
		Package () { "mipi-sdca-hid-descriptor", "HIDD" },
		Package () { "mipi-sdca-report-descriptor", "REPD" },
	},
})

/* Vendor registers of 16 bits, with the upper byte first. */
Name (INIT, Buffer () {
	0x60, 0x20, 0x10, 0x06,  0x11,	0x60, 0x00, 0x10, 0x06,  0x00,
})

Name (HIDE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_HIDE },
		Package () { "mipi-sdca-entity-label", "HIDE 1" },
		Package () { "mipi-sdca-hide-related-audio-function-list", Package () { 1 } },
		Package () { "mipi-sdca-HIDTx-supported-report-ids", Package () { 0x11 } },
		Package () { "mipi-sdca-control-list", 0xD0000 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x10-subproperties", "TOWN" },
		Package () { "mipi-sdca-control-0x12-subproperties", "TOFF" },
		Package () { "mipi-sdca-control-0x13-subproperties", "TLEN" },
	},
})

Name (TOWN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1S },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 8 },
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
	0x00, 0x00, 0x03, 0x44,  32, 0, 0, 0,  0, 0, 0, 0, // address, length, direct
})

Name (TLEN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

/* HID 1.11, with one report descriptor of 29 bytes. */
Name (HIDD, Buffer () { 9, 0x21, 0x11, 0x01, 0, 1, 0x22, 29, 0 })

Name (REPD, Buffer () {
	0x05, 0x0C, // Usage Page (Consumer)
	0x09, 0x01, // Usage (Consumer Control)
	0xA1, 0x01, // Collection (Application)
	0x85, 0x11, //   Report ID (0x11)
	0x15, 0x00, //   Logical Minimum (0)
	0x25, 0x01, //   Logical Maximum (1)
	0x75, 0x01, //   Report Size (1)
	0x95, 0x03, //   Report Count (3)
	0x09, 0xE9, //   Usage (Volume Increment)
	0x09, 0xEA, //   Usage (Volume Decrement)
	0x09, 0xCD, //   Usage (Play/Pause)
	0x81, 0x02, //   Input (Data, Variable)
	0x95, 0x0D, //   Report Count (13)
	0x81, 0x03, //   Input (Constant)
	0xC0,       // End Collection
})
