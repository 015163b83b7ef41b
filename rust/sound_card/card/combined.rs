// SPDX-License-Identifier: GPL-2.0

//! Controls of a card that set several controls of its components.
//!
//! ALSA's virtual master does not serve here. It needs followers with steps of one size, and it hides
//! its own value from the mute LED that they drive.
//!
//! C header: [`include/sound/control.h`](srctree/include/sound/control.h)

use super::zeroed;
use crate::bindings;
use core::ptr;
use kernel::{
    error::{from_result, to_result},
    prelude::*,
    str::CString,
};
use sound::soc::Scale;

/// A switch or volume with one value, which it does not hold itself.
///
/// A switch is on if any channel of any member is. A volume shows the loudest channel of its first.
pub struct Combined {
    /// Its name.
    pub name: CString,
    /// The scale of a volume. A switch has none.
    pub scale: Option<Scale>,
    /// The controls that it sets. One that the card lacks is passed over.
    pub members: KVec<Member>,
}

/// A switch or volume of a component.
pub struct Member {
    /// Its name, with its prefix.
    pub name: CString,
    /// A channel that is always set to 0.
    pub muted: Option<usize>,
    /// What the other channels are set to, for each value of the combined control.
    pub values: KVec<u32>,
}

/// The control of a [`Member`], for the length of a callback.
///
/// # Invariants
///
/// `raw` is a control of `card`, with `count` integers or booleans, which fit an element's value.
struct Found {
    card: *mut bindings::snd_card,
    raw: *mut bindings::snd_kcontrol,
    count: usize,
}

impl Found {
    /// # Safety
    ///
    /// The caller must be `get` or `put` of a control of `card`, and keep the result no longer.
    unsafe fn new(card: *mut bindings::snd_soc_card, name: &CStr) -> Result<Option<Self>> {
        let info = zeroed::<bindings::snd_ctl_elem_info>()?;
        // SAFETY: ALSA holds the lock that keeps every control of the card in place.
        unsafe {
            let raw = bindings::snd_soc_card_get_kcontrol(card, name.as_char_ptr());
            let Some(describe) = raw.as_ref().and_then(|control| control.info) else {
                return Ok(None);
            };
            to_result(describe(raw, info.get()))?;
            let info = &*info.get();
            let kinds = [
                bindings::SNDRV_CTL_ELEM_TYPE_BOOLEAN,
                bindings::SNDRV_CTL_ELEM_TYPE_INTEGER,
            ];
            // INVARIANT: The type and the count are checked here.
            let fits = kinds.contains(&(info.type_ as u32)) && info.count <= 128;
            Ok(fits.then_some(Self {
                card: (*card).snd_card,
                raw,
                count: info.count as usize,
            }))
        }
    }

    /// Returns the greatest of its values.
    fn read(&self) -> Result<c_long> {
        let value = zeroed::<bindings::snd_ctl_elem_value>()?;
        // SAFETY: The control is valid, and has that many integers.
        unsafe {
            (*value.get()).id = (*self.raw).id;
            to_result((*self.raw).get.ok_or(EPERM)?(self.raw, value.get()))?;
            let values = &(*value.get()).value.integer.value;
            Ok(values.iter().take(self.count).copied().max().unwrap_or(0))
        }
    }

    /// Sets each channel, and returns whether that changed any.
    fn write(&self, of_channel: impl Fn(usize) -> u32) -> Result<bool> {
        let value = zeroed::<bindings::snd_ctl_elem_value>()?;
        // SAFETY: The control and its card are valid, and it has that many integers.
        unsafe {
            (*value.get()).id = (*self.raw).id;
            let values = &mut (*value.get()).value.integer.value;
            for (channel, value) in values.iter_mut().take(self.count).enumerate() {
                *value = of_channel(channel) as c_long;
            }
            let changed = (*self.raw).put.ok_or(EPERM)?(self.raw, value.get());
            to_result(changed)?;
            if changed > 0 {
                let event = bindings::SNDRV_CTL_EVENT_MASK_VALUE;
                bindings::snd_ctl_notify_one(self.card, event, self.raw, 0);
            }
            Ok(changed > 0)
        }
    }
}

