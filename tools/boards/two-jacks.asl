// SPDX-License-Identifier: GPL-2.0

/* A headset jack and a line output, each with its own group. */

#define SECOND_JACK 1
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
		}
	}
}
