// SPDX-License-Identifier: GPL-2.0

//! Copies one peripheral: its `_DSD`, those of its functions, and what they link.

use crate::{
    aml::{encode, Tree},
    runaway::Runaway,
    Error,
};
use sdca::{
    disco::{self, limits, Namespace, Object, Section},
    graph::Adr,
};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

pub(super) fn last_segment(path: &str) -> &str {
    path.rsplit(['.', '\\']).next().unwrap_or(path)
}

fn parent(path: &str) -> &str {
    path.rsplit_once('.').map_or("\\", |(parent, _)| parent)
}

/// Relabels a node's links as links to buffers. Linux follows those no further, while the DisCo
/// reader treats both kinds alike, and so still meets the fault.
fn hide_links(node: &mut Object) -> Result<(), Error> {
    if let Object::Package(items) = node {
        for uuid in items
            .iter_mut()
            .filter(|item| Section::from_uuid(item) == Some(Section::Nodes))
        {
            *uuid = buffers_uuid()?;
        }
    }
    Ok(())
}

/// Moves each link whose key has occurred before to a last package, of links to buffers. Linux makes
/// a sysfs folder of every key, and dumps its stack when the name is taken.
fn hide_repeats(node: &mut Object) -> Result<bool, Error> {
    let Object::Package(items) = node else {
        return Ok(false);
    };
    let (mut seen, mut repeats) = (HashSet::new(), fallible::Vec::new());
    for pair in items.chunks_exact_mut(2) {
        let (Some(Section::Nodes), [_, Object::Package(links)]) =
            (Section::from_uuid(&pair[0]), pair)
        else {
            continue;
        };
        for link in std::mem::take(links) {
            match link.as_property() {
                Some((key, _)) if !seen.insert(key.to_vec()) => repeats.push(link)?,
                _ => links.push(link)?,
            }
        }
    }
    if repeats.is_empty() {
        return Ok(false);
    }
    // Readers take the items in pairs, and so never see an odd one at the end.
    items.truncate(items.len() & !1);
    items.extend([buffers_uuid()?, Object::Package(repeats)])?;
    Ok(true)
}

fn buffers_uuid() -> Result<Object, Error> {
    Ok(Object::Buffer(fallible::Vec::from_slice(
        &Section::Buffers.uuid(),
    )?))
}

fn string(text: &str) -> Result<Object, Error> {
    Ok(Object::String(fallible::Vec::from_slice(text.as_bytes())?))
}

struct Copier<'a> {
    tree: &'a Tree,
    /// The peripheral's path in the original, and in the copy.
    from: &'a str,
    to: String,
    /// The terms of the peripheral and of each child, by path in the original.
    bodies: BTreeMap<String, Vec<u8>>,
    /// For each object that is copied, the device and the name that it goes by.
    placed: HashMap<String, (String, String)>,
    queue: VecDeque<String>,
    changes: &'a mut Vec<String>,
    runaways: HashSet<&'a str>,
}

/// Encodes the peripheral at `path` as the device at `to`.
pub(super) fn peripheral(
    tree: &Tree,
    path: &str,
    to: &str,
    adr: Adr,
    runaways: &[Runaway],
    changes: &mut Vec<String>,
) -> Result<Vec<u8>, Error> {
    let mut children = tree.children(path)?;
    children.truncate(limits::CHILDREN + 1);
    let devices: Vec<&str> = std::iter::once(path)
        .chain(children.iter().map(|child| child.as_str()))
        .collect();
    let mut copier = Copier {
        tree,
        from: path,
        to: to.to_owned(),
        bodies: devices
            .iter()
            .map(|&device| (device.to_owned(), Vec::new()))
            .collect(),
        placed: HashMap::new(),
        queue: VecDeque::new(),
        changes,
        runaways: runaways.iter().map(|runaway| &*runaway.path).collect(),
    };
    for device in devices {
        copier.start(device, (device == path).then_some(adr))?;
    }
    while let Some(path) = copier.queue.pop_front() {
        copier.copy(&path)?;
    }
    let mut body = copier.bodies.remove(path).unwrap_or_default();
    for child in &children {
        let terms = copier.bodies.remove(child.as_str()).unwrap_or_default();
        body.extend(encode::device(last_segment(child), &terms));
    }
    Ok(encode::device(last_segment(to), &body))
}

