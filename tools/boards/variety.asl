// SPDX-License-Identifier: GPL-2.0

/*
 * What the default board lacks, on one machine so that one boot tests it all.
 *
 *   0  surround.asl     2  two-jacks.asl     4  the amplifier of download.asl
 *   1  processing.asl   3  polled-jack.asl   5  an amplifier that Linux's C class driver lists
 */

#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
#define PREPARE_CHANNELS 1
		Device (PER0) {
			Name (_ADR, 0x000030FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/surround.asl"
			}
		}
#undef PREPARE_CHANNELS

#define PREPARE_CHANNELS 1
		Device (PER1) {
			Name (_ADR, 0x000130FFF05DCA01)
#include "parts/peripheral.asl"

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/trigger.asl"
			}

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/processing.asl"
			}
		}
#undef PREPARE_CHANNELS

#define SECOND_JACK 1
		Device (PER2) {
			Name (_ADR, 0x000230FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}
#undef SECOND_JACK

#define POLLED 1
		Device (PER3) {
			Name (_ADR, 0x000330FFF05DCA01)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}
#undef POLLED

#define AMPLIFIER_DOWNLOAD 1
		Device (PER4) {
			Name (_ADR, 0x000231FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
#undef AMPLIFIER_DOWNLOAD

#undef MANUFACTURER_ID
#undef PART_ID
#define MANUFACTURER_ID 0x01FA
#define PART_ID 0x4245
		Device (PER5) {
			Name (_ADR, 0x00023001FA424501)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
	}
}
