// SPDX-License-Identifier: GPL-2.0

//! Timing that holds up on a busy machine: many short runs, interleaved, and the least of each.
//!
//! Other work can only add to a time. It adds unevenly, since a second thread on the core takes more
//! from a loop that computes than from one that copies, so medians would not compare.

use std::time::{Duration, Instant};

/// How many times each job is timed.
pub(crate) const ROUNDS: usize = 1001;

/// Long beside the clock's own cost, and short beside a scheduler's time slice.
const RUN: Duration = Duration::from_micros(10);

/// Some work, and how many samples it handles.
pub(crate) struct Job {
    pub(crate) samples: usize,
    pub(crate) work: Box<dyn FnMut()>,
}

impl Job {
    fn time(&mut self, calls: usize) -> Duration {
        // Every job starts with its own data in the caches.
        (self.work)();
        let start = Instant::now();
        (0..calls).for_each(|_| (self.work)());
        start.elapsed()
    }

    fn calls_per_run(&mut self) -> usize {
        let mut calls = 1;
        while (0..3).any(|_| self.time(calls) < RUN) {
            calls *= 2;
        }
        calls
    }
}

/// A job's nanoseconds a sample, in its fastest round.
#[derive(Clone, Copy)]
pub(crate) struct Cost(pub(crate) f64);

impl Cost {
    pub(crate) fn over(&self, other: &Self) -> f64 {
        self.0 / other.0
    }
}

/// Times every job once a round, in a new order each time.
pub(crate) fn interleave(jobs: &mut [Job]) -> Vec<Cost> {
    let calls: Vec<usize> = jobs.iter_mut().map(Job::calls_per_run).collect();
    let mut costs = vec![Cost(f64::MAX); jobs.len()];
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..ROUNDS {
        rng.shuffle(&mut order);
        for &n in &order {
            let nanoseconds = jobs[n].time(calls[n]).as_nanos() as f64;
            costs[n].0 = costs[n]
                .0
                .min(nanoseconds / (calls[n] * jobs[n].samples) as f64);
        }
    }
    costs
}
