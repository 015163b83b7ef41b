// SPDX-License-Identifier: GPL-2.0

//! The pieces of the tables that describe cards and components to ASoC.

use crate::bindings;
use core::ptr;
use kernel::{prelude::*, types::Opaque};

/// C structures that ASoC keeps pointers to, and may write.
pub type Array<T> = KVec<Opaque<T>>;

/// Returns the address of an array's first item, or null if it has none.
pub fn first<T>(array: &Array<T>) -> *mut T {
    match array.is_empty() {
        true => ptr::null_mut(),
        false => array.as_ptr().cast_mut().cast(),
    }
}

/// Names a component, and perhaps one of its DAIs. The result points to both names.
pub fn named(component: &CStr, dai: Option<&CStr>) -> bindings::snd_soc_dai_link_component {
    bindings::snd_soc_dai_link_component {
        name: component.as_char_ptr(),
        dai_name: dai.map_or(ptr::null(), |dai| dai.as_char_ptr()),
        ..Default::default()
    }
}
