// SPDX-License-Identifier: GPL-2.0

//! Keeps a sound card that holds whatever has attached and found a driver.
//!
//! ASoC wants a card's components named in advance, and tells nobody when one is registered. So the
//! supervisor looks until every function of the table has one. It makes the card at once when none
//! is missing, and otherwise when nothing has happened for a while. A latecomer needs a new card,
//! which waits until no PCM is open.

use crate::{
    ports::{Spdif, Terminal},
    Machine,
};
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
use sound::{
    new_work,
    work::{Job, Runner, Work},
};
use sound_virt::card::{self, Card, Component, Jack, JackPin, Link, Spec};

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
        let (kind, number) = (part.component.type_name, part.component.number.get());
        let device = peripheral.name();
        let name = CString::try_from_fmt(fmt!("snd_soc_sdca.{kind}.{device}.{number}"))?;
        match card::has_component(&name) {
            true => Ok(Some(name)),
            false => peripheral.child_component(number),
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
            let card = Card::new(&self.controller, self.spec(&roster)?)?;
            *current = Some(Current { card, roster });
        }
        Ok(true)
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
            let dai_name = c_string(&dai.name)?;
            let name = roster.names().nth(pcm.part).flatten();
            let Some(name) = name.filter(|name| card::has_dai(name, &dai_name)) else {
                continue;
            };
            let port = Terminal {
                board: machine.board.clone(),
                peripheral: part.peripheral,
                id: TerminalId {
                    function: part.component.number,
                    entity: dai.entity,
                },
                device: pcm.device,
            };
            let link = Link {
                name: prefixed(part, &dai.name)?,
                device: pcm.device,
                component: name.try_into()?,
                dai: dai_name,
                bus: machine
                    .links
                    .of(machine.table.addresses[part.peripheral])
                    .cloned(),
                capabilities: Terminal::capabilities(),
                port: Arc::new(port, GFP_KERNEL)?,
            };
            spec.links.push(link, GFP_KERNEL)?;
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

fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{text}"))
}

fn prefixed(part: &Part, name: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{} {}", &*part.prefix, name))
}

fn component(part: &Part, name: &CStr) -> Result<Component> {
    let mut jacks = KVec::new();
    for jack in &part.component.jacks {
        let mut pins = KVec::new();
        for pin in &jack.pins {
            let (name, mask) = (prefixed(part, &pin.name)?, pin.mask.0);
            pins.push(JackPin { name, mask }, GFP_KERNEL)?;
        }
        let (name, mask) = (prefixed(part, &jack.name)?, jack.mask.0);
        jacks.push(Jack { name, mask, pins }, GFP_KERNEL)?;
    }
    Ok(Component {
        name: name.try_into()?,
        prefix: Some(c_string(&part.prefix)?),
        jacks,
    })
}
