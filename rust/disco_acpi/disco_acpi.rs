// SPDX-License-Identifier: GPL-2.0

//! Lets the DisCo reader walk the kernel's ACPI namespace.

#![forbid(unsafe_code)]

use fallible::{AllocError, String, Vec};
use kernel::{
    device::Device,
    error::{code, Error, Result},
    prelude::fmt,
    str::CString,
};
use sdca::disco::{Namespace, Object};
use sound::acpi::{Node, Value};

/// The namespace of the running machine.
pub struct Acpi;

/// Returns the ACPI path of a device, or [`ENODEV`](code::ENODEV) if it has none.
pub fn path_of(dev: &Device) -> Result<String> {
    Ok(path(Node::of(dev).ok_or(code::ENODEV)?)?)
}

impl Namespace for Acpi {
    fn children(&self, parent: &str) -> Result<Vec<String>, AllocError> {
        let devices = find(parent)?.into_iter().flat_map(Node::devices);
        Vec::try_collect(devices.map(path))
    }

    fn evaluate(&self, path: &str) -> Result<Option<Object>, AllocError> {
        let Some(node) = find(path)? else {
            return Ok(None);
        };
        match node.evaluate() {
            Ok(result) => convert(result.value(), Object::MAX_DEPTH).map(Some),
            Err(code::ENOMEM) => Err(AllocError),
            Err(_) => Ok(Some(Object::Other)),
        }
    }
}

fn find(path: &str) -> Result<Option<Node>, AllocError> {
    match CString::try_from_fmt(fmt!("{path}")).and_then(|path| Node::find(&path)) {
        Err(code::ENOMEM) => Err(AllocError),
        found => Ok(found.unwrap_or(None)),
    }
}

fn path(node: Node) -> Result<String, AllocError> {
    // Only memory can be lacking, and ACPICA repairs names that are not ASCII.
    let path = node.path().map_err(|_: Error| AllocError)?;
    String::copy(path.to_str().unwrap_or_default())
}

/// Copies a value, with packages at most `depth` deep.
fn convert(value: Value<'_>, depth: usize) -> Result<Object, AllocError> {
    Ok(match value {
        Value::Integer(integer) => Object::Integer(integer),
        Value::String(bytes) => Object::String(Vec::from_slice(bytes)?),
        Value::Buffer(bytes) => Object::Buffer(Vec::from_slice(bytes)?),
        Value::Package(items) if depth > 0 => {
            let items = items.iter().map(|item| convert(item.value(), depth - 1));
            Object::Package(Vec::try_collect(items)?)
        }
        Value::Reference(node) => Object::Reference(path(node)?),
        Value::Package(_) | Value::Other => Object::Other,
    })
}
