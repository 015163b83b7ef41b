// SPDX-License-Identifier: GPL-2.0

//! Keeps a codec's digital converters as the user and the streams want them.
//!
//! Every operation changes what is wanted and then brings the codec into line with it. So a codec
//! that has lost its settings, or has stopped answering, is restored by the next operation.
//!
//! On a codec that also has analogue or display paths, the function group is never reset or put to
//! sleep, and no widget is touched that is not on an S/PDIF path (CTL-4).

use crate::fields::{ConverterStream, PcmCaps, PowerCaps, PowerState, PowerStatus};
use crate::{graph::Graph, path::Path};
use crate::{Direction, Error, Format, Node, Parameter, Polarity, Samples, Sic, StreamTag};
use crate::{Verb, Verbs, Width};
use fallible::Vec;
use iec958::{ChannelStatus, Rate};

/// How often to call [`Port::poll`], while [`Port::needs_poll`].
pub const POLL_INTERVAL_MS: u32 = 2000;

/// The step of each wait below.
const TICK_MS: u32 = 10;
/// How long a codec may take to reach D0.
const WAKE_TICKS: u32 = 20;
/// How long a receiver that has just woken may take to lock.
const LOCK_TICKS: u32 = 5;

/// Realtek and Analog Devices, whose converters take up a format only as they are turned on (DIG-9).
const LATCHING_VENDORS: [u32; 2] = [0x10ec, 0x11d4];

/// What the user chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// Whether the output is on.
    pub output: bool,
    /// Whether the input is on.
    pub input: bool,
    /// Whether the output is the default one, and so worth keeping alive (DIG-6).
    pub keep_alive: bool,
    /// The channel status to send. The rate in it is always replaced by the stream's.
    pub status: ChannelStatus,
}

impl Default for Settings {
    fn default() -> Self {
        /// The category of an original from a PCM coder, which ALSA's `iec958` device also uses.
        const ORIGINAL_PCM_CODER: u8 = 0x82;
        Self {
            output: true,
            input: true,
            keep_alive: false,
            status: ChannelStatus::consumer(Rate::Hz48000).with_category(ORIGINAL_PCM_CODER),
        }
    }
}

/// What the codec last said about the outside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sense {
    /// Whether each jack is plugged, by [`Direction`].
    pub plugged: [bool; 2],
    /// The status that the input receives, unless it is known to have no lock.
    pub received: Option<ChannelStatus>,
}

/// The settings of a converter.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Converter {
    sic: Sic,
    format: Format,
    stream: Option<StreamTag>,
}

/// One converter of the port, with its pins.
struct Side {
    path: Path,
    format: Format,
    stream: Option<StreamTag>,
    /// What the converter is known to hold.
    written: Option<Converter>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Programmed, and in this power state.
    Ready(PowerState),
    /// Nothing is known of the codec, so it must be programmed anew.
    Unknown,
    /// As `Unknown`, because of a fault.
    Failed(Error),
    Suspended,
}

/// Why the codec is being looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Change,
    Presence,
    Poll,
}

/// The S/PDIF outputs and input of a codec. All outputs play the same stream (DIG-12).
pub struct Port {
    identity: u32,
    group: Node,
    power: PowerCaps,
    polarity: Polarity,
    /// Whether the group has paths that are not ours.
    shared: bool,
    /// The first of each direction decides the formats.
    sides: Vec<Side>,
    settings: Settings,
    sense: Sense,
    state: State,
}

impl Port {
    /// Finds the S/PDIF outputs and the first input of the audio function `group`, and programs them.
    pub fn new(verbs: &mut dyn Verbs, group: Node, polarity: Polarity) -> Result<Self, Error> {
        // A codec that does not even give its name is cold or hung, and has no working path to spare.
        let identity = identify(verbs).or_else(|_| {
            reset(verbs, group);
            identify(verbs)
        })?;
        let graph = Graph::read(verbs, group)?;
        Self::with(verbs, &graph, identity, polarity, graph.is_shared())
    }

