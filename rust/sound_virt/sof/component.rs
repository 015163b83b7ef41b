// SPDX-License-Identifier: GPL-2.0

//! The component that holds the DAIs, adds the front ends to the card, and serves their PCMs.

use super::{
    front_end::{FrontEnd, ROLES},
    pins::Pin as CpuPin,
    Wires,
};
use crate::{
    bindings, engine, list,
    manager::Link,
    raw_device,
    tables::{first, named, Array},
};
use core::{ptr, slice};
use kernel::{
    container_of,
    device::{Bound, Device},
    error::{from_result, to_result},
    prelude::*,
    sync::{aref::ARef, Arc},
    types::Opaque,
};
use sound::{
    pcm::{Direction, Format, Substream},
    work::{Job, Runner, Work},
};

const NAME: &CStr = c"sof-audio-component";

/// The CPU DAIs of back ends that the machine driver always makes, and that carry nothing here.
const IDLE_DAIS: [(&CStr, Direction); 4] = [
    (c"iDisp1 Pin", Direction::Playback),
    (c"iDisp2 Pin", Direction::Playback),
    (c"iDisp3 Pin", Direction::Playback),
    (c"Loopback Virtual Pin", Direction::Capture),
];

/// SOF numbers the PCMs of back ends from here.
const BACK_END_PCM_BASE: c_int = 16;

/// What the private pointer of the component points to.
struct Shared {
    front_ends: KVec<Pin<KBox<FrontEnd>>>,
    pins: KVec<Arc<CpuPin>>,
    /// The link of each front end, and its CPU, codec and platform.
    links: Array<bindings::snd_soc_dai_link>,
    _ends: Array<[bindings::snd_soc_dai_link_component; 3]>,
    clock: Work,
}

// SAFETY: The C tables point only to static data and to each other, and only ASoC uses them.
unsafe impl Send for Shared {}
// SAFETY: As above.
unsafe impl Sync for Shared {}

impl Shared {
    #[inline(never)]
    fn new(links: &[Arc<Link>], wires: &Arc<dyn Wires>) -> Result<Self> {
        let (mut front_ends, mut dai_links, mut ends) = (KVec::new(), Array::new(), Array::new());
        for (name, _) in ROLES {
            let front_end = KBox::pin_init(FrontEnd::new(wires.clone()), GFP_KERNEL)?;
            front_ends.push(front_end, GFP_KERNEL)?;
            let dummy = named(c"snd-soc-dummy", Some(c"snd-soc-dummy-dai"));
            let three = [named(NAME, Some(name)), dummy, named(NAME, None)];
            ends.push(Opaque::new(three), GFP_KERNEL)?;
        }
        for ((id, (name, direction)), ends) in (0..).zip(ROLES).zip(&ends) {
            let ends = ends.get().cast::<bindings::snd_soc_dai_link_component>();
            let mut link = bindings::snd_soc_dai_link {
                name: name.as_char_ptr(),
                stream_name: name.as_char_ptr(),
                id,
                cpus: ends,
                num_cpus: 1,
                codecs: ends.wrapping_add(1),
                num_codecs: 1,
                platforms: ends.wrapping_add(2),
                num_platforms: 1,
                ..Default::default()
            };
            link.set_dynamic(1);
            link.set_nonatomic(1);
            link.set_playback_only((direction == Direction::Playback).into());
            link.set_capture_only((direction == Direction::Capture).into());
            dai_links.push(Opaque::new(link), GFP_KERNEL)?;
        }
        Ok(Self {
            front_ends,
            pins: CpuPin::all(links)?,
            links: dai_links,
            _ends: ends,
            clock: sound::new_work!("sdca-virt-dsp")?,
        })
    }

    /// # Safety
    ///
    /// `component` must belong to a [`Component`] that lives for `'a`.
    unsafe fn of<'a>(component: *mut bindings::snd_soc_component) -> &'a Self {
        // SAFETY: The private pointer is the component's `shared` by its invariants.
        unsafe { &*bindings::snd_soc_component_to_priv(component).cast() }
    }

    /// Describes every DAI. The result points into `self`.
    #[inline(never)]
    fn dais(&self) -> Result<Array<bindings::snd_soc_dai_driver>> {
        let mut dais = Array::new();
        for pin in &self.pins {
            dais.push(Opaque::new(pin.driver(stream)), GFP_KERNEL)?;
        }
        for (name, direction) in Iterator::chain(ROLES.into_iter(), IDLE_DAIS) {
            let mut dai = bindings::snd_soc_dai_driver {
                name: name.as_char_ptr(),
                ..Default::default()
            };
            match direction {
                Direction::Playback => dai.playback = stream(name),
                Direction::Capture => dai.capture = stream(name),
            }
            dais.push(Opaque::new(dai), GFP_KERNEL)?;
        }
        Ok(dais)
    }
}

