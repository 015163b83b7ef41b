// SPDX-License-Identifier: GPL-2.0

//! Samples to subframes.
//!
//! All of a subframe but its sample repeats with every block. So the framer keeps a template, one
//! block of framed silence, and since parity is linear, a subframe is the exclusive or of its
//! template word, its sample and the sample's parity. No loop has a case for the block's start.

mod scalar;
mod template;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use template::{SharedFrame, Template};

use crate::unit::in_sections;
use crate::{ChannelStatus, Grant, Unit, BLOCK_SUBFRAMES};

/// What a block says besides its samples.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Settings {
    status: [ChannelStatus; 2],
    valid: bool,
}

/// Makes subframes from interleaved stereo samples.
///
/// It takes 1.6 KiB, so in a kernel it belongs on the heap.
///
/// # Examples
///
/// ```
/// use iec958::{ChannelStatus, Framer, Rate, Scalar};
///
/// let mut framer = Framer::new(ChannelStatus::consumer(Rate::Hz48000));
/// let mut subframes = [0; 2];
/// framer.frame(&Scalar, &[0x1234_5600, 0], &mut subframes);
/// assert_eq!(subframes, [0x8123_4568, 0x0000_0004]);
/// ```
#[derive(Clone)]
pub struct Framer {
    template: Template,
    /// The place in the block of the next subframe, below [`BLOCK_SUBFRAMES`].
    position: usize,
    /// The settings for the next block.
    settings: Settings,
    /// Whether `template` was made from other settings.
    stale: bool,
}

impl Framer {
    /// Makes a framer at the start of a block, with `status` on both channels.
    pub const fn new(status: ChannelStatus) -> Self {
        Self {
            template: Template::BLANK,
            position: 0,
            settings: Settings {
                status: [status; 2],
                valid: true,
            },
            stale: true,
        }
    }

    /// Sends `status` on both channels, from the next block that begins.
    pub fn set_status(&mut self, status: ChannelStatus) {
        self.set_channel_status(status, status);
    }

    /// Sends each channel's own status, from the next block that begins.
    pub fn set_channel_status(&mut self, left: ChannelStatus, right: ChannelStatus) {
        self.change(Settings {
            status: [left, right],
            ..self.settings
        });
    }

    /// Marks samples as fit for conversion or not, from the next block that begins.
    pub fn set_valid(&mut self, valid: bool) {
        self.change(Settings {
            valid,
            ..self.settings
        });
    }

    /// Begins a new stream: the next subframe opens a block.
    pub fn restart(&mut self) {
        self.position = 0;
    }

    /// The place in its block of the next subframe.
    pub const fn position(&self) -> usize {
        self.position
    }

    /// Moves to subframe number `position` of the stream, as after a rewind.
    pub fn seek(&mut self, position: usize) {
        self.position = position % BLOCK_SUBFRAMES;
        // Before the first block there are no earlier settings to finish a block with.
        if self.template.0[0] == 0 {
            self.refresh();
        }
    }

    /// Frames the top 24 bits of each sample, as far as the shorter slice goes, and returns how
    /// many that is. A call may end anywhere, even between the halves of a frame.
    pub fn frame(&mut self, unit: &dyn Unit, samples: &[i32], subframes: &mut [u32]) -> usize {
        in_sections(unit, samples, subframes, |grant, samples, subframes| {
            self.frame_section(grant, samples, subframes);
        })
    }

    fn frame_section(&mut self, grant: Grant<'_>, mut samples: &[i32], mut out: &mut [u32]) {
        while !samples.is_empty() {
            if self.position == 0 && self.stale {
                self.refresh();
            }
            let template = &self.template.0[self.position..];
            let len = template.len().min(samples.len());
            run(grant, &samples[..len], &template[..len], &mut out[..len]);
            self.position = if len == template.len() {
                0
            } else {
                self.position + len
            };
            samples = &samples[len..];
            out = &mut out[len..];
        }
    }

    fn change(&mut self, settings: Settings) {
        self.stale |= settings != self.settings;
        self.settings = settings;
    }

    #[cold]
    fn refresh(&mut self) {
        self.template
            .fill(&self.settings.status, self.settings.valid);
        self.stale = false;
    }
}

/// Frames slices of one length.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn run(grant: Grant<'_>, samples: &[i32], template: &[u32], out: &mut [u32]) {
    #[cfg(target_arch = "x86_64")]
    if x86::frame(grant, samples, template, out) {
        return;
    }
    scalar::frame_loop(samples, template, out);
}
