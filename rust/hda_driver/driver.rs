// SPDX-License-Identifier: GPL-2.0

//! Passes the core's calls to the logic, and tells user space what that finds.

use crate::spec;
use core::fmt;
use hda::{Direction, Format, Node, Polarity, StreamTag, Verb, Verbs};
use hda_codec::Error::{Busy, Codec as Failed, NoPin};
use kernel::{
    new_mutex,
    prelude::*,
    sync::Mutex,
    time::{delay::fsleep, Delta},
};
use sound::{compat::Parameter, pcm};
use sound_hda::{Codec, Limits, Spec, Value};

type Outcome<R> = Result<R, hda_codec::Error>;

#[pin_data]
pub(crate) struct Driver {
    #[pin]
    logic: Mutex<KBox<hda_codec::Codec>>,
}

struct Link<'a>(&'a Codec);

impl Verbs for Link<'_> {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        self.0.verb(node.0, verb.encode()).ok()
    }

    fn sleep(&mut self, millis: u32) {
        fsleep(Delta::from_millis(millis.into()));
    }
}

/// Returns the error for user space, and logs one that is not its doing.
fn errno(codec: &Codec, error: hda_codec::Error) -> Error {
    let errno = match error {
        Busy => return EBUSY,
        Failed(hda::Error::OutOfMemory) => return ENOMEM,
        Failed(hda::Error::Unsupported(_)) => return EINVAL,
        Failed(_) => EIO,
        NoPin => ENODEV,
        _ => return EINVAL,
    };
    dev_err!(codec.device(), "{}\n", format_args!("{error}"));
    errno
}

fn direction(direction: pcm::Direction) -> Direction {
    match direction {
        pcm::Direction::Playback => Direction::Output,
        pcm::Direction::Capture => Direction::Input,
    }
}

/// Boxes the logic at once, since each move of it would take its size in stack again.
#[inline(never)]
fn read(codec: &Codec) -> Result<KBox<hda_codec::Codec>> {
    let polarity = match crate::module_parameters::spdif_legacy_copyright.is_on() {
        true => Polarity::Legacy,
        false => Polarity::Current,
    };
    match hda_codec::Codec::new(
        &mut Link(codec),
        Node(codec.group().ok_or(ENODEV)?),
        polarity,
    ) {
        Ok(logic) => Ok(KBox::new(logic, GFP_KERNEL)?),
        Err(error) => Err(errno(codec, error)),
    }
}

impl Driver {
    /// Runs an operation on a codec that is awake, and reports what has changed.
    fn run<R>(
        &self,
        codec: &Codec,
        operation: impl FnOnce(&mut hda_codec::Codec, &mut dyn Verbs) -> Outcome<R>,
    ) -> Result<R> {
        let mut logic = self.logic.lock();
        let outcome = operation(&mut logic, &mut Link(codec));
        // A sound server reads the ELD when it hears of the jack.
        while let Some(control) = logic.next_changed_eld() {
            codec.notify(control);
        }
        codec.report_jacks(logic.jacks().map(|jack| jack.plugged));
        if let Some(millis) = logic.next_poll() {
            codec.poll_after(Delta::from_millis(millis.into()));
        }
        outcome.map_err(|error| errno(codec, error))
    }
}

// Where a callback cannot fail, `run` has logged the failure, and the next wake programs the codec anew.
impl sound_hda::Driver for Driver {
    fn probe(codec: &Codec) -> Result<(Pin<KBox<Self>>, Spec)> {
        let logic = read(codec)?;
        let spec = spec::of(&logic)?;
        let driver = pin_init!(Self { logic <- new_mutex!(logic) });
        Ok((KBox::pin_init(driver, GFP_KERNEL)?, spec))
    }

    fn init(&self, codec: &Codec) {
        let _ = self.run(codec, hda_codec::Codec::restore);
    }

    fn suspend(&self, codec: &Codec) {
        let _ = self.run(codec, hda_codec::Codec::suspend);
    }

    fn unsolicited(&self, codec: &Codec, event: u32) {
        let _awake = codec.wake();
        let _ = self.run(codec, |logic, verbs| logic.unsolicited(verbs, event));
    }

    fn poll(&self, codec: &Codec) {
        let _awake = codec.wake();
        let _ = self.run(codec, hda_codec::Codec::poll);
    }

    fn open(&self, codec: &Codec, pcm: usize, way: pcm::Direction) -> Result<Limits> {
        self.run(codec, |logic, _| logic.open(pcm, direction(way)))
            .map(spec::limits)
    }

    fn prepare(
        &self,
        codec: &Codec,
        pcm: usize,
        way: pcm::Direction,
        tag: u8,
        word: u16,
    ) -> Result<u8> {
        let tag = StreamTag::new(tag).ok_or(EINVAL)?;
        let format = Format::from_word(word).map_err(|_| EINVAL)?;
        let _awake = codec.wake();
        let node = self.run(codec, |logic, verbs| {
            logic.start(verbs, pcm, direction(way), tag, format)
        })?;
        Ok(node.0)
    }

    fn cleanup(&self, codec: &Codec, pcm: usize, way: pcm::Direction) {
        let _awake = codec.wake();
        let _ = self.run(codec, |logic, verbs| logic.stop(verbs, pcm, direction(way)));
    }

    fn close(&self, codec: &Codec, pcm: usize, way: pcm::Direction) {
        let _ = self.run(codec, |logic, _| {
            logic.close(pcm, direction(way));
            Ok(())
        });
    }

    fn get(&self, codec: &Codec, control: usize, take: &mut dyn FnMut(Value<'_>)) -> Result {
        let is_sensed = self.logic.lock().is_sensed(control);
        if is_sensed {
            let _awake = codec.wake();
            self.run(codec, hda_codec::Codec::listen)?;
        }
        take(match self.logic.lock().get(control).map_err(|_| EINVAL)? {
            hda_codec::Value::Numbers(numbers) => Value::Numbers(numbers),
            hda_codec::Value::Status(status) => Value::Status(status),
            hda_codec::Value::Bytes(bytes) => Value::Bytes(bytes),
        });
        Ok(())
    }

    fn put(&self, codec: &Codec, control: usize, value: Value<'_>) -> Result<bool> {
        let value = match value {
            Value::Numbers(numbers) => hda_codec::Value::Numbers(numbers),
            Value::Status(status) => hda_codec::Value::Status(status),
            Value::Bytes(bytes) => hda_codec::Value::Bytes(bytes),
        };
        let _awake = codec.wake();
        self.run(codec, |logic, verbs| logic.put(verbs, control, value))
    }

    fn channel_maps(&self, control: usize) -> Result<KVec<[u8; 8]>> {
        let mut maps = KVec::new();
        for map in self.logic.lock().channel_maps(control) {
            maps.push(map, GFP_KERNEL)?;
        }
        Ok(maps)
    }

    fn describe_sink(&self, pcm: usize, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.logic.lock().describe_sink(pcm, out)
    }
}
