# SPDX-License-Identifier: GPL-3.0-or-later
# Each fuzz/NAME.cc is the program fuzz-NAME, linked with a core that is instrumented.
# "./run fuzz" builds and runs them.
set(checks -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
target_compile_options(core-objects PUBLIC ${checks} -O1 -fsanitize=fuzzer-no-link)
target_link_options(core-objects PUBLIC ${checks})
target_compile_definitions(core-objects PUBLIC _GLIBCXX_ASSERTIONS)

file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*.cc)
foreach(source ${fuzzers})
    string(REGEX REPLACE ".*/(.*)\\.cc$" "fuzz-\\1" target ${source})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE core-objects)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
endforeach()
