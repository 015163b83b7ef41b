// SPDX-License-Identifier: GPL-2.0

//! The raw C interface: the kernel crate's bindings, and ours for `include/bindings.h`.

#![allow(
    clippy::all,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unknown_lints,
    unnecessary_transmutes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

pub use kernel::bindings::*;

type __kernel_size_t = usize;
type __kernel_ssize_t = isize;

include!(env!("SDCA_BINDINGS"));
