// SPDX-License-Identifier: GPL-2.0

//! Chooses what a laptop's card holds, and says why the rest is left out.

use crate::{listing, Amplifier, Codecs, Controller, Layout, Link, Role};
use core::fmt::{self, Write};
use fallible::{format, AllocError, String, Vec};
use sdca::class::{Direction, Format};

/// The order in which roles get the controller's pins, where those run short.
const PRECEDENCE: [Role; 5] = [
    Role::Headphone,
    Role::Speaker,
    Role::Microphone,
    Role::JackMicrophone,
    Role::Other,
];

/// The card for one controller and the parts that are present. It has one PCM for each role.
#[derive(Debug)]
pub struct Plan {
    /// Its links, by rising ID.
    pub links: Vec<Link>,
    /// The places in [`Layout::parts`] of its components.
    pub parts: Vec<usize>,
    /// The amplifiers that get combined controls. There are none unless the table has several.
    pub amplifiers: Vec<Amplifier>,
    /// The streams of present parts that get no PCM.
    pub omissions: Vec<Omission>,
}

/// The main stream of one role of a function, which gets no PCM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Omission {
    /// Its place in [`Layout::pcms`].
    pub pcm: usize,
    /// Why.
    pub reason: Reason,
}

/// Why a stream gets no PCM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It reaches built-in speakers, and the user has not allowed that.
    Speakers,
    /// It cannot take this in stereo, which is all that the controller carries.
    Format(Format),
    /// The other amplifiers are on another link, and the controller cannot join links.
    OtherLink,
    /// The controller has no pin left on its link.
    NoPin,
    /// An earlier function has the PCM of its role.
    Taken,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Speakers => f.write_str("built-in speakers need speakers=1"),
            Self::Format(Format { rate, width }) => write!(
                f,
                "it has no stereo mode of {width} bits at {rate} Hz, which is all that this \
                 controller carries"
            ),
            Self::OtherLink => f.write_str("this controller cannot play one stream on two links"),
            Self::NoPin => f.write_str("this controller has no data port left on its link"),
            Self::Taken => f.write_str("another function has the only PCM of that kind"),
        }
    }
}

/// A plan in the making.
struct Planner<'a> {
    layout: &'a Layout,
    controller: Controller,
    has_speakers: bool,
    is_present: &'a dyn Fn(usize) -> bool,
    links: Vec<Link>,
    omissions: Vec<Omission>,
}

impl Planner<'_> {
    fn bus(&self, pcm: usize) -> u8 {
        self.layout.stream(pcm).map_or(0, |(_, part, _)| part.link)
    }

    fn is_amplifier(&self, pcm: usize) -> bool {
        self.layout.amplifiers.iter().any(|a| a.pcm == pcm)
    }

    fn omit(&mut self, pcm: usize, reason: Reason) -> Result<(), AllocError> {
        // Few laptops use an amplifier's feedback, so nobody is told that it is missing.
        match self.layout.pcms.get(pcm) {
            Some(found) if found.role != Role::Other => {
                self.omissions.push(Omission { pcm, reason })
            }
            _ => Ok(()),
        }
    }

    /// Returns the best stream of a role in each function of the table that has one.
    fn listed(&self, role: Role) -> Result<Vec<usize>, AllocError> {
        let layout = self.layout;
        let mut found = Vec::new();
        for place in 0..layout.parts.len() {
            let streams = || {
                let all = layout.streams().enumerate();
                all.filter(|(_, (pcm, ..))| pcm.part == place)
            };
            if role == Role::Other && !streams().any(|(pcm, _)| self.is_amplifier(pcm)) {
                continue;
            }
            let fitting = streams()
                .filter(|(_, (pcm, _, dai))| pcm.role == role && dai.direction == role.direction());
            let best = fitting.min_by_key(|&(pcm, (_, _, dai))| match role.direction() {
                // A function's other playback streams carry ultrasound or calibration signals.
                Direction::Playback => !self.is_amplifier(pcm),
                Direction::Capture => !self.controller.can_carry(dai),
            });
            found.extend(best.map(|(pcm, _)| pcm))?;
        }
        Ok(found)
    }

    /// Returns those of `listed` that could have a PCM.
    fn usable(&mut self, role: Role, listed: &[usize]) -> Result<Vec<usize>, AllocError> {
        let mut usable = Vec::new();
        for &index in listed {
            let Some((pcm, part, dai)) = self.layout.stream(index) else {
                continue;
            };
            if !(self.is_present)(pcm.part) {
                continue;
            }
            let needs_speakers = role == Role::Other || part.reaches_speakers(pcm.dai);
            if needs_speakers && !self.has_speakers {
                self.omit(index, Reason::Speakers)?;
            } else if !self.controller.can_carry(dai) {
                self.omit(index, Reason::Format(self.controller.format()))?;
            } else if role == Role::Speaker && !self.is_amplifier(index) {
                self.omit(index, Reason::Taken)?;
            } else {
                usable.push(index)?;
            }
        }
        Ok(usable)
    }

    /// Returns the SoundWire links that the PCM of a role uses, a bit each.
    fn buses(&self, role: Role, listed: &[usize], usable: &[usize]) -> Result<u16, AllocError> {
        let bit = |&pcm: &usize| 1 << self.bus(pcm);
        if self.controller.has_dsp() {
            // A topology has a CPU DAI for each link that the table's amplifiers are on.
            return Ok(match role {
                Role::Speaker => listed.iter().map(bit).fold(0, |all, bus| all | bus),
                _ => usable.first().or(listed.first()).map_or(0, bit),
            });
        }
        let mut best = (0, 0);
        for pcm in usable {
            let count = match role {
                Role::Speaker => usable.iter().filter(|other| bit(other) == bit(pcm)).count(),
                _ => 1,
            };
            let pin = self.controller.cpu_dai(self.bus(*pcm), role, &self.links)?;
            if pin.is_some() && count > best.0 {
                best = (count, bit(pcm));
            }
        }
        Ok(best.1)
    }

    fn add(&mut self, role: Role) -> Result<(), AllocError> {
        let listed = self.listed(role)?;
        let usable = self.usable(role, &listed)?;
        let mask = self.buses(role, &listed, &usable)?;
        let buses = Vec::collect((0..16).filter(|bus| (mask >> bus) & 1 != 0))?;
        let mut streams = Vec::new();
        for &pcm in &usable {
            match buses.iter().position(|&bus| bus == self.bus(pcm)) {
                Some(cpu) if role == Role::Speaker || streams.is_empty() => {
                    streams.push((pcm, cpu))?
                }
                _ if buses.is_empty() => self.omit(pcm, Reason::NoPin)?,
                _ if role == Role::Speaker => self.omit(pcm, Reason::OtherLink)?,
                _ => self.omit(pcm, Reason::Taken)?,
            }
        }
        let mut cpu_dais = Vec::new();
        for &bus in &buses {
            cpu_dais.extend(self.controller.cpu_dai(bus, role, &self.links)?)?;
        }
        if let Some(&bus) = buses.first() {
            let controller = self.controller;
            let link = controller.soundwire_link(role, bus, cpu_dais, streams)?;
            let place = self.links.partition_point(|other| other.id < link.id);
            self.links.insert(place, link)?;
        }
        Ok(())
    }
}

