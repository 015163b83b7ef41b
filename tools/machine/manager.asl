// SPDX-License-Identifier: GPL-2.0
//
// The SoundWire controller that sdca_virt binds to. A board puts its peripherals below it.

DefinitionBlock ("", "SSDT", 2, "SDCARS", "MANAGER", 1)
{
    Device (\_SB.SDW0)
    {
        Name (_HID, "SDCA0001")
        Name (_UID, 0)
    }
}
