// SPDX-License-Identifier: GPL-2.0

//! The nodes of a codec: what verbs read and set in them.

use super::{Description, Widget};
use fallible::{AllocError, Vec};
use hda::fields::{
    AmpCaps, AmpSet, ConverterStream, GroupType, NodeRange, PinControl, PowerCaps, PowerState,
    PowerStatus, Unsolicited, WidgetCaps,
};
use hda::{Format, Node, Parameter, Sic, Verb};

/// What a pin says until firmware has spoken: it leads nowhere.
const UNCONFIGURED: u32 = 0x4111_11f0;
/// The bits of an output's SIC that exist, without and with extended power states.
const OUTPUT_SIC: [u32; 2] = [0x0000_7fff, 0x008f_7fff];
/// Realtek and Analog Devices (DIG-9).
const LATCHING_VENDORS: [u32; 2] = [0x10ec, 0x11d4];

/// Mute and gain, left then right, as Get Amplifier gives them.
pub(super) type Amp = [u8; 2];

/// What a reset clears in one node.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    power: PowerState,
    was_reset: bool,
    pub(super) select: u8,
    pub(super) output_amp: Amp,
    pub(super) input_amps: [Amp; 16],
    pub(super) control: PinControl,
    pub(super) unsolicited: Unsolicited,
    pub(super) stream: ConverterStream,
    pub(super) format: u16,
    /// The format whose rate goes out in channel status.
    pub(super) stated_format: u16,
    pub(super) sic: Sic,
    /// Whether the last power state that was asked for is one that the node lacks.
    power_error: bool,
    eapd: u8,
    beep: u8,
    channel_count: u8,
}

impl Registers {
    const RESET: Self = Self {
        power: PowerState::D0,
        was_reset: true,
        select: 0,
        output_amp: [0; 2],
        input_amps: [[0; 2]; 16],
        control: PinControl(0),
        unsolicited: Unsolicited(0),
        stream: ConverterStream(0),
        format: Format::DEFAULT.word(),
        stated_format: Format::DEFAULT.word(),
        sic: Sic(0),
        power_error: false,
        eapd: 0,
        beep: 0,
        channel_count: 0,
    };
}

pub(super) struct Nodes {
    pub(super) description: Description,
    /// Those of each widget, and then of the group.
    registers: Vec<Registers>,
    /// Each pin's configuration default, and then the group's subsystem ID.
    kept: Vec<u32>,
}

impl Nodes {
    /// The nodes as power leaves them when it comes on.
    pub(super) fn new(description: Description) -> Result<Self, AllocError> {
        let count = description.widgets.len() + 1;
        let mut nodes = Self {
            description,
            registers: Vec::filled(Registers::RESET, count)?,
            kept: Vec::filled(0, count)?,
        };
        nodes.lose_power();
        Ok(nodes)
    }

    pub(super) fn lose_power(&mut self) {
        if let Some((subsystem, configs)) = self.kept.split_last_mut() {
            *subsystem = 0;
            configs.fill(UNCONFIGURED);
        }
        self.reset();
    }

    pub(super) fn reset(&mut self) {
        self.registers.fill(Registers::RESET);
        let description = &self.description;
        for (registers, widget) in self.registers.iter_mut().zip(&description.widgets) {
            // An amplifier starts at 0 dB, and muted if it can be (COD-8).
            let amp = |which| {
                let caps: AmpCaps = description.amp(widget, which);
                [AmpSet(0).with_mute(caps.mute()).with_step(caps.unity()).0 as u8; 2]
            };
            registers.output_amp = amp(Parameter::OUTPUT_AMP_CAPS);
            registers.input_amps.fill(amp(Parameter::INPUT_AMP_CAPS));
        }
    }

    pub(super) fn group(&self) -> Node {
        self.description.group.node
    }

    /// Returns the place of a node in `registers` and `kept`, and its description.
    fn find(&self, node: Node) -> Option<(usize, &Widget)> {
        let description = &self.description;
        match node == self.group() {
            true => Some((description.widgets.len(), &description.group)),
            false => description.index(node).zip(description.widget(node)),
        }
    }

