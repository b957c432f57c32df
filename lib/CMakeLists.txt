# SPDX-License-Identifier: GPL-3.0-or-later

# The core is plain C++. It needs nothing from GNU Radio.
add_library(aofdm-core OBJECT)
target_include_directories(aofdm-core PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(aofdm-core
    PUBLIC hwy::hwy Volk::volk Boost::headers PkgConfig::FFTW ${FFTW_THREADS} Threads::Threads)

add_library(gnuradio-aofdm SHARED)
target_link_libraries(gnuradio-aofdm
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec PRIVATE aofdm-core)
target_include_directories(gnuradio-aofdm PUBLIC ${PROJECT_SOURCE_DIR}/include)
set_target_properties(gnuradio-aofdm PROPERTIES
    DEFINE_SYMBOL gnuradio_aofdm_EXPORTS
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-aofdm)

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

foreach(folder support modulation fec loading ofdma channel convolutional design phy link blocks)
    add_subdirectory(${folder})
endforeach()
build_by_folder(aofdm-core)
build_by_folder(gnuradio-aofdm)
