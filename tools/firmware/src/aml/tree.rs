// SPDX-License-Identifier: GPL-2.0

//! The tree of names.

use super::token::{Name, Reader, Segment};
use crate::{limits, Error, Table};
use sdca::disco::Object;
use std::{
    cell::{Cell, RefCell},
    collections::{BTreeMap, HashMap},
};

/// The index of a node.
pub(super) type Id = usize;
pub(super) const ROOT: Id = 0;

/// A stretch of one of the tables.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) table: usize,
    pub(super) at: usize,
    pub(super) end: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// A name that is only used as a scope; a table that is not here may declare it.
    Scope,
    Device {
        table: usize,
        conditional: bool,
    },
    Data(Span),
    Method(Span),
    Alias(Id),
}

pub(super) struct Node {
    pub(super) segment: Segment,
    pub(super) parent: Id,
    pub(super) depth: usize,
    pub(super) children: Vec<Id>,
    pub(super) kind: Kind,
}

/// Something that only the running machine could tell, and what was taken instead.
#[derive(Clone, Debug)]
pub struct Assumption {
    /// The ACPI object.
    pub path: String,
    /// What was assumed.
    pub message: String,
}

/// A device, wherever it is declared.
pub(crate) struct Device<'a> {
    pub(crate) path: String,
    pub(crate) source: &'a str,
    pub(crate) conditional: bool,
}

/// The namespace of a set of tables, with both branches of every `If`.
pub struct Tree {
    pub(super) tables: Vec<Table>,
    pub(super) nodes: Vec<Node>,
    pub(super) index: HashMap<(Id, Segment), Id>,
    /// For a device that is declared more than once, its latest declaration.
    pub(super) latest: HashMap<Id, Id>,
    pub(super) assumed: RefCell<BTreeMap<Id, String>>,
    /// What ACPICA made of each method that it was given: the value as AML, or why there is none.
    pub(super) results: RefCell<HashMap<Id, Result<Table, String>>>,
    /// The names whose values are being decoded.
    pub(super) open: RefCell<Vec<Id>>,
    /// What is left of [`limits::DECODED_BYTES`], or `None` once it has run out.
    pub(super) budget: Cell<Option<usize>>,
}

impl Tree {
    /// Indexes `tables`, adding to `warnings` where it has to skip part of one.
    pub fn new(tables: Vec<Table>, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let root = Node {
            segment: *b"\\___",
            parent: ROOT,
            depth: 0,
            children: Vec::new(),
            kind: Kind::Scope,
        };
        let mut tree = Self {
            tables: Vec::new(),
            nodes: vec![root],
            index: HashMap::new(),
            latest: HashMap::new(),
            assumed: RefCell::default(),
            results: RefCell::default(),
            open: RefCell::default(),
            budget: Cell::new(Some(limits::DECODED_BYTES)),
        };
        for (number, table) in tables.iter().enumerate() {
            tree.declare(number, table, tables.len() == 1, warnings)?;
        }
        tree.tables = tables;
        Ok(tree)
    }

