// SPDX-License-Identifier: GPL-2.0

//! The component that holds a card's CPU DAIs and buffers, and the callbacks of its PCMs.

use super::{Group, Link};
use crate::{
    bindings,
    engine::{self, Engine},
    manager::Stream,
    raw_device,
    tables::{first, Array},
};
use core::{mem, ptr, slice};
use kernel::{
    device::Device,
    error::{from_result, to_result},
    faux,
    prelude::*,
    sync::Arc,
    types::Opaque,
};
use sound::{
    pcm::{Direction, HwParams, Subformat, Substream},
    soc::Trigger,
    work::{Job, Runner, Work},
};

/// The name of the component and of its device.
pub(super) const NAME: &CStr = c"sdca-virt-card";

const BUFFER_BYTES_MAX: usize = 4 << 20;

/// Both directions, playback first, so that a loop-back captures what was played in the same tick.
const DIRECTIONS: [Direction; 2] = [Direction::Playback, Direction::Capture];

/// A PCM device.
struct Pcm {
    link: Link,
    stream: Option<Stream>,
    /// By direction.
    engines: [Pin<KBox<Engine>>; 2],
}

/// The PCM devices of a card, in the order of its links, and the worker that ticks their engines.
pub(super) struct Pcms {
    all: KVec<Pcm>,
    clock: Work,
}

impl Pcms {
    pub(super) fn new(links: KVec<Link>, group: &Group) -> Result<Arc<Self>> {
        let engine = || KBox::pin_init(Engine::new(), GFP_KERNEL);
        let mut all = KVec::new();
        for link in links {
            let others = group.codecs_of(&link).iter().map(|codec| &codec.bus);
            let stream = link.bus.as_ref().map(|bus| Stream::new(bus, others));
            let pcm = Pcm {
                stream: stream.transpose()?,
                engines: [engine()?, engine()?],
                link,
            };
            all.push(pcm, GFP_KERNEL)?;
        }
        let clock = sound::new_work!("sdca-virt-pcm")?;
        Ok(Arc::new(Self { all, clock }, GFP_KERNEL)?)
    }

    fn links(&self) -> impl Iterator<Item = &Link> {
        self.all.iter().map(|pcm| &pcm.link)
    }
}

impl Job for Pcms {
    fn run(&self) {
        let delays = DIRECTIONS.into_iter().flat_map(|direction| {
            let tick = move |pcm: &Pcm| pcm.engines[direction as usize].tick(&*pcm.link.port);
            self.all.iter().filter_map(tick)
        });
        if let Some(delay) = delays.min() {
            self.clock.schedule_after(delay);
        }
    }
}

/// The registered component.
///
/// # Invariants
///
/// `device` has one component, made from `_driver` and `_dais`, whose names belong to `pcms`.
/// That is also its private pointer.
pub(super) struct Platform {
    _runner: Runner,
    // A component's device must have a driver, and holds what ASoC allocates until it goes.
    device: faux::Registration,
    _driver: KBox<Opaque<bindings::snd_soc_component_driver>>,
    _dais: Array<bindings::snd_soc_dai_driver>,
    pcms: Arc<Pcms>,
}

impl Platform {
    /// Registers the component, with a CPU DAI for each PCM.
    pub(super) fn new(parent: &Device, pcms: Arc<Pcms>) -> Result<Self> {
        let mut dais = Array::new();
        for link in pcms.links() {
            dais.push(Opaque::new(dai_driver(link)), GFP_KERNEL)?;
        }
        let driver = bindings::snd_soc_component_driver {
            pcm_new: Some(engine::pcm_new),
            open: Some(open),
            close: Some(close),
            hw_params: Some(hw_params),
            prepare: Some(prepare),
            trigger: Some(trigger),
            pointer: Some(pointer),
            use_dai_pcm_id: true,
            ..Default::default()
        };
        let driver = KBox::new(Opaque::new(driver), GFP_KERNEL)?;
        let job: Arc<dyn Job> = pcms.clone();
        let runner = pcms.clock.start(job)?;
        let device = faux::Registration::new(NAME, Some(parent))?;
        // SAFETY: The device is bound, so it can own the component. The name is static, and all
        // else that the component points to stays in place until `drop`.
        to_result(unsafe {
            let component =
                bindings::snd_soc_component_alloc(raw_device(sound::compat::faux_device(&device)));
            if component.is_null() {
                return Err(ENOMEM);
            }
            bindings::snd_soc_component_set_name(component, NAME.as_char_ptr());
            bindings::snd_soc_component_set_priv(component, Arc::as_ptr(&pcms).cast_mut().cast());
            bindings::snd_soc_register_component_c(
                component,
                driver.get(),
                first(&dais),
                dais.len().try_into()?,
            )
        })?;
        // INVARIANT: The component was just registered.
        Ok(Self {
            _runner: runner,
            device,
            _driver: driver,
            _dais: dais,
            pcms,
        })
    }

