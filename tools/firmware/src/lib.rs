// SPDX-License-Identifier: GPL-2.0

//! Loads ACPI tables on the host.
