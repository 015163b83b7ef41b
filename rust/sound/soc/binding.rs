// SPDX-License-Identifier: GPL-2.0

//! The tie between a component and the card that holds it.

use super::{jack::Jacks, settings::Settings, xrun, JackSpec, JackStatus, Route};
use crate::{bindings, soundwire::Stream};
use core::ptr;
use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
};

/// A stream of one of the DAIs.
///
/// # Invariants
///
/// The substream is open.
struct Open {
    dai: usize,
    substream: *mut bindings::snd_pcm_substream,
    /// The rules of the substream point to these.
    _settings: Option<Settings>,
}

// SAFETY: A substream may be stopped from any thread.
unsafe impl Send for Open {}

/// The SoundWire stream of an open substream.
///
/// # Invariants
///
/// The stream is valid.
struct Carried {
    dai: usize,
    substream: *mut bindings::snd_pcm_substream,
    stream: *mut bindings::sdw_stream_runtime,
}

// SAFETY: The SoundWire core changes a stream only under the lock of its bus, from any thread.
unsafe impl Send for Carried {}

/// # Invariants
///
/// While `live` is set, `component` belongs to a complete card, which owns `controls` and `jacks`.
struct State {
    claimed: bool,
    live: bool,
    component: *mut bindings::snd_soc_component,
    controls: KVec<*mut bindings::snd_kcontrol>,
    routes: KVec<Route>,
    jacks: Jacks,
}

// SAFETY: The C objects may be used from any thread.
unsafe impl Send for State {}

#[pin_data]
struct Inner {
    #[pin]
    state: Mutex<State>,
    /// This has a lock of its own, because ASoC opens streams under a lock that it also takes
    /// inside those that a report needs.
    #[pin]
    open: Mutex<KVec<Open>>,
    /// So has this, because `trigger` may need it while an xrun holds `open`.
    #[pin]
    carried: Mutex<KVec<Carried>>,
}

/// A component's way to report events to its card.
///
/// Cards come and go while a component is registered; with none, reports go nowhere. They sleep
/// and may call back into the [`Component`](super::Component), so the caller must neither be in one
/// of its callbacks nor hold a lock that they take.
#[derive(Clone)]
pub struct Card(Arc<Inner>);

impl Card {
    /// Creates a handle for one [`Registration`](super::Registration).
    pub fn new() -> Result<Self> {
        let state = State {
            claimed: false,
            live: false,
            component: ptr::null_mut(),
            controls: KVec::new(),
            routes: KVec::new(),
            jacks: Jacks::default(),
        };
        let inner = pin_init!(Inner {
            state <- new_mutex!(state),
            open <- new_mutex!(KVec::new()),
            carried <- new_mutex!(KVec::new()),
        });
        Ok(Self(Arc::pin_init(inner, GFP_KERNEL)?))
    }

    /// Tells user space that the value of control number `index` has changed.
    pub fn notify(&self, index: usize) {
        let state = self.0.state.lock();
        if let (true, Some(&control)) = (state.live, state.controls.get(index)) {
            // SAFETY: The card is live and owns the control.
            unsafe {
                let card = (*(*state.component).card).snd_card;
                bindings::snd_ctl_notify_one(
                    card,
                    bindings::SNDRV_CTL_EVENT_MASK_VALUE,
                    control,
                    0,
                );
            }
        }
    }

    /// Gives the streams of DAI number `dai` an xrun, from which they recover by preparing again.
    ///
    /// If the DAI is part of a DPCM back end, it is the front ends that stop.
    pub fn xrun(&self, dai: usize) {
        self.xrun_if(&|open| open.dai == dai);
    }

    /// Gives an xrun to each stream that has no other codec to play to.
    pub fn xrun_unshared(&self) {
        // SAFETY: The substream is open by the invariant of `Open`.
        self.xrun_if(&|open| unsafe { !xrun::has_several_codecs(open.substream) });
    }

    fn xrun_if(&self, is_hit: &dyn Fn(&Open) -> bool) {
        let state = self.0.state.lock();
        if !state.live {
            return;
        }
        // SAFETY: The card is live. Each substream is open by the invariant of `Open`, and belongs
        // to the card whose PCM mutex is held.
        unsafe {
            let card = (*state.component).card;
            bindings::snd_soc_dpcm_mutex_lock(card);
            for open in self.0.open.lock().iter().filter(|open| is_hit(open)) {
                xrun::stop_link(open.substream);
            }
            bindings::snd_soc_dpcm_mutex_unlock(card);
        }
    }

    /// Calls `visit` with each open SoundWire stream, and the number of its DAI.
    ///
    /// Unlike the reports, this may be called from a callback.
    pub fn for_each_soundwire_stream(&self, visit: &mut dyn FnMut(usize, &Stream)) {
        for carried in self.0.carried.lock().iter() {
            // SAFETY: The stream is valid by the invariant of `Carried`, and the lock keeps it so.
            visit(carried.dai, unsafe { Stream::from_raw(carried.stream) });
        }
    }

