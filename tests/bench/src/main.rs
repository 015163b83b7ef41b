// SPDX-License-Identifier: GPL-2.0

//! Measures the driver's S/PDIF path, and its bare loops, against their peers, in one process.

// Built by build.rs, so Cargo does not name them.
#[allow(unused_extern_crates)]
extern crate hda;
#[allow(unused_extern_crates)]
extern crate iec958;

mod guards;
mod path;
mod peers;
mod timing;

use guards::Saving;
use hda::{Indirect, RING_FRAMES};
use iec958::{ChannelStatus, Form, Framer, LineCoder, Process, SharedFrame, Template, Unit};
use path::{Caller, Stream, Unlocked};
use peers::{ByteTable, Plugin};
use std::collections::BTreeMap;
use std::hint::black_box;
use std::{fmt, fs, process::ExitCode, sync::Mutex};
use timing::{Cost, Job};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The period, in stereo frames, of the closing figures.
const PERIOD: usize = 768;
const PERIODS: [usize; 5] = [64, 256, PERIOD, 2048, 10 * PERIOD];

/// Consumer PCM at 48 kHz with 24 bits, as in asound.conf.
const STATUS: ChannelStatus = {
    let mut bytes = [0; 24];
    [bytes[0], bytes[1], bytes[3], bytes[4]] = [0x04, 0x7a, 0x02, 0x0b];
    ChannelStatus(bytes)
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    AlsaLib,
    Memcpy,
    Path(Form),
    /// The path in the best form, with a lock for each call and the registers saved for each section.
    GuardedPath,
    /// The path in the best form, with a new status in every period.
    ChangingPath,
    Framer(Form),
    ByteTable,
    LineCoder(Form),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::AlsaLib => "alsa-lib".into(),
            Self::Path(form) => format!("path {form}"),
            Self::GuardedPath => "path, guards".into(),
            Self::ChangingPath => "path, status".into(),
            Self::Framer(form) => format!("frame {form}"),
            Self::Memcpy => "memcpy".into(),
            Self::ByteTable => "byte table".into(),
            Self::LineCoder(form) => format!("line {form}"),
        })
    }
}

/// A buffer that starts on a page, as ALSA's do. It lasts as long as the process.
fn buffer<T: Default>(len: usize) -> &'static mut [T] {
    const PAGE: usize = 4096;
    let memory = Vec::from_iter((0..len + PAGE / size_of::<T>()).map(|_| T::default())).leak();
    let start = memory.as_ptr().align_offset(PAGE);
    &mut memory[start..][..len]
}

fn noise(frames: usize) -> &'static [i32] {
    let (samples, mut rng) = (buffer(2 * frames), fastrand::Rng::with_seed(1));
    samples.fill_with(|| rng.i32(..));
    samples
}

/// Makes a job of `work`, once it has been seen to turn `input` into `expected`.
fn checked_job<I, O: Copy + Default + PartialEq + 'static>(
    subject: Subject,
    input: &'static [I],
    expected: &[O],
    mut work: impl FnMut(&[I], &mut [O]) + 'static,
) -> Result<(Subject, Job)> {
    let (samples, output) = (input.len(), buffer(input.len()));
    work(input, output);
    if output != expected {
        return Err(format!("{subject} gives the wrong output for {samples} samples").into());
    }
    let work = Box::new(move || work(black_box(input), black_box(output)));
    Ok((subject, Job { samples, work }))
}

/// The frames between changes of status on the path: a second.
const CHANGE_EVERY: u64 = 48_000;

/// The fewest samples in a timed run of the path, so that no run escapes a change of status.
const PATH_RUN: usize = 2 * CHANGE_EVERY as usize;

/// Makes the jobs of the path, once each has been seen to give what alsa-lib does.
fn path_jobs(period: usize) -> Result<Vec<(Subject, Job)>> {
    fn job<U: Unit + 'static, C: Caller + 'static>(
        subject: Subject,
        mut stream: Stream<U, C>,
        expected: &[u32],
        period: usize,
    ) -> Result<(Subject, Job)> {
        if stream.output(expected.len() / (2 * period)) != expected {
            return Err(format!("{subject} gives the wrong output for periods of {period}").into());
        }
        let periods = PATH_RUN.div_ceil(2 * period);
        let work = Box::new(move || (0..periods).for_each(|_| stream.period(|_, _, _| {})));
        let samples = 2 * period * periods;
        Ok((subject, Job { samples, work }))
    }

    let samples = noise(path::PERIODS * period);
    // Enough for both the buffer and the ring to wrap.
    let expected = Plugin::output(&samples.repeat(2 + 2 * RING_FRAMES / samples.len()))?;
    let mut jobs = Vec::new();
    for unit in Process::all() {
        let stream = Stream::new(unit, Unlocked, samples, CHANGE_EVERY);
        jobs.push(job(Subject::Path(unit.form()), stream, &expected, period)?);
    }
    let best = Process::all().last().ok_or("no form runs here")?;
    if let Some(unit) = Saving::new(best) {
        let stream = Stream::new(unit, Mutex::new(()), samples, CHANGE_EVERY);
        jobs.push(job(Subject::GuardedPath, stream, &expected, period)?);
    }
    let stream = Stream::new(best, Unlocked, samples, period as u64);
    jobs.push(job(
        Subject::ChangingPath,
        stream,
        &expected[..2 * period],
        period,
    )?);
    Ok(jobs)
}

