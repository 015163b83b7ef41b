// SPDX-License-Identifier: GPL-2.0
/*
 * The firmware faults of field-reports.asl, in one codec that Linux's own cards know. Its microphones
 * want firmware, with no file sets listed. Its amplifier wants files, and has a read-only Function_Type.
 */

#define MANUFACTURER_ID 0x01FA
#define PART_ID 0x4245
#define MICROPHONE_DOWNLOAD 1
#define AMPLIFIER_DOWNLOAD 1
#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
		Device (PER0) {
			Name (_ADR, 0x00003001FA424501)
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
