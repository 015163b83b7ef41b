// SPDX-License-Identifier: GPL-2.0

/* Six amplifiers, on two links in turn. */

#define ADDRESS_1 0x000131FFF05DCA01
#define ADDRESS_3 0x000133FFF05DCA01
#define ADDRESS_5 0x000135FFF05DCA01
#include "parts/disco.h"

DefinitionBlock ("", "SSDT", 2, "SDCARS", "BOARD", 1)
{
	External (\_SB.SDW0, DeviceObj)

	Scope (\_SB.SDW0) {
#include "parts/six-amplifiers.asl"
	}
}
