// SPDX-License-Identifier: GPL-2.0

//! The HID reports that set a function's LEDs, which are sent again after a reset.
//!
//! Other output reports may be commands, which must not be repeated.

use super::{
    fault::Result,
    hid::OutputReport,
    hid_descriptor::{led_report, ReportId},
    io::ControlIo,
};
use fallible::{AllocError, Vec};

/// The last report of each ID.
#[derive(Default)]
pub(super) struct Leds {
    reports: Vec<(ReportId, Vec<u8>)>,
    are_lost: bool,
}

impl Leds {
    /// Keeps a report if it sets LEDs.
    pub(super) fn remember(&mut self, descriptor: &[u8], report: &[u8]) -> Result<(), AllocError> {
        let Some(id) = report
            .first()
            .and_then(|&first| led_report(descriptor, first))
        else {
            return Ok(());
        };
        let report = Vec::from_slice(report)?;
        self.reports.retain(|(other, _)| *other != id);
        self.reports.push((id, report))
    }

    /// Notes that the device may not show what the reports say.
    pub(super) fn lose(&mut self) {
        self.are_lost = true;
    }

    #[inline(never)]
    pub(super) fn restore(&mut self, io: &mut ControlIo<'_>) -> Result {
        if self.are_lost {
            let graph = &io.function.graph;
            for (_, bytes) in &self.reports {
                if let Some(report) = OutputReport::new(graph, bytes) {
                    // A buffer that does not come back is logged, and is no reason to stop audio.
                    report.send(io)?;
                }
            }
            self.are_lost = false;
        }
        Ok(())
    }
}
