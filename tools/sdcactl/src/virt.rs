// SPDX-License-Identifier: GPL-2.0

//! `sdcactl virt`: works the virtual hardware, inside the guest.

mod audio;
mod card;
mod hardware;
mod mixer;
mod panel;
mod scenario;
mod spdif;
mod streams;

use anyhow::Result;
use std::{path::PathBuf, process::ExitCode, time::Duration};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Plug in a headset, headphone, microphone, line-in, line-out or unknown; or none
    Jack(Words),
    /// Press a headset button: play, volume-up, volume-down or voice
    Button(Words),
    /// Make the hardware misbehave, for example with `reset`; `clear` ends lasting faults
    Fault(Words),
    /// Send any hardware command that a scenario can hold
    #[command(after_long_help = model::scenario::USAGE)]
    Send(Words),
    /// Let the peripherals attach, after loading sdca_virt with hold=1
    Start,
    /// Put the machine to sleep and wake it at once
    Suspend,
    /// Show the state of the links, jacks, power domains and controls
    Status,
    /// Show the state of the sound card, and what each PCM device is for
    Card,
    /// Show the latest bus commands and events
    Trace,
    /// Show the host rules that the driver has broken; nothing if there are none
    Violations,
    /// Show how many bus commands were sent
    Counters,
    /// Empty the trace, the violations and the counters
    Clear,
    /// Record what reaches speakers and headphones
    #[command(subcommand)]
    Record(audio::Record),
    /// Choose what microphones pick up
    Feed(audio::Feed),
    /// Work the S/PDIF codec
    Spdif(spdif::Args),
    /// Work a sink on an HDMI or DisplayPort pin, with HDA=pci
    Hdmi(panel::Hdmi),
    /// Work an analogue jack of an HD Audio codec, with HDA=pci
    Pin(panel::Pin),
    /// Run a scenario file
    Run {
        /// The scenario
        file: PathBuf,
        /// How many seconds each `expect` may take to come true
        #[arg(long, default_value_t = 30, value_name = "SECONDS")]
        timeout: u32,
        /// Only check that the file is valid, which works outside the test machine too
        #[arg(long)]
        check: bool,
    },
}

#[derive(clap::Args)]
struct Words {
    /// What to do, then optionally where: peripheral=N function=N entity=N
    #[arg(required = true)]
    words: Vec<String>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    execute(args.command).map(|()| ExitCode::SUCCESS)
}

fn execute(command: Command) -> Result<()> {
    let send = |verb: &str, Words { words }| hardware::send(&format!("{verb} {}", words.join(" ")));
    let output = match command {
        Command::Jack(words) => send("jack", words)?,
        Command::Button(words) => send("button", words)?,
        Command::Fault(words) => send("fault", words)?,
        Command::Send(words) => send("", words)?,
        Command::Start => hardware::start()?,
        Command::Clear => hardware::send("clear")?,
        Command::Status => hardware::text("status")?,
        Command::Card => card::describe()?,
        Command::Trace => hardware::text("trace")?,
        Command::Violations => hardware::text("violations")?,
        Command::Counters => hardware::text("counters")?,
        Command::Record(record) => audio::record(record)?,
        Command::Feed(feed) => return audio::feed(feed),
        Command::Spdif(args) => return spdif::run(args),
        Command::Hdmi(args) => panel::hdmi(args)?,
        Command::Pin(args) => panel::pin(args)?,
        Command::Suspend => return hardware::suspend(),
        Command::Run {
            file,
            timeout,
            check,
        } => {
            let steps = scenario::load(&file)?;
            return match check {
                true => Ok(()),
                false => scenario::run(&file, &steps, Duration::from_secs(timeout.into())),
            };
        }
    };
    crate::io::print(output.as_bytes())
}
