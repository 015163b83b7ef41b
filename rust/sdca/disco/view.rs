// SPDX-License-Identifier: GPL-2.0

//! Typed access to the properties of one node, with a finding for each that is amiss.

use super::{
    limits,
    nodes::{Entry, Link, Node, Nodes, Owner},
    property::{self, Key, Prop},
    report::{Place, Report},
    Code, Object, Text,
};
use crate::{hex::Hex, units::Micros};
use core::fmt::{self, Arguments, Display};
use fallible::{format, Vec};

/// A node, seen as part of an entity or of the device itself.
///
/// The generic methods only convert, and leave the work to others that are compiled once.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    nodes: &'a Nodes,
    report: &'a Report,
    index: usize,
    owner: Option<Owner>,
}

impl<'a> View<'a> {
    /// Reports the faults that any node can have, and returns the device's own.
    #[inline(never)]
    pub(super) fn open(nodes: &'a Nodes, report: &'a Report) -> Self {
        let root = Self {
            nodes,
            report,
            index: 0,
            owner: None,
        };
        if root.check_limit() {
            return root;
        }
        let mut old_spelling = false;
        for (index, node) in nodes.all().iter().enumerate() {
            let owner = node.owner;
            Self {
                index,
                owner,
                ..root
            }
            .check_entries(node, &mut old_spelling);
        }
        root
    }

    /// Rules the function out if it is too large, and returns whether it is.
    pub(super) fn check_limit(&self) -> bool {
        if self.nodes.is_over_limit() {
            let (nodes, mib, keys) = (limits::NODES, limits::BYTES >> 20, limits::LIST);
            self.reject_at(
                Code::Limit,
                &"",
                format_args!("more than {nodes} objects, {mib} MiB, or {keys} keys in a node"),
            );
        }
        self.nodes.is_over_limit()
    }

    pub(super) fn is_over_limit(&self) -> bool {
        self.nodes.is_over_limit()
    }

