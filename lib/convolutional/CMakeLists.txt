# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    bcjr.cc
    bisection.cc
    bit_order.cc
    bockelmann.cc
    codes.cc
    modes.cc
    thresholds.cc
    trial.cc
    word_coding.cc)
add_core_tests(qa_convolutional.cc)
