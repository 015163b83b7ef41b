// SPDX-License-Identifier: GPL-2.0

//! An ASoC sound card whose DMA is done in software.
//!
//! A [`Card`] joins codec components to PCM devices. It supplies what a real machine has beside its
//! codecs: the CPU DAIs, the buffers, a clock that paces them, and the jacks.
//!
//! C header: [`include/sound/soc.h`](srctree/include/sound/soc.h).

mod platform;

pub use crate::engine::Port;
pub use sound_card::card::{has_component, Component, Jack, JackPin};

use crate::{bindings, child::Child, manager};
use kernel::{device::Device, prelude::*, str::CString, sync::Arc};
use platform::Platform;
use sound::{pcm::Capabilities, work::Work};
use sound_card::card::{self, Combined, Dai, Operations};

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

/// Further codecs for one PCM device, which plays to all of them at once.
#[derive(Default)]
pub struct Group {
    /// The number of the device.
    pub device: u8,
    /// The codecs beside that of its [`Link`].
    pub codecs: KVec<Codec>,
    /// The controls that set theirs.
    pub controls: KVec<Combined>,
}

/// A codec DAI of a [`Group`].
pub struct Codec {
    /// The name of its component.
    pub component: CString,
    /// Its name.
    pub dai: CString,
    /// The SoundWire link that carries it.
    pub bus: Arc<manager::Link>,
}

impl Group {
    fn codecs_of(&self, link: &Link) -> &[Codec] {
        match link.device == self.device {
            true => &self.codecs,
            false => &[],
        }
    }
}

/// Whether `component` is registered and has `dai`.
pub fn has_dai(component: &CStr, dai: &CStr) -> bool {
    card::has_dai(Some(component), dai)
}

fn dai(component: &CStr, name: &CStr) -> Result<Dai> {
    Ok(Dai {
        component: Some(component.try_into()?),
        name: name.try_into()?,
    })
}

/// Describes a link whose CPU DAI is the one that a [`Platform`] has for it.
fn describe(link: &Link, group: &Group) -> Result<card::Link> {
    let (mut cpus, mut codecs) = (KVec::new(), KVec::new());
    cpus.push(dai(platform::NAME, &link.name)?, GFP_KERNEL)?;
    codecs.push((dai(&link.component, &link.dai)?, 0), GFP_KERNEL)?;
    for codec in group.codecs_of(link) {
        codecs.push((dai(&codec.component, &codec.dai)?, 0), GFP_KERNEL)?;
    }
    Ok(card::Link {
        name: (*link.name).try_into()?,
        id: link.device,
        direction: None,
        cpus,
        codecs,
        platform: platform::NAME.try_into()?,
        // SAFETY: The callbacks need a CPU DAI of a `Platform`, and nothing else has that name.
        operations: unsafe { Operations::from_raw(&platform::LINK_OPS) },
    })
}

/// A registered card. There can be one at a time.
///
/// ASoC takes it down while any of its components is missing, and brings it back by itself.
/// Dropping it waits until user space has closed its files.
pub struct Card {
    // These are dropped in this order. The first has the card as its driver data.
    _sleep: Child,
    _card: card::Card,
    platform: Platform,
}

// SAFETY: ASoC guards the C structures with its own locks, and any thread may unregister them.
unsafe impl Send for Card {}

impl Card {
    /// Registers a card under `parent`.
    pub fn new(parent: &Device, spec: Spec) -> Result<Self> {
        Self::with_group(parent, spec, Group::default())
    }

    /// Like [`Self::new`], with one PCM that has several codecs.
    pub fn with_group(parent: &Device, spec: Spec, group: Group) -> Result<Self> {
        let mut links = KVec::new();
        for link in &spec.links {
            links.push(describe(link, &group)?, GFP_KERNEL)?;
        }
        let platform = Platform::new(parent, platform::Pcms::new(spec.links, &group)?)?;
        let spec = card::Spec {
            id: spec.id,
            driver: spec.driver,
            long_name: spec.long_name,
            summary: None,
            module: spec.module,
            components: spec.components,
            links,
            controls: group.controls,
            display: None,
            on_unbind: spec.on_unbind,
        };
        // SAFETY: The device outlives the card and has no driver data. No other machine driver knows
        // the virtual controller, and registering a second `Platform` fails.
        let card = unsafe { card::Card::new(platform.device(), spec) }?;
        // The card shares the device of its own component, which takes no PM callbacks. A child
        // does, and comes after its parent, which ASoC has ordered after the codecs.
        // SAFETY: The table is constant.
        let ops = unsafe { bindings::snd_soc_pm_ops };
        let (name, data) = (c"sdca-virt-card-pm", card.as_raw().cast());
        // SAFETY: The callbacks take the driver data for the card, which outlives the device, and
        // do nothing unless it is bound.
        let sleep = unsafe { Child::new(platform.device(), name, 0, ops, data) }?;
        Ok(Self {
            _sleep: sleep,
            _card: card,
            platform,
        })
    }

    /// Whether any PCM is open.
    pub fn is_busy(&self) -> bool {
        self.platform.is_busy()
    }
}