    pub(super) fn reader(&self, span: Span) -> Reader<'_> {
        Reader::new(&self.tables[span.table].bytes, span.at, span.end)
    }

    pub(super) fn child(&self, parent: Id, segment: Segment) -> Option<Id> {
        self.index.get(&(parent, segment)).copied()
    }

    /// Returns the scope in which the first segment of `name` lies.
    pub(super) fn origin(&self, scope: Id, name: Name<'_>) -> Id {
        let start = if name.is_absolute { ROOT } else { scope };
        (0..name.parents.min(limits::NESTING)).fold(start, |id, _| self.nodes[id].parent)
    }

    /// Looks a name up by ACPI's rules.
    pub(super) fn find(&self, scope: Id, name: Name<'_>) -> Option<Id> {
        let mut scope = self.origin(scope, name);
        loop {
            let found = name
                .segments()
                .try_fold(scope, |id, segment| self.child(id, segment));
            if found.is_some() || !name.is_plain() || scope == ROOT {
                return found;
            }
            scope = self.nodes[scope].parent;
        }
    }

    pub(super) fn at(&self, path: &str) -> Option<Id> {
        path.strip_prefix('\\')?
            .split_terminator('.')
            .try_fold(ROOT, |id, segment| {
                self.child(id, segment.as_bytes().try_into().ok()?)
            })
    }

    pub(super) fn path(&self, mut id: Id) -> String {
        let mut segments = Vec::new();
        while id != ROOT {
            segments.push(String::from_utf8_lossy(&self.nodes[id].segment));
            id = self.nodes[id].parent;
        }
        segments.reverse();
        format!("\\{}", segments.join("."))
    }

    /// Returns the devices that have devices below them.
    pub(crate) fn devices(&self) -> impl Iterator<Item = Device<'_>> {
        let declaration = |id: &Id| match self.nodes[*id].kind {
            Kind::Device { table, conditional } => Some((table, conditional)),
            _ => None,
        };
        self.nodes.iter().enumerate().filter_map(move |(id, node)| {
            let below = node.children.iter().find_map(declaration)?;
            // An SSDT may add functions to a peripheral that a missing DSDT declares.
            let (table, conditional) = declaration(&id).unwrap_or(below);
            (id != ROOT).then(|| Device {
                path: self.path(id),
                source: &self.tables[table].name,
                conditional,
            })
        })
    }

    /// Returns every device whose `_ADR` is an integer, with that.
    pub(crate) fn addresses(&self) -> impl Iterator<Item = (Device<'_>, u64)> {
        self.nodes.iter().enumerate().filter_map(|(id, node)| {
            let Kind::Device { table, conditional } = node.kind else {
                return None;
            };
            let Object::Integer(adr) = self.value(self.child(id, *b"_ADR")?, 0) else {
                return None;
            };
            let device = Device {
                path: self.path(id),
                source: &self.tables[table].name,
                conditional,
            };
            Some((device, adr))
        })
    }

    /// Returns the path of everything that is declared.
    pub(crate) fn names(&self) -> impl Iterator<Item = String> + '_ {
        let ids = 0..self.nodes.len();
        ids.filter(|&id| !matches!(self.nodes[id].kind, Kind::Scope))
            .map(|id| self.path(id))
    }

    /// Returns the paths of the named data directly below `path`.
    pub(crate) fn data_below(&self, path: &str) -> Vec<String> {
        let children = self
            .at(path)
            .into_iter()
            .flat_map(|id| &self.nodes[id].children);
        children
            .filter(|&&id| matches!(self.nodes[id].kind, Kind::Data(_)))
            .map(|&id| self.path(id))
            .collect()
    }

    /// Whether anything has this path.
    pub(crate) fn contains(&self, path: &str) -> bool {
        self.at(path).is_some()
    }

    /// Whether the device's `_STA` says that it is absent, whatever the machine's settings.
    pub(crate) fn is_disabled(&self, device: &str) -> bool {
        let status = self
            .at(&format!("{device}._STA"))
            .map(|id| self.value(id, 0));
        matches!(status, Some(Object::Integer(status)) if status & 1 == 0)
    }

    /// Returns what has been assumed so far about `device` and the objects below it.
    pub(crate) fn assumptions(&self, device: &str) -> Vec<Assumption> {
        let assumed = self.assumed.borrow();
        let all = assumed.iter().map(|(&id, message)| Assumption {
            path: self.path(id),
            message: message.clone(),
        });
        all.filter(|assumption| assumption.path.starts_with(device))
            .collect()
    }

    pub(super) fn assume(&self, id: Id, message: String) {
        self.assumed.borrow_mut().entry(id).or_insert(message);
    }

    /// Fails if a value had to be left undecoded.
    pub(crate) fn check_budget(&self) -> Result<(), Error> {
        let name = self.tables.first().map_or("", |table| &table.name);
        let error = || Error::limit(name, limits::DECODED_BYTES >> 20, "MiB of values");
        self.budget.get().map(drop).ok_or_else(error)
    }
}
