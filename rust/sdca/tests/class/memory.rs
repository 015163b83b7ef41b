// SPDX-License-Identifier: GPL-2.0

//! Allocation failure at each point of probe.

use crate::{
    bus::{firmware_file, Bus},
    rig::{board, Rig},
};
use sdca::class::{describe, Device};
use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

thread_local! {
    /// How many more allocations of this thread succeed before one fails.
    static CREDIT: Cell<Option<usize>> = const { Cell::new(None) };
}

struct Unreliable;

// SAFETY: Every block comes from `System` and goes back to it, and a null pointer reports failure.
unsafe impl GlobalAlloc for Unreliable {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let credit = CREDIT.get();
        CREDIT.set(credit.and_then(|credit| credit.checked_sub(1)));
        match credit {
            Some(0) => std::ptr::null_mut(),
            // SAFETY: The caller upholds the contract of `alloc`.
            _ => unsafe { System.alloc(layout) },
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: The caller upholds the contract of `dealloc`, and `System` made the block.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Unreliable = Unreliable;

/// While this lives, allocations are the test's own and succeed.
pub(crate) struct Spared(Option<usize>);

pub(crate) fn spare() -> Spared {
    Spared(CREDIT.take())
}

impl Drop for Spared {
    fn drop(&mut self) {
        CREDIT.set(self.0);
    }
}

/// Runs `work` with allocation number `point` failing. Returns whether it got that far, too.
fn failing_at<T>(point: usize, work: impl FnOnce() -> T) -> (T, bool) {
    CREDIT.set(Some(point));
    let result = work();
    (result, CREDIT.take().is_none())
}

#[test]
fn describing_reports_every_allocation_failure() {
    for name in ["default", "processing", "surround", "two-jacks", "download"] {
        let peripheral = board(name);
        let points = (0..).take_while(|&point| {
            let (result, has_failed) = failing_at(point, || describe(&peripheral));
            assert_eq!(
                result.is_err(),
                has_failed,
                "{name}: describe, allocation {point}"
            );
            has_failed
        });
        assert!(points.count() > 50, "{name}");
    }
}

/// A failed probe drops its graph, and reading one is slow, so this takes a single function.
#[test]
fn probing_reports_every_allocation_failure() {
    let points = (0..).take_while(|&point| {
        let peripheral = board("polled-jack");
        let (result, has_failed) = failing_at(point, || Device::new(peripheral));
        assert_eq!(result.is_err(), has_failed, "allocation {point}");
        has_failed
    });
    assert!(points.count() > 50);
}

#[test]
fn a_load_that_runs_out_of_memory_is_tried_again() {
    let points = (0..).take_while(|&point| {
        let mut rig = Rig::unattached(board("download"));
        for id in [1, 2] {
            rig.bus.files.insert(
                format!("sdca/fff0/{id}.bin"),
                firmware_file(id, 1, b"firmware"),
            );
        }
        rig.bus.chip.enumerate(rig.bus.now, 1);
        let (driver, bus): (_, &mut Bus) = (&mut rig.driver, &mut rig.bus);
        let ((), has_failed) = failing_at(point, || {
            driver.attach(bus);
            bus.now.0 += 100_000;
            let spared = spare();
            bus.chip.advance(bus.now);
            drop(spared);
            driver.interrupt(bus);
        });
        rig.is_attached = true;
        rig.wait_ms(1000);
        rig.unmute_all();
        rig.start("IT 21");
        assert!(rig.is_heard("IT 21", "OT 23"), "allocation {point}");
        rig.assert_lawful();
        has_failed
    });
    assert!(points.count() >= 4);
}
