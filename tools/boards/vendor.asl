// SPDX-License-Identifier: GPL-2.0

/*
 * A small codec with the ID, the entity IDs, the ports and the interrupts that Linux's rt722-sdca
 * driver expects, so that a vendor's driver runs without any real table.
 */

#define MANUFACTURER_ID 0x025D
#define PART_ID 0x0722
#include "parts/disco.h"

/* Power transitions as slow as a real chip's: from, to, microseconds. */
#define SLOW_TYPICAL_DELAYS Package () { 3, 0, 200000, 0, 3, 200000 }
#define SLOW_MAX_DELAYS Package () { 3, 0, 400000, 0, 3, 400000 }

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
		Device (PER0) {
			Name (_ADR, 0x000030025D072201)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/vendor-jack.asl"
			}

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/vendor-microphone.asl"
			}

			Device (KEYS) {
				Name (_ADR, 3)
#include "parts/vendor-buttons.asl"
			}

			Device (SPKR) {
				Name (_ADR, 4)
#include "parts/vendor-amplifier.asl"
			}
		}
	}
}
