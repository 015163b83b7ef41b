// SPDX-License-Identifier: GPL-2.0

//! The names that the trace gives to addresses.

use crate::peripheral::{function::Function, interface};
use core::fmt;
use sdca::address::ControlAddress;

/// Names a standard register, a control or a byte of a message buffer.
pub(super) fn write_address(
    functions: &[Function],
    out: &mut dyn fmt::Write,
    address: u32,
) -> fmt::Result {
    if address < interface::STANDARD_END {
        return interface::write_name(out, address);
    }
    for function in functions {
        let number = function.number.get();
        let control = ControlAddress::decode(address).filter(|c| c.function == function.number);
        if let Some((c, node)) = control.and_then(|c| Some((c, function.node(c.entity)?))) {
            let name = function.nodes[node].name(c.selector, c.cn);
            write!(out, "function {number} {name}")?;
            if address & ControlAddress::NEXT != 0 {
                out.write_str(" next")?;
            }
            if address & ControlAddress::MBQ != 0 {
                out.write_str(" MBQ")?;
            }
            return Ok(());
        }
        for buffer in &function.messages.buffers {
            if let Some(offset) = buffer.offset_of(address) {
                let label = &function.nodes[buffer.node].label;
                let way = if buffer.ump.to_host { "Tx" } else { "Rx" };
                return write!(out, "function {number} {label} {way} buffer +{offset:#x}");
            }
        }
    }
    write!(out, "vendor register {address:#010x}")
}
