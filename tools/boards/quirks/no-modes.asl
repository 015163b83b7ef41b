// SPDX-License-Identifier: GPL-2.0

/*
 * A jack that reports a draft revision but has the type number of SDCA 1.0, which the drafts give
 * to HID. It lists no affected controls, its mixer is a constant with no value, its port links
 * stand among the properties, and its port list is wrong.
 */

#include "../parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.NOMO) {
		Name (_ADR, 0x000030FFF0000301)
		Name (_DSD, Package () {
			PROPERTIES, Package () {
				Package () { "mipi-sdw-sdca-interface-revision", 0x0610 },
				Package () { "mipi-sdw-paging-supported", 1 },
				Package () { "mipi-sdw-sink-port-list", 0x2 },
				Package () { "mipi-sdw-source-port-list", 0x3 },
				Package () { "mipi-sdw-dp-1-sink-subproperties", "PORT" },
				Package () { "mipi-sdw-dp-2-source-subproperties", "PORT" },
			},
		})
		Name (PORT, Package () {
			PROPERTIES, Package () {
				Package () { "mipi-sdw-min-channel-number", 0 },
				Package () { "mipi-sdw-max-channel-number", 1 },
			},
		})

		Device (JACK) {
			Name (_ADR, 3)
			Name (_DSD, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-list", 0x20 },
					Package () { "mipi-sdca-entity-id-list", Package () { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 } },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-0x5-subproperties", "TYPE" },
					Package () { "mipi-sdca-entity-id-0x1-subproperties", "E001" },
					Package () { "mipi-sdca-entity-id-0x2-subproperties", "E002" },
					Package () { "mipi-sdca-entity-id-0x3-subproperties", "E003" },
					Package () { "mipi-sdca-entity-id-0x4-subproperties", "E004" },
					Package () { "mipi-sdca-entity-id-0x5-subproperties", "E005" },
					Package () { "mipi-sdca-entity-id-0x6-subproperties", "E006" },
					Package () { "mipi-sdca-entity-id-0x7-subproperties", "E007" },
					Package () { "mipi-sdca-entity-id-0x8-subproperties", "E008" },
					Package () { "mipi-sdca-entity-id-0x9-subproperties", "E009" },
					Package () { "mipi-sdca-entity-id-0xA-subproperties", "E00A" },
					Package () { "mipi-sdca-entity-id-0xB-subproperties", "E00B" },
					Package () { "mipi-sdca-entity-id-0xC-subproperties", "E00C" },
				},
			})
			Name (TYPE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-access-mode", MODE_DC },
					Package () { "mipi-sdca-control-dc-value", 6 },
				},
			})
			Name (MIXR, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-access-mode", MODE_DC },
				},
			})
			Name (E00C, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_GE },
					Package () { "mipi-sdca-entity-label", "GE C" },
					Package () { "msft-ge-mode-terminaltype-list", Package () {
						3, TERMINAL_HEADPHONE, 4, TERMINAL_HEADSET, 5, TERMINAL_MIC_JACK,
					} },
					Package () { "mipi-sdca-control-list", 0x6 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-0x1-subproperties", "CLRW" },
					Package () { "mipi-sdca-control-0x2-subproperties", "CLRO" },
				},
			})
#include "parts/jack.asl"
			Alias (CLRW, SELE)
		}
	}
}
