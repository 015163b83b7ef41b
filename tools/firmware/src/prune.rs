// SPDX-License-Identifier: GPL-2.0

//! Cuts ASL source down to what describes audio.
//!
//! A disassembly often does not compile again, because `iasl` had to guess how many arguments a
//! method takes, or printed padding as statements. What remains here is every scope, device and
//! branch, all that the SoundWire peripherals declare, and the data that those name.

use crate::{is_soundwire, limits, text};
use std::{collections::HashMap, ops::Range};

/// A word, with the parentheses and the braces that follow it.
struct Statement {
    word: Range<usize>,
    /// What lies within the parentheses.
    arguments: Option<Range<usize>>,
    /// What lies within the braces.
    body: Option<Range<usize>>,
    end: usize,
}

/// Source without its comments, and the choice of what to keep of it.
struct Pruner<'a> {
    code: &'a [u8],
    /// What stays, and what is written after it.
    kept: Vec<(Range<usize>, &'static str)>,
    /// The data that stays only if something that stays names it.
    spare: HashMap<&'a [u8], Vec<Range<usize>>>,
    /// What stays and has yet to be searched for names.
    unread: Vec<Range<usize>>,
}

/// Returns the source with the rest left out, and each line where it was.
///
/// It gives `None` if the brackets do not match, or if the source includes files or defines macros.
pub fn to_audio(source: &[u8]) -> Option<Vec<u8>> {
    let code = &without_comments(source)?;
    let mut pruner = Pruner {
        code,
        kept: Vec::new(),
        spare: HashMap::new(),
        unread: Vec::new(),
    };
    pruner.block(0..code.len(), false, 0)?;
    while let Some(range) = pruner.unread.pop() {
        for word in code[range].split(|&byte| !is_in_name(byte)) {
            for data in pruner.spare.remove(unpadded(word)).unwrap_or_default() {
                pruner.keep(data);
            }
        }
    }
    pruner.kept.sort_by_key(|(range, _)| range.start);
    let (mut pruned, mut at) = (Vec::new(), 0);
    for (range, after) in pruner.kept {
        pruned.extend(code[at..range.start].iter().filter(|&&byte| byte == b'\n'));
        at = range.end;
        pruned.extend(code[range].iter().chain(after.as_bytes()));
    }
    pruned.push(b'\n');
    Some(pruned)
}

impl<'a> Pruner<'a> {
    fn keep(&mut self, range: Range<usize>) {
        self.unread.push(range.clone());
        self.kept.push((range, " "));
    }

    fn is(&self, statement: &Statement, words: &[&str]) -> bool {
        let word = &self.code[statement.word.clone()];
        words
            .iter()
            .any(|w| word.eq_ignore_ascii_case(w.as_bytes()))
    }

    /// Returns the last segment of the name that a `Name` declares, and its value.
    fn data(&self, statement: &Statement) -> Option<(&'a [u8], &'a [u8])> {
        let arguments = statement.arguments.clone();
        let arguments = &self.code[arguments.filter(|_| self.is(statement, &["Name"]))?];
        let (name, value) = arguments.split_at(arguments.iter().position(|&b| b == b',')?);
        let segment = name.trim_ascii().rsplit(|&b| !is_in_name(b)).next()?;
        Some((unpadded(segment), value[1..].trim_ascii()))
    }

    /// Whether a statement shows that its device is a peripheral or a function.
    fn marks_audio(&self, statement: &Statement) -> bool {
        if let Some((b"_ADR", value)) = self.data(statement) {
            let digits = std::str::from_utf8(value.get(2..).unwrap_or_default());
            return digits.is_ok_and(|d| u64::from_str_radix(d, 16).is_ok_and(is_soundwire));
        }
        let whole = &self.code[statement.word.start..statement.end];
        self.is(statement, &["Name", "Method"]) && text::contains(whole, "mipi-sdca-")
    }

    /// Whether a statement is a constant on a line of its own.
    fn is_padding(&self, statement: &Statement) -> bool {
        let word = &statement.word;
        let is_text = |byte: &&u8| !b" \t".contains(byte);
        let before = self.code[..word.start].iter().rfind(is_text);
        let after = self.code[word.end..].iter().find(is_text);
        (self.is(statement, &["Zero", "One", "Ones"]) || self.code[word.start].is_ascii_digit())
            && (before, after) == (Some(&b'\n'), Some(&b'\n'))
    }