    /// The registers of a node. One that is not there has those of a reset.
    pub(super) fn get(&self, node: Node) -> &Registers {
        self.find(node)
            .map_or(&Registers::RESET, |(index, _)| &self.registers[index])
    }

    /// The state that `node` is in: no more awake than its group.
    pub(super) fn power(&self, node: Node) -> PowerState {
        self.get(node).power.max(self.get(self.group()).power)
    }

    fn power_caps(&self) -> PowerCaps {
        PowerCaps(self.description.group.parameter(Parameter::POWER_CAPS))
    }

    fn parameter(&self, node: Node, which: Parameter) -> u32 {
        let Description { modem, widgets, .. } = &self.description;
        let range = |first: Node, last: Node| {
            NodeRange(0)
                .with_first(first.0)
                .with_count(last.0 - first.0 + 1)
                .0
        };
        let (group, other) = (self.group(), modem.unwrap_or(self.group()));
        match (node, which, self.find(node)) {
            (Node::ROOT, Parameter::VENDOR_ID, _) => self.description.vendor,
            (Node::ROOT, Parameter::REVISION_ID, _) => self.description.revision,
            (Node::ROOT, Parameter::NODES, _) => range(group.min(other), group.max(other)),
            (_, Parameter::NODES, _) if node == group => match (widgets.first(), widgets.last()) {
                (Some(first), Some(last)) => range(first.node, last.node),
                // A dump leaves out the nodes of a modem, and Linux refuses a group with none.
                _ => range(Node(group.0 + 1), Node(group.0 + 1)),
            },
            (_, Parameter::CONNECTIONS, Some((_, widget))) => widget.sources.len() as u32,
            (_, _, Some((_, widget))) => widget.parameter(which),
            (_, Parameter::GROUP_TYPE, None) if node == other => GroupType::MODEM.into(),
            _ => 0,
        }
    }

    /// Answers a verb without acting on it. One that the node lacks, or to a node that is not there,
    /// is answered with 0 (COD-5, DUMP-4), as is every Set (LNK-5).
    pub(super) fn answer(&self, node: Node, verb: Verb) -> u32 {
        let (index, widget) = match (verb, self.find(node)) {
            (Verb::GetParameter(which), _) => return self.parameter(node, which),
            (_, Some(found)) => found,
            (_, None) => return 0,
        };
        let (registers, caps) = (&self.registers[index], widget.caps());
        let is_group = node == self.group();
        match verb {
            Verb::GetConnections(first) => {
                let entries = widget.sources.iter().skip(first.into()).take(4);
                entries.rfold(0, |word, node| (word << 8) | u32::from(node.0))
            }
            Verb::GetPower if is_group || caps.power() => {
                let stops = is_group && self.power_caps().clock_stop();
                PowerStatus(0)
                    .with_error(registers.power_error)
                    .with_clock_stop_ok(stops && registers.power == PowerState::D3)
                    .with_setting(registers.power as u8)
                    .with_actual(self.power(node) as u8)
                    .with_settings_reset(registers.was_reset && self.power_caps().epss())
                    .0
            }
            Verb::GetSubsystem if is_group => self.kept[index],
            _ if is_group => 0,
            Verb::GetSelect => registers.select.into(),
            Verb::GetStream => registers.stream.0,
            Verb::GetPinControl => registers.control.0,
            Verb::GetUnsolicited => registers.unsolicited.0,
            Verb::GetSic => registers.sic.0,
            Verb::GetEapd => registers.eapd.into(),
            Verb::GetBeep => registers.beep.into(),
            Verb::GetChannelCount => registers.channel_count.into(),
            Verb::GetFormat if caps.kind() <= WidgetCaps::INPUT => registers.format.into(),
            Verb::GetConfig if caps.kind() == WidgetCaps::PIN => self.kept[index],
            Verb::GetAmp(which) => {
                let amp = match which.output() {
                    true if caps.output_amp() => registers.output_amp,
                    false if caps.input_amp() => registers.input_amps[usize::from(which.index())],
                    _ => [0; 2],
                };
                amp[usize::from(!which.left())].into()
            }
            _ => 0,
        }
    }

