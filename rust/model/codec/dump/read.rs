// SPDX-License-Identifier: GPL-2.0

//! From text to descriptions.

use super::{Cause, Error, MAX_BYTES, MAX_CODECS};
use crate::codec::{names, Description, Widget};
use fallible::{String, Vec};
use hda::fields::{AmpCaps, ConfigDefault, GroupType, WidgetCaps};
use hda::{Node, Parameter};

const MAX_NAME: usize = 64;
/// The length of a connection list has seven bits.
const MAX_CONNECTIONS: usize = 127;
/// What `alsa-info` puts around the codecs.
const SECTION: [&str; 2] = ["--startcollapse--", "--endcollapse--"];

/// The lines that say who a codec is.
const HEADER: [&str; 4] = ["Address:", "Vendor Id:", "Subsystem Id:", "Revision Id:"];

type IsDue = fn(WidgetCaps) -> bool;

/// The lines that a widget has if its capabilities call for them.
const PARTS: [(&str, IsDue); 6] = [
    ("Amp-In caps:", WidgetCaps::input_amp),
    ("Amp-Out caps:", WidgetCaps::output_amp),
    ("Pincap", |caps| caps.kind() == WidgetCaps::PIN),
    ("Pin Default", |caps| caps.kind() == WidgetCaps::PIN),
    ("formats", |caps| {
        caps.kind() <= WidgetCaps::INPUT && caps.own_formats()
    }),
    ("Connection:", WidgetCaps::connections),
];

/// Reads every codec in a file.
///
/// A bare dump has no mark at its end. So one that is cut between two nodes is noticed only if no
/// pin is left, or if a node that is left is connected to one that is lost.
pub fn parse(bytes: &[u8]) -> Result<Vec<Description>, Error> {
    if bytes.len() > MAX_BYTES {
        let cause = Cause::Limit(MAX_BYTES >> 20, "MiB in the file");
        return Err(Error { line: 0, cause });
    }
    let (mut file, mut line) = (File::default(), 0);
    for text in bytes.split_inclusive(|&byte| byte == b'\n') {
        line += 1;
        let text = text.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let text = text.trim_start_matches('\u{feff}').trim();
        file.take(text).map_err(|cause| Error { line, cause })?;
    }
    let line = line.max(1);
    file.end().map_err(|cause| Error { line, cause })
}

#[derive(Default)]
struct File {
    codecs: Vec<Description>,
    current: Option<Codec>,
    in_section: bool,
}

impl File {
    fn take(&mut self, line: &str) -> Result<(), Cause> {
        if let Some(name) = line.strip_prefix("Codec:") {
            self.end_codec()?;
            if self.codecs.len() == MAX_CODECS {
                return Err(Cause::Limit(MAX_CODECS, "codecs"));
            }
            self.current = Some(Codec::new(name)?);
        } else if SECTION.contains(&line) || line.starts_with("!!") {
            self.end_codec()?;
            self.in_section = line == SECTION[0];
        } else if let Some(codec) = &mut self.current {
            codec.take(line)?;
        }
        Ok(())
    }

    fn end_codec(&mut self) -> Result<(), Cause> {
        match self.current.take() {
            Some(codec) => Ok(self.codecs.push(codec.end()?)?),
            None => Ok(()),
        }
    }

    fn end(mut self) -> Result<Vec<Description>, Cause> {
        if let Some(codec) = &self.current {
            codec.check_last_node()?;
            if self.in_section {
                return Err(Cause::Lacks(SECTION[1]));
            }
        }
        self.end_codec()?;
        match self.codecs.is_empty() {
            true => Err(Cause::NoCodec),
            false => Ok(self.codecs),
        }
    }
}

/// A codec that is being read.
struct Codec {
    name: String,
    header: [Option<u32>; HEADER.len()],
    group: Widget,
    modem: Option<Node>,
    widgets: Vec<Widget>,
    /// Which of [`PARTS`] the last widget has had.
    parts: [bool; PARTS.len()],
    /// How many entries of a connection list are still to come.
    connections: usize,
}

