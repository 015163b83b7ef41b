// SPDX-License-Identifier: GPL-2.0

/*
 * The oldest spelling, on an amplifier: pins from 0 and among the properties, strings for
 * integers, one label for all, a value for each control number, a clock by ID, a domain that its
 * member links, a range shorter than its header, and a peripheral that declares no port.
 */

#include "../parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.IDP0) {
		Name (_ADR, 0x000130FFF0000201)

		Device (SPKR) {
			Name (_ADR, 1)
			Name (_DSD, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-id-list", Package () { 1, 2, 3, 4, 5 } },
					Package () { "mipi-sdca-control-selector-list", Package () { 5 } },
					Package () { "dummy", 0 },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-selector-0x5-subproperties", "TYPE" },
					Package () { "mipi-sdca-entity-id-0x01-subproperties", "EN01" },
					Package () { "mipi-sdca-entity-id-0x02-subproperties", "EN02" },
					Package () { "mipi-sdca-entity-id-0x03-subproperties", "EN03" },
					Package () { "mipi-sdca-entity-id-0x04-subproperties", "EN04" },
					Package () { "mipi-sdca-entity-id-0x05-subproperties", "EN05" },
					Package () { "dummy", 0 },
				},
			})
			Name (TYPE, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", "5" },
					Package () { "mipi-sdca-control-number-range", Buffer () { 0 } },
					Package () { "mipi-sdca-control-number-dc-value", 1 },
				},
			})
			Name (EN01, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_IT },
					Package () { "mipi-sdca-entity-label", "1" },
					Package () { "mipi-sdca-terminal-type", "0x101" },
					Package () { "mipi-sdca-terminal-dp-numbers", Buffer () { 0, 3 } },
					Package () { "mipi-sdca-clock-origin", 4 },
				},
			})
			Name (EN02, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_FU },
					Package () { "mipi-sdca-entity-label", "1" },
					Package () { "mipi-sdca-input-pin-list", 0x1 },
					Package () { "mipi-sdca-input-pin-0", "EN01" },
					Package () { "mipi-sdca-control-selector-list", Package () { 1 } },
				},
				NODES, Package () { Package () { "mipi-sdca-control-selector-0x1-subproperties", "OPEN" } },
			})
			Name (OPEN, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-control-selector-access-layer", LAYER_CLASS },
					Package () { "mipi-sdca-control-selector-access-mode", MODE_DC },
					Package () { "mipi-sdca-control-number-list", Package () { 1, 2 } },
					Package () { "mipi-sdca-control-number-1-dc-value", 0 },
					Package () { "mipi-sdca-control-number-2-dc-value", 0 },
				},
			})
			Name (EN03, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_OT },
					Package () { "mipi-sdca-entity-label", "1" },
					Package () { "mipi-sdca-terminal-type", TERMINAL_SPEAKER },
					Package () { "mipi-sdca-input-pin-list", 0x1 },
					Package () { "mipi-sdca-input-pin-0", "EN02" },
				},
				NODES, Package () { Package () { "mipi-sdca-powerdomain-entity", "EN05" } },
			})
			Name (EN04, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_CS },
					Package () { "mipi-sdca-entity-label", "1" },
					Package () { "mipi-sdca-cs-type", 0 },
					Package () { "mipi-sdca-cs-clock-valid-max-delay", 700 },
					Package () { "mipi-sdca-control-selector-list", Package () { 0x10 } },
				},
				NODES, Package () { Package () { "mipi-sdca-control-selector-0x10-subproperties", "RATE" } },
			})
			Name (EN05, Package () {
				PROPERTIES, Package () {
					Package () { "mipi-sdca-entity-type", ENTITY_PDE },
					Package () { "mipi-sdca-entity-label", "1" },
					Package () { "mipi-sdca-powerdomain-transition-max-delay", Package () { 3, 0, 90000 } },
					Package () { "mipi-sdca-control-selector-list", Package () { 1, 0x10 } },
				},
				NODES, Package () {
					Package () { "mipi-sdca-control-selector-0x1-subproperties", "CLRW" },
					Package () { "mipi-sdca-control-selector-0x10-subproperties", "CLRO" },
				},
			})
#include "parts/controls.asl"
		}
	}
}