impl Job for Shared {
    fn run(&self) {
        let delays = self
            .front_ends
            .iter()
            .filter_map(|end| end.engine.tick(&**end));
        if let Some(delay) = delays.min() {
            self.clock.schedule_after(delay);
        }
    }
}

/// What SOF's topologies for SoundWire codecs offer: stereo at 48 kHz.
fn stream(name: &CStr) -> bindings::snd_soc_pcm_stream {
    bindings::snd_soc_pcm_stream {
        stream_name: name.as_char_ptr(),
        formats: Format::S16_LE.bit() | Format::S24_LE.bit() | Format::S32_LE.bit(),
        rates: bindings::SNDRV_PCM_RATE_48000,
        rate_min: 48_000,
        rate_max: 48_000,
        channels_min: 2,
        channels_max: 2,
        ..Default::default()
    }
}

/// The registered component.
///
/// # Invariants
///
/// `dev` has a component made from `driver` and `_dais`, whose private pointer is `_shared`.
pub(super) struct Component {
    _runner: Runner,
    dev: ARef<Device>,
    driver: KBox<Opaque<bindings::snd_soc_component_driver>>,
    _dais: Array<bindings::snd_soc_dai_driver>,
    _shared: Arc<Shared>,
}

// SAFETY: ASoC guards the C structures with its own locks, and any thread may unregister them.
unsafe impl Send for Component {}

impl Component {
    /// The result must be dropped before `dev` is unbound, as the driver's data is.
    pub(super) fn new(
        dev: &Device<Bound>,
        machine: &'static CStr,
        links: KVec<Arc<Link>>,
        wires: Arc<dyn Wires>,
    ) -> Result<Self> {
        let shared = Arc::new(Shared::new(&links, &wires)?, GFP_KERNEL)?;
        let dais = shared.dais()?;
        let mut driver = bindings::snd_soc_component_driver {
            probe: Some(probe),
            pcm_new: Some(engine::pcm_new),
            open: Some(open),
            close: Some(close),
            prepare: Some(prepare),
            trigger: Some(trigger),
            pointer: Some(pointer),
            // This makes every link of that device's card a back end, with us as its platform.
            ignore_machine: machine.as_char_ptr(),
            topology_name_prefix: c"sof".as_char_ptr(),
            be_hw_params_fixup: Some(fix_up_back_end),
            use_dai_pcm_id: true,
            be_pcm_base: BACK_END_PCM_BASE,
            ..Default::default()
        };
        driver.set_module_get_upon_open(1);
        let driver = KBox::new(Opaque::new(driver), GFP_KERNEL)?;
        let job: Arc<dyn Job> = shared.clone();
        let runner = shared.clock.start(job)?;
        // SAFETY: The device is bound, so it can own the component. The name is static, and all
        // else that the component points to stays in place until `drop`.
        unsafe {
            let component = bindings::snd_soc_component_alloc(raw_device(dev));
            if component.is_null() {
                return Err(ENOMEM);
            }
            bindings::snd_soc_component_set_name(component, NAME.as_char_ptr());
            bindings::snd_soc_component_set_priv(component, Arc::as_ptr(&shared).cast_mut().cast());
            let count = dais.len().try_into()?;
            to_result(bindings::snd_soc_register_component_c(
                component,
                driver.get(),
                first(&dais),
                count,
            ))?;
        }
        // INVARIANT: The component was just registered.
        Ok(Self {
            _runner: runner,
            dev: ARef::from(&**dev),
            driver,
            _dais: dais,
            _shared: shared,
        })
    }
}

impl Drop for Component {
    fn drop(&mut self) {
        // SAFETY: The device and the driver are valid.
        unsafe {
            bindings::snd_soc_unregister_component_by_driver(
                raw_device(&self.dev),
                self.driver.get(),
            )
        };
    }
}

/// Gives each SoundWire back end the front end that has its ID, as loading a topology would.
///
/// Like a topology for SoundWire, this fails in a card that has no such back end.
///
/// # Safety
///
/// Only ASoC may call this, for a [`Component`] that joins a card.
unsafe extern "C" fn probe(component: *mut bindings::snd_soc_component) -> c_int {
    // SAFETY: The card is being bound, so its list of links is ours to read and to add to. Each
    // link has at least one DAI. DAPM keeps no pointer to a route.
    from_result(|| unsafe {
        let (shared, card) = (Shared::of(component), (*component).card);
        let mut outcome = Err(EINVAL);
        for (id, ((name, direction), front_end)) in
            (0..).zip(ROLES.into_iter().zip(&shared.front_ends))
        {
            let mut pins = KVec::new();
            for node in list::nodes(&raw mut (*card).rtd_list) {
                let link = container_of!(node, bindings::snd_soc_pcm_runtime, list);
                let config = &*(*link).dai_link;
                let cpus = slice::from_raw_parts((*link).dais, config.num_cpus as usize);
                for pin in cpus.iter().filter_map(|&dai| CpuPin::of(dai)) {
                    let known = shared.pins.iter().find(|known| ptr::eq(&***known, pin));
                    if let (Some(known), true) = (known, config.id == id) {
                        pins.push(known.clone(), GFP_KERNEL)?;
                    }
                }
            }
            if !pins.is_empty() {
                let link = shared.links[id as usize].get();
                to_result(bindings::snd_soc_add_pcm_runtimes(card, link, 1))?;
                outcome = Ok(0);
            }
            for pin in &pins {
                let (source, sink) = match direction {
                    Direction::Playback => (name, pin.stream_name(direction)),
                    Direction::Capture => (pin.stream_name(direction), name),
                };
                let route = bindings::snd_soc_dapm_route {
                    source: source.as_char_ptr(),
                    sink: sink.as_char_ptr(),
                    ..Default::default()
                };
                to_result(bindings::snd_soc_dapm_add_routes(
                    (*component).dapm,
                    &route,
                    1,
                ))?;
            }
            *front_end.pins.lock() = pins;
        }
        outcome
    })
}

