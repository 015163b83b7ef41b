// SPDX-License-Identifier: GPL-2.0

//! Reads the ACPI namespace and tables as the firmware wrote them.
//!
//! The kernel's device properties drop a whole `_DSD` package for one element that they dislike,
//! and real tables have many such elements.
//!
//! C header: [`include/acpi/acpixf.h`](srctree/include/acpi/acpixf.h)

use crate::{bindings, raw_device};
use core::{ptr, slice};
use kernel::{device::Device, prelude::*, str::CString};

/// The length that asks ACPICA to allocate a buffer, `ACPI_ALLOCATE_BUFFER`.
const ALLOCATE_BUFFER: bindings::acpi_size = bindings::acpi_size::MAX;

fn check(status: bindings::acpi_status) -> Result {
    match status {
        bindings::AE_OK => Ok(()),
        bindings::AE_NO_MEMORY => Err(ENOMEM),
        bindings::AE_NOT_FOUND => Err(ENOENT),
        _ => Err(EIO),
    }
}

/// Memory that ACPICA allocates for a result.
///
/// # Invariants
///
/// The pointer is null, or owns memory from `kmalloc`.
struct Buffer(bindings::acpi_buffer);

impl Buffer {
    fn new() -> Self {
        Self(bindings::acpi_buffer {
            length: ALLOCATE_BUFFER,
            pointer: ptr::null_mut(),
        })
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: By the type invariant the pointer is null or ours to free.
        unsafe { bindings::kfree(self.0.pointer) };
    }
}

/// An object in the namespace.
///
/// # Invariants
///
/// The handle came from ACPICA, and is not null.
#[derive(Clone, Copy)]
pub struct Node(bindings::acpi_handle);

impl Node {
    fn new(handle: bindings::acpi_handle) -> Option<Self> {
        (!handle.is_null()).then_some(Self(handle))
    }

    /// Returns the node that describes a device.
    pub fn of(dev: &Device) -> Option<Self> {
        // SAFETY: The device is valid.
        Self::new(unsafe { bindings::acpi_handle_of(raw_device(dev)) })
    }

    /// Looks up an absolute path.
    pub fn find(path: &CStr) -> Result<Option<Self>> {
        let mut handle = ptr::null_mut();
        // SAFETY: `path` is a C string and `handle` is valid for writes.
        match check(unsafe {
            bindings::acpi_get_handle(ptr::null_mut(), path.as_char_ptr(), &mut handle)
        }) {
            Ok(()) => Ok(Self::new(handle)),
            Err(ENOMEM) => Err(ENOMEM),
            Err(_) => Ok(None),
        }
    }

    /// Returns the absolute path, with segments of four characters: `\_SB_.SDW0`.
    pub fn path(self) -> Result<CString> {
        let mut buffer = Buffer::new();
        // SAFETY: The handle is valid, and `buffer` asks ACPICA to allocate.
        check(unsafe {
            bindings::acpi_get_name(self.0, bindings::ACPI_FULL_PATHNAME, &mut buffer.0)
        })?;
        // SAFETY: On success the buffer holds a C string.
        Ok(unsafe { CStr::from_char_ptr(buffer.0.pointer.cast()) }.try_into()?)
    }

    /// Returns the devices directly below this node, in the table's order.
    pub fn devices(self) -> impl Iterator<Item = Self> {
        let after = move |previous| {
            let mut next = ptr::null_mut();
            // SAFETY: `previous` is null or a child of this node, and `next` is valid for writes.
            let status = unsafe {
                bindings::acpi_get_next_object(
                    bindings::ACPI_TYPE_DEVICE,
                    self.0,
                    previous,
                    &mut next,
                )
            };
            check(status).ok().and_then(|()| Self::new(next))
        };
        core::iter::successors(after(ptr::null_mut()), move |node| after(node.0))
    }

