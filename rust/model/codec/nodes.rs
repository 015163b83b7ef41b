// SPDX-License-Identifier: GPL-2.0

//! The codec's nodes: what they say of themselves, and what verbs set in them.

use hda::fields::{
    AmpCaps, AmpSet, ConverterStream, GroupType, NodeRange, PcmCaps, PinCaps, PinControl,
    PowerCaps, PowerState, PowerStatus, Unsolicited, WidgetCaps,
};
use hda::{Format, Node, Parameter, Sic, Verb};

/// The codec's address on the link.
pub const ADDRESS: u8 = 2;
/// The codec's audio function group.
pub const GROUP: Node = Node(1);
pub(super) const OUTPUT: Node = Node(2);
pub(super) const INPUT: Node = Node(3);
pub(super) const OUTPUT_PIN: Node = Node(4);
pub(super) const INPUT_PIN: Node = Node(5);
/// The analogue half of the input's combined jack, which only senses the plug.
pub(super) const LINE_PIN: Node = Node(6);
/// Makes no sound. It is the output pin's first source, so that a driver must choose.
const BEEP: Node = Node(7);
const COUNT: usize = 8;

/// No vendor has this number.
const VENDOR_ID: u32 = 0xfff0_0958;
const REVISION_ID: u32 = 0x0010_0100;
/// 32 to 192 kHz, in 16, 20, 24 and 32 bits.
pub(super) const FORMATS: PcmCaps = PcmCaps(0x001e_07f0);
const PCM_AND_AC3: u32 = 0b101;
const D0_TO_D3: PowerCaps = PowerCaps(0xf).with_epss(true);
/// The output pin's amplifier: -18 to 0 dB in steps of 6.
const AMP: AmpCaps = AmpCaps(0)
    .with_mute(true)
    .with_step_size(23)
    .with_last_step(3)
    .with_offset(3);
/// The factor that leaves a sample as it is.
pub(super) const UNITY: i32 = 1 << 16;
const AMP_FACTORS: [i32; 4] = [8_250, 16_462, 32_846, UNITY];
/// What a pin says until firmware has spoken: it leads nowhere.
const UNCONFIGURED: u32 = 0x4111_11f0;
/// The bits of an output's SIC that exist.
const OUTPUT_SIC: u32 = 0x008f_7fff;

/// What firmware sends after power comes on (COD-5): the subsystem ID, then three black combined
/// jacks at the rear, for S/PDIF out, S/PDIF in and line in.
#[rustfmt::skip]
pub(super) const VERB_TABLE: [u32; 16] = [
    0x2017_2001, 0x2017_2100, 0x2017_22f0, 0x2017_23ff,
    0x2047_1c10, 0x2047_1d10, 0x2047_1e4b, 0x2047_1f01,
    0x2057_1c20, 0x2057_1d10, 0x2057_1ecb, 0x2057_1f01,
    0x2067_1c30, 0x2067_1d10, 0x2067_1e8b, 0x2067_1f01,
];

fn caps(node: Node) -> WidgetCaps {
    let stereo = WidgetCaps(0).with_stereo(true).with_power(true);
    let digital = stereo.with_digital(true);
    match node {
        OUTPUT => digital.with_kind(WidgetCaps::OUTPUT),
        INPUT => digital.with_kind(WidgetCaps::INPUT).with_connections(true),
        OUTPUT_PIN => digital
            .with_kind(WidgetCaps::PIN)
            .with_connections(true)
            .with_unsolicited(true)
            .with_output_amp(true)
            .with_own_amp_caps(true),
        INPUT_PIN => digital.with_kind(WidgetCaps::PIN),
        LINE_PIN => stereo.with_kind(WidgetCaps::PIN).with_unsolicited(true),
        BEEP => WidgetCaps(0).with_kind(WidgetCaps::BEEP),
        _ => WidgetCaps(0),
    }
}

