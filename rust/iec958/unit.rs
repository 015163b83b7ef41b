// SPDX-License-Identifier: GPL-2.0

//! The choice between scalar and vector code, and the proof that vector code may run.

use core::{fmt, marker::PhantomData};

/// The most subframes handled in one [`Unit::section`], during which a kernel cannot preempt.
pub const SECTION_SUBFRAMES: usize = 4096;

/// A way to run the per-sample loops. Later forms are faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// General-purpose registers only.
    Scalar,
    /// Needs AVX2.
    Avx2,
    /// Needs AVX2, GFNI, and AVX-512 F, BW, VBMI and VPOPCNTDQ.
    Avx512,
}

impl Form {
    /// Every form, slowest first.
    pub const ALL: [Self; 3] = [Self::Scalar, Self::Avx2, Self::Avx512];

    /// The form's name, in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Permission to run one [`Form`], on this thread, for the lifetime `'a`.
///
/// # Invariants
///
/// The processor has the features that `form` needs, and for `'a` the current thread may
/// overwrite the registers that it uses.
#[derive(Clone, Copy, Debug)]
pub struct Grant<'a> {
    form: Form,
    /// The raw pointer keeps the grant on its thread.
    scope: PhantomData<&'a *mut ()>,
}

impl<'a> Grant<'a> {
    /// The grant that always holds.
    pub const SCALAR: Self = Self {
        form: Form::Scalar,
        scope: PhantomData,
    };

    /// Grants `form` for as long as `guard` is borrowed.
    ///
    /// # Safety
    ///
    /// The processor and the operating system must support the features that `form` needs. While
    /// `guard` lives, the current thread must be free to overwrite the vector and mask registers.
    #[allow(unsafe_code)]
    pub unsafe fn new<G>(form: Form, _guard: &'a G) -> Self {
        // INVARIANT: By the safety requirements.
        Self {
            form,
            scope: PhantomData,
        }
    }

    /// The form that may run.
    pub const fn form(self) -> Form {
        self.form
    }
}

/// Lends out the processor's vector unit.
pub trait Unit {
    /// Calls `work` once, with the fastest form that can run at this moment.
    ///
    /// `work` must be brief and must not sleep.
    fn section(&self, work: &mut dyn FnMut(Grant<'_>));
}

/// The unit that never grants vector code.
#[derive(Clone, Copy, Debug)]
pub struct Scalar;

impl Unit for Scalar {
    fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
        work(Grant::SCALAR);
    }
}

/// The vector unit as a user process has it, with no guard to take.
///
/// # Invariants
///
/// The processor and the operating system support the form.
#[cfg(not(kbuild))]
#[derive(Clone, Copy, Debug)]
pub struct Process(Form);

#[cfg(not(kbuild))]
impl Process {
    /// The unit that grants `form`, if this machine can run it.
    pub fn new(form: Form) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        let supported = {
            #[cfg(not(test))]
            extern crate std;
            use std::is_x86_feature_detected as has;
            match form {
                Form::Scalar => true,
                Form::Avx2 => has!("avx2"),
                Form::Avx512 => {
                    has!("avx2")
                        && has!("gfni")
                        && has!("avx512f")
                        && has!("avx512bw")
                        && has!("avx512vbmi")
                        && has!("avx512vpopcntdq")
                }
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let supported = form == Form::Scalar;

        // INVARIANT: Just checked.
        supported.then_some(Self(form))
    }

    /// A unit for each form that this machine can run, slowest first.
    pub fn all() -> impl Iterator<Item = Self> {
        Form::ALL.into_iter().filter_map(Self::new)
    }

    /// The form that the unit grants.
    pub const fn form(self) -> Form {
        self.0
    }
}

#[cfg(not(kbuild))]
impl Unit for Process {
    #[allow(unsafe_code)]
    fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
        // SAFETY: The form is supported by the type's invariant, and a process owns its registers.
        work(unsafe { Grant::new(self.0, self) });
    }
}

/// Runs `work` over matching pieces of `input` and `output`, each in a section of its own, as far
/// as the shorter of the two goes. Returns that length.
pub(crate) fn in_sections<I, O>(
    unit: &dyn Unit,
    input: &[I],
    output: &mut [O],
    mut work: impl FnMut(Grant<'_>, &[I], &mut [O]),
) -> usize {
    let len = input.len().min(output.len());
    let inputs = input[..len].chunks(SECTION_SUBFRAMES);
    for (input, output) in inputs.zip(output[..len].chunks_mut(SECTION_SUBFRAMES)) {
        unit.section(&mut |grant| work(grant, input, output));
    }
    len
}