impl Plan {
    /// Plans the card. `is_present` says whether a part of the layout has a component.
    pub fn new(
        layout: &Layout,
        controller: Controller,
        has_speakers: bool,
        is_present: &dyn Fn(usize) -> bool,
    ) -> Result<Self, AllocError> {
        let mut planner = Planner {
            layout,
            controller,
            has_speakers,
            is_present,
            links: Vec::new(),
            omissions: Vec::new(),
        };
        let mut roles = PRECEDENCE;
        if controller.has_dsp() {
            // There are enough pins, and `sof_sdw` gives them out in this order.
            roles.sort_unstable_by_key(|role| role.stock_device());
        }
        for role in roles {
            planner.add(role)?;
        }
        controller.add_own_links(&mut planner.links)?;
        let mut plan = Self {
            links: planner.links,
            parts: Vec::new(),
            amplifiers: Vec::new(),
            omissions: planner.omissions,
        };
        let is_linked = |test: &dyn Fn(usize) -> bool| plan.streams().any(|(_, pcm)| test(pcm));
        let parts = layout.parts.iter().enumerate().filter(|&(place, part)| {
            // Even without a stream, the controls of an amplifier could make it sound.
            let is_harmless = has_speakers || !part.has_speakers();
            is_present(place) && (is_harmless || is_linked(&|pcm| layout.pcms[pcm].part == place))
        });
        let parts = Vec::collect(parts.map(|(place, _)| place))?;
        let amplifiers = layout.amplifiers.iter().copied().filter(|amplifier| {
            layout.amplifiers.len() > 1 && is_linked(&|pcm| pcm == amplifier.pcm)
        });
        plan.amplifiers = Vec::collect(amplifiers)?;
        plan.parts = parts;
        Ok(plan)
    }

    /// Returns each stream that has a PCM, as its device and its place in [`Layout::pcms`].
    pub fn streams(&self) -> impl Iterator<Item = (u8, usize)> + '_ {
        self.links.iter().flat_map(|link| {
            let streams = match &link.codecs {
                Codecs::SoundWire { streams, .. } => &**streams,
                _ => &[],
            };
            streams.iter().map(|&(pcm, _)| (link.id, pcm))
        })
    }

    /// Returns the card's components string, from which a UCM profile learns what the PCMs are.
    ///
    /// It has the word of [`Layout::word`] for each stream, or `spk:all` for the amplifiers that have
    /// combined controls. `dmic:N` gives the PCM device of the controller's own microphones.
    pub fn components(&self, layout: &Layout) -> Result<String, AllocError> {
        let mut text = String::copy("sdca-card:1")?;
        for (_, pcm) in self.streams() {
            if self.amplifiers.iter().all(|a| a.pcm != pcm) {
                text.push_str(&format!(" {}", layout.word(pcm)?)?)?;
            }
        }
        if !self.amplifiers.is_empty() {
            text.push_str(" spk:all")?;
        }
        for link in &self.links {
            match &*link.name {
                "acp-dmic-codec" => text.push_str(&format!(" dmic:{}", link.id)?)?,
                "dmic01" => text.push_str(&format!(" dmic:{}", crate::DMIC_DEVICE)?)?,
                _ => {}
            }
        }
        Ok(text)
    }

    /// Writes the card's PCMs in the form of [`Layout::describe`].
    pub fn describe(&self, layout: &Layout, out: &mut dyn Write) -> fmt::Result {
        for (device, pcm) in self.streams() {
            match self.amplifiers.iter().position(|a| a.pcm == pcm) {
                None => listing::stream(out, layout.stream(pcm), device, true)?,
                Some(0) => listing::speakers(out, layout, &self.amplifiers, device, "speaker")?,
                Some(_) => {}
            }
        }
        Ok(())
    }
}
