// SPDX-License-Identifier: GPL-2.0

//! Prints findings.

use super::{count, Checked, Code, Finding};
use crate::io::NOTHING_FOUND;
use sdca::disco::Severity;
use serde_json::{json, Value};
use std::fmt::{self, Write};

pub(super) fn explain(out: &mut String, code: Code) -> fmt::Result {
    writeln!(out, "{}[{}]", code.severity.name(), code.name)?;
    writeln!(out, "  Effect: {}\n  Fix: {}", code.effect, code.fix)
}

pub(super) fn codes(codes: impl Iterator<Item = Code>) -> Result<String, fmt::Error> {
    let mut out = String::new();
    for code in codes {
        explain(&mut out, code)?;
    }
    Ok(out)
}

fn place(finding: &Finding) -> String {
    let mut parts = vec![finding.path.clone()];
    parts.extend(finding.function.map(|number| format!("function {number}")));
    parts.extend((!finding.entity.is_empty()).then(|| format!("entity {}", finding.entity)));
    parts.extend((!finding.property.is_empty()).then(|| finding.property.clone()));
    parts.join(", ")
}

pub(super) fn text(checked: &[Checked<'_>]) -> Result<String, fmt::Error> {
    let mut out = String::new();
    if checked.is_empty() {
        writeln!(out, "Nothing to check: {NOTHING_FOUND}.")?;
    }
    for Checked {
        path,
        source,
        functions,
        findings,
    } in checked
    {
        writeln!(out, "Peripheral {path} in {source}")?;
        for listed in functions {
            match listed.fault {
                Some(fault) => writeln!(out, "  {} is unusable: {fault}", listed.title())?,
                None => writeln!(out, "  {} is usable", listed.title())?,
            }
        }
        for alike in findings.chunk_by(|a, b| a.code == b.code) {
            writeln!(out)?;
            explain(&mut out, alike[0].code)?;
            for finding in alike {
                writeln!(out, "  - {}: {}", place(finding), finding.message)?;
            }
        }
        writeln!(out)?;
    }
    let [errors, warnings, notes] = totals(checked);
    writeln!(
        out,
        "errors: {errors}, warnings: {warnings}, notes: {notes}"
    )?;
    Ok(out)
}

fn totals(checked: &[Checked<'_>]) -> [usize; 3] {
    [Severity::Error, Severity::Warning, Severity::Note].map(|severity| count(checked, severity))
}

pub(super) fn json(checked: &[Checked<'_>]) -> Value {
    let text = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let findings = checked.iter().flat_map(|checked| {
        checked.findings.iter().map(move |finding| {
            json!({
                "code": finding.code.name,
                "severity": finding.code.severity.name(),
                "peripheral": checked.path,
                "path": finding.path,
                "function": finding.function,
                "entity": text(&finding.entity),
                "property": text(&finding.property),
                "message": finding.message,
                "effect": finding.code.effect,
                "fix": finding.code.fix,
            })
        })
    });
    let [errors, warnings, notes] = totals(checked);
    json!({ "findings": findings.collect::<Value>(), "errors": errors, "warnings": warnings, "notes": notes })
}
