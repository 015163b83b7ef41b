// SPDX-License-Identifier: GPL-2.0

//! The controls of a driver.

use crate::{binding::Binding, bindings, Driver, Kind, PcmKind, Value};
use core::ptr;
use kernel::{
    error::{from_result, to_result},
    prelude::*,
    uaccess::{UserPtr, UserSlice},
};

/// The index of the S/PDIF output's controls, on a card that has HDMI too (ALSA-1).
const SPDIF_INDEX: u32 = 16;
const DIGITAL_OUTPUT: [&CStr; 4] = [
    c"IEC958 Playback Con Mask",
    c"IEC958 Playback Pro Mask",
    c"IEC958 Playback Default",
    c"IEC958 Playback Switch",
];
/// How many bytes an element has room for.
const MAX_BYTES: usize = 512;

/// Returns ALSA's TLV for the decibels of a control.
pub(crate) fn scale(kind: &Kind) -> [u32; 4] {
    match *kind {
        Kind::Volume {
            range: [min, max], ..
        } => [
            bindings::SNDRV_CTL_TLVT_DB_MINMAX,
            8,
            min as u32,
            max as u32,
        ],
        _ => [0; 4],
    }
}

/// Returns how many numbers a control has, and the greatest value of each.
fn numbers(kind: &Kind) -> (usize, u8) {
    match *kind {
        Kind::Switch(count) => (count.min(8).into(), 1),
        Kind::Volume { count, last, .. } => (count.min(8).into(), last),
        Kind::Enumerated(ref items) => (1, items.len().saturating_sub(1) as u8),
        Kind::ChannelMap => (8, bindings::SNDRV_CHMAP_LAST as u8),
        Kind::Status | Kind::Bytes => (0, 0),
    }
}

/// Returns the first index for the controls of a digital output, as agreed between all the codecs
/// of a bus. HDMI starts from 0, so an S/PDIF output that came first is moved (ALSA-1).
///
/// # Safety
///
/// `codec` must be adding its controls.
unsafe fn digital_index(codec: *mut bindings::hda_codec, kind: PcmKind) -> Result<u32> {
    const SPDIF: c_int = bindings::HDA_PCM_TYPE_SPDIF as c_int;
    const HDMI: c_int = bindings::HDA_PCM_TYPE_HDMI as c_int;
    // SAFETY: The codec has a bus and a card, and the codecs of a bus are probed in turn.
    let (card, primary) = unsafe { ((*codec).card, &mut (*(*codec).bus).primary_dig_out_type) };
    if kind != PcmKind::Display {
        if *primary == HDMI {
            return Ok(SPDIF_INDEX);
        }
        *primary = SPDIF;
    } else if core::mem::replace(primary, HDMI) == SPDIF {
        for name in DIGITAL_OUTPUT.map(CStr::to_bytes) {
            let iface = bindings::SNDRV_CTL_ELEM_IFACE_MIXER as bindings::snd_ctl_elem_iface_t;
            let mut old = bindings::snd_ctl_elem_id {
                iface,
                ..Default::default()
            };
            old.name[..name.len()].copy_from_slice(name);
            let mut new = bindings::snd_ctl_elem_id {
                index: SPDIF_INDEX,
                ..old
            };
            // SAFETY: The card and both IDs are valid.
            match to_result(unsafe { bindings::snd_ctl_rename_id(card, &mut old, &mut new) }) {
                Err(error) if error != ENOENT => return Err(error),
                _ => {}
            }
        }
    }
    Ok(0)
}

