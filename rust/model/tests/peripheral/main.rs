// SPDX-License-Identifier: GPL-2.0

//! The virtual peripheral against the device rules, and its checker against wrong hosts.

mod access;
mod audio;
mod boards;
mod bus;
mod checker;
mod excuses;
mod faults;
mod jack;
mod messages;
mod parts;
mod power;
mod processing;
mod rig;
mod scenario;
mod slow;
mod status;