    /// Evaluates the name, or the method without arguments, that this node is.
    pub fn evaluate(self) -> Result<Evaluated> {
        let mut buffer = Buffer::new();
        // SAFETY: The handle is valid, and `buffer` asks ACPICA to allocate.
        check(unsafe {
            bindings::acpi_evaluate_object(self.0, ptr::null_mut(), ptr::null_mut(), &mut buffer.0)
        })?;
        // INVARIANT: ACPICA has stored an object, or nothing.
        Ok(Evaluated(buffer))
    }
}

/// The result of [`Node::evaluate`].
///
/// # Invariants
///
/// The buffer is null, or holds an object and everything that the object points to.
pub struct Evaluated(Buffer);

impl Evaluated {
    /// Returns the value.
    pub fn value(&self) -> Value<'_> {
        // SAFETY: By the type invariant the pointer is null or an object that `self` owns.
        let object = unsafe { self.0 .0.pointer.cast::<Object>().as_ref() };
        object.map_or(Value::Other, Object::value)
    }
}

/// An element of a package.
///
/// # Invariants
///
/// It was filled in by ACPICA, and what it points to lives as long as it does.
#[repr(transparent)]
pub struct Object(bindings::acpi_object);

impl Object {
    /// Returns the value.
    pub fn value(&self) -> Value<'_> {
        /// # Safety
        ///
        /// Unless `len` is 0, `items` must point to that many items that live for `'a`.
        unsafe fn items<'a, T>(items: *const T, len: u32) -> &'a [T] {
            match len {
                0 => &[],
                // SAFETY: Guaranteed by the caller.
                _ => unsafe { slice::from_raw_parts(items, len as usize) },
            }
        }

        let raw = &self.0;
        // SAFETY: The type says which member of the union is in use, and by the type invariant
        // that member's pointer and length are right.
        unsafe {
            match raw.type_ {
                bindings::ACPI_TYPE_INTEGER => Value::Integer(raw.integer.value),
                bindings::ACPI_TYPE_STRING => {
                    Value::String(items(raw.string.pointer, raw.string.length))
                }
                bindings::ACPI_TYPE_BUFFER => {
                    Value::Buffer(items(raw.buffer.pointer, raw.buffer.length))
                }
                bindings::ACPI_TYPE_PACKAGE => {
                    Value::Package(items(raw.package.elements.cast(), raw.package.count))
                }
                bindings::ACPI_TYPE_LOCAL_REFERENCE => {
                    Node::new(raw.reference.handle).map_or(Value::Other, Value::Reference)
                }
                _ => Value::Other,
            }
        }
    }
}

/// The value of an ACPI object.
pub enum Value<'a> {
    /// An integer.
    Integer(u64),
    /// A string, without its terminator.
    String(&'a [u8]),
    /// A buffer.
    Buffer(&'a [u8]),
    /// A package.
    Package(&'a [Object]),
    /// A reference to a device or method.
    Reference(Node),
    /// Anything else.
    Other,
}

/// A system description table.
///
/// # Invariants
///
/// The pointer holds a reference to a mapped table, which nothing writes.
pub struct Table(*mut bindings::acpi_table_header);

// SAFETY: A table may be released from any thread.
unsafe impl Send for Table {}
// SAFETY: Nothing writes the table.
unsafe impl Sync for Table {}

impl Table {
    /// Returns the first table with a signature.
    pub fn find(signature: [u8; 4]) -> Option<Self> {
        let [a, b, c, d] = signature;
        let (mut name, mut table) = ([a, b, c, d, 0], ptr::null_mut());
        // SAFETY: `name` is a C string and `table` is valid for writes.
        check(unsafe { bindings::acpi_get_table(name.as_mut_ptr(), 0, &mut table) }).ok()?;
        // INVARIANT: On success we hold a reference.
        Some(Self(table))
    }

    /// Returns the whole table, header included.
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: ACPICA maps as many bytes as the header says, until the table is released.
        unsafe { slice::from_raw_parts(self.0.cast(), (*self.0).length as usize) }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        // SAFETY: By the type invariant we hold a reference.
        unsafe { bindings::acpi_put_table(self.0) };
    }
}
