# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    encoder.cc
    ldpc_code.cc
    min_sum.cc
    min_sum_kernel.cc
    min_sum_reference.cc
    rate_matching.cc
    wifi_codes.cc)
add_core_tests(qa_fec.cc)