    /// Reports what is plugged into jack number `index`. Later cards get the report too.
    pub fn report_jack(&self, index: usize, status: JackStatus) {
        let mut state = self.0.state.lock();
        if state.jacks.update(index, status) && state.live {
            // SAFETY: The card is live and owns the jacks.
            unsafe { state.jacks.report() };
        }
    }

    /// Connects the routes for whose numbers `connected` returns `true`, and no others.
    pub fn set_routes(&self, connected: &dyn Fn(usize) -> bool) {
        let mut state = self.0.state.lock();
        let (live, component) = (state.live, state.component);
        let mut changed = false;
        for (index, route) in state.routes.iter_mut().enumerate() {
            route.connected = connected(index);
            // SAFETY: The card is live.
            changed |= live && unsafe { route.apply(component) };
        }
        if changed {
            // SAFETY: The card is live.
            unsafe { bindings::snd_soc_dapm_sync((*component).dapm) };
        }
    }

    /// Dedicates the handle to one component.
    pub(super) fn claim(&self, routes: KVec<Route>, jacks: usize) -> Result {
        let mut state = self.0.state.lock();
        if core::mem::replace(&mut state.claimed, true) {
            return Err(EBUSY);
        }
        state.routes = routes;
        state.jacks.grow(jacks)
    }

    /// Adds the routes and jacks to a new card, and notes the card.
    ///
    /// # Safety
    ///
    /// `component` must be joining a card that owns `controls`, and must have its widgets.
    pub(super) unsafe fn join(
        &self,
        component: *mut bindings::snd_soc_component,
        controls: KVec<*mut bindings::snd_kcontrol>,
        jacks: &[JackSpec],
    ) -> Result {
        let mut state = self.0.state.lock();
        state.component = component;
        state.controls = controls;
        for route in state.routes.iter_mut() {
            route.added = false;
            // SAFETY: The component is in a card.
            unsafe { route.apply(component) };
        }
        // SAFETY: The card is being built.
        unsafe { state.jacks.join((*(*component).card).snd_card, jacks) }
    }

    /// Lets reports reach the card.
    ///
    /// # Safety
    ///
    /// The card of the last [`join`](Self::join) must be complete, and must stay so until
    /// [`leave`](Self::leave).
    pub(super) unsafe fn go_live(&self) {
        let mut state = self.0.state.lock();
        // INVARIANT: Guaranteed by the caller.
        state.live = true;
        // SAFETY: The card is live and owns the jacks.
        unsafe { state.jacks.report() };
    }

    /// Waits for reports in progress, and forgets the card.
    pub(super) fn leave(&self) {
        let mut state = self.0.state.lock();
        state.live = false;
        state.controls.clear();
        state.jacks.clear();
    }

    /// Adds a jack of the card or, given null, forgets them all.
    ///
    /// # Safety
    ///
    /// `jack` must be null, or valid until it is forgotten or the component leaves the card.
    pub(super) unsafe fn set_jack(
        &self,
        jack: *mut bindings::snd_soc_jack,
        specs: &[JackSpec],
    ) -> Result {
        let mut state = self.0.state.lock();
        if jack.is_null() {
            state.jacks.take_back();
            return Ok(());
        }
        // SAFETY: `jack` is valid for as long as it is kept.
        unsafe { state.jacks.add(jack, specs) }?;
        if state.live {
            // SAFETY: The card is live and owns the jacks.
            unsafe { state.jacks.report() };
        }
        Ok(())
    }

    /// Notes an open stream, and keeps its settings.
    ///
    /// # Safety
    ///
    /// `substream` must stay open, and `stream` valid, until [`closed`](Self::closed) is called.
    pub(super) unsafe fn opened(
        &self,
        dai: usize,
        substream: *mut bindings::snd_pcm_substream,
        settings: Option<Settings>,
        stream: Option<&Stream>,
    ) -> Result {
        if let Some(stream) = stream.map(Stream::as_raw) {
            // INVARIANT: Guaranteed by the caller.
            let carried = Carried {
                dai,
                substream,
                stream,
            };
            self.0.carried.lock().push(carried, GFP_KERNEL)?;
        }
        let open = Open {
            dai,
            substream,
            _settings: settings,
        };
        // INVARIANT: Guaranteed by the caller.
        let pushed = self.0.open.lock().push(open, GFP_KERNEL);
        Ok(pushed.inspect_err(|_| self.closed(dai, substream))?)
    }

    /// Forgets a stream.
    pub(super) fn closed(&self, dai: usize, substream: *mut bindings::snd_pcm_substream) {
        let mut streams = self.0.open.lock();
        streams.retain(|open| (open.dai, open.substream) != (dai, substream));
        drop(streams);
        let mut carried = self.0.carried.lock();
        carried.retain(|open| (open.dai, open.substream) != (dai, substream));
    }
}
