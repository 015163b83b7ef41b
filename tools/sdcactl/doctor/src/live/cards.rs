// SPDX-License-Identifier: GPL-2.0

//! The sound cards, finished or not, with their controls and UCM profiles.

use crate::{
    alsa,
    machine::{Card, Machine, MachineDevice},
    root::Root,
};

const PROFILES: &str = "/usr/share/alsa/ucm2/conf.d";

pub(super) fn read(root: &Root, machine: &mut Machine) {
    let deferred = root
        .text("/sys/kernel/debug/devices_deferred")
        .unwrap_or_default();
    machine.machine_device = ["sof_sdw", "amd_sdw"].into_iter().find_map(|name| {
        let folder = format!("/sys/bus/platform/devices/{name}");
        root.exists(&folder).then(|| MachineDevice {
            name: name.into(),
            driver: root.link(&format!("{folder}/driver")),
            deferred: deferred
                .lines()
                .find(|l| l.starts_with(name))
                .map(|l| l.replace('\t', " ")),
        })
    });
    machine.components = root.text("/sys/kernel/debug/asoc/components").map(|text| {
        let is_ours = |name: &&str| ["sdw:", "sdca", "cs42l43"].iter().any(|w| name.contains(w));
        text.lines().filter(is_ours).map(Into::into).collect()
    });
    let pcms = root.text("/proc/asound/pcm").unwrap_or_default();
    machine.has_analog = alsa::has_analog(&pcms);
    machine.has_dmic = pcms.to_lowercase().contains("dmic");

    let mut cards = alsa::cards(&root.text("/proc/asound/cards").unwrap_or_default());
    for card in &mut cards {
        let mixer = read_mixer(root, card);
        if let Err(cause) = &mixer {
            let id = &card.id;
            machine
                .missed
                .push(format!("the mutes of card {id}: {cause}"));
        }
        card.profile_fault = profile_fault(root, card, mixer.is_ok());
    }
    machine.cards = Some(cards);
}

fn read_mixer(root: &Root, card: &mut Card) -> Result<(), String> {
    let device = format!("hw:{}", card.number);
    let amixer = |command| match root.run("amixer", &["-D", &device, command]) {
        Ok(outcome) => outcome.map_err(|errors| first_line(&errors)),
        Err(error) => Err(format!("amixer, from the package alsa-utils: {error}")),
    };
    card.components = alsa::components(&amixer("info")?);
    card.controls = alsa::contents(&amixer("contents")?);
    Ok(())
}

/// alsa-lib is the judge if it can open the card, because a profile may lack the file of one codec.
fn profile_fault(root: &Root, card: &Card, can_open: bool) -> Option<String> {
    let folder = format!("{PROFILES}/{}", card.driver);
    let has_file = root
        .list(&folder)
        .iter()
        .any(|f| root.exists(&format!("{folder}/{f}")));
    let arguments = ["-c", &format!("hw:{}", card.number), "list", "_verbs"];
    match can_open.then(|| root.run("alsaucm", &arguments)) {
        Some(Ok(Ok(_))) => None,
        _ if !has_file => Some(format!("There is no {folder}/{}.conf.", card.driver)),
        Some(Ok(Err(errors))) => Some(format!("alsaucm says: {}", first_line(&errors))),
        _ => None,
    }
}

fn first_line(text: &str) -> String {
    text.lines().next().unwrap_or("it failed").into()
}
