// SPDX-License-Identifier: GPL-2.0

//! Takes a volume control through all its steps during one stream.

use alsa::mixer::{Mixer, Selem, SelemChannelId, SelemId};
use alsa::pcm::{Access, Format, HwParams, PCM};
use alsa::{Direction, ValueOr};
use clap::{Parser, ValueEnum};
use std::io::{Read, Write};
use std::{fs, path::PathBuf, process::ExitCode};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const FRAME_BYTES: usize = 8;
const PERIOD_FRAMES: alsa::pcm::Frames = 480;

/// Takes a stereo volume control through all its steps during one stream.
///
/// The left channel goes up while the right goes down. Each step makes a burst of sound, for
/// `sdca-measure --bursts`, and a line with both channels' gains in dB as the control states them.
#[derive(Parser)]
#[command(version)]
struct Options {
    mode: Mode,
    /// The sound card
    card: String,
    /// The PCM device's number
    device: u32,
    /// The control, as `amixer scontrols` names it
    control: String,
    /// The burst to play, or the recording to write: raw stereo, 32 bits at 48 kHz
    file: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    Play,
    Capture,
}

/// Opens the PCM, and gives the most bytes that can be between it and the program.
fn open(options: &Options, direction: Direction) -> Result<(PCM, usize)> {
    let pcm = PCM::new(
        &format!("hw:{},{}", options.card, options.device),
        direction,
        false,
    )?;
    {
        let params = HwParams::any(&pcm)?;
        params.set_access(Access::RWInterleaved)?;
        params.set_format(Format::S32LE)?;
        params.set_channels(2)?;
        params.set_rate(48_000, ValueOr::Nearest)?;
        params.set_period_size_near(PERIOD_FRAMES, ValueOr::Nearest)?;
        params.set_buffer_size_near(2 * PERIOD_FRAMES)?;
        pcm.hw_params(&params)?;
    }
    let (buffer, period) = pcm.get_params()?;
    Ok((pcm, usize::try_from(buffer + period)? * FRAME_BYTES))
}

/// Calls `burst` at each step of the control.
fn sweep(options: &Options, mut burst: impl FnMut() -> Result<()>) -> Result<()> {
    let mixer = Mixer::new(&format!("hw:{}", options.card), false)?;
    let control = mixer.find_selem(&SelemId::new(&options.control, 0));
    // A control with no direction in its name counts as both, so this finds microphones too.
    let control = control.filter(Selem::has_playback_volume);
    let control = control.ok_or(format!("there is no volume '{}'", options.control))?;
    let (min, max) = control.get_playback_volume_range();
    for (left, right) in (min..=max).zip((min..=max).rev()) {
        control.set_playback_volume(SelemChannelId::FrontLeft, left)?;
        control.set_playback_volume(SelemChannelId::FrontRight, right)?;
        burst()?;
        let db = |step| control.ask_playback_vol_db(step).map(|gain| gain.to_db());
        println!("{:.2} {:.2}", db(left)?, db(right)?);
    }
    Ok(())
}

fn play(options: &Options) -> Result<()> {
    let (pcm, in_flight) = open(options, Direction::Playback)?;
    // When the silence has been taken, the burst has been played and the volume may change.
    let mut burst = fs::read(&options.file)?;
    burst.resize(burst.len().next_multiple_of(FRAME_BYTES) + in_flight, 0);
    let mut stream = pcm.io_bytes();
    sweep(options, || Ok(stream.write_all(&burst)?))
}

fn capture(options: &Options) -> Result<()> {
    let (pcm, in_flight) = open(options, Direction::Capture)?;
    let mut burst = vec![0; in_flight + PERIOD_FRAMES as usize * FRAME_BYTES];
    let (mut stream, mut recording) = (pcm.io_bytes(), Vec::new());
    sweep(options, || {
        stream.read_exact(&mut burst)?;
        // These may have been taken at the last step's volume.
        burst[..in_flight].fill(0);
        recording.extend(&burst);
        Ok(())
    })?;
    Ok(fs::write(&options.file, recording)?)
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = match options.mode {
        Mode::Play => play(&options),
        Mode::Capture => capture(&options),
    };
    if let Err(error) = outcome {
        eprintln!("sdca-sweep: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
