// SPDX-License-Identifier: GPL-2.0

//! Keeps a sound card that holds whatever has attached, unless Linux has made one.
//!
//! ASoC wants a card's components named in advance, and tells nobody when one is registered. So the
//! supervisor looks. It makes the card at once when nothing is missing, and otherwise when nothing has
//! changed for a while. A latecomer needs a new card, which waits until no PCM is open.

use crate::{
    controller::{self, Found},
    module_parameters, spec,
    table::{Peripheral, Roster, Table},
};
use card::{Controller, Omission, Plan, Reason};
use core::{fmt, ptr};
use fallible::{format, String, Vec};
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex},
    time::Delta,
};
use sound::{
    compat::Parameter,
    new_work,
    work::{Job, Runner, Work},
};
use sound_card::{
    driver::{Driver, Place},
    platform::MachineDevice,
};

/// The time between looks while the card is not as it should be, and otherwise.
const EAGER: Delta = Delta::from_millis(100);
const IDLE: Delta = Delta::from_secs(2);
/// After how many looks with no change the missing components are given up on. Looks are counted,
/// not timed, because a busy machine can lose seconds at a stroke.
const PATIENCE: u32 = 50;

/// What decides the card.
#[derive(Default, PartialEq)]
struct Parts {
    peripherals: usize,
    roster: Roster,
    controller: Option<Controller>,
}

/// What has been done about the parts.
#[derive(Default)]
enum Outcome {
    #[default]
    Pending,
    /// No stream can have a PCM.
    Nothing,
    /// Linux's own card works on this device.
    Stock(ARef<Device>),
    /// The card could not be made. It is tried again only when the parts change.
    Failed,
    Made {
        plan: Plan,
        is_complete: bool,
    },
}

#[derive(Default)]
struct Watch {
    table: Option<Table>,
    parts: Parts,
    /// How many looks have found those parts.
    looks: u32,
    outcome: Outcome,
    /// The lines that are in the log already.
    said: Vec<String>,
}

/// Logs a line, unless it has been logged before.
fn say(said: &mut Vec<String>, line: String) -> Result {
    if said.iter().all(|old| **old != *line) {
        pr_info!("{}\n", &*line);
        said.push(line)?;
    }
    Ok(())
}

#[pin_data]
pub(crate) struct Supervisor {
    #[pin]
    watch: Mutex<Watch>,
    #[pin]
    driver: Driver,
    work: Work,
    module: &'static ThisModule,
}

impl Supervisor {
    pub(crate) fn start(module: &'static ThisModule) -> Result<(Arc<Self>, Runner)> {
        let this = try_pin_init!(Self {
            watch <- new_mutex!(Watch::default()),
            driver <- Driver::new(c"sdca_card", module),
            work: new_work!("sdca_card", freezable)?,
            module,
        });
        let this = Arc::pin_init(this, GFP_KERNEL)?;
        let runner = this.work.start(this.clone())?;
        this.work.schedule();
        Ok((this, runner))
    }

    /// Writes the state of the card, and each of its PCMs with its volumes and mutes.
    pub(crate) fn describe(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let watch = self.watch.lock();
        // Whoever asks is likely to be waiting for a change.
        if !matches!(watch.outcome, Outcome::Pending) {
            self.work.schedule();
        }
        let state = match watch.outcome {
            Outcome::Pending => "pending",
            Outcome::Nothing => "none",
            Outcome::Stock(_) => "stock",
            Outcome::Failed => "failed",
            Outcome::Made {
                is_complete: true, ..
            } => "complete",
            Outcome::Made { .. } => "partial",
        };
        writeln!(out, "card {state}")?;
        match (&watch.outcome, &watch.table) {
            (Outcome::Made { plan, .. }, Some(table)) => plan.describe(&table.layout, out),
            _ => Ok(()),
        }
    }

