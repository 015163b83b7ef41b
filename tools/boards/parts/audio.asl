// SPDX-License-Identifier: GPL-2.0

/* Controls, ranges and clusters that every audio function uses. */

/* Stereo Mute. */
Name (MUTE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
	},
})

/* Stereo Channel Volume for an output. */
Name (VOUT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
		Package () { "mipi-sdca-control-default-value", 0x0000 },
		Package () { "mipi-sdca-control-deferrable", 1 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "ROUT" },
	},
})

Name (ROUT, Buffer () {
	3, 0, 1, 0,
	0x00, 0xC1, 0x00, 0x00,  0, 0, 0, 0,  192, 0, 0, 0, // -63 to 0 dB by 0.75
})

/* Stereo Channel Volume for an input. */
Name (VOIN, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DUAL },
		Package () { "mipi-sdca-control-access-layer", LAYER_USER | LAYER_CLASS },
		Package () { "mipi-sdca-control-cn-list", 0x6 },
		Package () { "mipi-sdca-control-default-value", 0x0000 },
		Package () { "mipi-sdca-control-deferrable", 1 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RVIN" },
	},
})

Name (RVIN, Buffer () {
	3, 0, 1, 0,
	0x00, 0xEE, 0x00, 0x00,  0x00, 0x1E, 0x00, 0x00,  0x80, 0x01, 0x00, 0x00, // -18 to +30 dB by 1.5
})

/* AGC, Bass Boost or Loudness, for all channels. */
Name (FLAG, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_APPLICATION | LAYER_EXTENSION },
	},
})

/* Usage. Some pairs of rate and width are left out on purpose. */
Name (USAG, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RUSG" },
	},
})

/* Number, behaviour, rate, width, full scale, noise floor, tag. */
Name (RUSG, Buffer () {
	7, 0, 8, 0,
	1, 0, 0, 0,  FULL_BAND,  HZ_48000,  16, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	2, 0, 0, 0,  FULL_BAND,  HZ_48000,  24, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	3, 0, 0, 0,  FULL_BAND,  HZ_48000,  32, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	4, 0, 0, 0,  FULL_BAND,  HZ_44100,  16, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	5, 0, 0, 0,  FULL_BAND,  HZ_44100,  24, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	6, 0, 0, 0,  FULL_BAND,  HZ_44100,  32, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	7, 0, 0, 0,  FULL_BAND,  HZ_96000,  24, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
	8, 0, 0, 0,  FULL_BAND,  HZ_88200,  24, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0,
})

/* SampleRateIndex. */
Name (RATE, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RRAT" },
	},
})

Name (RRAT, Buffer () {
	2, 0, 4, 0,
	1, 0, 0, 0,  HZ_48000,
	2, 0, 0, 0,  HZ_44100,
	9, 0, 0, 0,  HZ_96000,
	10, 0, 0, 0,  HZ_88200,
})

/* ClusterIndex of a stereo stream. */
Name (CLIX, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RCLX" },
	},
})

/* ClusterIndex of a stereo transducer. */
Name (CLDC, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_DC },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
		Package () { "mipi-sdca-control-dc-value", 1 },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RCLX" },
	},
})

Name (RCLX, Buffer () {
	2, 0, 1, 0,
	1, 0, 0, 0,  2, 0, 0, 0, // index 1 is cluster 2
})

/* Cluster 2: left and right. */
Name (STER, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-channel-count", 2 },
	},
	NODES, Package () {
		Package () { "mipi-sdca-channel-1-subproperties", "CHLT" },
		Package () { "mipi-sdca-channel-2-subproperties", "CHRT" },
	},
})

Name (CHLT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 1 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x02 },
	},
})

Name (CHRT, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-cluster-channel-id", 2 },
		Package () { "mipi-sdca-cluster-channel-purpose", 1 },
		Package () { "mipi-sdca-cluster-channel-relationship", 0x03 },
	},
})

/* The map of DataPort_Selector: in each of its four rows, column n is port n. */
Name (PMAP, Buffer () {
	16, 0, 4, 0,
	NO_PORT,  1, 0, 0, 0,  2, 0, 0, 0,  3, 0, 0, 0,  4, 0, 0, 0,  5, 0, 0, 0, // A
	6, 0, 0, 0,  7, 0, 0, 0,  NO_PORT,  9, 0, 0, 0,  NO_PORT,
	11, 0, 0, 0,  NO_PORT,  NO_PORT,  NO_PORT,  NO_PORT,
	NO_PORT,  1, 0, 0, 0,  2, 0, 0, 0,  3, 0, 0, 0,  4, 0, 0, 0,  5, 0, 0, 0, // B
	6, 0, 0, 0,  7, 0, 0, 0,  NO_PORT,  9, 0, 0, 0,  NO_PORT,
	11, 0, 0, 0,  NO_PORT,  NO_PORT,  NO_PORT,  NO_PORT,
	NO_PORT,  1, 0, 0, 0,  2, 0, 0, 0,  3, 0, 0, 0,  4, 0, 0, 0,  5, 0, 0, 0, // C
	6, 0, 0, 0,  7, 0, 0, 0,  NO_PORT,  9, 0, 0, 0,  NO_PORT,
	11, 0, 0, 0,  NO_PORT,  NO_PORT,  NO_PORT,  NO_PORT,
	NO_PORT,  1, 0, 0, 0,  2, 0, 0, 0,  3, 0, 0, 0,  4, 0, 0, 0,  5, 0, 0, 0, // D
	6, 0, 0, 0,  7, 0, 0, 0,  NO_PORT,  9, 0, 0, 0,  NO_PORT,
	11, 0, 0, 0,  NO_PORT,  NO_PORT,  NO_PORT,  NO_PORT,
})

/* Requested_PS. */
Name (RQPS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RW },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
	BUFFERS, Package () {
		Package () { "mipi-sdca-control-range", "RRPS" },
	},
})

Name (RRPS, Buffer () {
	1, 0, 2, 0,
	0, 0, 0, 0,
	3, 0, 0, 0,
})

/* Actual_PS. */
Name (ACPS, Package () {
	PROPERTIES, Package () {
		Package () { "mipi-sdca-control-access-mode", MODE_RO },
		Package () { "mipi-sdca-control-access-layer", LAYER_CLASS },
	},
})