    /// Like [`Self::new`], for a driver that leaves the power and the reset of the group to others.
    #[inline]
    pub fn within(verbs: &mut dyn Verbs, graph: &Graph, polarity: Polarity) -> Result<Self, Error> {
        let identity = verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)?;
        Self::with(verbs, graph, identity, polarity, true)
    }

    fn with(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        identity: u32,
        polarity: Polarity,
        shared: bool,
    ) -> Result<Self, Error> {
        let group = graph.group;
        let mut sides = Vec::new();
        for direction in Direction::ALL {
            for path in Path::find(verbs, graph, direction)? {
                sides.push(Side {
                    path,
                    format: Format::DEFAULT,
                    stream: None,
                    written: None,
                })?;
            }
        }
        if sides.is_empty() {
            return Err(Error::NoPin);
        }
        let mut port = Self {
            identity,
            group,
            power: PowerCaps(verbs.parameter(group, Parameter::POWER_CAPS)?),
            polarity,
            shared,
            sides,
            settings: Settings::default(),
            sense: Sense::default(),
            state: State::Unknown,
        };
        port.reset_and_apply(verbs)?;
        Ok(port)
    }

    fn first(&self, direction: Direction) -> Option<&Side> {
        self.sides
            .iter()
            .find(|side| side.path.direction == direction)
    }

    /// The formats of one direction, if the codec has it.
    pub fn formats(&self, direction: Direction) -> Option<PcmCaps> {
        Some(self.first(direction)?.path.formats)
    }

    /// The width on the link of a stream of `samples`, if the codec can carry it (CTL-10).
    ///
    /// An output has 32 bits only if the driver `can_frame`, and every converter takes them.
    pub fn width(&self, direction: Direction, samples: Samples, can_frame: bool) -> Option<Width> {
        let formats = self.formats(direction)?;
        let mut sides = self.sides.iter().filter(|s| s.path.direction == direction);
        let raw = sides.all(|side| side.path.formats.has_width(Width::Bits32))
            && (can_frame || direction == Direction::Input);
        let has = |&width: &Width| match width {
            Width::Bits32 => raw,
            width => formats.has_width(width),
        };
        let best = Some(samples.width(direction)).filter(has);
        match samples {
            // In memory these are all the same.
            Samples::Linear(Width::Bits32) => {
                best.or([Width::Bits24, Width::Bits20].into_iter().find(has))
            }
            _ => best,
        }
    }

    /// The converter that decides the formats of one direction.
    #[inline]
    pub fn converter(&self, direction: Direction) -> Option<Node> {
        Some(self.first(direction)?.path.converter)
    }

    /// Whether the codec can tell if its input is locked (DIG-13).
    pub fn senses_lock(&self) -> bool {
        self.sides.iter().any(|side| side.path.lock.is_some())
    }

    /// Whether there is a fault to recover from, a stream to watch, or a plug in the input's jack to
    /// look for lock on. If not, the port is idle and needs no verb (CTL-12).
    pub fn needs_poll(&self) -> bool {
        let input = self.first(Direction::Input);
        let senses_plug = input.is_some_and(|side| side.path.plug.is_some());
        match self.state {
            State::Suspended => false,
            State::Ready(_) => !self.is_idle() || (senses_plug && self.is_listening()),
            State::Unknown | State::Failed(_) => true,
        }
    }

    /// Whether the input is on, and has a plug as far as is known.
    pub fn is_listening(&self) -> bool {
        self.settings.input && self.sense.plugged[Direction::Input as usize]
    }

    fn is_idle(&self) -> bool {
        self.sides.iter().all(|side| side.stream.is_none())
    }

    /// What the user has chosen.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// What the codec last said about the outside.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Whether the codec is programmed and answers.
    pub fn is_ready(&self) -> bool {
        matches!(self.state, State::Ready(_))
    }

    /// Whether a converter has been given a stream.
    pub fn has_stream(&self, direction: Direction) -> bool {
        self.first(direction)
            .is_some_and(|side| side.stream.is_some())
    }

    /// What first went wrong, if the codec is not working now.
    pub fn fault(&self) -> Option<Error> {
        match self.state {
            State::Failed(error) => Some(error),
            _ => None,
        }
    }

    /// Applies `settings`. They are kept even if this fails, and applied when the codec is back.
    pub fn configure(&mut self, verbs: &mut dyn Verbs, settings: Settings) -> Result<(), Error> {
        self.settings = settings;
        self.update(verbs, Cause::Change)
    }

    /// Gives a stream to the converters of one direction. A second output that lacks the format
    /// gets none.
    pub fn start(
        &mut self,
        verbs: &mut dyn Verbs,
        direction: Direction,
        tag: StreamTag,
        format: Format,
    ) -> Result<(), Error> {
        if !self.formats(direction).ok_or(Error::NoPin)?.takes(format) {
            return Err(Error::Unsupported(format));
        }
        for side in self
            .sides
            .iter_mut()
            .filter(|s| s.path.direction == direction)
        {
            (side.format, side.stream) = match side.path.formats.takes(format) {
                true => (format, Some(tag)),
                false => (side.format, None),
            };
        }
        self.update(verbs, Cause::Change)
    }

    /// Takes a converter's stream away. Its format stays, and sets the rate of keep-alive.
    pub fn stop(&mut self, verbs: &mut dyn Verbs, direction: Direction) -> Result<(), Error> {
        for side in self
            .sides
            .iter_mut()
            .filter(|s| s.path.direction == direction)
        {
            side.stream = None;
        }
        self.update(verbs, Cause::Change)
    }

    /// Acts on an unsolicited response.
    pub fn presence_changed(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.update(verbs, Cause::Presence)
    }

    /// Checks that the codec answers and has its settings, and looks for lock (DIG-7).
    pub fn poll(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.update(verbs, Cause::Poll)
    }

    /// Turns the codec off, or only our converters if it is shared. Nothing more is sent to it until [`Self::resume`].
    pub fn suspend(&mut self, verbs: &mut dyn Verbs) {
        let off = match self.power.d3_cold() {
            true => PowerState::D3Cold,
            false => PowerState::D3,
        };
        // A codec that does not answer is no reason to keep the machine awake.
        if self.shared {
            for side in &self.sides {
                verbs.send(side.path.converter, Verb::SetSic(0, 0));
            }
        } else {
            verbs.send(self.group, Verb::SetPower(off));
        }
        self.sense.received = None;
        self.state = State::Suspended;
    }

    /// Restores the codec, whatever it has lost.
    pub fn resume(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.state = State::Unknown;
        self.update(verbs, Cause::Poll)
    }

    fn update(&mut self, verbs: &mut dyn Verbs, cause: Cause) -> Result<(), Error> {
        let mut fault = match self.state {
            State::Suspended => return Err(Error::Suspended),
            State::Ready(_) => match self.check_and_apply(verbs, cause) {
                Ok(()) => return Ok(()),
                Err(error) => Some(error),
            },
            State::Unknown => None,
            State::Failed(error) => Some(error),
        };
        self.reset_and_apply(verbs).map_err(|error| {
            let first = *fault.get_or_insert(error);
            self.sense.received = None;
            self.state = State::Failed(first);
            first
        })
    }

    fn check_and_apply(&mut self, verbs: &mut dyn Verbs, cause: Cause) -> Result<(), Error> {
        let mut intact = !PowerStatus(verbs.get(self.group, Verb::GetPower)?).settings_reset();
        // Only a codec with extended power states owns up to a reset.
        if let (false, Some(side)) = (self.power.epss(), self.sides.first()) {
            intact = side.path.is_connected(verbs)?;
        }
        match intact {
            true => self.apply(verbs, cause),
            false => self.restore(verbs),
        }
    }

    fn reset_and_apply(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        if !self.shared {
            reset(verbs, self.group);
        }
        match identify(verbs)? {
            identity if identity == self.identity => self.restore(verbs),
            identity => Err(Error::Identity(identity)),
        }
    }

    fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.state = State::Unknown;
        self.set_power(verbs, PowerState::D0)?;
        for side in self.sides.iter_mut() {
            side.written = None;
            side.path.connect(verbs)?;
        }
        self.apply(verbs, Cause::Presence)
    }

    fn apply(&mut self, verbs: &mut dyn Verbs, cause: Cause) -> Result<(), Error> {
        if cause == Cause::Presence {
            self.sense_plugs(verbs)?;
        }
        let input_changed = self.write_converters(verbs)?;
        if !self.is_listening() {
            self.sense.received = None;
        } else if cause != Cause::Change || input_changed {
            self.sense_lock(verbs)?;
        }

        // Without extended power states, a sleeping codec would miss a plug.
        match self.is_idle() && self.power.epss() {
            true => self.set_power(verbs, PowerState::D3),
            false => self.set_power(verbs, PowerState::D0),
        }
    }

    fn sense_plugs(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for direction in Direction::ALL {
            self.sense.plugged[direction as usize] = match self.first(direction) {
                Some(side) => side.path.plug.map_or(Ok(true), |plug| plug.read(verbs))?,
                None => false,
            };
        }
        Ok(())
    }

    /// Writes what has changed, and returns whether the input had.
    fn write_converters(&mut self, verbs: &mut dyn Verbs) -> Result<bool, Error> {
        let latches = LATCHING_VENDORS.contains(&(self.identity >> 16));
        let mut input_changed = false;
        for index in 0..self.sides.len() {
            let Some(side) = self.sides.get(index) else {
                break;
            };
            let (node, direction, written) =
                (side.path.converter, side.path.direction, side.written);
            let wanted = self.wanted(direction, side);
            if written != Some(wanted) {
                self.set_power(verbs, PowerState::D0)?;
                wanted.write(verbs, node, written, latches)?;
                input_changed |= direction == Direction::Input;
            }
            if let Some(side) = self.sides.get_mut(index) {
                side.written = Some(wanted);
            }
        }
        Ok(input_changed)
    }

    fn wanted(&self, direction: Direction, side: &Side) -> Converter {
        let settings = &self.settings;
        let plugged = self.sense.plugged[direction as usize];
        let sic = match direction {
            Direction::Output => Sic::from_status(&settings.status, self.polarity)
                .with_enabled(settings.output)
                .with_keep_alive(settings.output && settings.keep_alive && plugged),
            Direction::Input => Sic(0).with_enabled(settings.input),
        };
        Converter {
            sic,
            format: side.format.with_pcm(!sic.non_audio()),
            stream: side.stream,
        }
    }

    fn sense_lock(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        let Some(side) = self.first(Direction::Input) else {
            return Ok(());
        };
        let (converter, lock) = (side.path.converter, side.path.lock);
        let patience = if side.stream.is_some() { 0 } else { LOCK_TICKS };
        self.set_power(verbs, PowerState::D0)?;
        // The V bit is no substitute for a sensor: real inputs leave it clear with no signal (DIG-13).
        let locked = wait(verbs, patience, &|verbs| {
            lock.map_or(Ok(true), |lock| lock.read(verbs))
        })?;
        self.sense.received = match locked {
            true => Some(Sic(verbs.get(converter, Verb::GetSic)?).status(self.polarity)),
            false => None,
        };
        Ok(())
    }

    fn set_power(&mut self, verbs: &mut dyn Verbs, state: PowerState) -> Result<(), Error> {
        if self.state == State::Ready(state) {
            return Ok(());
        }
        let (group, was_ready) = (self.group, self.is_ready());
        if !self.shared || state == PowerState::D0 {
            verbs.set(group, Verb::SetPower(state))?;
        }
        for side in self
            .sides
            .iter()
            .filter(|s| self.shared && s.path.has_power)
        {
            verbs.set(side.path.converter, Verb::SetPower(state))?;
        }
        let awake = |verbs: &mut dyn Verbs| {
            let status = PowerStatus(verbs.get(group, Verb::GetPower)?);
            // Reading the flag clears it, so a reset seen here must not be passed over.
            if was_ready && status.settings_reset() {
                return Err(Error::Power(state));
            }
            Ok(status.actual() == PowerState::D0 as u8)
        };
        if state == PowerState::D0 && !wait(verbs, WAKE_TICKS, &awake)? {
            return Err(Error::Power(state));
        }
        self.state = State::Ready(state);
        Ok(())
    }
}

