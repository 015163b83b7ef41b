// SPDX-License-Identifier: GPL-2.0

//! The rates and widths that clocks and Usage allow.

use super::clocks::Clock;
use crate::{
    class::{
        control::{ControlRef, Rows},
        Format,
    },
    graph::{Entity, Graph},
    spec::{it, ranges::UsageRow},
};
use fallible::{AllocError, Vec};

/// The rates of a terminal that neither Usage nor a clock limits.
const USUAL_RATES: [u32; 8] = [16000, 24000, 32000, 44100, 48000, 88200, 96000, 192000];
/// The widths of a terminal that Usage does not limit.
const USUAL_WIDTHS: [u8; 4] = [16, 20, 24, 32];
/// The most rates that a terminal offers.
const MAX_RATES: usize = 32;

fn fits(usage: UsageRow, format: Format) -> bool {
    (usage.rate == 0 || usage.rate == format.rate)
        && (usage.width == 0 || usage.width == u32::from(format.width))
}

/// Ranks a class behaviour by how well it serves ordinary audio. The best is 0.
fn rank(usage: UsageRow) -> u8 {
    match usage.behaviour {
        410 | 430 | 460 | 500 => 0,       // Full band.
        440 | 450 | 480 | 490 | 520 => 1, // Full band and ultrasound.
        330..=370 => 2,                   // Small speakers and headphones.
        210..=230 => 3,                   // Voice.
        _ => 4,
    }
}

/// Usage has the same selector in both kinds of terminal.
#[inline(never)]
fn usages(terminal: &Entity) -> Rows<'_, UsageRow> {
    let control = ControlRef::find(terminal, it::USAGE);
    control.map(ControlRef::choices).unwrap_or_default()
}

/// Returns the Usage for a stream: `preferred` if that fits, else the widest band (TERM-H1).
pub(in crate::class) fn usage(
    terminal: &Entity,
    format: Format,
    preferred: Option<u32>,
) -> Option<u32> {
    let fitting = usages(terminal).filter(|&usage| fits(usage, format));
    let best = fitting.min_by_key(|&u| (Some(u.number) != preferred, rank(u), u.rate == 0));
    Some(best?.number)
}

#[inline(never)]
fn add_rate(rates: &mut Vec<u32>, rate: u32) -> Result<(), AllocError> {
    let place = rates.partition_point(|&known| known < rate);
    let is_new = rates.get(place) != Some(&rate);
    if is_new && (8000..=768_000).contains(&rate) && rates.len() < MAX_RATES {
        rates.insert(place, rate)?;
    }
    Ok(())
}

/// Returns the rates of a terminal's clocks in rising order, or those that it may have without.
#[inline(never)]
fn rates(graph: &Graph, terminal: &Entity) -> Result<Vec<u32>, AllocError> {
    let mut rates = Vec::new();
    let mut add = |rate| add_rate(&mut rates, rate);
    let mut is_clocked = false;
    for clock in Clock::all(graph, terminal) {
        for row in clock.rates() {
            is_clocked = true;
            add(row.rate)?;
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
            let allowed = if has_usages {
                usages(terminal).any(|usage| fits(usage, format) && (usage.width != 0 || is_usual))
            } else {
                is_usual
            };
            if allowed {
                formats.push(format)?;
            }
        }
    }
    Ok(formats)
}