impl Codec {
    fn new(text: &str) -> Result<Self, Cause> {
        let mut name = String::new();
        for letter in text.trim().chars().take(MAX_NAME) {
            let letter = if matches!(letter, ' '..='~') {
                letter
            } else {
                '?'
            };
            name.push_str(letter.encode_utf8(&mut [0; 4]))?;
        }
        Ok(Self {
            name: String::copy(name.trim_end())?,
            header: Default::default(),
            group: Widget::new(Node(1)),
            modem: None,
            widgets: Vec::new(),
            parts: Default::default(),
            connections: 0,
        })
    }

    fn take(&mut self, line: &str) -> Result<(), Cause> {
        if line.is_empty() {
            return Ok(());
        }
        if self.connections > 0 {
            return self.take_connections(line);
        }
        if line.starts_with("Node ") || line == "Node" {
            return self.begin_node(line);
        }
        for (seen, (start, _)) in self.parts.iter_mut().zip(PARTS) {
            // Old kernels have all of the formats on one line, and some codecs have none.
            *seen |= line.starts_with(start) || (start == "formats" && has_all_formats(line));
        }
        if let Some(count) = line.strip_prefix("Connection:") {
            // Where Linux could not read the list, it shows an error number.
            let count: i32 = count
                .trim()
                .parse()
                .map_err(|_| Cause::Form("Connection: N"))?;
            self.connections = usize::try_from(count).unwrap_or(0);
            return Ok(());
        }
        match self.widgets.last_mut() {
            Some(widget) => take_capability(widget, line),
            None => self.take_header(line),
        }
    }

    fn take_header(&mut self, line: &str) -> Result<(), Cause> {
        for (value, start) in self.header.iter_mut().zip(HEADER) {
            if line.starts_with(start) {
                *value = Some(number(line, start).ok_or(Cause::Form("NAME: NUMBER"))?);
            }
        }
        let group = |start| node(line, start).filter(|node| (1..Node::LAST.0).contains(&node.0));
        if line.starts_with("State of AFG node") {
            self.group.node = group("node").ok_or(Cause::Form("State of AFG node 0xNN:"))?;
        } else if line.starts_with("Modem Function Group:") {
            self.modem = Some(group(":").ok_or(Cause::Form("Modem Function Group: 0xN"))?);
        } else if line.starts_with("AFG Function Id:") {
            let unsolicited = number(line, "unsol").unwrap_or(0) & 1;
            self.group.add(Parameter::GROUP_TYPE, unsolicited << 8);
        }
        take_capability(
            &mut self.group,
            line.strip_prefix("Default ").unwrap_or(line),
        )
    }

    fn begin_node(&mut self, line: &str) -> Result<(), Cause> {
        let (Some(node), Some(caps)) = (node(line, "Node"), closed(line, "wcaps")) else {
            return Err(Cause::Form("Node 0xNN [KIND] wcaps 0xN:"));
        };
        let in_order = match self.widgets.last() {
            Some(last) => node.0 == last.node.0 + 1,
            None => node > self.group.node,
        };
        if !in_order {
            return Err(Cause::Order(node));
        }
        let mut widget = Widget::new(node);
        widget.add(Parameter::WIDGET_CAPS, caps);
        self.parts = Default::default();
        Ok(self.widgets.push(widget)?)
    }

    fn take_connections(&mut self, line: &str) -> Result<(), Cause> {
        const FORM: Cause = Cause::Form("0xNN 0xNN ...");
        let widget = self.widgets.last_mut().ok_or(FORM)?;
        for word in line.split_whitespace() {
            // The star marks the selected entry, which is state.
            let word = word.trim_end_matches('*');
            let source = node(word, "").filter(|_| word.len() == "0xNN".len());
            self.connections = self.connections.checked_sub(1).ok_or(FORM)?;
            if widget.sources.len() == MAX_CONNECTIONS {
                return Err(Cause::Limit(MAX_CONNECTIONS, "connections"));
            }
            widget.sources.push(source.ok_or(FORM)?)?;
        }
        Ok(())
    }

