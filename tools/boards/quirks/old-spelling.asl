// SPDX-License-Identifier: GPL-2.0

/*
 * The old spelling, on a jack with buttons: draft type numbers, inline buffers, 4-byte entries in a
 * list of affected controls that miscounts its modes, hexadecimal digits and link names in lower
 * case, spaces in keys, word lengths in hexadecimal, a selector with two control numbers, a constant
 * on a writable control, a read-only UMP owner, and a HID entity with no label.
 */

#include "../parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.OLDS) {
		Name (_ADR, 0x000030FFF0000101)
		Name (_DSD, Package () {
			PROPERTIES, Package () {
				Package () { "mipi-sdca-interface-revision", 6 },
				Package () { "mipi-sdw-paging-support", 1 },
				Package () { "mipi-sdw-sink-port-list", 0x2 },
				Package () { "mipi-sdw-source-port-list", 0x4 },
			},
			NODES, Package () {
				Package () { "mipi-sdw-dp-1-sink-subproperties", "PORT" },
				Package () { "mipi-sdw-dp-2-source-subproperties", "PORT" },
			},
		})
		Name (PORT, Package () {
			PROPERTIES, Package () {
				Package () { "mipi-sdw-port-max-wordlength", 24 },
				Package () { " mipi-sdw-port-wordlength-configs", Package () { 0x16, 0x24 } },
				Package () { "mipi-sdw-max-channel-number ", 2 },
			},
		})

		Device (JACK) {
			Name (_ADR, 1)
			Name (_DSD, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-function-initialization-table", Buffer () { 0x34, 0x12, 0, 2, 0x56 } },
					Package () { "mipi-sdca-control-selector-list", Package () { 5 } },
					Package () { "mipi-sdca-entity-id-list", Package () { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 } },
				},
				NODES, Package () {
					Package () { "mipi-sdca-controlselector-0x5-subproperties", "TYPE" },
					Package () { "mipi-sdca-entity-id-0x1-subproperties", "E001" },
					Package () { "mipi-sdca-entity-id-0x2-subproperties", "E002" },
					Package () { "mipi-sdca-entity-id-0x3-subproperties", "E003" },
					Package () { "mipi-sdca-entity-id-0x4-subproperties", "E004" },
					Package () { "mipi-sdca-entity-id-0x5-subproperties", "E005" },
					Package () { "mipi-sdca-entity-id-0x6-subproperties", "E006" },
					Package () { "mipi-sdca-entity-id-0x7-subproperties", "E007" },
					Package () { "mipi-sdca-entity-id-0x8-subproperties", "E008" },
					Package () { "mipi-sdca-entity-id-0x9-subproperties", "E009" },
					Package () { "mipi-sdca-entity-id-0xa-subproperties", "E00a" },
					Package () { "mipi-sdca-entity-id-0xb-subproperties", "E00b" },
					Package () { "mipi-sdca-entity-id-0xc-subproperties", "E00c" },
				},
			})
			Name (TYPE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_DC },
					Package () { "mipi-sdca-control-number-dc-value", 4 },
				},
			})
			Name (MIXR, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_RW },
					Package () { "mipi-sdca-control-number-dc-value", 0 },
				},
			})
			Name (SELE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_DEVICE },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_RO },
					Package () { "mipi-sdca-control-number-list", Package () { 1, 2 } },
				},
			})
			Name (E00C, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_GE },
					Package () { "mipi-sdca-entity-label", "GE C" },
					Package () { "mipi-sdca-ge-default-selectedmode", 3 },
					Package () { "mipi-sdca-control-selector-list", Package () { 1, 2 } },
					Package () { "mipi-sdca-ge-selectedmode-controls-affected", Buffer () {
						8,
						0, 3,  3, 1, 0, 0,  5, 1, 0, 0,  9, 1, 0, 0,
						3, 3,  3, 1, 0, 1,  5, 1, 0, 0,  9, 1, 0, 0,
						4, 3,  3, 1, 0, 0,  5, 1, 0, 1,  9, 1, 0, 2,
					} },
				},
				NODES, Package () {
					Package () { "mipi-sdca-controlselector-0x1-subproperties", "CLRW" },
					Package () { "mipi-sdca-controlselector-0x2-subproperties", "DETE" },
				},
			})
			Name (DETE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_RO },
					Package () { "mipi-sdca-control-selector-interrupt-position", 0 },
				},
			})
#include "parts/jack.asl"
		}

		Device (KEYS) {
			Name (_ADR, 3)
			Name (_DSD, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-list", Package () { 5 } },
					Package () { "mipi-sdca-entity-id-list", Package () { 1 } },
					/* One report, with a play button. */
					Package () { "mipi-sdca-report-descriptor", Package () {
						0x05, 0x0C, 0x09, 0x01, 0xA1, 0x01, 0x85, 0x01, 0x15, 0x00, 0x25, 0x01,
						0x09, 0xCD, 0x75, 0x08, 0x95, 0x01, 0x81, 0x02, 0xC0,
					} },
				},
				NODES, Package () {
					Package () { "mipi-sdca-controlselector-0x5-subproperties", "TYPE" },
					Package () { "mipi-sdca-entity-id-0x1-subproperties", "E001" },
				},
			})
			Name (TYPE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_DC },
					Package () { "mipi-sdca-control-number-dc-value", 6 },
				},
			})
			Name (E001, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_HIDE },
					Package () { "mipi-sdca-hide-related-audio-function", Package () { 1 } },
					Package () { "mipi-sdca-HIDTx-supported-report-ids", Package () { 1 } },
					Package () { "mipi-sdca-control-selector-list", Package () { 0x10, 0x12, 0x13 } },
				},
				NODES, Package () {
					Package () { "mipi-sdca-controlselector-0x10-subproperties", "OWNR" },
					Package () { "mipi-sdca-controlselector-0x12-subproperties", "SPAN" },
					Package () { "mipi-sdca-controlselector-0x13-subproperties", "SPAN" },
				},
			})
			Name (OWNR, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_RO },
					Package () { "mipi-sdca-control-selector-interruptposition", 8 },
				},
			})
			Name (SPAN, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_RO },
					Package () { "mipi-sdca-control-number-range", Buffer () {
						3, 0, 1, 0,  0, 0, 0, 0x44,  16, 0, 0, 0,  0, 0, 0, 0,
					} },
				},
			})
		}
	}
}
