// SPDX-License-Identifier: GPL-2.0

//! ASoC components.
//!
//! A driver describes a component in a [`Spec`], implements [`Component`] for its callbacks, and
//! joins the two in a [`Registration`]. It reports events through a [`Card`].
//!
//! C header: [`include/sound/soc.h`](srctree/include/sound/soc.h)

mod binding;
mod component;
mod control;
mod dai;
mod dapm;
mod jack;
mod settings;
mod xrun;

pub use binding::Card;
pub use component::{Component, Registration, Spec};
pub use control::{ControlSpec, Interface, Kind, Led, Scale, Value};
#[doc(hidden)]
pub use dai::{get_stream, set_stream};
pub use dai::{ChannelMap, Dai, DaiSpec, StreamSpec, Trigger};
pub use dapm::{Route, Widget, WidgetKind};
pub use jack::{JackSpec, JackStatus};
pub use settings::Setting;
