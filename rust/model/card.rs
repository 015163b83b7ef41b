// SPDX-License-Identifier: GPL-2.0

//! The layout of the virtual sound card.
