// SPDX-License-Identifier: GPL-2.0

//! The rates and widths that clocks and Usage allow.

use super::clocks::Clock;
use crate::{
    class::{register::Register, Format},
    graph::{Entity, Graph},
    spec::it,
};
use fallible::{AllocError, Vec};

/// The rates of a terminal that neither Usage nor a clock limits.
const USUAL_RATES: [u32; 8] = [16000, 24000, 32000, 44100, 48000, 88200, 96000, 192000];
/// The widths of a terminal that Usage does not limit.
const USUAL_WIDTHS: [u8; 4] = [16, 20, 24, 32];
/// The most rates that a terminal offers.
const MAX_RATES: usize = 32;

/// One row of a Usage range. A rate or width of 0 stands for any.
#[derive(Clone, Copy)]
struct Usage {
    number: u32,
    behaviour: u32,
    rate: u32,
    width: u32,
}

impl Usage {
    fn fits(self, format: Format) -> bool {
        [0, format.rate].contains(&self.rate) && [0, u32::from(format.width)].contains(&self.width)
    }

    /// Ranks the class behaviour by how well it serves ordinary audio.
    fn rank(self) -> u8 {
        match self.behaviour {
            410 | 430 | 460 | 500 => 4,       // Full band.
            440 | 450 | 480 | 490 | 520 => 3, // Full band and ultrasound.
            330..=370 => 2,                   // Small speakers and headphones.
            210..=230 => 1,                   // Voice.
            _ => 0,
        }
    }
}

/// Usage has the same selector in both kinds of terminal.
fn usages(terminal: &Entity) -> impl Iterator<Item = Usage> + Clone + '_ {
    let mut rows = Register::find(terminal, it::USAGE).map(Register::choices);
    let rows = core::iter::from_fn(move || rows.as_mut()?.next());
    rows.map(|[number, behaviour, rate, width, _, _, _]| Usage {
        number,
        behaviour,
        rate,
        width,
    })
}

/// Returns the Usage for a stream: `preferred` if that fits, else the widest band (TERM-H1).
pub(in crate::class) fn usage(
    terminal: &Entity,
    format: Format,
    preferred: Option<u32>,
) -> Option<u32> {
    let fitting = usages(terminal).filter(|usage| usage.fits(format));
    let best =
        fitting.min_by_key(|u| (Some(u.number) != preferred, u8::MAX - u.rank(), u.rate == 0));
    Some(best?.number)
}

/// Returns the rates of a terminal's clocks in rising order, or those that it may have without.
#[inline(never)]
fn rates(graph: &Graph, terminal: &Entity) -> Result<Vec<u32>, AllocError> {
    let mut rates = Vec::new();
    let mut add = |rate| match rates.binary_search(&rate) {
        Err(place) if (8000..=768_000).contains(&rate) && rates.len() < MAX_RATES => {
            rates.insert(place, rate)
        }
        _ => Ok(()),
    };
    let mut is_clocked = false;
    for clock in Clock::all(graph, terminal) {
        for [_, rate] in clock.rates() {
            is_clocked = true;
            add(rate)?;
        }
    }
    if !is_clocked {
        usages(terminal).try_for_each(|usage| add(usage.rate))?;
        USUAL_RATES.into_iter().try_for_each(add)?;
    }
    Ok(rates)
}

/// Returns every format that a streaming terminal takes, in rising order.
///
/// `word_lengths` are those of its data port, which narrow a width that Usage leaves open.
#[inline(never)]
pub(super) fn list(
    graph: &Graph,
    terminal: &Entity,
    word_lengths: &[u8],
) -> Result<Vec<Format>, AllocError> {
    let rates = rates(graph, terminal)?;
    let has_usages = usages(terminal).next().is_some();
    let port_has_usual = USUAL_WIDTHS
        .iter()
        .any(|width| word_lengths.contains(width));
    let mut formats = Vec::new();
    for &rate in &rates {
        for width in [8].into_iter().chain(USUAL_WIDTHS) {
            let format = Format { rate, width };
            let is_usual =
                USUAL_WIDTHS.contains(&width) && (!port_has_usual || word_lengths.contains(&width));
            let allowed = match has_usages {
                true => usages(terminal)
                    .any(|usage| usage.fits(format) && (usage.width != 0 || is_usual)),
                false => is_usual,
            };
            if allowed {
                formats.push(format)?;
            }
        }
    }
    Ok(formats)
}
