// SPDX-License-Identifier: GPL-2.0

//! Keeps names apart across the functions of a peripheral, which share one prefix on the card.

use crate::{address::FunctionNumber, class::log::fingerprint};
use fallible::{format, AllocError, String, Vec};

/// The names in use. Widgets and controls have a name space each.
#[derive(Default)]
pub(super) struct Names {
    pub(super) widgets: NameSpace,
    pub(super) controls: NameSpace,
}

/// The fingerprints of some names, in rising order.
#[derive(Default)]
pub(super) struct NameSpace(Vec<u64>);

impl NameSpace {
    /// Takes `name` if it is free, and otherwise puts the function's number and a count in front.
    pub(super) fn claim(
        &mut self,
        function: FunctionNumber,
        name: &str,
    ) -> Result<String, AllocError> {
        let mut candidate = String::copy(name)?;
        for tries in 0..u32::MAX {
            let print = fingerprint(format_args!("{candidate}"));
            if let Err(place) = self.0.binary_search(&print) {
                self.0.insert(place, print)?;
                return Ok(candidate);
            }
            candidate = match tries {
                0 => format!("{} {name}", function.get())?,
                _ => format!("{}.{tries} {name}", function.get())?,
            };
        }
        // So many names would not have fitted in memory.
        Err(AllocError)
    }
}
