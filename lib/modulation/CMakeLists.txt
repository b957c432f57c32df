# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    error_rate.cc
    exact_demapper.cc
    information.cc
    qam.cc
    soft_decisions.cc
    symbol_mapper.cc)
add_core_tests(qa_modulation.cc)
