// SPDX-License-Identifier: GPL-2.0

//! Injects seeded random faults while the card is in use, and checks the card after each.
//!
//! It runs in the test machine, on `tools/boards/soak.asl` or, under Linux's own cards,
//! `stock-soak.asl`. `tests/soak/run.sh` starts it.

mod board;
mod card;
mod hardware;
mod plan;
mod platform;
mod session;

use anyhow::{bail, Context, Result};
use plan::{Files, Plan};
use platform::PLATFORM;
use session::Session;
use std::{env, fs, process::ExitCode};

const USAGE: &str = "usage: sdca-soak SEED FIRST LAST | sdca-soak install-firmware";

/// After this many failures the rest would only be their echo.
const MOST_FAILURES: u32 = 5;

/// Keeps the hardware's records of a round in the current folder.
fn keep_records(round: usize) -> Result<()> {
    for name in ["trace", "status"] {
        fs::write(format!("fault-{round}-{name}.txt"), hardware::text(name)?)?;
    }
    Ok(())
}

/// Returns whether every fault was recovered from with no host rule broken.
fn soak(seed: u64, first: usize, last: usize) -> Result<bool> {
    let mut session = Session::new();
    let plan = Plan::new(seed).filter_map(|round| match PLATFORM.machine {
        Some(_) => round.for_stock_card(),
        None => Some(round),
    });
    let mut rounds = (1..=last).zip(plan);
    let skipped = rounds.by_ref().take(first.saturating_sub(1));
    skipped.for_each(|(_, round)| session.skip(&round));
    hardware::feed()?;
    session.attach()?;

    let (mut faults, mut unrecovered, mut violations) = (0, 0, 0);
    for (number, round) in rounds {
        // The log then shows each fault among the kernel's own messages.
        let summary = format!("fault {number}: '{}', {:?}", round.fault, round.activity);
        fs::write("/dev/kmsg", format!("sdca-soak: {summary}\n"))?;
        let outcome = session.run(&round);
        let broken = hardware::text("violations")?;
        faults += 1;
        if outcome.is_err() || !broken.is_empty() {
            println!("{summary}, with {:?} running", round.streams);
            print!("{broken}");
            violations += broken.lines().count();
            keep_records(number)?;
            hardware::send("clear")?;
        }
        if let Err(error) = outcome {
            let platform =
                env::var("PLATFORM").map_or(String::new(), |name| format!(" PLATFORM={name}"));
            println!("unrecovered: {error:#}");
            println!("replay with: make soak{platform} SEED={seed} FAULTS={number}");
            unrecovered += 1;
            hardware::install(Files::Whole)?;
            hardware::send("fault clear")?;
            if unrecovered == MOST_FAILURES || session.rebind().and(session.attach()).is_err() {
                break;
            }
        }
        if number % 50 == 0 {
            println!("{number} of {last}");
        }
    }
    session.recoveries.sort_unstable();
    let times = &session.recoveries;
    if let (Some(median), Some(worst)) = (times.get(times.len() / 2), times.last()) {
        println!(
            "recovery_median_ms={} recovery_worst_ms={}",
            median.as_millis(),
            worst.as_millis()
        );
    }
    let xruns = session.xruns;
    println!("injected={faults} unrecovered={unrecovered} violations={violations} xruns={xruns}");
    Ok(unrecovered == 0 && violations == 0)
}

fn run() -> Result<bool> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    hardware::text("card").context("this runs in the test machine")?;
    match &arguments[..] {
        [word] if word == "install-firmware" => hardware::install(Files::Whole).map(|()| true),
        [seed, first, last] => soak(
            seed.parse().context("SEED must be a number")?,
            first.parse().context("FIRST must be a number")?,
            last.parse().context("the last fault must be a number")?,
        ),
        _ => bail!(USAGE),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("sdca-soak: {error:#}");
            ExitCode::from(2)
        }
    }
}