    /// Answers a verb, and acts on it.
    pub(super) fn execute(&mut self, node: Node, verb: Verb) -> u32 {
        let answer = self.answer(node, verb);
        match self.find(node) {
            Some((index, _)) if node == self.group() => self.set_in_group(index, verb),
            Some((index, _)) => self.set_in_widget(index, verb),
            None => {}
        }
        answer
    }

    fn set_in_group(&mut self, index: usize, verb: Verb) {
        match verb {
            Verb::GetPower => self.registers[index].was_reset = false,
            Verb::SetPower(state) => {
                let lacks = state == PowerState::D3Cold && !self.power_caps().d3_cold();
                let registers = &mut self.registers[index];
                registers.power_error = lacks;
                if !lacks {
                    registers.power = state;
                }
            }
            Verb::SetSubsystem(n, byte) => self.kept[index] = with_byte(self.kept[index], n, byte),
            Verb::Reset => self.reset(),
            _ => {}
        }
    }

    fn set_in_widget(&mut self, index: usize, verb: Verb) {
        let sic_bits = OUTPUT_SIC[usize::from(self.power_caps().epss())];
        let latches = LATCHING_VENDORS.contains(&(self.description.vendor >> 16));
        let (widget, registers) = (&self.description.widgets[index], &mut self.registers[index]);
        let (caps, was_enabled) = (widget.caps(), registers.sic.enabled());
        let is_pin = caps.kind() == WidgetCaps::PIN;
        let is_converter = caps.kind() <= WidgetCaps::INPUT;
        match verb {
            Verb::GetPower => registers.was_reset = false,
            Verb::SetPower(PowerState::D3Cold) => {}
            Verb::SetPower(state) if caps.power() => registers.power = state,
            Verb::SetSelect(index) if usize::from(index) < widget.sources.len() => {
                registers.select = index;
            }
            Verb::SetStream(stream) if is_converter => registers.stream = stream,
            Verb::SetFormat(word) if is_converter => registers.format = word,
            Verb::SetSic(n, byte) if widget.is_digital(WidgetCaps::OUTPUT) => {
                registers.sic = Sic(with_byte(registers.sic.0, n, byte) & sic_bits);
            }
            Verb::SetSic(0, byte) if widget.is_digital(WidgetCaps::INPUT) => {
                registers.sic = Sic(0).with_enabled(Sic(byte.into()).enabled());
            }
            Verb::SetPinControl(control) if is_pin => {
                let can = widget.pin_caps();
                registers.control = PinControl(0)
                    .with_output(control.output() && can.output())
                    .with_input(control.input() && can.input())
                    .with_headphone(control.headphone() && can.headphone());
                if caps.digital() && can.high_bit_rate() {
                    registers.control = registers.control.with_packet_type(control.packet_type());
                } else if can.vrefs() & (1 << control.vref()) != 0 {
                    registers.control = registers.control.with_vref(control.vref());
                }
            }
            Verb::SetEapd(byte) if widget.pin_caps().eapd() => registers.eapd = byte,
            Verb::SetBeep(divider) if caps.kind() == WidgetCaps::BEEP => registers.beep = divider,
            Verb::SetChannelCount(count) if is_converter => registers.channel_count = count,
            Verb::SetUnsolicited(control) if caps.unsolicited() => registers.unsolicited = control,
            Verb::SetAmp(set) => {
                let input = &mut registers.input_amps[usize::from(set.index())];
                let amps = [
                    (&mut registers.output_amp, set.output()),
                    (input, set.input()),
                ];
                for (amp, _) in amps.into_iter().filter(|&(_, chosen)| chosen) {
                    let channels = amp.iter_mut().zip([set.left(), set.right()]);
                    channels
                        .filter(|&(_, chosen)| chosen)
                        .for_each(|(value, _)| *value = set.0 as u8);
                }
            }
            Verb::SetConfig(n, byte) if is_pin => {
                self.kept[index] = with_byte(self.kept[index], n, byte);
            }
            _ => {}
        }
        if !(latches && was_enabled) {
            registers.stated_format = registers.format;
        }
    }
}

fn with_byte(word: u32, n: u8, byte: u8) -> u32 {
    let mut bytes = word.to_le_bytes();
    bytes[usize::from(n % 4)] = byte;
    u32::from_le_bytes(bytes)
}
