# SPDX-License-Identifier: GPL-3.0-or-later
# Each lib/*/fuzz_NAME.cc is the program fuzz-NAME, linked with a core that is instrumented.
# "./run fuzz" builds and runs them.
set(checks -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
target_compile_options(aofdm-core PUBLIC ${checks} -O1 -fsanitize=fuzzer-no-link)
target_link_options(aofdm-core PUBLIC ${checks})
target_compile_definitions(aofdm-core PUBLIC _GLIBCXX_ASSERTIONS)

file(GLOB fuzzers CONFIGURE_DEPENDS lib/*/fuzz_*.cc)
foreach(source ${fuzzers})
    string(REGEX REPLACE ".*/fuzz_(.*)\\.cc$" "fuzz-\\1" target ${source})
    add_executable(${target} ${source})
    target_link_libraries(${target} PRIVATE aofdm-core)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
endforeach()