    pub(super) fn device(&self) -> &Device {
        sound::compat::faux_device(&self.device)
    }

    pub(super) fn is_busy(&self) -> bool {
        let mut engines = self.pcms.all.iter().flat_map(|pcm| &pcm.engines);
        engines.any(|engine| engine.is_open())
    }
}

impl Drop for Platform {
    fn drop(&mut self) {
        let device = raw_device(self.device());
        // SAFETY: The device is valid, and a null driver means all of its components.
        unsafe { bindings::snd_soc_unregister_component_by_driver(device, ptr::null()) };
    }
}

/// Describes the CPU DAI of a link. It has both directions; the codec's DAI narrows them.
fn dai_driver(link: &Link) -> bindings::snd_soc_dai_driver {
    let capabilities = &link.capabilities;
    let stream = bindings::snd_soc_pcm_stream {
        formats: capabilities.formats,
        subformats: Subformat::mask(capabilities.subformats),
        rates: bindings::SNDRV_PCM_RATE_CONTINUOUS,
        rate_min: 8000,
        rate_max: 384_000,
        channels_min: *capabilities.channels.start(),
        channels_max: *capabilities.channels.end(),
        ..Default::default()
    };
    bindings::snd_soc_dai_driver {
        name: link.name.as_char_ptr(),
        playback: stream,
        capture: stream,
        ..Default::default()
    }
}

/// What a PCM callback works on.
struct Call<'a> {
    pcms: &'a Pcms,
    pcm: &'a Pcm,
    engine: &'a Engine,
    substream: &'a Substream,
    codecs: &'a [*mut bindings::snd_soc_dai],
}

impl Call<'_> {
    /// # Safety
    ///
    /// The caller must be a PCM callback, for a substream of a [`Card`](super::Card).
    unsafe fn new(raw: *mut bindings::snd_pcm_substream) -> Self {
        // SAFETY: ASoC keeps the link's runtime in the substream's private data. That has one of
        // our DAIs, which ASoC numbers in the order of `Pcms`, and then its codec DAIs.
        unsafe {
            let runtime = (*raw).private_data.cast::<bindings::snd_soc_pcm_runtime>();
            let cpu = *(*runtime).dais;
            let pcms = &*bindings::snd_soc_component_to_priv((*cpu).component).cast::<Pcms>();
            let pcm = &pcms.all[(*cpu).id as usize];
            let count = (*(*runtime).dai_link).num_codecs as usize;
            let substream = Substream::from_raw(raw);
            Self {
                pcms,
                pcm,
                engine: &pcm.engines[substream.direction() as usize],
                substream,
                codecs: slice::from_raw_parts((*runtime).dais.add(1), count),
            }
        }
    }

    /// Runs a step of the SoundWire stream, if the PCM has one.
    fn on_bus(&self, step: impl FnOnce(&Stream) -> Result) -> Result {
        self.pcm.stream.as_ref().map_or(Ok(()), step)
    }

    /// Whether another PCM is using one of the codec DAIs. The caller must be `open`.
    fn is_taken(&self) -> bool {
        let direction = self.substream.direction() as usize;
        self.codecs.iter().any(|&dai| {
            // SAFETY: The DAI is valid during a callback, and the card's PCM mutex guards its count.
            unsafe { (*dai).stream[direction].active > 0 }
        })
    }

    /// Gives the codecs their SoundWire stream, or takes it back.
    fn lend_stream(&self, lend: bool) -> Result {
        self.on_bus(|stream| {
            let raw = if lend {
                stream.as_raw()
            } else {
                ptr::null_mut()
            };
            let direction = self.substream.direction() as c_int;
            self.codecs.iter().try_for_each(|&codec| {
                // SAFETY: The DAI is valid during a callback, and the stream outlives the card.
                to_result(unsafe { bindings::snd_soc_dai_set_stream(codec, raw.cast(), direction) })
            })
        })
    }

    /// Closes the engine, and then the port that it feeds.
    fn close(&self) {
        self.engine.close();
        self.pcm.link.port.close(self.substream);
    }

    /// # Safety
    ///
    /// The caller must be the `open` callback.
    unsafe fn describe(&self) -> Result {
        let link = &self.pcm.link;
        let mut info = bindings::SNDRV_PCM_INFO_MMAP
            | bindings::SNDRV_PCM_INFO_MMAP_VALID
            | bindings::SNDRV_PCM_INFO_INTERLEAVED
            | bindings::SNDRV_PCM_INFO_BATCH
            | bindings::SNDRV_PCM_INFO_PAUSE
            | bindings::SNDRV_PCM_INFO_PERFECT_DRAIN;
        if link.capabilities.sync_appl_ptr {
            info |= bindings::SNDRV_PCM_INFO_SYNC_APPLPTR;
        }
        // SAFETY: Nothing else uses the substream during `open`.
        unsafe {
            (*self.substream.runtime()).hw = bindings::snd_pcm_hardware {
                info,
                subformats: Subformat::mask(link.capabilities.subformats),
                buffer_bytes_max: BUFFER_BYTES_MAX,
                period_bytes_min: 1,
                period_bytes_max: BUFFER_BYTES_MAX / 2,
                periods_min: 2,
                periods_max: 1024,
                ..Default::default()
            };
            self.substream.limit_rates(link.capabilities.rates)?;
            self.on_bus(|stream| self.substream.limit_rates(stream.rates()))
        }
    }
}

