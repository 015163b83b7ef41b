// SPDX-License-Identifier: GPL-2.0

//! Controls.
//!
//! C header: [`include/sound/control.h`](srctree/include/sound/control.h)

use super::{component::Shared, Component};
use crate::bindings;
use core::ptr;
use kernel::{
    error::{from_result, to_result},
    prelude::*,
    str::CString,
};

/// How many values an element has room for.
const MAX_COUNT: u32 = 128;
/// How many bytes an element has room for.
const MAX_BYTES: u32 = 512;
/// The length of the channel status in an IEC958 element.
const IEC958_STATUS_BYTES: usize = 24;

/// The type and range of a control.
pub enum Kind {
    /// Values that are 0 or 1.
    Switch {
        /// How many there are, at most 128.
        count: u32,
    },
    /// Integers.
    Integer {
        /// How many there are, at most 128.
        count: u32,
        /// The least value.
        min: i64,
        /// The greatest value.
        max: i64,
    },
    /// One choice from a list.
    Enumerated {
        /// The names of the choices. ALSA shows the first 63 bytes of each.
        items: KVec<CString>,
    },
    /// Bytes.
    Bytes {
        /// How many there are, at most 512.
        len: u32,
    },
    /// IEC958 channel status.
    Iec958,
}

impl Kind {
    /// Returns how many integers there are, and the least and greatest value of each.
    fn integers(&self) -> (u32, i64, i64) {
        match self {
            Self::Switch { count } => (*count, 0, 1),
            Self::Integer { count, min, max } => (*count, *min, *max),
            Self::Enumerated { items } => (1, 0, items.len() as i64 - 1),
            Self::Bytes { .. } | Self::Iec958 => (0, 0, 0),
        }
    }

    fn is_valid(&self) -> bool {
        let (count, min, max) = self.integers();
        match self {
            Self::Bytes { len } => (1..=MAX_BYTES).contains(len),
            Self::Iec958 => true,
            _ => (1..=MAX_COUNT).contains(&count) && min <= max,
        }
    }
}

/// Where ALSA lists a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    /// With the card itself, where mixers do not look.
    Card,
    /// In the mixer.
    Mixer,
    /// With a PCM device.
    Pcm {
        /// The number of the device.
        device: u32,
    },
}

/// The mute LED that follows a switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Led {
    /// The speaker's.
    Speaker,
    /// The microphone's.
    Microphone,
}

/// The decibel scale of a control.
pub struct Scale([u32; 4]);

impl Scale {
    /// Spreads the values evenly from `min` to `max`, which are in hundredths of a decibel.
    pub fn linear(min: i32, max: i32) -> Self {
        let len = size_of::<[i32; 2]>() as u32;
        Self([
            bindings::SNDRV_CTL_TLVT_DB_MINMAX,
            len,
            min as u32,
            max as u32,
        ])
    }

    /// Returns it as ALSA's TLV, which is valid for as long as `self` stays in place.
    pub fn as_ptr(&self) -> *const u32 {
        self.0.as_ptr()
    }
}

/// A control of a component.
pub struct ControlSpec {
    /// Its name. ALSA keeps 43 bytes, and controls that then collide get rising indices.
    pub name: CString,
    /// Its type and range.
    pub kind: Kind,
    /// Whether user space may write it.
    pub writable: bool,
    /// Whether it may change without a notification.
    pub volatile: bool,
    /// The LED that is lit while it is off.
    pub led: Option<Led>,
    /// Its decibel scale.
    pub scale: Option<Scale>,
    /// Where ALSA lists it.
    pub interface: Interface,
    /// Whether the card's prefix for the component goes before its name.
    pub prefixed: bool,
}

impl ControlSpec {
    /// Describes a writable mixer control with a prefixed name.
    pub fn new(name: CString, kind: Kind) -> Self {
        Self {
            name,
            kind,
            writable: true,
            volatile: false,
            led: None,
            scale: None,
            interface: Interface::Mixer,
            prefixed: true,
        }
    }

