// SPDX-License-Identifier: GPL-2.0

/*
 * Names for DisCo's constants.
 *
 * Only plain macros are used: iasl expands neither arguments nor macros within macros.
 */

/* The three kinds of package in a _DSD. */
#define PROPERTIES ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301")
#define NODES ToUUID ("dbb8e3e6-5886-4ba6-8795-1319f52a966b")
#define BUFFERS ToUUID ("edb12dd0-363d-4085-a3d2-49522ca160c4")

#define MODE_RW 0
#define MODE_DUAL 1
#define MODE_RW1C 2
#define MODE_RO 3
#define MODE_RW1S 4
#define MODE_DC 5

#define LAYER_USER 0x01
#define LAYER_APPLICATION 0x02
#define LAYER_CLASS 0x04
#define LAYER_PLATFORM 0x08
#define LAYER_DEVICE 0x10
#define LAYER_EXTENSION 0x20

#define ENTITY_IT 0x02
#define ENTITY_OT 0x03
#define ENTITY_MU 0x05
#define ENTITY_SU 0x06
#define ENTITY_FU 0x07
#define ENTITY_XU 0x0A
#define ENTITY_CS 0x0B
#define ENTITY_CX 0x0C
#define ENTITY_PDE 0x11
#define ENTITY_GE 0x12
#define ENTITY_SPE 0x13
#define ENTITY_CRU 0x20
#define ENTITY_UDMPU 0x21
#define ENTITY_MFPU 0x22
#define ENTITY_SMPU 0x23
#define ENTITY_SAPU 0x24
#define ENTITY_PPU 0x25
#define ENTITY_TG 0x30
#define ENTITY_HIDE 0x31

#define TERMINAL_STREAM 0x101
#define TERMINAL_REFERENCE 0x188
#define TERMINAL_MICROPHONE 0x201
#define TERMINAL_MICROPHONE_ARRAY 0x205
#define TERMINAL_SPEAKER 0x380
#define TERMINAL_LINE_OUT 0x690
#define TERMINAL_MIC_JACK 0x6A0
#define TERMINAL_HEADPHONE 0x6C0
#define TERMINAL_HEADSET 0x6D0

/* A range is a 16-bit column count, a 16-bit row count, and 32-bit cells, all little-endian. */
#define HZ_44100 0x44, 0xAC, 0x00, 0x00
#define HZ_48000 0x80, 0xBB, 0x00, 0x00
#define HZ_88200 0x88, 0x58, 0x01, 0x00
#define HZ_96000 0x00, 0x77, 0x01, 0x00
#define FULL_BAND 0x9A, 0x01, 0x00, 0x00
#define NO_PORT 0xFF, 0, 0, 0

/* Power transitions: from, to, microseconds. */
#define TYPICAL_DELAYS Package () { 3, 0, 1000, 0, 3, 500 }
#define MAX_DELAYS Package () { 3, 0, 100000, 0, 3, 100000 }

/* The identity of the imaginary chip, unless the board gives another. */
#ifndef MANUFACTURER_ID
#define MANUFACTURER_ID 0xFFF0
#define PART_ID 0x5DCA
#endif
