// SPDX-License-Identifier: GPL-2.0

//! Keeps a sound card that holds whatever has attached and found a driver.
//!
//! ASoC wants a card's components named in advance, and tells nobody when one is registered. So the
//! supervisor looks until every function of the table has one. It makes the card at once when none
//! is missing, and otherwise when nothing has happened for a while. A latecomer needs a new card,
//! which waits until no PCM is open.

use crate::{
    ports::{Spdif, Terminal, Terminals},
    Machine,
};
use card_asoc::{c_string, component, prefixed};
use core::fmt;
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    str::CString,
    sync::{aref::ARef, Arc, Mutex},
    time::Delta,
};
use model::{
    card::{Part, Pcm, SPDIF_DEVICE},
    peripheral::{Counters, TerminalId},
};
use sdca::class::Dai;
use sound::{
    new_work,
    pcm::Capabilities,
    work::{Job, Runner, Work},
};
use sound_virt::card::{self, Card, Codec, Component, Group, Link, Port, Spec};

const SPDIF_COMPONENT: &CStr = c"sdca-spdif";
const SPDIF_DAI: &CStr = c"IEC958";

/// The time between looks while the card is not as it should be, and otherwise.
const EAGER: Delta = Delta::from_millis(50);
const IDLE: Delta = Delta::from_millis(250);

/// After how many looks with no bus command the missing components are given up on. Looks are
/// counted, not timed, because an emulated machine can lose seconds at a stroke.
const QUIET_LOOKS: u32 = 20;
/// The same on a bus that never falls quiet.
const MOST_LOOKS: u32 = 200;

/// The components that are registered.
#[derive(Default)]
struct Roster {
    /// The name of the component of each part of the layout.
    parts: KVec<Option<CString>>,
    spdif: bool,
}

impl Roster {
    fn names(&self) -> impl Iterator<Item = Option<&CStr>> {
        self.parts.iter().map(Option::as_deref)
    }

    fn is_complete(&self) -> bool {
        self.spdif && self.names().all(|name| name.is_some())
    }

    fn is_empty(&self) -> bool {
        !self.spdif && self.names().all(|name| name.is_none())
    }

    fn same_as(&self, other: &Self) -> bool {
        self.spdif == other.spdif && self.names().eq(other.names())
    }
}

/// What the supervisor has seen.
#[derive(Default)]
struct Watch {
    roster: Roster,
    /// Whether the card has been made, or tried, for that roster.
    served: bool,
    failed: bool,
    looks: u32,
    quiet_looks: u32,
    counters: Counters,
}

/// The card, and the components that it was made for.
struct Current {
    card: Card,
    roster: Roster,
}

/// The owner of the card.
#[pin_data]
pub(crate) struct Supervisor {
    /// Held for long: taking a card down waits for user space.
    #[pin]
    current: Mutex<Option<Current>>,
    #[pin]
    watch: Mutex<Watch>,
    work: Work,
    module: &'static ThisModule,
    controller: ARef<Device>,
    machine: Arc<Machine>,
}

impl Supervisor {
    #[inline(never)]
    pub(crate) fn start(
        controller: &Device,
        machine: Arc<Machine>,
        module: &'static ThisModule,
    ) -> Result<(Arc<Self>, Runner)> {
        let this = try_pin_init!(Self {
            current <- new_mutex!(None),
            watch <- new_mutex!(Watch::default()),
            work: new_work!("sdca-virt-card", freezable)?,
            module,
            controller: controller.into(),
            machine,
        });
        let this = Arc::pin_init(this, GFP_KERNEL)?;
        let runner = this.work.start(this.clone())?;
        this.work.schedule();
        Ok((this, runner))
    }

