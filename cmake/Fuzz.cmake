# SPDX-License-Identifier: GPL-3.0-or-later
# Each fuzz/NAME.cc is the program fuzz-NAME, linked with a core that is instrumented.
# "./run fuzz" builds and runs them.
file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*.cc)
foreach(source ${fuzzers})
    string(REGEX REPLACE ".*/(.*)\\.cc$" "fuzz-\\1" target ${source})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE core-objects)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
endforeach()
