// SPDX-License-Identifier: GPL-2.0

/*
 * A BIOS setting that switches off the amplifier of download.asl. The guest has no set-up screen,
 * so each read of /sys/bus/acpi/devices/SDCA0002:00/hrv turns the setting over.
 */

DefinitionBlock ("", "SSDT", 2, "SDCARS", "SETUP", 1)
{
	External (\_SB.SDW0.PER0.SPKR, DeviceObj)

	Device (\_SB.BIOS) {
		Name (_HID, "SDCA0002")
		Name (SPKS, 0xF)
		Method (_HRV) {
			SPKS ^= 0xF
			Return (SPKS)
		}
	}

	If (CondRefOf (\_SB.SDW0.PER0.SPKR)) {
		Scope (\_SB.SDW0.PER0.SPKR) {
			Method (_STA) { Return (\_SB.BIOS.SPKS) }
		}
	}
}
