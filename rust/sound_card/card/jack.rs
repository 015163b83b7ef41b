// SPDX-License-Identifier: GPL-2.0

//! Jacks, which a card makes and its components report on.

use super::{find, Component};
use crate::{
    bindings,
    tables::{first, Array},
};
use core::ptr;
use kernel::{error::to_result, prelude::*, str::CString, types::Opaque};

/// A jack.
pub struct Jack {
    /// The name of its input device.
    pub name: CString,
    /// Every `SND_JACK_*` bit that it can report.
    pub mask: u16,
    /// Its pins. Each gives a control, `<name> Jack`.
    pub pins: KVec<Pin>,
}

/// A widget that is connected while a jack reports certain bits.
pub struct Pin {
    /// The name of the widget, with its component's prefix.
    pub name: CString,
    /// The `SND_JACK_*` bits.
    pub mask: u16,
}

/// The C structures of a [`Jack`]. They point to its names.
pub(super) struct Storage {
    jack: KBox<Opaque<bindings::snd_soc_jack>>,
    pins: Array<bindings::snd_soc_jack_pin>,
}

impl Storage {
    /// Makes one for each jack of each component, in order.
    pub(super) fn for_all(components: &[Component]) -> Result<KVec<Self>> {
        let mut all = KVec::new();
        for jack in components.iter().flat_map(|component| &component.jacks) {
            let mut pins = Array::new();
            for pin in &jack.pins {
                let raw = bindings::snd_soc_jack_pin {
                    pin: pin.name.as_char_ptr(),
                    mask: pin.mask.into(),
                    ..Default::default()
                };
                pins.push(Opaque::new(raw), GFP_KERNEL)?;
            }
            let jack = KBox::new(Opaque::zeroed(), GFP_KERNEL)?;
            all.push(Self { jack, pins }, GFP_KERNEL)?;
        }
        Ok(all)
    }
}

/// Creates the jacks and hands each to its component.
///
/// # Safety
///
/// The caller must be the `late_probe` of `card`. `storage` must have been made for `components`,
/// and both must outlive the card's registration.
pub(super) unsafe fn add_all(
    card: *mut bindings::snd_soc_card,
    components: &[Component],
    storage: &[Storage],
) -> Result {
    let jacks = components
        .iter()
        .flat_map(|component| component.jacks.iter().map(move |jack| (component, jack)));
    for ((component, jack), storage) in jacks.zip(storage) {
        let raw = storage.jack.get();
        // SAFETY: The card is being bound, so its components are valid, and nothing uses the jack:
        // a component forgets it when the card is unbound.
        unsafe {
            raw.write_bytes(0, 1);
            to_result(bindings::snd_soc_card_jack_new_pins(
                card,
                jack.name.as_char_ptr(),
                jack.mask.into(),
                raw,
                first(&storage.pins),
                storage.pins.len().try_into()?,
            ))?;
            let component = find(card, &component.name)?;
            // The C class driver has no such callback for a type of function that is not a jack.
            if (*(*component).driver).set_jack.is_some() {
                to_result(bindings::snd_soc_component_set_jack(
                    component,
                    raw,
                    ptr::null_mut(),
                ))?;
            }
        }
    }
    Ok(())
}