fn starts(command: c_int) -> bool {
    Trigger::from_raw(command).is_ok_and(Trigger::runs)
}

fn status(result: Result) -> c_int {
    from_result(|| result.map(|()| 0))
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn open(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    from_result(|| {
        if call.is_taken() {
            return Err(EBUSY);
        }
        // SAFETY: This is `open`.
        unsafe { call.describe() }?;
        call.pcm.link.port.open(call.substream)?;
        // ASoC does not call `close` after a failure here, so the stream is lent last.
        // SAFETY: Every link is nonatomic, and `close` and `trigger` below do their part.
        unsafe { call.engine.open(call.substream) }
            .and_then(|()| call.lend_stream(true))
            .inspect_err(|_| call.close())?;
        Ok(0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn close(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    call.close();
    status(call.lend_stream(false))
}

/// Runs before the codec's `hw_params`.
///
/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn link_hw_params(
    substream: *mut bindings::snd_pcm_substream,
    params: *mut bindings::snd_pcm_hw_params,
) -> c_int {
    // SAFETY: By the function's requirements.
    let (call, params) = unsafe { (Call::new(substream), HwParams::from_raw(params)) };
    status(call.on_bus(|stream| {
        // An application may set new parameters without freeing the old.
        stream.disconnect();
        stream.select_clock(params.rate())
    }))
}

/// Runs after the codec's `hw_params`.
///
/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn hw_params(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
    params: *mut bindings::snd_pcm_hw_params,
) -> c_int {
    // SAFETY: By the function's requirements.
    let (call, params) = unsafe { (Call::new(substream), HwParams::from_raw(params)) };
    status(call.on_bus(|stream| stream.connect(call.substream.direction(), params)))
}

/// Runs before the codec's `hw_free`, and also if its `hw_params` failed.
///
/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn link_hw_free(substream: *mut bindings::snd_pcm_substream) -> c_int {
    // SAFETY: By the function's requirements.
    if let Some(stream) = &unsafe { Call::new(substream) }.pcm.stream {
        stream.disconnect();
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn prepare(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    call.engine.prepare();
    let prepared = call.on_bus(Stream::prepare);
    status(prepared.and_then(|()| call.pcm.link.port.prepare(call.substream)))
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn link_trigger(
    substream: *mut bindings::snd_pcm_substream,
    command: c_int,
) -> c_int {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    status(match starts(command) {
        true => call.on_bus(Stream::enable),
        false => call.on_bus(Stream::disable),
    })
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn trigger(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
    command: c_int,
) -> c_int {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    if call
        .engine
        .trigger(call.substream, &*call.pcm.link.port, command)
    {
        call.pcms.clock.schedule();
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a card.
unsafe extern "C" fn pointer(
    _: *mut bindings::snd_soc_component,
    substream: *mut bindings::snd_pcm_substream,
) -> bindings::snd_pcm_uframes_t {
    // SAFETY: By the function's requirements.
    let call = unsafe { Call::new(substream) };
    call.engine.pointer(call.substream)
}

pub(super) static LINK_OPS: bindings::snd_soc_ops = bindings::snd_soc_ops {
    hw_params: Some(link_hw_params),
    hw_free: Some(link_hw_free),
    trigger: Some(link_trigger),
    // SAFETY: The other fields are optional function pointers, for which zero is `None`.
    ..unsafe { mem::zeroed() }
};
