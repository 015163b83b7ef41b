// SPDX-License-Identifier: GPL-2.0

//! What a function shows to users, as a pure function of its graph.

use crate::{
    address::{EntityId, FunctionNumber},
    graph::{FunctionType, TerminalType},
};
use fallible::{format, AllocError, String, Vec};

/// The longest control name that ALSA holds, in bytes.
const NAME_LIMIT: usize = 43;

/// One function, as ASoC sees it.
#[derive(Debug)]
pub struct Component {
    /// The function's number.
    pub number: FunctionNumber,
    /// The function's type.
    pub function_type: FunctionType,
    /// The type as the C driver spells it in device names: `UAJ`, `SmartAmp`.
    pub type_name: &'static str,
    /// Its mixer controls.
    pub controls: Vec<MixerControl>,
    /// Its streaming terminals.
    pub dais: Vec<Dai>,
    /// Its jacks.
    pub jacks: Vec<Jack>,
    /// One widget for each of [`Graph::entities`](crate::graph::Graph::entities), in that order.
    pub widgets: Vec<Widget>,
    /// The connections between the widgets.
    pub routes: Vec<Route>,
    /// Its HID device.
    pub hid: Option<Hid>,
}

impl Component {
    /// Returns the name of an entity in ALSA, without the card's prefix.
    pub fn name_of(&self, entity: EntityId) -> Option<&str> {
        let widget = self.widgets.iter().find(|widget| widget.entity == entity)?;
        Some(&widget.name)
    }
}

/// An ALSA mixer control.
#[derive(Debug)]
pub struct MixerControl {
    /// Its name, without the card's prefix. See [`MixerControl::name_behind`].
    pub name: String,
    /// The entity that it belongs to.
    pub entity: EntityId,
    /// What it does.
    pub role: Role,
    /// The values that it takes.
    pub kind: ControlKind,
    /// How many values it has, from 1 to 64. An enumeration has one.
    pub count: usize,
    /// Whether it can be written.
    pub writable: bool,
    /// Whether the device has a say in its value, so that the bus must be awake to use it.
    pub volatile: bool,
    /// The mute LED that follows it.
    pub led: Option<Led>,
    /// The function's number and the control's place in it, which keep a shortened name unique.
    pub(super) tag: (FunctionNumber, usize),
}

impl MixerControl {
    /// Returns the name, shortened if need be so that `prefix`, a space and the name fit ALSA's
    /// 43 characters. The result leaves the prefix out, and stays unique.
    pub fn name_behind(&self, prefix: &str) -> Result<String, AllocError> {
        let room = NAME_LIMIT
            .saturating_sub(prefix.len())
            .saturating_sub(usize::from(!prefix.is_empty()));
        let name = self.name.as_str();
        if name.len() <= room {
            return String::copy(name);
        }
        // ALSA's simple mixer tells what a control is from its last word.
        let last = [" Volume", " Switch"]
            .into_iter()
            .find(|word| name.ends_with(word));
        let tail = format!("~{}.{}{}", self.tag.0.get(), self.tag.1, last.unwrap_or(""))?;
        let ends = (0..=room.saturating_sub(tail.len())).rev();
        let head = ends.filter_map(|end| name.get(..end)).next().unwrap_or("");
        format!("{head}{tail}")
    }
}

/// What a mixer control does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A feature unit's Mute, where on is audible.
    Mute,
    /// A feature unit's Channel Volume.
    Volume,
    /// Switches a microphone, speaker or jack terminal on.
    Pin,
    /// Connects one input pin of a mixer unit.
    MixerInput,
    /// Picks the input of a selector unit.
    Selector,
    /// The accessory that a jack is set up for.
    SelectedMode,
    /// The accessory that a jack has detected.
    DetectedMode,
    /// Any other control.
    Other,
}

/// The values of a mixer control. They all start at 0.
#[derive(Debug)]
pub enum ControlKind {
    /// Off or on.
    Switch,
    /// A number.
    Integer {
        /// The greatest value.
        max: u32,
        /// The gains of 0 and `max`, between which the scale is linear in dB.
        db: Option<DbRange>,
    },
    /// One of some named items.
    Enumerated(Vec<String>),
}

