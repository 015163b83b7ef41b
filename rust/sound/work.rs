// SPDX-License-Identifier: GPL-2.0

//! Deferred work that can be flushed and cancelled.
//!
//! [`kernel::workqueue`] can do neither, and a module must do both before it unloads.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use crate::bindings;
use core::ptr::NonNull;
use kernel::{
    container_of, new_mutex,
    prelude::*,
    sync::{Arc, LockClassKey, Mutex},
    time::Delta,
    types::Opaque,
};

/// Creates a [`Work`] with the given name and a lock class of its own.
///
/// `new_work!("name", freezable)` makes it with [`Work::freezable`].
#[macro_export]
macro_rules! new_work {
    ($name:literal) => {
        $crate::new_work!($name, new)
    };
    ($name:literal, $constructor:ident) => {
        $crate::work::Work::$constructor(
            ::kernel::optional_name!($name),
            ::kernel::static_lock_class!(),
            ::kernel::static_lock_class!(),
        )
    };
}

/// What a [`Work`] runs.
pub trait Job: Send + Sync {
    /// Does the work. It may sleep, and never overlaps another run of the same [`Work`].
    fn run(&self);
}

/// An ordered workqueue.
///
/// # Invariants
///
/// The pointer owns a workqueue.
struct Queue(NonNull<bindings::workqueue_struct>);

impl Drop for Queue {
    fn drop(&mut self) {
        // SAFETY: By the type invariant the queue is ours to destroy.
        unsafe { bindings::destroy_workqueue(self.0.as_ptr()) };
    }
}

/// # Invariants
///
/// `work` is initialised, and is enabled only while a [`Runner`] holds a reference to `self`.
#[pin_data]
struct Inner {
    #[pin]
    work: Opaque<bindings::delayed_work>,
    queue: Queue,
    #[pin]
    job: Mutex<Option<Arc<dyn Job>>>,
}

// SAFETY: Work items and queues may be used and destroyed from any thread.
unsafe impl Send for Inner {}
// SAFETY: The workqueue core serialises all access to work items and queues.
unsafe impl Sync for Inner {}

impl Inner {
    /// # Safety
    ///
    /// `work` must be the running work item of an [`Inner`].
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: `work` lies within an `Inner`. By the type invariant a `Runner` keeps that
        // alive, and waits for this function before letting go.
        let this = unsafe {
            let delayed = container_of!(work, bindings::delayed_work, work);
            &*container_of!(Opaque::cast_from(delayed), Self, work)
        };
        let job = this.job.lock().clone();
        if let Some(job) = job {
            job.run();
        }
    }
}

/// A handle that schedules a [`Job`] on a queue of its own.
///
/// The job usually holds a clone, so the handle is made first and [`Work::start`] supplies the
/// job. Requests do nothing unless a [`Runner`] exists.
#[derive(Clone)]
pub struct Work(Arc<Inner>);

impl Work {
    /// Creates a handle whose job runs during system suspend too.
    ///
    /// Use [`new_work!`](crate::new_work), which supplies the lock classes.
    pub fn new(
        name: &'static CStr,
        work_key: Pin<&'static LockClassKey>,
        timer_key: Pin<&'static LockClassKey>,
    ) -> Result<Self> {
        Self::with_flags(name, 0, work_key, timer_key)
    }

    /// Creates a handle whose job is held back from before the first device suspends until the
    /// last has resumed, as a job that adds or removes devices must be.
    pub fn freezable(
        name: &'static CStr,
        work_key: Pin<&'static LockClassKey>,
        timer_key: Pin<&'static LockClassKey>,
    ) -> Result<Self> {
        let flags = kernel::bindings::wq_flags_WQ_FREEZABLE;
        Self::with_flags(name, flags, work_key, timer_key)
    }