fn jobs(period: usize) -> Result<Vec<(Subject, Job)>> {
    let samples = noise(period);
    let subframes = buffer(samples.len());
    match Plugin::output(samples)? {
        output if output.len() == samples.len() => subframes.copy_from_slice(&output),
        _ => return Err("alsa-lib wrote less or more than a period".into()),
    }
    let subframes = &*subframes;
    let mut cells = vec![0; samples.len()];
    ByteTable::new().encode(subframes, &mut cells);

    let plugin = Plugin::new(period)?;
    let work = Box::new(move || plugin.write(samples).expect("writing to a null slave"));
    let mut table = ByteTable::new();
    let mut jobs = vec![
        (
            Subject::AlsaLib,
            Job {
                samples: samples.len(),
                work,
            },
        ),
        checked_job(Subject::Memcpy, samples, samples, |i, o| {
            o.copy_from_slice(i)
        })?,
        checked_job(Subject::ByteTable, subframes, &cells, move |i, o| {
            table.encode(i, o)
        })?,
    ];
    for unit in Process::all() {
        let (mut framer, mut coder) = (Framer::new(STATUS), LineCoder::new());
        let frame = move |i: &_, o: &mut _| _ = framer.frame(&unit, i, o);
        let encode = move |i: &_, o: &mut _| _ = coder.encode(&unit, i, o);
        jobs.push(checked_job(
            Subject::Framer(unit.form()),
            samples,
            subframes,
            frame,
        )?);
        jobs.push(checked_job(
            Subject::LineCoder(unit.form()),
            subframes,
            &cells,
            encode,
        )?);
    }
    Ok(jobs)
}

/// The costs of each subject, by period.
type Table = BTreeMap<Subject, BTreeMap<usize, Cost>>;

fn measure() -> Result<Table> {
    let (mut keys, mut all) = (Vec::new(), Vec::new());
    for period in PERIODS {
        for (subject, job) in jobs(period)?.into_iter().chain(path_jobs(period)?) {
            keys.push((subject, period));
            all.push(job);
        }
    }
    let mut table = Table::new();
    for ((subject, period), costs) in keys.into_iter().zip(timing::interleave(&mut all)) {
        table.entry(subject).or_default().insert(period, costs);
    }
    Ok(table)
}

fn print_costs(table: &Table) {
    println!(
        "Nanoseconds a sample by period in stereo S32 frames (least of {} runs)",
        timing::ROUNDS
    );
    let heads: String = PERIODS.map(|period| format!("{period:7}")).concat();
    println!("{:12}{heads}  {}/{PERIOD}", "", 10 * PERIOD);
    for (subject, row) in table {
        let costs = PERIODS.map(|period| format!("{:7.3}", row[&period].0));
        let growth = row[&(10 * PERIOD)].over(&row[&PERIOD]);
        println!("{subject:12}{}{growth:10.2}", costs.concat());
    }
}

/// The value of `name` in a file of /proc.
fn proc_field(file: &str, name: &str) -> Result<String> {
    let text = fs::read_to_string(file)?;
    let value = text
        .lines()
        .find_map(|line| line.strip_prefix(name)?.split_once(':'));
    Ok(value
        .ok_or(format!("{file} has no {name}"))?
        .1
        .trim()
        .into())
}

/// Shows what the process holds after a stream, and after ten times as much.
fn print_memory(unit: Process) -> Result<()> {
    let mut stream = Stream::new(unit, Unlocked, noise(path::PERIODS * PERIOD), CHANGE_EVERY);
    println!(
        "State of the path: {} bytes in the driver, and a ring of {} bytes",
        size_of::<Indirect>() + 2 * size_of::<Template>(),
        RING_FRAMES * size_of::<SharedFrame>(),
    );
    for minutes in [1, 10] {
        for _ in 0..minutes * 60 * 48_000 / PERIOD {
            stream.period(|_, _, _| {});
        }
        let resident = proc_field("/proc/self/status", "RssAnon")?;
        println!("Resident after a stream of {minutes:2} min at 48 kHz: {resident}");
    }
    Ok(())
}

fn run() -> Result<()> {
    let best = Process::all().last().ok_or("no form runs here")?;
    let cpu = proc_field("/proc/cpuinfo", "model name").unwrap_or("this processor".into());
    println!("On {cpu}, the vector form is {}\n", best.form());
    print_memory(best)?;
    println!();
    let table = measure()?;
    print_costs(&table);

    let (scalar, vector) = (Subject::Framer(Form::Scalar), Subject::Framer(best.form()));
    println!("\nAt {PERIOD} frames, with every output checked against its peer's:");
    let path = Subject::Path(best.form());
    for (name, slower, faster) in [
        ("path_vs_alsalib", Subject::AlsaLib, path),
        ("path_over_memcpy", path, Subject::Memcpy),
        (
            "guarded_path_vs_alsalib",
            Subject::AlsaLib,
            Subject::GuardedPath,
        ),
        (
            "scalar_path_vs_alsalib",
            Subject::AlsaLib,
            Subject::Path(Form::Scalar),
        ),
        ("scalar_vs_alsalib", Subject::AlsaLib, scalar),
        ("vector_vs_alsalib", Subject::AlsaLib, vector),
        ("vector_over_memcpy", vector, Subject::Memcpy),
        (
            "linecode_vs_table",
            Subject::ByteTable,
            Subject::LineCoder(best.form()),
        ),
    ] {
        if let (Some(slower), Some(faster)) = (table.get(&slower), table.get(&faster)) {
            println!("{name}={:.2}", slower[&PERIOD].over(&faster[&PERIOD]));
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run() {
        eprintln!("sdca-bench: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
