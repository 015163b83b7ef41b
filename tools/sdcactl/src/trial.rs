// SPDX-License-Identifier: GPL-2.0

//! `sdcactl try`: the plan, and the steps in their order.

mod card;
mod checks;
mod modules;
mod reads;

use crate::live::{
    self, bus,
    drivers::{self, Taken},
    recorder::Recorder,
    user::{say, User},
};
use anyhow::{ensure, Result};
use card::Card;
use checks::{Checks, Results};
use firmware::Firmware;
use modules::Modules;
use sdca::{graph, spec::FunctionKind};
use std::{path::PathBuf, process::ExitCode};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The bundle to write
    #[arg(short, long, value_name = "FILE", default_value = "sdca-trial.tar.gz")]
    output: PathBuf,
    /// Also play through the built-in speakers, which then have no protection
    #[arg(long)]
    speakers: bool,
    /// Load sdca_rs.ko and sdca_card.ko from here [default: the installed ones]
    #[arg(long, value_name = "FOLDER")]
    modules: Option<PathBuf>,
}

/// A peripheral in the trial, and its description.
struct Part {
    device: bus::Peripheral,
    description: graph::Peripheral,
}

/// Returns the attached parts that have functions. Amplifiers stay with their drivers unless asked.
fn choose_parts(speakers: bool) -> Result<Vec<Part>> {
    let devices = bus::peripherals();
    let part = |description: graph::Peripheral| {
        let device = devices.iter().find(|d| description.adr == Some(d.adr))?;
        let mut kinds = description.functions.iter().map(|f| f.function_type.kind());
        let is_wanted = kinds.any(|kind| speakers || kind != FunctionKind::Amplifier);
        let device = device
            .number()
            .filter(|_| is_wanted)
            .and(Some(device.clone()))?;
        Some(Part {
            device,
            description,
        })
    };
    let descriptions = Firmware::open(firmware::LIVE_TABLES)?.peripherals()?;
    let parts: Vec<_> = descriptions.into_iter().filter_map(part).collect();
    ensure!(
        !parts.is_empty(),
        "no SDCA part with a jack or a microphone is attached; `sdcactl doctor` may say why"
    );
    Ok(parts)
}

fn show_plan(args: &Args, parts: &[Part]) {
    say("sdca_rs has never run on a real chip. This trial will:");
    say("  1. Record the bus, and hand these parts to sdca_rs:");
    for Part { device, .. } in parts {
        let driver = bus::driver_of(&device.path);
        let driver = driver.as_deref().map_or("no driver", live::name);
        say(&format!(
            "       {}, from {driver}",
            live::name(&device.path)
        ));
    }
    say("  2. Test the jack, the headphones at a low level, the microphones and the buttons.");
    say(match args.speakers {
        true => "     It also plays through the speakers, with no protection from their vendor.",
        false => "     The speakers stay off.",
    });
    say("  3. Read a few registers through debugfs, which taints the kernel until a reboot.");
    say("  4. Give the parts back, also after an error or Ctrl-C.");
    let output = &args.output;
    say(&format!(
        "  5. Write {output:?}, which holds no sound from the microphones."
    ));
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    live::check_start(&args.output)?;
    let parts = choose_parts(args.speakers)?;
    let modules = Modules::find(args.modules.as_deref())?;
    for program in ["alsactl", "amixer", "aplay", "arecord"] {
        let found = live::run(program, &["--version"]);
        ensure!(
            found.is_ok(),
            "this needs {program}, from the package alsa-utils"
        );
    }
    drivers::check_sound_is_idle()?;
    let user = User::new()?;
    show_plan(&args, &parts);
    ensure!(user.ask("Go on?")? == Some(true), "nothing was changed");

    drivers::check_sound_is_idle()?;
    let devices = Vec::from_iter(parts.iter().map(|part| part.device.clone()));
    let mut taken = Taken::prepare(&devices)?;
    let recorder = Recorder::start();
    let mut results = Results::new(recorder.as_ref().ok());
    if let Err(error) = &recorder {
        results.note(&format!("The bus is not recorded: {error:#}"));
    }
    let outcome = hand_over(&args, &modules, &mut taken, &devices, &user, &mut results)
        .and_then(|card| Checks::new(&card, &parts, &user, &mut results).run(args.speakers));
    if let Err(error) = &outcome {
        results.note(&format!("The trial has ended early: {error:#}"));
    }

    results.note("Giving the parts back.");
    let unloaded = modules.unload(&taken);
    let returned = unloaded.and(taken.give_back());
    match &returned {
        Ok(()) => results.note("The parts are back. Plug in anything in the jack anew."),
        Err(error) => results.note(&format!("The parts are not all back: {error:#}")),
    }
    let (text, has_failed) = results.finish();
    let recording = recorder.and_then(Recorder::finish).ok();
    live::write_bundle(&args.output, recording, Some(&text))?;
    let output = &args.output;
    say(&format!(
        "Wrote {output:?}. Please attach it to a report, whatever the outcome."
    ));
    returned.and(outcome)?;
    Ok(ExitCode::from(u8::from(has_failed)))
}

fn hand_over(
    args: &Args,
    modules: &Modules,
    taken: &mut Taken,
    devices: &[bus::Peripheral],
    user: &User,
    results: &mut Results<'_>,
) -> Result<Card> {
    // If the kernel refuses the module, the parts have not yet been disturbed.
    results.note("Loading sdca_rs.");
    modules.load_driver()?;
    user.check()?;
    results.note("Taking the parts from their drivers.");
    taken.take()?;
    taken.unload_drivers()?;
    for device in devices {
        user.check()?;
        drivers::bind(&device.path, modules::DRIVER.as_ref())?;
    }
    results.note("Waiting for the card.");
    modules.load_card(args.speakers)?;
    Card::wait(user)
}
