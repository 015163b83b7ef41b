// SPDX-License-Identifier: GPL-2.0

//! The callbacks of a component, and its registration.

use super::{
    control, dai, Card, ControlSpec, Dai, DaiSpec, JackSpec, Route, Setting, Trigger, Value, Widget,
};
use crate::{
    bindings,
    pcm::{Direction, HwParams, Substream},
    raw_device,
};
use core::{
    fmt, ptr,
    sync::atomic::{AtomicBool, Ordering},
};
use kernel::{
    device::{Bound, Device},
    devres,
    error::{from_result, to_result, VTABLE_DEFAULT_ERROR},
    prelude::*,
    seq_file::SeqFile,
    str::CString,
    sync::{aref::ARef, Arc},
    types::Opaque,
};

/// The callbacks of a component. Each is optional, and each may sleep.
///
/// ALSA lets [`trigger`](Self::trigger) and [`ack`](Self::ack) sleep only on links marked
/// `nonatomic`, so a component that has either refuses to open on any other link.
#[vtable]
pub trait Component: Send + Sync + 'static {
    /// Whether the DAIs carry SoundWire streams. See [`Dai::soundwire_stream`].
    const SOUNDWIRE: bool = false;

    /// A card that holds the component is about to appear to user space.
    fn card_ready(&self) {}

    /// Writes the file that is named after the component, in the card's folder of `/proc/asound`.
    fn info(&self, _out: &mut fmt::Formatter<'_>) -> fmt::Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Returns the name that control number `index` takes behind the card's `prefix`.
    fn control_name(&self, _index: usize, _prefix: &CStr) -> Result<CString> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Reads control number `index` of the [`Spec`].
    fn get(&self, _index: usize, _value: &mut Value) -> Result {
        Err(EINVAL)
    }

    /// Writes control number `index`, and returns whether it changed. The value is within range.
    fn put(&self, _index: usize, _value: &Value) -> Result<bool> {
        Err(EINVAL)
    }

    /// Returns the only combinations of parameters that a stream being opened may use.
    fn settings(&self, _dai: &Dai, _direction: Direction) -> Result<KVec<Setting>> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// A stream opens.
    fn startup(&self, _dai: &Dai, _substream: &Substream) -> Result {
        Ok(())
    }

    /// A stream closes.
    fn shutdown(&self, _dai: &Dai, _substream: &Substream) {}

    /// A stream gets its parameters. This may happen again without [`hw_free`](Self::hw_free).
    fn hw_params(&self, _dai: &Dai, _substream: &Substream, _params: &HwParams) -> Result {
        Ok(())
    }

    /// A stream gives up its parameters, if it has any.
    fn hw_free(&self, _dai: &Dai, _substream: &Substream) -> Result {
        Ok(())
    }

    /// A stream is about to start, for the first time or after a stop, an xrun or a suspend.
    fn prepare(&self, _dai: &Dai, _substream: &Substream) -> Result {
        Ok(())
    }

    /// A stream starts or stops.
    fn trigger(&self, _dai: &Dai, _substream: &Substream, _trigger: Trigger) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// The application has moved its pointer in the buffer of a stream.
    fn ack(&self, _substream: &Substream) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// ALSA has reset the pointers of a stream.
    fn reset(&self, _substream: &Substream) {
        build_error!(VTABLE_DEFAULT_ERROR)
    }
}

/// What a component consists of.
pub struct Spec {
    /// The name by which cards find it. No other component may have it.
    pub name: CString,
    /// Its DAIs.
    pub dais: KVec<DaiSpec>,
    /// Its controls.
    pub controls: KVec<ControlSpec>,
    /// Its DAPM widgets.
    pub widgets: KVec<Widget>,
    /// Its DAPM routes.
    pub routes: KVec<Route>,
    /// The jacks that it detects.
    pub jacks: KVec<JackSpec>,
}

impl Spec {
    /// Describes a component that has nothing yet.
    pub fn new(name: CString) -> Self {
        Self {
            name,
            dais: KVec::new(),
            controls: KVec::new(),
            widgets: KVec::new(),
            routes: KVec::new(),
            jacks: KVec::new(),
        }
    }
}

