// SPDX-License-Identifier: GPL-2.0

/* SampleRateIndex, with the indices that the vendor's driver writes. */

Name (RIDX, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RRID" },
	},
})

Name (RRID, Buffer () {
	2, 0, 3, 0,
	8, 0, 0, 0,  HZ_44100,
	9, 0, 0, 0,  HZ_48000,
	11, 0, 0, 0,  HZ_96000,
})
