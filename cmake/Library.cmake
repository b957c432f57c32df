# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the libraries, their headers, and what find_package(gnuradio-aofdm) reads.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-aofdm)

# Makes a shared library that other projects know as gnuradio::TARGET.
function(add_public_library target)
    add_library(${target} SHARED ${ARGN})
    target_compile_features(${target} PUBLIC cxx_std_17)
    target_include_directories(${target} PUBLIC
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    set_target_properties(${target} PROPERTIES
        INSTALL_RPATH $ORIGIN
        VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
    install(TARGETS ${target} EXPORT ${target})
    install(EXPORT ${target} NAMESPACE gnuradio:: DESTINATION ${package_dir})
endfunction()

write_basic_package_version_file(gnuradio-aofdmConfigVersion.cmake
    COMPATIBILITY SameMinorVersion)
install(FILES
    cmake/gnuradio-aofdmConfig.cmake ${PROJECT_BINARY_DIR}/gnuradio-aofdmConfigVersion.cmake
    DESTINATION ${package_dir})

# The blocks' headers are at the top, and the core's in folders.
if(CORE_ONLY)
    set(without_blocks REGEX "/gnuradio/aofdm/[^/]*\\.h$" EXCLUDE)
endif()
install(DIRECTORY include/ TYPE INCLUDE ${without_blocks})
