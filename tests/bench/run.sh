#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# Builds the benchmark with its peers fully optimised, and runs it.

cd "$(dirname "$0")" && exec cargo run --quiet --release
