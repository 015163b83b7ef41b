// SPDX-License-Identifier: GPL-2.0

//! Loads a device's `_DSD` and all that it links.
//!
//! Each object is evaluated once, from a queue, so links that loop or chain cost nothing extra.

use super::{
    limits,
    namespace::{candidates, parent},
    property::{self, Key, Prop, Spelling},
    Namespace, Object, Section,
};
use core::{cell::Cell, mem};
use fallible::{format, AllocError, String, Vec};

/// Where an entry leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    /// The entry holds its value itself.
    None,
    /// To the node with this index.
    To(usize),
    /// To a name that nothing has.
    Dangling,
    /// To something that is not a name.
    Malformed,
}

pub(super) struct Entry {
    pub(super) name: Vec<u8>,
    pub(super) spelling: Option<Spelling>,
    pub(super) value: Object,
    pub(super) link: Link,
}

impl Entry {
    pub(super) fn key(&self) -> Option<Key> {
        self.spelling.map(|spelling| spelling.key)
    }
}

/// An entity's ID and the index of its node.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) id: u32,
    pub(super) node: usize,
}

pub(super) struct Node {
    pub(super) path: String,
    /// Sorted by key, and then in the table's order.
    pub(super) entries: Vec<Entry>,
    /// The object, unless it is a package of properties.
    pub(super) data: Option<Object>,
    /// The entity through which it was first reached.
    pub(super) owner: Option<Owner>,
    /// How many of its entries are not a key and a value.
    pub(super) malformed: usize,
}

impl Node {
    /// Returns the entries from `key` on.
    #[inline(never)]
    pub(super) fn from(&self, key: Key) -> &[Entry] {
        let start = self.entries.partition_point(|e| e.key() < Some(key));
        self.entries.get(start..).unwrap_or_default()
    }

    pub(super) fn entry(&self, key: Key) -> Option<&Entry> {
        self.from(key).first().filter(|e| e.key() == Some(key))
    }
}

/// The objects of one device. The first is its `_DSD`.
pub(super) struct Nodes {
    all: Vec<Node>,
    /// The indices of the named nodes, sorted by path.
    by_path: Vec<usize>,
    /// What is left of [`limits::BYTES`], or `None` once a limit has been passed.
    budget: Cell<Option<usize>>,
}

impl Nodes {
    /// Loads `device`. A plain name is also sought in the scopes above, as far as `top`.
    #[inline(never)]
    pub(super) fn load(
        namespace: &dyn Namespace,
        device: &str,
        top: &str,
    ) -> Result<Self, AllocError> {
        let mut nodes = Self {
            all: Vec::new(),
            by_path: Vec::new(),
            budget: Cell::new(Some(limits::BYTES)),
        };
        let path = format!("{device}._DSD")?;
        let dsd = namespace.evaluate(&path)?.unwrap_or(Object::Other);
        nodes.push(path, dsd, None)?;
        let mut index = 0;
        while index < nodes.all.len() {
            nodes.expand(namespace, index, top)?;
            index = index.saturating_add(1);
        }
        Ok(nodes)
    }

    pub(super) fn all(&self) -> &[Node] {
        &self.all
    }

    /// Counts `bytes` against the limit, and returns whether they fit.
    pub(super) fn spend(&self, bytes: usize) -> bool {
        let left = self.budget.get().and_then(|left| left.checked_sub(bytes));
        self.budget.set(left);
        left.is_some()
    }

    pub(super) fn is_over_limit(&self) -> bool {
        self.budget.get().is_none()
    }

    #[inline(never)]
    fn push(
        &mut self,
        path: String,
        data: Object,
        owner: Option<Owner>,
    ) -> Result<usize, AllocError> {
        if self.all.len() >= limits::NODES {
            self.budget.set(None);
        }
        self.spend(weight(&data));
        let index = self.all.len();
        self.all.push(Node {
            path,
            entries: Vec::new(),
            data: Some(data),
            owner,
            malformed: 0,
        })?;
        Ok(index)
    }

