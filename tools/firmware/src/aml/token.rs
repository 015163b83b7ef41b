// SPDX-License-Identifier: GPL-2.0

//! Splits AML into tokens (ACPI 6.5, section 20.2).
//!
//! AML is in prefix form, so an operator's operands can be read as further tokens. That needs no
//! recursion, and no knowledge of how many arguments a method takes.

/// One segment of a name.
pub(super) type Segment = [u8; 4];

/// A name as the table spells it.
#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    pub(super) is_absolute: bool,
    /// How many scopes up it starts.
    pub(super) parents: usize,
    segments: &'a [u8],
}

impl Name<'_> {
    pub(super) fn segments(&self) -> impl DoubleEndedIterator<Item = Segment> + '_ {
        self.segments
            .chunks_exact(4)
            .filter_map(|segment| segment.try_into().ok())
    }

    /// Whether it is also sought in the scopes above.
    pub(super) fn is_plain(&self) -> bool {
        !self.is_absolute && self.parents == 0 && self.segments.len() == 4
    }
}

/// The tokens that hold others come with a reader of their contents.
pub(super) enum Token<'a> {
    Integer(u64),
    String(&'a [u8]),
    Buffer(Reader<'a>),
    /// The count is `None` if it is the first token of the contents.
    Package(Option<u8>, Reader<'a>),
    Reference(Name<'a>),
    /// Its value is the next token.
    Name(Name<'a>),
    Alias(Name<'a>, Name<'a>),
    Scope(Name<'a>, Reader<'a>),
    Device(Name<'a>, Reader<'a>),
    Method(Name<'a>, Reader<'a>),
    /// An `If` with its predicate, or an `Else`.
    Branch(Reader<'a>),
    /// Its value is the next token.
    Return,
    Store,
    Other,
}

/// A stretch of a table.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    table: &'a [u8],
    pub(super) at: usize,
    pub(super) end: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(table: &'a [u8], at: usize, end: usize) -> Self {
        Self { table, at, end }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.table.get(self.at..self.end).unwrap_or_default()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.at >= self.end
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        let bytes = self.rest().get(..count)?;
        self.at += count;
        Some(bytes)
    }

    fn byte(&mut self) -> Option<u8> {
        Some(self.take(1)?[0])
    }

    fn skip_if(&mut self, byte: u8) -> bool {
        let found = self.rest().first() == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn integer(&mut self, width: usize) -> Option<u64> {
        Some(
            self.take(width)?
                .iter()
                .rev()
                .fold(0, |sum, &byte| (sum << 8) | u64::from(byte)),
        )
    }

    /// Reads a PkgLength, and steps over what it spans.
    fn package(&mut self) -> Option<Self> {
        let start = self.at;
        let lead = self.byte()?;
        let length = match lead >> 6 {
            0 => usize::from(lead),
            more => usize::from(lead & 0xf) | ((self.integer(more.into())? as usize) << 4),
        };
        let contents = Self {
            end: start + length,
            ..*self
        };
        self.take(contents.end.checked_sub(self.at)?)?;
        Some(contents)
    }

    fn name(&mut self) -> Option<Name<'a>> {
        let is_absolute = self.skip_if(b'\\');
        let mut parents = 0;
        while self.skip_if(b'^') {
            parents += 1;
        }
        let count = if self.skip_if(0) {
            0
        } else if self.skip_if(b'.') {
            2
        } else if self.skip_if(b'/') {
            self.byte()?.into()
        } else {
            1
        };
        let segments = self.take(count * 4)?;
        let is_legal = segments
            .iter()
            .all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'));
        is_legal.then_some(Name {
            is_absolute,
            parents,
            segments,
        })
    }

    fn named_package(&mut self) -> Option<(Name<'a>, Self)> {
        let mut contents = self.package()?;
        Some((contents.name()?, contents))
    }

    /// Steps over a name and the fixed bytes after it.
    fn other(&mut self, bytes: usize) -> Option<Token<'a>> {
        self.name()?;
        self.take(bytes).map(|_| Token::Other)
    }

    /// Returns `None` at the end, and where the bytes are not AML.
    pub(super) fn token(&mut self) -> Option<Token<'a>> {
        if matches!(
            self.rest().first()?,
            b'A'..=b'Z' | b'_' | b'\\' | b'^' | b'.' | b'/'
        ) {
            return self.name().map(Token::Reference);
        }
        Some(match self.byte()? {
            value @ (0x00 | 0x01) => Token::Integer(value.into()),
            0xff => Token::Integer(u64::MAX),
            0x0a => Token::Integer(self.integer(1)?),
            0x0b => Token::Integer(self.integer(2)?),
            0x0c => Token::Integer(self.integer(4)?),
            0x0e => Token::Integer(self.integer(8)?),
            0x0d => {
                let length = self.rest().iter().position(|&byte| byte == 0)?;
                Token::String(&self.take(length + 1)?[..length])
            }
            0x06 => Token::Alias(self.name()?, self.name()?),
            0x08 => Token::Name(self.name()?),
            0x10 => self
                .named_package()
                .map(|(name, body)| Token::Scope(name, body))?,
            0x11 => Token::Buffer(self.package()?),
            0x12 => {
                let mut contents = self.package()?;
                Token::Package(Some(contents.byte()?), contents)
            }
            0x13 => Token::Package(None, self.package()?),
            0x14 => {
                let (name, mut body) = self.named_package()?;
                body.byte()?;
                Token::Method(name, body)
            }
            // External.
            0x15 => self.other(2)?,
            0x5b => self.extended()?,
            0xa0 | 0xa1 => Token::Branch(self.package()?),
            // While.
            0xa2 => self.package().map(|_| Token::Other)?,
            0xa4 => Token::Return,
            0x70 => Token::Store,
            // The comparisons of Match, then locals, arguments and operators.
            0x02..=0x05 | 0x60..=0x6e | 0x71..=0x9f | 0xa3 | 0xa5 | 0xcc => Token::Other,
            _ => return None,
        })
    }

    fn extended(&mut self) -> Option<Token<'a>> {
        match self.byte()? {
            0x82 => self
                .named_package()
                .map(|(name, body)| Token::Device(name, body)),
            // Fields, processors, power resources and thermal zones.
            0x81 | 0x83..=0x87 => self.package().map(|_| Token::Other),
            // Mutex and OperationRegion.
            0x01 | 0x80 => self.other(1),
            // Acquire, whose mutex may be a local or an argument.
            0x23 => self.other(2).or_else(|| self.take(3).map(|_| Token::Other)),
            // Fatal.
            0x32 => self.take(5).map(|_| Token::Other),
            0x02 | 0x12 | 0x13 | 0x1f..=0x2a | 0x30 | 0x31 | 0x33 | 0x88 => Some(Token::Other),
            _ => None,
        }
    }
}
