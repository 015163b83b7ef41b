// SPDX-License-Identifier: GPL-2.0

//! A node as Linux's `fwnode` layer shows it: exact keys, exact types, and links only where they
//! belong.

use sdca::disco::{self, limits, Namespace, Object, Section, Text};

pub(super) struct Fwnode<'a> {
    namespace: &'a dyn Namespace,
    path: String,
    /// Where its links are looked up. A node that is written inside another has no scope.
    scope: Option<String>,
    /// The entries that Linux keeps.
    entries: Vec<(Section, Vec<u8>, Object)>,
    spoiler: Option<String>,
}

fn is_scalar(value: &Object) -> bool {
    matches!(
        value,
        Object::Integer(_) | Object::String(_) | Object::Reference(_)
    )
}

/// Returns the key of an entry that makes Linux drop its whole package.
fn spoils(entry: &Object) -> Option<String> {
    match entry.as_property() {
        Some((_, Object::Package(items))) if items.iter().all(is_scalar) => None,
        Some((_, value)) if is_scalar(value) => None,
        Some((key, _)) => Some(Text(key).to_string()),
        None => Some(String::new()),
    }
}

/// Nesting is bounded by [`Object::MAX_DEPTH`].
fn copy(value: &Object) -> Object {
    let copied = match value {
        Object::Integer(value) => return Object::Integer(*value),
        Object::String(text) => fallible::Vec::from_slice(text).map(Object::String),
        Object::Buffer(bytes) => fallible::Vec::from_slice(bytes).map(Object::Buffer),
        Object::Package(items) => {
            fallible::Vec::collect(items.iter().map(copy)).map(Object::Package)
        }
        Object::Reference(_) | Object::Other => return Object::Other,
    };
    copied.unwrap_or(Object::Other)
}

impl<'a> Fwnode<'a> {
    pub(super) fn device(namespace: &'a dyn Namespace, path: &str) -> Self {
        let dsd = namespace.evaluate(&format!("{path}._DSD")).ok().flatten();
        Self::new(namespace, path, Some(path), &dsd.unwrap_or(Object::Other))
    }

    fn new(namespace: &'a dyn Namespace, path: &str, scope: Option<&str>, object: &Object) -> Self {
        let (mut entries, mut spoiler, mut has_nodes) = (Vec::new(), None, false);
        for (section, package) in disco::sections(object) {
            match (section, package.iter().find_map(spoils)) {
                (Section::Properties, Some(key)) => spoiler = Some(key),
                // Only the first package of links is read.
                (Section::Nodes, _) if std::mem::replace(&mut has_nodes, true) => {}
                _ => entries.extend(
                    package
                        .iter()
                        .filter_map(Object::as_property)
                        .map(|(key, value)| (section, key.to_vec(), copy(value))),
                ),
            }
        }
        Self {
            namespace,
            path: path.into(),
            scope: scope.map(Into::into),
            entries,
            spoiler,
        }
    }

    pub(super) fn path(&self) -> &str {
        &self.path
    }

    /// Returns the key for which Linux drops the node's properties, if it does.
    pub(super) fn spoiler(&self) -> Option<String> {
        self.spoiler.clone()
    }

    fn values<'s>(&'s self, section: Section, key: &'s str) -> impl Iterator<Item = &'s Object> {
        let entries = self
            .entries
            .iter()
            .filter(move |entry| entry.0 == section && entry.1 == key.as_bytes());
        entries.map(|entry| &entry.2)
    }

    fn follow(&self, name: &[u8]) -> Option<(String, Object)> {
        let path = disco::resolve(self.scope.as_ref()?, name).ok()??;
        Some((path.to_string(), self.namespace.evaluate(&path).ok()??))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.values(Section::Properties, key)
            .chain(self.values(Section::Buffers, key))
            .next()
            .is_some()
    }

    pub(super) fn integer(&self, key: &str) -> Option<u64> {
        self.list(key)?.first().copied()
    }

    pub(super) fn string(&self, key: &str) -> Option<Vec<u8>> {
        match self.values(Section::Properties, key).next()? {
            Object::String(text) => Some(text.to_vec()),
            _ => None,
        }
    }

    pub(super) fn list(&self, key: &str) -> Option<Vec<u64>> {
        let items = match self.values(Section::Properties, key).next()? {
            Object::Package(items) => &**items,
            lone => std::slice::from_ref(lone),
        };
        let integer = |item: &Object| match item {
            Object::Integer(value) => Some(*value),
            _ => None,
        };
        items.iter().take(limits::BUFFER).map(integer).collect()
    }

    pub(super) fn bytes(&self, key: &str) -> Option<Vec<u8>> {
        if let Some(list) = self.list(key) {
            return list.into_iter().map(|item| item.try_into().ok()).collect();
        }
        let Object::String(name) = self.values(Section::Buffers, key).next()? else {
            return None;
        };
        match self.follow(name)?.1 {
            Object::Buffer(bytes) => Some(bytes.to_vec()),
            _ => None,
        }
    }

    pub(super) fn child(&self, key: &str) -> Option<Self> {
        let mut children = self
            .values(Section::Nodes, key)
            .filter_map(|link| match link {
                Object::String(name) => {
                    let (path, object) = self.follow(name)?;
                    Some(Self::new(
                        self.namespace,
                        &path,
                        Some(path.rsplit_once('.')?.0),
                        &object,
                    ))
                }
                inline => Some(Self::new(self.namespace, &self.path, None, inline)),
            });
        children.find(|child| !child.entries.is_empty() || child.spoiler.is_some())
    }
}
