// SPDX-License-Identifier: GPL-2.0

//! The debugfs folder of a peripheral. Reading it never touches the bus.

use crate::chip::Chip;
use core::fmt::{self, Formatter};
use kernel::{debugfs, prelude::*, sync::Arc};
use sdca::graph::Function;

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

/// Keeps the folder in place.
pub(crate) type View = Pin<KBox<debugfs::Scope<Arc<Chip>>>>;

pub(crate) fn view(root: &debugfs::Dir, chip: &Arc<Chip>) -> Result<View> {
    let scope = root.scope(chip.clone(), chip.device().name(), |chip, dir| {
        dir.read_callback_file(c"graph", chip, &graph);
        dir.read_callback_file(c"findings", chip, &findings);
    });
    KBox::pin_init(scope, GFP_KERNEL)
}

fn graph(chip: &Arc<Chip>, f: &mut Formatter<'_>) -> fmt::Result {
    chip.inspect(|device| {
        for function in &device.peripheral().functions {
            writeln!(f, "{}", Summary(function))?;
        }
        writeln!(f)?;
        device.dump(f)
    })
}

fn findings(chip: &Arc<Chip>, f: &mut Formatter<'_>) -> fmt::Result {
    chip.findings
        .iter()
        .try_for_each(|finding| writeln!(f, "{finding}"))
}
