// SPDX-License-Identifier: GPL-2.0

//! Jack detection.
//!
//! C header: [`include/sound/soc-jack.h`](srctree/include/sound/soc-jack.h)

use crate::{bindings, list};
use kernel::{container_of, error::to_result, prelude::*, str::CString};

/// A socket whose state a component detects.
pub enum JackSpec {
    /// A socket whose jack the card makes. These are the names of its widgets, without a prefix.
    ///
    /// The card may hand over several jacks. Each gets the state of the sockets that its pins name
    /// or, if they name none, of all the sockets together.
    Pins(KVec<CString>),
    /// A socket whose jack the component makes.
    Own {
        /// Its name. Its control is `<name> Jack`.
        name: CString,
        /// All that it can detect.
        detects: JackStatus,
    },
}

impl JackSpec {
    fn has(&self, pin: &[u8]) -> bool {
        let Self::Pins(names) = self else {
            return false;
        };
        names.iter().any(|name| {
            let prefix = pin.strip_suffix(name.to_bytes());
            matches!(prefix, Some([] | [.., b' ']))
        })
    }
}

/// What is plugged into a socket.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JackStatus {
    /// Headphones, or those of a headset.
    pub headphone: bool,
    /// A microphone, or that of a headset.
    pub microphone: bool,
    /// Something that takes a line-level signal.
    pub line_out: bool,
    /// Something that gives a line-level signal.
    pub line_in: bool,
}

impl JackStatus {
    const ALL: Self = Self {
        headphone: true,
        microphone: true,
        line_out: true,
        line_in: true,
    };

    fn bits(self) -> c_int {
        let bit = |on: bool, bit: bindings::snd_jack_types| if on { bit as c_int } else { 0 };
        bit(self.headphone, bindings::snd_jack_types_SND_JACK_HEADPHONE)
            | bit(
                self.microphone,
                bindings::snd_jack_types_SND_JACK_MICROPHONE,
            )
            | bit(self.line_out, bindings::snd_jack_types_SND_JACK_LINEOUT)
            | bit(self.line_in, bindings::snd_jack_types_SND_JACK_LINEIN)
    }
}

/// The sockets of a component, and the card's jacks for them.
#[derive(Default)]
pub(super) struct Jacks {
    sockets: KVec<JackStatus>,
    /// Each jack that the card made, with the numbers of its sockets.
    jacks: KVec<(*mut bindings::snd_soc_jack, KVec<usize>)>,
    /// Each jack that the component made, with the number of its socket.
    own: KVec<(*mut bindings::snd_jack, usize)>,
}

impl Jacks {
    /// Makes room for at least so many sockets.
    pub(super) fn grow(&mut self, sockets: usize) -> Result {
        let sockets = sockets.max(self.sockets.len());
        Ok(self
            .sockets
            .resize(sockets, JackStatus::default(), GFP_KERNEL)?)
    }

    /// Stores the state of a socket, and returns whether it changed.
    pub(super) fn update(&mut self, index: usize, status: JackStatus) -> bool {
        // A jack may be reported before its component is registered. Without memory, that is lost.
        let _ = self.grow(index.saturating_add(1));
        let socket = self.sockets.get_mut(index);
        socket.is_some_and(|socket| core::mem::replace(socket, status) != status)
    }

    /// Forgets the jacks that the card made.
    pub(super) fn take_back(&mut self) {
        self.jacks.clear();
    }

    /// Forgets every jack.
    pub(super) fn clear(&mut self) {
        self.jacks.clear();
        self.own.clear();
    }

    /// Makes the component's own jacks in a new card.
    ///
    /// # Safety
    ///
    /// `card` must be valid.
    pub(super) unsafe fn join(
        &mut self,
        card: *mut bindings::snd_card,
        specs: &[JackSpec],
    ) -> Result {
        self.clear();
        for (index, spec) in specs.iter().enumerate() {
            if let JackSpec::Own { name, detects } = spec {
                let mut jack = core::ptr::null_mut();
                // SAFETY: `card` is valid, and copies the name.
                to_result(unsafe {
                    let name = name.as_char_ptr();
                    bindings::snd_jack_new(card, name, detects.bits(), &mut jack, true, false)
                })?;
                self.own.push((jack, index), GFP_KERNEL)?;
            }
        }
        Ok(())
    }

    /// # Safety
    ///
    /// `jack` must be initialised, and nothing may add pins to it meanwhile.
    pub(super) unsafe fn add(
        &mut self,
        jack: *mut bindings::snd_soc_jack,
        specs: &[JackSpec],
    ) -> Result {
        let mut sockets = KVec::new();
        // SAFETY: The list of an initialised jack holds pins, each with a name.
        unsafe {
            for node in list::nodes(&raw mut (*jack).pins) {
                let pin = container_of!(node, bindings::snd_soc_jack_pin, list);
                let name = CStr::from_char_ptr((*pin).pin).to_bytes();
                if let Some(index) = specs.iter().position(|spec| spec.has(name)) {
                    sockets.push(index, GFP_KERNEL)?;
                }
            }
        }
        self.jacks.retain(|(known, _)| *known != jack);
        Ok(self.jacks.push((jack, sockets), GFP_KERNEL)?)
    }

    /// # Safety
    ///
    /// The jacks that were added must belong to a complete card.
    pub(super) unsafe fn report(&self) {
        for (jack, named) in &self.jacks {
            let sockets = self.sockets.iter().enumerate();
            let status = sockets
                .filter(|(index, _)| named.is_empty() || named.contains(index))
                .fold(0, |bits, (_, status)| bits | status.bits());
            // SAFETY: The jack and its card are valid.
            unsafe { bindings::snd_soc_jack_report(*jack, status, JackStatus::ALL.bits()) };
        }
        for &(jack, index) in &self.own {
            // SAFETY: The jack and its card are valid.
            unsafe { bindings::snd_jack_report(jack, self.sockets[index].bits()) };
        }
    }
}
