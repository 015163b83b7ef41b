// SPDX-License-Identifier: GPL-2.0
/*
 * Rust cannot call inline functions or macros, so helpers/ wraps them. Rust sees
 * sdca_helper_foo() as bindings::foo(), and SDCA_CONST_FOO as bindings::FOO.
 */

#include "bindings.h"

#include "compat/helpers.c"
#include "helpers/acpi.c"
#include "helpers/card.c"
#include "helpers/fpu.c"
#include "helpers/hdac.c"
#include "helpers/machine.c"
#include "helpers/pcm.c"
#include "helpers/pm.c"
#include "helpers/soc.c"
#include "helpers/soundwire.c"
#include "helpers/trace.c"
#include "helpers/work.c"
