// SPDX-License-Identifier: GPL-2.0

//! The files that an S/PDIF recording is saved in.

use anyhow::{Context, Result};
use iec958::Subframe;
use std::{fs::File, io::BufWriter, io::Write, path::Path};
use zip::{write::SimpleFileOptions, ZipWriter};

/// The bytes of line in each member of a sigrok session, where they become 4 MiB of samples.
const CHUNK: usize = 1 << 18;

/// Writes the samples in little-endian `subframes` as a WAV file. A bad subframe is an error.
pub(super) fn samples(file: &Path, subframes: &[u8], rate: u32) -> Result<()> {
    // Players pad their last period with zeros, which are no subframes and were not meant as any.
    let last = subframes.iter().rposition(|&byte| byte != 0);
    let frames = last.map_or(subframes.len(), |byte| byte / 8 + 1);
    let samples = (subframes.chunks_exact(4).take(2 * frames).enumerate())
        .map(|(index, bytes)| {
            let subframe = Subframe::new(u32::from_le_bytes(bytes.try_into()?))
                .with_context(|| format!("subframe {index} has no sample; a .raw file keeps it"))?;
            Ok(subframe.sample() >> 8)
        })
        .collect::<Result<Vec<_>>>()?;
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: rate,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav = hound::WavWriter::create(file, spec)?;
    for sample in samples {
        wav.write_sample(sample)?;
    }
    Ok(wav.finalize()?)
}

/// Writes `line`, one bit for each tick of a master clock of `clock` Hz, as a sigrok session with
/// the channels `spdif` and `mclk`.
pub(super) fn line(file: &Path, line: &[u8], clock: u32) -> Result<()> {
    const MCLK: u8 = 1 << 1;

    let mut zip = ZipWriter::new(BufWriter::new(File::create(file)?));
    let options = SimpleFileOptions::default();
    zip.start_file("version", options)?;
    zip.write_all(b"2")?;
    zip.start_file("metadata", options)?;
    write!(
        zip,
        "[device 1]\ncapturefile=logic-1\ntotal probes=2\nsamplerate={} Hz\n\
         probe1=spdif\nprobe2=mclk\nunitsize=1\n",
        2 * u64::from(clock)
    )?;

    // A decoder times the first pulse from the edge that begins it, so show the level before that.
    let mut samples = Vec::from_iter(line.first().map(|first| !first & 1));
    for (number, chunk) in (1..).zip(line.chunks(CHUNK)) {
        for byte in chunk {
            let levels = (0..u8::BITS).map(|bit| (byte >> bit) & 1);
            samples.extend(levels.flat_map(|level| [level | MCLK, level]));
        }
        zip.start_file(format!("logic-1-{number}"), options)?;
        zip.write_all(&samples)?;
        samples.clear();
    }
    Ok(zip.finish()?.flush()?)
}