    fn check_entries(&self, node: &Node, old_spelling: &mut bool) {
        if node.malformed > 0 {
            self.note_at(
                Code::BadValue,
                &"",
                format_args!("{} entries are not a key and a value", node.malformed),
            );
        }
        let mut previous = None;
        for entry in &node.entries {
            let note = |code, message: Arguments<'_>| {
                self.note_at(code, &Text(&entry.name), message);
            };
            if let Some((code, fault)) = link_fault(entry) {
                note(code, format_args!("{fault}"));
            }
            let Some(spelling) = entry.spelling else {
                continue;
            };
            let key = spelling.key;
            if previous.replace(key) == Some(key) {
                note(Code::RepeatedKey, format_args!("given more than once"));
            } else if spelling.is_old {
                if !core::mem::replace(old_spelling, true) {
                    note(
                        Code::OldSpelling,
                        format_args!(
                            "a draft's name for {key}; only the first such name is listed"
                        ),
                    );
                }
            } else if self
                .report
                .check(format!("{key}"))
                .is_some_and(|k| k.as_bytes() != &*entry.name)
            {
                note(Code::KeySpelling, format_args!("read as {key}"));
            }
        }
    }

    fn node(&self) -> Option<&'a Node> {
        self.nodes.all().get(self.index)
    }

    #[inline(never)]
    fn entry(&self, key: Key) -> Option<&'a Entry> {
        self.node()?.entry(key)
    }

    /// Whether both show the same ACPI object.
    pub(super) fn is(&self, other: Self) -> bool {
        self.index == other.index
    }

    /// Names the entity that this node describes in later findings.
    pub(super) fn as_entity(&self, id: u8) -> Self {
        let owner = Some(Owner {
            id: id.into(),
            node: self.index,
        });
        Self { owner, ..*self }
    }

    pub(super) fn has(&self, key: impl Into<Key>) -> bool {
        self.entry(key.into()).is_some()
    }

    /// Returns the numbers with which `prop` occurs, in rising order, once each.
    pub(super) fn indices(&self, prop: Prop) -> impl Iterator<Item = u32> + 'a {
        let entries = self.node().map_or(&[][..], |node| node.from(prop.into()));
        let mut last = None;
        entries
            .iter()
            .map_while(move |entry| entry.key().filter(|key| key.prop == prop))
            .map(|key| key.index)
            .filter(move |&index| last.replace(index) != Some(index))
    }

    /// Returns those of [`Self::indices`] that are below 64.
    #[inline(never)]
    pub(super) fn index_set(&self, prop: Prop) -> Set {
        self.indices(prop).collect()
    }

    /// Returns a value, through its link if it has one.
    pub(super) fn value(&self, key: impl Into<Key>) -> Option<&'a Object> {
        self.object(key.into())
    }

    #[inline(never)]
    fn object(&self, key: Key) -> Option<&'a Object> {
        let entry = self.entry(key)?;
        match entry.link {
            Link::None => Some(&entry.value),
            Link::To(index) => Some(
                self.nodes
                    .all()
                    .get(index)?
                    .data
                    .as_ref()
                    .unwrap_or(&Object::Other),
            ),
            Link::Dangling | Link::Malformed => None,
        }
    }

    /// Follows a link to another node.
    pub(super) fn child(&self, key: impl Into<Key>) -> Option<Self> {
        self.follow(key.into())
    }

    #[inline(never)]
    fn follow(&self, key: Key) -> Option<Self> {
        match self.entry(key)?.link {
            Link::To(index) if self.nodes.all().get(index)?.data.is_none() => {
                return Some(Self { index, ..*self });
            }
            Link::To(_) | Link::None => note!(self, BadLink, key, "{NO_NODE}"),
            Link::Dangling | Link::Malformed => {}
        }
        None
    }

    /// Follows a link that is present, and rules the function out if it leads nowhere.
    pub(super) fn vital_child(&self, key: Key) -> Option<Self> {
        let (entry, child) = (self.entry(key)?, self.child(key));
        if child.is_none() {
            // The finding itself has been recorded already.
            self.with_place(&Text(&entry.name), |place| match link_fault(entry) {
                Some((code, fault)) => self.report.reject(code, place, format_args!("{fault}")),
                None => self
                    .report
                    .reject(Code::BadLink, place, format_args!("{NO_NODE}")),
            });
        }
        child
    }

    /// Reads an integer, which must fit `T`.
    pub(super) fn integer<T: TryFrom<u64>>(&self, key: impl Into<Key>) -> Option<T> {
        self.narrow(key.into())
    }

    #[inline(never)]
    fn narrow<T: TryFrom<u64>>(&self, key: Key) -> Option<T> {
        self.fit(key, self.u64(key)?)
    }

    #[inline(never)]
    fn u64(&self, key: Key) -> Option<u64> {
        let value = match self.value(key)? {
            Object::Integer(value) => Some(*value),
            Object::String(text) if text.len() <= limits::TEXT => property::number(text, 10)
                .inspect(|n| note!(self, ValueType, key, "a string, read as {n}")),
            _ => None,
        };
        if value.is_none() {
            note!(self, BadValue, key, "not an integer");
        }
        value
    }

    fn fit<T: TryFrom<u64>>(&self, key: Key, value: u64) -> Option<T> {
        let too_large = |_: &_| self.note_too_large(key, value);
        T::try_from(value).inspect_err(too_large).ok()
    }

    #[inline(never)]
    fn note_too_large(&self, key: Key, value: u64) {
        note!(self, BadValue, key, "{} is too large", Hex(value));
    }

    pub(super) fn u32(&self, key: impl Into<Key>) -> Option<u32> {
        self.integer(key)
    }

    pub(super) fn flag(&self, prop: Prop) -> Option<bool> {
        self.integer::<u64>(prop).map(|value| value != 0)
    }

    pub(super) fn delay(&self, prop: Prop) -> Option<Micros> {
        self.u32(prop).map(Micros)
    }

    /// Reads a list of integers from a package, a buffer or a lone integer.
    pub(super) fn list<T: TryFrom<u64>>(&self, key: impl Into<Key>) -> Option<Vec<T>> {
        self.items(key.into(), limits::LIST)
    }

    /// Reads a buffer, or a package of bytes.
    pub(super) fn bytes(&self, key: impl Into<Key>) -> Option<Vec<u8>> {
        self.items(key.into(), limits::BUFFER)
    }

    fn items<T: TryFrom<u64>>(&self, key: Key, limit: usize) -> Option<Vec<T>> {
        let (bytes, items) = self.elements(key, limit, size_of::<T>())?;
        let length = bytes.len().max(items.len());
        let mut list = self.report.check(Vec::with_capacity(length))?;
        for at in 0..length {
            let value = match bytes.get(at) {
                Some(&byte) => byte.into(),
                None => self.element(key, items.get(at)?)?,
            };
            self.report.check(list.push(self.fit(key, value)?))?;
        }
        Some(list)
    }

    /// Returns the bytes or else the objects of a list, and counts `size` bytes for each.
    #[inline(never)]
    fn elements(&self, key: Key, limit: usize, size: usize) -> Option<(&'a [u8], &'a [Object])> {
        let value = self.value(key)?;
        let (bytes, mut items): (&[u8], &[Object]) = match value {
            Object::Buffer(bytes) => (bytes, &[]),
            Object::Package(items) => (&[], items),
            lone => (&[], core::slice::from_ref(lone)),
        };
        let length = bytes.len().max(items.len());
        if length > limit {
            reject!(
                self,
                Limit,
                key,
                "{length} items, above the limit of {limit}"
            );
            return None;
        }
        if !self.nodes.spend(length.saturating_mul(size)) {
            return None;
        }
        // A package declared longer than its contents ends in elements that have no value.
        while let [used @ .., Object::Other] = items {
            items = used;
        }
        Some((bytes, items))
    }

    #[inline(never)]
    fn element(&self, key: Key, item: &Object) -> Option<u64> {
        let value = match item {
            Object::Integer(value) => Some(*value),
            Object::String(text) if text.len() <= limits::TEXT => property::number(text, 10),
            _ => None,
        };
        if value.is_none() {
            note!(self, BadValue, key, "not a list of integers");
        }
        value
    }

    /// Reads a set of numbers below 64, given as a mask or as a list.
    pub(super) fn set(&self, prop: Prop) -> Option<Set> {
        if let Object::Integer(_) | Object::String(_) = self.value(prop)? {
            return self.integer(prop).map(Set);
        }
        let list = self.list::<u32>(prop)?;
        if let Some(&large) = list.iter().find(|&&n| n >= u64::BITS) {
            self.note_too_large(prop.into(), large.into());
        }
        Some(list.iter().copied().collect())
    }

    /// Records a finding about a property of this node.
    pub(super) fn note(&self, code: Code, key: impl Into<Key>, message: Arguments<'_>) {
        self.record(Self::note_at, code, key.into(), message);
    }

    /// Records a finding that rules the function out.
    pub(super) fn reject(&self, code: Code, key: impl Into<Key>, message: Arguments<'_>) {
        self.record(Self::reject_at, code, key.into(), message);
    }

    /// Passes a finding to `add`, with the property's name as the table spells it.
    #[inline(never)]
    fn record(
        &self,
        add: fn(&Self, Code, &dyn Display, Arguments<'_>),
        code: Code,
        key: Key,
        message: Arguments<'_>,
    ) {
        match self.entry(key) {
            Some(entry) => add(self, code, &Text(&entry.name), message),
            None => add(self, code, &key, message),
        }
    }

    #[inline(never)]
    pub(super) fn note_at(&self, code: Code, property: &dyn Display, message: Arguments<'_>) {
        self.with_place(property, |place| self.report.add(code, place, message));
    }

    #[inline(never)]
    pub(super) fn reject_at(&self, code: Code, property: &dyn Display, message: Arguments<'_>) {
        self.with_place(property, |place| {
            self.report.add(code, place, message);
            self.report.reject(code, place, message);
        });
    }

    #[inline(never)]
    fn path(&self) -> &'a str {
        let path = self.node().map_or("", |node| &node.path);
        path.strip_suffix("._DSD").unwrap_or(path)
    }

    fn with_place(&self, property: &dyn Display, record: impl FnOnce(&Place<'_>)) {
        record(&Place {
            path: self.path(),
            entity: &EntityName(*self),
            property,
        });
    }
}

