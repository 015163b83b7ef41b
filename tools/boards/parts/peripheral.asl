// SPDX-License-Identifier: GPL-2.0

/*
 * The SoundWire properties of a peripheral. Odd ports up to 11 are sinks; 2, 4 and 6 are sources.
 *
 * PREPARE_CHANNELS: the ports have the full channel-prepare state machine.
 * LANE_LIST: a package of the lanes that each port has. Lanes 1 and 2 are then wired to the manager.
 */

Name (_DSD, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdw-sw-interface-revision", 0x00020001 },
		Package () { "mipi-sdw-sdca-interface-revision", 0x1000 },
		Package () { "mipi-sdw-sdca-interrupt-register-list", 0xF },
		Package () { "mipi-sdw-paging-supported", 1 },
		Package () { "mipi-sdw-commit-register-supported", 1 },
		Package () { "mipi-sdw-wake-up-unavailable", 0 },
		Package () { "mipi-sdw-clock-stop-mode1-supported", 0 },
		Package () { "mipi-sdw-simplified-clockstopprepare-sm-supported", 1 },
		Package () { "mipi-sdw-sink-port-list", 0xAAA },
		Package () { "mipi-sdw-source-port-list", 0x54 },
#ifdef LANE_LIST
		Package () { "mipi-sdw-lane-1-mapping", "mipi-sdw-manager-lane-1" },
		Package () { "mipi-sdw-lane-2-mapping", "mipi-sdw-manager-lane-2" },
#endif
	},
	NODES, Package () {
		Package () { "mipi-sdw-dp-1-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-3-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-5-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-7-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-9-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-11-sink-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-2-source-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-4-source-subproperties", "PORT" },
		Package () { "mipi-sdw-dp-6-source-subproperties", "PORT" },
	},
})

Name (PORT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdw-data-port-type", 0 },
		Package () { "mipi-sdw-port-min-wordlength", 16 },
		Package () { "mipi-sdw-port-max-wordlength", 32 },
		Package () { "mipi-sdw-port-wordlength-configs", Package () { 16, 24, 32 } },
		Package () { "mipi-sdw-min-channel-number", 0 },
		Package () { "mipi-sdw-max-channel-number", 1 },
		Package () { "mipi-sdw-modes-supported", 0x1 },
#ifdef LANE_LIST
		Package () { "mipi-sdw-lane-list", LANE_LIST },
#endif
#ifdef PREPARE_CHANNELS
		Package () { "mipi-sdw-simplified-channelprepare-sm", 0 },
		Package () { "mipi-sdw-port-channelprepare-timeout", 100 },
#else
		Package () { "mipi-sdw-simplified-channelprepare-sm", 1 },
#endif
	},
})
