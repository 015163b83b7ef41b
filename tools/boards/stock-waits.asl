// SPDX-License-Identifier: GPL-2.0

/*
 * Two parts that Linux's machine drivers know. The jack has the ID of an RT722, so they wait for the
 * components of its vendor's driver. The microphones have an ID that the C class driver binds.
 */

#define MANUFACTURER_ID 0x025D
#define PART_ID 0x0722
#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
		Device (PER0) {
			Name (_ADR, 0x000030025D072201)
#include "parts/peripheral.asl"

			Device (JACK) {
				Name (_ADR, 1)
#include "parts/jack.asl"
			}
		}

#undef MANUFACTURER_ID
#undef PART_ID
#define MANUFACTURER_ID 0x01FA
#define PART_ID 0x4245
		Device (PER1) {
			Name (_ADR, 0x00013001FA424501)
#include "parts/peripheral.asl"

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/microphone.asl"
			}
		}
	}
}
