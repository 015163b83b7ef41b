// SPDX-License-Identifier: GPL-2.0

/* The default codec with an amplifier that downloads firmware, so that every fault applies. */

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

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/microphone.asl"
			}

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}

			Device (KEYS) {
				Name (_ADR, 4)
#include "parts/buttons.asl"
			}
		}
	}
}
