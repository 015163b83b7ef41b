// SPDX-License-Identifier: GPL-2.0

//! Finds the value of a method.

use super::{
    token::{Reader, Token},
    tree::{Id, Span, Tree},
};
use sdca::disco::Object;

/// A `Return` whose value is written out in the table.
struct Constant {
    value: Object,
    /// Whether nothing but declarations comes before it.
    is_certain: bool,
}

impl Tree {
    pub(super) fn call(&self, id: Id, body: Span, depth: usize) -> Option<Object> {
        let constant = self.first_constant(id, self.reader(body), depth);
        if constant
            .as_ref()
            .is_some_and(|constant| constant.is_certain)
        {
            return constant.map(|constant| constant.value);
        }
        if &self.nodes[id].segment == b"_STA" {
            self.assume(
                id,
                "depends on the machine's settings; the device is taken to be present".into(),
            );
            return Some(Object::Integer(0xf));
        }
        let outcome = match constant {
            Some(_) => "the first constant that it returns is used",
            None => "it has no value here",
        };
        self.assume(
            id,
            format!("a method whose result depends on the machine; {outcome}"),
        );
        constant.map(|constant| constant.value)
    }

    fn first_constant(&self, method: Id, body: Reader<'_>, depth: usize) -> Option<Constant> {
        self.spend(body.rest().len())?;
        let mut locals = std::collections::HashMap::new();
        let mut is_certain = true;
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
                        None | Some(Object::Other) => is_certain = false,
                        Some(value) => return Some(Constant { value, is_certain }),
                    }
                }
                Some(Token::Branch(inner)) => {
                    is_certain = false;
                    levels.push(inner);
                }
                Some(_) => is_certain = false,
            }
        }
        None
    }
}