/// What the private pointer of a component points to.
///
/// # Invariants
///
/// It outlives the registration of its component, and so every card that holds the component.
/// `registered` is set for as long as that registration lasts.
pub(super) struct Shared<T> {
    pub(super) data: Arc<T>,
    pub(super) spec: Spec,
    pub(super) card: Card,
    dev: ARef<Device>,
    driver: bindings::snd_soc_component_driver,
    dai_drivers: KVec<Opaque<bindings::snd_soc_dai_driver>>,
    _dai_ops: KBox<bindings::snd_soc_dai_ops>,
    registered: AtomicBool,
}

// SAFETY: The C tables point only to static data and to data that `Shared` owns.
unsafe impl<T: Component> Send for Shared<T> {}
// SAFETY: Rust does not touch the C tables once the component is registered.
unsafe impl<T: Component> Sync for Shared<T> {}

impl<T: Component> Shared<T> {
    const DEVICE_OPS: bindings::snd_device_ops = bindings::snd_device_ops {
        dev_free: None,
        dev_register: Some(Self::card_registers),
        dev_disconnect: Some(Self::card_disconnects),
    };

    /// # Safety
    ///
    /// `component` must come from a [`Registration<T>`], and stay registered for `'a`.
    pub(super) unsafe fn of<'a>(component: *mut bindings::snd_soc_component) -> &'a Self {
        // SAFETY: `Registration::new` stored a `Self` there, which outlives the registration.
        unsafe { &*bindings::snd_soc_component_to_priv(component).cast() }
    }

    // Registering may bind a whole card, which needs the stack that this would take.
    #[inline(never)]
    fn new(dev: &Device, mut spec: Spec, card: Card, data: Arc<T>) -> Result<Arc<Self>> {
        card.claim(core::mem::take(&mut spec.routes), spec.jacks.len())?;

        let dai_ops = KBox::new(dai::operations::<T>(), GFP_KERNEL)?;
        let mut dai_drivers = KVec::with_capacity(spec.dais.len(), GFP_KERNEL)?;
        for dai in spec.dais.iter_mut() {
            dai_drivers.push_within_capacity(Opaque::new(dai.driver(&dai_ops)?))?;
        }
        let shared = Self {
            driver: Self::driver(&spec),
            data,
            spec,
            card,
            dev: dev.into(),
            dai_drivers,
            _dai_ops: dai_ops,
            registered: AtomicBool::new(false),
        };
        Ok(Arc::new(shared, GFP_KERNEL)?)
    }

    fn driver(spec: &Spec) -> bindings::snd_soc_component_driver {
        let mut driver = bindings::snd_soc_component_driver {
            name: spec.name.as_char_ptr(),
            probe: Some(Self::probe),
            remove: Some(Self::remove),
            ..Default::default()
        };
        if spec.jacks.iter().any(|j| matches!(j, JackSpec::Pins(_))) {
            driver.set_jack = Some(Self::set_jack);
        }
        if T::HAS_ACK {
            driver.open = Some(Self::open);
            driver.ack = Some(Self::ack);
        }
        if T::HAS_RESET {
            driver.ioctl = Some(Self::ioctl);
        }
        if T::SOUNDWIRE {
            // The ports are enabled before the codec unmutes, and that before the DMA starts.
            let order = bindings::snd_soc_trigger_order_SND_SOC_TRIGGER_ORDER_LDC;
            (driver.trigger_start, driver.trigger_stop) = (order, order);
        }
        driver
    }

