// SPDX-License-Identifier: GPL-2.0

//! The card's controls, through `amixer`.

use super::card;
use anyhow::{bail, Context, Result};
use std::process::Command;

fn amixer(args: &[&str]) -> Result<String> {
    let output = Command::new("amixer")
        .args(["-D", &format!("hw:{}", card::id()), "--"])
        .args(args)
        .output()
        .context("cannot run amixer, which is in the package alsa-utils")?;
    if !output.status.success() {
        bail!("{}", String::from_utf8_lossy(&output.stderr).trim_end());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// Returns what `amixer controls` prints.
pub(super) fn listing() -> Result<String> {
    amixer(&["controls"])
}

/// Returns the identifier and the name of each control in a listing.
pub(super) fn controls(listing: &str) -> impl Iterator<Item = (&str, &str)> {
    listing.lines().filter_map(|line| {
        let (_, identifier) = line.split_once(',')?;
        let (_, rest) = identifier.split_once("name='")?;
        Some((identifier, rest.rsplit_once('\'')?.0))
    })
}

/// Finds controls by name, with or without the prefix.
#[derive(Default)]
pub(super) struct Mixer {
    /// What `amixer controls` printed last.
    listing: String,
}

impl Mixer {
    /// Returns the identifier of a control, without its number, which changes with the card.
    fn find(&mut self, name: &str) -> Result<String> {
        if identifier(&self.listing, name).is_none() {
            self.listing = listing()?;
        }
        let found = identifier(&self.listing, name);
        Ok(found
            .with_context(|| format!("the card has no control '{name}'"))?
            .into())
    }

    pub(super) fn set(&mut self, name: &str, value: &str) -> Result<()> {
        amixer(&["cset", &self.find(name)?, value]).map(drop)
    }

    /// Returns the value of each channel; for an enumeration, the item's name.
    pub(super) fn get(&mut self, name: &str) -> Result<Vec<String>> {
        Ok(values(&amixer(&["cget", &self.find(name)?])?))
    }
}

fn identifier<'a>(listing: &'a str, name: &str) -> Option<&'a str> {
    let behind_prefix = |name: &str| {
        controls(listing)
            .find(|(_, full)| full.split_once(' ').is_some_and(|(_, rest)| rest == name))
    };
    let exact = controls(listing).find(|&(_, full)| full == name);
    // Linux's own cards have another prefix for the first peripheral.
    let on_stock_card = || {
        behind_prefix(name.strip_prefix("sdca0 ")?).filter(|(_, full)| !full.starts_with("sdca"))
    };
    let found = exact.or_else(|| behind_prefix(name)).or_else(on_stock_card);
    found.map(|(identifier, _)| identifier)
}

fn values(description: &str) -> Vec<String> {
    let after = |prefix: &str| {
        let mut lines = description.lines();
        lines.find_map(|line| line.trim_start().strip_prefix(prefix))
    };
    let name = |value| after(&format!("; Item #{value} '"))?.strip_suffix('\'');
    let values = after(": values=").unwrap_or_default().split(',');
    values
        .map(|value| name(value).unwrap_or(value).into())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_needs_no_prefix_but_must_be_whole() {
        let listing = "numid=1,iface=CARD,name='sdca0 OT 43 Headphone Jack'\n\
                       numid=2,iface=MIXER,name='sdca0 FU 41 Channel Switch'\n\
                       numid=3,iface=MIXER,name='sdca1 FU 41 Channel Switch'\n";
        let find = |name| identifier(listing, name);
        assert_eq!(
            find("OT 43 Headphone Jack"),
            Some("iface=CARD,name='sdca0 OT 43 Headphone Jack'")
        );
        assert_eq!(
            find("sdca1 FU 41 Channel Switch"),
            Some("iface=MIXER,name='sdca1 FU 41 Channel Switch'")
        );
        assert_eq!(find("Channel Switch"), None);
        let stock = listing.replace("sdca0", "cs42l45");
        assert_eq!(
            identifier(&stock, "sdca0 FU 41 Channel Switch"),
            Some("iface=MIXER,name='cs42l45 FU 41 Channel Switch'")
        );
    }

    #[test]
    fn items_are_read_by_name() {
        let items = "  ; Item #0 'Jack Unplugged'\n  ; Item #1 'Headset'\n  : values=1\n";
        assert_eq!(values(items), ["Headset"]);
        assert_eq!(
            values("  ; type=BOOLEAN,values=2\n  : values=on,off\n"),
            ["on", "off"]
        );
    }
}
