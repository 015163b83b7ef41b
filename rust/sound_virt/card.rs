// SPDX-License-Identifier: GPL-2.0

//! An ASoC sound card whose DMA is done in software.
//!
//! A [`Card`] joins codec components to PCM devices. It supplies what a real machine has beside its
//! codecs: the CPU DAIs, the buffers, a clock that paces them, and the jacks.
//!
//! C header: [`include/sound/soc.h`](srctree/include/sound/soc.h).

mod jack;
mod platform;

pub use crate::engine::Port;
pub use jack::{Jack, Pin as JackPin};

use crate::{
    bindings,
    child::Child,
    manager, raw_device,
    tables::{first, named, Array},
};
use core::ptr;
use kernel::{
    device::Device, error::to_result, prelude::*, str::CString, sync::Arc, types::Opaque,
};
use platform::Platform;
use sound::{pcm::Capabilities, work::Work};

/// A codec component of a card.
pub struct Component {
    /// The name that it is registered under.
    pub name: CString,
    /// What goes in front of the names of its controls and widgets.
    pub prefix: Option<CString>,
    /// Its jacks.
    pub jacks: KVec<Jack>,
}

/// A PCM device.
pub struct Link {
    /// Its name, which must be unique in the card.
    pub name: CString,
    /// Its device number.
    pub device: u8,
    /// The name of the codec component.
    pub component: CString,
    /// The name of the codec DAI, which decides the directions.
    pub dai: CString,
    /// The SoundWire link that carries it, if one does. It then has only one direction.
    pub bus: Option<Arc<manager::Link>>,
    /// What the CPU end can do.
    pub capabilities: Capabilities,
    /// What is behind the buffer.
    pub port: Arc<dyn Port>,
}

/// The description of a card.
pub struct Spec {
    /// Its ID, and short name.
    pub id: &'static CStr,
    /// The driver name, by which user space finds a configuration.
    pub driver: &'static CStr,
    /// Its long name.
    pub long_name: &'static CStr,
    /// The module that an open file keeps loaded.
    pub module: &'static ThisModule,
    /// The components. Those that no link names become auxiliary devices.
    pub components: KVec<Component>,
    /// The PCM devices.
    pub links: KVec<Link>,
    /// Scheduled when ASoC takes the card down, as it does when a component leaves.
    pub on_unbind: Work,
}

/// Whether there is a component whose name contains `name`.
pub fn has_component(name: &CStr) -> bool {
    // SAFETY: `name` is a C string. The result is only compared with null.
    !unsafe { bindings::snd_soc_lookup_component_by_name(name.as_char_ptr()) }.is_null()
}

/// Whether `component` is registered and has `dai`.
pub fn has_dai(component: &CStr, dai: &CStr) -> bool {
    // SAFETY: Both names are C strings. The result is only compared with null.
    !unsafe { bindings::snd_soc_find_dai_with_mutex(&named(component, Some(dai))) }.is_null()
}

/// What the callbacks of a card share. It is the card's driver data.
struct Shared {
    components: KVec<Component>,
    jacks: KVec<jack::Storage>,
    pcms: Arc<platform::Pcms>,
    on_unbind: Work,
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
    /// The CPU, codec and platform of each link.
    ends: Array<[bindings::snd_soc_dai_link_component; 3]>,
    prefixes: Array<bindings::snd_soc_codec_conf>,
    auxiliaries: Array<bindings::snd_soc_aux_dev>,
}

impl Tables {
    /// The result points to the names that `shared` owns.
    fn new(shared: &Shared) -> Result<Self> {
        let mut tables = Self::default();
        for link in shared.pcms.links() {
            let ends = [
                named(platform::NAME, Some(&link.name)),
                named(&link.component, Some(&link.dai)),
                named(platform::NAME, None),
            ];
            tables.ends.push(Opaque::new(ends), GFP_KERNEL)?;
        }
        for (link, ends) in shared.pcms.links().zip(&tables.ends) {
            let ends = ends.get().cast::<bindings::snd_soc_dai_link_component>();
            // The ports are enabled before the codec unmutes, and that before any sample moves.
            let order = bindings::snd_soc_trigger_order_SND_SOC_TRIGGER_ORDER_LDC;
            let mut raw = bindings::snd_soc_dai_link {
                name: link.name.as_char_ptr(),
                stream_name: link.name.as_char_ptr(),
                id: link.device.into(),
                cpus: ends,
                num_cpus: 1,
                codecs: ends.wrapping_add(1),
                num_codecs: 1,
                platforms: ends.wrapping_add(2),
                num_platforms: 1,
                ops: &platform::LINK_OPS,
                trigger_start: order,
                trigger_stop: order,
                ..Default::default()
            };
            raw.set_nonatomic(1);
            raw.set_ignore_pmdown_time(1);
            tables.links.push(Opaque::new(raw), GFP_KERNEL)?;
        }
        for component in &shared.components {
            let dlc = named(&component.name, None);
            if let Some(prefix) = &component.prefix {
                let name_prefix = prefix.as_char_ptr();
                let conf = bindings::snd_soc_codec_conf { dlc, name_prefix };
                tables.prefixes.push(Opaque::new(conf), GFP_KERNEL)?;
            }
            let mut links = shared.pcms.links();
            if !links.any(|link| *link.component == *component.name) {
                let auxiliary = bindings::snd_soc_aux_dev { dlc, init: None };
                tables
                    .auxiliaries
                    .push(Opaque::new(auxiliary), GFP_KERNEL)?;
            }
        }
        Ok(tables)
    }
}

