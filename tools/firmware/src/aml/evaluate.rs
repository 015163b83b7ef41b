// SPDX-License-Identifier: GPL-2.0

//! Decodes the value of a name, as ACPICA would return it.

use super::{
    token::{Reader, Token},
    tree::{Id, Kind, Tree},
};
use fallible::{AllocError, String, Vec};
use sdca::disco::{limits, Namespace, Object};

/// What a name in a package counts for. Names let a small table stand for a vast value, so they
/// have to use up the limit long before the values that they bring in would.
const NAME_COST: usize = 256;

impl Namespace for Tree {
    fn children(&self, path: &str) -> Result<Vec<String>, AllocError> {
        let children = self
            .at(path)
            .into_iter()
            .flat_map(|id| &self.nodes[id].children);
        let devices = children.filter(|&&id| matches!(self.nodes[id].kind, Kind::Device { .. }));
        Vec::try_collect(devices.map(|&id| String::copy(&self.path(id))))
    }

    fn evaluate(&self, path: &str) -> Result<Option<Object>, AllocError> {
        Ok(self.at(path).map(|id| self.value(id, 0)))
    }
}

impl Tree {
    /// Returns the value of `id`, which lies `depth` packages or references deep.
    /// A value that contains itself is cut off where it recurs.
    pub(super) fn value(&self, id: Id, depth: usize) -> Object {
        if depth > Object::MAX_DEPTH || self.open.borrow().contains(&id) {
            return Object::Other;
        }
        self.open.borrow_mut().push(id);
        let node = &self.nodes[id];
        let value = match node.kind {
            Kind::Data(span) => self.decode(&mut self.reader(span), node.parent, depth, false),
            Kind::Method(span) => self.call(id, span, depth),
            Kind::Alias(target) => Some(self.value(target, depth + 1)),
            Kind::Scope | Kind::Device { .. } => None,
        };
        self.open.borrow_mut().pop();
        value.unwrap_or(Object::Other)
    }

    pub(super) fn spend(&self, bytes: usize) -> Option<()> {
        self.budget
            .set(self.budget.get().and_then(|left| left.checked_sub(bytes)));
        self.budget.get().map(drop)
    }

    /// Decodes the next token, if it is data.
    pub(super) fn decode(
        &self,
        reader: &mut Reader<'_>,
        scope: Id,
        depth: usize,
        is_element: bool,
    ) -> Option<Object> {
        self.spend(size_of::<Object>())?;
        Some(match reader.token()? {
            Token::Integer(value) => Object::Integer(value),
            Token::String(text) => {
                self.spend(text.len())?;
                Object::String(Vec::from_slice(text).ok()?)
            }
            Token::Buffer(mut contents) => {
                let length = self
                    .length(&mut contents, scope, depth)?
                    .max(contents.rest().len());
                self.spend(length)?;
                let mut bytes = Vec::from_slice(contents.rest()).ok()?;
                bytes.resize(length, 0).ok()?;
                Object::Buffer(bytes)
            }
            Token::Package(..) if depth >= Object::MAX_DEPTH => Object::Other,
            Token::Package(count, mut contents) => {
                let count = match count {
                    Some(count) => count.into(),
                    None => self.length(&mut contents, scope, depth)?,
                };
                let mut items = Vec::new();
                while items.len() < count {
                    let item = match contents.is_empty() {
                        true => self.spend(size_of::<Object>()).map(|()| Object::Other),
                        false => self.decode(&mut contents, scope, depth + 1, true),
                    };
                    items.push(item?).ok()?;
                }
                Object::Package(items)
            }
            Token::Reference(name) => {
                match self.find(scope, name).map(|id| (id, self.nodes[id].kind)) {
                    // Only a package element may be a name, which also keeps names from looping.
                    _ if !is_element => Object::Other,
                    _ if self.spend(NAME_COST).is_none() => return None,
                    Some((id, Kind::Data(_) | Kind::Alias(_))) => self.value(id, depth),
                    Some((id, _)) => Object::Reference(String::copy(&self.path(id)).ok()?),
                    None => Object::Other,
                }
            }
            _ => return None,
        })
    }

    /// Reads a declared length. One that is too long stays too long for the DisCo reader,
    /// without taking the memory that it asks for.
    fn length(&self, contents: &mut Reader<'_>, scope: Id, depth: usize) -> Option<usize> {
        let length = match contents.token()? {
            Token::Integer(length) => length,
            Token::Reference(name) => match self.value(self.find(scope, name)?, depth + 1) {
                Object::Integer(length) => length,
                _ => return None,
            },
            _ => return None,
        };
        Some(length.min(limits::BUFFER as u64 + 1) as usize)
    }
}
