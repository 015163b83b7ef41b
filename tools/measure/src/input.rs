// SPDX-License-Identifier: GPL-2.0

//! The options that choose part of a recording.

use crate::audio::{Audio, Format};
use crate::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct Input {
    /// The recording
    pub(crate) file: PathBuf,
    /// The format of files that are not WAV
    #[arg(long, value_name = "RATE:BITS:CHANNELS")]
    pub(crate) raw: Option<Format>,
    /// Use only these channels, from 1
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    channel: Vec<usize>,
    /// Drop the silence at either end, before --from and --frames apply
    #[arg(long)]
    trim: bool,
    /// Start at this frame; a negative one counts from the end
    #[arg(long, default_value_t = 0, allow_negative_numbers = true)]
    from: isize,
    /// Use only this many frames
    #[arg(long)]
    frames: Option<usize>,
}

impl Input {
    pub(crate) fn read(&self) -> Result<Audio> {
        let mut audio = Audio::read(&self.file, self.raw)?;
        if self.trim {
            audio = audio.trimmed();
        }
        if !self.channel.is_empty() {
            audio = audio.pick(&self.channel)?;
        }
        let total = audio.frames();
        let start = if self.from < 0 { total } else { 0 }.checked_add_signed(self.from);
        let span = start.and_then(|start| {
            let end = self
                .frames
                .map_or(Some(total), |len| start.checked_add(len))?;
            (start <= end && end <= total).then_some(start..end)
        });
        let file = self.file.display();
        Ok(audio.cut(span.ok_or(format!("{file} has only {total} frames"))?))
    }

    /// Refuses an empty recording, on which too many checks would hold.
    pub(crate) fn read_some(&self) -> Result<Audio> {
        let audio = self.read()?;
        if audio.frames() == 0 {
            return Err(format!("{} has no frames", self.file.display()).into());
        }
        Ok(audio)
    }
}
