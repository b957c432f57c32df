# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, which links an installed gr-aofdm; see docs/installing.md.
cmake_minimum_required(VERSION 3.18)
project(uses-aofdm LANGUAGES C CXX)

find_package(gnuradio-aofdm 0.1 REQUIRED COMPONENTS core OPTIONAL_COMPONENTS blocks)

add_executable(with-core with_core.cc)
target_link_libraries(with-core PRIVATE gnuradio::aofdm-core)

if(gnuradio-aofdm_blocks_FOUND)
    add_executable(with-blocks with_blocks.cc)
    target_link_libraries(with-blocks PRIVATE gnuradio::gnuradio-aofdm)
endif()