fn sources(node: Node) -> &'static [Node] {
    match node {
        INPUT => &[INPUT_PIN],
        OUTPUT_PIN => &[BEEP, OUTPUT],
        _ => &[],
    }
}

fn parameter(node: Node, parameter: Parameter) -> u32 {
    let sensing = PinCaps(0).with_presence(true);
    match (node, parameter) {
        (Node::ROOT, Parameter::VENDOR_ID) => VENDOR_ID,
        (Node::ROOT, Parameter::REVISION_ID) => REVISION_ID,
        (Node::ROOT, Parameter::NODES) => NodeRange(0).with_first(GROUP.0).with_count(1).0,
        (GROUP, Parameter::NODES) => {
            let count = COUNT as u8 - OUTPUT.0;
            NodeRange(0).with_first(OUTPUT.0).with_count(count).0
        }
        (GROUP, Parameter::GROUP_TYPE) => GroupType::AUDIO.into(),
        (GROUP | OUTPUT | INPUT, Parameter::PCM_CAPS) => FORMATS.0,
        (GROUP | OUTPUT | INPUT, Parameter::STREAM_CAPS) => PCM_AND_AC3,
        (GROUP, Parameter::POWER_CAPS) => D0_TO_D3.with_d3_cold(true).0,
        (_, Parameter::POWER_CAPS) if caps(node).power() => D0_TO_D3.0,
        (_, Parameter::WIDGET_CAPS) => caps(node).0,
        (_, Parameter::CONNECTIONS) => sources(node).len() as u32,
        (OUTPUT_PIN, Parameter::PIN_CAPS) => sensing.with_output(true).0,
        (INPUT_PIN | LINE_PIN, Parameter::PIN_CAPS) => sensing.with_input(true).0,
        (OUTPUT_PIN, Parameter::OUTPUT_AMP_CAPS) => AMP.0,
        _ => 0,
    }
}

/// What a reset clears in one node.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    power: PowerState,
    was_reset: bool,
    select: u8,
    /// Mute and gain, left then right.
    amp: [AmpSet; 2],
    pub(super) control: PinControl,
    pub(super) unsolicited: Unsolicited,
    pub(super) stream: ConverterStream,
    pub(super) format: u16,
    pub(super) sic: Sic,
}

impl Registers {
    const RESET: Self = Self {
        power: PowerState::D0,
        was_reset: true,
        select: 0,
        amp: [AmpSet(0).with_mute(true); 2],
        control: PinControl(0),
        unsolicited: Unsolicited(0),
        stream: ConverterStream(0),
        format: Format::DEFAULT.word(),
        sic: Sic(0),
    };
}

pub(super) struct Nodes {
    registers: [Registers; COUNT],
    /// Each pin's configuration default, and the group's subsystem ID.
    kept: [u32; COUNT],
}

impl Nodes {
    /// The nodes as power leaves them when it comes on.
    pub(super) fn new() -> Self {
        let mut kept = [UNCONFIGURED; COUNT];
        kept[usize::from(GROUP.0)] = 0;
        Self {
            registers: [Registers::RESET; COUNT],
            kept,
        }
    }

    pub(super) fn reset(&mut self) {
        self.registers = [Registers::RESET; COUNT];
    }

    pub(super) fn get(&self, node: Node) -> &Registers {
        &self.registers[usize::from(node.0) % COUNT]
    }

    /// The state that `node` is in: no more awake than its group.
    pub(super) fn power(&self, node: Node) -> PowerState {
        self.get(node).power.max(self.get(GROUP).power)
    }

    /// Whether the output pin is on and takes its signal from the converter.
    pub(super) fn output_is_connected(&self) -> bool {
        let pin = self.get(OUTPUT_PIN);
        pin.control.output() && sources(OUTPUT_PIN).get(usize::from(pin.select)) == Some(&OUTPUT)
    }

