// SPDX-License-Identifier: GPL-2.0

//! The DAI links of a card.

use super::Operations;
use crate::{
    bindings,
    tables::{first, named, Array},
};
use core::ptr;
use kernel::{prelude::*, str::CString, types::Opaque};
use sound::pcm::Direction;

/// One end of a link.
pub struct Dai {
    /// The name of its component, unless its own name is unique.
    pub component: Option<CString>,
    /// Its name.
    pub name: CString,
}

/// A DAI link.
pub struct Link {
    /// Its name, which must be unique in the card.
    pub name: CString,
    /// Its ID, which the platforms used here take for its PCM device number.
    pub id: u8,
    /// Its only direction, unless it has all that its DAIs have.
    pub direction: Option<Direction>,
    /// Its CPU DAIs. There must be at least one.
    pub cpus: KVec<Dai>,
    /// Its codec DAIs, each with the place of its CPU DAI. With none, it gets ASoC's dummy.
    pub codecs: KVec<(Dai, usize)>,
    /// The name of the component that does its DMA.
    pub platform: CString,
    /// What the card does at each step of its streams.
    pub operations: Operations,
}

/// Names a DAI to ASoC. The result points to both names.
pub(super) fn name(component: Option<&CStr>, dai: &CStr) -> bindings::snd_soc_dai_link_component {
    bindings::snd_soc_dai_link_component {
        name: component.map_or(ptr::null(), |name| name.as_char_ptr()),
        ..named(dai, Some(dai))
    }
}

/// The arrays that a C link points to. They point to the names of a [`Link`].
#[derive(Default)]
pub(super) struct Ends {
    cpus: Array<bindings::snd_soc_dai_link_component>,
    codecs: Array<bindings::snd_soc_dai_link_component>,
    platforms: Array<bindings::snd_soc_dai_link_component>,
    maps: Array<bindings::snd_soc_dai_link_ch_map>,
}

impl Ends {
    pub(super) fn new(link: &Link) -> Result<Self> {
        let raw = |dai: &Dai| Opaque::new(name(dai.component.as_deref(), &dai.name));
        let mut ends = Self::default();
        for dai in &link.cpus {
            ends.cpus.push(raw(dai), GFP_KERNEL)?;
        }
        for (dai, _) in &link.codecs {
            ends.codecs.push(raw(dai), GFP_KERNEL)?;
        }
        if link.codecs.is_empty() {
            let dummy = named(c"snd-soc-dummy", Some(c"snd-soc-dummy-dai"));
            ends.codecs.push(Opaque::new(dummy), GFP_KERNEL)?;
        }
        let platform = named(&link.platform, None);
        ends.platforms.push(Opaque::new(platform), GFP_KERNEL)?;

        // ASoC reads as many pairs as the longer side has DAIs. Their channel masks stay empty, so
        // that each DAI gets every channel.
        let last_cpu = link.cpus.len().checked_sub(1).ok_or(EINVAL)?;
        let last_codec = link.codecs.len().saturating_sub(1);
        for index in 0..=last_cpu.max(last_codec) {
            let cpu = link.codecs.get(index).map_or(index, |&(_, cpu)| cpu);
            let map = bindings::snd_soc_dai_link_ch_map {
                cpu: cpu.min(last_cpu).try_into()?,
                codec: index.min(last_codec).try_into()?,
                ..Default::default()
            };
            ends.maps.push(Opaque::new(map), GFP_KERNEL)?;
        }
        Ok(ends)
    }

    /// Describes the link that `self` was made for. The result points to what both own.
    pub(super) fn link(&self, link: &Link) -> Result<bindings::snd_soc_dai_link> {
        // The ports are enabled before the codec unmutes, and that before any sample moves.
        let order = bindings::snd_soc_trigger_order_SND_SOC_TRIGGER_ORDER_LDC;
        let mut raw = bindings::snd_soc_dai_link {
            name: link.name.as_char_ptr(),
            stream_name: link.name.as_char_ptr(),
            id: link.id.into(),
            cpus: first(&self.cpus),
            num_cpus: self.cpus.len().try_into()?,
            codecs: first(&self.codecs),
            num_codecs: self.codecs.len().try_into()?,
            platforms: first(&self.platforms),
            num_platforms: 1,
            ch_maps: first(&self.maps),
            ops: link.operations.raw,
            ..Default::default()
        };
        if link.operations.may_sleep {
            (raw.trigger_start, raw.trigger_stop) = (order, order);
            raw.set_nonatomic(1);
            raw.set_ignore_pmdown_time(1);
        }
        raw.set_playback_only((link.direction == Some(Direction::Playback)).into());
        raw.set_capture_only((link.direction == Some(Direction::Capture)).into());
        Ok(raw)
    }
}
