// SPDX-License-Identifier: GPL-2.0

/* The microphones want firmware, but the table lists no file sets, so they never leave PS3. */

#define MICROPHONE_DOWNLOAD 1
#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
		Device (PER0) {
			Name (_ADR, 0x000030FFF05DCA01)
#include "parts/peripheral.asl"

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/microphone.asl"
			}

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
	}
}
