// SPDX-License-Identifier: GPL-2.0

/*
 * The controls of an XU that downloads firmware. The function defines DOWNLOAD_INTERRUPT, and
 * DOWNLOAD_BUFFER as the cell that holds the address of its 4 KiB buffer.
 */

/* Bypass. */
Name (XBYP, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-default-value", 0 },
	},
})

Name (FOWN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1S },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", DOWNLOAD_INTERRUPT },
	},
})

Name (FOFF, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RFOF" },
	},
})

Name (RFOF, Buffer () {
	3, 0, 1, 0,
	DOWNLOAD_BUFFER,  0x00, 0x10, 0x00, 0x00,  0, 0, 0, 0, // address, length, direct
})

Name (FLEN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (FSTA, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

Name (FSET, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RFST" },
	},
})

Name (RFST, Buffer () {
	2, 0, 1, 0,
	0, 0, 0, 0,  1, 0, 0, 0, // index 0 is file set 1
})

#undef DOWNLOAD_INTERRUPT
#undef DOWNLOAD_BUFFER
