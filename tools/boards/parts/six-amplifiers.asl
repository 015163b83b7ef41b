// SPDX-License-Identifier: GPL-2.0

/*
 * Six peripherals, each an amplifier with one speaker. The postures of the first four give them the
 * right, the left, the left and the right. The table names no side for the last two.
 *
 * ADDRESS_1, ADDRESS_3, ADDRESS_5: the _ADR of every second one. The others are on link 0.
 */

#define AMPLIFIER_MONO 1

#define AMPLIFIER_CLUSTER 4
Device (AMP0) {
	Name (_ADR, 0x000030FFF05DCA01)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}
#undef AMPLIFIER_CLUSTER

#define AMPLIFIER_CLUSTER 3
Device (AMP1) {
	Name (_ADR, ADDRESS_1)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}
#undef AMPLIFIER_CLUSTER

#define AMPLIFIER_CLUSTER 3
Device (AMP2) {
	Name (_ADR, 0x000032FFF05DCA01)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}
#undef AMPLIFIER_CLUSTER

#define AMPLIFIER_CLUSTER 4
Device (AMP3) {
	Name (_ADR, ADDRESS_3)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}
#undef AMPLIFIER_CLUSTER

Device (AMP4) {
	Name (_ADR, 0x000034FFF05DCA01)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}

Device (AMP5) {
	Name (_ADR, ADDRESS_5)
#include "parts/peripheral.asl"

	Device (SPKR) {
		Name (_ADR, 3)
#include "parts/amplifier.asl"
	}
}
