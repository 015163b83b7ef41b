// SPDX-License-Identifier: GPL-2.0

//! A safe abstraction of a codec driver for Linux's own HD Audio controllers.
//!
//! The controller owns the card, the buffers and DMA (CTL-5). A [`Driver`] describes its PCMs,
//! controls and jacks, and sends verbs through the [`Codec`] that each callback is lent. This is a
//! crate apart from `sound`, so that only the modules that use it depend on `snd-hda-codec`.
//!
//! C header: [`include/sound/hda_codec.h`](srctree/include/sound/hda_codec.h)

use sound::raw::bindings;

mod binding;
mod card;
mod codec;
mod control;
mod driver;
mod pcm;
mod registration;
mod spec;

pub use codec::{Awake, Codec};
pub use driver::Driver;
pub use registration::Registration;
pub use spec::{ControlSpec, JackKind, JackSpec, Kind, Limits, PcmKind, PcmSpec, Spec, Value};
