#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# lacks.sh RELEASE <LOG: reads the output of a build that failed on an untested kernel, and names in
# one line the interfaces that the compilers or modpost could not use.

set -euo pipefail

# shellcheck disable=SC2016 # The backquotes are rustc's.
names=$(sed -nE 's/^error\[E[0-9]+\]: (cannot find|unresolved|no |failed to resolve|missing|not all trait items)[^`]*`([^`]+)`.*/\2/p
	s/^error\[E0(560|407|026)\]: .*(named|method) `([^`]+)`.*/\3/p
	s/.*error: implicit declaration of function .(\w+).*/\1/p
	s/.*fatal error: '"'?([^:' ]+\.h)"'.*/\1/p
	s/^ERROR: modpost: "([^"]+)".*/\1/p' | sort -u | paste -sd' ')
echo "sdca-rs: Linux $1 lacks ${names:-interfaces of the form that the modules use}" >&2