    fn access(&self) -> u32 {
        let flag = |on: bool, flag: u32| if on { flag } else { 0 };
        bindings::SNDRV_CTL_ELEM_ACCESS_READ
            | flag(self.writable, bindings::SNDRV_CTL_ELEM_ACCESS_WRITE)
            | flag(self.volatile, bindings::SNDRV_CTL_ELEM_ACCESS_VOLATILE)
            | flag(
                self.scale.is_some(),
                bindings::SNDRV_CTL_ELEM_ACCESS_TLV_READ,
            )
            | match self.led {
                Some(Led::Speaker) => bindings::SNDRV_CTL_ELEM_ACCESS_SPK_LED,
                Some(Led::Microphone) => bindings::SNDRV_CTL_ELEM_ACCESS_MIC_LED,
                None => 0,
            }
    }
}

/// The value of a control.
///
/// # Invariants
///
/// `raw` is valid, and nothing else uses it. `count` and `len` fit the arrays in it.
pub struct Value {
    raw: *mut bindings::snd_ctl_elem_value,
    enumerated: bool,
    count: usize,
    len: usize,
}

impl Value {
    /// # Safety
    ///
    /// `raw` must be valid and not otherwise used while the result exists, and `kind` valid.
    unsafe fn new(raw: *mut bindings::snd_ctl_elem_value, kind: &Kind) -> Self {
        // INVARIANT: Guaranteed by the caller.
        Self {
            raw,
            enumerated: matches!(kind, Kind::Enumerated { .. }),
            count: kind.integers().0 as usize,
            len: match kind {
                Kind::Bytes { len } => *len as usize,
                Kind::Iec958 => IEC958_STATUS_BYTES,
                _ => 0,
            },
        }
    }

    /// Returns how many values a switch, integer or enumerated control has.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns one value of a switch, integer or enumerated control, or 0 past the last.
    pub fn integer(&self, index: usize) -> i64 {
        // SAFETY: `raw` is valid, and any bits are valid for each member of the union.
        unsafe {
            match (index < self.count, self.enumerated) {
                (false, _) => 0,
                (true, true) => (*self.raw).value.enumerated.item[index].into(),
                (true, false) => (*self.raw).value.integer.value[index] as i64,
            }
        }
    }

    /// Sets one value of a switch, integer or enumerated control. Does nothing past the last.
    pub fn set_integer(&mut self, index: usize, value: i64) {
        // SAFETY: `raw` is valid and ours to write.
        unsafe {
            match (index < self.count, self.enumerated) {
                (false, _) => (),
                (true, true) => (*self.raw).value.enumerated.item[index] = value as c_uint,
                (true, false) => (*self.raw).value.integer.value[index] = value as c_long,
            }
        }
    }

    /// Returns the bytes of a bytes control, or the channel status of an IEC958 control.
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: `raw` is valid. The channel status starts where the bytes do.
        let bytes = unsafe { &(*self.raw).value.bytes.data };
        &bytes[..self.len]
    }

    /// Like [`bytes`](Self::bytes), for writing.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: `raw` is valid and ours to write. The channel status starts where the bytes do.
        let bytes = unsafe { &mut (*self.raw).value.bytes.data };
        &mut bytes[..self.len]
    }
}

/// Adds control number `index` to the card of `component`.
///
/// # Safety
///
/// `component` must be that of `shared`, and must be joining a card.
pub(super) unsafe fn add<T: Component>(
    shared: &Shared<T>,
    component: *mut bindings::snd_soc_component,
    index: usize,
) -> Result<*mut bindings::snd_kcontrol> {
    let spec = &shared.spec.controls[index];
    if !spec.kind.is_valid() {
        return Err(EINVAL);
    }
    let (iface, device) = match spec.interface {
        Interface::Card => (bindings::SNDRV_CTL_ELEM_IFACE_CARD, 0),
        Interface::Mixer => (bindings::SNDRV_CTL_ELEM_IFACE_MIXER, 0),
        Interface::Pcm { device } => (bindings::SNDRV_CTL_ELEM_IFACE_PCM, device),
    };
    let mut template = bindings::snd_kcontrol_new {
        iface: iface as bindings::snd_ctl_elem_iface_t,
        device,
        access: spec.access(),
        info: Some(info::<T>),
        get: Some(get::<T>),
        put: spec.writable.then_some(put::<T>),
        private_value: index,
        ..Default::default()
    };
    template.tlv.p = spec.scale.as_ref().map_or(ptr::null(), Scale::as_ptr);

    // SAFETY: The component is in a card. The control points to the component and to the scale,
    // which both outlive that card. `snd_ctl_add` takes the control, even when it fails.
    unsafe {
        let card = (*(*component).card).snd_card;
        let prefix = match spec.prefixed {
            true => (*component).name_prefix,
            false => ptr::null(),
        };
        let short = match T::HAS_CONTROL_NAME && !prefix.is_null() {
            true => Some(
                shared
                    .data
                    .control_name(index, CStr::from_char_ptr(prefix))?,
            ),
            false => None,
        };
        let name = short.as_ref().unwrap_or(&spec.name).as_char_ptr();
        let control = bindings::snd_soc_cnew(&template, component.cast(), name, prefix);
        if control.is_null() {
            return Err(ENOMEM);
        }
        while !bindings::snd_ctl_find_id(card, &(*control).id).is_null() {
            (*control).id.index += 1;
        }
        to_result(bindings::snd_ctl_add(card, control))?;
        Ok(control)
    }
}

