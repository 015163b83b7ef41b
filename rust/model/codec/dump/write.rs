// SPDX-License-Identifier: GPL-2.0

//! From a codec's answers to text, laid out as Linux does for its own drivers (ALSA-4).

use crate::codec::names::{self, Purpose};
use core::fmt::{self, Write};
use hda::fields::{
    AmpCaps, AmpGet, ConfigDefault, ConnectionCount, ConverterStream, GroupType, NodeRange,
    PowerStatus, Unsolicited, WidgetCaps,
};
use hda::{Node, Parameter, Sic, Verb};

/// Writes the dump of a codec. Everything but its name and address comes from asking it.
pub(in crate::codec) fn write(
    out: &mut dyn Write,
    name: &str,
    address: u8,
    ask: &dyn Fn(Node, Verb) -> u32,
) -> fmt::Result {
    let at = |node| Asked { node, ask };
    let root = at(Node::ROOT);
    let group = |kind| {
        let is_kind =
            |group: &Asked<'_>| GroupType(group.parameter(Parameter::GROUP_TYPE)).kind() == kind;
        root.children().map(at).find(is_kind)
    };
    let (audio, modem) = (group(GroupType::AUDIO), group(GroupType::MODEM));
    writeln!(out, "Codec: {name}\nAddress: {address}")?;
    for (group, name) in [(audio, "AFG"), (modem, "MFG")] {
        if let Some(word) = group.map(|group| group.parameter(Parameter::GROUP_TYPE)) {
            writeln!(
                out,
                "{name} Function Id: {:#x} (unsol {})",
                word & 0xff,
                word >> 8
            )?;
        }
    }
    let subsystem = audio
        .or(modem)
        .map_or(0, |group| group.get(Verb::GetSubsystem));
    writeln!(
        out,
        "Vendor Id: {:#010x}",
        root.parameter(Parameter::VENDOR_ID)
    )?;
    writeln!(out, "Subsystem Id: {subsystem:#010x}")?;
    writeln!(
        out,
        "Revision Id: {:#x}",
        root.parameter(Parameter::REVISION_ID)
    )?;
    match modem {
        Some(modem) => writeln!(out, "Modem Function Group: {:#x}", modem.node.0)?,
        None => writeln!(out, "No Modem Function Group found")?,
    }
    let Some(audio) = audio else { return Ok(()) };
    audio.write_group(out)?;
    audio
        .children()
        .try_for_each(|node| at(node).write_widget(out))
}

/// Writes the name of each bit that is set, and ends the line.
fn write_flags(out: &mut dyn Write, word: u32, flags: &[(u32, &str)]) -> fmt::Result {
    for (_, name) in flags.iter().filter(|&&(bit, _)| word & (1 << bit) != 0) {
        write!(out, " {name}")?;
    }
    writeln!(out)
}

/// A node, and the way to ask it.
#[derive(Clone, Copy)]
struct Asked<'a> {
    node: Node,
    ask: &'a dyn Fn(Node, Verb) -> u32,
}

