// SPDX-License-Identifier: GPL-2.0

//! `sdca-measure summary`: what a demonstration found and recorded.

mod page;
mod screen;

use crate::{analyse, audio::Audio, Result};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const PAGE: &str = "index.html";

#[derive(clap::Args)]
#[command(after_help = "\
Each line of findings.txt is a kind, a space and text:
  kernel, driver, card, played  said once
  part, pcm, jack               one of each that was found
  function                      a function of the last part
  plugged                       a jack that sensed its plug
  recording                     a file in the folder, a space, and what it holds
  note, detail                  what went differently; details give way to notes
Other kinds are passed over, and so are recordings that no line names.")]
pub(crate) struct Args {
    /// The folder that holds findings.txt and the recordings
    folder: PathBuf,
    /// What the guest was booted on
    #[arg(long, value_name = "TEXT")]
    machine: Option<String>,
    /// A picture from Graphviz, which goes into the page as it is
    #[arg(long, value_name = "SVG")]
    graph: Vec<PathBuf>,
    /// One more thing that went differently
    #[arg(long, value_name = "TEXT")]
    note: Vec<String>,
    /// A command to try next
    #[arg(long, value_name = "COMMAND")]
    next: Vec<String>,
}

/// All of its text has been through [`printable`].
#[derive(Default)]
struct Summary {
    kernel: String,
    driver: String,
    machine: String,
    parts: Vec<Part>,
    card: Option<String>,
    pcms: Vec<String>,
    /// Those with a plug come first.
    jacks: Vec<String>,
    played: Option<String>,
    recordings: Vec<Recording>,
    /// The most important come first.
    notes: Vec<String>,
    next: Vec<String>,
}

struct Part {
    name: String,
    functions: Vec<String>,
}

struct Recording {
    file: String,
    what: String,
    audio: Audio,
    level: String,
}

/// Spells out what a terminal would obey, and what would reorder or break a line.
fn printable(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '\\' | '\'' | '"' => out.push(c),
            _ => out.extend(c.escape_debug()),
        }
    }
    out
}

/// The level as `sdca-measure level` gives it: one figure, or each channel's if they differ.
fn level(audio: &Audio) -> String {
    if audio.sound().is_none() {
        return "silent".into();
    }
    let figure = |samples: &Vec<i32>| format!("{:.1}", analyse::level(samples));
    let mut figures = Vec::from_iter(audio.clone().trimmed().channels.iter().map(figure));
    if figures.iter().all(|figure| *figure == figures[0]) {
        figures.truncate(1);
    }
    format!("{} dBFS", figures.join("/"))
}

/// Fills in the two lengths that QEMU leaves at zero when a guest's reset ends it, without which
/// the file seems empty to most players.
fn finish_header(path: &Path) -> io::Result<()> {
    let bytes = fs::read(path)?;
    let is_unfinished =
        bytes.starts_with(b"RIFF\0\0\0\0WAVE") && bytes.get(36..44) == Some(&b"data\0\0\0\0"[..]);
    let (true, Ok(size)) = (is_unfinished, u32::try_from(bytes.len())) else {
        return Ok(());
    };
    let frame = u32::from(u16::from_le_bytes([bytes[32], bytes[33]])).max(1);
    let samples = (size - 44) / frame * frame;
    let (riff, data) = ((samples + 36).to_le_bytes(), samples.to_le_bytes());
    let header = [&bytes[..4], &riff, &bytes[8..40], &data].concat();
    fs::File::options()
        .write(true)
        .open(path)?
        .write_all(&header)
}

impl Recording {
    fn read(folder: &Path, file: &str, what: &str) -> Result<Self> {
        if file.contains('/') {
            return Err(format!("{file} is not in the folder").into());
        }
        let path = folder.join(file);
        // Reading says what is wrong with a file that cannot be mended.
        finish_header(&path).ok();
        let audio = Audio::read(&path, None)?;
        Ok(Self {
            file: file.into(),
            what: what.into(),
            level: level(&audio),
            audio,
        })
    }
}

impl Summary {
    fn new(args: &Args, findings: &str) -> Self {
        let mut summary = Self {
            machine: printable(args.machine.as_deref().unwrap_or_default()),
            next: args.next.iter().map(|next| printable(next)).collect(),
            ..Self::default()
        };
        let (mut empty_jacks, mut details) = (Vec::new(), Vec::new());
        for line in findings.lines() {
            let (kind, text) = line.split_once(' ').unwrap_or((line, ""));
            let text = printable(text);
            match kind {
                "kernel" => summary.kernel = text,
                "driver" => summary.driver = text,
                "card" => summary.card = Some(text),
                "played" => summary.played = Some(text),
                "part" => summary.parts.push(Part {
                    name: text,
                    functions: Vec::new(),
                }),
                "function" => {
                    if let Some(part) = summary.parts.last_mut() {
                        part.functions.push(text);
                    }
                }
                "pcm" => summary.pcms.push(text),
                "plugged" => summary.jacks.push(text + " (plugged)"),
                "jack" => empty_jacks.push(text),
                "recording" => {
                    let (file, what) = text.split_once(' ').unwrap_or((&text, ""));
                    match Recording::read(&args.folder, file, what) {
                        Ok(recording) => summary.recordings.push(recording),
                        Err(error) => {
                            let note = format!("{file} cannot be measured: {error}");
                            summary.notes.push(printable(&note));
                        }
                    }
                }
                "note" => summary.notes.push(text),
                "detail" => details.push(text),
                _ => {}
            }
        }
        summary.jacks.extend(empty_jacks);
        let notes = args.note.iter().map(|note| printable(note));
        summary.notes.extend(notes.chain(details));
        summary
    }

    fn title(&self) -> String {
        format!("Linux {} with {}", self.kernel, self.driver)
    }

    /// A line for each part.
    fn found(&self) -> Vec<String> {
        let describe = |part: &Part| match &part.functions[..] {
            [] => part.name.clone(),
            functions => format!("{}: {}", part.name, functions.join(", ")),
        };
        self.parts.iter().map(describe).collect()
    }
}

fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let summary = Summary::new(args, &read_text(&args.folder.join("findings.txt"))?);
    let graphs = args.graph.iter().map(|path| read_text(path));
    let page = page::write(&summary, &graphs.collect::<Result<Vec<_>>>()?)?;
    let path = args.folder.join(PAGE);
    fs::write(&path, page).map_err(|error| format!("{}: {error}", path.display()))?;
    let screen = screen::write(&summary, &printable(&args.folder.to_string_lossy()));
    match io::stdout().write_all(screen.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
