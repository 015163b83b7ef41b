// SPDX-License-Identifier: GPL-2.0

//! The summary for a terminal. Each row has a limit, and the limits add up to 26 lines.

use super::{Summary, PAGE};

const LABEL: usize = 10;
/// What is left of 80 columns. Only a path or a command, which the user may copy, is longer.
const WIDTH: usize = 80 - LABEL;

fn width(text: &str) -> usize {
    text.chars().count()
}

fn shorten(text: &str, most: usize) -> String {
    match width(text) <= most {
        true => text.into(),
        false => text.chars().take(most - 3).chain("...".chars()).collect(),
    }
}

/// Gives each item a line, or as many as leave one for the count of the rest.
fn one_each(items: &[String], most: usize) -> Vec<String> {
    let shown = if items.len() > most { most - 1 } else { most };
    let mut lines = Vec::from_iter(items.iter().take(shown).map(|item| shorten(item, WIDTH)));
    if items.len() > most {
        lines.push(format!("and {} more", items.len() - shown));
    }
    lines
}

/// Fills lines with the first `shown` items, and the count of the rest.
fn fill(items: &[String], shown: usize) -> Vec<String> {
    let more = (shown < items.len()).then(|| format!("and {} more", items.len() - shown));
    let mut lines: Vec<String> = Vec::new();
    // A line keeps one column for its last comma.
    for item in items[..shown].iter().chain(&more) {
        let item = shorten(item, WIDTH - 1);
        match lines.last_mut() {
            Some(line) if width(line) + 2 + width(&item) < WIDTH => *line += &format!(", {item}"),
            Some(line) => {
                line.push(',');
                lines.push(item);
            }
            None => lines.push(item),
        }
    }
    lines
}

/// Lists as many items as `most` lines hold.
fn listed(items: &[String], most: usize) -> Vec<String> {
    let tries = (0..=items.len().min(most * WIDTH)).rev();
    let mut lists = tries.map(|shown| fill(items, shown));
    lists.find(|lines| lines.len() <= most).unwrap_or_default()
}

fn recordings(summary: &Summary) -> Vec<String> {
    let all = || summary.recordings.iter();
    let files = all().map(|one| width(&one.file)).max().unwrap_or(0);
    let levels = all().map(|one| width(&one.level)).max().unwrap_or(0);
    // The levels of many channels are not worth the other lines' room.
    let (files, levels) = (files.min(WIDTH), levels.min(16));
    all()
        .map(|one| format!("{:files$}  {:>levels$}  {}", one.file, one.level, one.what))
        .collect()
}

pub(super) fn write(summary: &Summary, folder: &str) -> String {
    let line = |text: &str| vec![shorten(text, WIDTH)];
    let played = summary.played.as_deref().unwrap_or("nothing");
    let others = match summary.recordings.is_empty() {
        true => "run.log and dmesg.txt are beside it",
        false => "the recordings, run.log and dmesg.txt are beside it",
    };
    let machine = Some(summary.machine.clone()).filter(|text| !text.is_empty());
    let rows = [
        ("Booted", line(&summary.title())),
        ("", Vec::from_iter(machine)),
        ("Found", one_each(&summary.found(), 4)),
        ("Card", line(summary.card.as_deref().unwrap_or("none"))),
        ("PCMs", listed(&summary.pcms, 2)),
        ("Jacks", listed(&summary.jacks, 2)),
        ("Played", line(played)),
        ("Recorded", one_each(&recordings(summary), 5)),
        ("Notes", one_each(&summary.notes, 4)),
        ("Open", vec![format!("{folder}/{PAGE}"), others.into()]),
        ("Try next", summary.next.iter().take(3).cloned().collect()),
    ];
    let mut out = String::new();
    for (mut label, lines) in rows {
        for line in lines {
            out += &format!("{:LABEL$}{line}\n", std::mem::take(&mut label));
        }
    }
    out
}
