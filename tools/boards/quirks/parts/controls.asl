// SPDX-License-Identifier: GPL-2.0

/* Control nodes that any number of controls may share. */

Name (CLRW, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
	},
})
Name (CLRO, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
	},
})
Name (MUTE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_USER },
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
	},
})
Name (VOLU, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_USER },
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
	},
	BUFFERS, Package () { Package () { "mipi-sdca-control-range", "VOLR" } },
})
/* -48 to 0 dB, by 1 dB. */
Name (VOLR, Buffer () { 3, 0, 1, 0,  0, 0xD0, 0, 0,  0, 0, 0, 0,  0, 1, 0, 0 })
Name (RATE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
	},
	BUFFERS, Package () { Package () { "mipi-sdca-control-range", "RATR" } },
})
Name (RATR, Buffer () { 2, 0, 1, 0,  1, 0, 0, 0,  HZ_48000 })
