// SPDX-License-Identifier: GPL-2.0

//! Reads what ALSA and its tools print.

use crate::machine::{Card, Control};

/// The driver names of the cards that are made of SoundWire peripherals.
const DRIVERS: [&str; 4] = ["sof-soundwire", "amd-soundwire", "sdca-card", "sdca-virt"];
/// ALSA has no more cards than this, and no card that we know has nearly so many controls.
const MOST_CARDS: usize = 32;
const MOST_CONTROLS: usize = 4096;

/// Returns the SoundWire cards in the text of `/proc/asound/cards`.
pub(crate) fn cards(text: &str) -> Vec<Card> {
    let card = |line: &str| {
        let (number, rest) = line.split_once('[')?;
        let (id, rest) = rest.split_once("]:")?;
        let driver = rest.split_whitespace().next()?;
        DRIVERS.contains(&driver).then_some(Card {
            number: number.trim().parse().ok()?,
            id: id.trim().into(),
            driver: driver.into(),
            ..Card::default()
        })
    };
    text.lines().filter_map(card).take(MOST_CARDS).collect()
}

/// Whether `/proc/asound/pcm` or `aplay -l` lists the analogue stream of an HD Audio codec.
pub(crate) fn has_analog(pcms: &str) -> bool {
    pcms.contains(" Analog")
}

/// Returns the components string in the output of `amixer info`.
pub(crate) fn components(info: &str) -> Option<String> {
    let mut lines = info.lines();
    let value = lines.find_map(|line| line.trim_start().strip_prefix("Components"))?;
    Some(
        value
            .split_once('\'')?
            .1
            .trim_end()
            .trim_end_matches('\'')
            .into(),
    )
}

/// Makes a control of a switch, a jack or a volume. `least` is the bottom of a volume's range.
fn control(name: &str, least: Option<&str>, values: &[&str]) -> Option<Control> {
    let is_wanted = [" Switch", " Jack", " Volume"]
        .iter()
        .any(|end| name.ends_with(end));
    let is_off = |value: &&str| matches!(*value, "off" | "false") || Some(*value) == least;
    (is_wanted && !values.is_empty()).then(|| Control {
        name: name.into(),
        is_off: values.iter().all(is_off),
    })
}

/// Reads the output of `amixer contents`.
pub(crate) fn contents(text: &str) -> Vec<Control> {
    let read = |entry: &str| {
        let (_, name) = entry.lines().next()?.split_once("name='")?;
        let line = |start| {
            entry
                .lines()
                .find_map(|line| line.trim().strip_prefix(start))
        };
        let shape = line("; type=")?;
        let field = |key| shape.split(',').find_map(|field| field.strip_prefix(key));
        let least = field("min=").filter(|&least| Some(least) != field("max="));
        let values: Vec<_> = line(": values=")?.split(',').collect();
        control(name.rsplit_once('\'')?.0, least, &values)
    };
    let entries = text.split("numid=");
    entries.filter_map(read).take(MOST_CONTROLS).collect()
}

/// Reads the controls of one card from what `alsactl store` wrote.
pub(crate) fn state(text: &str, card: &str) -> Vec<Control> {
    let heading = format!("state.{card} {{");
    let (_, rest) = text.split_once(&heading).unwrap_or_default();
    let read = |entry: &str| {
        let pairs = || {
            entry
                .lines()
                .filter_map(|line| line.trim().split_once([' ', '\t']))
        };
        let field = |key| {
            Some(
                pairs()
                    .find(|pair| pair.0 == key)?
                    .1
                    .trim()
                    .trim_matches('\''),
            )
        };
        let range = field("range").and_then(|range| range.split_once(" - "));
        let least = range
            .filter(|(least, most)| least != most)
            .map(|range| range.0);
        let values = pairs().filter(|(key, _)| *key == "value" || key.starts_with("value."));
        let values: Vec<_> = values.map(|(_, value)| value.trim()).collect();
        control(field("name")?, least, &values)
    };
    let own = rest.split("\nstate.").next().unwrap_or_default();
    let entries = own.split("control.");
    entries.filter_map(read).take(MOST_CONTROLS).collect()
}