/// Adds a control to the card, or returns null if its PCM has no device.
///
/// # Safety
///
/// The codec must be adding its controls, and the result must be removed before `this` goes.
pub(crate) unsafe fn add<T: Driver>(
    this: &Binding<T>,
    index: usize,
) -> Result<*mut bindings::snd_kcontrol> {
    let (spec, codec) = (&this.spec.controls[index], this.codec.as_raw());
    let Some(device) = this.device(spec.pcm) else {
        return Ok(ptr::null_mut());
    };
    let (iface, device) = match spec.with_pcm {
        true => (bindings::SNDRV_CTL_ELEM_IFACE_PCM, device),
        false => (bindings::SNDRV_CTL_ELEM_IFACE_MIXER, 0),
    };
    let mut template = bindings::snd_kcontrol_new {
        iface: iface as bindings::snd_ctl_elem_iface_t,
        device,
        name: spec.name.as_char_ptr(),
        access: match spec.writable {
            true => bindings::SNDRV_CTL_ELEM_ACCESS_READWRITE,
            false => {
                bindings::SNDRV_CTL_ELEM_ACCESS_READ | bindings::SNDRV_CTL_ELEM_ACCESS_VOLATILE
            }
        },
        info: Some(info::<T>),
        get: Some(get::<T>),
        put: spec.writable.then_some(put::<T>),
        private_value: index,
        ..Default::default()
    };
    if matches!(spec.kind, Kind::Volume { .. }) {
        template.access |= bindings::SNDRV_CTL_ELEM_ACCESS_TLV_READ;
        template.tlv.p = this.scales[index].as_ptr();
    } else if matches!(spec.kind, Kind::ChannelMap) {
        template.access |= bindings::SNDRV_CTL_ELEM_ACCESS_TLV_READ
            | bindings::SNDRV_CTL_ELEM_ACCESS_TLV_CALLBACK
            | bindings::SNDRV_CTL_ELEM_ACCESS_VOLATILE;
        template.tlv.c = Some(list_maps::<T>);
    }
    // SAFETY: The codec has a card. The control points only into `this`, which outlives it.
    // `snd_ctl_add` takes the control, even when it fails.
    unsafe {
        if DIGITAL_OUTPUT.contains(&&*spec.name) {
            template.index = digital_index(codec, this.spec.pcms[spec.pcm].kind)?;
        }
        let control = bindings::snd_ctl_new1(&template, ptr::from_ref(this).cast_mut().cast());
        if control.is_null() {
            return Err(ENOMEM);
        }
        while !bindings::snd_ctl_find_id((*codec).card, &(*control).id).is_null() {
            (*control).id.index += 1;
        }
        to_result(bindings::snd_ctl_add((*codec).card, control)).map(|()| control)
    }
}

