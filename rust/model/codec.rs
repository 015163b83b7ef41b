// SPDX-License-Identifier: GPL-2.0

//! The virtual HD Audio link and its digital codec.