    /// # Safety
    ///
    /// Only ASoC may call this, for a component of a [`Registration<T>`] that joins a card.
    unsafe extern "C" fn probe(component: *mut bindings::snd_soc_component) -> c_int {
        from_result(|| {
            // SAFETY: The component is ours, and its card has an ALSA card by now.
            let (this, card) = unsafe { (Self::of(component), (*(*component).card).snd_card) };
            let private = ptr::from_ref(this).cast_mut().cast();

            // SAFETY: The component is joining its card.
            unsafe { copy_name_for_card(component) }?;
            let mut controls = KVec::with_capacity(this.spec.controls.len(), GFP_KERNEL)?;
            for index in 0..this.spec.controls.len() {
                // SAFETY: The component is joining its card, which `this` outlives.
                controls.push_within_capacity(unsafe { control::add(this, component, index) }?)?;
            }
            for widget in &this.spec.widgets {
                // SAFETY: The component is joining its card.
                unsafe { widget.add(component) }?;
            }
            if T::HAS_INFO {
                let name = this.spec.name.as_char_ptr();
                // SAFETY: `card` is valid and copies the name, and `this` outlives it.
                to_result(unsafe {
                    bindings::snd_card_ro_proc_new(card, name, private, Some(Self::info))
                })?;
            }
            // SAFETY: The component is joining the card that owns `controls`. The device below
            // and `remove` tell the handle when that ends.
            unsafe { this.card.join(component, controls, &this.spec.jacks) }?;

            // The component's own callbacks come too late: by then, other parts of a dying card
            // have been freed. A device of the card hears of its end before anything is.
            let kind = bindings::snd_device_type_SNDRV_DEV_LOWLEVEL;
            // SAFETY: `card` is valid, the operations are static, and `this` outlives the card.
            to_result(unsafe { bindings::snd_device_new(card, kind, private, &Self::DEVICE_OPS) })?;
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only ASoC may call this, for a component of a [`Registration<T>`].
    unsafe extern "C" fn remove(component: *mut bindings::snd_soc_component) {
        // SAFETY: The component is ours.
        unsafe { Self::of(component) }.card.leave();
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for the file that `probe` made.
    unsafe extern "C" fn info(
        entry: *mut bindings::snd_info_entry,
        buffer: *mut bindings::snd_info_buffer,
    ) {
        struct Text<'a, T>(&'a T);

        impl<T: Component> fmt::Display for Text<'_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.info(f)
            }
        }

        // SAFETY: `probe` stored a `Self` there. For reading, the buffer is a `struct seq_file`.
        let (this, file) = unsafe {
            let this = &*(*entry).private_data.cast::<Self>();
            (this, SeqFile::from_raw((*buffer).buffer.cast()))
        };
        file.call_printf(format_args!("{}", Text(&*this.data)));
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for the device that `probe` made.
    unsafe extern "C" fn card_registers(device: *mut bindings::snd_device) -> c_int {
        // SAFETY: `probe` stored a `Self` there, which outlives the card.
        let this = unsafe { &*(*device).device_data.cast::<Self>() };
        // SAFETY: The card is complete, and `card_disconnects` is called before it is taken apart.
        unsafe { this.card.go_live() };
        this.data.card_ready();
        0
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for the device that `probe` made.
    unsafe extern "C" fn card_disconnects(device: *mut bindings::snd_device) -> c_int {
        // SAFETY: `probe` stored a `Self` there, which outlives the card.
        let this = unsafe { &*(*device).device_data.cast::<Self>() };
        this.card.leave();
        0
    }

    /// # Safety
    ///
    /// Only ASoC may call this, for a component of a [`Registration<T>`].
    unsafe extern "C" fn set_jack(
        component: *mut bindings::snd_soc_component,
        jack: *mut bindings::snd_soc_jack,
        _data: *mut c_void,
    ) -> c_int {
        // SAFETY: The component is ours. A card keeps the jack that it hands over valid until it
        // takes it back or is disconnected.
        from_result(|| unsafe {
            let this = Self::of(component);
            this.card.set_jack(jack, &this.spec.jacks).map(|()| 0)
        })
    }

    /// # Safety
    ///
    /// `substream` must be valid.
    unsafe extern "C" fn open(
        _component: *mut bindings::snd_soc_component,
        substream: *mut bindings::snd_pcm_substream,
    ) -> c_int {
        // SAFETY: The substream is valid.
        let substream = unsafe { Substream::from_raw(substream) };
        from_result(|| dai::require_nonatomic(substream).map(|()| 0))
    }

    /// # Safety
    ///
    /// Only ASoC may call this, for a component of a [`Registration<T>`].
    unsafe extern "C" fn ack(
        component: *mut bindings::snd_soc_component,
        substream: *mut bindings::snd_pcm_substream,
    ) -> c_int {
        // SYNC_PTR gets here in any state, while another thread may be replacing the buffer. This
        // count makes `hw_params` and `hw_free` fail meanwhile, as it does during a write.
        // SAFETY: The substream is open, so it has a runtime.
        let users = unsafe { &raw mut (*(*substream).runtime).buffer_accessing };
        // SAFETY: `users` is valid, and only ever accessed atomically.
        if !unsafe { kernel::bindings::atomic_inc_unless_negative(users.cast()) } {
            return EBUSY.to_errno();
        }
        // SAFETY: The component is ours, and the count keeps the buffer and the parameters.
        let (this, substream) = unsafe { (Self::of(component), Substream::from_raw(substream)) };
        let result = this.data.ack(substream);
        // SAFETY: As above, where the count was raised.
        unsafe { kernel::bindings::atomic_dec(users.cast()) };
        from_result(|| result.map(|()| 0))
    }

    /// # Safety
    ///
    /// Only ASoC may call this, for a component of a [`Registration<T>`].
    unsafe extern "C" fn ioctl(
        component: *mut bindings::snd_soc_component,
        raw: *mut bindings::snd_pcm_substream,
        command: c_uint,
        argument: *mut c_void,
    ) -> c_int {
        // SAFETY: The component is ours and the substream is open.
        let (this, substream) = unsafe { (Self::of(component), Substream::from_raw(raw)) };
        // SAFETY: This is what ALSA calls, with the same arguments, when no component has `ioctl`.
        let result = unsafe { bindings::snd_pcm_lib_ioctl(raw, command, argument) };
        if result == 0 && command == bindings::SNDRV_PCM_IOCTL1_RESET {
            this.data.reset(substream);
        }
        result
    }
}

/// Gives a card a copy of a component's name, if the card points to the component's own.
///
/// Linux's SoundWire machine drivers do that for auxiliary devices. They would compare against the
/// freed name whenever any component is registered after this one has gone.
///
/// # Safety
///
/// `component` must be joining a card.
unsafe fn copy_name_for_card(component: *mut bindings::snd_soc_component) -> Result {
    // SAFETY: Binding holds the card's mutex. The card has that many auxiliary devices, and its
    // device owns memory for as long as it owns the card.
    unsafe {
        let (card, name) = ((*component).card, (*component).name);
        for index in 0..usize::try_from((*card).num_aux_devs)? {
            let held = &raw mut (*(*card).aux_dev.add(index)).dlc.name;
            if *held == name {
                let copy = bindings::devm_kstrdup((*card).dev, name, bindings::GFP_KERNEL);
                *held = ptr::NonNull::new(copy).ok_or(ENOMEM)?.as_ptr();
            }
        }
    }
    Ok(())
}

/// A registered component.
///
/// The component is unregistered when this is dropped or its device is unbound, whichever comes
/// first. That removes its card, and waits until user space has closed the card's files. So a card
/// keeps the module of the component's driver loaded.
pub struct Registration<T: Component>(Arc<Shared<T>>);

impl<T: Component> Registration<T> {
    /// Registers a component of `dev`, with `data` for its callbacks.
    ///
    /// Fails with [`EBUSY`] if `card` has served another component.
    pub fn new(dev: &Device<Bound>, spec: Spec, card: Card, data: Arc<T>) -> Result<Self> {
        let shared = Shared::new(dev, spec, card, data)?;
        let dai_count = c_int::try_from(shared.dai_drivers.len())?;

        // SAFETY: `dev` is bound, so it can own memory.
        let component = unsafe { bindings::snd_soc_component_alloc(raw_device(dev)) };
        if component.is_null() {
            return Err(ENOMEM);
        }
        // SAFETY: `component` is new. The name, the tables and what they point to are on the heap
        // and owned by `shared`, which is kept until the component has been unregistered.
        to_result(unsafe {
            bindings::snd_soc_component_set_name(component, shared.spec.name.as_char_ptr());
            bindings::snd_soc_component_set_priv(component, Arc::as_ptr(&shared).cast_mut().cast());
            bindings::snd_soc_register_component_c(
                component,
                &shared.driver,
                Opaque::cast_into(shared.dai_drivers.as_ptr()),
                dai_count,
            )
        })?;
        // INVARIANT: The component is registered now.
        shared.registered.store(true, Ordering::Release);

        // The device frees the component when it is unbound, so it must be unregistered by then.
        let registration = Self(shared.clone());
        devres::register(dev, Self(shared), GFP_KERNEL)?;
        Ok(registration)
    }
}

impl<T: Component> Drop for Registration<T> {
    fn drop(&mut self) {
        let shared = &self.0;
        if shared.registered.load(Ordering::Acquire) {
            // SAFETY: The device and the driver are valid. ASoC serialises this call, and ignores
            // it if the other owner of the registration got there first.
            unsafe {
                bindings::snd_soc_unregister_component_by_driver(
                    raw_device(&shared.dev),
                    &shared.driver,
                )
            };
            shared.registered.store(false, Ordering::Release);
        }
    }
}