/// Returns the binding of a control, its place and its kind.
///
/// # Safety
///
/// `control` must come from [`add::<T>`], and must stay in its card for `'a`.
unsafe fn lookup<'a, T: Driver>(
    control: *mut bindings::snd_kcontrol,
) -> (&'a Binding<T>, usize, &'a Kind) {
    // SAFETY: `add` stored the binding and the place there.
    let (this, index) = unsafe {
        (
            &*(*control).private_data.cast::<Binding<T>>(),
            (*control).private_value,
        )
    };
    (this, index, &this.spec.controls[index].kind)
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn info<T: Driver>(
    control: *mut bindings::snd_kcontrol,
    info: *mut bindings::snd_ctl_elem_info,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `info`.
    let ((this, index, kind), info) = unsafe { (lookup::<T>(control), &mut *info) };
    let (mut count, last) = numbers(kind);
    let element = match kind {
        Kind::Switch(_) => bindings::SNDRV_CTL_ELEM_TYPE_BOOLEAN,
        Kind::Volume { .. } | Kind::ChannelMap => bindings::SNDRV_CTL_ELEM_TYPE_INTEGER,
        Kind::Enumerated(_) => bindings::SNDRV_CTL_ELEM_TYPE_ENUMERATED,
        Kind::Status => {
            count = 1;
            bindings::SNDRV_CTL_ELEM_TYPE_IEC958
        }
        Kind::Bytes => {
            // A control that cannot be read has no bytes.
            let _ = this.driver.get(&this.codec, index, &mut |value| {
                if let Value::Bytes(bytes) = value {
                    count = bytes.len().min(MAX_BYTES);
                }
            });
            bindings::SNDRV_CTL_ELEM_TYPE_BYTES
        }
    };
    (info.type_, info.count) = (element as bindings::snd_ctl_elem_type_t, count as c_uint);
    if let Kind::Enumerated(items) = kind {
        // SAFETY: Any bits are valid for each member of the union.
        let list = unsafe { &mut info.value.enumerated };
        (list.items, list.item) = (c_uint::from(last) + 1, list.item.min(last.into()));
        let name = items
            .get(list.item as usize)
            .map_or(&[][..], |name| name.to_bytes());
        let len = name.len().min(list.name.len() - 1);
        list.name.fill(0);
        list.name[..len].copy_from_slice(&name[..len]);
    } else {
        (info.value.integer.min, info.value.integer.max) = (0, last.into());
    }
    0
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn get<T: Driver>(
    control: *mut bindings::snd_kcontrol,
    out: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `out`.
    let ((this, index, kind), out) = unsafe { (lookup::<T>(control), &mut (*out).value) };
    // SAFETY: Any bits are valid for each member of the union.
    let mut take = |value: Value<'_>| unsafe {
        match (value, kind) {
            (Value::Numbers([item, ..]), Kind::Enumerated(_)) => {
                out.enumerated.item[0] = item.into()
            }
            (Value::Numbers(all), _) => {
                let places = out.integer.value.iter_mut().take(numbers(kind).0);
                places
                    .zip(all)
                    .for_each(|(place, number)| *place = number.into());
            }
            (Value::Status(status), _) => out.iec958.status = status,
            (Value::Bytes(bytes), _) => {
                (out.bytes.data.iter_mut().zip(bytes)).for_each(|(place, &byte)| *place = byte);
            }
        }
    };
    from_result(|| this.driver.get(&this.codec, index, &mut take).map(|()| 0))
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn put<T: Driver>(
    control: *mut bindings::snd_kcontrol,
    new: *mut bindings::snd_ctl_elem_value,
) -> c_int {
    // SAFETY: The control is ours, and ALSA lends us `new`.
    let ((this, index, kind), new) = unsafe { (lookup::<T>(control), &(*new).value) };
    // SAFETY: Any bits are valid for each member of the union.
    let (item, integers, status) = unsafe {
        (
            new.enumerated.item[0],
            &new.integer.value,
            new.iec958.status,
        )
    };
    from_result(|| {
        let ((count, last), mut all) = (numbers(kind), [0; 8]);
        for (place, &integer) in all.iter_mut().zip(integers).take(count) {
            let number = match kind {
                Kind::Enumerated(_) => u8::try_from(item),
                _ => u8::try_from(integer),
            };
            *place = number.ok().filter(|&number| number <= last).ok_or(EINVAL)?;
        }
        let value = match kind {
            Kind::Status => Value::Status(status),
            _ => Value::Numbers(all),
        };
        this.driver.put(&this.codec, index, value).map(c_int::from)
    })
}

/// # Safety
///
/// Only ALSA may call this, for a control from [`add::<T>`].
unsafe extern "C" fn list_maps<T: Driver>(
    control: *mut bindings::snd_kcontrol,
    _operation: c_int,
    size: c_uint,
    out: *mut c_uint,
) -> c_int {
    // SAFETY: The control is ours.
    let (this, index, _) = unsafe { lookup::<T>(control) };
    from_result(|| {
        let mut words = KVec::new();
        words.extend_from_slice(&[bindings::SNDRV_CTL_TLVT_CONTAINER, 0], GFP_KERNEL)?;
        for map in this.driver.channel_maps(index)? {
            let count = map.iter().take_while(|&&position| position != 0).count();
            words.extend_from_slice(
                &[bindings::SNDRV_CTL_TLVT_CHMAP_VAR, 4 * count as u32],
                GFP_KERNEL,
            )?;
            words.extend_from_slice(&map.map(u32::from)[..count], GFP_KERNEL)?;
        }
        words[1] = 4 * (words.len() as u32 - 2);
        if 4 * words.len() > size as usize {
            return Err(ENOMEM);
        }
        let mut writer = UserSlice::new(UserPtr::from_ptr(out.cast()), size as usize).writer();
        words
            .iter()
            .try_for_each(|word| writer.write(word))
            .map(|()| 0)
    })
}