/// The ends of a dB scale in 1/100 dB, as `SNDRV_CTL_TLVT_DB_MINMAX` takes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DbRange {
    /// The least gain.
    pub min: i32,
    /// The greatest gain.
    pub max: i32,
}

/// A mute LED.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Led {
    /// `SNDRV_CTL_ELEM_ACCESS_SPK_LED`.
    Speaker,
    /// `SNDRV_CTL_ELEM_ACCESS_MIC_LED`.
    Microphone,
}

/// The direction of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Into a streaming IT.
    Playback,
    /// Out of a streaming OT.
    Capture,
}

/// A streaming terminal.
#[derive(Debug)]
pub struct Dai {
    /// Its name, which is also that of its widget: `IT 41`.
    pub name: String,
    /// The name of its stream: `IT 41 Playback`.
    pub stream_name: String,
    /// The terminal.
    pub entity: EntityId,
    /// The terminal's type, which tells ordinary audio from reference and sense streams.
    pub terminal_type: TerminalType,
    /// Its direction.
    pub direction: Direction,
    /// Every pair of rate and width that it takes, in rising order. There is at least one.
    pub formats: Vec<Format>,
    /// One map for each channel count that it takes, by rising count. There is at least one.
    ///
    /// A map holds an `SNDRV_CHMAP_*` position for each channel.
    pub channel_maps: Vec<Vec<u8>>,
    /// The transducer and jack terminals that it can reach.
    pub endpoints: Vec<EntityId>,
    /// The controls on the ways to those terminals, nearest to the stream first.
    pub controls: Vec<usize>,
}

/// A sample rate and width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Format {
    /// The rate in Hz.
    pub rate: u32,
    /// The significant bits of a sample: 8, 16, 20, 24 or 32.
    pub width: u8,
}

/// What is in a jack. The bits are those of ALSA's `SND_JACK_*`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JackState(pub u16);

impl JackState {
    /// Nothing.
    pub const EMPTY: Self = Self(0);
    /// Headphones.
    pub const HEADPHONE: Self = Self(0x01);
    /// A microphone.
    pub const MICROPHONE: Self = Self(0x02);
    /// Headphones with a microphone.
    pub const HEADSET: Self = Self(0x03);
    /// A line output, or powered speakers.
    pub const LINE_OUT: Self = Self(0x04);
    /// A line input.
    pub const LINE_IN: Self = Self(0x20);
}

/// A jack: one GE.
#[derive(Debug)]
pub struct Jack {
    /// The name of the GE.
    pub name: String,
    /// The GE.
    pub entity: EntityId,
    /// Every bit that it can report.
    pub mask: JackState,
    /// Its terminals.
    pub pins: Vec<JackPin>,
}

/// A terminal of a jack, from which ASoC makes the control `<name> Jack`.
#[derive(Debug)]
pub struct JackPin {
    /// The name of the terminal's widget: `OT 43 Headphone`.
    pub name: String,
    /// The terminal.
    pub entity: EntityId,
    /// The bit that means that it is connected.
    pub mask: JackState,
}

/// An entity, as DAPM shows it. Widgets have no registers: [`Device`](super::Device) does the work.
#[derive(Debug)]
pub struct Widget {
    /// Its name.
    pub name: String,
    /// The entity.
    pub entity: EntityId,
    /// Its type.
    pub kind: WidgetKind,
}

/// The type of a widget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WidgetKind {
    /// A streaming IT (`aif_in`).
    StreamIn,
    /// A streaming OT (`aif_out`).
    StreamOut,
    /// Any other IT (`mic`).
    Input,
    /// Any other OT (`spk`).
    Output,
    /// A tone generator (`siggen`).
    Generator,
    /// A clock, power domain or group (`supply`).
    Supply,
    /// Anything else (`pga`).
    Unit,
}

/// A connection between two of [`Component::widgets`]. A supply is fed only by supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    /// The widget that feeds or supplies.
    pub source: usize,
    /// The widget that is fed.
    pub sink: usize,
}

/// A HID device.
#[derive(Debug)]
pub struct Hid {
    /// Its name: `SDCA HID:03`.
    pub name: String,
    /// Its report descriptor.
    pub report_descriptor: Vec<u8>,
    /// Whether it takes output reports.
    pub has_output: bool,
}