    /// Chooses among the statements in `range`, which may lie in an audio device.
    fn block(&mut self, range: Range<usize>, is_audio: bool, depth: usize) -> Option<()> {
        (depth <= limits::NESTING).then_some(())?;
        const CONTAINERS: [&str; 6] =
            ["DefinitionBlock", "Scope", "Device", "If", "ElseIf", "Else"];
        for statement in statements(self.code, range) {
            let statement = statement?;
            let whole = statement.word.start..statement.end;
            if self.is(&statement, &["Include", "#"]) {
                return None;
            }
            let body = statement.body.clone();
            if let Some(body) = body.filter(|_| self.is(&statement, &CONTAINERS)) {
                // Every branch is read, whatever it tests.
                self.kept
                    .push(match self.is(&statement, &["If", "ElseIf"]) {
                        true => (statement.word.clone(), " (One) {"),
                        false => (whole.start..body.start, ""),
                    });
                self.kept.push((body.end..whole.end, " "));
                let mut inner = statements(self.code, body.clone()).map_while(|inner| inner);
                let is_audio = is_audio
                    || self.is(&statement, &["Device"]) && inner.any(|s| self.marks_audio(&s));
                self.block(body, is_audio, depth + 1)?;
            } else if depth == 0 || self.is_padding(&statement) {
                continue;
            } else if is_audio || text::mentions_audio(&self.code[whole.clone()]) {
                self.keep(whole);
            } else {
                match self.data(&statement) {
                    Some((b"_ADR" | b"_STA", _)) => self.keep(whole),
                    Some(([b'_', ..], _)) | None => {}
                    Some((name, _)) => self.spare.entry(name).or_default().push(whole),
                }
            }
        }
        Some(())
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// `AB` and `AB__` are one name.
fn unpadded(mut name: &[u8]) -> &[u8] {
    while let [rest @ .., b'_'] = name {
        name = rest;
    }
    name
}

/// Returns the offset after the string that begins at `start`.
fn after_string(code: &[u8], start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        match code.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Returns the offset after the bracket that closes the one at `start`.
fn after_group(code: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut depth) = (start, 0_usize);
    loop {
        match code.get(at)? {
            b'"' => at = after_string(code, at)? - 1,
            b'(' | b'{' => depth += 1,
            b')' | b'}' if depth == 1 => return Some(at + 1),
            b')' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// Returns the statements in `range`, and then `None` if the brackets do not match.
fn statements(code: &[u8], range: Range<usize>) -> impl Iterator<Item = Option<Statement>> + '_ {
    let (code, mut at) = (&code[..range.end], range.start);
    std::iter::from_fn(move || {
        at = code.len() - code[at..].trim_ascii_start().len();
        let statement = (at < code.len()).then(|| statement(code, at))?;
        at = statement.as_ref().map_or(code.len(), |found| found.end);
        Some(statement)
    })
}

fn statement(code: &[u8], start: usize) -> Option<Statement> {
    let length = code[start..].iter().take_while(|&&b| is_in_name(b)).count();
    let mut end = match code[start] {
        b'"' => after_string(code, start)?,
        b'(' | b'{' => start,
        b')' | b'}' => return None,
        _ => start + length.max(1),
    };
    let word = start..end;
    let mut group = |bracket| {
        let open = code.len() - code[end..].trim_ascii_start().len();
        if code.get(open) != Some(&bracket) {
            return Some(None);
        }
        end = after_group(code, open)?;
        Some(Some(open + 1..end - 1))
    };
    let (arguments, body) = (group(b'(')?, group(b'{')?);
    Some(Statement {
        word,
        arguments,
        body,
        end,
    })
}

/// Turns comments into spaces, apart from their line ends.
fn without_comments(source: &[u8]) -> Option<Vec<u8>> {
    let (mut code, mut at) = (source.to_vec(), 0);
    while at < source.len() {
        let rest = &source[at..];
        let length = match rest {
            [b'"', ..] => {
                at = after_string(source, at)?;
                continue;
            }
            [b'/', b'/', ..] => rest.iter().take_while(|&&byte| byte != b'\n').count(),
            [b'/', b'*', inner @ ..] => inner.windows(2).position(|end| end == b"*/")? + 4,
            _ => {
                at += 1;
                continue;
            }
        };
        let comment = code[at..at + length].iter_mut();
        comment
            .filter(|byte| **byte != b'\n')
            .for_each(|byte| *byte = b' ');
        at += length;
    }
    Some(code)
}