    /// Looks for signs that the file ends before the codec does.
    fn check_last_node(&self) -> Result<(), Cause> {
        let Some(last) = self.widgets.last() else {
            return Ok(());
        };
        for (seen, (line, is_due)) in self.parts.into_iter().zip(PARTS) {
            if !seen && is_due(last.caps()) {
                return Err(Cause::Lacks(line));
            }
        }
        let sources = self.widgets.iter().flat_map(|widget| widget.sources.iter());
        let lost = sources.filter(|&&source| source > last.node).min();
        if let Some(&node) = lost {
            return Err(Cause::Missing(node));
        }
        // Output converters often come first, and are connected to nothing.
        let is_pin = |widget: &Widget| widget.caps().kind() == WidgetCaps::PIN;
        match self.widgets.iter().any(is_pin) {
            true => Ok(()),
            false => Err(Cause::Lacks("Pin Complex")),
        }
    }

    fn end(mut self) -> Result<Description, Cause> {
        let field = |index: usize| self.header[index].ok_or(Cause::Lacks(HEADER[index]));
        let (address, vendor, subsystem, revision) = (field(0)?, field(1)?, field(2)?, field(3)?);
        if self.connections > 0 {
            return Err(Cause::Lacks("0xNN 0xNN ..."));
        }
        if self.widgets.is_empty() {
            self.group = Widget::new(self.modem.ok_or(Cause::Lacks("Node"))?);
            self.group
                .add(Parameter::GROUP_TYPE, GroupType::MODEM.into());
        } else {
            self.group
                .add(Parameter::GROUP_TYPE, GroupType::AUDIO.into());
        }
        Ok(Description {
            name: self.name,
            address: u8::try_from(address).unwrap_or(u8::MAX),
            vendor,
            subsystem,
            revision,
            group: self.group,
            modem: self.modem,
            widgets: self.widgets,
        })
    }
}

fn has_all_formats(line: &str) -> bool {
    line == "N/A" || line.starts_with("PCM: ")
}

