// SPDX-License-Identifier: GPL-2.0

/*
 * The controls of Entity0. The function defines FUNCTION_TYPE and STATUS_INTERRUPT.
 *
 * TYPE_IN_HARDWARE: Function_Type is read-only, and the table does not give its value.
 */

#ifdef TYPE_IN_HARDWARE
Name (FTYP, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})
#else
Name (FTYP, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", FUNCTION_TYPE },
	},
})
#endif

/* Commit_Group_Mask */
Name (CGMK, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

/* SDCA 1.0 */
Name (SVER, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x10 },
	},
})

Name (MFID, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", MANUFACTURER_ID },
	},
})

Name (PART, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", PART_ID },
	},
})

Name (VERS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 0x01 },
	},
})

/* Function_Status */
Name (STAT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1C },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", STATUS_INTERRUPT },
	},
})

/* Function_Action */
Name (ACTN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW1S },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})

#undef FUNCTION_TYPE
#undef STATUS_INTERRUPT