    /// Turns a package of properties into entries, and queues what they link.
    fn expand(
        &mut self,
        namespace: &dyn Namespace,
        index: usize,
        top: &str,
    ) -> Result<(), AllocError> {
        let Some(node) = self.all.get_mut(index) else {
            return Ok(());
        };
        let Some(Object::Package(items)) = node.data.take_if(|data| is_node(data)) else {
            return Ok(());
        };
        let (path, owner) = (String::copy(&node.path)?, node.owner);
        let (mut entries, mut malformed) = (Vec::new(), 0usize);
        let mut items = items.into_iter();
        while let (Some(uuid), Some(package)) = (items.next(), items.next()) {
            let (Some(section), Object::Package(package)) = (Section::from_uuid(&uuid), package)
            else {
                continue;
            };
            for item in package {
                if entries.len() == limits::LIST {
                    self.budget.set(None);
                }
                if !self.spend(mem::size_of::<Entry>()) {
                    break;
                }
                let Some(mut entry) = split(item) else {
                    malformed = malformed.saturating_add(1);
                    continue;
                };
                self.spend(entry.name.len().saturating_add(weight(&entry.value)));
                if property::is_link(section, entry.spelling) {
                    let owner = match entry.key() {
                        Some(key) if index == 0 && key.prop == Prop::Entity => Some(Owner {
                            id: key.index,
                            node: self.all.len(),
                        }),
                        _ => owner,
                    };
                    entry.link = self.follow(namespace, &path, top, &mut entry.value, owner)?;
                }
                let at = entries.partition_point(|other: &Entry| other.key() <= entry.key());
                entries.insert(at, entry)?;
            }
        }
        if let Some(node) = self.all.get_mut(index) {
            (node.entries, node.malformed) = (entries, malformed);
        }
        Ok(())
    }

    fn follow(
        &mut self,
        namespace: &dyn Namespace,
        from: &str,
        top: &str,
        value: &mut Object,
        owner: Option<Owner>,
    ) -> Result<Link, AllocError> {
        let name = match value {
            Object::String(name) => &**name,
            Object::Reference(path) => path.as_bytes(),
            // ACPICA replaces a reference to a package with the package itself.
            inline if is_node(inline) => {
                let data = mem::replace(inline, Object::Other);
                return self.push(String::copy(from)?, data, owner).map(Link::To);
            }
            _ => return Ok(Link::None),
        };
        let paths = candidates(parent(from).unwrap_or("\\"), top, name)?;
        if paths.is_empty() {
            return Ok(Link::Malformed);
        }
        for path in paths {
            let sought = path.as_str();
            let path_of = |index: usize| self.all.get(index).map_or("", |node| &node.path);
            let slot = self
                .by_path
                .partition_point(|&index| path_of(index).bytes().lt(sought.bytes()));
            match self.by_path.get(slot) {
                Some(&index) if path_of(index) == sought => return Ok(Link::To(index)),
                _ => {}
            }
            if let Some(data) = namespace.evaluate(&path)? {
                let index = self.push(path, data, owner)?;
                self.by_path.insert(slot, index)?;
                return Ok(Link::To(index));
            }
        }
        Ok(Link::Dangling)
    }
}

fn is_node(object: &Object) -> bool {
    matches!(object, Object::Package(items)
        if matches!(**items, [Object::Buffer(_), Object::Package(_), ..]))
}

fn weight(object: &Object) -> usize {
    match object {
        Object::String(bytes) | Object::Buffer(bytes) => bytes.len(),
        Object::Package(items) => mem::size_of_val(&**items),
        _ => 0,
    }
}

#[inline(never)]
fn split(item: Object) -> Option<Entry> {
    let Object::Package(pair) = item else {
        return None;
    };
    let mut pair = pair.into_iter();
    match (pair.next()?, pair.next()?) {
        (Object::String(name), value) => Some(Entry {
            spelling: property::parse(&name),
            name,
            value,
            link: Link::None,
        }),
        _ => None,
    }
}
