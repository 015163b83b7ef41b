// SPDX-License-Identifier: GPL-2.0

/* stock-faults.asl with an ID that no kernel knows, so that sdca_card gives its amplifier a PCM. */

#define MICROPHONE_DOWNLOAD 1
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
#define TYPE_IN_HARDWARE 1
#include "parts/amplifier.asl"
#undef TYPE_IN_HARDWARE
			}

			Device (KEYS) {
				Name (_ADR, 4)
#include "parts/buttons.asl"
			}
		}
	}
}
