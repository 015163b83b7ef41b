// SPDX-License-Identifier: GPL-2.0

//! How much input is read. The DisCo reader has [limits of its own](sdca::disco::limits).

use std::time::Duration;

/// Bytes in one file, in all tables together, and in all that is unpacked.
pub const BYTES: usize = 64 << 20;
/// Files in one folder, with those in its folders; and tables in all.
pub const FILES: usize = 1024;
/// Levels of folders below the one named.
pub const FOLDER_DEPTH: usize = 2;
/// Levels of archives within archives. A compressed tar file is one level.
pub const ARCHIVE_DEPTH: usize = 3;
/// Named objects in all tables together.
pub const NAMES: usize = 1 << 20;
/// Levels of scopes, devices and conditions, and segments in a path.
pub const NESTING: usize = 64;
/// Bytes of values decoded for one command, counting shared data once for each use.
pub const DECODED_BYTES: usize = 64 << 20;
/// SDCA peripherals in all tables together.
pub const PERIPHERALS: usize = 256;
/// How long `iasl` may take over one file.
pub const COMPILE_TIME: Duration = Duration::from_secs(120);
/// How long `acpiexec` may take over one method.
pub const METHOD_TIME: Duration = Duration::from_secs(30);
/// Methods that `acpiexec` runs for one command.
pub const METHODS: usize = 64;
/// Levels of links that Linux is trusted to follow. Real tables have about 11, and about 45
/// overflowed the test kernel's stack.
pub const LINUX_LEVELS: usize = 24;
/// Copies of nodes that Linux is trusted to make for one device.
pub const LINUX_COPIES: usize = 50_000;
