// SPDX-License-Identifier: GPL-2.0

//! An ASoC sound card, which joins components into PCM devices.
//!
//! C header: [`include/sound/soc.h`](srctree/include/sound/soc.h).

mod combined;
mod display;
mod jack;
mod link;
mod operations;

pub use combined::{Combined, Member};
pub use display::Display;
pub use jack::{Jack, Pin as JackPin};
pub use link::{Dai, Link};
pub use operations::Operations;

use crate::{
    bindings, list, raw_device,
    tables::{first, named, Array},
};
use core::{
    ptr,
    sync::atomic::{AtomicUsize, Ordering},
};
use kernel::{
    container_of,
    device::Device,
    error::{from_result, to_result},
    prelude::*,
    str::CString,
    types::Opaque,
};
use sound::work::Work;

/// A codec component of a card.
pub struct Component {
    /// The name that it is registered under.
    pub name: CString,
    /// What goes in front of the names of its controls and widgets.
    pub prefix: Option<CString>,
    /// Its jacks.
    pub jacks: KVec<Jack>,
}

/// The description of a card.
pub struct Spec {
    /// Its ID, and short name.
    pub id: &'static CStr,
    /// The driver name, by which user space finds a configuration.
    pub driver: &'static CStr,
    /// Its long name.
    pub long_name: &'static CStr,
    /// Its components string, which tells a UCM profile what the card holds.
    pub summary: Option<CString>,
    /// The module that an open file keeps loaded.
    pub module: &'static ThisModule,
    /// The components that have a prefix or jacks. Those that no link names are auxiliary devices.
    pub components: KVec<Component>,
    /// The DAI links.
    pub links: KVec<Link>,
    /// The card's own controls.
    pub controls: KVec<Combined>,
    /// The codec for HDMI and DisplayPort. Without one, a topology's PCMs for it are left out.
    pub display: Option<Display>,
    /// Scheduled when ASoC takes the card down, as it does when a component leaves.
    pub on_unbind: Work,
}

/// Whether there is a component whose name contains `name`.
pub fn has_component(name: &CStr) -> bool {
    // SAFETY: `name` is a C string. The result is only compared with null.
    !unsafe { bindings::snd_soc_lookup_component_by_name(name.as_char_ptr()) }.is_null()
}

/// Whether `component`, or with `None` any component, has `dai`.
pub fn has_dai(component: Option<&CStr>, dai: &CStr) -> bool {
    // SAFETY: Both names are C strings or null. The result is only compared with null.
    !unsafe { bindings::snd_soc_find_dai_with_mutex(&link::name(component, dai)) }.is_null()
}

/// What the callbacks of a card share. It is the card's driver data.
struct Shared {
    spec: Spec,
    jacks: KVec<jack::Storage>,
    /// How many substreams are open, of links with the [`Operations`] of this crate.
    open: AtomicUsize,
}

impl Shared {
    /// # Safety
    ///
    /// `card` must belong to a [`Card`] that lives for `'a`.
    unsafe fn of<'a>(card: *mut bindings::snd_soc_card) -> &'a Self {
        // SAFETY: The driver data is the card's `shared` by its invariants.
        unsafe { &*(*card).drvdata.cast() }
    }
}

/// The arrays that a C card points to.
#[derive(Default)]
struct Tables {
    links: Array<bindings::snd_soc_dai_link>,
    ends: KVec<link::Ends>,
    prefixes: Array<bindings::snd_soc_codec_conf>,
    auxiliaries: Array<bindings::snd_soc_aux_dev>,
}

impl Tables {
    /// The result points to the names that `spec` owns.
    #[inline(never)]
    fn new(spec: &Spec) -> Result<Self> {
        let mut tables = Self::default();
        for link in &spec.links {
            let ends = link::Ends::new(link)?;
            tables
                .links
                .push(Opaque::new(ends.link(link)?), GFP_KERNEL)?;
            tables.ends.push(ends, GFP_KERNEL)?;
        }
        for component in &spec.components {
            let dlc = named(&component.name, None);
            if let Some(prefix) = &component.prefix {
                let name_prefix = prefix.as_char_ptr();
                let conf = bindings::snd_soc_codec_conf { dlc, name_prefix };
                tables.prefixes.push(Opaque::new(conf), GFP_KERNEL)?;
            }
            let mut codecs = spec.links.iter().flat_map(|link| &link.codecs);
            if !codecs.any(|(dai, _)| dai.component.as_deref() == Some(&*component.name)) {
                let auxiliary = bindings::snd_soc_aux_dev { dlc, init: None };
                tables
                    .auxiliaries
                    .push(Opaque::new(auxiliary), GFP_KERNEL)?;
            }
        }
        Ok(tables)
    }
}

/// A registered card.
///
/// ASoC takes it down while any of its components is missing, and brings it back by itself.
/// Dropping it waits until user space has closed its files.
///
/// # Invariants
///
/// `raw` is registered. Its driver data is `shared`, and its other pointers lead into `_tables` and
/// `shared`, or to statics.
pub struct Card {
    raw: KBox<Opaque<bindings::snd_soc_card>>,
    _tables: Tables,
    shared: KBox<Shared>,
}

// SAFETY: ASoC guards the C structures with its own locks, and any thread may unregister a card.
unsafe impl Send for Card {}

