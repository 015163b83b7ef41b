// SPDX-License-Identifier: GPL-2.0

//! Keeps a codec's digital converters as the user and the streams want them.
//!
//! Every operation changes what is wanted and then brings the codec into line with it. So a codec
//! that has lost its settings, or has stopped answering, is restored by the next operation.

use crate::fields::{ConverterStream, PcmCaps, PowerCaps, PowerState, PowerStatus};
use crate::{graph::Graph, path::Path};
use crate::{Direction, Error, Format, Node, Parameter, Polarity, Sic, StreamTag, Verb, Verbs};
use iec958::{ChannelStatus, Rate};

/// How often to call [`Port::poll`].
pub const POLL_INTERVAL_MS: u32 = 2000;

/// The step of each wait below.
const TICK_MS: u32 = 10;
/// How long a codec may take to reach D0.
const WAKE_TICKS: u32 = 20;
/// How long a receiver that has just woken may take to lock.
const LOCK_TICKS: u32 = 5;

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
    /// The status that the input receives, while it is locked.
    pub received: Option<ChannelStatus>,
}

/// The settings of a converter.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Converter {
    sic: Sic,
    format: Format,
    stream: Option<StreamTag>,
}

/// One direction of the port.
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
    /// Nothing is known of the codec, so it must be reset.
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

/// The S/PDIF output and input of a codec.
pub struct Port {
    identity: u32,
    group: Node,
    power: PowerCaps,
    polarity: Polarity,
    sides: [Option<Side>; 2],
    settings: Settings,
    sense: Sense,
    state: State,
}

impl Port {
    /// Resets the audio function `group`, finds its first S/PDIF output and input, and programs
    /// them.
    pub fn new(verbs: &mut dyn Verbs, group: Node, polarity: Polarity) -> Result<Self, Error> {
        reset(verbs, group);
        let identity = verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)?;
        let graph = Graph::read(verbs, group)?;
        let mut side = |direction| {
            Ok::<_, Error>(Path::find(verbs, &graph, direction)?.map(|path| Side {
                path,
                format: Format::DEFAULT,
                stream: None,
                written: None,
            }))
        };
        let sides = [side(Direction::Output)?, side(Direction::Input)?];
        if sides.iter().all(Option::is_none) {
            return Err(Error::NoPin);
        }
        let mut port = Self {
            identity,
            group,
            power: PowerCaps(verbs.parameter(group, Parameter::POWER_CAPS)?),
            polarity,
            sides,
            settings: Settings::default(),
            sense: Sense::default(),
            state: State::Unknown,
        };
        port.restore(verbs)?;
        Ok(port)
    }

    /// The formats of one direction, if the codec has it.
    pub fn formats(&self, direction: Direction) -> Option<PcmCaps> {
        let side = self.sides[direction as usize].as_ref()?;
        Some(side.path.formats)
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
        let side = self.sides[direction as usize].as_ref();
        side.is_some_and(|side| side.stream.is_some())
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

    /// Gives a converter its stream.
    pub fn start(
        &mut self,
        verbs: &mut dyn Verbs,
        direction: Direction,
        tag: StreamTag,
        format: Format,
    ) -> Result<(), Error> {
        let side = self.sides[direction as usize].as_mut();
        let side = side.ok_or(Error::NoPin)?;
        if !side.path.formats.takes(format) {
            return Err(Error::Unsupported(format));
        }
        (side.format, side.stream) = (format, Some(tag));
        self.update(verbs, Cause::Change)
    }

    /// Takes a converter's stream away. Its format stays, and sets the rate of keep-alive.
    pub fn stop(&mut self, verbs: &mut dyn Verbs, direction: Direction) -> Result<(), Error> {
        if let Some(side) = &mut self.sides[direction as usize] {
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

    /// Turns the codec off. Nothing more is sent to it until [`Self::resume`].
    pub fn suspend(&mut self, verbs: &mut dyn Verbs) {
        let off = match self.power.d3_cold() {
            true => PowerState::D3Cold,
            false => PowerState::D3,
        };
        // A codec that does not answer is no reason to keep the machine awake.
        verbs.send(self.group, Verb::SetPower(off));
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
        if let (false, Some(side)) = (self.power.epss(), self.sides.iter().flatten().next()) {
            intact = side.path.is_connected(verbs)?;
        }
        match intact {
            true => self.apply(verbs, cause),
            false => self.restore(verbs),
        }
    }

    fn reset_and_apply(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        reset(verbs, self.group);
        match verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)? {
            identity if identity == self.identity => self.restore(verbs),
            identity => Err(Error::Identity(identity)),
        }
    }

    fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.state = State::Unknown;
        self.set_power(verbs, PowerState::D0)?;
        for side in self.sides.iter_mut().flatten() {
            side.written = None;
            side.path.connect(verbs)?;
        }
        self.apply(verbs, Cause::Presence)
    }

    fn apply(&mut self, verbs: &mut dyn Verbs, cause: Cause) -> Result<(), Error> {
        self.sense_plugs(verbs, cause)?;
        let input_changed = self.write_converters(verbs)?;
        if !self.settings.input || !self.sense.plugged[Direction::Input as usize] {
            self.sense.received = None;
        } else if cause != Cause::Change || input_changed {
            self.sense_lock(verbs)?;
        }

        let idle = self.sides.iter().flatten().all(|s| s.stream.is_none());
        // Without extended power states, a sleeping codec would miss a plug.
        match idle && self.power.epss() {
            true => self.set_power(verbs, PowerState::D3),
            false => self.set_power(verbs, PowerState::D0),
        }
    }

    fn sense_plugs(&mut self, verbs: &mut dyn Verbs, cause: Cause) -> Result<(), Error> {
        for (side, plugged) in self.sides.iter().zip(&mut self.sense.plugged) {
            let Some(side) = side else { continue };
            match side.path.plug {
                None => *plugged = true,
                Some(plug) if cause == Cause::Presence || !plug.unsolicited => {
                    *plugged = plug.read(verbs)?;
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Writes what has changed, and returns whether the input had.
    fn write_converters(&mut self, verbs: &mut dyn Verbs) -> Result<bool, Error> {
        let mut input_changed = false;
        for direction in Direction::ALL {
            let Some(side) = &self.sides[direction as usize] else {
                continue;
            };
            let (node, written) = (side.path.converter, side.written);
            let wanted = self.wanted(direction, side);
            if written != Some(wanted) {
                self.set_power(verbs, PowerState::D0)?;
                wanted.write(verbs, node, written)?;
                input_changed |= direction == Direction::Input;
            }
            if let Some(side) = &mut self.sides[direction as usize] {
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
        let Some(side) = &self.sides[Direction::Input as usize] else {
            return Ok(());
        };
        let (converter, lock) = (side.path.converter, side.path.lock);
        let patience = if side.stream.is_some() { 0 } else { LOCK_TICKS };
        self.set_power(verbs, PowerState::D0)?;
        let locked = wait(verbs, patience, &|verbs| match lock {
            Some(lock) => lock.read(verbs),
            None => Ok(!Sic(verbs.get(converter, Verb::GetSic)?).invalid()),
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
        verbs.set(group, Verb::SetPower(state))?;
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
    fn write(self, verbs: &mut dyn Verbs, node: Node, old: Option<Self>) -> Result<(), Error> {
        if old.map(|old| old.format) != Some(self.format) {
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
