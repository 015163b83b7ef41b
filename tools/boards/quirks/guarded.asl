// SPDX-License-Identifier: GPL-2.0

/*
 * A laptop in small: two codecs in the branches of an If, on a link that the test
 * machine lacks or with an address that is only known at boot, methods for names, a link that
 * leaves the peripheral, and firmware that is nobody's business.
 */

#include "../parts/disco.h"

#define FU_LABEL "FU 2"
#define FU_SOURCE "E001"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	OperationRegion (NVSA, SystemMemory, 0x7F000000, 16)
	Field (NVSA, AnyAcc, Lock, Preserve) { CODC, 8, BADR, 64 }
	Name (\_SB.SERN, "serial number 1234")

	Name (\_SB.GEAR, Package () {
		PROPERTIES, Package () { Package () { "mipi-sdw-max-channel-number", 2 } },
	})

	Device (\_SB.HOST) { Name (_ADR, 0x40000000) }

	If (CODC == 1) {
		Device (\_SB.HOST.SWD0) {
			Name (LINK, 6)
			Method (_ADR) { Return ((LINK << 48) | 0x30FFF0000501) }
			Method (_STA) { If (CODC) { Return (0xF) } Return (0) }
			Name (_DDN, "serial number 5678")
			Name (_DSD, Package () {
				PROPERTIES, Package () { Package () { "mipi-sdw-sink-port-list", 0x2 } },
				NODES, Package () { Package () { "mipi-sdw-dp-1-sink-subproperties", "\\_SB.GEAR" } },
			})

			Device (SPKR) {
				Method (_ADR) { Return (1) }
				Method (_DSD) {
					Return (
#include "parts/speaker-function.asl"
					)
				}
#include "parts/speaker.asl"
			}
		}
	} Else {
		Device (\_SB.HOST.SWD1) {
			Method (_ADR) { Return (BADR) }
#include "parts/ports.asl"

			Device (SPKR) {
				Name (_ADR, 2)
				Method (_DSD) {
					Local0 =
#include "parts/speaker-function.asl"
					Return (Local0)
				}
#include "parts/speaker.asl"
			}
		}
	}
}
