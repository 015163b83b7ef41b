// SPDX-License-Identifier: GPL-2.0

//! What the reader needs from ACPI.

use fallible::{AllocError, String, Vec};

/// An ACPI namespace.
///
/// Every path is absolute, with segments of four characters, as in `\_SB_.SDW0.SWD0._DSD`.
pub trait Namespace {
    /// Returns the paths of the devices directly below `path`, in the table's order.
    fn children(&self, path: &str) -> Result<Vec<String>, AllocError>;

    /// Evaluates the name or method at `path`, with no arguments.
    ///
    /// Returns `None` if nothing has that path, and [`Object::Other`] if evaluating it fails.
    fn evaluate(&self, path: &str) -> Result<Option<Object>, AllocError>;
}

/// The value of an ACPI object.
#[derive(Debug, PartialEq, Eq)]
pub enum Object {
    /// An integer.
    Integer(u64),
    /// A string, without its terminator. Firmware may put any bytes in it.
    String(Vec<u8>),
    /// A buffer.
    Buffer(Vec<u8>),
    /// A package.
    Package(Vec<Object>),
    /// A package element that refers to a device or method, by absolute path.
    Reference(String),
    /// Anything else, such as an uninitialised package element.
    Other,
}

impl Object {
    /// How deep packages nest. A [`Namespace`] gives [`Object::Other`] for any deeper one.
    pub const MAX_DEPTH: usize = 16;

    /// Splits a `_DSD` entry into its key and value.
    pub fn as_property(&self) -> Option<(&[u8], &Object)> {
        match self {
            Self::Package(pair) => match &**pair {
                [Self::String(key), value] => Some((key, value)),
                _ => None,
            },
            _ => None,
        }
    }
}

/// One of the packages in a `_DSD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// Device properties.
    Properties,
    /// Links to further packages of properties.
    Nodes,
    /// Links to buffers.
    Buffers,
}

impl Section {
    /// Recognises the UUID that stands before a section.
    pub fn from_uuid(uuid: &Object) -> Option<Self> {
        let Object::Buffer(uuid) = uuid else {
            return None;
        };
        [Self::Properties, Self::Nodes, Self::Buffers]
            .into_iter()
            .find(|section| **uuid == section.uuid())
    }

    /// Returns the UUID as a table holds it, with its first three fields in little-endian order.
    pub const fn uuid(self) -> [u8; 16] {
        u128::to_be_bytes(match self {
            Self::Properties => 0x14d8ffda_ba6e_8c4d_8a91_bc9bbf4aa301,
            Self::Nodes => 0xe6e3b8db_8658_a64b_8795_1319f52a966b,
            Self::Buffers => 0xd02db1ed_3d36_8540_a3d2_49522ca160c4,
        })
    }
}

/// Returns the known sections of a `_DSD`, or of a node that it links, with their entries.
pub fn sections(dsd: &Object) -> impl Iterator<Item = (Section, &[Object])> {
    let items: &[Object] = match dsd {
        Object::Package(items) => items,
        _ => &[],
    };
    items.chunks_exact(2).filter_map(|pair| match pair {
        [uuid, Object::Package(entries)] => Some((Section::from_uuid(uuid)?, &**entries)),
        _ => None,
    })
}

/// Returns all but the last segment of a path that has more than one.
pub(super) fn parent(path: &str) -> Option<&str> {
    let mut rest = path.as_bytes();
    while let [before @ .., last] = rest {
        if *last == b'.' {
            return path.get(..before.len());
        }
        rest = before;
    }
    None
}

/// Returns the path that the ASL name `name` has in `scope`, or `None` if it is no name.
pub fn resolve(scope: &str, name: &[u8]) -> Result<Option<String>, AllocError> {
    let (mut scope, mut name) = match name.trim_ascii() {
        long if long.len() > 255 => return Ok(None),
        [b'\\', rest @ ..] => ("\\", rest),
        relative => (scope, relative),
    };
    while let [b'^', rest @ ..] = name {
        scope = parent(scope).unwrap_or("\\");
        name = rest;
    }
    let mut path = String::copy(scope)?;
    let mut separator = if scope == "\\" { "" } else { "." };
    for segment in name.split(|&byte| byte == b'.') {
        let legal = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        if !(1..=4).contains(&segment.len()) || !segment.iter().all(legal) {
            return Ok(None);
        }
        let mut padded = [b'_'; 4];
        for (to, from) in padded.iter_mut().zip(segment) {
            *to = from.to_ascii_uppercase();
        }
        path.push_str(separator)?;
        path.push_str(core::str::from_utf8(&padded).unwrap_or_default())?;
        separator = ".";
    }
    Ok(Some(path))
}

/// Returns the paths at which a link in `scope` is sought, in order; none if `name` is no name.
///
/// A plain name is also sought in the scopes above, as far as the peripheral at `top`.
pub fn candidates(mut scope: &str, top: &str, name: &[u8]) -> Result<Vec<String>, AllocError> {
    let mut paths = Vec::new();
    while let Some(path) = resolve(scope, name)? {
        paths.push(path)?;
        match parent(scope) {
            Some(parent) if name.len() <= 4 && parent.starts_with(top) => scope = parent,
            _ => break,
        }
    }
    Ok(paths)
}
