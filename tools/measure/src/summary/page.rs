// SPDX-License-Identifier: GPL-2.0

//! The summary for a browser: one file that holds its pictures and its sound, and has no script.

use super::{Recording, Summary};
use crate::audio::{Audio, FULL_SCALE};
use crate::Result;
use std::fmt::{self, Write};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; media-src data:">
<title>sdca-rs demonstration</title>
<style>
body { font: 16px/1.45 system-ui, sans-serif; color: #222; background: white; max-width: 72em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.5em }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em }
h3 { margin: 1.2em 0 0 }
p { margin: 0.3em 0 }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1.5em }
dt { grid-column: 1; font-weight: bold }
dd { grid-column: 2; margin: 0; overflow-wrap: anywhere }
.waves { display: grid; grid-template-columns: 2fr 1fr; gap: 1em }
figure { margin: 0 }
figcaption { font-size: 0.85em; color: #555 }
.waves svg { display: block; width: 100%; height: 4em; margin-bottom: 2px; background: #f1f4f8 }
.waves path, .waves polyline { stroke: #1565c0; vector-effect: non-scaling-stroke }
.waves path { fill: #1565c0 }
.waves polyline { fill: none; stroke-width: 1.5 }
audio { height: 2.2em; margin-top: 0.3em }
.graph, pre { overflow-x: auto }
.graph svg { max-width: 100%; min-width: 50em; height: auto }
</style>
"#;

/// A waveform has at most this many columns, and full scale is this far from its middle.
const COLUMNS: usize = 400;
const HEIGHT: f64 = 100.0;
const CLOSE_UP_MS: usize = 5;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut out = String::new();
    for chunk in bytes.chunks(3) {
        let byte = |n: usize| usize::from(chunk.get(n).copied().unwrap_or(0));
        let group = (byte(0) << 16) | (byte(1) << 8) | byte(2);
        out.extend((0..4).map(|n| match n <= chunk.len() {
            true => char::from(DIGITS[(group >> (18 - 6 * n)) & 63]),
            false => '=',
        }));
    }
    out
}

/// SVG counts downwards.
fn height(sample: i32) -> f64 {
    0.0 - f64::from(sample) / FULL_SCALE * HEIGHT
}

/// The outline of the highest and the lowest sample in each column, and its width.
fn envelope(samples: &[i32]) -> (String, usize) {
    let columns = samples.chunks(samples.len().div_ceil(COLUMNS).max(1));
    let point = |x, sample: Option<&i32>| format!("{x},{:.1}", height(*sample.unwrap_or(&0)));
    let columns = Vec::from_iter(columns.enumerate());
    let top = columns.iter().map(|(x, all)| point(*x, all.iter().max()));
    let bottom = columns.iter().map(|(x, all)| point(*x, all.iter().min()));
    let points = Vec::from_iter(top.chain(bottom.rev())).join(" ");
    (format!(r#"<path d="M{points}Z"/>"#), columns.len())
}

/// A line through every sample, and its width.
fn trace(samples: &[i32]) -> (String, usize) {
    let point = |(x, &sample)| format!("{x},{:.1}", height(sample));
    let points = Vec::from_iter(samples.iter().enumerate().map(point)).join(" ");
    (format!(r#"<polyline points="{points}"/>"#), samples.len())
}

fn figure(
    out: &mut String,
    audio: &Audio,
    draw: fn(&[i32]) -> (String, usize),
    caption: &str,
) -> fmt::Result {
    writeln!(out, "<figure>")?;
    for (number, samples) in (1..).zip(&audio.channels) {
        let (shape, columns) = draw(samples);
        let view = format!("0 -{HEIGHT} {} {}", columns.max(2) - 1, 2.0 * HEIGHT);
        write!(out, r#"<svg role="img" aria-label="Channel {number}" "#)?;
        writeln!(
            out,
            r#"viewBox="{view}" preserveAspectRatio="none">{shape}</svg>"#
        )?;
    }
    writeln!(out, "<figcaption>{caption}</figcaption></figure>")
}

fn recording(out: &mut String, recording: &Recording) -> Result<()> {
    let audio = &recording.audio;
    let (file, what) = (escape(&recording.file), escape(&recording.what));
    let (rate, bits, frames) = (audio.rate, audio.bits, audio.frames());
    writeln!(out, "<h3>{file}: {}</h3>", recording.level)?;
    writeln!(out, "<p>{what}; {rate} Hz, {bits} bits</p>")?;
    if frames == 0 {
        return Ok(());
    }

    let sound = audio.sound().unwrap_or(0..frames);
    let middle = (sound.start + sound.end) / 2;
    let end = frames.min(middle + (rate as usize * CLOSE_UP_MS).div_ceil(1000));
    let seconds = |frames: usize| frames as f64 / f64::from(rate);
    let whole = format!("All {:.2} s, a strip for each channel", seconds(frames));
    let part = format!("{CLOSE_UP_MS} ms from {:.2} s", seconds(middle));
    writeln!(out, r#"<div class="waves">"#)?;
    figure(out, audio, envelope, &whole)?;
    figure(out, &audio.cut(middle..end), trace, &part)?;
    writeln!(out, "</div>")?;

    // Not every browser plays wider samples.
    let narrow = Audio {
        bits: 16,
        ..audio.clone()
    };
    let sound = base64(&narrow.encode_wav()?);
    Ok(writeln!(
        out,
        r#"<audio controls src="data:audio/wav;base64,{sound}"></audio>"#
    )?)
}

pub(super) fn write(summary: &Summary, graphs: &[String]) -> Result<String> {
    let mut out = String::from(HEAD);
    writeln!(out, "<h1>{}</h1>\n<dl>", escape(&summary.title()))?;
    let or = |text: &Option<String>, none: &str| vec![text.clone().unwrap_or(none.into())];
    let rows = [
        ("Machine", vec![summary.machine.clone()]),
        ("Found", summary.found()),
        ("Card", or(&summary.card, "none")),
        ("PCMs", vec![summary.pcms.join(", ")]),
        ("Jacks", vec![summary.jacks.join(", ")]),
        ("Played", or(&summary.played, "nothing")),
        ("Notes", summary.notes.clone()),
    ];
    for (label, lines) in rows {
        if lines.iter().any(|line| !line.is_empty()) {
            writeln!(out, "<dt>{label}</dt>")?;
            for line in lines {
                writeln!(out, "<dd>{}</dd>", escape(&line))?;
            }
        }
    }
    out += "</dl>\n";

    if !summary.recordings.is_empty() {
        out += "<h2>Recordings</h2>\n<p>A level is the RMS without the silence at either end; \
                a full-scale sine has 0 dBFS, and fills a strip.</p>\n";
    }
    for one in &summary.recordings {
        recording(&mut out, one)?;
    }
    if !graphs.is_empty() {
        out += "<h2>Graph</h2>\n";
    }
    for graph in graphs {
        // What comes before the picture is XML's prologue, which has no place in HTML.
        let start = graph.find("<svg").ok_or("a graph is not SVG")?;
        writeln!(out, r#"<div class="graph">{}</div>"#, &graph[start..])?;
    }
    if !summary.next.is_empty() {
        let commands = escape(&summary.next.join("\n"));
        writeln!(out, "<h2>Try next</h2>\n<pre>{commands}</pre>")?;
    }
    out += "<p>The logs are beside this page: <a href=\"run.log\">run.log</a> and \
            <a href=\"dmesg.txt\">dmesg.txt</a>.</p>\n</html>\n";
    Ok(out)
}
