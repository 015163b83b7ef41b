// SPDX-License-Identifier: GPL-2.0
/*
 * A codec and an amplifier with three lanes on link 0, whose streams are more than lane 0 carries. On
 * link 1 is an amplifier whose data ports lack lane 0.
 */

#define LANE_LIST Package () { 0, 1, 2 }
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
		}

		Device (PER1) {
			Name (_ADR, 0x000031FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

#undef LANE_LIST
#define LANE_LIST Package () { 1, 2 }
		Device (PER2) {
			Name (_ADR, 0x000130FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
	}
}