/// Returns the driver, number and kind of a control. The kind is valid.
///
/// # Safety
///
/// `control` must come from [`add::<T>`], and must stay in its card for `'a`.
unsafe fn lookup<'a, T: Component>(
    control: *mut bindings::snd_kcontrol,
) -> (&'a T, usize, &'a Kind) {
    // SAFETY: `add` stored the component and the index there.
    let (shared, index) = unsafe {
        let component = (*control).private_data.cast();
        (Shared::<T>::of(component), (*control).private_value)
    };
    (&shared.data, index, &shared.spec.controls[index].kind)
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn info<T: Component>(
    control: *mut bindings::snd_kcontrol,
    info: *mut bindings::snd_ctl_elem_info,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `info`.
    let ((_, _, kind), info) = unsafe { (lookup::<T>(control), &mut *info) };
    let (count, min, max) = kind.integers();
    let (element, count) = match kind {
        Kind::Switch { .. } => (bindings::SNDRV_CTL_ELEM_TYPE_BOOLEAN, count),
        Kind::Integer { .. } => (bindings::SNDRV_CTL_ELEM_TYPE_INTEGER, count),
        Kind::Enumerated { .. } => (bindings::SNDRV_CTL_ELEM_TYPE_ENUMERATED, count),
        Kind::Bytes { len } => (bindings::SNDRV_CTL_ELEM_TYPE_BYTES, *len),
        Kind::Iec958 => (bindings::SNDRV_CTL_ELEM_TYPE_IEC958, 1),
    };
    info.type_ = element as bindings::snd_ctl_elem_type_t;
    info.count = count;

    if let Kind::Enumerated { items } = kind {
        // SAFETY: Any bits are valid for each member of the union.
        let list = unsafe { &mut info.value.enumerated };
        list.items = items.len() as c_uint;
        list.item = list.item.min(list.items - 1);
        let name = items[list.item as usize].to_bytes();
        let len = name.len().min(list.name.len() - 1);
        list.name.fill(0);
        list.name[..len].copy_from_slice(&name[..len]);
    } else {
        info.value.integer.min = min as c_long;
        info.value.integer.max = max as c_long;
    }
    0
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn get<T: Component>(
    control: *mut bindings::snd_kcontrol,
    value: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours.
    let (data, index, kind) = unsafe { lookup::<T>(control) };
    // SAFETY: ALSA lends us `value`, and `kind` is valid.
    let mut value = unsafe { Value::new(value, kind) };
    from_result(|| data.get(index, &mut value).map(|()| 0))
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn put<T: Component>(
    control: *mut bindings::snd_kcontrol,
    value: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours.
    let (data, index, kind) = unsafe { lookup::<T>(control) };
    // SAFETY: ALSA lends us `value`, and `kind` is valid.
    let value = unsafe { Value::new(value, kind) };
    let (_, min, max) = kind.integers();
    if !(0..value.count()).all(|i| (min..=max).contains(&value.integer(i))) {
        return EINVAL.to_errno();
    }
    from_result(|| data.put(index, &value).map(c_int::from))
}