    /// Writes the state of the card, and each PCM of the table with its volumes and mutes.
    pub(crate) fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let watch = self.watch.lock();
        let state = match (watch.served, &watch.roster) {
            (false, _) => "pending",
            (true, _) if watch.failed => "failed",
            (true, roster) if roster.is_empty() => "none",
            (true, roster) if roster.is_complete() => "complete",
            (true, _) => "partial",
        };
        writeln!(out, "card {state}")?;
        let is_present = |pcm: &Pcm| matches!(watch.roster.parts.get(pcm.part), Some(Some(_)));
        self.machine.table.layout.describe(out, &is_present)?;
        let present = if watch.roster.spdif {
            "present"
        } else {
            "missing"
        };
        writeln!(out, "pcm {SPDIF_DEVICE} both spdif {present} IEC958")
    }

    /// Returns the name of a function's component, if its peripheral has attached and it has one.
    fn component(&self, part: &Part) -> Result<Option<CString>> {
        let Machine { table, links, .. } = &*self.machine;
        let adr = table.addresses[part.peripheral];
        let Some(peripheral) = links.of(adr).and_then(|link| link.peripheral(adr.0)) else {
            return Ok(None);
        };
        let name = c_string(&part.component_name(peripheral.name().to_str()?)?)?;
        match card::has_component(&name) {
            true => Ok(Some(name)),
            false => peripheral.child_component(part.component.number.get()),
        }
    }

    fn roster(&self) -> Result<Roster> {
        let mut parts = KVec::new();
        for part in &self.machine.table.layout.parts {
            parts.push(self.component(part)?, GFP_KERNEL)?;
        }
        let spdif = card::has_dai(SPDIF_COMPONENT, SPDIF_DAI);
        Ok(Roster { parts, spdif })
    }

    /// Notes what is registered now. Returns whether the card should be made for it.
    fn is_due(&self, roster: Roster) -> bool {
        let (counters, held) = self
            .machine
            .board
            .access(|s, _| (s.hardware.board.counters(), s.hardware.held));
        let mut watch = self.watch.lock();
        if held || !watch.roster.same_as(&roster) {
            *watch = Watch {
                roster,
                ..Default::default()
            };
        }
        watch.looks = watch.looks.saturating_add(1);
        watch.quiet_looks = match core::mem::replace(&mut watch.counters, counters) == counters {
            true => watch.quiet_looks.saturating_add(1),
            false => 0,
        };
        let settled = watch.quiet_looks > QUIET_LOOKS || watch.looks > MOST_LOOKS;
        !watch.served && (watch.roster.is_complete() || settled)
    }

    /// Makes the card for the components that are registered. Returns `false` if that must wait.
    fn serve(&self) -> Result<bool> {
        let roster = self.roster()?;
        if !self.watch.lock().roster.same_as(&roster) {
            return Ok(false);
        }
        let mut current = self.current.lock();
        match &*current {
            // ASoC has brought the card back by itself.
            Some(old) if old.roster.same_as(&roster) => return Ok(true),
            Some(old) if old.card.is_busy() => return Ok(false),
            _ => *current = None,
        }
        if !roster.is_empty() {
            let mut spec = self.spec(&roster)?;
            let group = self.add_speakers(&mut spec, &roster)?;
            let card = Card::with_group(&self.controller, spec, group)?;
            *current = Some(Current { card, roster });
        }
        Ok(true)
    }

    /// Returns the DAI of a stream and the terminal behind it, if its component has that DAI.
    fn codec(
        &self,
        roster: &Roster,
        (pcm, part, dai): (&Pcm, &Part, &Dai),
        device: u8,
    ) -> Result<Option<(Codec, Terminal)>> {
        let Machine {
            table,
            links,
            board,
            ..
        } = &*self.machine;
        let dai_name = c_string(&dai.name)?;
        let name = roster.names().nth(pcm.part).flatten();
        let name = name.filter(|name| card::has_dai(name, &dai_name));
        let (Some(name), Some(bus)) = (name, links.of(table.addresses[part.peripheral])) else {
            return Ok(None);
        };
        let codec = Codec {
            component: name.try_into()?,
            dai: dai_name,
            bus: bus.clone(),
        };
        let terminal = Terminal {
            board: board.clone(),
            peripheral: part.peripheral,
            id: TerminalId {
                function: part.component.number,
                entity: dai.entity,
            },
            device,
        };
        Ok(Some((codec, terminal)))
    }

    /// Adds the PCM that plays to every amplifier, if the table has several.
    #[inline(never)]
    fn add_speakers(&self, spec: &mut Spec, roster: &Roster) -> Result<Group> {
        let layout = &self.machine.table.layout;
        let Some((device, _, listed)) = layout.speakers()? else {
            return Ok(Group::default());
        };
        let (mut codecs, mut terminals, mut present) = (KVec::new(), KVec::new(), KVec::new());
        for &amplifier in &listed {
            let stream = layout.stream(amplifier.pcm).ok_or(EINVAL)?;
            if let Some((codec, terminal)) = self.codec(roster, stream, device)? {
                codecs.push(codec, GFP_KERNEL)?;
                terminals.push(terminal, GFP_KERNEL)?;
                present.push(amplifier, GFP_KERNEL)?;
            }
        }
        if let Ok(first) = codecs.remove(0) {
            let stereo = Capabilities {
                channels: 2..=2,
                ..Terminal::capabilities()
            };
            let (name, port) = (
                c"Speaker".try_into()?,
                Arc::new(Terminals(terminals), GFP_KERNEL)?,
            );
            spec.links
                .push(link(name, device, first, stereo, port), GFP_KERNEL)?;
        }
        Ok(Group {
            device,
            codecs,
            controls: card_asoc::controls(layout, &present)?,
        })
    }

    #[inline(never)]
    fn spec(&self, roster: &Roster) -> Result<Spec> {
        let mut spec = Spec {
            id: c"sdca",
            driver: c"sdca-virt",
            long_name: c"SDCA virtual hardware",
            module: self.module,
            components: KVec::new(),
            links: KVec::new(),
            on_unbind: self.work.clone(),
        };
        let machine = &*self.machine;
        for (part, name) in machine.table.layout.parts.iter().zip(roster.names()) {
            if let Some(name) = name {
                spec.components.push(component(part, name)?, GFP_KERNEL)?;
            }
        }
        for (pcm, part, dai) in machine.table.layout.streams() {
            if let Some((codec, terminal)) = self.codec(roster, (pcm, part, dai), pcm.device)? {
                let (name, port) = (prefixed(part, &dai.name)?, Arc::new(terminal, GFP_KERNEL)?);
                let link = link(name, pcm.device, codec, Terminal::capabilities(), port);
                spec.links.push(link, GFP_KERNEL)?;
            }
        }
        for name in machine.spdif.iter().flat_map(|spdif| spdif.components()) {
            let (name, prefix, jacks) = (name.try_into()?, None, KVec::new());
            spec.components.push(
                Component {
                    name,
                    prefix,
                    jacks,
                },
                GFP_KERNEL,
            )?;
        }
        if let (true, Some(spdif)) = (roster.spdif, &machine.spdif) {
            let link = Link {
                name: c"S/PDIF".try_into()?,
                device: SPDIF_DEVICE,
                component: SPDIF_COMPONENT.try_into()?,
                dai: SPDIF_DAI.try_into()?,
                bus: None,
                capabilities: spdif.capabilities(),
                port: Arc::new(Spdif(spdif.clone()), GFP_KERNEL)?,
            };
            spec.links.push(link, GFP_KERNEL)?;
        }
        Ok(spec)
    }
}

impl Job for Supervisor {
    fn run(&self) {
        if self.roster().is_ok_and(|roster| self.is_due(roster)) {
            // A card that cannot be made is tried again only when its components change.
            let outcome = self.serve().inspect_err(|error| {
                dev_err!(self.controller, "cannot make the sound card: {:?}\n", error);
            });
            let mut watch = self.watch.lock();
            watch.failed = outcome.is_err();
            watch.served = outcome.unwrap_or(true);
        }
        let watch = self.watch.lock();
        if !watch.served {
            self.work.schedule_after(EAGER);
        } else if watch.failed || !watch.roster.is_complete() {
            // Only a card that exists says when a component leaves, and none when one comes.
            self.work.schedule_after(IDLE);
        }
    }
}

fn link(
    name: CString,
    device: u8,
    codec: Codec,
    capabilities: Capabilities,
    port: Arc<dyn Port>,
) -> Link {
    Link {
        name,
        device,
        component: codec.component,
        dai: codec.dai,
        bus: Some(codec.bus),
        capabilities,
        port,
    }
}