/// Takes a line that gives a parameter or the configuration default, and passes over any other.
fn take_capability(widget: &mut Widget, line: &str) -> Result<(), Cause> {
    // Puts the number after each name at its shift, within its mask.
    let fields = |form, fields: &[(&str, u32, u32)]| {
        let add = |word, &(name, shift, mask)| Some(word | ((number(line, name)? & mask) << shift));
        fields.iter().try_fold(0, add).ok_or(Cause::Form(form))
    };
    let amp = || match line.ends_with("N/A") {
        true => Ok(AmpCaps(0).0),
        false => fields(
            "ofs=0xN, nsteps=0xN, stepsize=0xN, mute=N",
            &[
                ("ofs=", 0, 0x7f),
                ("nsteps=", 8, 0x7f),
                ("stepsize=", 16, 0x7f),
                ("mute=", 31, 1),
            ],
        ),
    };
    let bracket = |form, shift, mask| match line.contains("]:") {
        true => fields(form, &[("[", shift, mask)]),
        false => Err(Cause::Form(form)),
    };
    let mut words = line.split_whitespace();
    let (parameter, bits) = match (words.next().unwrap_or_default(), words.next()) {
        ("Amp-In", Some("caps:")) => (Parameter::INPUT_AMP_CAPS, amp()?),
        ("Amp-Out", Some("caps:")) => (Parameter::OUTPUT_AMP_CAPS, amp()?),
        ("rates", _) => (Parameter::PCM_CAPS, bracket("rates [0xN]:", 0, 0xfff)?),
        ("bits", _) => (Parameter::PCM_CAPS, bracket("bits [0xN]:", 16, 0xff)?),
        ("formats", _) => (Parameter::STREAM_CAPS, bracket("formats [0xN]:", 0, 0xf)?),
        ("N/A", None) => (Parameter::PCM_CAPS, u32::MAX),
        ("PCM:", Some("rates")) => {
            const FORM: &str = "PCM: rates 0xN, bits 0xN, types 0xN";
            widget.add(Parameter::STREAM_CAPS, fields(FORM, &[("types", 0, 0xf)])?);
            (
                Parameter::PCM_CAPS,
                fields(FORM, &[("rates", 0, 0xfff), ("bits", 16, 0xff)])?,
            )
        }
        ("Pincap", word) => {
            let caps = word.and_then(pin_caps).ok_or(Cause::Form("Pincap 0xN:"))?;
            (Parameter::PIN_CAPS, caps)
        }
        ("Pin", Some("Default")) => {
            let config = closed(line, "Default").ok_or(Cause::Form("Pin Default 0xN:"))?;
            widget.config = ConfigDefault(config);
            return Ok(());
        }
        ("Power", Some("states:")) => {
            let has = |name| line.split_whitespace().any(|word| word == name);
            let states = names::POWER_STATES
                .into_iter()
                .filter(|&(_, name)| has(name));
            (
                Parameter::POWER_CAPS,
                states.map(|(bit, _)| 1u32 << bit).sum(),
            )
        }
        ("GPIO:", _) => {
            let counts = [("io=", 0, 0xff), (" o=", 8, 0xff), (" i=", 16, 0xff)];
            let events = [("unsolicited=", 30, 1), ("wake=", 31, 1)];
            const FORM: &str = "GPIO: io=N, o=N, i=N, unsolicited=N, wake=N";
            (
                Parameter::GPIO_CAPS,
                fields(FORM, &counts)? | fields(FORM, &events)?,
            )
        }
        ("Processing", Some("caps:")) => {
            let caps = fields(
                "benign=N, ncoeff=N",
                &[("benign=", 0, 1), ("ncoeff=", 8, 0xff)],
            );
            (Parameter::PROCESSING_CAPS, caps?)
        }
        ("Volume-Knob:", _) => {
            let caps = fields("delta=N, steps=N", &[("delta=", 7, 1), ("steps=", 0, 0x7f)]);
            (Parameter::KNOB_CAPS, caps?)
        }
        _ => return Ok(()),
    };
    widget.add(parameter, bits);
    Ok(())
}

/// The oldest kernels print `08` and then the value with no padding (DUMP-3).
fn pin_caps(word: &str) -> Option<u32> {
    let digits = word.strip_prefix("0x")?.strip_suffix(':')?;
    let unpadded = digits.strip_prefix("08").filter(|_| digits.len() != 8);
    u32::from_str_radix(unpadded.unwrap_or(digits), 16).ok()
}

/// Returns the number after `name`, decimal or hexadecimal, and the rest of the line.
fn split_number<'a>(line: &'a str, name: &str) -> Option<(u32, &'a str)> {
    let text = line.split_once(name)?.1.trim_start();
    let (text, radix) = text
        .strip_prefix("0x")
        .map_or((text, 10), |text| (text, 16));
    let rest = text.trim_start_matches(|letter: char| letter.is_digit(radix));
    let digits = text.get(..text.len() - rest.len())?;
    Some((u32::from_str_radix(digits, radix).ok()?, rest))
}

fn number(line: &str, name: &str) -> Option<u32> {
    Some(split_number(line, name)?.0)
}

/// A number with a colon after it, which shows that it is whole.
fn closed(line: &str, name: &str) -> Option<u32> {
    let (number, rest) = split_number(line, name)?;
    rest.starts_with(':').then_some(number)
}

fn node(line: &str, name: &str) -> Option<Node> {
    let node = Node(u8::try_from(number(line, name)?).ok()?);
    (node <= Node::LAST).then_some(node)
}
