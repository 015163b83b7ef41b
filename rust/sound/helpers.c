// SPDX-License-Identifier: GPL-2.0
/*
 * Rust cannot call inline functions or macros, so helpers/ wraps them. Rust sees
 * sdca_helper_foo() as bindings::foo(), and SDCA_CONST_FOO as bindings::FOO.
 */

#include "bindings.h"
