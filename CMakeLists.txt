# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-aofdm VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

option(BUILD_TESTING "Build the tests" ON)

# GNU Radio comes first, because it picks the Python that has its modules.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)
find_package(pybind11 REQUIRED)
find_package(Volk REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(Boost 1.72 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
find_library(FFTW_THREADS fftw3f_threads HINTS ${FFTW_LIBRARY_DIRS} REQUIRED)

include(GNUInstallDirs)
include(cmake/CompilerOptions.cmake)
include(cmake/UnityBuild.cmake)

if(BUILD_TESTING)
    enable_testing()
    pkg_check_modules(CPPUNIT REQUIRED IMPORTED_TARGET cppunit)
endif()

add_subdirectory(lib)
add_subdirectory(python/aofdm)

install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ apps/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/aofdm
    PATTERN aofdm.in EXCLUDE)
install(DIRECTORY docs/ TYPE DOC)
