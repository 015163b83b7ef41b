// SPDX-License-Identifier: GPL-2.0

/*
 * A jack, and an amplifier that stays in PS3 until it has its firmware. tables/swft.asl holds
 * the two files.
 */

#define AMPLIFIER_DOWNLOAD 1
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
	}
}
