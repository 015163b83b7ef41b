// SPDX-License-Identifier: GPL-2.0

/*
 * Microphones whose lists disagree with their nodes: a repeated entity ID and repeated keys, an
 * entity and a control that are not listed, a control and a pin that are only listed, a source given
 * by label alone, a range that miscounts its rows, no delays, and a type that only the device knows.
 */

#include "../parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.LIST) {
		Name (_ADR, 0x000130FFF0000401)
		Name (_DSD, Package () {
			PROPERTIES, Package () { Package () { "mipi-sdw-source-port-list", 0x4 } },
		})

		Device (MICS) {
			Name (_ADR, 2)
			Name (_DSD, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-list", 0x20 },
					Package () { "mipi-sdca-entity-id-list", Package () { 3, 2, 1, 2, 4, 5 } },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-0x5-subproperties", "CLRO" },
					Package () { "mipi-sdca-entity-id-0x1-subproperties", "E001" },
					Package () { "mipi-sdca-entity-id-0x2-subproperties", "E002" },
					Package () { "mipi-sdca-entity-id-0x3-subproperties", "E003" },
					Package () { "mipi-sdca-entity-id-0x4-subproperties", "E004" },
					Package () { "mipi-sdca-entity-id-0x5-subproperties", "E005" },
					Package () { "mipi-sdca-entity-id-0x6-subproperties", "E006" },
				},
			})
			Name (E001, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_IT },
					Package () { "mipi-sdca-entity-label", "IT 1" },
					Package () { "mipi-sdca-terminal-type", TERMINAL_MICROPHONE_ARRAY },
					Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
				},
			})
			Name (E002, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_FU },
					Package () { "mipi-sdca-entity-label", "FU 2" },
					Package () { "mipi-sdca-control-list", 0x86 },
					Package () { "mipi-sdca-input-pin-list", 0x6 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-input-pin-1", "E001" },
					Package () { "mipi-sdca-control-0x1-subproperties", "MUTE" },
					Package () { "mipi-sdca-control-0x2-subproperties", "VOLU" },
					Package () { "mipi-sdca-control-0xB-subproperties", "CLRW" },
				},
			})
			Name (E003, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_OT },
					Package () { "mipi-sdca-entity-label", "OT 3" },
					Package () { "mipi-sdca-terminal-type", TERMINAL_STREAM },
					Package () { "mipi-sdca-terminal-dp-numbers", Package () { 0, 2 } },
					Package () { "mipi-sdca-input-pin-list", 0x2 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-input-pin-1", "STUB" },
					Package () { "mipi-sdca-input-pin-1", "E001" },
					Package () { "mipi-sdca-terminal-clock-connection", "E004" },
				},
			})
			Name (E004, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_CS },
					Package () { "mipi-sdca-entity-label", "CS 4" },
					Package () { "mipi-sdca-cs-type", 0 },
					Package () { "mipi-sdca-control-list", 0x10000 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-0x10-subproperties", "MISC" },
				},
			})
			Name (E005, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_PDE },
					Package () { "mipi-sdca-entity-label", "PDE 5" },
					Package () { "mipi-sdca-powerdomain-managed-list", Package () { 1, 6 } },
					Package () { "mipi-sdca-control-list", 0x10002 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-0x1-subproperties", "CLRW" },
					Package () { "mipi-sdca-control-0x10-subproperties", "CLRO" },
				},
			})
			Name (E006, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_TG },
					Package () { "mipi-sdca-entity-label", "TG 6" },
				},
			})
			Name (STUB, Package () {
				PROPERTIES, Package () { Package () { "mipi-sdca-entity-label", "FU 2" } },
			})
			Name (MISC, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-access-mode", MODE_RW },
					Package () { "mipi-sdca-control-range", Package () { 2, 0, 5, 0,  1, 0, 0, 0,  HZ_48000 } },
				},
			})
#include "parts/controls.asl"
		}
	}
}