impl Asked<'_> {
    fn get(self, verb: Verb) -> u32 {
        (self.ask)(self.node, verb)
    }

    fn parameter(self, parameter: Parameter) -> u32 {
        self.get(Verb::GetParameter(parameter))
    }

    fn children(self) -> impl Iterator<Item = Node> {
        let range = NodeRange(self.parameter(Parameter::NODES));
        (range.first()..=u8::MAX)
            .take(range.count().into())
            .map(Node)
    }

    fn write_group(self, out: &mut dyn Write) -> fmt::Result {
        self.write_formats(out, "Default PCM")?;
        self.write_amp_caps(out, "Default Amp-In", Parameter::INPUT_AMP_CAPS)?;
        self.write_amp_caps(out, "Default Amp-Out", Parameter::OUTPUT_AMP_CAPS)?;
        writeln!(out, "State of AFG node {:#04x}:", self.node.0)?;
        self.write_power(out)?;
        let [both, outputs, inputs, events] = self.parameter(Parameter::GPIO_CAPS).to_le_bytes();
        let (unsolicited, wake) = ((events >> 6) & 1, events >> 7);
        writeln!(
            out,
            "GPIO: io={both}, o={outputs}, i={inputs}, unsolicited={unsolicited}, wake={wake}"
        )
    }

    fn write_widget(self, out: &mut dyn Write) -> fmt::Result {
        const PROCESSING: u32 = 1 << 6;
        let caps = WidgetCaps(self.parameter(Parameter::WIDGET_CAPS));
        let sources = ConnectionCount(self.parameter(Parameter::CONNECTIONS)).count();
        write!(
            out,
            "Node {:#04x} [{}] wcaps {:#x}:",
            self.node.0,
            names::kind(caps),
            caps.0
        )?;
        match ((caps.0 >> 12) & 0xe) + u32::from(caps.stereo()) + 1 {
            1 => write!(out, " Mono")?,
            2 => write!(out, " Stereo")?,
            channels => write!(out, " {channels}-Channels")?,
        }
        let flags = [
            (9, "Digital"),
            (1, "Amp-In"),
            (2, "Amp-Out"),
            (5, "Stripe"),
            (11, "R/L"),
            (12, "CP"),
        ];
        write_flags(out, caps.0, &flags)?;

        if caps.input_amp() {
            let count = if caps.kind() == WidgetCaps::PIN {
                1
            } else {
                sources.clamp(1, 16)
            };
            self.write_amp_caps(out, "  Amp-In", Parameter::INPUT_AMP_CAPS)?;
            self.write_amp_values(out, "  Amp-In", caps, AmpGet(0), count)?;
        }
        if caps.output_amp() {
            self.write_amp_caps(out, "  Amp-Out", Parameter::OUTPUT_AMP_CAPS)?;
            self.write_amp_values(out, "  Amp-Out", caps, AmpGet(0).with_output(true), 1)?;
        }
        match caps.kind() {
            WidgetCaps::OUTPUT | WidgetCaps::INPUT => self.write_converter(out, caps)?,
            WidgetCaps::PIN => self.write_pin(out)?,
            WidgetCaps::KNOB => {
                let knob = self.parameter(Parameter::KNOB_CAPS);
                let (delta, steps) = (knob >> 7, knob & 0x7f);
                writeln!(
                    out,
                    "  Volume-Knob: delta={delta}, steps={steps}, direct=0, val=0"
                )?;
            }
            _ => {}
        }
        if caps.unsolicited() {
            let control = Unsolicited(self.get(Verb::GetUnsolicited));
            let (tag, enabled) = (control.tag(), u8::from(control.enabled()));
            writeln!(out, "  Unsolicited: tag={tag:02x}, enabled={enabled}")?;
        }
        if caps.power() {
            self.write_power(out)?;
        }
        if let delay @ 1.. = (caps.0 >> 16) & 0xf {
            writeln!(out, "  Delay: {delay} samples")?;
        }
        if caps.connections() || caps.kind() == WidgetCaps::KNOB {
            self.write_connections(out, caps, sources)?;
        }
        if caps.0 & PROCESSING != 0 {
            let [benign, count, ..] = self.parameter(Parameter::PROCESSING_CAPS).to_le_bytes();
            writeln!(out, "  Processing caps: benign={benign}, ncoeff={count}")?;
        }
        Ok(())
    }

    fn write_formats(self, out: &mut dyn Write, title: &str) -> fmt::Result {
        const RATES: [(u32, &str); 12] = [
            (0, "8000"),
            (1, "11025"),
            (2, "16000"),
            (3, "22050"),
            (4, "32000"),
            (5, "44100"),
            (6, "48000"),
            (7, "88200"),
            (8, "96000"),
            (9, "176400"),
            (10, "192000"),
            (11, "384000"),
        ];
        let (pcm, streams) = (
            self.parameter(Parameter::PCM_CAPS),
            self.parameter(Parameter::STREAM_CAPS),
        );
        writeln!(out, "{title}:")?;
        if pcm == u32::MAX {
            return writeln!(out, "N/A");
        }
        write!(out, "    rates [{:#x}]:", pcm & 0xfff)?;
        write_flags(out, pcm, &RATES)?;
        write!(out, "    bits [{:#x}]:", pcm >> 16)?;
        write_flags(
            out,
            pcm >> 16,
            &[(0, "8"), (1, "16"), (2, "20"), (3, "24"), (4, "32")],
        )?;
        write!(out, "    formats [{streams:#x}]:")?;
        write_flags(out, streams, &[(0, "PCM"), (1, "FLOAT"), (2, "AC3")])
    }

    fn write_amp_caps(self, out: &mut dyn Write, title: &str, which: Parameter) -> fmt::Result {
        match AmpCaps(self.parameter(which)) {
            AmpCaps(0) => writeln!(out, "{title} caps: N/A"),
            amp => writeln!(
                out,
                "{title} caps: ofs={:#04x}, nsteps={:#04x}, stepsize={:#04x}, mute={}",
                amp.offset(),
                amp.last_step(),
                amp.step_size(),
                u8::from(amp.mute()),
            ),
        }
    }

    fn write_amp_values(
        self,
        out: &mut dyn Write,
        title: &str,
        caps: WidgetCaps,
        which: AmpGet,
        count: u8,
    ) -> fmt::Result {
        write!(out, "{title} vals: ")?;
        for index in 0..count {
            let value = |left| self.get(Verb::GetAmp(which.with_index(index).with_left(left)));
            match caps.stereo() {
                true => write!(out, " [{:#04x} {:#04x}]", value(true), value(false))?,
                false => write!(out, " [{:#04x}]", value(true))?,
            }
        }
        writeln!(out)
    }

    fn write_converter(self, out: &mut dyn Write, caps: WidgetCaps) -> fmt::Result {
        const SIC: [(u32, &str); 9] = [
            (0, "Enabled"),
            (1, "Validity"),
            (2, "ValidityCfg"),
            (3, "Preemphasis"),
            (4, "Non-Copyright"),
            (5, "Non-Audio"),
            (6, "Pro"),
            (7, "GenLevel"),
            (23, "KAE"),
        ];
        let stream = ConverterStream(self.get(Verb::GetStream));
        writeln!(
            out,
            "  Converter: stream={}, channel={}",
            stream.number(),
            stream.channel()
        )?;
        if caps.digital() {
            let sic = Sic(self.get(Verb::GetSic));
            write!(out, "  Digital:")?;
            write_flags(out, sic.0, &SIC)?;
            writeln!(out, "  Digital category: {:#x}", sic.category())?;
            writeln!(out, "  IEC Coding Type: {:#x}", sic.coding_type())?;
        }
        match caps.own_formats() {
            true => self.write_formats(out, "  PCM"),
            false => Ok(()),
        }
    }

    fn write_pin(self, out: &mut dyn Write) -> fmt::Result {
        const CAPS: [(u32, &str); 11] = [
            (5, "IN"),
            (4, "OUT"),
            (3, "HP"),
            (16, "EAPD"),
            (2, "Detect"),
            (6, "Balanced"),
            (27, "HBR"),
            (7, "HDMI"),
            (24, "DP"),
            (1, "Trigger"),
            (0, "ImpSense"),
        ];
        let caps = self.parameter(Parameter::PIN_CAPS);
        write!(out, "  Pincap {caps:#010x}:")?;
        write_flags(out, caps, &CAPS)?;
        if caps & 0x3700 != 0 {
            write!(out, "    Vref caps:")?;
            write_flags(
                out,
                caps,
                &[(8, "HIZ"), (9, "50"), (10, "GRD"), (12, "80"), (13, "100")],
            )?;
        }
        let config = ConfigDefault(self.get(Verb::GetConfig));
        writeln!(out, "  Pin Default {:#010x}: {}", config.0, Purpose(config))?;
        writeln!(
            out,
            "    Conn = {}, Color = {}",
            names::connector(config),
            names::colour(config)
        )?;
        let (association, sequence) = (config.association(), config.sequence());
        writeln!(
            out,
            "    DefAssociation = {association:#x}, Sequence = {sequence:#x}"
        )?;
        if config.no_detection() {
            writeln!(out, "    Misc = NO_PRESENCE")?;
        }
        let control = self.get(Verb::GetPinControl);
        write!(out, "  Pin-ctls: {control:#04x}:")?;
        write_flags(out, control, &[(5, "IN"), (6, "OUT"), (7, "HP")])
    }

    fn write_power(self, out: &mut dyn Write) -> fmt::Result {
        if let states @ 1.. = self.parameter(Parameter::POWER_CAPS) {
            write!(out, "  Power states: ")?;
            write_flags(out, states, &names::POWER_STATES)?;
        }
        let status = PowerStatus(self.get(Verb::GetPower));
        let name = |code| {
            names::POWER_STATES
                .get(usize::from(code))
                .map_or("", |state| state.1)
        };
        writeln!(
            out,
            "  Power: setting={}, actual={}",
            name(status.setting()),
            name(status.actual())
        )
    }

    fn write_connections(self, out: &mut dyn Write, caps: WidgetCaps, count: u8) -> fmt::Result {
        writeln!(out, "  Connection: {count}")?;
        if count == 0 {
            return Ok(());
        }
        let selects =
            count > 1 && caps.kind() <= WidgetCaps::PIN && caps.kind() != WidgetCaps::MIXER;
        write!(out, "    ")?;
        for index in 0..count {
            let entries = self.get(Verb::GetConnections(index & !3)).to_le_bytes();
            let is_selected = selects && self.get(Verb::GetSelect) == index.into();
            let star = if is_selected { "*" } else { "" };
            write!(out, " {:#04x}{star}", entries[usize::from(index % 4)])?;
        }
        writeln!(out)
    }
}