impl Converter {
    /// Writes what differs from `old`. The stream goes last, so that it starts with the rest set.
    fn write(
        self,
        verbs: &mut dyn Verbs,
        node: Node,
        mut old: Option<Self>,
        latches: bool,
    ) -> Result<(), Error> {
        if old.map(|old| old.format) != Some(self.format) {
            if latches {
                old = old.map(|old| Self {
                    sic: old.sic.with_enabled(false),
                    ..old
                });
                verbs.set(node, Verb::SetSic(0, old.map_or(0, |old| old.sic.0 as u8)))?;
            }
            verbs.set(node, Verb::SetFormat(self.format.word()))?;
        }
        // Byte 0 turns the converter on, so it goes last. Byte 3 is reserved.
        let sic_bytes = |converter: Self| {
            let [byte0, byte1, byte2, _] = converter.sic.0.to_le_bytes();
            [(1, byte1), (2, byte2), (0, byte0)]
        };
        for (n, byte) in sic_bytes(self) {
            if !old.is_some_and(|old| sic_bytes(old).contains(&(n, byte))) {
                verbs.set(node, Verb::SetSic(n, byte))?;
            }
        }
        if old.map(|old| old.stream) != Some(self.stream) {
            verbs.set(node, Verb::SetStream(ConverterStream::new(self.stream)))?;
        }
        Ok(())
    }
}

fn identify(verbs: &mut dyn Verbs) -> Result<u32, Error> {
    verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)
}

/// Resets a function group twice, which also ends D3cold (COD-7).
fn reset(verbs: &mut dyn Verbs, group: Node) {
    // A codec that is cold or hung does not answer, yet acts.
    verbs.send(group, Verb::Reset);
    verbs.send(group, Verb::Reset);
}

/// Returns whether `done` comes true, at once or within `ticks`.
fn wait(
    verbs: &mut dyn Verbs,
    ticks: u32,
    done: &dyn Fn(&mut dyn Verbs) -> Result<bool, Error>,
) -> Result<bool, Error> {
    for _ in 0..ticks {
        if done(verbs)? {
            return Ok(true);
        }
        verbs.sleep(TICK_MS);
    }
    done(verbs)
}
