#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
set -eo pipefail

# CMAKE_ARGS is a list of words, which conda's compilers set.
cmake -S . -B build-conda -G Ninja $CMAKE_ARGS -DBUILD_TESTING=OFF \
    -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib -DGR_PYTHON_DIR="$SP_DIR"
cmake --build build-conda --parallel "$CPU_COUNT"
cmake --install build-conda
