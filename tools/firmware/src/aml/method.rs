// SPDX-License-Identifier: GPL-2.0

//! Finds the value of a method: by reading it if it returns a constant, or else through ACPICA.

use super::{
    encode,
    token::{Reader, Token},
    tree::{Id, Kind, Span, Tree, ROOT},
};
use crate::{acpiexec, limits, table, Table};
use sdca::disco::Object;
use std::collections::HashMap;

/// A `Return` whose value is written out in the table.
struct Constant {
    value: Object,
    preceded_by: Code,
}

/// What a method does before it returns, in rising order of doubt.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Code {
    Declarations,
    Choices,
    /// It may change what it returns, which only an interpreter can follow.
    Stores,
}

impl Tree {
    pub(super) fn call(&self, id: Id, body: Span, depth: usize) -> Option<Object> {
        let node = &self.nodes[id];
        let constant = self.first_constant(id, self.reader(body), depth);
        let code = constant
            .as_ref()
            .map_or(Code::Stores, |constant| constant.preceded_by);
        let constant = constant.map(|constant| constant.value);
        if code == Code::Declarations {
            return constant;
        }
        if &node.segment == b"_STA" {
            self.assume(
                id,
                "depends on the machine's settings; the device is taken to be present".into(),
            );
            return Some(Object::Integer(0xf));
        }
        // A laptop has hundreds of devices, whose methods are not worth a process each.
        let is_worth_running =
            code == Code::Stores && !cfg!(fuzzing) && self.is_near_sdca(node.parent);
        let (value, message) = match (is_worth_running.then(|| self.execute(id, depth)), constant) {
            (Some(Ok(value)), _) => (
                Some(value),
                "a method, which acpiexec ran apart from the machine".into(),
            ),
            (_, Some(value)) => (
                Some(value),
                "a method; the first constant that it returns is used".into(),
            ),
            (Some(Err(cause)), None) => (None, format!("a method with no value here: {cause}")),
            (None, None) => return None,
        };
        self.assume(id, message);
        value
    }

    fn first_constant(&self, method: Id, body: Reader<'_>, depth: usize) -> Option<Constant> {
        self.spend(body.rest().len())?;
        let mut locals = HashMap::new();
        let mut preceded_by = Code::Declarations;
        let mut levels = vec![body];
        while let Some(terms) = levels.last_mut() {
            match terms.token() {
                None => drop(levels.pop()),
                Some(Token::Name(name)) => {
                    locals.insert(name.segments().last(), *terms);
                    terms.token();
                }
                Some(Token::Return) => {
                    let mut operand = *terms;
                    let value = match terms.token() {
                        Some(Token::Reference(name)) => match locals.get(&name.segments().last()) {
                            Some(&(mut local)) => self.decode(&mut local, method, depth, false),
                            None => self.find(method, name).map(|id| self.value(id, depth + 1)),
                        },
                        _ => self.decode(&mut operand, method, depth, false),
                    };
                    match value {
                        None | Some(Object::Other) => preceded_by = preceded_by.max(Code::Choices),
                        Some(value) => return Some(Constant { value, preceded_by }),
                    }
                }
                Some(Token::Branch(inner)) => {
                    preceded_by = preceded_by.max(Code::Choices);
                    levels.push(inner);
                }
                Some(Token::Store) if levels.len() == 1 => preceded_by = Code::Stores,
                Some(_) => preceded_by = preceded_by.max(Code::Choices),
            }
        }
        None
    }

    /// Returns the bytes after the name in the declaration of `id`, if it is data or a method.
    fn definition(&self, id: Id) -> Option<&[u8]> {
        let (span, at, end) = match self.nodes[id].kind {
            Kind::Data(span) => {
                let mut value = self.reader(span);
                value.token()?;
                (span, span.at, value.at)
            }
            // The flags come just before the body.
            Kind::Method(span) => (span, span.at - 1, span.end),
            _ => return None,
        };
        self.tables[span.table].bytes.get(at..end)
    }

    /// Whether an SDCA key occurs in what `device`, or a device directly below it, declares.
    fn is_near_sdca(&self, device: Id) -> bool {
        const KEY: &[u8] = b"mipi-sdca-";
        let children = |id: Id| self.nodes[id].children.iter().copied();
        let near = children(device).flat_map(|id| children(id).chain([id]));
        let mut definitions = near.filter_map(|id| self.definition(id));
        device != ROOT
            && definitions.any(|bytes| {
                self.spend(bytes.len()).is_some()
                    && bytes.windows(KEY.len()).any(|word| word == KEY)
            })
    }

    /// Returns a table with the data and methods of every scope around `method`, and no hardware.
    fn surroundings(&self, method: Id) -> Table {
        let (mut inner, mut aml) = (method, Vec::new());
        while inner != ROOT {
            let scope = self.nodes[inner].parent;
            for &id in &self.nodes[scope].children {
                let name = String::from_utf8_lossy(&self.nodes[id].segment);
                aml.extend(match (self.nodes[id].kind, self.definition(id)) {
                    (Kind::Data(_), Some(value)) => encode::name(&name, value),
                    (Kind::Method(_), Some(body)) => encode::method(&name, body),
                    _ => continue,
                });
            }
            let name = String::from_utf8_lossy(&self.nodes[scope].segment);
            aml = match self.nodes[scope].parent {
                _ if scope == ROOT => aml,
                // The interpreter declares \_SB and its like itself.
                ROOT if name.starts_with('_') => encode::scope(&name, &aml),
                _ => encode::device(&name, &aml),
            };
            inner = scope;
        }
        Table::ssdt(&aml)
    }

    fn execute(&self, method: Id, depth: usize) -> Result<Object, String> {
        let mut results = self.results.borrow_mut();
        if results.len() == limits::METHODS && !results.contains_key(&method) {
            return Err(format!("only {} methods are run", limits::METHODS));
        }
        let result = results.entry(method).or_insert_with(|| {
            match acpiexec::evaluate(&self.surroundings(method), &self.path(method)) {
                Ok(Some(value)) => Ok(Table::ssdt(&encode::object(&value))),
                Ok(None) => Err("it fails without the machine's own memory".into()),
                Err(error) => Err(error.to_string()),
            }
        });
        let bytes = result.as_ref().map_err(Clone::clone)?.bytes();
        let mut reader = Reader::new(bytes, table::HEADER, bytes.len());
        self.decode(&mut reader, method, depth, false)
            .ok_or("its result is too large".into())
    }
}
