// SPDX-License-Identifier: GPL-2.0

//! Predicts what the C code of Linux 7.3 makes of a description.
//!
//! Linux stops at a function's first fault. These checks go on, so that one round of edits can
//! fix them all.

mod card;
mod fwnode;
mod parser;

use super::{Code, Finding};
use crate::listing;
use fwnode::Fwnode;
use sdca::{
    disco::{limits, Description, Namespace, Object, Severity},
    graph::FunctionType,
};

const CRASH: Code = Code {
    name: "linux-crash",
    severity: Severity::Warning,
    effect:
        "Linux's ACPI core follows links with no check, and runs out of stack or memory at boot.",
    fix: "Link a node that holds only the entity's label, in place of the entity's own.",
};
const DISCARDS: Code = Code {
    name: "linux-discards",
    severity: Severity::Warning,
    effect: "Linux sees none of the properties in that package.",
    fix: "Move each buffer to a name of its own, linked under UUID edb12dd0-363d-4085-a3d2-49522ca160c4.",
};
const NO_FUNCTION: Code = Code {
    name: "linux-no-function",
    severity: Severity::Warning,
    effect: "Linux finds neither this function nor any declared after it.",
    fix: "Give the function an _ADR from 1 to 7, and Function_Type as a constant in the spelling of SDCA 1.0.",
};
const MISREADS: Code = Code {
    name: "linux-misreads",
    severity: Severity::Warning,
    effect: "Linux acts on another meaning than the table's.",
    fix: "Use the revision, numbering and layout of SDCA 1.0.",
};
const REJECTS: Code = Code {
    name: "linux-rejects",
    severity: Severity::Warning,
    effect: "Linux's SDCA parser fails, so its class driver does not probe the function.",
    fix: "Give the property exactly as SDCA 1.0 spells and lays it out.",
};
const NO_CARD: Code = Code {
    name: "linux-no-card",
    severity: Severity::Warning,
    effect: "Linux's class driver cannot make the function's controls or streams.",
    fix: "Describe the control as the message says that Linux needs it.",
};
const UNBOUND: Code = Code {
    name: "linux-unbound",
    severity: Severity::Note,
    effect: "Without sdca-rs it needs a vendor's driver, which may read little of the table.",
    fix: "None in the table.",
};

pub(super) const CODES: [Code; 7] = [
    CRASH,
    DISCARDS,
    NO_FUNCTION,
    MISREADS,
    REJECTS,
    NO_CARD,
    UNBOUND,
];

/// The manufacturer and parts in the ID table of `snd-soc-sdca-class`.
const BOUND: (u16, [u16; 3]) = (0x01fa, [0x4245, 0x4249, 0x4747]);

/// Collects findings, and knows which function and entity is being checked.
#[derive(Default)]
struct Findings {
    all: Vec<Finding>,
    function: Option<u8>,
    entity: String,
}

impl Findings {
    fn add(&mut self, code: Code, path: &str, property: &str, message: impl Into<String>) {
        if self.all.len() < limits::FINDINGS {
            self.all.push(Finding {
                function: self.function,
                entity: self.entity.clone(),
                ..Finding::about(code, path, property, message.into())
            });
        }
    }

    fn check_packages(&mut self, node: &Fwnode<'_>) {
        if let Some(key) = node.spoiler() {
            self.add(
                DISCARDS,
                node.path(),
                &key,
                "not an integer, a string or a list of these",
            );
        }
    }
}

pub(super) fn predict(namespace: &dyn Namespace, description: &Description) -> Vec<Finding> {
    let mut findings = Findings::default();
    let peripheral = &description.peripheral;
    let node = Fwnode::device(namespace, &peripheral.path);
    findings.check_packages(&node);
    for runaway in firmware::runaway::find(namespace, &peripheral.path).unwrap_or_default() {
        findings.add(CRASH, &runaway.path, &runaway.key, runaway.cause);
    }
    if let Some(adr) = peripheral
        .adr
        .filter(|adr| adr.manufacturer() != BOUND.0 || !BOUND.1.contains(&adr.part()))
    {
        let message = format!("Linux's class driver does not bind {}", listing::chip(adr));
        findings.add(UNBOUND, node.path(), "_ADR", message);
    }
    const PAGING: &str = "mipi-sdw-paging-supported";
    if node.integer(PAGING).unwrap_or(0) == 0 {
        findings.add(
            MISREADS,
            node.path(),
            PAGING,
            "not seen as 1, so Linux's own property reader leaves every SDCA control out of reach",
        );
    }

    let revision = node
        .integer("mipi-sdw-sdca-interface-revision")
        .unwrap_or(0);
    let functions = listing::functions(description);
    let mut stopper = None;
    for path in namespace
        .children(&peripheral.path)
        .unwrap_or_default()
        .iter()
        .take(limits::CHILDREN)
    {
        let ours = functions
            .iter()
            .find(|listed| listed.function.path == *path);
        (findings.function, findings.entity) =
            (ours.and_then(|listed| listed.number), String::new());
        let node = Fwnode::device(namespace, path);
        findings.check_packages(&node);
        let seen = match discover(namespace, &node, revision) {
            Ok(seen) => seen,
            Err((property, message)) => {
                findings.add(NO_FUNCTION, path, property, message);
                stopper.get_or_insert(path.to_string());
                continue;
            }
        };
        if let Some(stopper) = &stopper {
            findings.add(
                NO_FUNCTION,
                path,
                "",
                format!("never reached, because discovery stops at {stopper}"),
            );
        }
        let Some(ours) = ours.map(|listed| listed.function) else {
            continue;
        };
        if seen != ours.function_type {
            let message = format!(
                "at interface revision {revision:#06x} Linux takes this {} function for {}",
                ours.function_type.name(),
                seen.name()
            );
            findings.add(MISREADS, path, TYPE_NODE, message);
        }
        parser::check(&mut findings, &node, seen);
        card::check(&mut findings, ours);
    }
    findings.all
}

const TYPE_NODE: &str = "mipi-sdca-control-0x5-subproperties";

/// Returns the type that Linux gives a function, or the property that stops it and why.
fn discover(
    namespace: &dyn Namespace,
    node: &Fwnode<'_>,
    revision: u64,
) -> Result<FunctionType, (&'static str, String)> {
    const CONSTANT: &str = "mipi-sdca-control-dc-value";
    let adr = namespace.evaluate(&format!("{}._ADR", node.path()));
    if !matches!(adr, Ok(Some(Object::Integer(1..=7)))) {
        return Err(("_ADR", "not a number from 1 to 7".into()));
    }
    let control = node
        .child(TYPE_NODE)
        .ok_or((TYPE_NODE, "Linux finds no node of this name".into()))?;
    let code = control.integer(CONSTANT).ok_or((
        CONSTANT,
        "Linux takes Function_Type only as a constant of this name".into(),
    ))?;
    let decode = if revision < 0x0801 {
        FunctionType::from_draft_code
    } else {
        FunctionType::from_code
    };
    let known = u32::try_from(code).ok().and_then(decode);
    known
        .filter(|known| !matches!(known, FunctionType::SimpleJack | FunctionType::Ndai))
        .ok_or((
            CONSTANT,
            format!("Linux knows no type {code} at interface revision {revision:#06x}"),
        ))
}
