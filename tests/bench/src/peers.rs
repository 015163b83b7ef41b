// SPDX-License-Identifier: GPL-2.0

//! What the fast paths are measured against.

use crate::Result;
use alsa::pcm::{Access, Format, HwParams, PCM};
use alsa::{Direction, ValueOr};
use std::{env, fs, process};

/// The installed alsa-lib's `iec958` plugin.
pub(crate) struct Plugin(PCM);

impl Plugin {
    /// The plugin on a null slave.
    pub(crate) fn new(period: usize) -> Result<Self> {
        Self::open("timed", period)
    }

    /// What the plugin makes of one period.
    pub(crate) fn output(samples: &[i32]) -> Result<Vec<u32>> {
        let file = env::temp_dir().join(format!("sdca-bench-{}.raw", process::id()));
        fs::File::create_new(&file)?;
        let written = Self::open(&format!("checked:FILE={file:?}"), samples.len() / 2)
            .and_then(|plugin| plugin.write(samples));
        let bytes = fs::read(&file);
        fs::remove_file(&file)?;
        written?;
        let word = |bytes: &[u8]| Ok(u32::from_le_bytes(bytes.try_into()?));
        bytes?.chunks(4).map(word).collect()
    }

    fn open(name: &str, period: usize) -> Result<Self> {
        env::set_var(
            "ALSA_CONFIG_PATH",
            concat!(env!("CARGO_MANIFEST_DIR"), "/asound.conf"),
        );
        let pcm = PCM::new(name, Direction::Playback, false)?;
        {
            let params = HwParams::any(&pcm)?;
            params.set_access(Access::RWInterleaved)?;
            params.set_format(Format::S32LE)?;
            params.set_channels(2)?;
            params.set_rate(48_000, ValueOr::Nearest)?;
            params.set_period_size(period.try_into()?, ValueOr::Nearest)?;
            params.set_periods(2, ValueOr::Nearest)?;
            pcm.hw_params(&params)?;
        }
        Ok(Self(pcm))
    }

    pub(crate) fn write(&self, samples: &[i32]) -> Result<()> {
        if 2 * self.0.io_i32()?.writei(samples)? != samples.len() {
            return Err("alsa-lib took only part of a period".into());
        }
        Ok(())
    }
}

/// A line coder as XMOS describes it: a table gives the 16 cells of each byte, which are inverted
/// if the line is high. This one has no branch, and no lookup waits for another.
pub(crate) struct ByteTable {
    bytes: [u16; 256],
    preambles: [u16; 16],
    /// All ones when the line is high.
    level: u16,
}

impl ByteTable {
    pub(crate) fn new() -> Self {
        let cells = |byte: usize| {
            let mut level = 0;
            (0..16).fold(0, |cells, cell| {
                level ^= if cell % 2 == 0 {
                    1
                } else {
                    (byte as u16 >> (cell / 2)) & 1
                };
                cells | (level << cell)
            })
        };
        let mut preambles = [0; 16];
        preambles[0b1000] = 0b0001_0111;
        preambles[0b0010] = 0b0100_0111;
        preambles[0b0100] = 0b0010_0111;
        Self {
            bytes: std::array::from_fn(cells),
            preambles,
            level: 0,
        }
    }

    pub(crate) fn encode(&mut self, subframes: &[u32], out: &mut [u64]) {
        let mut level = self.level;
        for (subframe, out) in subframes.iter().zip(out) {
            let [a, b, c, d] = subframe.to_le_bytes().map(usize::from);
            let first = self.preambles[a % 16] | (self.bytes[a / 16] << 8);
            let parts = [first, self.bytes[b], self.bytes[c], self.bytes[d]];
            *out = 0;
            for (n, cells) in parts.into_iter().enumerate() {
                *out |= u64::from(cells ^ level) << (16 * n);
                level ^= (cells as i16 >> 15) as u16;
            }
        }
        self.level = level;
    }
}
