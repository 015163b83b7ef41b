// SPDX-License-Identifier: GPL-2.0

//! The debugfs folder of a peripheral. Reading it never touches the bus.

use crate::chip::Chip;
use core::fmt::{self, Formatter, Write};
use kernel::{prelude::*, sync::Arc};
use sdca::graph::Function;
use sound::files::{Content, Dir};

/// One line about a function.
pub(crate) struct Summary<'a>(pub(crate) &'a Function);

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (number, of_type) = (self.0.number.get(), self.0.function_type);
        let (kind, name) = (of_type.kind().name(), of_type.name());
        let count = self.0.graph.entities().len();
        write!(f, "function {number}: {kind} ({name}), {count} entities")
    }
}

/// Makes the folder, which lasts as long as the result.
#[inline(never)]
pub(crate) fn view(root: Arc<Dir>, chip: &Arc<Chip>) -> Result<Dir> {
    let mut dir = Dir::within(root, chip.device().name());
    let files = [
        (c"graph", Content::Text(graph)),
        (c"findings", Content::Text(findings)),
    ];
    dir.add(None, chip, files)?;
    Ok(dir)
}

fn graph(chip: &Chip, out: &mut dyn Write) -> fmt::Result {
    chip.inspect(|device| {
        for function in &device.peripheral().functions {
            writeln!(out, "{}", Summary(function))?;
        }
        writeln!(out)?;
        device.dump(out)
    })
}

fn findings(chip: &Chip, out: &mut dyn Write) -> fmt::Result {
    let mut findings = chip.findings.iter();
    findings.try_for_each(|finding| writeln!(out, "{finding}"))
}
