// SPDX-License-Identifier: GPL-2.0

//! The driver for an HD Audio codec's S/PDIF output and input.
//!
//! [`hda::Port`] decides what to tell the codec. This joins it to the HDA core on one side and to
//! an ASoC component on the other.

mod controls;
mod stream;

use controls::Control;
use core::sync::atomic::{AtomicBool, Ordering};
use hda::{Direction, Node, Polarity, Port, Sense, Verb, Verbs};
use kernel::{
    device::{Bound, Device},
    new_mutex,
    prelude::*,
    str::CString,
    sync::{aref::ARef, Arc, Mutex},
    time::{delay::fsleep, Delta},
};
use sound::{
    compat::Parameter,
    files::{Content, Dir},
    hdac::{self, Dma},
    pcm::{self, Substream},
    soc::{self, Dai, JackSpec, JackStatus, Setting, Trigger, Value},
    work,
};
use stream::Playback;

/// The name of the component, and of its folder in debugfs.
const NAME: &CStr = c"sdca-spdif";
const JACK_NAMES: [&CStr; 2] = [c"SPDIF", c"SPDIF In"];

/// A bound codec. The fields are dropped in order, so the codec is turned off last.
pub(crate) struct Spdif {
    _files: Dir,
    _component: soc::Registration<Shared>,
    _poller: work::Runner,
    codec: Powered,
    _claim: Claim,
}

/// The right to [`NAME`], which only one codec can have.
struct Claim;

static CLAIMED: AtomicBool = AtomicBool::new(false);

impl Claim {
    fn take() -> Result<Self> {
        match CLAIMED.swap(true, Ordering::Acquire) {
            true => Err(ENODEV),
            false => Ok(Self),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.store(false, Ordering::Release);
    }
}

/// Turns the codec off when it is dropped.
struct Powered(Arc<Shared>);

impl Drop for Powered {
    fn drop(&mut self) {
        self.0.with_port(Port::suspend);
    }
}

#[pin_data]
struct Shared {
    dev: ARef<Device>,
    codec: Arc<hdac::Codec>,
    card: soc::Card,
    poll: work::Work,
    /// The directions that the codec has, in the order of their jacks.
    directions: KVec<Direction>,
    controls: KVec<Control>,
    #[pin]
    port: Mutex<Port>,
    /// Apart from `port`, so that framing never waits for a verb. It is taken second.
    #[pin]
    playback: Mutex<Playback>,
    /// What user space was last told.
    #[pin]
    reported: Mutex<Sense>,
}

struct Link<'a>(&'a hdac::Codec);

impl Verbs for Link<'_> {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        self.0.verb(node.0, verb.encode()).ok()
    }

    fn sleep(&mut self, millis: u32) {
        fsleep(Delta::from_millis(millis.into()));
    }
}

fn errno(error: hda::Error) -> Error {
    match error {
        hda::Error::NoPin => ENODEV,
        hda::Error::Unsupported(_) => EINVAL,
        hda::Error::Suspended => EBUSY,
        hda::Error::OutOfMemory => ENOMEM,
        _ => EIO,
    }
}

fn jack_status(direction: Direction, plugged: bool) -> JackStatus {
    JackStatus {
        line_out: plugged && direction == Direction::Output,
        line_in: plugged && direction == Direction::Input,
        ..Default::default()
    }
}

impl hdac::Driver for Spdif {
    fn probe(dev: &Device<Bound>, codec: Arc<hdac::Codec>) -> Result<Self> {
        let claim = Claim::take()?;
        let polarity = match crate::module_parameters::spdif_legacy_copyright.is_on() {
            true => Polarity::Legacy,
            false => Polarity::Current,
        };
        let port =
            Port::new(&mut Link(&codec), Node(codec.group()), polarity).map_err(|error| {
                // Most codecs for HDMI have no such pin, and nothing is wrong with them.
                if error != hda::Error::NoPin {
                    dev_err!(dev, "no S/PDIF: {}\n", format_args!("{error}"));
                }
                errno(error)
            })?;

        let mut spec = soc::Spec::new(CString::try_from(NAME)?);
        spec.dais
            .push(stream::dai(&port, codec.dma().is_some())?, GFP_KERNEL)?;
        let (mut directions, mut controls) = (KVec::new(), KVec::new());
        for direction in Direction::ALL {
            if port.formats(direction).is_none() {
                continue;
            }
            directions.push(direction, GFP_KERNEL)?;
            controls.extend_from_slice(Control::of(direction, port.senses_lock()), GFP_KERNEL)?;
            let jack = JackSpec::Own {
                name: CString::try_from(JACK_NAMES[direction as usize])?,
                detects: jack_status(direction, true),
            };
            spec.jacks.push(jack, GFP_KERNEL)?;
        }
        for control in &controls {
            spec.controls.push(control.spec()?, GFP_KERNEL)?;
        }

        let status = port.settings().status;
        let shared = try_pin_init!(Shared {
            dev: dev.into(),
            codec,
            card: soc::Card::new()?,
            poll: sound::new_work!("sdca_spdif")?,
            directions,
            controls,
            port <- new_mutex!(port),
            playback <- new_mutex!(Playback::new(status)?),
            reported <- new_mutex!(Sense::default()),
        });
        let codec = Powered(Arc::pin_init(shared, GFP_KERNEL)?);
        let shared = &codec.0;

        let mut files = Dir::new(NAME);
        let show = Content::Text(|this: &Shared, out| this.playback.lock().show_form(out));
        let limit = Content::Command(|this: &Shared, name, _| this.playback.lock().limit(name));
        files.add(None, shared, [(c"form", show), (c"form_limit", limit)])?;

        let poller = shared.poll.start(shared.clone())?;
        let component = soc::Registration::new(dev, spec, shared.card.clone(), shared.clone())?;
        shared.report();
        shared.poll.schedule();
        Ok(Self {
            _files: files,
            _component: component,
            _poller: poller,
            codec,
            _claim: claim,
        })
    }

