// SPDX-License-Identifier: GPL-2.0

/* A SoundWire File Table with the two files that download.asl asks for, at version 1. */

            Signature : "SWFT"
         Table Length : 00000000
             Revision : 01
             Checksum : 00
               Oem ID : "SDCARS"
         Oem Table ID : "FILES"
         Oem Revision : 00000001
      Asl Compiler ID : "INTL"
Asl Compiler Revision : 00000000

/* Vendor, file, version, length with this 12-byte header, data. */
UINT16 : FFF0
UINT32 : 00000001
UINT16 : 0001
UINT32 : 00000014
Buffer : 41 43 50 49 2D 6F 6E 65

UINT16 : FFF0
UINT32 : 00000002
UINT16 : 0001
UINT32 : 00000014
Buffer : 41 43 50 49 2D 74 77 6F
