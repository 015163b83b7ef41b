// SPDX-License-Identifier: GPL-2.0

//! How much the reader takes from a table. Entity, selector and control numbers are bounded by
//! their address fields.

/// Child devices of one peripheral.
pub const CHILDREN: usize = 32;
/// Linked objects in one function.
pub const NODES: usize = 16_384;
/// Bytes of data in one function, counting shared data once for each use.
pub const BYTES: usize = 16 << 20;
/// Bytes in one buffer.
pub const BUFFER: usize = 256 << 10;
/// Items in one list, and properties in one node.
pub const LIST: usize = 1024;
/// Characters in one label, key or quoted string.
pub const TEXT: usize = 96;
/// Input pins of one entity.
pub const PINS: usize = 63;
/// Unlisted entities in a row that a pin is followed through.
pub const UNLISTED: usize = 8;
/// Clusters, and file sets, in one function.
pub const CLUSTERS: usize = 256;
/// Channels in one cluster.
pub const CHANNELS: usize = 32;
/// Findings kept for one function.
pub const FINDINGS: usize = 4096;
/// Bytes in the list of the controls that a GE's modes affect.
pub const MODES_BUFFER: usize = 4096;
