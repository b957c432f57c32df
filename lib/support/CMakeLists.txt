# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    bits.cc
    rotate.cc)
add_core_tests(qa_main.cc qa_support.cc)