/// The DSP converts every stream to the 24 bits that the topology puts on the bus.
///
/// # Safety
///
/// `params` must be valid for writes.
unsafe extern "C" fn fix_up_back_end(
    _: *mut bindings::snd_soc_pcm_runtime,
    params: *mut bindings::snd_pcm_hw_params,
) -> c_int {
    let index = bindings::SNDRV_PCM_HW_PARAM_FORMAT - bindings::SNDRV_PCM_HW_PARAM_FIRST_MASK;
    let mut mask = bindings::snd_mask::default();
    mask.bits[0] = Format::S24_LE.bit() as u32;
    // SAFETY: Guaranteed by the caller.
    unsafe { (*params).masks[index as usize] = mask };
    0
}

/// Returns the front end that a substream belongs to, or `None` if it belongs to a back end.
///
/// # Safety
///
/// The caller must be a PCM callback of a [`Component`], and `'a` must end with the call.
unsafe fn front_end<'a>(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
) -> Option<(&'a FrontEnd, &'a Substream)> {
    // SAFETY: The component is ours, and the private data of an ASoC substream is its link.
    unsafe {
        let link = &*(*(*raw).private_data.cast::<bindings::snd_soc_pcm_runtime>()).dai_link;
        if link.no_pcm() != 0 {
            return None;
        }
        let front_end = Shared::of(component)
            .front_ends
            .get(usize::try_from(link.id).ok()?)?;
        Some((front_end, Substream::from_raw(raw)))
    }
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Component`].
unsafe extern "C" fn open(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    let Some((front_end, substream)) = (unsafe { front_end(component, raw) }) else {
        return 0;
    };
    // SOF can pause a stream, but not resume one after system sleep.
    let hardware = bindings::snd_pcm_hardware {
        info: bindings::SNDRV_PCM_INFO_MMAP
            | bindings::SNDRV_PCM_INFO_MMAP_VALID
            | bindings::SNDRV_PCM_INFO_INTERLEAVED
            | bindings::SNDRV_PCM_INFO_PAUSE,
        buffer_bytes_max: 64 * 1024,
        period_bytes_min: 192,
        period_bytes_max: 16 * 1024,
        periods_min: 2,
        periods_max: 16,
        ..Default::default()
    };
    // SAFETY: A front end has a runtime, which nothing else uses during `open`. Its link is
    // nonatomic, and `close` and `trigger` below do their part.
    from_result(|| unsafe {
        (*substream.runtime()).hw = hardware;
        let periods = bindings::SNDRV_PCM_HW_PARAM_PERIODS as c_int;
        to_result(bindings::snd_pcm_hw_constraint_integer(
            substream.runtime(),
            periods,
        ))?;
        front_end.engine.open(substream).map(|()| 0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Component`].
unsafe extern "C" fn close(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    if let Some((front_end, _)) = unsafe { front_end(component, raw) } {
        front_end.engine.close();
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Component`].
unsafe extern "C" fn prepare(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    if let Some((front_end, _)) = unsafe { front_end(component, raw) } {
        front_end.engine.prepare();
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Component`].
unsafe extern "C" fn trigger(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
    command: c_int,
) -> c_int {
    // SAFETY: By the function's requirements.
    let (shared, found) = unsafe { (Shared::of(component), front_end(component, raw)) };
    if found.is_some_and(|(end, substream)| end.engine.trigger(substream, end, command)) {
        shared.clock.schedule();
    }
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Component`].
unsafe extern "C" fn pointer(
    component: *mut bindings::snd_soc_component,
    raw: *mut bindings::snd_pcm_substream,
) -> bindings::snd_pcm_uframes_t {
    // SAFETY: By the function's requirements.
    let found = unsafe { front_end(component, raw) };
    found.map_or(0, |(front_end, substream)| {
        front_end.engine.pointer(substream)
    })
}
