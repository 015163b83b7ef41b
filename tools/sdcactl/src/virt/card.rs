// SPDX-License-Identifier: GPL-2.0

//! The sound card of the test machine, which is ours or one of Linux's own.

use super::{hardware, mixer};
use anyhow::Result;
use model::card::Role;
use std::{fs, path::Path};

/// Where `sdca_card` lists its PCMs.
const OWN_CARD: &str = "/sys/kernel/debug/sdca-card/card";

/// Returns the ID by which ALSA knows the card.
pub(super) fn id() -> &'static str {
    let mut ids = ["amdsoundwire", "sofsoundwire"].into_iter();
    let stock = ids.find(|id| Path::new("/proc/asound").join(id).exists());
    stock.unwrap_or("sdca")
}

/// Returns the state of the card, and each PCM with its volumes and mutes.
pub(super) fn describe() -> Result<String> {
    let text = hardware::text("card")?;
    let Some(table) = text.strip_prefix("card stock\n") else {
        return Ok(text);
    };
    match fs::read_to_string(OWN_CARD) {
        Ok(own) if own != "card stock\n" => return Ok(own),
        _ => {}
    }
    let Ok(files) = fs::read_dir(Path::new("/proc/asound").join(id())) else {
        return Ok("card none\n".into());
    };
    let files: Vec<_> = files.flatten().map(|file| file.file_name()).collect();
    let listing = mixer::listing()?;
    let controls: Vec<_> = mixer::controls(&listing).map(|(_, name)| name).collect();
    let has_pcm = |name: &str| files.iter().any(|file| file == name);
    Ok(format!(
        "card complete\n{}",
        on_stock_card(table, &has_pcm, &controls)
    ))
}

/// Returns the lines of `table` for the PCMs that a stock card has, with its numbers and prefixes.
///
/// Such a card has at most one PCM for each role.
fn on_stock_card(table: &str, has_pcm: &dyn Fn(&str) -> bool, controls: &[&str]) -> String {
    // Returns the card's prefix and name for a control of the table.
    let find = |name: &str| {
        let (_, wanted) = name.split_once(' ')?;
        controls.iter().find_map(|full| {
            let (prefix, rest) = full.split_once(' ')?;
            (rest == wanted).then_some((prefix, *full))
        })
    };
    let mut out = String::new();
    let mut roles = Role::ALL;
    roles.sort_by_key(|role| role.stock_device());
    for role in roles {
        let device = role.stock_device();
        let pcms = table
            .split("\npcm ")
            .map(|pcm| pcm.trim_start_matches("pcm "));
        let describe = |pcm: &str, needs_controls: bool| {
            let mut lines = pcm.lines();
            let [_, direction, its_role, _, _, dai] =
                lines.next()?.splitn(6, ' ').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            if its_role != role.to_string()
                || !has_pcm(&format!("pcm{device}{}", direction.get(..1)?))
            {
                return None;
            }
            let (mut prefix, mut rest) = ("-", String::new());
            for line in lines.filter(|_| needs_controls) {
                let [kind, _, name] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
                    return None;
                };
                let full;
                (prefix, full) = find(name)?;
                rest += &format!("{kind} {device} {full}\n");
            }
            Some(format!(
                "pcm {device} {direction} {role} present {prefix} {dai}\n{rest}"
            ))
        };
        // A vendor's driver has names of its own, and none of the table's controls.
        let found = pcms.clone().find_map(|pcm| describe(pcm, true));
        out.extend(found.or_else(|| pcms.clone().find_map(|pcm| describe(pcm, false))));
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Linux's `soc_sdw_utils.h` gives the jack IDs 0 and 1, the amplifier 2 and the microphones 4.
    #[test]
    fn a_stock_card_has_its_own_numbers_and_prefix_and_only_some_pcms() {
        let table = "pcm 0 playback headphone missing sdca0 IT 41\n\
                     volume 0 sdca0 FU 41 Channel Volume\n\
                     pcm 1 playback speaker missing sdca0 IT 21\n\
                     pcm 2 capture microphone missing sdca0 OT 13\n\
                     mute 2 sdca0 FU 13 Channel Switch\n\
                     pcm 3 capture microphone missing sdca1 OT 113\n\
                     mute 3 sdca1 FU 113 Channel Switch\n";
        let controls = [
            "cs42l45 FU 41 Channel Volume",
            "cs42l45 FU 113 Channel Switch",
        ];
        assert_eq!(
            on_stock_card(table, &|name| ["pcm0p", "pcm4c"].contains(&name), &controls),
            "pcm 0 playback headphone present cs42l45 IT 41\n\
             volume 0 cs42l45 FU 41 Channel Volume\n\
             pcm 4 capture microphone present cs42l45 OT 113\n\
             mute 4 cs42l45 FU 113 Channel Switch\n"
        );
    }
}
