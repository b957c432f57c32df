# SPDX-License-Identifier: GPL-3.0-or-later

# The core is plain C++. It needs nothing from GNU Radio.
add_public_library(aofdm-core)
target_include_directories(aofdm-core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
# No installed header needs these, so other projects don't have to find them.
foreach(library hwy::hwy Volk::volk Boost::headers PkgConfig::FFTW ${FFTW_THREADS} Threads::Threads)
    target_link_libraries(aofdm-core PUBLIC $<BUILD_INTERFACE:${library}>)
endforeach()
set_target_properties(aofdm-core PROPERTIES DEFINE_SYMBOL "")

add_executable(print-thresholds EXCLUDE_FROM_ALL link/print_thresholds.cc)
target_link_libraries(print-thresholds PRIVATE aofdm-core)

if(BUILD_TESTING)
    add_executable(qa-core)
    target_link_libraries(qa-core PRIVATE aofdm-core PkgConfig::CPPUNIT)
    target_compile_options(qa-core PRIVATE -O1)
    add_test(NAME core COMMAND qa-core)
endif()

function(add_core_tests)
    if(BUILD_TESTING)
        target_sources(qa-core PRIVATE ${ARGN})
    endif()
endfunction()

foreach(folder support modulation fec loading ofdma channel convolutional design phy link)
    add_subdirectory(${folder})
endforeach()
build_by_folder(aofdm-core)

if(NOT CORE_ONLY)
    add_public_library(gnuradio-aofdm)
    target_link_libraries(gnuradio-aofdm
        PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec aofdm-core)
    set_target_properties(gnuradio-aofdm PROPERTIES DEFINE_SYMBOL gnuradio_aofdm_EXPORTS)
    add_subdirectory(blocks)
    build_by_folder(gnuradio-aofdm)
endif()
