// SPDX-License-Identifier: GPL-2.0

//! Collects the findings of one device.

use super::{limits, Code, Finding};
use crate::address::FunctionNumber;
use core::{
    cell::Cell,
    fmt::{self, Display},
};
use fallible::{format, AllocError, String, Vec};

/// Where a finding lies.
pub(super) struct Place<'a> {
    pub(super) path: &'a str,
    pub(super) entity: &'a dyn Display,
    pub(super) property: &'a dyn Display,
}

/// Recording never fails: a lack of memory is remembered until [`Report::finish`].
pub(super) struct Report {
    function: Option<FunctionNumber>,
    findings: Cell<Vec<Finding>>,
    reason: Cell<Option<Finding>>,
    out_of_memory: Cell<bool>,
}

impl Report {
    pub(super) fn new(function: Option<FunctionNumber>) -> Self {
        Self {
            function,
            findings: Cell::default(),
            reason: Cell::default(),
            out_of_memory: Cell::new(false),
        }
    }

    pub(super) fn add(&self, code: Code, place: &Place<'_>, message: fmt::Arguments<'_>) {
        let mut findings = self.findings.take();
        let finding = match findings.len() {
            ..limits::FINDINGS => Some(self.finding(code, place, message)),
            limits::FINDINGS => {
                Some(self.finding(Code::Limit, place, format_args!("further findings omitted")))
            }
            _ => None,
        };
        if let Some(finding) = finding {
            self.check(finding.and_then(|finding| findings.push(finding)));
        }
        self.findings.set(findings);
    }

    /// Rules the function out, unless an earlier fault has.
    pub(super) fn reject(&self, code: Code, place: &Place<'_>, message: fmt::Arguments<'_>) {
        let first = self.reason.take();
        self.reason
            .set(first.or_else(|| self.check(self.finding(code, place, message))));
    }

    pub(super) fn check<T>(&self, result: Result<T, AllocError>) -> Option<T> {
        result.inspect_err(|_| self.out_of_memory.set(true)).ok()
    }

    /// Returns the findings, and the reason if the function is ruled out.
    #[inline(never)]
    pub(super) fn finish(self) -> Result<(Vec<Finding>, Option<Finding>), AllocError> {
        if self.out_of_memory.get() {
            return Err(AllocError);
        }
        Ok((self.findings.into_inner(), self.reason.into_inner()))
    }

    fn finding(
        &self,
        code: Code,
        place: &Place<'_>,
        message: fmt::Arguments<'_>,
    ) -> Result<Finding, AllocError> {
        Ok(Finding {
            code,
            path: String::copy(place.path)?,
            function: self.function,
            entity: format!("{}", place.entity)?,
            property: format!("{}", place.property)?,
            message: String::from_fmt(message)?,
        })
    }
}
