// SPDX-License-Identifier: GPL-2.0

/*
 * Four functions that cannot be used, declared ahead of one that can: a link to nothing, a loop,
 * an _ADR that is no function number, and an entity list with no entities behind it.
 */

#include "../parts/disco.h"

#define FU_LABEL "FU 2"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.BADN) {
		Name (_ADR, 0x000230FFF0000601)
#include "parts/ports.asl"

		Device (DANG) {
			Name (_ADR, 1)
			Name (_DSD,
#include "parts/speaker-function.asl"
			)
#define FU_SOURCE "GONE"
#include "parts/speaker.asl"
#undef FU_SOURCE
		}

		Device (LOOP) {
			Name (_ADR, 2)
			Name (_DSD,
#include "parts/speaker-function.asl"
			)
#define FU_SOURCE "E003"
#include "parts/speaker.asl"
#undef FU_SOURCE
		}

#define FU_SOURCE "E001"
		Device (ADDR) {
			Name (_ADR, 0xFFF0000601)
			Name (_DSD,
#include "parts/speaker-function.asl"
			)
#include "parts/speaker.asl"
		}

		Device (BARE) {
			Name (_ADR, 3)
			Name (_DSD, Package () {
				PROPERTIES, Package () { Package () { "mipi-sdca-entity-id-list", Package () { 9 } } },
			})
		}

		Device (SPKR) {
			Name (_ADR, 4)
			Name (_DSD,
#include "parts/speaker-function.asl"
			)
#include "parts/speaker.asl"
		}
	}
}
