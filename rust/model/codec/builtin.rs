// SPDX-License-Identifier: GPL-2.0

//! The codec that the link has unless it is given a dump.

use hda::Node;

/// The built-in codec's address on the link.
pub const ADDRESS: u8 = 2;
/// The built-in codec's audio function group.
pub const GROUP: Node = Node(1);

/// No vendor has its number. It has three black combined jacks at the rear, for S/PDIF out, S/PDIF
/// in and line in; the last only senses the plug in the input. The beep generator makes no sound,
/// and is the output pin's first source so that a driver must choose.
pub(super) const DUMP: &str = "\
Codec: sdca-rs virtual S/PDIF
Address: 2
Vendor Id: 0xfff00958
Subsystem Id: 0xfff00001
Revision Id: 0x100100
Default PCM: rates 0x7f0, bits 0x1e, types 0x5
State of AFG node 0x01:
  Power states:  D0 D1 D2 D3 D3cold EPSS
Node 0x02 [Audio Output] wcaps 0x601:
  PCM: rates 0x7f0, bits 0x1e, types 0x5
  Power states:  D0 D1 D2 D3 EPSS
Node 0x03 [Audio Input] wcaps 0x100701:
  PCM: rates 0x7f0, bits 0x1e, types 0x5
  Power states:  D0 D1 D2 D3 EPSS
  Connection: 1
     0x05
Node 0x04 [Pin Complex] wcaps 0x40078d:
  Amp-Out caps: ofs=0x03, nsteps=0x03, stepsize=0x17, mute=1
  Pincap 0x00000014:
  Pin Default 0x014b1010:
  Power states:  D0 D1 D2 D3 EPSS
  Connection: 2
     0x07 0x02
Node 0x05 [Pin Complex] wcaps 0x400601:
  Pincap 0x00000024:
  Pin Default 0x01cb1020:
  Power states:  D0 D1 D2 D3 EPSS
Node 0x06 [Pin Complex] wcaps 0x400481:
  Pincap 0x00000024:
  Pin Default 0x018b1030:
  Power states:  D0 D1 D2 D3 EPSS
Node 0x07 [Beep Generator Widget] wcaps 0x700000:
";