impl Combined {
    fn max(&self) -> c_long {
        let count = self.members.first().map_or(0, |member| member.values.len());
        count.saturating_sub(1) as c_long
    }

    /// Adds the control to a card.
    ///
    /// # Safety
    ///
    /// `card` must be in its `probe`, and `self` must outlive its registration.
    pub(super) unsafe fn add(&self, card: *mut bindings::snd_soc_card) -> Result {
        // It is volatile because a change to a member changes it too, with no event.
        let access =
            bindings::SNDRV_CTL_ELEM_ACCESS_READWRITE | bindings::SNDRV_CTL_ELEM_ACCESS_VOLATILE;
        let mut template = bindings::snd_kcontrol_new {
            iface: bindings::SNDRV_CTL_ELEM_IFACE_MIXER as bindings::snd_ctl_elem_iface_t,
            name: self.name.as_char_ptr(),
            access,
            info: Some(info),
            get: Some(get),
            put: Some(put),
            private_value: ptr::from_ref(self).expose_provenance(),
            ..Default::default()
        };
        if let Some(scale) = &self.scale {
            template.access |= bindings::SNDRV_CTL_ELEM_ACCESS_TLV_READ;
            template.tlv.p = scale.as_ptr();
        }
        // SAFETY: The card has an ALSA card. The control points to it and into `self`.
        to_result(unsafe { bindings::snd_soc_add_card_controls(card, &template, 1) })
    }

    /// # Safety
    ///
    /// `control` must come from [`Self::add`], and stay in its card for `'a`.
    unsafe fn of<'a>(
        control: *mut bindings::snd_kcontrol,
    ) -> (&'a Self, *mut bindings::snd_soc_card) {
        // SAFETY: `add` stored the first there, and ASoC the second.
        unsafe {
            let this = ptr::with_exposed_provenance((*control).private_value);
            (&*this, (*control).private_data.cast())
        }
    }
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`Combined::add`].
unsafe extern "C" fn info(
    control: *mut bindings::snd_kcontrol,
    info: *mut bindings::snd_ctl_elem_info,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `info`.
    let ((this, _), info) = unsafe { (Combined::of(control), &mut *info) };
    info.type_ = match this.scale {
        Some(_) => bindings::SNDRV_CTL_ELEM_TYPE_INTEGER,
        None => bindings::SNDRV_CTL_ELEM_TYPE_BOOLEAN,
    } as bindings::snd_ctl_elem_type_t;
    info.count = 1;
    info.value.integer.min = 0;
    info.value.integer.max = this.max();
    0
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`Combined::add`].
unsafe extern "C" fn get(
    control: *mut bindings::snd_kcontrol,
    value: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours, this is its `get`, and ALSA lends us `value`.
    from_result(|| unsafe {
        let (this, card) = Combined::of(control);
        let shown = this.scale.as_ref().map_or(usize::MAX, |_| 1);
        let mut most = 0;
        for member in this.members.iter().take(shown) {
            if let Some(found) = Found::new(card, &member.name)? {
                most = most.max(found.read()?);
            }
        }
        (*value).value.integer.value[0] = most.min(this.max());
        Ok(0)
    })
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`Combined::add`].
unsafe extern "C" fn put(
    control: *mut bindings::snd_kcontrol,
    value: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `value`.
    let ((this, card), wanted) =
        unsafe { (Combined::of(control), (*value).value.integer.value[0]) };
    if !(0..=this.max()).contains(&wanted) {
        return EINVAL.to_errno();
    }
    // One member that fails must not leave the others as they were.
    let mut outcome = Ok(false);
    for member in &this.members {
        let value = member.values.get(wanted as usize).copied().unwrap_or(0);
        let of_channel = |channel| {
            if member.muted == Some(channel) {
                0
            } else {
                value
            }
        };
        // SAFETY: This is the control's `put`.
        let found = unsafe { Found::new(card, &member.name) };
        let written = found.and_then(|found| found.map_or(Ok(false), |f| f.write(of_channel)));
        outcome = outcome.and_then(|changed| Ok(written? || changed));
    }
    from_result(|| outcome.map(c_int::from))
}