    /// The factors of the output amplifier, left then right, where [`UNITY`] is 1.
    pub(super) fn output_gain(&self) -> [i32; 2] {
        self.get(OUTPUT_PIN).amp.map(|amp| match amp.mute() {
            true => 0,
            false => AMP_FACTORS[usize::from(amp.step().min(AMP.last_step()))],
        })
    }

    /// Carries out a verb. One that the node lacks, or to a node that is not there, does nothing
    /// and is answered with 0 (COD-5), as is every Set (LNK-5).
    pub(super) fn execute(&mut self, node: Node, verb: Verb) -> u32 {
        if usize::from(node.0) >= COUNT {
            return 0;
        }
        let actual = self.power(node);
        let index = usize::from(node.0);
        let (registers, kept) = (&mut self.registers[index], &mut self.kept[index]);
        let caps = caps(node);
        let is_pin = caps.kind() == WidgetCaps::PIN;
        let is_converter = matches!(node, OUTPUT | INPUT);
        let has_power = node == GROUP || caps.power();
        match verb {
            Verb::GetParameter(which) => return parameter(node, which),
            Verb::GetConnections(first) => {
                let entries = sources(node).iter().skip(first.into()).take(4);
                return entries.rfold(0, |word, node| (word << 8) | u32::from(node.0));
            }
            Verb::GetPower if has_power => {
                return PowerStatus(0)
                    .with_setting(registers.power as u8)
                    .with_actual(actual as u8)
                    .with_settings_reset(core::mem::take(&mut registers.was_reset))
                    .0;
            }
            Verb::GetSelect => return registers.select.into(),
            Verb::GetStream => return registers.stream.0,
            Verb::GetPinControl => return registers.control.0,
            Verb::GetUnsolicited => return registers.unsolicited.0,
            Verb::GetSic => return registers.sic.0,
            Verb::GetFormat if is_converter => return registers.format.into(),
            Verb::GetConfig if is_pin => return *kept,
            Verb::GetSubsystem if node == GROUP => return *kept,
            Verb::GetAmp(which) if caps.output_amp() && which.output() => {
                return registers.amp[usize::from(!which.left())].0;
            }

            Verb::SetPower(PowerState::D3Cold) if node != GROUP => {}
            Verb::SetPower(state) if has_power => registers.power = state,
            Verb::SetSelect(index) if usize::from(index) < sources(node).len() => {
                registers.select = index;
            }
            Verb::SetStream(stream) if is_converter => registers.stream = stream,
            Verb::SetFormat(word) if is_converter => registers.format = word,
            Verb::SetSic(n, byte) if node == OUTPUT => {
                registers.sic = Sic(with_byte(registers.sic.0, n, byte) & OUTPUT_SIC);
            }
            Verb::SetSic(0, byte) if node == INPUT => {
                registers.sic = Sic(0).with_enabled(Sic(byte.into()).enabled());
            }
            Verb::SetPinControl(control) if is_pin => {
                let can = PinCaps(parameter(node, Parameter::PIN_CAPS));
                registers.control = PinControl(0)
                    .with_output(control.output() && can.output())
                    .with_input(control.input() && can.input());
            }
            Verb::SetUnsolicited(control) if caps.unsolicited() => registers.unsolicited = control,
            Verb::SetAmp(set) if caps.output_amp() && set.output() => {
                for (amp, chosen) in registers.amp.iter_mut().zip([set.left(), set.right()]) {
                    if chosen {
                        *amp = AmpSet(0).with_mute(set.mute()).with_step(set.step());
                    }
                }
            }
            Verb::SetConfig(n, byte) if is_pin => *kept = with_byte(*kept, n, byte),
            Verb::SetSubsystem(n, byte) if node == GROUP => *kept = with_byte(*kept, n, byte),
            Verb::Reset if node == GROUP => self.reset(),
            _ => {}
        }
        0
    }
}

fn with_byte(word: u32, n: u8, byte: u8) -> u32 {
    let mut bytes = word.to_le_bytes();
    bytes[usize::from(n % 4)] = byte;
    u32::from_le_bytes(bytes)
}
