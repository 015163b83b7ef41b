// SPDX-License-Identifier: GPL-2.0

/*
 * A codec, and a second jack codec on link 1. `fault detach peripheral=1` leaves the second one
 * unfitted, and `fault identity` fits another chip in its place.
 */

#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
		Device (PER0) {
			Name (_ADR, 0x000030FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER1) {
			Name (_ADR, 0x000130FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}
	}
}
