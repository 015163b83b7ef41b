// SPDX-License-Identifier: GPL-2.0
//
// AMD's audio coprocessor in PCI slot 0x10, and its SoundWire controller with two links. A board puts
// its peripherals below the controller. POWER_MODE is 1 for clock stop and 2 for power-off.

#define PROPERTIES ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301")
#define NODES ToUUID ("dbb8e3e6-5886-4ba6-8795-1319f52a966b")

DefinitionBlock ("", "SSDT", 2, "SDCARS", "ACP", 1)
{
    External (\_SB.PCI0, DeviceObj)

    Device (\_SB.PCI0.ACP)
    {
        Name (_ADR, 0x00100000)
        // From revision 0x70, any other value leaves the device to the DSP's driver.
        Name (_DSD, Package () {
            PROPERTIES, Package () { Package () { "acp-audio-config-flag", 0 } },
        })

        Device (SDWC)
        {
            Name (_ADR, 5)
            Name (_DSD, Package () {
                PROPERTIES, Package () { Package () { "mipi-sdw-manager-list", 3 } },
                NODES, Package () {
                    Package () { "mipi-sdw-link-0-subproperties", "LINK" },
                    Package () { "mipi-sdw-link-1-subproperties", "LINK" },
                },
            })
            Name (LINK, Package () {
                PROPERTIES, Package () {
                    Package () { "amd-sdw-enable", 1 },
                    Package () { "amd-sdw-wakeup-enable", 1 },
                    Package () { "amd-sdw-power-mode", POWER_MODE },
                    Package () { "mipi-sdw-max-clock-frequency", 12000000 },
                    Package () { "mipi-sdw-default-frame-rate", 48000 },
                    Package () { "mipi-sdw-default-frame-row-size", 50 },
                    Package () { "mipi-sdw-default-frame-col-size", 10 },
                    Package () { "mipi-sdw-clock-stop-mode0-supported", 1 },
                },
            })
        }
    }
}
