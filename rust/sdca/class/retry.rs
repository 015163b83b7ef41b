// SPDX-License-Identifier: GPL-2.0

//! The repetition of a bus access that the peripheral ignores or fails.

use super::host::{BusError, Host};

/// How often an access is repeated after its first attempt.
const RETRIES: usize = 5;

/// One access, which may take several bus messages and is always repeated whole.
pub(super) type Access<'a> = &'a mut dyn FnMut(&mut dyn Host) -> Result<(), BusError>;

/// Runs an access until the peripheral accepts it, and otherwise returns its last answer.
///
/// `prepare` runs before each repeat, and returns whether another attempt is of any use.
#[inline(never)]
pub(super) fn retry_access(
    host: &mut dyn Host,
    access: Access<'_>,
    prepare: &mut dyn FnMut(&mut dyn Host, BusError) -> bool,
) -> Result<(), BusError> {
    for _ in 0..RETRIES {
        match access(host) {
            Err(error) if prepare(host, error) => {}
            result => return result,
        }
    }
    access(host)
}
