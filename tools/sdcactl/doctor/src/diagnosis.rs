// SPDX-License-Identifier: GPL-2.0

//! Findings, and their two printed forms.

use serde_json::{json, Value};
use std::fmt;

/// What a finding is about. A cause comes before those that it can bring about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    FirmwareMissing,
    NoController,
    WrongPart,
    NotFitted,
    NoDriver,
    FunctionUnusable,
    FunctionFailed,
    UnknownPart,
    SwitchedOff,
    CardWaits,
    NoCard,
    SpeakersLeftOut,
    NoProfile,
    Muted,
    FirmwareNeeded,
    LogErrors,
    NoSoundWire,
}

impl Cause {
    fn code(self) -> &'static str {
        match self {
            Self::FirmwareMissing => "firmware-missing",
            Self::NoController => "no-controller",
            Self::WrongPart => "wrong-part",
            Self::NotFitted => "not-fitted",
            Self::NoDriver => "no-driver",
            Self::FunctionUnusable => "function-unusable",
            Self::FunctionFailed => "function-failed",
            Self::UnknownPart => "unknown-part",
            Self::SwitchedOff => "switched-off",
            Self::CardWaits => "card-waits",
            Self::NoCard => "no-card",
            Self::SpeakersLeftOut => "speakers-left-out",
            Self::NoProfile => "no-profile",
            Self::Muted => "muted",
            Self::FirmwareNeeded => "firmware-needed",
            Self::LogErrors => "log-errors",
            Self::NoSoundWire => "no-soundwire",
        }
    }
}

/// The most lines of evidence that a finding shows.
const MOST_EVIDENCE: usize = 12;

/// One thing that is amiss. Its text is safe to print.
pub(crate) struct Finding {
    pub(crate) cause: Cause,
    /// Whether it is unlikely to cost any sound.
    is_note: bool,
    /// The device, ACPI path or card.
    pub(crate) subject: Option<String>,
    summary: String,
    evidence: Vec<String>,
    files: Vec<String>,
    next_step: String,
}

/// Escapes what a terminal would act on, or would let reorder a line.
fn plain(text: impl AsRef<str>) -> String {
    let mut safe = String::new();
    for c in text.as_ref().chars() {
        match c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            true => safe.extend(c.escape_default()),
            false => safe.push(c),
        }
    }
    safe
}

impl Finding {
    /// `summary` gets its capital letter and its full stop here.
    pub(crate) fn new(cause: Cause, summary: impl AsRef<str>, next_step: impl AsRef<str>) -> Self {
        let mut summary = plain(summary) + ".";
        summary.get_mut(..1).map(str::make_ascii_uppercase);
        Self {
            cause,
            is_note: false,
            subject: None,
            summary,
            evidence: Vec::new(),
            files: Vec::new(),
            next_step: plain(next_step),
        }
    }

    pub(crate) fn about(self, subject: Option<&str>) -> Self {
        let subject = subject.map(plain);
        Self { subject, ..self }
    }

    pub(crate) fn note_if(self, is_note: bool) -> Self {
        Self { is_note, ..self }
    }

    pub(crate) fn because(mut self, evidence: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        for line in evidence.into_iter().map(plain) {
            if self.evidence.len() < MOST_EVIDENCE && !self.evidence.contains(&line) {
                self.evidence.push(line);
            }
        }
        self
    }

    /// Adds lines of the kernel's log to the evidence.
    pub(crate) fn logged(self, lines: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.because(
            lines
                .into_iter()
                .map(|line| format!("Log: {}", line.as_ref())),
        )
    }

    pub(crate) fn with_files(self, files: &[String]) -> Self {
        let files = files.iter().map(plain).collect();
        Self { files, ..self }
    }

    pub(crate) fn quotes(&self, line: &str) -> bool {
        self.evidence.contains(&format!("Log: {}", plain(line)))
    }

    fn json(&self) -> Value {
        json!({
            "code": self.cause.code(),
            "subject": self.subject,
            "summary": self.summary,
            "evidence": self.evidence,
            "files": self.files,
            "next_step": self.next_step,
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} [{}]", self.summary, self.cause.code())?;
        for line in &self.evidence {
            writeln!(f, "  - {line}")?;
        }
        writeln!(f, "  Next: {}", self.next_step)
    }
}

/// What the facts show. It displays as the report that people read.
pub struct Diagnosis {
    findings: Vec<Finding>,
    notes: Vec<Finding>,
    /// The parts and cards, a line each.
    seen: Vec<String>,
    missed: Vec<String>,
}

impl Diagnosis {
    pub(crate) fn new(mut all: Vec<Finding>, seen: &[String], missed: &[String]) -> Self {
        all.sort_by_key(|finding| finding.cause);
        let (notes, findings) = all.into_iter().partition(|finding| finding.is_note);
        let one_line = |text: &String| plain(text.replace('\n', " "));
        Self {
            findings,
            notes,
            seen: seen.iter().map(plain).collect(),
            missed: missed.iter().map(one_line).collect(),
        }
    }

    /// Whether nothing was found that would cost sound.
    pub fn is_well(&self) -> bool {
        self.findings.is_empty()
    }

    /// Returns the same as the report, as JSON. Fields may be added, but none may change or go.
    pub fn json(&self) -> Value {
        let each = |findings: &[Finding]| findings.iter().map(Finding::json).collect::<Value>();
        json!({
            "findings": each(&self.findings),
            "notes": each(&self.notes),
            "seen": self.seen,
            "missed": self.missed,
        })
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.findings.first(), self.missed.is_empty()) {
            (Some(first), _) => write!(f, "Most likely cause: {first}")?,
            (None, true) => writeln!(f, "No fault found.")?,
            (None, false) => writeln!(f, "No fault found in what could be examined.")?,
        }
        for finding in self.findings.iter().skip(1) {
            write!(f, "\nAlso: {finding}")?;
        }
        for note in &self.notes {
            write!(f, "\nNote: {note}")?;
        }
        for (heading, lines) in [("Seen", &self.seen), ("Not examined", &self.missed)] {
            if !lines.is_empty() {
                writeln!(f, "\n{heading}:")?;
            }
            lines
                .iter()
                .try_for_each(|line| writeln!(f, "  - {line}"))?;
        }
        Ok(())
    }
}
