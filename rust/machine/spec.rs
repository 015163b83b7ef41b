// SPDX-License-Identifier: GPL-2.0

//! Turns the plan of a card into ASoC's terms.

use crate::table::Roster;
use card::{Codecs, Controller, Layout, Plan};
use card_asoc::c_string;
use kernel::prelude::*;
use sdca::class;
use sound::{pcm::Direction, work::Work};
use sound_card::card::{Dai, Display, Link, Operations, Spec};

#[inline(never)]
pub(crate) fn of(
    plan: &Plan,
    layout: &Layout,
    roster: &Roster,
    controller: Controller,
    module: &'static ThisModule,
    on_unbind: Work,
) -> Result<Spec> {
    let mut components = KVec::new();
    for &part in &plan.parts {
        let name = roster.name(part).ok_or(ENODEV)?;
        components.push(card_asoc::component(&layout.parts[part], name)?, GFP_KERNEL)?;
    }
    let mut links = KVec::new();
    for planned in &plan.links {
        links.push(link(planned, layout, roster)?, GFP_KERNEL)?;
    }
    Ok(Spec {
        id: c"sdca",
        driver: c"sdca-card",
        long_name: c"SDCA sound card",
        summary: Some(c_string(&plan.components(layout)?)?),
        module,
        components,
        links,
        controls: card_asoc::controls(layout, &plan.amplifiers)?,
        display: match controller {
            Controller::Intel {
                has_display: true, ..
            } => Display::new(),
            _ => None,
        },
        on_unbind,
    })
}

fn dai(component: Option<&str>, name: &str) -> Result<Dai> {
    Ok(Dai {
        component: component.map(c_string).transpose()?,
        name: c_string(name)?,
    })
}

fn link(link: &card::Link, layout: &Layout, roster: &Roster) -> Result<Link> {
    let (mut cpus, mut codecs) = (KVec::new(), KVec::new());
    for name in &link.cpu_dais {
        cpus.push(dai(None, name)?, GFP_KERNEL)?;
    }
    let operations = match &link.codecs {
        Codecs::SoundWire { streams, .. } if streams.is_empty() => Operations::UNAVAILABLE,
        Codecs::SoundWire { streams, .. } => {
            for &(pcm, cpu) in streams {
                let (pcm, _, stream) = layout.stream(pcm).ok_or(EINVAL)?;
                let component = roster.name(pcm.part).ok_or(ENODEV)?.to_str()?;
                codecs.push((dai(Some(component), &stream.name)?, cpu), GFP_KERNEL)?;
            }
            Operations::SOUNDWIRE
        }
        Codecs::Other {
            component,
            dai: name,
        } => {
            codecs.push((dai(Some(component), name)?, 0), GFP_KERNEL)?;
            Operations::PLAIN
        }
        Codecs::None => Operations::PLAIN,
    };
    Ok(Link {
        name: c_string(&link.name)?,
        id: link.id,
        direction: link.direction.map(|direction| match direction {
            class::Direction::Playback => Direction::Playback,
            class::Direction::Capture => Direction::Capture,
        }),
        cpus,
        codecs,
        platform: c_string(link.platform)?,
        operations,
    })
}