    fn unsolicited(&self, _event: Option<u32>) {
        // A failure has been logged, and the next poll tries again.
        let _ = self.codec.0.with_port(Port::presence_changed);
    }

    fn suspend(&self) {
        self.codec.0.with_port(Port::suspend);
    }

    fn resume(&self) {
        // As above: a codec that stays dead must not fail the system's resume.
        let _ = self.codec.0.with_port(Port::resume);
    }
}

impl Shared {
    /// Runs an operation on the port, and sees to it that what it finds out is told.
    fn with_port<R>(&self, operation: impl FnOnce(&mut Port, &mut dyn Verbs) -> R) -> R {
        let mut port = self.port.lock();
        let (sense, fault) = (port.sense(), port.fault());
        let result = operation(&mut port, &mut Link(&self.codec));
        match (fault, port.fault()) {
            (None, Some(error)) => {
                dev_err!(self.dev, "S/PDIF is down: {}\n", format_args!("{error}"))
            }
            (Some(_), None) if port.is_ready() => dev_info!(self.dev, "S/PDIF is back\n"),
            _ => {}
        }
        // Reports take the card's locks, which the callers of some operations hold.
        if port.sense() != sense {
            self.poll.schedule();
        } else if port.needs_poll() {
            self.poll
                .schedule_after(Delta::from_millis(hda::POLL_INTERVAL_MS.into()));
        }
        result
    }

    /// Returns the ring, if `substream` could be played through one.
    fn dma(&self, substream: &Substream) -> Option<&Dma> {
        self.codec
            .dma()
            .filter(|_| substream.direction() == pcm::Direction::Playback)
    }

    fn report(&self) {
        let mut reported = self.reported.lock();
        let sense = self.port.lock().sense();
        for (jack, &direction) in self.directions.iter().enumerate() {
            let status = jack_status(direction, sense.plugged[direction as usize]);
            self.card.report_jack(jack, status);
        }
        for (index, control) in self.controls.iter().enumerate() {
            if control.differs(&reported, &sense) {
                self.card.notify(index);
            }
        }
        *reported = sense;
    }
}

impl work::Job for Shared {
    fn run(&self) {
        // A failure has been logged, and the next poll tries again.
        let _ = self.with_port(|port, verbs| port.needs_poll().then(|| port.poll(verbs)));
        self.report();
    }
}

#[vtable]
impl soc::Component for Shared {
    fn get(&self, index: usize, value: &mut Value) -> Result {
        let control = self.controls.get(index).ok_or(EINVAL)?;
        self.with_port(|port, verbs| {
            // Nothing may have looked at the input since it was last asked about.
            if control.is_sensed() && port.is_ready() && port.is_listening() {
                let _ = port.poll(verbs);
            }
            control.read(port, value);
        });
        Ok(())
    }

    fn put(&self, index: usize, value: &Value) -> Result<bool> {
        let control = self.controls.get(index).ok_or(EINVAL)?;
        self.with_port(|port, verbs| {
            let settings = control.write(port.settings(), value)?;
            let changed = settings != port.settings();
            if changed {
                self.playback.lock().set_status(settings.status);
                // The port keeps the settings for a codec that is down, so the write has worked.
                let _ = port.configure(verbs, settings);
            }
            Ok(changed)
        })
    }

    fn settings(&self, _dai: &Dai, direction: pcm::Direction) -> Result<KVec<Setting>> {
        let can_frame = self.codec.dma().is_some();
        stream::settings(&self.port.lock(), stream::direction(direction), can_frame)
    }

    fn prepare(&self, _dai: &Dai, substream: &Substream) -> Result {
        let direction = stream::direction(substream.direction());
        let tag = hda::StreamTag::new(self.codec.stream_tag(substream)?).ok_or(EINVAL)?;
        let format = stream::format(&self.port.lock(), substream, self.codec.dma().is_some())?;
        self.with_port(|port, verbs| port.start(verbs, direction, tag, format))
            .map_err(errno)?;
        match self.dma(substream) {
            Some(dma) => self.playback.lock().prepare(dma, substream, format.width()),
            None => Ok(()),
        }
    }

    fn hw_free(&self, _dai: &Dai, substream: &Substream) -> Result {
        let direction = stream::direction(substream.direction());
        if direction == Direction::Output {
            self.playback.lock().release();
        }
        // A codec that is down is programmed anew before it is used again, which ends its stream.
        let _ = self.with_port(|port, verbs| port.stop(verbs, direction));
        Ok(())
    }

    fn trigger(&self, _dai: &Dai, substream: &Substream, trigger: Trigger) -> Result {
        // A free-running application may have filled its buffer without saying so.
        match trigger.runs() {
            true => self.ack(substream),
            false => Ok(()),
        }
    }

    fn ack(&self, substream: &Substream) -> Result {
        if let Some(dma) = self.dma(substream) {
            self.playback
                .lock()
                .transfer(dma, substream, substream.appl_ptr());
        }
        Ok(())
    }

    fn reset(&self, substream: &Substream) {
        if let Some(dma) = self.dma(substream) {
            self.playback.lock().reset(dma, substream);
        }
    }
}
