// SPDX-License-Identifier: GPL-2.0

//! Lets the DisCo reader walk the kernel's ACPI namespace.
