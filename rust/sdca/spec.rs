// SPDX-License-Identifier: GPL-2.0

//! What SDCA says about each control: selector, name, width and reset value.