impl Copier<'_> {
    fn emit(&mut self, device: &str, name: &str, value: &[u8]) {
        self.bodies
            .entry(device.to_owned())
            .or_default()
            .extend(encode::name(name, value));
    }

    fn start(&mut self, device: &str, adr: Option<Adr>) -> Result<(), Error> {
        let own = self.tree.evaluate(&format!("{device}._ADR"))?;
        if let Some(Object::Integer(adr)) = adr.map(|adr| Object::Integer(adr.0)).or(own) {
            self.emit(device, "_ADR", &encode::integer(adr));
        }
        if self.tree.is_disabled(device) {
            self.emit(device, "_STA", &encode::integer(0));
        }
        let dsd = format!("{device}._DSD");
        if self.tree.contains(&dsd) {
            self.place(&dsd);
        }
        // A node that nothing links is often the very fault that a bug report is about.
        for path in self.tree.data_below(device) {
            if self
                .tree
                .evaluate(&path)?
                .is_some_and(|value| disco::sections(&value).next().is_some())
            {
                self.place(&path);
            }
        }
        Ok(())
    }

    /// Queues an object once, and returns its path in the copy.
    fn place(&mut self, path: &str) -> String {
        if !self.placed.contains_key(path) {
            let (home, name) = (parent(path), last_segment(path));
            let place =
                if self.bodies.contains_key(home) && (name == "_DSD" || !name.starts_with('_')) {
                    (home.to_owned(), name.to_owned())
                } else {
                    let names = encode::spare_names(self.placed.len())
                        .map(|name| String::from_utf8_lossy(&name).into_owned());
                    let is_free = |name: &String| {
                        !self.tree.contains(&format!("{}.{name}", self.from))
                            && !self.placed.values().any(|(_, other)| other == name)
                    };
                    (
                        self.from.to_owned(),
                        { names }.find(is_free).unwrap_or_else(|| "XXXX".into()),
                    )
                };
            self.placed.insert(path.to_owned(), place);
            self.queue.push_back(path.to_owned());
        }
        let (device, name) = &self.placed[path];
        format!("{}.{name}", self.moved(device))
    }

    /// Returns the path in the copy of the peripheral or one of its children.
    fn moved(&self, device: &str) -> String {
        format!("{}{}", self.to, &device[self.from.len()..])
    }

    fn copy(&mut self, path: &str) -> Result<(), Error> {
        let mut value = self.tree.evaluate(path)?.unwrap_or(Object::Other);
        self.relink(&mut value, parent(path))?;
        if hide_repeats(&mut value)? {
            self.changes.push(format!(
                "{path}: links with a repeated key are hidden from Linux's ACPI core"
            ));
        }
        if self.runaways.contains(path) {
            hide_links(&mut value)?;
        }
        let (device, name) = self.placed[path].clone();
        self.emit(&device, &name, &encode::object(&value));
        Ok(())
    }

    /// Queues what a node links, and rewrites the links that the move would break.
    fn relink(&mut self, node: &mut Object, scope: &str) -> Result<(), Error> {
        let Object::Package(items) = node else {
            return Ok(());
        };
        for pair in items.chunks_exact_mut(2) {
            let [uuid, Object::Package(entries)] = pair else {
                continue;
            };
            let Some(section) = Section::from_uuid(uuid) else {
                continue;
            };
            for entry in entries {
                let Object::Package(entry) = entry else {
                    continue;
                };
                if let [Object::String(key), value, ..] = &mut **entry {
                    if disco::is_link(section, key) {
                        self.follow(value, scope)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn follow(&mut self, link: &mut Object, scope: &str) -> Result<(), Error> {
        let name = match &*link {
            Object::String(name) => name,
            Object::Reference(path) => path.as_bytes(),
            _ => return self.relink(link, scope),
        };
        let candidates = disco::candidates(scope, self.from, name)?;
        let Some(target) = candidates.iter().find(|path| self.tree.contains(path)) else {
            return Ok(());
        };
        // A device is copied already, and data of its name would take its place.
        if self.bodies.contains_key(target.as_str()) {
            *link = string(&self.moved(target))?;
            return Ok(());
        }
        let new_path = self.place(target);
        let is_unmoved = self.bodies.contains_key(scope)
            && self.placed[target.as_str()].1 == last_segment(target)
            && self.bodies.contains_key(parent(target));
        if name.len() > 4 || name.starts_with(b"\\") || !is_unmoved {
            *link = string(&new_path)?;
        }
        Ok(())
    }
}