const NO_NODE: &str = "does not lead to a package of properties";

struct EntityName<'a>(View<'a>);

impl Display for EntityName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Owner { id, node }) = self.0.owner else {
            return Ok(());
        };
        let entity = View {
            index: node,
            ..self.0
        };
        match entity.value(Prop::Label) {
            Some(Object::String(label)) => write!(f, "{} ({})", Hex(id.into()), Text(label)),
            _ => Hex(id.into()).fmt(f),
        }
    }
}

struct LinkFault<'a>(&'a [u8], &'static str);

impl Display for LinkFault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "links \"{}\", which {}", Text(self.0), self.1)
    }
}

fn link_fault(entry: &Entry) -> Option<(Code, LinkFault<'_>)> {
    let name = match &entry.value {
        Object::String(name) => name,
        Object::Reference(path) => path.as_bytes(),
        _ => return None,
    };
    match entry.link {
        Link::Dangling => Some((Code::DanglingLink, LinkFault(name, "does not exist"))),
        Link::Malformed => Some((Code::BadLink, LinkFault(name, "is not an ACPI name"))),
        Link::None | Link::To(_) => None,
    }
}

/// A set of numbers below 64.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Set(pub(super) u64);

impl Set {
    pub(super) fn contains(self, number: u32) -> bool {
        self.0.checked_shr(number).is_some_and(|bits| bits & 1 != 0)
    }

    pub(super) fn iter(self) -> impl Iterator<Item = u8> {
        (0..64).filter(move |&number| self.contains(number.into()))
    }
}

/// Leaves out numbers that are too large.
impl FromIterator<u32> for Set {
    fn from_iter<I: IntoIterator<Item = u32>>(numbers: I) -> Self {
        let bits = numbers.into_iter().filter_map(|n| 1u64.checked_shl(n));
        Self(bits.fold(0, |set, bit| set | bit))
    }
}