    fn with_flags(
        name: &'static CStr,
        flags: c_uint,
        work_key: Pin<&'static LockClassKey>,
        timer_key: Pin<&'static LockClassKey>,
    ) -> Result<Self> {
        let name = name.as_char_ptr();
        // SAFETY: `name` is a C string.
        let queue = unsafe { bindings::alloc_ordered_workqueue(name, flags) };
        // INVARIANT: The queue is new.
        let queue = Queue(NonNull::new(queue).ok_or(ENOMEM)?);

        // INVARIANT: The work item starts out disabled.
        let inner = pin_init!(Inner {
            work <- Opaque::ffi_init(|slot: *mut bindings::delayed_work| {
                // SAFETY: `slot` is valid for writes and pinned; the name and keys are static.
                unsafe {
                    bindings::init_work_with_key(
                        &raw mut (*slot).work,
                        Some(Inner::run),
                        false,
                        name,
                        work_key.as_ptr(),
                    );
                    bindings::timer_init_key(
                        &raw mut (*slot).timer,
                        Some(bindings::delayed_work_timer_fn),
                        bindings::TIMER_IRQSAFE,
                        name,
                        timer_key.as_ptr(),
                    );
                    bindings::disable_delayed_work(slot);
                }
            }),
            queue,
            job <- new_mutex!(None),
        });
        Ok(Self(Arc::pin_init(inner, GFP_KERNEL)?))
    }

    /// Lets requests run `job` until the result is dropped.
    ///
    /// Fails with [`EBUSY`] if another [`Runner`] exists.
    pub fn start(&self, job: Arc<dyn Job>) -> Result<Runner> {
        let mut slot = self.0.job.lock();
        if slot.is_some() {
            return Err(EBUSY);
        }
        *slot = Some(job);
        // SAFETY: The work item is initialised.
        // INVARIANT: The result holds a reference until it disables the item again.
        unsafe { bindings::enable_delayed_work(self.0.work.get()) };
        Ok(Runner(self.clone()))
    }

    /// Runs the job as soon as possible, even if it was scheduled for later. Does not sleep.
    pub fn schedule(&self) {
        // SAFETY: The queue and the work item are valid, and a disabled item is not queued.
        unsafe { bindings::mod_delayed_work(self.0.queue.0.as_ptr(), self.0.work.get(), 0) };
    }

    /// Runs the job after `delay`, unless it is scheduled already. Does not sleep.
    pub fn schedule_after(&self, delay: Delta) {
        let micros = delay.as_micros_ceil().clamp(0, u32::MAX.into()) as u32;
        // SAFETY: The queue and the work item are valid, and a disabled item is not queued.
        unsafe {
            let jiffies = bindings::__usecs_to_jiffies(micros);
            bindings::queue_delayed_work(self.0.queue.0.as_ptr(), self.0.work.get(), jiffies)
        };
    }

    /// Runs the job now if it is scheduled, and waits until it returns.
    ///
    /// The caller must hold no lock that the job takes.
    pub fn flush(&self) {
        // SAFETY: The work item is initialised.
        unsafe { bindings::flush_delayed_work(self.0.work.get()) };
    }
}

/// Keeps a [`Work`] going. Dropping it cancels any request and waits for a run in progress.
pub struct Runner(Work);

impl Drop for Runner {
    fn drop(&mut self) {
        let inner = &self.0 .0;
        // SAFETY: The work item is initialised.
        unsafe { bindings::disable_delayed_work_sync(inner.work.get()) };
        let job = inner.job.lock().take();
        drop(job);
    }
}

/// Runs `task` on the stack of a worker thread, and waits for it.
pub(crate) fn on_own_stack<F: FnOnce() -> c_int + Send>(task: F) -> c_int {
    /// # Safety
    ///
    /// `task` must point to an `Option<F>` that nothing else uses meanwhile.
    unsafe extern "C" fn run<F: FnOnce() -> c_int>(task: *mut c_void) -> c_long {
        // SAFETY: Guaranteed by the caller.
        let task = unsafe { &mut *task.cast::<Option<F>>() }.take();
        task.map_or(0, |task| task() as c_long)
    }

    let mut task = Some(task);
    // SAFETY: The call returns only once `run` has, so `task` is valid and unshared for it.
    unsafe { bindings::work_on_any_cpu(Some(run::<F>), (&raw mut task).cast()) as c_int }
}
