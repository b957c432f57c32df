# SPDX-License-Identifier: GPL-3.0-or-later
target_sources(aofdm-core PRIVATE
    alist.cc
    bit_matrix.cc
    block_solver.cc
    code_file.cc
    code_library.cc
    codec.cc
    decoder.cc
    encoder.cc
    hard_decision.cc
    ldpc_code.cc
    lifted_graph.cc
    matrix.cc
    message_places.cc
    min_sum_blocks.cc
    min_sum_kernel.cc
    min_sum_lanes.cc
    nr_codes.cc
    number_reader.cc
    parallel_decoder.cc
    plain_format.cc
    qc_file.cc
    rate_matching.cc
    references.cc
    soft_scale.cc
    sparse_solver.cc
    sum_product.cc
    triangulation.cc
    wifi_codes.cc
    word_coding.cc)
add_core_tests(qa_fec.cc)

# Fusing a product and a sum would round differently on each instruction set.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    set_source_files_properties(references.cc sum_product.cc
        TARGET_DIRECTORY aofdm-core PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
endif()
