// SPDX-License-Identifier: GPL-2.0

//! Measures the S/PDIF framer and line coder against their peers, in one process.

// Built by build.rs, so Cargo does not name it.
#[allow(unused_extern_crates)]
extern crate iec958;

mod peers;
mod timing;

use iec958::{ChannelStatus, Form, Framer, LineCoder, Process};
use peers::{ByteTable, Plugin};
use std::collections::BTreeMap;
use std::hint::black_box;
use std::{fmt, fs, process::ExitCode};
use timing::{Costs, Job};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The period, in stereo frames, of the closing figures.
const PERIOD: usize = 768;
const PERIODS: [usize; 10] = [
    64,
    128,
    256,
    512,
    PERIOD,
    1024,
    2048,
    4096,
    10 * PERIOD,
    8192,
];

/// Consumer PCM at 48 kHz with 24 bits, as in asound.conf.
const STATUS: ChannelStatus = {
    let mut bytes = [0; 24];
    [bytes[0], bytes[1], bytes[3], bytes[4]] = [0x04, 0x7a, 0x02, 0x0b];
    ChannelStatus(bytes)
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    AlsaLib,
    Framer(Form),
    Memcpy,
    ByteTable,
    LineCoder(Form),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::AlsaLib => "alsa-lib".into(),
            Self::Framer(form) => format!("frame {form}"),
            Self::Memcpy => "memcpy".into(),
            Self::ByteTable => "byte table".into(),
            Self::LineCoder(form) => format!("line {form}"),
        })
    }
}

/// A buffer that starts on a page, as ALSA's do. It lasts as long as the process.
fn buffer<T: Copy + Default>(len: usize) -> &'static mut [T] {
    const PAGE: usize = 4096;
    let memory = vec![T::default(); len + PAGE / size_of::<T>()].leak();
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
type Table = BTreeMap<Subject, BTreeMap<usize, Costs>>;

fn measure() -> Result<Table> {
    let (mut keys, mut all) = (Vec::new(), Vec::new());
    for period in PERIODS {
        for (subject, job) in jobs(period)? {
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
        "Nanoseconds a sample by period in stereo S32 frames (medians of {} runs)",
        timing::ROUNDS
    );
    let heads: String = PERIODS.map(|period| format!("{period:7}")).concat();
    println!("{:12}{heads}  {}/{PERIOD}", "", 10 * PERIOD);
    for (subject, row) in table {
        let costs = PERIODS.map(|period| format!("{:7.3}", row[&period].median()));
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
    let samples = noise(PERIOD);
    let (subframes, cells) = (buffer(samples.len()), buffer(samples.len()));
    let (mut framer, mut coder) = (Framer::new(STATUS), LineCoder::new());
    println!(
        "State: framer {} bytes, line coder {} bytes",
        size_of_val(&framer),
        size_of_val(&coder)
    );
    for minutes in [1, 10] {
        for _ in 0..minutes * 60 * 48_000 / PERIOD {
            framer.frame(&unit, black_box(samples), subframes);
            coder.encode(&unit, subframes, black_box(cells));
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
    for (name, slower, faster) in [
        ("scalar_vs_alsalib", Subject::AlsaLib, scalar),
        ("vector_vs_alsalib", Subject::AlsaLib, vector),
        ("vector_over_memcpy", vector, Subject::Memcpy),
        (
            "linecode_vs_table",
            Subject::ByteTable,
            Subject::LineCoder(best.form()),
        ),
    ] {
        println!(
            "{name}={:.2}",
            table[&slower][&PERIOD].over(&table[&faster][&PERIOD])
        );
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
