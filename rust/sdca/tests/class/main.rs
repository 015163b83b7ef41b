// SPDX-License-Identifier: GPL-2.0

//! The class logic against the virtual peripheral, which checks the host rules as it goes.

mod bus;
mod pcm;
mod rig;
mod table;

mod access;
mod controls;
mod cost;
mod defaults;
mod description;
mod download;
mod hid;
mod init;
mod jacks;
mod load;
mod memory;
mod power;
mod processing;
mod real;
mod recovery;
mod sequences;
mod silicon;
mod slow;
mod supervisor;
mod terminals;
mod timing;
mod units;