    /// Looks at the machine, and acts if its parts have changed and then settled.
    fn look(&self, watch: &mut Watch) -> Result {
        let peripherals = Peripheral::all()?;
        let path = peripherals.first().map(Peripheral::controller);
        if path.is_some() && path != watch.table.as_ref().map(|table| &*table.controller) {
            watch.outcome = Outcome::Pending;
            watch.table = path.map(Table::read).transpose()?;
        }
        let roster = watch.table.as_ref().map(|table| table.roster(&peripherals));
        let found = controller::find();
        let parts = Parts {
            peripherals: peripherals.len(),
            roster: roster.transpose()?.unwrap_or_default(),
            controller: found.as_ref().map(|found| found.controller),
        };
        let is_lost = match (&watch.outcome, found.as_ref().map(|found| &found.place)) {
            (Outcome::Made { .. }, _) => !self.driver.has_card(),
            // The controller can go and come back between two looks, with a new device.
            (Outcome::Stock(old), Some(Place::Instead(new))) => !ptr::eq(&**old, new.device()),
            _ => false,
        };
        if parts != watch.parts || is_lost {
            (watch.parts, watch.looks, watch.outcome) = (parts, 0, Outcome::Pending);
        }
        watch.looks = watch.looks.saturating_add(1);
        if !matches!(watch.outcome, Outcome::Pending) {
            return Ok(());
        }
        let has_waited = watch.looks > PATIENCE;
        if found.is_none() || watch.parts.roster.is_empty() {
            self.driver.give_back();
        }
        match found.filter(|_| watch.table.is_some()) {
            Some(found) => {
                let is_complete = found.is_complete && watch.parts.roster.is_complete();
                if (is_complete || has_waited) && !self.driver.is_busy() {
                    watch.outcome = self.serve(watch, found, &peripherals, is_complete)?;
                }
            }
            None if has_waited => watch.outcome = Outcome::Nothing,
            None => {}
        }
        Ok(())
    }

    /// Returns the device on which Linux's own machine driver has a card, once it has had its chance.
    fn stock_card(&self, place: &Place, said: &mut Vec<String>) -> Result<Option<ARef<Device>>> {
        let (Place::Instead(machine), false) = (place, self.driver.has_card()) else {
            return Ok(None);
        };
        machine.request_driver()?;
        let works = machine.has_card();
        if works && machine.device().name() == MachineDevice::SOF_FALLBACK {
            let advice = "`sdcactl topology` says which to name";
            say(
                said,
                format!("SOF's topology has no SoundWire links; {advice}")?,
            )?;
        }
        Ok(works.then(|| machine.device().into()))
    }

    #[inline(never)]
    fn serve(
        &self,
        watch: &mut Watch,
        found: Found,
        peripherals: &[Peripheral],
        is_complete: bool,
    ) -> Result<Outcome> {
        let (table, roster) = (watch.table.as_ref().ok_or(ENODEV)?, &watch.parts.roster);
        if let Some(device) = self.stock_card(&found.place, &mut watch.said)? {
            return Ok(Outcome::Stock(device));
        }
        let (layout, has_speakers) = (&table.layout, module_parameters::speakers.is_on());
        let is_present = |part| roster.name(part).is_some();
        let plan = Plan::new(layout, found.controller, has_speakers, &is_present)?;
        for line in table.absences(peripherals, roster)? {
            say(&mut watch.said, line)?;
        }
        for &Omission { pcm, reason } in &plan.omissions {
            let (pcm, part, dai) = layout.stream(pcm).ok_or(EINVAL)?;
            let (prefix, name, role) = (&part.prefix, &dai.name, pcm.role);
            let line = match reason {
                Reason::Speakers => {
                    format!("{reason}, because they may have no protection")
                }
                _ => format!("{prefix} {name} ({role}) is left out: {reason}"),
            };
            say(&mut watch.said, line?)?;
        }
        if plan.streams().next().is_none() {
            if plan.omissions.is_empty() && !roster.is_empty() {
                let line =
                    "no function has a stream that plays or records; `sdcactl lint` may say why";
                say(&mut watch.said, String::copy(line)?)?;
            }
            self.driver.give_back();
            return Ok(Outcome::Nothing);
        }
        let on_unbind = self.work.clone();
        let spec = spec::of(
            &plan,
            layout,
            roster,
            found.controller,
            self.module,
            on_unbind,
        )?;
        self.driver.make_card(found.place, spec)?;
        Ok(Outcome::Made { plan, is_complete })
    }
}

impl Job for Supervisor {
    fn run(&self) {
        let mut watch = self.watch.lock();
        if let Err(error) = self.look(&mut watch) {
            if !matches!(watch.outcome, Outcome::Failed) {
                pr_err!("cannot make the sound card: {error:?}\n");
            }
            watch.outcome = Outcome::Failed;
        }
        match watch.outcome {
            // A card says when a component leaves it, but nothing says when one comes.
            Outcome::Made {
                is_complete: true, ..
            } => {}
            Outcome::Pending => self.work.schedule_after(EAGER),
            _ => self.work.schedule_after(IDLE),
        }
    }
}