impl Card {
    /// Registers a card. A driver gets one through [`Driver`](crate::driver::Driver).
    ///
    /// # Safety
    ///
    /// `dev` must stay bound until the result is dropped, and its driver data must be free for the
    /// card. No other card may hold a component that `spec` names: if this one failed to bind, ASoC
    /// would take the component out of that one, and leave it in use there.
    pub unsafe fn new(dev: &Device, spec: Spec) -> Result<Self> {
        let shared = Shared {
            jacks: jack::Storage::for_all(&spec.components)?,
            spec,
            open: AtomicUsize::new(0),
        };
        let shared = KBox::new(shared, GFP_KERNEL)?;
        let spec = &shared.spec;
        let tables = Tables::new(spec)?;
        let raw = zeroed::<bindings::snd_soc_card>()?;
        let card = raw.get();
        // SAFETY: Nothing else uses the card yet, and all that it points to stays in place until
        // it is unregistered. ASoC keeps nothing if this fails.
        to_result(unsafe {
            (*card).name = spec.id.as_char_ptr();
            (*card).long_name = spec.long_name.as_char_ptr();
            (*card).driver_name = spec.driver.as_char_ptr();
            (*card).components = spec
                .summary
                .as_ref()
                .map_or(ptr::null(), |s| s.as_char_ptr());
            (*card).dev = raw_device(dev);
            (*card).owner = spec.module.as_ptr();
            (*card).dai_link = first(&tables.links);
            (*card).num_links = tables.links.len().try_into()?;
            (*card).codec_conf = first(&tables.prefixes);
            (*card).num_configs = tables.prefixes.len().try_into()?;
            (*card).aux_dev = first(&tables.auxiliaries);
            (*card).num_aux_devs = tables.auxiliaries.len().try_into()?;
            (*card).probe = Some(probe);
            (*card).add_dai_link = Some(add_dai_link);
            (*card).late_probe = Some(late_probe);
            (*card).remove = Some(remove);
            (*card).drvdata = ptr::from_ref::<Shared>(&shared).cast_mut().cast();
            bindings::snd_soc_register_card(card)
        })?;
        // INVARIANT: The card was just registered, with these pointers.
        Ok(Self {
            raw,
            _tables: tables,
            shared,
        })
    }

    /// Returns the C card, which is valid for as long as `self`.
    pub fn as_raw(&self) -> *mut bindings::snd_soc_card {
        self.raw.get()
    }

    /// Whether any PCM is open.
    pub fn is_busy(&self) -> bool {
        self.shared.open.load(Ordering::Relaxed) != 0
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        // SAFETY: The card is registered by the type invariants.
        unsafe { bindings::snd_soc_unregister_card(self.raw.get()) };
    }
}

/// Allocates a C structure that is too large for the stack.
fn zeroed<T>() -> Result<KBox<Opaque<T>>> {
    let memory = KBox::<Opaque<T>>::new_uninit(GFP_KERNEL | __GFP_ZERO)?;
    // SAFETY: An `Opaque` may hold any bytes.
    Ok(unsafe { memory.assume_init() })
}

/// Looks up a component of a card.
///
/// # Safety
///
/// The caller must be a callback of `card` that runs while ASoC binds it.
unsafe fn find(
    card: *mut bindings::snd_soc_card,
    name: &CStr,
) -> Result<*mut bindings::snd_soc_component> {
    // SAFETY: Binding holds the card's mutex. The list links components by their `card_list`.
    unsafe {
        for node in list::nodes(&raw mut (*card).component_dev_list) {
            let component = container_of!(node, bindings::snd_soc_component, card_list);
            if CStr::from_char_ptr((*component).name) == name {
                return Ok(component);
            }
        }
    }
    Err(ENODEV)
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`].
unsafe extern "C" fn probe(card: *mut bindings::snd_soc_card) -> c_int {
    // SAFETY: The card is being bound, and has an ALSA card by now, which its `Shared` outlives.
    from_result(|| unsafe {
        let spec = &Shared::of(card).spec;
        // SOF puts a prefix on the short name, from which ALSA would take the ID.
        bindings::snd_card_set_id((*card).snd_card, spec.id.as_char_ptr());
        // These come before their members, so that `alsactl` restores each member's own value last.
        for control in &spec.controls {
            control.add(card)?;
        }
        Ok(0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`] and a link that is being added to it.
unsafe extern "C" fn add_dai_link(
    card: *mut bindings::snd_soc_card,
    link: *mut bindings::snd_soc_dai_link,
) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe {
        if Shared::of(card).spec.display.is_none() {
            display::ignore_front_end(link);
        }
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`].
unsafe extern "C" fn late_probe(card: *mut bindings::snd_soc_card) -> c_int {
    // SAFETY: The card is registered, and this is its `late_probe`.
    from_result(|| unsafe {
        let Shared { spec, jacks, .. } = Shared::of(card);
        jack::add_all(card, &spec.components, jacks)?;
        if let Some(display) = &spec.display {
            display.add_controls(card)?;
        }
        Ok(0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`].
unsafe extern "C" fn remove(card: *mut bindings::snd_soc_card) -> c_int {
    // SAFETY: The card lives until unregistering it has returned.
    unsafe { Shared::of(card) }.spec.on_unbind.schedule();
    0
}
