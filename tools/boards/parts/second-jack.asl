// SPDX-License-Identifier: GPL-2.0

/* The entities that SECOND_JACK adds to parts/jack.asl. */

Name (SU46, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_SU },
		Package () { "mipi-sdca-entity-label", "SU 46" },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
		Package () { "mipi-sdca-control-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "FU41" },
		Package () { "mipi-sdca-control-0x1-subproperties", "DSEL" },
	},
})

Name (OT46, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_OT },
		Package () { "mipi-sdca-entity-label", "OT 46" },
		Package () { "mipi-sdca-terminal-type", TERMINAL_LINE_OUT },
		Package () { "mipi-sdca-terminal-reference-number", 2 },
		Package () { "mipi-sdca-terminal-connector-type", 2 },
		Package () { "mipi-sdca-input-pin-list", 0x2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-input-pin-1", "SU46" },
	},
})

Name (PD46, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_PDE },
		Package () { "mipi-sdca-entity-label", "PDE 46" },
		Package () { "mipi-sdca-powerdomain-managed-list", Package () { 0x0F } },
		Package () { "mipi-sdca-powerdomain-transition-typical-delay", TYPICAL_DELAYS },
		Package () { "mipi-sdca-powerdomain-transition-max-delay", MAX_DELAYS },
		Package () { "mipi-sdca-control-list", 0x10002 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "RQPS" },
		Package () { "mipi-sdca-control-0x10-subproperties", "ACPS" },
	},
})

Name (GE46, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-entity-type", ENTITY_GE },
		Package () { "mipi-sdca-entity-label", "GE 46" },
		Package () { "mipi-sdca-ge-managed-terminal-reference-number", 2 },
		Package () { "mipi-sdca-ge-default-selectedmode", 3 },
		Package () { "mipi-sdca-control-list", 0x6 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-control-0x1-subproperties", "SMO2" },
		Package () { "mipi-sdca-control-0x2-subproperties", "DMO2" },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-ge-selectedmode-controls-affected", "AFF2" },
	},
})

Name (SMO2, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RMO2" },
	},
})

Name (RMO2, Buffer () {
	2, 0, 1, 0,
	3, 0, 0, 0,  0x90, 0x06, 0x00, 0x00, // line out
})

Name (DMO2, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-interrupt-position", 2 },
	},
})

Name (AFF2, Buffer () {
	2,
	0, 1, // safe
		0x0E, 0x01, 0,  0, 0, 0, 0, // SU 46
	3, 1, // line out
		0x0E, 0x01, 0,  1, 0, 0, 0, // SU 46
})
