// SPDX-License-Identifier: GPL-2.0

//! The callbacks of a codec driver.

use crate::{Codec, Limits, Spec, Value};
use core::fmt;
use kernel::prelude::*;
use sound::pcm::Direction;

/// A driver for a codec's audio function group. It is dropped when it is unbound.
///
/// Every callback may sleep. A verb to a sleeping codec calls [`init`](Self::init) first, so a
/// callback must [`Codec::wake`] it before taking a lock that `init` takes. Neither `init` nor
/// [`suspend`](Self::suspend) may call `wake`, and the codec is awake for both.
pub trait Driver: Send + Sync + Sized + 'static {
    /// Takes a codec, and says what to add to the card.
    fn probe(codec: &Codec) -> Result<(Pin<KBox<Self>>, Spec)>;

    /// Programs the codec, after probing and after each sleep (CTL-12).
    fn init(&self, codec: &Codec);

    /// The codec is about to sleep.
    fn suspend(&self, codec: &Codec);

    /// Handles an unsolicited response.
    fn unsolicited(&self, codec: &Codec, event: u32);

    /// Called when [`Codec::poll_after`] asks, and once as the card appears, because unsolicited
    /// responses are dropped until then.
    fn poll(&self, codec: &Codec);

    /// A stream opens. Returns what it may be.
    fn open(&self, codec: &Codec, pcm: usize, direction: Direction) -> Result<Limits>;

    /// Gives a converter the controller's tag and format word (CTL-6), and returns its node.
    fn prepare(
        &self,
        codec: &Codec,
        pcm: usize,
        direction: Direction,
        tag: u8,
        format: u16,
    ) -> Result<u8>;

    /// Takes the stream from its converters, if they have it.
    fn cleanup(&self, codec: &Codec, pcm: usize, direction: Direction);

    /// A stream closes.
    fn close(&self, codec: &Codec, pcm: usize, direction: Direction);

    /// Passes the value of a control to `take`.
    fn get(&self, codec: &Codec, control: usize, take: &mut dyn FnMut(Value<'_>)) -> Result;

    /// Writes a control, and returns whether it changed. The value is within range.
    fn put(&self, codec: &Codec, control: usize, value: Value<'_>) -> Result<bool>;

    /// Lists the maps that a channel map control takes, in any order of their channels.
    fn channel_maps(&self, control: usize) -> Result<KVec<[u8; 8]>>;

    /// Writes the file `eld#` of a PCM.
    fn describe_sink(&self, pcm: usize, out: &mut fmt::Formatter<'_>) -> fmt::Result;
}
