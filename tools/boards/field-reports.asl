// SPDX-License-Identifier: GPL-2.0

/*
 * The firmware faults of several real machines, on one so that one boot tests them all.
 *
 *   0  a codec whose microphones the BIOS has switched off
 *   1  microphones that want firmware, with no file sets listed
 *   2  an amplifier that wants firmware files, beside microphones that do not
 *   3  an amplifier whose Function_Type is read-only
 *   4  a second jack codec, to be left unfitted
 *   5  a third, to be replaced with another maker's chip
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

			Device (MICS) {
				Name (_ADR, 2)
				Name (_STA, 0)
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

#define MICROPHONE_DOWNLOAD 1
		Device (PER1) {
			Name (_ADR, 0x000130FFF05DCA01)
#include "parts/peripheral.asl"

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/microphone.asl"
			}
		}
#undef MICROPHONE_DOWNLOAD

#define AMPLIFIER_DOWNLOAD 1
		Device (PER2) {
			Name (_ADR, 0x000131FFF05DCA01)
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
#undef AMPLIFIER_DOWNLOAD

#define TYPE_IN_HARDWARE 1
		Device (PER3) {
			Name (_ADR, 0x000132FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
#undef TYPE_IN_HARDWARE

		Device (PER4) {
			Name (_ADR, 0x000230FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}

		Device (PER5) {
			Name (_ADR, 0x000330FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}
	}
}
