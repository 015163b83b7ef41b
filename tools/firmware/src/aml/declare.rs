// SPDX-License-Identifier: GPL-2.0

//! Walks a table and enters what it declares in the tree.

use super::{
    encode,
    token::{Name, Reader, Segment, Token},
    tree::{Id, Kind, Node, Span, Tree, ROOT},
};
use crate::{limits, table, text, Error, Table};

/// A list of terms that is being walked.
struct Level<'a> {
    terms: Reader<'a>,
    scope: Id,
    conditional: bool,
}

/// The limit that a table passed, and what it counts.
type Excess = (usize, &'static str);

impl Tree {
    pub(super) fn declare(
        &mut self,
        number: usize,
        table: &Table,
        is_alone: bool,
        warnings: &mut Vec<String>,
    ) -> Result<(), Error> {
        let terms = Reader::new(&table.bytes, table::HEADER, table.bytes.len());
        let mut levels = vec![Level {
            terms,
            scope: ROOT,
            conditional: false,
        }];
        let mut first_fault = None;
        while let Some(level) = levels.last_mut() {
            let at = level.terms.at;
            let Some(token) = level.terms.token() else {
                if at < level.terms.end {
                    first_fault.get_or_insert((at, level.scope));
                }
                levels.pop();
                continue;
            };
            let inner = self.enter(token, level, number);
            levels.extend(inner.map_err(|(limit, what)| Error::limit(&table.name, limit, what))?);
            if levels.len() > limits::NESTING {
                return Err(Error::limit(
                    &table.name,
                    limits::NESTING,
                    "levels of nesting",
                ));
            }
        }
        if let Some((at, scope)) = first_fault {
            let fault = format!("not valid AML at offset {at:#x}, in {}", self.path(scope));
            let is_needed = || is_alone || text::mentions_audio(&table.bytes);
            if scope == ROOT && at == table::HEADER && is_needed() {
                return Err(Error::new(&table.name, fault));
            }
            warnings.push(format!(
                "{}: {fault}; the rest of that scope is skipped",
                table.name
            ));
        }
        Ok(())
    }

    /// Declares what `token` declares, and returns the terms within it.
    fn enter<'a>(
        &mut self,
        token: Token<'a>,
        level: &mut Level<'a>,
        table: usize,
    ) -> Result<Option<Level<'a>>, Excess> {
        let Level {
            scope, conditional, ..
        } = *level;
        let span = |reader: Reader<'_>| Span {
            table,
            at: reader.at,
            end: reader.end,
        };
        let (terms, scope, conditional) = match token {
            Token::Branch(terms) => (terms, scope, true),
            Token::Scope(name, terms) => {
                let known = self.find(scope, name).filter(|_| name.is_plain());
                let id = match known {
                    Some(id) => self.current(id),
                    None => self.descend(self.origin(scope, name), name.segments())?,
                };
                (terms, id, conditional)
            }
            Token::Device(name, terms) => (
                terms,
                self.define(scope, name, Kind::Device { table, conditional })?,
                conditional,
            ),
            Token::Name(name) => {
                return self
                    .define(scope, name, Kind::Data(span(level.terms)))
                    .map(|_| None)
            }
            Token::Method(name, body) => {
                return self
                    .define(scope, name, Kind::Method(span(body)))
                    .map(|_| None)
            }
            Token::Alias(target, name) => {
                if let Some(target) = self.find(scope, target) {
                    self.define(scope, name, Kind::Alias(target))?;
                }
                return Ok(None);
            }
            _ => return Ok(None),
        };
        Ok(Some(Level {
            terms,
            scope,
            conditional,
        }))
    }

    fn current(&self, id: Id) -> Id {
        self.latest.get(&id).copied().unwrap_or(id)
    }

    /// Follows `segments`, adding the scopes that no table here declares.
    fn descend(
        &mut self,
        from: Id,
        mut segments: impl Iterator<Item = Segment>,
    ) -> Result<Id, Excess> {
        segments.try_fold(from, |id, segment| match self.child(id, segment) {
            Some(child) => Ok(self.current(child)),
            None => self.add(id, segment, Kind::Scope),
        })
    }

    fn define(&mut self, scope: Id, name: Name<'_>, kind: Kind) -> Result<Id, Excess> {
        let mut segments = name.segments();
        let Some(last) = segments.next_back() else {
            return Ok(scope);
        };
        let parent = self.descend(self.origin(scope, name), segments)?;
        let Some(first) = self.child(parent, last) else {
            return self.add(parent, last, kind);
        };
        match (self.nodes[first].kind, kind) {
            (Kind::Scope, _) => self.nodes[first].kind = kind,
            // Firmware describes the codecs of several boards under one name.
            (_, Kind::Device { .. }) => {
                let mut spare = encode::spare_names(self.nodes[parent].children.len());
                let segment = spare.find(|&segment| self.child(parent, segment).is_none());
                let id = self.add(
                    parent,
                    segment.ok_or((encode::SPARE_NAMES, "names in one scope"))?,
                    kind,
                )?;
                self.latest.insert(first, id);
                self.assume(
                    id,
                    format!(
                        "another declaration of {}, listed under a name of its own",
                        self.path(first)
                    ),
                );
                return Ok(id);
            }
            _ => self.assume(
                first,
                "declared more than once; the first declaration is used".into(),
            ),
        }
        Ok(first)
    }

    fn add(&mut self, parent: Id, segment: Segment, kind: Kind) -> Result<Id, Excess> {
        let (id, depth) = (self.nodes.len(), self.nodes[parent].depth + 1);
        if id > limits::NAMES {
            return Err((limits::NAMES, "names"));
        }
        if depth > limits::NESTING {
            return Err((limits::NESTING, "levels of nesting"));
        }
        self.nodes.push(Node {
            segment,
            parent,
            depth,
            children: Vec::new(),
            kind,
        });
        self.nodes[parent].children.push(id);
        self.index.insert((parent, segment), id);
        Ok(id)
    }
}