/// A registered card. There can be one at a time.
///
/// ASoC takes it down while any of its components is missing, and brings it back by itself.
/// Dropping it waits until user space has closed its files.
///
/// # Invariants
///
/// `raw` is registered. Its driver data is `shared`, and its other pointers lead into `_tables`,
/// `shared` and `_platform`, or to statics.
pub struct Card {
    // These are dropped in this order, once the card is unregistered. The first two have devices
    // whose driver data is `raw`.
    _sleep: Child,
    _platform: Platform,
    raw: KBox<Opaque<bindings::snd_soc_card>>,
    _tables: Tables,
    shared: KBox<Shared>,
}

// SAFETY: ASoC guards the C structures with its own locks, and any thread may unregister a card.
unsafe impl Send for Card {}

impl Card {
    /// Registers a card under `parent`.
    pub fn new(parent: &Device, spec: Spec) -> Result<Self> {
        let pcms = platform::Pcms::new(spec.links)?;
        let shared = Shared {
            jacks: jack::Storage::for_all(&spec.components)?,
            components: spec.components,
            pcms: pcms.clone(),
            on_unbind: spec.on_unbind,
        };
        let shared = KBox::new(shared, GFP_KERNEL)?;
        let tables = Tables::new(&shared)?;
        let platform = Platform::new(parent, pcms)?;
        let raw = KBox::new(Opaque::<bindings::snd_soc_card>::zeroed(), GFP_KERNEL)?;
        let card = raw.get();
        // The card shares the device of its own component, which takes no PM callbacks. A child
        // does, and follows its parent when ASoC orders that after the codecs.
        // SAFETY: The table is constant.
        let ops = unsafe { bindings::snd_soc_pm_ops };
        let name = c"sdca-virt-card-pm";
        // SAFETY: The callbacks take the driver data for the card, which outlives the device, and
        // do nothing until it is bound.
        let sleep = unsafe { Child::new(platform.device(), name, 0, ops, card.cast()) }?;

        // SAFETY: Nothing else uses the card yet, and all that it points to stays in place until
        // it is unregistered. ASoC keeps nothing if this fails.
        to_result(unsafe {
            (*card).name = spec.id.as_char_ptr();
            (*card).long_name = spec.long_name.as_char_ptr();
            (*card).driver_name = spec.driver.as_char_ptr();
            (*card).dev = raw_device(platform.device());
            (*card).owner = spec.module.as_ptr();
            (*card).dai_link = first(&tables.links);
            (*card).num_links = tables.links.len().try_into()?;
            (*card).codec_conf = first(&tables.prefixes);
            (*card).num_configs = tables.prefixes.len().try_into()?;
            (*card).aux_dev = first(&tables.auxiliaries);
            (*card).num_aux_devs = tables.auxiliaries.len().try_into()?;
            (*card).late_probe = Some(late_probe);
            (*card).remove = Some(remove);
            (*card).drvdata = ptr::from_ref::<Shared>(&shared).cast_mut().cast();
            bindings::snd_soc_register_card(card)
        })?;
        // INVARIANT: The card was just registered, with these pointers.
        Ok(Self {
            _sleep: sleep,
            _platform: platform,
            raw,
            _tables: tables,
            shared,
        })
    }

    /// Whether any PCM is open.
    pub fn is_busy(&self) -> bool {
        self.shared.pcms.is_busy()
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        // SAFETY: The card is registered by the type invariants.
        unsafe { bindings::snd_soc_unregister_card(self.raw.get()) };
    }
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`].
unsafe extern "C" fn late_probe(card: *mut bindings::snd_soc_card) -> c_int {
    // SAFETY: The card is registered, and this is its `late_probe`.
    kernel::error::from_result(|| unsafe {
        let shared = Shared::of(card);
        jack::add_all(card, &shared.components, &shared.jacks).map(|()| 0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a [`Card`].
unsafe extern "C" fn remove(card: *mut bindings::snd_soc_card) -> c_int {
    // SAFETY: The card lives until unregistering it has returned.
    unsafe { Shared::of(card) }.on_unbind.schedule();
    0
}
