// SPDX-License-Identifier: GPL-2.0

/*
 * Control characters, quotes and markup in a label. It must stay text wherever it is shown.
 */

#include "../parts/disco.h"

#define FU_SOURCE "E001"
#define FU_LABEL "A\"<b>&amp;\\N\x1B[2J\n%s"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "QUIRKS", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Device (\_SB.SDW0.LABL) {
		Name (_ADR, 0x000230FFF0000701)
#include "parts/ports.asl"

		Device (SPKR) {
			Name (_ADR, 1)
			Name (_DSD,
#include "parts/speaker-function.asl"
			)
#include "parts/speaker.asl"
		}
	}
}
