// SPDX-License-Identifier: GPL-2.0

/* Twelve peripherals on four links: a jack, microphones and ten amplifiers. */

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

			Device (KEYS) {
				Name (_ADR, 4)
#include "parts/buttons.asl"
			}
		}

		Device (PER1) {
			Name (_ADR, 0x000031FFF05DCA01)
#include "parts/peripheral.asl"

			Device (MICS) {
				Name (_ADR, 2)
#include "parts/microphone.asl"
			}
		}

		Device (PER2) {
			Name (_ADR, 0x000032FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER3) {
			Name (_ADR, 0x000130FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER4) {
			Name (_ADR, 0x000131FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER5) {
			Name (_ADR, 0x000132FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER6) {
			Name (_ADR, 0x000230FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER7) {
			Name (_ADR, 0x000231FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER8) {
			Name (_ADR, 0x000232FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PER9) {
			Name (_ADR, 0x000330FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PERA) {
			Name (_ADR, 0x000331FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}

		Device (PERB) {
			Name (_ADR, 0x000332FFF05DCA01)
#include "parts/peripheral.asl"

			Device (SPKR) {
				Name (_ADR, 3)
#include "parts/amplifier.asl"
			}
		}
	}
}
